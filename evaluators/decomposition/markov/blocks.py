"""The blocks of `markov` (Liu, Jia, Qi and Shao; Colledani and Gershwin)."""

from typing import NamedTuple

import numpy as np

from evaluators.decomposition.batch import Batch, Records
from evaluators.decomposition.corrections import MARKOV, Corrections
from evaluators.decomposition.discrete_parts import clustered, jitter
from evaluators.decomposition.driver import Sweeps, driver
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
from evaluators.decomposition.workspace import UPSTREAM, Workspace
from evaluators.jit.compilation import allocating, inlined, lean_kernel
from evaluators.measures import Solution
from evaluators.model.designs import Floats


class _Own(NamedTuple):
    levels: Records  # stations x `LEVELS` of `POINT`
    stops: Records  # stations x (stops, then noise) of `POINT`
    variation: Records  # stations of `VARIATION`
    imposed: Records  # sides x stations x slow speeds of `IMPOSED`


def solve(batch: Batch, out: Solution, c: Corrections = MARKOV) -> None:
    sweeps = Sweeps.of(batch, standstills=STOPS, slowdowns=SPEEDS)
    count, stops = sweeps.work.outages.shape
    own = _Own(
        levels=np.empty((count, LEVELS), POINT),
        stops=np.empty((count, stops + 1), POINT),
        variation=np.empty(count, VARIATION),
        imposed=np.empty((2, count, SPEEDS - 1), IMPOSED),
    )
    _solve(c, batch, sweeps, own, out)


@inlined
def _impose_nothing(c: Corrections, work: Workspace, own: _Own, rate: float) -> None:
    for side in range(2):
        for i in range(len(work.stations)):
            for imposed in own.imposed[side, i]:
                imposed.time = imposed.excess = imposed.memory = 0.0


@inlined
def _describe_levels(c: Corrections, work: Workspace, own: _Own) -> None:
    for i in range(len(work.stations)):
        describe_levels(
            c, work.stations[i], work.outages[i], own.levels[i], own.stops[i], own.variation[i]
        )


@allocating
def _solve_gap(
    c: Corrections, work: Workspace, own: _Own, gap: int, size: float, rate: float
) -> tuple[float, float]:
    """Solve one block by (B3), and note what each of its stations loses to the other."""
    horizon, sides = (c.horizon * size + 0.5) / rate, []
    for side in range(2):
        i = gap + side
        alone = (own.levels[i], own.stops[i], own.variation[i])
        far = (work.lost[side, i], work.lengths[side, i], own.imposed[side, i])
        bunches = jitter(c, work.stations[i], work.stations[gap + 1 - side], side)
        sides.append(pseudo_machine(*alone, *far, bunches, horizon))
    found, level, starved, blocked = solve_block(sides[0].chain, sides[1].chain, size)
    for side in range(2):
        i, caused = gap + 1 - side, starved if side == UPSTREAM else blocked
        near = (work.lost[side, i], work.lengths[side, i], own.imposed[side, i])
        _pass_on(c, sides[side], sides[1 - side], caused, found, size, *near)
    return found, level


@inlined
def _pass_on(
    c: Corrections,
    cause: PseudoMachine,
    held: PseudoMachine,
    caused: Floats,
    rate: float,
    size: float,
    lost: Floats,
    lengths: Floats,
    imposed: Records,
) -> None:
    """Equations (D6) and (D9), where `held` loses the share `caused` to each state of `cause`."""
    for kind in range(len(lost)):
        lost[kind] = 0.0
    for state in range(cause.speeds, len(caused)):
        lost[state // cause.speeds - 1] += caused[state] / rate
    for kind in range(len(cause.stops)):
        passed = lost[kind] / cause.stops[kind].weight
        lengths[kind] = clustered(c, cause.stops[kind].value, passed, size)
    lost[STOPS] = caused[cause.speeds - 1] / rate
    for k in range(cause.speeds - 1):
        state = cause.speeds - 2 - k
        time, excess = 1 / cause.chain.speed[state], 0.0
        for own in held.times:
            excess += own.weight * max(time - own.value, 0.0)
        lost[STOPS + 1 + k] = caused[state] / rate
        imposed[k].time, imposed[k].excess = max(time - held.offset, 1e-3 * time), excess
        passed = caused[state] * time / (cause.chain.share[state] * (excess + 1e-4 * time))
        imposed[k].memory = cause.memory * (1 + c.speed_clustering * max(1 - passed, 0.0))


_sweep = driver(_impose_nothing, _describe_levels, _solve_gap, tolerance=1e-6, most_sweeps=1000)


@lean_kernel
def _solve(c: Corrections, batch: Batch, sweeps: Sweeps, own: _Own, out: Solution) -> None:
    """numba caches no closure, so the driver's kernel is called through this one."""
    _sweep(c, batch, sweeps, own, out)
