"""What a decomposition finds for each station: how long it waits, and the figures that follow.

`lost[side, station]` holds the seconds a part that a station loses to one side. Its first columns
are kinds of standstill, whose mean lengths are `lengths[side, station]`. The others are time lost
by running at a neighbour's pace.
"""

import math

from evaluators.decomposition.batch import FAILURE, MTTR, TIME_FAILURE, TIME_MTTR
from evaluators.decomposition.outages import (
    COUNT,
    ODDS,
    TIME,
    TIME_ODDS,
    highest_rate,
    time_per_part,
)
from evaluators.figures import (
    BLOCKED,
    BUSY,
    DOWN,
    IN_BUFFER,
    ON_MACHINES,
    REPAIR_RATE,
    STARVED,
    UNDER_REPAIR,
)
from evaluators.jit.compilation import inlined
from evaluators.model.designs import Floats, Integers

UPSTREAM, DOWNSTREAM = range(2)
UNLIMITED = 1e8  # the slots that stand for an unlimited buffer
_ROUNDING = 1e-6  # a line this near to its slowest station's rate makes that rate


@inlined
def start_from_bottleneck(places: Floats, lost: Floats, lengths: Floats) -> float:
    """Set the waits that unlimited buffers would give, and return that throughput."""
    slowest, at = 0.0, 0
    for i in range(len(places)):
        if time_per_part(places[i]) > slowest:
            slowest, at = time_per_part(places[i]), i
    for i in range(len(places)):
        for side in range(2):
            for kind in range(lost.shape[2]):
                lost[side, i, kind] = 0.0
            for kind in range(lengths.shape[2]):
                lengths[side, i, kind] = slowest
        waits = slowest - time_per_part(places[i])
        lost[DOWNSTREAM if i < at else UPSTREAM, i, lengths.shape[2]] = waits
    return 1 / slowest


@inlined
def conclude(
    table: Floats,
    choice: Integers,
    buffers: Floats,
    places: Floats,
    lost: Floats,
    rate: float,
    figures: Floats,
) -> float:
    """The throughput, from the last block's `rate`, and the `STATION_FIGURES` that go with it.

    `IN_BUFFER` comes in as the share of the slots that is filled.
    """
    ceiling = math.inf
    for i in range(len(places)):
        ceiling = min(ceiling, highest_rate(places[i]))
    if rate > ceiling * (1 - _ROUNDING):
        rate = ceiling
    for i in range(len(places)):
        machine, out, count = table[choice[i]], figures[i], places[i, COUNT]
        off = places[i, TIME_ODDS] / (1 + places[i, TIME_ODDS])
        busy = out[BUSY] = rate * places[i, TIME] / count
        out[DOWN] = max(min(off + busy * places[i, ODDS], 1 - busy), 0.0)
        idle = max(1 - busy - out[DOWN], 0.0)
        starved, blocked = 1e-300, 0.0
        for kind in range(lost.shape[2]):
            starved += lost[UPSTREAM, i, kind]
            blocked += lost[DOWNSTREAM, i, kind]
        out[STARVED] = idle * (starved / (starved + blocked)) if i > 0 else 0.0
        out[BLOCKED] = idle - out[STARVED] if i < len(buffers) else 0.0
        out[ON_MACHINES] = count * (1 - out[STARVED] / (1 - off))
        failures, time_failures = busy * machine[FAILURE], (1 - off) * machine[TIME_FAILURE]
        out[REPAIR_RATE] = count * (failures + time_failures)
        out[UNDER_REPAIR] = count * (failures * machine[MTTR] + time_failures * machine[TIME_MTTR])
        if i == len(buffers):
            out[IN_BUFFER] = 0.0
        elif buffers[i] > UNLIMITED and out[IN_BUFFER] > 0.01:
            out[IN_BUFFER] = math.inf
        else:
            out[IN_BUFFER] = min(max(out[IN_BUFFER], 0.0), 1.0) * min(buffers[i], UNLIMITED)
    return rate
