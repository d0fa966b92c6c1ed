"""The blocks of `markov` (Liu, Jia, Qi and Shao; Colledani and Gershwin)."""

from typing import Any, NamedTuple

import numpy as np

from evaluators.decomposition import fitted
from evaluators.decomposition.batch import Batch, Records
from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.discrete_parts import clustered, jitter
from evaluators.decomposition.driver import driver
from evaluators.decomposition.markov.levels import LEVELS, VARIATION, describe_levels
from evaluators.decomposition.markov.lumping import POINT
from evaluators.decomposition.markov.pseudo_machine import (
    IMPOSED,
    SPEEDS,
    STOPS,
    PseudoMachine,
    pseudo_machine,
)
from evaluators.decomposition.markov.two_station import solve_block
from evaluators.decomposition.workspace import DOWNSTREAM, UPSTREAM, Workspace
from evaluators.jit.compilation import allocating, inlined, lean_kernel
from evaluators.measures import Solution
from evaluators.model.designs import Floats

CONSTANTS = fitted.MARKOV


class _Own(NamedTuple):
    levels: Records  # stations x `LEVELS` of `POINT`
    stops: Records  # stations x (stops, then noise) of `POINT`
    variation: Records  # stations of `VARIATION`
    imposed: Records  # links x slow speeds of `IMPOSED`


def solve(batch: Batch, out: Solution, c: Corrections = CONSTANTS) -> None:
    work = Workspace.of(batch)
    count, stops = work.outages.shape
    own = _Own(
        levels=np.empty((count, LEVELS), POINT),
        stops=np.empty((count, stops + 1), POINT),
        variation=np.empty(count, VARIATION),
        imposed=np.empty((len(work.links), SPEEDS - 1), IMPOSED),
    )
    _solve(c.record(), batch, work, own, out)


@inlined
def _describe_levels(
    c: Corrections, work: Workspace, own: _Own, rate: float, is_first: bool
) -> None:
    for i in range(len(work.stations)):
        describe_levels(c, work, i, own.levels[i], own.stops[i], own.variation[i])
    for at in range(len(work.links) if is_first else 0):
        for k in range(SPEEDS - 1):
            imposed = own.imposed[at, k]
            imposed.time = imposed.excess = imposed.memory = 0.0


@allocating
def _solve_block(c: Corrections, work: Workspace, own: _Own, block: Any, rate: float) -> float:
    """Solve one block by (B3), and note what each of its stations loses to the other."""
    gap, size = block.gap, block.size
    horizon = (c.horizon * size + 0.5) / rate
    up = _side(c, work, own, gap.up, gap.down, gap.blocked, horizon)
    down = _side(c, work, own, gap.down, gap.up, gap.starved, horizon)
    found, block.level, starved, blocked = solve_block(up.chain, down.chain, size)
    for cause, held, caused, i, at in (
        (up, down, starved, gap.down, gap.starved),
        (down, up, blocked, gap.up, gap.blocked),
    ):
        link = work.links[at]
        far = work.stations[i].waits - link.total + 1e-9 / rate
        link.spread = held.from_beyond / far / (up.variation + down.variation)
        place = work.stations[i].at
        # With several feeders, the blocks agree only if each slow speed is felt by itself.
        assembles = place.links_to - place.links_from - (place.after >= 0) > 1
        times, added = (own.levels[i], held.offset) if assembles else (held.times, 0.0)
        _pass_on(c, cause, times, added, held.offset, caused, found, link, own.imposed[at])
    return found


@allocating
def _side(
    c: Corrections, work: Workspace, own: _Own, i: int, other: int, near: int, horizon: float
) -> PseudoMachine:
    """Station i with what it loses through all its links but the `near` one."""
    station, alone = work.stations[i], own.stops.shape[1]
    far = station.at.links_to - station.at.links_from - 1
    points, imposed = (
        np.empty(alone + 1 + far * STOPS, POINT),
        np.empty(far * (SPEEDS - 1), IMPOSED),
    )
    for k in range(alone):
        points[k] = own.stops[i, k]
    side = UPSTREAM if other == station.at.after else DOWNSTREAM
    bunches: Any = points[alone]
    bunches.weight, bunches.value = jitter(c, station, work.stations[other], side)
    # Noise and jitter are among the stops, and were part of the takt.
    offset = -station.noise - bunches.weight
    for turn in range(far):
        at = station.at.links_from + turn
        at += at >= near
        link = work.links[at]
        offset += link.lost[STOPS]
        for k in range(STOPS):
            point: Any = points[alone + 1 + turn * STOPS + k]
            point.value, point.weight = link.lengths[k], link.lost[k]
        for k in range(SPEEDS - 1):
            own.imposed[at, k].lost = link.lost[STOPS + 1 + k]
            imposed[turn * (SPEEDS - 1) + k] = own.imposed[at, k]
    levels, variation = own.levels[i], own.variation[i]
    return pseudo_machine(levels, points, alone + 1, variation, imposed, offset, horizon)


@inlined
def _pass_on(
    c: Corrections,
    cause: PseudoMachine,
    times: Records,
    added: float,
    offset: float,
    caused: Floats,
    rate: float,
    link: Any,
    imposed: Records,
) -> None:
    """Equations (D6) and (D9), where a station loses the share `caused` to each state of `cause`.

    It takes `times` plus `added` for a part. Its side of the block has that `offset`.
    """
    lost, lengths = link.lost, link.lengths
    for kind in range(len(lost)):
        lost[kind] = 0.0
    for state in range(cause.speeds, len(caused)):
        lost[state // cause.speeds - 1] += caused[state] / rate
    for kind in range(len(cause.stops)):
        passed = lost[kind] / cause.stops[kind].weight
        lengths[kind] = clustered(c, cause.stops[kind].value, passed)
    lost[STOPS] = caused[cause.speeds - 1] / rate
    for k in range(cause.speeds - 1):
        state = cause.speeds - 2 - k
        time, excess = 1 / cause.chain.speed[state], 0.0
        for own in times:
            excess += own.weight * max(time - own.value - added, 0.0)
        lost[STOPS + 1 + k] = caused[state] / rate
        imposed[k].time, imposed[k].excess = max(time - offset, 1e-3 * time), excess
        passed = caused[state] * time / (cause.chain.share[state] * (excess + 1e-4 * time))
        imposed[k].memory = cause.memory * (1 + c.speed_clustering * max(1 - passed, 0.0))


_sweep = driver(_describe_levels, _solve_block, STOPS, tolerance=3e-5, most_sweeps=450)


@lean_kernel
def _solve(c: Corrections, batch: Batch, work: Workspace, own: _Own, out: Solution) -> None:
    """numba caches no closure, so the driver's kernel is called through this one."""
    _sweep(c, batch, work, own, out)
