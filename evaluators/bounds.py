"""A station by itself, never starved or blocked: what its failures and spares leave of it."""

import math

import numpy as np

from evaluators.decomposition.batch import parameters
from evaluators.decomposition.outages import PLACE_COLUMNS, describe_places, time_per_part
from evaluators.jit.compilation import kernel
from evaluators.model.designs import Designs, Floats, Integers


def standalone_rates(designs: Designs) -> Floats:
    """Parts a second that each station makes by itself, as designs x stations.

    A line never makes more than its slowest station, whatever its buffers. A station by itself has
    the shared spares of its type to itself. Without spares the rate is exact for exponential times.
    """
    rates = np.empty(designs.machines.shape)
    table, shared = parameters(designs), designs.shared_spares
    _fill(table, designs.choice, designs.machines, designs.spares, shared, rates)
    return rates


@kernel
def _fill(
    table: Floats,
    choice: Integers,
    machines: Integers,
    spares: Integers,
    shared: Integers,
    rates: Floats,
) -> None:
    place = np.empty((1, PLACE_COLUMNS))
    for d in range(len(rates)):
        for i in range(rates.shape[1]):
            one = slice(i, i + 1)
            describe_places(
                table, choice[d][one], machines[d][one], spares[d][one], shared[d], math.inf, place
            )
            rates[d, i] = 1 / time_per_part(place[0])
