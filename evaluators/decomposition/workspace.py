"""The arrays in which one design is solved. Each design writes them before it reads them."""

from typing import NamedTuple

import numpy as np

from evaluators.decomposition.batch import Batch, Records
from evaluators.model.designs import Floats

UPSTREAM, DOWNSTREAM = range(2)
UNLIMITED = 1e8  # the slots that stand for an unlimited buffer

STATION = np.dtype(
    [
        # Of the design
        ("machines", "f8"),
        ("cycle_time", "f8"),  # a machine's processing, for one good part of the line
        ("cycle_cv", "f8"),
        ("rework", "f8"),
        ("pool", "i8"),
        ("lot", "f8"),  # parts per cycle
        ("cycles", "f8"),  # for one good part of the line
        ("outflow", "f8"),  # the parts that it passes on, for one good part of the line
        ("scrap", "f8"),  # the share of its parts
        ("transit_time", "f8"),
        ("in_transit", "f8"),  # the share of its slots that parts in transit take, at full speed
        ("room", "f8"),  # the typical slots next to it
        ("place", "f8"),  # the parts that fit between the first station and this one
        # Written by `transfers`: seconds per part for which it waits even if nothing ever stops
        ("filling", "f8"),
        ("emptying", "f8"),
        # Written by `outages`
        ("load", "f8"),  # throughput over what it can make by itself
        ("work_ratio", "f8"),  # seconds down per second of processing
        ("clock_ratio", "f8"),  # seconds down per second of all other time
        ("flat_out", "f8"),  # its seconds per part when every station runs at full load
        # Written by `discrete_parts`
        ("takt", "f8"),  # the cycle time over the machines, with all that is part of every cycle
        ("beat", "f8"),  # the takt for one of its own cycles
        ("takt_cv", "f8"),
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
        ("swappable", "?"),
        # Written by `crews`
        ("demand", "f8"),  # hands-on time, over a machine's time away from the crew
        ("between", "f8"),  # a machine's time from one call of that crew to the next
        ("queued", "f8"),  # the wait for the crew, at each stop
        ("wait", "f8"),  # the part of that wait which the machine would not have lost anyway
        # Written by `outages`: as in `STOP`, but with that wait, and after spares have cut it short
        ("down_ratio", "f8"),
        ("length", "f8"),
        ("regular", "f8"),
        ("in_cycle", "f8"),
        ("variance", "f8"),  # that its part of the cycle adds to each
        ("spread", "f8"),  # likewise, of a smooth distribution that would cost as much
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
