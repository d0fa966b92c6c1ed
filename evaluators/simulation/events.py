"""The event loop of one replication."""

from typing import Any

from evaluators.jit.compilation import lean_kernel
from evaluators.simulation.failures import handle_incident, switch_on
from evaluators.simulation.flow import count_time, move_parts, next_timer, set_timer, work_on
from evaluators.simulation.sampling import substream
from evaluators.simulation.state import FINISHED, NOBODY, WORKING, Floor


@lean_kernel
def start_up(floor: Floor, key: Any) -> None:
    """Give each working place its streams, which depend only on its station and its number."""
    for at in range(floor.working):
        place = floor.places[at]
        number = at - floor.stations[place.station].places[0]
        own = substream(substream(key, int(place.station)), number)
        place.stream = own
        for kind in range(2):
            place.wear[kind].stream = substream(own, kind)
        switch_on(floor, at, 0.0)
        set_timer(floor, at, 0.0)


@lean_kernel
def run_events(floor: Floor, now: float, parts: int, events: int) -> tuple[float, int]:
    """Go on until the line has finished `parts`, for at most `events`. Gives clock and events."""
    last = floor.stations[len(floor.stations) - 1]
    for event in range(events):
        if last.finished >= parts:
            return now, event
        at = next_timer(floor)
        now = floor.due[at]
        if at >= floor.working or floor.places[at].down or floor.places[at].work > 0:
            at = handle_incident(floor, at, now)
            if at == NOBODY:
                continue
            if floor.places[at].phase == WORKING:
                work_on(floor, at, now)
                continue
        elif floor.places[at].phase == WORKING:  # else it is the first call to an empty machine
            place = floor.places[at]
            count_time(floor, at, now)
            place.phase, place.waiting_since = FINISHED, now
            floor.stations[place.station].finished += 1
        move_parts(floor, at, now)
    return now, events
