"""What no design can exceed, whatever its buffers. Rates are in parts per second."""

import numpy as np

from evaluators.decomposition.alone import good_part_times
from evaluators.decomposition.batch import batch_of, catalogue_of, crews_limit
from evaluators.flows.changeovers import setup_times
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
