"""The machines of a catalogue, as the array that the analytic kernels read."""

import numpy as np

from evaluators.jit.compilation import inlined
from evaluators.model.designs import Designs, Floats
from evaluators.model.line import Station

# The columns of `parameters`. A failure rate of 0 means that the machine never fails that way.
CYCLE, CYCLE_CV, FAILURE, MTTR, MTTR_CV, TIME_FAILURE, TIME_MTTR, TIME_MTTR_CV, SWITCH, POOL = (
    range(10)
)


def parameters(designs: Designs) -> Floats:
    """One row for each entry of the catalogue."""
    return np.array(
        [
            (
                s.cycle_time,
                s.cycle_cv,
                1 / (s.mtbf or np.inf),
                *_repair(s, "mttr"),
                1 / (s.time_mtbf or np.inf),
                *_repair(s, "time_mttr"),
                s.switch_time,
                pool,
            )
            for s, pool in zip(designs.catalogue, designs.pool_of_catalogue(), strict=True)
        ]
    )


def _repair(station: Station, time: str) -> tuple[float, float]:
    law = station.distribution(time)
    return (station.cycle_time, 1.0) if law is None else (law.mean, law.cv)


@inlined
def operation_odds(machine: Floats) -> float:
    """Time down from operation alone, for each second of work.

    A repair goes on while the machine is also down from time, and that part of it costs nothing.
    """
    time_rate = machine[TIME_FAILURE]
    both = time_rate / (time_rate + 1 / machine[TIME_MTTR] + 1 / machine[MTTR])
    return machine[FAILURE] * machine[MTTR] * (1 - both)
