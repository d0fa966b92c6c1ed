"""How parts move: the calendar, the queues of waiting machines, and blocking after service."""

import numpy as np

from evaluators.jit.compilation import inlined
from evaluators.simulation.sampling import FIXED, draw
from evaluators.simulation.state import EMPTY, FINISHED, OPERATION, WORKING, LineState

_ONE = np.uint64(1)


@inlined
def set_timer(state: LineState, timer: int, time: float) -> None:
    """Set a timer, and replay its matches up the tournament tree.

    Times that are not negative sort as their bits do. With the timer's number in the lowest bits,
    a match is one integer minimum, with no branch to mispredict.
    """
    timers = len(state.due)
    state.due[np.uint64(timer)] = time
    key = (np.float64(time).view(np.int64) & -timers) | timer
    node = np.uint64(timers + timer)
    state.calendar[node] = key
    while node > _ONE:
        key = min(key, state.calendar[node ^ _ONE])
        node >>= _ONE
        state.calendar[node] = key


@inlined
def next_timer(state: LineState) -> int:
    return state.calendar[1] & (len(state.due) - 1)


@inlined
def count_time(state: LineState, at: int, now: float) -> None:
    """Credit the time since the last change to the state that the place is about to leave."""
    place = state.places[at]
    column = place.phase + (3 if place.down else 0)
    state.stations[place.station].seconds[column] += now - place.counted_until
    place.counted_until = now


@inlined
def work_on(state: LineState, at: int, now: float) -> None:
    """Process until the part is finished or the machine wears out, whichever comes first."""
    place = state.places[at]
    wear = place.wear[OPERATION]
    stretch = min(place.work, wear.life)
    place.work -= stretch
    wear.life -= stretch
    set_timer(state, at, now + stretch)


@inlined
def leave_queue(state: LineState, at: int) -> None:
    place = state.places[at]
    state.places[place.before].behind = place.behind
    state.places[place.behind].before = place.before


@inlined
def _wait(state: LineState, at: int, head: int) -> None:
    """Join a queue in the order of waiting. A machine back from repair keeps its turn."""
    place, before = state.places[at], state.places[head].before
    while state.places[before].waiting_since > place.waiting_since:
        before = state.places[before].before
    place.before, place.behind = before, state.places[before].behind
    state.places[before].behind = state.places[place.behind].before = at
    if state.due[at] < np.inf:
        set_timer(state, at, np.inf)


@inlined
def _start_part(state: LineState, at: int, now: float) -> None:
    place = state.places[at]
    count_time(state, at, now)
    cycle = state.stations[place.station].cycle
    place.phase = WORKING
    place.work = cycle.scale if cycle.family == FIXED else draw(place, cycle)
    work_on(state, at, now)


@inlined
def _change_level(state: LineState, gap: int, change: float, now: float) -> None:
    station = state.stations[gap]
    station.part_seconds += station.level * (now - station.level_since)
    station.level_since = now
    station.level += change


@inlined
def _pass_on(state: LineState, gap: int, now: float) -> bool:
    """Put a part on a starved machine, into the buffer or out of the line, if there is room."""
    if gap == len(state.stations) - 1:
        return True
    head = state.stations[gap + 1].starved
    starved = state.places[head].behind
    if starved != head:
        leave_queue(state, starved)
        _start_part(state, starved, now)
    elif state.stations[gap].level < state.stations[gap].capacity:
        _change_level(state, gap, 1.0, now)
    else:
        return False
    return True


@inlined
def _take_next(state: LineState, at: int, now: float) -> None:
    """Load an empty machine. That may free a blocked one upstream, which then loads in turn."""
    while True:
        station, freed = state.places[at].station, at
        if station > 0:
            head = state.stations[station - 1].blocked
            if state.places[head].behind != head:
                freed = state.places[head].behind
            elif state.stations[station - 1].level > 0:
                _change_level(state, station - 1, -1.0, now)
            else:
                _wait(state, at, state.stations[station].starved)
                return
        _start_part(state, at, now)
        if freed == at:
            return
        at = freed
        leave_queue(state, at)
        count_time(state, at, now)
        state.places[at].phase, state.places[at].waiting_since = EMPTY, now


@inlined
def move_parts(state: LineState, at: int, now: float) -> None:
    """Let a machine that is up and not processing release its part and take the next."""
    place = state.places[at]
    if place.phase == FINISHED:
        if not _pass_on(state, place.station, now):
            _wait(state, at, state.stations[place.station].blocked)
            return
        place.phase, place.waiting_since = EMPTY, now
    _take_next(state, at, now)
