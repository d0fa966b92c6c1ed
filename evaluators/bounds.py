"""What no design can exceed, whatever its buffers. Rates are in parts per second."""

import numpy as np

from evaluators.decomposition import fitted
from evaluators.decomposition.batch import PLACE, Batch, batch_of, catalogue_of, crews_limit
from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.outages import run_at, take_up
from evaluators.decomposition.workspace import Workspace
from evaluators.flows.changeovers import setup_times
from evaluators.jit.bare import bare
from evaluators.jit.compilation import lean_kernel
from evaluators.model.designs import Designs, Floats


def rated_capacity(designs: Designs) -> Floats:
    """What each design would make if nothing ever stopped."""
    return (designs.machines * designs.field("parts_per_cycle") / designs.field("cycle_time")).min(
        axis=1
    )


def ceiling(designs: Designs) -> Floats:
    """The bound on each design's throughput: its slowest station alone, or its busiest crew."""
    return np.minimum(standalone_rates(designs).min(axis=1), crews_limit(designs))


def slowest_station(design: Designs) -> str:
    """The station that sets the ceiling of a single design."""
    return design.line.names[standalone_rates(design)[0].argmin()]


def standalone_rates(designs: Designs) -> Floats:
    """What each station makes when it is never starved or blocked, as designs x stations.

    It counts only the parts that would reach the end of the line. A station by itself has its
    crews and the shared spares of its type to itself. Without those, the rate is exact for
    exponential times. Of the changeovers, it counts those that cannot be avoided.
    """
    times = good_part_times(designs, batch_of(designs, catalogue_of(designs)))
    if designs.line.batches:
        times += setup_times(designs) / designs.machines
    return 1 / times


def good_part_times(designs: Designs, batch: Batch) -> Floats:
    """Each station's seconds for one good part of the line, by itself and with no changeovers."""
    # Each station of each design is taken as a line of its own.
    shape = {"gaps": batch.catalogue.gaps[:0], "places": np.array([(-1, -1, 0, 0)], PLACE)}
    alone = batch._replace(
        catalogue=batch.catalogue._replace(**shape),
        choice=batch.choice.reshape(-1, 1),
        machines=batch.machines.reshape(-1, 1),
        spares=batch.spares.reshape(-1, 1),
        shared_spares=batch.shared_spares.repeat(batch.choice.shape[1], axis=0),
        crew_size=batch.crew_size.repeat(batch.choice.shape[1], axis=0),
    )
    times = np.empty(designs.choice.size)
    _fill(fitted.FAST.record(), alone, Workspace.of(alone), times)
    table = times.reshape(designs.choice.shape)
    table[:, :-1] *= designs.intake()[:, list(designs.line.successors)]
    return table


@lean_kernel
def _fill(c: Corrections, alone: Batch, arrays: Workspace, times: Floats) -> None:
    """Equation (D3) for lines of one station."""
    work = bare(arrays)
    for d in range(len(times)):
        take_up(alone, d, work)
        run_at(c, 0.0, work.stations, work.outages, alone.catalogue.is_plant)
        times[d] = work.stations[0].flat_out
