"""The blocks of `fast` (Gershwin; Dallery, David and Xie; Burman).

In a block, each side is one machine with one kind of stop. Between blocks the stops are kept apart
by their length, because a buffer passes long ones and absorbs short ones.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from evaluators.decomposition import fitted
from evaluators.decomposition.batch import Batch, Records
from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.discrete_parts import clustered, jitter
from evaluators.decomposition.driver import driver
from evaluators.decomposition.fast.two_station import solve_block
from evaluators.decomposition.workspace import DOWNSTREAM, UPSTREAM, Workspace
from evaluators.jit.bare import bare
from evaluators.jit.compilation import inlined, lean_kernel
from evaluators.measures import Solution
from evaluators.model.designs import Floats

CONSTANTS = fitted.FAST
_CLASSES, _SHORTEST, _RATIO = 4, 0.25, 6.0  # classes of stop, by their length in takts
_SLOWED = _CLASSES  # the kind of loss for running at a neighbour's speed

# A station by itself, or one side of a block.
_MACHINE = np.dtype(
    [
        ("running", "f8"),  # the seconds per part in which the part moves
        ("loss", "f8", _CLASSES),  # seconds per part
        ("length", "f8", _CLASSES),  # of a station, times the loss
        ("stopped", "f8"),  # of a side: all its losses,
        ("merged", "f8"),  # the length of the one stop that stands for them,
        ("outlasting", "f8"),  # and the losses that outlast the buffer
    ]
)


class _Own(NamedTuple):
    places: Floats  # stations x (stops, then noise): where each lies among the classes
    machines: Records  # of `_MACHINE`: the stations, and then the two sides of the block in hand


def solve(batch: Batch, out: Solution, c: Corrections = CONSTANTS) -> None:
    work = Workspace.of(batch)
    count, stops = work.outages.shape
    _solve(
        c.record(),
        batch,
        work,
        _Own(np.empty((count, stops + 1)), np.empty(count + 2, _MACHINE)),
        out,
    )


@inlined
def _sort_stops(c: Corrections, work: Workspace, own: _Own, rate: float, is_first: bool) -> None:
    """Equation (P2): take each stop as one of the whole station, and share it between two classes.

    A stop of one of m machines is a stop of all that is about m times shorter, which keeps the
    variance. As far as idle machines can stand in, it only lowers the speed. Its place among the
    classes is fixed in the first sweep. Were it to move, the sweeps might never settle.
    """
    stops = work.outages.shape[1]
    for i in range(len(work.stations)):
        station, machine = work.stations[i], own.machines[i]
        takt, m = station.takt, station.machines
        for kind in range(_CLASSES):
            machine.loss[kind], machine.length[kind] = 1e-30 * takt, 1e-30 * takt * takt
        felt = 1 / (1 + station.idle * (c.slack + c.slack_square * station.idle))
        shorter = (1 + c.wide_length * (1 - 1 / m)) / m
        machine.running = takt - station.noise + (1 - felt) * (station.time - takt)
        for k in range(stops + 1):
            loss, length = station.noise, station.noise_length
            if k < stops:
                loss = felt * work.outages[i, k].loss
                length = shorter * work.outages[i, k].loss_length
            if is_first:
                place = length * rate / _SHORTEST
                place = math.log(place) / math.log(_RATIO) if place > 1 else 0.0
                own.places[i, k] = min(place, _CLASSES - 1.000001)
            kind = int(own.places[i, k])
            longer = (own.places[i, k] - kind) * loss
            machine.loss[kind] += loss - longer
            machine.length[kind] += (loss - longer) * length
            machine.loss[kind + 1] += longer
            machine.length[kind + 1] += longer * length


@inlined
def _solve_block(c: Corrections, work: Workspace, own: _Own, block: Any, rate: float) -> float:
    """Solve one block by (B1), and note what each of its stations loses to the other."""
    gap, size, count = block.gap, block.size, len(work.stations)
    for side in range(2):
        _merge(c, work, own, gap, side, c.horizon * size / rate)
    up, down = own.machines[count + UPSTREAM], own.machines[count + DOWNSTREAM]
    u1, r1, u2, r2 = 1 / up.running, 1 / up.merged, 1 / down.running, 1 / down.merged
    found, block.level, starved, fed, blocked, held = solve_block(
        u1, up.stopped * u1 * r1, r1, u2, down.stopped * u2 * r2, r2, size
    )
    time, per = 1 / found, 1 / (up.outlasting + down.outlasting)
    _pass_on(c, up, work.links[gap.starved], starved * time, fed * time)
    _pass_on(c, down, work.links[gap.blocked], blocked * time, held * time)
    work.links[gap.starved].spread *= per
    work.links[gap.blocked].spread *= per
    return found


@inlined
def _merge(c: Corrections, work: Workspace, own: _Own, gap: Any, side: int, horizon: float) -> None:
    """Equation (D7): one side of a gap as one machine, with a stop that outlasts the `horizon` as
    often as the real ones do.

    The more a side is `ahead` of the other, the more it is only its longest stops that are felt.
    """
    i, other, near = (gap.down, gap.up, gap.starved) if side else (gap.up, gap.down, gap.blocked)
    station, alone, merged = (
        work.stations[i],
        own.machines[i],
        own.machines[len(work.stations) + side],
    )
    extra, extra_length = jitter(c, station, work.stations[other], side)
    running = alone.running - extra
    for kind in range(_CLASSES):
        merged.loss[kind], merged.length[kind] = alone.loss[kind], alone.length[kind]
    merged.loss[0] += extra
    merged.length[0] += extra * extra_length
    for at in range(station.at.links_from, station.at.links_to):
        if at != near:
            link = work.links[at]
            running += link.lost[_SLOWED]
            for kind in range(_CLASSES):
                merged.loss[kind] += link.lost[kind]
                merged.length[kind] += link.lost[kind] * link.lengths[kind]
    stopped = outlasting = squares = far = 0.0
    for kind in range(_CLASSES):
        stopped += merged.loss[kind]
    waits = work.links[near].total
    ahead = waits / (waits + stopped)
    horizon *= 1 + c.horizon_ahead * ahead * ahead
    for kind in range(_CLASSES):
        loss = merged.loss[kind]
        length = merged.length[kind] = merged.length[kind] / loss
        outlasts = length / (length + horizon)
        outlasting += loss * outlasts
        squares += loss * outlasts * outlasts
        far += (loss - alone.loss[kind]) * outlasts
    ahead = waits / (waits + c.ahead * outlasting + c.ahead_all * stopped)
    mean, rms = outlasting / stopped, math.sqrt(squares / stopped)
    outlasts = mean + ahead * (rms - mean + c.ahead_longest * ahead * (squares / outlasting - rms))
    outlasts = min(outlasts, squares / outlasting)
    merged.running, merged.stopped, merged.outlasting = running, stopped, outlasting
    merged.merged = horizon * outlasts / max(1 - outlasts, 1e-15)
    work.links[near].spread = far / (station.waits - waits + extra + 1e-9 * running)


@inlined
def _pass_on(c: Corrections, cause: Any, link: Any, passed: float, slowed: float) -> None:
    """Equation (D8): share the stops that got through a buffer among the classes."""
    absorbed = cause.merged * max(cause.stopped - passed, 0.0) / (passed + 1e-30 * cause.stopped)
    total = 0.0
    for kind in range(_CLASSES):
        link.lost[kind] = cause.length[kind] / (cause.length[kind] + absorbed)
        total += link.lost[kind] * cause.loss[kind]
    for kind in range(_CLASSES):
        share = link.lost[kind] * (passed / total)
        link.lost[kind] = share * cause.loss[kind]
        link.lengths[kind] = clustered(c, cause.length[kind], share)
    link.lost[_SLOWED] = slowed


_sweep = driver(_sort_stops, _solve_block, _SLOWED, tolerance=2.5e-5, most_sweeps=2000)


@lean_kernel
def _solve(c: Corrections, batch: Batch, work: Workspace, own: _Own, out: Solution) -> None:
    """numba caches no closure, so the driver's kernel is called through this one."""
    _sweep(c, batch, work, bare(own), out)
