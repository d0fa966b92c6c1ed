"""The event loop of one replication."""

from typing import Any

from evaluators.jit.compilation import lean_kernel
from evaluators.simulation.failures import handle_incident, switch_on
from evaluators.simulation.flow import count_time, move_parts, next_timer, set_timer, work_on
from evaluators.simulation.sampling import substream
from evaluators.simulation.state import FINISHED, NOBODY, WORKING, LineState


@lean_kernel
def start_up(state: LineState, key: Any) -> None:
    """Give each working place its streams, which depend only on its station and its number."""
    for at in range(state.working):
        place = state.places[at]
        number = at - state.stations[place.station].places[0]
        own = substream(substream(key, int(place.station)), number)
        place.stream = own
        for kind in range(2):
            place.wear[kind].stream = substream(own, kind)
        switch_on(state, at, 0.0)
        set_timer(state, at, 0.0)


@lean_kernel
def run_events(state: LineState, now: float, parts: int, events: int) -> tuple[float, int]:
    """Go on until the line has finished `parts`, for at most `events`. Gives clock and events."""
    last = state.stations[len(state.stations) - 1]
    for event in range(events):
        if last.finished >= parts:
            return now, event
        at = next_timer(state)
        now = state.due[at]
        if at >= state.working or state.places[at].down or state.places[at].work > 0:
            at = handle_incident(state, at, now)
            if at == NOBODY:
                continue
            if state.places[at].phase == WORKING:
                work_on(state, at, now)
                continue
        elif state.places[at].phase == WORKING:  # else it is the first call to an empty machine
            place = state.places[at]
            count_time(state, at, now)
            place.phase, place.waiting_since = FINISHED, now
            state.stations[place.station].finished += 1
        move_parts(state, at, now)
    return now, events
