"""How long each station waits: where the sweeps start, and the figures that follow at their end."""

import math

from evaluators.decomposition.batch import Batch, Records
from evaluators.decomposition.discrete_parts import UNLIMITED
from evaluators.decomposition.outages import highest_rate
from evaluators.decomposition.workspace import DOWNSTREAM, UPSTREAM, Workspace
from evaluators.jit.compilation import inlined

_ROUNDING = 1e-6  # a line this near to its slowest station's rate makes that rate


@inlined
def start_from_bottleneck(work: Workspace) -> float:
    """Set the waits that (D1) gives for unlimited buffers, and return that throughput."""
    slowest, at, standstills = 0.0, 0, work.lengths.shape[2]
    for i in range(len(work.stations)):
        if work.stations[i].flat_out > slowest:
            slowest, at = work.stations[i].flat_out, i
    for i in range(len(work.stations)):
        for side in range(2):
            for kind in range(work.lost.shape[2]):
                work.lost[side, i, kind] = 0.0
            for kind in range(standstills):
                work.lengths[side, i, kind] = slowest
        waits = slowest - work.stations[i].flat_out
        work.lost[DOWNSTREAM if i < at else UPSTREAM, i, standstills] = waits
    return 1 / slowest


@inlined
def conclude(batch: Batch, d: int, work: Workspace, rate: float, figures: Records) -> float:
    """Equation (D11): the throughput, from the last block's `rate`, and the stations' figures."""
    ceiling = math.inf
    for station in work.stations:
        ceiling = min(ceiling, highest_rate(station))
    if rate > ceiling * (1 - _ROUNDING):
        rate = ceiling
    last = len(work.stations) - 1
    for i in range(last + 1):
        station, out = work.stations[i], figures[i]
        off = station.clock_ratio / (1 + station.clock_ratio)
        out.busy = rate * station.cycle_time / station.machines
        out.down = max(min(off + out.busy * station.work_ratio, 1 - out.busy), 0.0)
        idle = max(1 - out.busy - out.down, 0.0)
        starved, blocked = 1e-300, 0.0
        for kind in range(work.lost.shape[2]):
            starved += work.lost[UPSTREAM, i, kind]
            blocked += work.lost[DOWNSTREAM, i, kind]
        out.starved = idle * (starved / (starved + blocked)) if i > 0 else 0.0
        out.blocked = idle - out.starved if i < last else 0.0
        out.parts_on_machines = station.machines * (1 - out.starved / (1 - off))
        failures = under_repair = 0.0
        for stop in batch.catalogue.stops[batch.choice[d, i]]:
            each = (1 - off if stop.on_clock else out.busy) * stop.rate
            failures, under_repair = failures + each, under_repair + each * stop.mttr
        out.repair_rate = station.machines * failures
        out.repairs_under_way = station.machines * under_repair
    figures[last].parts_in_buffer = 0.0
    return rate


@inlined
def parts_in_buffer(slots: float, filled: float) -> float:
    """The slots are as full as the block is. An unlimited buffer that fills has no bound."""
    if slots > UNLIMITED and filled > 0.01:
        return math.inf
    return min(max(filled, 0.0), 1.0) * min(slots, UNLIMITED)
