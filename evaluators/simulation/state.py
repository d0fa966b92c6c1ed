"""The state of a simulated line, as arrays of records."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluators.simulation.sampling import SAMPLER, STREAM

# What a working place does with its parts, whether its machine is up or down.
PHASES = 4
WORKING, EMPTY, FINISHED, CHANGING = range(PHASES)
# What a stop's up time is counted in.
OPERATION, TIME, PARTS = range(3)
# A station's first columns of stops are those of its first row. They move with a machine when it
# is swapped for a spare. The further ones stay with the working place.
SWAPPED = 2
SWAPPED_BITS = (1 << SWAPPED) - 1
NOBODY = -1

# What is added up over a batch. The records of stops and of stations begin with these.
STOP_TOTALS = np.dtype(
    [
        ("failures", "f8"),
        ("repair_seconds", "f8"),  # as drawn
        ("stopped_seconds", "f8"),  # of the working places
        ("waited", "f8"),  # for the crew
    ]
)
STATION_TOTALS = np.dtype(
    [
        ("cycles", "f8"),
        ("good", "f8"),
        ("counted_parts", "f8"),  # towards its stops
        ("excess_work", "f8"),  # of the cycle times drawn, over their mean
        ("seconds", "f8", 2 * PHASES),  # of its places: by phase while up, and then while down
        ("part_seconds", "f8"),  # in the buffer after it
        ("held_seconds", "f8"),  # of the parts on its machines
        ("waiting_for_pallet", "f8"),  # in seconds of a machine
        ("waiting_for_mate", "f8"),
        ("starving_next", "f8"),
    ]
)
# One way in which the machines of a station stop.
STOP = np.dtype(
    [
        *STOP_TOTALS.descr,
        ("clock", "i8"),
        ("number", "i8"),  # from which its streams are derived
        ("up_sampler", "i8"),
        ("repair_sampler", "i8"),
        ("crew", "i8"),
        ("stopped", "i8"),  # working places
        ("stopped_since", "f8"),
    ],
    align=True,
)
# One stop of one machine.
WEAR = np.dtype(
    [
        ("times", STREAM),  # stays with the place; the rest moves with the machine
        ("life", "f8"),  # up time left, as of when the place's counts or its timer were last set
        ("sampler", "i8"),  # from which `life` was drawn
        ("crew", "i8"),  # that the repair under way needs
    ],
    align=True,
)
# A working place, a bay that holds a spare, or the head of a queue.
PLACE = np.dtype(
    [
        ("station", "i8"),
        ("phase", "i8"),
        ("before", "i8"),  # the neighbours in a queue
        ("behind", "i8"),
        ("down", "i8"),  # a bit for each stop under way
        ("held", "i8"),  # parts
        ("work", "f8"),  # processing that is left when the timer rings
        ("life", "f8"),  # processing until the next operation-dependent stop, from then on
        ("counted_until", "f8"),
        ("waiting_since", "f8"),
        ("cycles", STREAM),
        ("product", "i8"),  # of the part that it holds, or held last
        ("changeover", "f8"),  # what was left of it when the machine stopped
        ("full_life", "f8"),  # `life`, when it was last taken from the stops
        ("down_since", "f8"),
        ("partner", "i8"),  # the other side of a swap under way
        ("quality", STREAM),
    ],
    align=True,
)
# A first-in, first-out list, as a stretch of a larger array.
RING = np.dtype([("start", "i8"), ("size", "i8"), ("first", "i8"), ("length", "i8")], align=True)
STATION = np.dtype(
    [
        *STATION_TOTALS.descr,
        ("cycle", SAMPLER),
        ("cycle_time", "f8"),
        ("starved", "i8"),  # the heads of the queues of machines that are up and waiting
        ("blocked", "i8"),
        ("next", "i8"),  # the station that it feeds
        ("feeder", "i8"),  # the first of those that feed it
        ("sibling", "i8"),  # the next that feeds the same station
        ("lot", "i8"),  # parts per cycle
        ("counts_parts", "?"),  # towards a stop
        ("capacity", "f8"),  # of the buffer after the station
        ("transit_time", "f8"),
        ("level", "f8"),
        ("level_since", "f8"),
        ("defective", "f8"),  # the probability of scrap or rework
        ("scrap", "f8"),
        ("switch_time", "f8"),
        ("number", "i8"),  # from which its streams are derived
        ("places", "i8", 2),  # ranges, from and up to
        ("own_bays", "i8", 2),
        ("shared_bays", "i8", 2),
        ("on_agenda", "?"),
        ("again", "?"),  # it is to go back on the agenda
        ("below", "i8"),  # on the agenda
        ("in_transit", RING),  # of `arrivals`
        ("runs", RING),  # of the products in its buffer
        ("recorded", "i8"),  # the parts of those runs
        ("last_product", "i8"),  # that went into its buffer
        ("changeover", "f8"),
        ("product", "i8"),  # that the first station is starting
        ("left_of_batch", "i8"),
        ("loop", "i8"),  # the first station of its pallet loop, which keeps the next three
        ("last_of_loop", "i8"),
        ("free_pallets", "i8"),
        ("return_places", "f8"),
        ("ends_loop", "?"),
        ("assembles", "?"),
        ("lacks_pallet", "?"),  # why its `idle` machines wait
        ("lacks_mate", "?"),
        ("is_missing", "?"),  # its part, at the assembly station that it feeds
        ("idle", "i8"),
        ("idle_since", "f8"),
        # Of a recursion on departure times.
        ("emptied", "i8"),  # the machine whose part left last
        ("departure", "f8"),  # of that part
        # Of a line that is simulated as a flow.
        ("in_flow_order", "i8"),  # the station that has this record's position in that order
        ("pace", "f8"),  # the speed of one machine
        ("parts_per_good", "f8"),  # that go through its buffer
        ("up", "f8"),  # machines
        ("top_speed", "f8"),
        ("fed", "f8"),  # the speed that its feeders allow
        ("speed", "f8"),
        ("drift", "f8"),  # of its buffer's level
        ("wear_per_part", "f8"),  # the processing that it takes of each machine that is up
        ("worn", "f8"),  # processing that is yet to be taken off their lives
        ("least_life", "f8"),
        ("first_to_wear", "i8"),
    ],
    align=True,
)
# One product at one station: its cycle time over the station's mean, and its batch.
PRODUCT = np.dtype([("factor", "f8"), ("batch", "i8")])
# Parts of one product that follow each other in a buffer.
RUN = np.dtype([("product", "i8"), ("parts", "i8")])
CREW = np.dtype([("free", "i8"), ("queue", RING)], align=True)
# A stop that waits for a crew.
CALL = np.dtype(
    [("timer", "i8"), ("station", "i8"), ("column", "i8"), ("since", "f8"), ("repair", "f8")],
    align=True,
)


class LineState(NamedTuple):
    """`places` holds the working places station by station, then the bays, then the heads.

    Each machine has a timer for its work. Then come the machines' timers for each column of stops,
    and then one timer for each conveyor.
    """

    stations: NDArray[Any]
    places: NDArray[Any]
    stops: NDArray[Any]  # stations x columns of `STOP`
    wear: NDArray[Any]  # machines x columns of `WEAR`
    samplers: NDArray[Any]
    crews: NDArray[Any]
    calls: NDArray[Any]  # the crews' queues
    arrivals: NDArray[np.float64]  # when the parts on conveyors reach the end
    products: NDArray[Any]  # stations x products of `PRODUCT`
    runs: NDArray[Any]
    due: NDArray[np.float64]  # when each timer rings
    calendar: NDArray[np.int64]  # a tournament tree over `due`
    working: int  # places
    machines: int  # places and bays, rounded up to a power of 2
    work_root: int  # the node of `calendar` above the timers of work
    # True, or None for a chain of one product whose parts move singly, at once and uncounted. That
    # is another type, so such a line gets kernels of its own, without the other rules.
    flow_rules: bool | None
