"""A line as a chain of two-station blocks (Gershwin; Dallery, David and Xie; Burman).

In a block, each station stands for the whole line on its side: one machine with one kind of stop.
Between blocks the stops are kept apart by their length, because a buffer passes long ones and
absorbs short ones.
"""

import math

import numpy as np

from evaluators.decomposition.acceleration import (
    AGREEMENT,
    extrapolate,
    new_history,
    next_pace,
    there_and_back,
)
from evaluators.decomposition.corrections import FAST, Corrections
from evaluators.decomposition.discrete_parts import (
    IDLE,
    LOSS,
    LOSS_LENGTH,
    MACHINES,
    NOISE,
    NOISE_LENGTH,
    OWN_COLUMNS,
    TAKT,
    clustered,
    describe_stations,
    jitter,
    storage,
)
from evaluators.decomposition.fast.two_station import solve_block
from evaluators.decomposition.outages import PLACE_COLUMNS, describe_places, has_spares
from evaluators.decomposition.waiting import DOWNSTREAM, UPSTREAM, conclude, start_from_bottleneck
from evaluators.figures import IN_BUFFER
from evaluators.jit.compilation import inlined, kernel
from evaluators.model.designs import Floats, Integers

CORRECTIONS = FAST
SECONDS_A_STATION = 3e-6

_TOLERANCE, _MOST_SWEEPS = 1e-7, 3000
_CLASSES, _SHORTEST, _RATIO = 4, 0.25, 6.0  # classes of stop, by their length in takts
_RUNNING = _CLASSES  # the column for the time in which a part moves
_LOSS, _LENGTH, _PLACE = range(3)


@kernel
def solve(
    c: Corrections,
    table: Floats,
    choice: Integers,
    machines: Integers,
    buffers: Floats,
    spares: Integers,
    shared: Integers,
    throughput: Floats,
    converged: np.ndarray,
    figures: Floats,
) -> None:
    n = machines.shape[1]
    places, own = np.empty((n, PLACE_COLUMNS)), np.empty((n, OWN_COLUMNS))
    lost, lengths = np.empty((2, n, _CLASSES + 1)), np.empty((2, n, _CLASSES))
    stops, sides = np.empty((n, 3, _CLASSES + 1)), np.empty((2, 2, _CLASSES))
    losses = lost.reshape(-1)
    gaps = there_and_back(n - 1)
    for d in range(len(machines)):
        describe_places(table, choice[d], machines[d], spares[d], shared[d], math.inf, places)
        rate = pace = low = high = start_from_bottleneck(places, lost, lengths)
        history, wears = new_history(losses), has_spares(spares[d], shared[d])
        for sweep in range(_MOST_SWEEPS if n > 1 else 0):
            if wears:
                describe_places(table, choice[d], machines[d], spares[d], shared[d], pace, places)
            describe_stations(c, places, lost, lengths, pace, own)
            _sort_stops(c, own, pace, sweep == 0, stops)
            low = high = pace
            for gap in gaps[1:] if sweep > 0 and n > 2 else gaps:
                size = storage(c, own, lost, lengths, gap, buffers[d, gap], pace)
                rate, level = _solve_gap(c, own, stops, gap, size, pace, sides, lost, lengths)
                figures[d, gap, IN_BUFFER] = level / size
                low, high = min(low, rate), max(high, rate)
            if not high - low > _TOLERANCE * high:
                break
            pace = next_pace(pace, rate, history)
            extrapolate(losses, history)
        converged[d] = abs(rate - pace) + high - low <= AGREEMENT * high
        throughput[d] = conclude(table, choice[d], buffers[d], places, lost, rate, figures[d])


@inlined
def _sort_stops(c: Corrections, own: Floats, pace: float, first: bool, stops: Floats) -> None:
    """Each station's own stops by class: their loss, and their loss times their length.

    A stop of one of m machines is a stop of all that is about m times shorter, which keeps the
    variance. As far as idle machines can stand in, it only lowers the station's speed.
    """
    for i in range(len(own)):
        takt, m, idle = own[i, TAKT], own[i, MACHINES], own[i, IDLE]
        felt = 1 / (1 + idle * (c.slack + c.slack_square * idle))
        shorter = (1 + c.wide_length * (1 - 1 / m)) / m
        for kind in range(_CLASSES):
            stops[i, _LOSS, kind], stops[i, _LENGTH, kind] = 1e-30 * takt, 1e-30 * takt * takt
        stops[i, _LOSS, _RUNNING] = takt - own[i, NOISE]
        for mode in range(3):
            loss, length = own[i, NOISE], own[i, NOISE_LENGTH]
            if mode < 2:
                loss, length = felt * own[i, LOSS + mode], shorter * own[i, LOSS_LENGTH + mode]
                stops[i, _LOSS, _RUNNING] += (1 - felt) * own[i, LOSS + mode]
            if first:
                place = math.log(length * pace / _SHORTEST) / math.log(_RATIO)
                stops[i, _PLACE, mode] = min(max(place, 0.0), _CLASSES - 1.000001)
            kind = int(stops[i, _PLACE, mode])
            longer = stops[i, _PLACE, mode] - kind
            stops[i, _LOSS, kind] += (1 - longer) * loss
            stops[i, _LENGTH, kind] += (1 - longer) * loss * length
            stops[i, _LOSS, kind + 1] += longer * loss
            stops[i, _LENGTH, kind + 1] += longer * loss * length


@inlined
def _solve_gap(
    c: Corrections,
    own: Floats,
    stops: Floats,
    gap: int,
    size: float,
    pace: float,
    sides: Floats,
    lost: Floats,
    lengths: Floats,
) -> tuple[float, float]:
    """Solve one block, and note what each of its stations loses to the other."""
    horizon = c.horizon * size / pace
    run1, w1, t1 = _merge(c, own, stops, lost, lengths, gap, UPSTREAM, horizon, sides)
    run2, w2, t2 = _merge(c, own, stops, lost, lengths, gap, DOWNSTREAM, horizon, sides)
    rate, level, starved, fed, blocked, held = solve_block(
        1 / run1, w1 / (t1 * run1), 1 / t1, 1 / run2, w2 / (t2 * run2), 1 / t2, size
    )
    lost[UPSTREAM, gap + 1, _RUNNING], lost[DOWNSTREAM, gap, _RUNNING] = fed / rate, held / rate
    _pass_on(c, sides, UPSTREAM, gap + 1, starved / rate, w1, t1, size, lost, lengths)
    _pass_on(c, sides, DOWNSTREAM, gap, blocked / rate, w2, t2, size, lost, lengths)
    return rate, level


@inlined
def _merge(
    c: Corrections,
    own: Floats,
    stops: Floats,
    lost: Floats,
    lengths: Floats,
    gap: int,
    side: int,
    horizon: float,
    sides: Floats,
) -> tuple[float, float, float]:
    """One side of a gap as one machine: its seconds running and stopped a part, and the length of
    a stop that outlasts the `horizon` as often as the real ones do.

    The more a side is `ahead` of the other, the more it is only its longest stops that are felt.
    """
    i = gap + side
    extra, extra_length = jitter(c, own, i, gap + 1 - side)
    running = stops[i, _LOSS, _RUNNING] + lost[side, i, _RUNNING] - extra
    stopped = outlasting = squares = 0.0
    ahead, behind = lost[1 - side, i, _RUNNING], extra
    for kind in range(_CLASSES):
        ahead += lost[1 - side, i, kind]
        behind += lost[side, i, kind] + stops[i, _LOSS, kind]
    ahead /= ahead + behind
    horizon *= 1 + ahead * ahead
    for kind in range(_CLASSES):
        loss = stops[i, _LOSS, kind] + lost[side, i, kind] + extra
        length = stops[i, _LENGTH, kind] + lost[side, i, kind] * lengths[side, i, kind]
        length, extra = (length + extra * extra_length) / loss, 0.0
        sides[side, _LOSS, kind], sides[side, _LENGTH, kind] = loss, length
        stopped += loss
        outlasts = length / (length + horizon)
        outlasting += loss * outlasts
        squares += loss * outlasts * outlasts
    outlasts = (1 - ahead) * outlasting / stopped + ahead * math.sqrt(squares / stopped)
    return running, stopped, horizon * outlasts / max(1 - outlasts, 1e-15)


@inlined
def _pass_on(
    c: Corrections,
    sides: Floats,
    side: int,
    i: int,
    passed: float,
    stopped: float,
    length: float,
    size: float,
    lost: Floats,
    lengths: Floats,
) -> None:
    """Share the stops that got through to station i among the classes, the long ones first."""
    absorbed = length * max(stopped - passed, 0.0) / (passed + 1e-30 * stopped)
    total = 0.0
    for kind in range(_CLASSES):
        own_length = sides[side, _LENGTH, kind]
        lost[side, i, kind] = own_length / (own_length + absorbed)
        total += lost[side, i, kind] * sides[side, _LOSS, kind]
    for kind in range(_CLASSES):
        share = lost[side, i, kind] * (passed / total)
        lost[side, i, kind] = share * sides[side, _LOSS, kind]
        lengths[side, i, kind] = clustered(c, sides[side, _LENGTH, kind], share, size)
