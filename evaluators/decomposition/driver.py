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
from evaluators.decomposition.discrete_parts import describe_stations, storage
from evaluators.decomposition.outages import run_at, take_up
from evaluators.decomposition.transfers import set_transfer_waits
from evaluators.decomposition.waiting import conclude, start_from_bottleneck
from evaluators.decomposition.workspace import Workspace
from evaluators.jit.compilation import inlined, pasted
from evaluators.measures import Solution

AGREEMENT = 1e-4  # a line has converged if its blocks' throughputs differ by no more than this
_SWEEPS_IF_FULL = 60  # once a crew's time sets the throughput, more would only share out its waits


@inlined
def _transfers(c: Corrections, work: Workspace, is_plant: bool | None) -> None:
    if is_plant is not None:
        set_transfer_waits(c, work.stations, work.outages)


def driver(
    prepare: Callable[..., None],
    solve_block: Callable[..., float],
    slowed: int,
    most_sweeps: int,
) -> Callable[..., None]:
    """The kernel that solves a batch with the two kernels of a method.

    Each of them takes the constants, the `Workspace` and the method's own arrays.
    `prepare(..., rate, is_first)` is called before each sweep. `solve_block(..., block, rate)`
    writes the block's level and its two links, and gives its throughput. `slowed` is the kind of
    loss that comes from running at a neighbour's full speed.
    """

    @pasted
    def solve(c: Corrections, batch: Batch, work: Workspace, own: Any, out: Solution) -> None:
        """Sweep there and back until (D1) holds at every station, for each design in turn."""
        stations, gaps, is_plant = work.stations, len(work.blocks), batch.catalogue.is_plant
        for d in range(len(batch.choice)):
            wears = take_up(batch, d, work)
            run_at(c, 0.0, stations, work.outages, is_plant)
            rate = found = start_from_bottleneck(work, slowed)
            share, move, apart, damping, is_full, best = 1.0, 0.0, 0.0, c.dev_a, False, 1e9
            sweep, reached = 0, rate
            for sweep in range(int(c.dev_turns or most_sweeps) if gaps else 0):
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
                if not apart > c.dev_tol or (is_full and sweep >= _SWEEPS_IF_FULL):
                    break
                if sweep % 2:
                    damping = min(c.dev_b * damping + 1e-4, 1.0) if apart > c.dev_d * best else damping * c.dev_c
                    best = apart
                time = stations[gaps].time + stations[gaps].waits
                time += rebalance(c, work, slowed, damping)
                found = min(max(1 / time, 0.5 * low), high)
                if sweep % 2:
                    leap = extrapolate(work, c.dev if sweep >= c.dev_e else 0.0)
                    found, reached = max(found + c.dev_f * leap * (found - reached), found / 2), found
                step = found - rate
                share = share / 2 if step * move < -0.5 * move * move else min(1.1 * share, 1.0)
                rate, move = rate + share * step, step
            out.converged[d] = is_full or apart <= AGREEMENT
            figures, for_crew = out.stations[d], out.waiting[d]
            out.throughput[d] = conclude(work, found, batch.limit[d], figures, for_crew)
            figures[gaps].parts_in_buffer = 0.0
            figures[gaps].starving_next = sweep + 1  # DEV

    return solve
