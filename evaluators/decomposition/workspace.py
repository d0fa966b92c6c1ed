"""The arrays in which one design is solved. Each design writes them before it reads them."""

from typing import NamedTuple

import numpy as np

from evaluators.decomposition.batch import Batch, Records
from evaluators.model.designs import Floats

UPSTREAM, DOWNSTREAM = range(2)

STATION = np.dtype(
    [
        # Of the design
        ("machines", "f8"),
        ("cycle_time", "f8"),
        ("cycle_cv", "f8"),
        ("pool", "i8"),
        # Written by `outages`
        ("load", "f8"),  # throughput over what it can make by itself
        ("work_ratio", "f8"),  # seconds down per second of processing
        ("clock_ratio", "f8"),  # seconds down per second of all other time
        ("flat_out", "f8"),  # its seconds per part when every station runs at full load
        # Written by `discrete_parts`
        ("takt", "f8"),  # the cycle time over the machines
        ("noise", "f8"),  # the seconds of the takt that stand for its variation, as stops
        ("noise_length", "f8"),
        ("idle", "f8"),  # machines that could stand in for one that stops
        ("width", "f8"),  # the square root of the machines, less 1
        ("unrest", "f8"),  # the disturbances per part that bunch its parts
    ]
)
# The times for which a working place has no sound machine, for one of the machine's stops.
OUTAGE = np.dtype(
    [
        ("on_clock", "?"),
        # Written by `outages`: as in `STOP`, but after spares have cut them short
        ("down_ratio", "f8"),
        ("length", "f8"),
        # Written by `discrete_parts`: what the station loses to it as it runs in the line
        ("loss", "f8"),  # seconds per part
        ("loss_length", "f8"),
    ],
    align=True,
)


class Workspace(NamedTuple):
    """`lost[side, station]` holds the seconds per part that a station loses to one side.

    Its first columns are kinds of standstill, whose mean lengths are `lengths[side, station]`. The
    others are time lost by running at a neighbour's speed.
    """

    stations: Records  # of `STATION`
    outages: Records  # stations x stops of `OUTAGE`
    lost: Floats
    lengths: Floats

    @classmethod
    def of(cls, batch: Batch, standstills: int = 0, slowdowns: int = 0) -> "Workspace":
        count = batch.choice.shape[1]
        return cls(
            np.empty(count, STATION),
            np.empty((count, batch.catalogue.stops.shape[1]), OUTAGE),
            np.empty((2, count, standstills + slowdowns)),
            np.empty((2, count, standstills)),
        )
