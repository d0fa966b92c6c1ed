"""The sweeps over a line's blocks, which both analytic methods share.

A block is a buffer and its two stations, each of which stands for the whole line on its side.
Solving it tells what each of the two loses to the other, and that goes into the next block.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from evaluators.decomposition.acceleration import (
    FIRST_REACH,
    TRACK,
    begin_tracks,
    damping,
    extrapolate,
)
from evaluators.decomposition.batch import Batch, Records
from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.crews import crews_limit
from evaluators.decomposition.discrete_parts import describe_stations, storage
from evaluators.decomposition.outages import depends_on_load, run_at, run_flat_out
from evaluators.decomposition.transfers import set_transfer_waits
from evaluators.decomposition.waiting import conclude, start_from_bottleneck
from evaluators.decomposition.workspace import Workspace
from evaluators.jit.compilation import pasted
from evaluators.measures import Solution
from evaluators.model.designs import Floats

AGREEMENT = 1e-4  # a line has converged if its blocks' throughputs differ by no more than this
_SWEEPS_IF_FULL = 30  # once a crew's time sets the throughput, more would only share out its waits


class Sweeps(NamedTuple):
    """What the driver needs beside the method's own arrays."""

    work: Workspace
    losses: Floats  # `work.lost` as one row
    tracks: Records

    @classmethod
    def of(cls, batch: Batch, standstills: int, slowdowns: int) -> "Sweeps":
        work = Workspace.of(batch, standstills, slowdowns)
        return cls(work, work.lost.reshape(-1), np.empty(work.lost.size, TRACK))


def driver(
    begin: Callable[..., None],
    prepare: Callable[..., None],
    solve_gap: Callable[..., tuple[float, float]],
    tolerance: float,
    most_sweeps: int,
) -> Callable[..., None]:
    """The kernel that solves a batch with the three kernels of a method.

    Each of them takes the constants, the `Workspace` and the method's own arrays.
    `begin(..., rate)` is called once per design, and `prepare(...)` before each sweep.
    `solve_gap(..., gap, size, rate)` solves a block, writes what its stations lose to each other
    into the workspace, and gives its throughput and its mean level.
    """

    @pasted
    def solve(c: Corrections, batch: Batch, sweeps: Sweeps, own: Any, out: Solution) -> None:
        """Sweep there and back until (D1) holds at every station, for each design in turn."""
        work, gaps = sweeps.work, batch.buffers.shape[1]
        for d in range(len(batch.choice)):
            run_flat_out(c, batch, d, work)
            rate = found = low = high = start_from_bottleneck(work)
            begin_tracks(sweeps.losses, sweeps.tracks)
            share, move, may_leap, reach = 1.0, 0.0, False, FIRST_REACH
            is_full, most = False, crews_limit(batch, d, work)
            wears = depends_on_load(batch, d)
            for sweep in range(most_sweeps if gaps else 0):
                if wears:
                    run_at(c, rate, batch, d, work)
                if not batch.catalogue.is_plain and (wears or sweep == 0):
                    set_transfer_waits(c, work, batch.buffers[d])
                describe_stations(c, work, rate)
                if sweep == 0:
                    begin(c, work, own, rate)
                prepare(c, work, own)
                low = high = rate
                # A sweep ends at the first gap, so the next one need not begin there.
                for turn in range(1 if sweep > 0 and gaps > 1 else 0, 2 * gaps - 1):
                    gap = min(turn, 2 * gaps - 2 - turn)
                    slots = batch.buffers[d, gap]
                    size = storage(c, work, gap, slots, rate)
                    found, level = solve_gap(c, work, own, gap, size, rate)
                    out.stations[d, gap].parts_in_buffer = level / size
                    low, high = min(low, found), max(high, found)
                is_full = min(low, found) >= most
                if not high - low > tolerance * high or (is_full and sweep >= _SWEEPS_IF_FULL):
                    break
                share, move = damping(share, found - rate, move), found - rate
                rate += share * move
                may_leap, reach = extrapolate(sweeps.losses, sweeps.tracks, may_leap, reach)
            out.converged[d] = is_full or abs(found - rate) + high - low <= AGREEMENT * high
            out.throughput[d] = conclude(batch, d, work, found, out.stations[d], out.waiting[d])

    return solve
