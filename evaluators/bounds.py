"""What no design can exceed, whatever its buffers. Rates are in parts per second."""

import numpy as np

from evaluators.decomposition.batch import Batch, batch_of, catalogue_of
from evaluators.decomposition.outages import run_flat_out
from evaluators.decomposition.workspace import Workspace
from evaluators.jit.compilation import lean_kernel
from evaluators.model.designs import Designs, Floats


def rated_capacity(designs: Designs) -> Floats:
    """What each design would make if nothing ever stopped."""
    return (designs.machines / designs.field("cycle_time")).min(axis=1)


def ceiling(designs: Designs) -> Floats:
    """The bound on each design's throughput: no line makes more than its slowest station alone."""
    return standalone_rates(designs).min(axis=1)


def slowest_station(design: Designs) -> str:
    """The station that sets the ceiling of a single design."""
    return design.line.names[standalone_rates(design)[0].argmin()]


def standalone_rates(designs: Designs) -> Floats:
    """What each station makes when it is never starved or blocked, as designs x stations.

    A station by itself has the shared spares of its type to itself. Without spares, the rate is
    exact for exponential times.
    """
    batch = batch_of(designs, catalogue_of(designs))
    # Each station of each design is taken as a line of its own.
    alone = batch._replace(
        choice=batch.choice.reshape(-1, 1),
        machines=batch.machines.reshape(-1, 1),
        spares=batch.spares.reshape(-1, 1),
        shared_spares=batch.shared_spares.repeat(batch.choice.shape[1], axis=0),
    )
    rates = np.empty(designs.choice.size)
    _fill(alone, Workspace.of(alone), rates)
    return rates.reshape(designs.choice.shape)


@lean_kernel
def _fill(alone: Batch, work: Workspace, rates: Floats) -> None:
    """Equation (D3) for lines of one station."""
    for d in range(len(rates)):
        run_flat_out(alone, d, work)
        rates[d] = 1 / work.stations[0].flat_out
