"""The sweeps over a line's blocks, which both analytic methods share.

A block is a buffer and its two stations, each of which stands for the whole line on its side.
Solving it tells what each of the two loses to the other, and that goes into the next block.
"""

from collections.abc import Callable
from typing import Any

from evaluators.decomposition.acceleration import extrapolate
from evaluators.decomposition.balancing import note_solved, rebalance
from evaluators.decomposition.batch import Batch
from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.discrete_parts import describe_stations, set_evenness, storage
from evaluators.decomposition.outages import run_at, take_up
from evaluators.decomposition.transfers import set_transfer_waits
from evaluators.decomposition.waiting import conclude, start_from_bottleneck
from evaluators.decomposition.workspace import Workspace
from evaluators.jit.bare import bare
from evaluators.jit.compilation import inlined, pasted
from evaluators.measures import Solution

AGREEMENT = 1e-4  # a line has converged if its blocks' throughputs differ by no more than this
_LONG = 12  # gaps, beyond which a line's blocks may differ by more, in proportion
_CAUTION, _STINT = 3e-4, 50
_PATIENCE = 6  # after so many sweeps, the tolerance grows towards that
_SWEEPS_IF_FULL = 60  # once a crew's time sets the throughput, more would only share out its waits


@inlined
def _transfers(c: Corrections, work: Workspace, is_plant: bool | None) -> None:
    if is_plant is not None:
        set_transfer_waits(c, work.stations, work.outages)


def driver(
    prepare: Callable[..., None],
    solve_block: Callable[..., float],
    slowed: int,
    tolerance: float,
    most_sweeps: int,
) -> Callable[..., None]:
    """The kernel that solves a batch with the two kernels of a method.

    Each of them takes the constants, the `Workspace` and the method's own arrays.
    `prepare(..., rate, is_first)` is called before each sweep. `solve_block(..., block, rate)`
    writes the block's level and its two links, and gives its throughput. `slowed` is the kind of
    loss that comes from running at a neighbour's full speed.
    """

    @pasted
    def solve(c: Corrections, batch: Batch, arrays: Workspace, own: Any, out: Solution) -> None:
        """Sweep there and back until (D1) holds at every station, for each design in turn."""
        work = bare(arrays)
        stations, gaps, is_plant = work.stations, len(work.blocks), batch.catalogue.is_plant
        agreement = AGREEMENT * max(gaps / _LONG, 1.0)
        tolerance_here = tolerance * max(gaps / _LONG, 1.0)
        for d in range(len(batch.choice)):
            wears = take_up(batch, d, work)
            run_at(c, 0.0, stations, work.outages, is_plant)
            set_evenness(work)
            rate = found = start_from_bottleneck(work, slowed)
            share, move, apart, is_full = 1.0, 0.0, 0.0, False
            damping, best, reached = 0.0, 1.0, rate
            for sweep in range(most_sweeps if gaps else 0):
                if wears:
                    run_at(c, rate, stations, work.outages, is_plant)
                if wears or sweep == 0:
                    _transfers(c, work, is_plant)
                describe_stations(c, work, rate)
                prepare(c, work, own, rate, sweep == 0)
                low = high = rate
                for turn in range(gaps):
                    block = work.blocks[gaps - 1 - turn if sweep % 2 else turn]
                    gap = block.gap
                    block.size = storage(c, work, gap, rate)
                    found = solve_block(c, work, own, block, rate)
                    note_solved(stations[gap.up], work.links[gap.blocked])
                    note_solved(stations[gap.down], work.links[gap.starved])
                    low, high = min(low, found), max(high, found)
                is_full, apart = low >= batch.limit[d], (high - low) / high
                enough = min(tolerance_here * max(sweep / _PATIENCE, 1.0), 0.9 * agreement)
                if not apart > enough or (is_full and sweep >= _SWEEPS_IF_FULL):
                    break
                time = stations[gaps].time + stations[gaps].waits + rebalance(work, slowed, damping)
                found = min(max(1 / time, 0.5 * low), high)
                if sweep % 2:
                    # No one plan settles every line, so they take turns: with care, with no leaps,
                    # and with neither limit.
                    plan = sweep // _STINT % 3
                    leap, swings = extrapolate(work, sweep > 1 and plan != 1)
                    found, reached = max(found + leap * (found - reached), found / 2), found
                    # A tangent that is too flat makes the waits swing, so it is made steeper.
                    is_stuck = swings and apart > 0.6 * best
                    damping = min(3 * damping + 0.01, 1.0) if is_stuck else 0.7 * damping
                    # On a very long line, many like bottlenecks can keep each other swinging.
                    if gaps > 4 * _LONG and plan == 0:
                        damping = max(damping, _CAUTION * (sweep % _STINT) ** 2)
                    damping = min(damping, 1.0)
                    best = min(1.2 * best, apart)
                step = found - rate
                share = share / 2 if step * move < -0.5 * move * move else min(1.1 * share, 1.0)
                rate, move = rate + share * step, step
            out.converged[d] = is_full or apart <= agreement
            figures, for_crew = out.stations[d], out.waiting[d]
            out.throughput[d] = conclude(work, found, batch.limit[d], figures, for_crew)

    return solve
