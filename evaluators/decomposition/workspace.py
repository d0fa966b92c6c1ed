"""The arrays in which one design is solved. Each design writes them before it reads them."""

from typing import NamedTuple

import numpy as np

from evaluators.decomposition.batch import GAP, PLACE, STOP, Batch, Records

UPSTREAM, DOWNSTREAM = range(2)
KINDS = 5  # of loss through a link
UNLIMITED = 1e8  # the slots that stand for an unlimited buffer

STATION = np.dtype(
    [
        # Of the design
        ("at", PLACE),
        ("slots", "f8"),  # after it
        ("spares", "i8"),
        ("shared", "i8"),  # the spares of its pool
        ("switch_time", "f8"),
        ("setup", "f8"),  # a machine's changeovers, for one good part of the line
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
        ("place", "f8"),  # the parts that fit between it and the end of the line
        # Written by `transfers`: seconds per part for which it waits even if nothing ever stops
        ("filling", "f8"),
        ("emptying", "f8"),
        # Written by `outages`
        ("load", "f8"),  # throughput over what it can make by itself
        ("work_ratio", "f8"),  # seconds down per second of processing
        ("clock_ratio", "f8"),  # seconds down per second of all other time
        ("flat_out", "f8"),  # its seconds per part when every station runs at full load
        # Written by `balancing`
        ("waits", "f8"),  # the seconds per part that it loses through all its links
        ("gain", "f8"),  # what its feeders' links would gain if the waits changed by nothing,
        ("response", "f8"),  # and for each second by which they change
        # Written by `discrete_parts`
        ("time", "f8"),  # the takt with its own stops
        ("takt", "f8"),  # the cycle time over the machines, with all that is part of every cycle
        ("beat", "f8"),  # the takt for one of its own cycles
        ("takt_cv", "f8"),
        ("noise", "f8"),  # the seconds of the takt that stand for its variation, as stops
        ("noise_length", "f8"),
        ("idle", "f8"),  # machines that could stand in for one that stops
        ("width", "f8"),  # the square root of the machines, less 1
        ("evenness", "f8"),  # of the repairs of the whole line
        ("unrest", "f8"),  # the disturbances per part that bunch its parts
    ]
)
# The times for which a working place has no sound machine, for one of the machine's stops.
OUTAGE = np.dtype(
    [
        ("stop", STOP),
        ("people", "i8"),  # of its crew
        # Written by `crews`
        ("demand", "f8"),  # hands-on time, over a machine's time away from the crew
        ("between", "f8"),  # a machine's time from one call of that crew to the next
        ("queued", "f8"),  # the wait for the crew, at each stop
        ("wait", "f8"),  # the part of that wait which the machine would not have lost anyway
        # Written by `outages`: as in `STOP`, but with that wait, and after spares have cut it short
        ("down_ratio", "f8"),
        ("length", "f8"),
        ("variance", "f8"),  # that its part of the cycle adds to each
        ("spread", "f8"),  # likewise, of a smooth distribution that would cost as much
        # Written by `discrete_parts`: what the station loses to it as it runs in the line
        ("loss", "f8"),  # seconds per part
        ("loss_length", "f8"),
    ],
    align=True,
)
# What a station loses through one gap. The first kinds are standstills, and the others time lost
# by running at a neighbour's speed, whose length is 0.
LINK = np.dtype(
    [
        ("lost", "f8", KINDS),  # seconds per part
        ("lengths", "f8", KINDS),
        ("total", "f8"),
        # Written by `balancing`, of the block in which this station stands for its side
        ("others", "f8"),  # the seconds per part of that side, when the block was solved
        ("spread", "f8"),  # the share of the block's variation that a second more of them adds
        ("follows", "f8"),  # what the block's time per part gains from such a second
        ("step", "f8"),
        # Written by `acceleration`, at the end of the last round
        ("reached", "f8", KINDS),  # `lost` before the leap
        ("start", "f8"),  # `total` after it
        ("change", "f8"),  # of `total` in that round
    ]
)
BLOCK = np.dtype(
    [
        ("gap", GAP),
        ("size", "f8"),
        ("level", "f8"),
        ("gain", "f8"),  # as for a station
        ("response", "f8"),
    ]
)


class Workspace(NamedTuple):
    stations: Records  # of `STATION`
    outages: Records  # stations x stops of `OUTAGE`
    links: Records  # of `LINK`
    blocks: Records  # of `BLOCK`, each after those that feed its station

    @classmethod
    def of(cls, batch: Batch) -> "Workspace":
        _, stops, gaps, places, _ = batch.catalogue
        stations, blocks = np.zeros(len(places), STATION), np.zeros(len(gaps), BLOCK)
        stations["at"], blocks["gap"] = places, gaps
        outages = np.zeros((len(places), stops.shape[1]), OUTAGE)
        return cls(stations, outages, np.zeros(2 * len(gaps), LINK), blocks)
