"""What each station takes by itself."""

import numpy as np

from evaluators.decomposition import fitted
from evaluators.decomposition.batch import PLACE, Batch
from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.outages import run_at, take_up
from evaluators.decomposition.workspace import Workspace
from evaluators.jit.bare import bare
from evaluators.jit.compilation import lean_kernel
from evaluators.model.designs import Designs, Floats


def good_part_times(designs: Designs, batch: Batch) -> Floats:
    """Each station's seconds for one good part of the line, by itself and with no changeovers."""
    # Each station of each design is taken as a line of its own.
    gaps, places = batch.catalogue.gaps[:0], np.array([(-1, -1, 0, 0)], PLACE)
    alone = batch._replace(
        catalogue=batch.catalogue._replace(gaps=gaps, places=places),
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
