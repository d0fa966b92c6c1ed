"""The event loop of one replication."""

from typing import Any

from evaluators.jit.compilation import lean_kernel
from evaluators.simulation.calendar import next_timer, set_timer
from evaluators.simulation.failures import handle_incident, shift_phases, switch_on
from evaluators.simulation.flow import end_cycle, move_parts, work_on
from evaluators.simulation.sampling import substream
from evaluators.simulation.state import NOBODY, WORKING, LineState

_QUALITY = -2  # the number of a place's stream for scrap and rework


@lean_kernel
def start_up(state: LineState, key: Any) -> None:
    """Give each working place its streams, which depend only on its station and its number."""
    for at in range(state.working):
        place = state.places[at]
        number = at - state.stations[place.station].places[0]
        own = substream(substream(key, state.stations[place.station].number), number)
        place.stream, place.quality.stream = own, substream(own, _QUALITY)
        for column in range(state.wear.shape[1]):
            stop = state.stops[place.station, column]
            state.wear[at, column].stream = substream(own, stop.number)
        switch_on(state, at, state.wear.shape[1], 0.0)
        set_timer(state, at, 0.0)


@lean_kernel
def shift_all_phases(state: LineState, now: float) -> None:
    for at in range(state.working):
        shift_phases(state, at, now)


@lean_kernel
def run_events(
    state: LineState, now: float, parts: int, until: float, events: int
) -> tuple[float, int]:
    """Go on until the line has made `parts` or the clock is at `until`, for at most `events`.

    Gives the clock and the events.
    """
    last = state.stations[len(state.stations) - 1]
    for event in range(events):
        if last.good >= parts:
            return now, event
        at = next_timer(state)
        if state.due[at] > until:
            return until, event
        now = state.due[at]
        if at >= state.working or state.places[at].down or state.places[at].work > 0:
            at = handle_incident(state, at, now)
            if at == NOBODY:
                continue
            if state.places[at].phase == WORKING:
                work_on(state, at, now)
                continue
        # A machine that is not working gets its first call.
        elif state.places[at].phase == WORKING and not end_cycle(state, at, now):
            continue
        move_parts(state, at, now)
    return now, events
