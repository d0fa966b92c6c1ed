"""How parts move: the calendar, the queues of waiting machines, and blocking after service."""

import numpy as np

from evaluators.jit.compilation import inlined
from evaluators.simulation.sampling import FIXED, draw
from evaluators.simulation.state import EMPTY, FINISHED, OPERATION, WORKING, Floor

_ONE = np.uint64(1)


@inlined
def set_timer(floor: Floor, timer: int, time: float) -> None:
    """Set a timer, and replay its matches up the tournament tree.

    Times that are not negative sort as their bits do. With the timer's number in the lowest bits,
    a match is one integer minimum, with no branch to mispredict.
    """
    timers = len(floor.due)
    floor.due[np.uint64(timer)] = time
    key = (np.float64(time).view(np.int64) & -timers) | timer
    node = np.uint64(timers + timer)
    floor.calendar[node] = key
    while node > _ONE:
        key = min(key, floor.calendar[node ^ _ONE])
        node >>= _ONE
        floor.calendar[node] = key


@inlined
def next_timer(floor: Floor) -> int:
    return floor.calendar[1] & (len(floor.due) - 1)


@inlined
def count_time(floor: Floor, at: int, now: float) -> None:
    """Credit the time since the last change to the state that the place is about to leave."""
    place = floor.places[at]
    state = place.phase + (3 if place.down else 0)
    floor.stations[place.station].seconds[state] += now - place.counted_until
    place.counted_until = now


@inlined
def work_on(floor: Floor, at: int, now: float) -> None:
    """Process until the part is finished or the machine wears out, whichever comes first."""
    place = floor.places[at]
    wear = place.wear[OPERATION]
    stretch = min(place.work, wear.life)
    place.work -= stretch
    wear.life -= stretch
    set_timer(floor, at, now + stretch)


@inlined
def leave_queue(floor: Floor, at: int) -> None:
    place = floor.places[at]
    floor.places[place.before].behind = place.behind
    floor.places[place.behind].before = place.before


@inlined
def _wait(floor: Floor, at: int, head: int) -> None:
    """Join a queue in the order of waiting. A machine back from repair keeps its turn."""
    place, before = floor.places[at], floor.places[head].before
    while floor.places[before].waiting_since > place.waiting_since:
        before = floor.places[before].before
    place.before, place.behind = before, floor.places[before].behind
    floor.places[before].behind = floor.places[place.behind].before = at
    if floor.due[at] < np.inf:
        set_timer(floor, at, np.inf)


@inlined
def _start_part(floor: Floor, at: int, now: float) -> None:
    place = floor.places[at]
    count_time(floor, at, now)
    cycle = floor.stations[place.station].cycle
    place.phase = WORKING
    place.work = cycle.scale if cycle.family == FIXED else draw(place, cycle)
    work_on(floor, at, now)


@inlined
def _change_level(floor: Floor, gap: int, change: float, now: float) -> None:
    station = floor.stations[gap]
    station.part_seconds += station.level * (now - station.level_since)
    station.level_since = now
    station.level += change


@inlined
def _pass_on(floor: Floor, gap: int, now: float) -> bool:
    """Put a part on a starved machine, into the buffer or out of the line, if there is room."""
    if gap == len(floor.stations) - 1:
        return True
    head = floor.stations[gap + 1].starved
    starved = floor.places[head].behind
    if starved != head:
        leave_queue(floor, starved)
        _start_part(floor, starved, now)
    elif floor.stations[gap].level < floor.stations[gap].capacity:
        _change_level(floor, gap, 1.0, now)
    else:
        return False
    return True


@inlined
def _take_next(floor: Floor, at: int, now: float) -> None:
    """Load an empty machine. That may free a blocked one upstream, which then loads in turn."""
    while True:
        station, freed = floor.places[at].station, at
        if station > 0:
            head = floor.stations[station - 1].blocked
            if floor.places[head].behind != head:
                freed = floor.places[head].behind
            elif floor.stations[station - 1].level > 0:
                _change_level(floor, station - 1, -1.0, now)
            else:
                _wait(floor, at, floor.stations[station].starved)
                return
        _start_part(floor, at, now)
        if freed == at:
            return
        at = freed
        leave_queue(floor, at)
        count_time(floor, at, now)
        floor.places[at].phase, floor.places[at].waiting_since = EMPTY, now


@inlined
def move_parts(floor: Floor, at: int, now: float) -> None:
    """Let a machine that is up and not processing release its part and take the next."""
    place = floor.places[at]
    if place.phase == FINISHED:
        if not _pass_on(floor, place.station, now):
            _wait(floor, at, floor.stations[place.station].blocked)
            return
        place.phase, place.waiting_since = EMPTY, now
    _take_next(floor, at, now)
