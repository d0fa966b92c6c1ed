"""The state of a simulated line, as arrays of records, and how it is laid out from a `Line`."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluators.model.line import Line
from evaluators.simulation.sampling import SAMPLER, sampler_of

# What a working place does with its part, whether its machine is up or down.
WORKING, EMPTY, FINISHED = range(3)
# The two kinds of failure. Each has a timer at every place, after that of the work in hand.
OPERATION, TIME = range(2)
_SAMPLED = ("up_sampler", "repair_sampler")
NOBODY = -1
NEVER = np.iinfo(np.int64).max

_WEAR = np.dtype(
    [
        ("stream", "u8"),  # stays with the place; the rest moves with the machine
        ("life", "f8"),  # up time left; for TIME, as of when its timer was last set or stopped
        ("sampler", "i8"),  # from which `life` was drawn
    ],
    align=True,
)
# A working place, a bay that holds a spare, or the head of a queue.
PLACE = np.dtype(
    [
        ("station", "u4"),
        ("phase", "u4"),
        ("before", "u4"),  # the neighbours in a queue
        ("behind", "u4"),
        ("down", "i8"),  # a bit for each kind of failure under repair
        ("partner", "i8"),  # the other side of a swap under way
        ("work", "f8"),  # processing that is left when the timer rings
        ("counted_until", "f8"),
        ("waiting_since", "f8"),
        ("down_since", "f8"),
        ("stream", "u8"),  # of cycle times
        ("wear", _WEAR, 2),
    ],
    align=True,
)
STATION = np.dtype(
    [
        ("cycle", SAMPLER),
        ("starved", "u4"),  # the heads of the queues of machines that are up and waiting
        ("blocked", "u4"),
        ("capacity", "f8"),  # of the buffer after the station
        ("level", "f8"),
        ("level_since", "f8"),
        ("part_seconds", "f8"),
        ("finished", "i8"),
        ("seconds", "f8", 6),  # by phase while up, then by phase while down
        ("failures", "i8", 2),
        ("up_sampler", "i8", 2),
        ("repair_sampler", "i8", 2),
        ("switch_time", "f8"),
        ("places", "i8", 2),  # ranges, from and up to
        ("own_bays", "i8", 2),
        ("shared_bays", "i8", 2),
    ],
    align=True,
)


class LineState(NamedTuple):
    """`places` holds the working places station by station, then the bays, then the heads."""

    stations: NDArray[Any]
    places: NDArray[Any]
    samplers: NDArray[Any]
    due: NDArray[np.float64]  # when each timer rings
    calendar: NDArray[np.int64]  # a tournament tree over `due`
    working: int  # places
    machines: int  # places and bays


def lay_out(line: Line) -> LineState:
    """An empty line with no timer set."""
    stations = np.zeros(len(line.stations), STATION)
    stations["cycle"] = [sampler_of(s.distribution("cycle_time")) for s in line.stations]
    stations["capacity"] = [s.buffer for s in line.stations]
    stations["switch_time"] = [s.switch_time for s in line.stations]
    samplers = _number_samplers(line, stations)
    working, machines = _number_places(line, stations)
    heads = machines + np.arange(2 * len(stations))
    stations["starved"], stations["blocked"] = heads[::2], heads[1::2]

    places = np.zeros(machines + len(heads), PLACE)
    widths = [s.machines for s in line.stations]
    places["station"][:working] = np.repeat(np.arange(len(stations)), widths)
    places["phase"], places["partner"] = EMPTY, NOBODY
    places["wear"]["sampler"] = NOBODY
    places["before"] = places["behind"] = np.arange(len(places))
    places["waiting_since"][heads] = -np.inf
    timers = 1 << (3 * machines - 1).bit_length()
    due, calendar = np.full(timers, np.inf), np.full(2 * timers, NEVER)
    return LineState(stations, places, samplers, due, calendar, working, machines)


def _number_samplers(line: Line, stations: NDArray[Any]) -> NDArray[Any]:
    """Equal samplers get one number, so that a shared spare keeps its age among like stations."""
    numbers: dict[tuple[int, float, float, float], int] = {}
    for at, station in enumerate(line.stations):
        stops: dict[str, Any] = {stop.clock: (stop.up, stop.repair) for stop in station.stops}
        for kind, clock in ((OPERATION, "operation"), (TIME, "time")):
            for field, time in zip(_SAMPLED, stops.get(clock, (None, None)), strict=True):
                stations[field][at, kind] = numbers.setdefault(sampler_of(time), len(numbers))
    return np.array(list(numbers), SAMPLER)


def _number_places(line: Line, stations: NDArray[Any]) -> tuple[int, int]:
    """Give each station its ranges. Returns the count of working places, and that with bays."""
    pools = dict(line.shared_spares)
    counts = [*(s.machines for s in line.stations), *(s.spares for s in line.stations)]
    ends = np.cumsum([0, *counts, *pools.values()])
    ranges, size = np.column_stack([ends[:-1], ends[1:]]), len(stations)
    shared: dict[str | None, Any] = dict(zip(pools, ranges[2 * size :], strict=True))
    stations["places"], stations["own_bays"] = ranges[:size], ranges[size : 2 * size]
    stations["shared_bays"] = [shared.get(s.machine_type, (0, 0)) for s in line.stations]
    return int(ends[size]), int(ends[-1])
