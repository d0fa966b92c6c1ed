"""How parts move: blocking after service, conveyors, several parts at once, scrap and rework."""

import numpy as np

from evaluators.jit.compilation import inlined, inner
from evaluators.simulation.calendar import (
    conveyor_timer,
    drop_first,
    join_queue,
    leave_queue,
    ring_slot,
    set_timer,
    stop_timer,
)
from evaluators.simulation.sampling import FIXED, draw, uniform
from evaluators.simulation.state import EMPTY, FINISHED, NOBODY, PARTS, WORKING, LineState


@inlined
def has_rules(state: LineState) -> bool:
    return state.flow_rules is not None


@inlined
def count_time(state: LineState, at: int, now: float) -> None:
    """Credit the time since the last change to the state that the place is about to leave."""
    place = state.places[at]
    station, seconds = state.stations[place.station], now - place.counted_until
    station.seconds[place.phase + (3 if place.down else 0)] += seconds
    if has_rules(state):  # else the phase tells what it holds
        station.held_seconds += place.held * seconds
    place.counted_until = now


@inlined
def work_on(state: LineState, at: int, now: float) -> None:
    """Process until the part is finished or the machine wears out, whichever comes first."""
    place = state.places[at]
    stretch = min(place.work, place.life)
    place.work -= stretch
    place.life -= stretch
    set_timer(state, at, now + stretch)


@inlined
def _start_cycle(state: LineState, at: int, now: float) -> None:
    place = state.places[at]
    cycle = state.stations[place.station].cycle
    place.phase = WORKING
    place.work = cycle.scale if cycle.family == FIXED else draw(place, cycle)
    work_on(state, at, now)


@inlined
def end_cycle(state: LineState, at: int, now: float) -> bool:
    """Judge each part that the machine holds. Returns False if the part is processed again."""
    place = state.places[at]
    station = state.stations[place.station]
    count_time(state, at, now)
    station.cycles += 1
    if has_rules(state) and station.defective > 0 and _needs_rework(state, at, now):
        return False
    station.good += place.held
    place.phase, place.waiting_since = FINISHED, now
    return True


@inner
def _needs_rework(state: LineState, at: int, now: float) -> bool:
    """Scrapped parts leave at once."""
    place = state.places[at]
    station = state.stations[place.station]
    for _ in range(station.lot):
        luck = uniform(place.quality)
        if luck < station.scrap:
            place.held -= 1
        elif luck < station.defective:
            _start_cycle(state, at, now)
            return True
    return False


@inlined
def _change_level(state: LineState, gap: int, change: float, now: float) -> None:
    station = state.stations[gap]
    station.part_seconds += station.level * (now - station.level_since)
    station.level_since = now
    station.level += change


@inlined
def _in_transit(state: LineState, gap: int, now: float) -> int:
    """The parts of a conveyor that have not reached its end. A warm-up may have emptied it."""
    ring, level = state.conveyors[gap], state.stations[gap].level
    while ring.length and (state.arrivals[ring_slot(ring, 0)] <= now or ring.length > level):
        drop_first(ring)
    return ring.length


@inlined
def _watch_conveyor(state: LineState, gap: int) -> None:
    """A machine waits at its end, so the next part's arrival is an event."""
    ring = state.conveyors[gap]
    if ring.length:
        set_timer(state, conveyor_timer(state, gap), state.arrivals[ring_slot(ring, 0)])


@inner
def _put_on_conveyor(state: LineState, gap: int, now: float) -> bool:
    station, ring = state.stations[gap], state.conveyors[gap]
    if station.level >= station.capacity:
        return False
    head = state.stations[gap + 1].starved
    awaited = state.places[head].behind != head
    if not awaited or ring.length == ring.size:  # else a part that arrives now must still ring
        _in_transit(state, gap, now)
    if ring.length < ring.size:
        state.arrivals[ring_slot(ring, ring.length)] = now + station.transit_time
        ring.length += 1
    _change_level(state, gap, 1.0, now)
    if awaited and state.due[conveyor_timer(state, gap)] == np.inf:
        _watch_conveyor(state, gap)
    return True


@inner
def part_arrives(state: LineState, gap: int) -> int:
    """A conveyor's timer rang. Returns the machine that is to try again, or NOBODY."""
    head = state.stations[gap + 1].starved
    at = state.places[head].behind
    if at == head:
        set_timer(state, conveyor_timer(state, gap), np.inf)
        return NOBODY
    leave_queue(state, at)  # the timer stays, and rings for the next in the queue
    return at


@inlined
def _pass_on(state: LineState, gap: int, now: float) -> bool:
    """Put a part on a starved machine, into the buffer or out of the line, if there is room."""
    if gap == len(state.stations) - 1:
        return True
    if has_rules(state) and state.stations[gap].transit_time > 0:
        return _put_on_conveyor(state, gap, now)
    taker = state.stations[gap + 1]
    starved = state.places[taker.starved].behind
    if starved != taker.starved:
        count_time(state, starved, now)
        state.places[starved].held += 1
        if not has_rules(state) or state.places[starved].held == taker.lot:
            leave_queue(state, starved)
            _start_cycle(state, starved, now)
    elif state.stations[gap].level < state.stations[gap].capacity:
        _change_level(state, gap, 1.0, now)
    else:
        return False
    return True


@inner
def _take_from_conveyor(state: LineState, gap: int, now: float) -> bool:
    """A blocked machine puts its part into the slot that comes free."""
    station = state.stations[gap]
    if _in_transit(state, gap, now) >= station.level:
        set_timer(state, conveyor_timer(state, gap), np.inf)
        _watch_conveyor(state, gap)
        return False
    _change_level(state, gap, -1.0, now)
    if state.places[station.blocked].behind != station.blocked:
        _put_on_conveyor(state, gap, now)
    return True


@inlined
def _emptied(state: LineState, at: int, now: float) -> None:
    place = state.places[at]
    station = state.stations[place.station]
    place.phase, place.waiting_since, place.next_to_load = EMPTY, now, NOBODY
    if has_rules(state) and station.counts_parts:
        for column in range(state.wear.shape[1]):
            if state.stops[place.station, column].clock == PARTS:
                state.wear[at, column].life -= station.lot


@inlined
def _count_ran_out(state: LineState, at: int, now: float) -> bool:
    """Let each stop begin whose count of parts has run out."""
    place, found = state.places[at], False
    for column in range(state.wear.shape[1]):
        if state.stops[place.station, column].clock == PARTS and state.wear[at, column].life <= 0:
            set_timer(state, stop_timer(state, at, column), now)
            found = True
    if found:
        place.before = place.behind = at  # it is in no queue
        set_timer(state, at, np.inf)
    return found


@inlined
def _load(state: LineState, at: int, last: int, now: float) -> int:
    """Take parts until the machine is full. Those that this empties are listed after `last`."""
    place = state.places[at]
    station, gap = state.stations[place.station], place.station - 1
    if has_rules(state) and station.counts_parts and _count_ran_out(state, at, now):
        return last
    lot, held = (station.lot, place.held) if has_rules(state) else (1, 0)
    for _ in range(lot - held if gap >= 0 else 0):
        feeder = state.stations[gap]
        giver = state.places[feeder.blocked].behind
        if has_rules(state) and feeder.transit_time > 0:
            taken = _take_from_conveyor(state, gap, now)
        else:
            taken = giver != feeder.blocked or feeder.level > 0
            if taken and giver == feeder.blocked:
                _change_level(state, gap, -1.0, now)
        if not taken:
            if has_rules(state) and place.held:  # machines are filled one after another
                place.waiting_since = -1.0
            join_queue(state, at, station.starved)
            return last
        place.held += 1
        if giver != feeder.blocked:
            count_time(state, giver, now)
            state.places[giver].held -= 1
            if not has_rules(state) or not state.places[giver].held:
                leave_queue(state, giver)
                _emptied(state, giver, now)
                state.places[last].next_to_load, last = giver, giver
    place.held = lot
    _start_cycle(state, at, now)
    return last


@inlined
def move_parts(state: LineState, at: int, now: float) -> None:
    """Let a machine that is up and not processing release its parts and take the next.

    Its time is counted up to now. Loading it may empty blocked machines upstream, which then load
    in turn.
    """
    place = state.places[at]
    if place.phase == FINISHED:
        for _ in range(place.held if has_rules(state) else 1):
            if not _pass_on(state, place.station, now):
                join_queue(state, at, state.stations[place.station].blocked)
                return
            place.held -= 1
        _emptied(state, at, now)
    place.next_to_load, last = NOBODY, at
    while at != NOBODY:
        last = _load(state, at, last, now)
        at = state.places[at].next_to_load
