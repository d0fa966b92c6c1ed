"""The blocks of `fast` (Gershwin; Dallery, David and Xie; Burman).

In a block, each side is one machine with one kind of stop. Between blocks the stops are kept apart
by their length, because a buffer passes long ones and absorbs short ones.
"""

import math
from typing import NamedTuple

import numpy as np

from evaluators.decomposition.batch import Batch, Records
from evaluators.decomposition.corrections import FAST, Corrections
from evaluators.decomposition.discrete_parts import clustered, jitter
from evaluators.decomposition.driver import Sweeps, driver
from evaluators.decomposition.fast.two_station import solve_block
from evaluators.decomposition.workspace import DOWNSTREAM, UPSTREAM, Workspace
from evaluators.jit.compilation import inlined, lean_kernel
from evaluators.measures import Solution
from evaluators.model.designs import Floats

_CLASSES, _SHORTEST, _RATIO = 4, 0.25, 6.0  # classes of stop, by their length in takts
_ALIKE = 3.0  # the mean length of stops times their mean inverse; 3 is a factor of 10 between two
_SLOWED = _CLASSES  # the column of `lost` for running at a neighbour's speed

# Stops of one class: the seconds lost per part, and their mean length or that times the loss.
_OWN_CLASS = np.dtype([("loss", "f8"), ("loss_times_length", "f8")])
_SIDE_CLASS = np.dtype([("loss", "f8"), ("length", "f8")])


class _Own(NamedTuple):
    places: Floats  # stations x (stops, then noise): where each lies among the classes
    classes: Records  # stations x classes of `_OWN_CLASS`
    mixed: Floats  # how far each station's own stops differ in length, from 0 to 1
    running: Floats  # each station's seconds per part in which the part moves
    sides: Records  # 2 x classes of `_SIDE_CLASS`, for the block in hand


def solve(batch: Batch, out: Solution, c: Corrections = FAST) -> None:
    sweeps = Sweeps.of(batch, standstills=_CLASSES, slowdowns=1)
    count, stops = sweeps.work.outages.shape
    own = _Own(
        places=np.empty((count, stops + 1)),
        classes=np.empty((count, _CLASSES), _OWN_CLASS),
        mixed=np.empty(count),
        running=np.empty(count),
        sides=np.empty((2, _CLASSES), _SIDE_CLASS),
    )
    _solve(c, batch, sweeps, own, out)


@inlined
def _as_stop_of_all(c: Corrections, work: Workspace, i: int, k: int) -> tuple[float, float, float]:
    """Equation (P2): the loss and length of stop k as a stop of the whole station, and the loss
    that only lowers its speed. The k after the last stop is the noise.

    A stop of one of m machines is a stop of all that is about m times shorter, which keeps the
    variance. As far as idle machines can stand in, it is not felt as a stop.
    """
    station = work.stations[i]
    if k == work.outages.shape[1]:
        return station.noise, station.noise_length, 0.0
    outage, m = work.outages[i, k], station.machines
    felt = 1 / (1 + station.idle * (c.slack + c.slack_square * station.idle))
    shorter = (1 + c.wide_length * (1 - 1 / m)) / m
    return felt * outage.loss, shorter * outage.loss_length, (1 - felt) * outage.loss


@inlined
def _place_stops(c: Corrections, work: Workspace, own: _Own, rate: float) -> None:
    """Fix each stop's place among the classes. Were it to move, the sweeps might never settle."""
    for i in range(len(work.stations)):
        for k in range(own.places.shape[1]):
            length = _as_stop_of_all(c, work, i, k)[1]
            place = math.log(length * rate / _SHORTEST) / math.log(_RATIO)
            own.places[i, k] = min(place, _CLASSES - 1.000001) if place > 0 else 0.0  # never NaN
        total = long = short = 1e-150
        for outage in work.outages[i]:
            total += outage.loss
            long, short = long + outage.loss * outage.length, short + outage.loss / outage.length
        own.mixed[i] = (
            max(1 - _ALIKE * total * total / (long * short), 0.0) if total > 1e-100 else 0.0
        )


@inlined
def _sort_stops(c: Corrections, work: Workspace, own: _Own) -> None:
    """Share each of a station's own stops between the two classes next to its place."""
    for i in range(len(work.stations)):
        takt, classes = work.stations[i].takt, own.classes[i]
        for kind in range(_CLASSES):
            classes[kind].loss, classes[kind].loss_times_length = 1e-30 * takt, 1e-30 * takt * takt
        running = takt - work.stations[i].noise
        for k in range(own.places.shape[1]):
            loss, length, slowing = _as_stop_of_all(c, work, i, k)
            running += slowing
            kind = int(own.places[i, k])
            longer = own.places[i, k] - kind
            classes[kind].loss += (1 - longer) * loss
            classes[kind].loss_times_length += (1 - longer) * loss * length
            classes[kind + 1].loss += longer * loss
            classes[kind + 1].loss_times_length += longer * loss * length
        own.running[i] = running


@inlined
def _solve_gap(
    c: Corrections, work: Workspace, own: _Own, gap: int, size: float, rate: float
) -> tuple[float, float]:
    """Solve one block by (B1), and note what each of its stations loses to the other."""
    horizon = c.horizon * size / rate
    run1, w1, t1 = _merge(c, work, own, gap, UPSTREAM, horizon)
    run2, w2, t2 = _merge(c, work, own, gap, DOWNSTREAM, horizon)
    found, level, starved, fed, blocked, held = solve_block(
        1 / run1, w1 / (t1 * run1), 1 / t1, 1 / run2, w2 / (t2 * run2), 1 / t2, size
    )
    work.lost[UPSTREAM, gap + 1, _SLOWED] = fed / found
    work.lost[DOWNSTREAM, gap, _SLOWED] = held / found
    _pass_on(c, work, own, UPSTREAM, gap + 1, starved / found, w1, t1, size)
    _pass_on(c, work, own, DOWNSTREAM, gap, blocked / found, w2, t2, size)
    return found, level


@inlined
def _merge(
    c: Corrections, work: Workspace, own: _Own, gap: int, side: int, horizon: float
) -> tuple[float, float, float]:
    """Equation (D7): one side of a gap as one machine. Gives its seconds running and stopped per
    part, and the length of a stop that outlasts the `horizon` as often as the real ones do.

    The more a side is `ahead` of the other, the more it is only its longest stops that are felt.
    """
    i, lost = gap + side, work.lost
    extra, extra_length = jitter(c, work.stations[i], work.stations[gap + 1 - side], side)
    running = own.running[i] + lost[side, i, _SLOWED] - extra
    stopped = outlasting = squares = 0.0
    ahead, behind = lost[1 - side, i, _SLOWED], extra
    for kind in range(_CLASSES):
        ahead += lost[1 - side, i, kind]
        behind += lost[side, i, kind] + own.classes[i, kind].loss
    ahead /= ahead + behind
    horizon *= 1 + ahead * ahead
    for kind in range(_CLASSES):
        mine = own.classes[i, kind]
        loss = mine.loss + lost[side, i, kind] + extra
        length = mine.loss_times_length + lost[side, i, kind] * work.lengths[side, i, kind]
        length, extra = (length + extra * extra_length) / loss, 0.0
        own.sides[side, kind].loss, own.sides[side, kind].length = loss, length
        stopped += loss
        outlasts = length / (length + horizon)
        outlasting += loss * outlasts
        squares += loss * outlasts * outlasts
    outlasts = (1 - ahead) * outlasting / stopped + ahead * math.sqrt(squares / stopped)
    outlasts *= 1 - c.mixed_stops * own.mixed[i] * (1 - outlasts)
    return running, stopped, horizon * outlasts / max(1 - outlasts, 1e-15)


@inlined
def _pass_on(
    c: Corrections,
    work: Workspace,
    own: _Own,
    side: int,
    i: int,
    passed: float,
    stopped: float,
    length: float,
    size: float,
) -> None:
    """Equation (D8): share the stops that got through to station i among the classes."""
    absorbed = length * max(stopped - passed, 0.0) / (passed + 1e-30 * stopped)
    lost, total = work.lost, 0.0
    for kind in range(_CLASSES):
        cause = own.sides[side, kind]
        lost[side, i, kind] = cause.length / (cause.length + absorbed)
        total += lost[side, i, kind] * cause.loss
    for kind in range(_CLASSES):
        cause, share = own.sides[side, kind], lost[side, i, kind] * (passed / total)
        lost[side, i, kind] = share * cause.loss
        work.lengths[side, i, kind] = clustered(c, cause.length, share, size)


_sweep = driver(_place_stops, _sort_stops, _solve_gap, tolerance=1e-7, most_sweeps=3000)


@lean_kernel
def _solve(c: Corrections, batch: Batch, sweeps: Sweeps, own: _Own, out: Solution) -> None:
    """numba caches no closure, so the driver's kernel is called through this one."""
    _sweep(c, batch, sweeps, own, out)
