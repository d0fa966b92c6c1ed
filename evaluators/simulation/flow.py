"""A machine's cycle, and how parts move in a plain chain, with blocking after service."""

import numpy as np

from evaluators.jit.compilation import inlined
from evaluators.simulation.calendar import join_queue, leave_queue, set_timer
from evaluators.simulation.sampling import FIXED, draw
from evaluators.simulation.state import EMPTY, FINISHED, NOBODY, PHASES, WORKING, LineState


@inlined
def count_time(state: LineState, at: int, now: float) -> None:
    """Credit the time since the last change to the state that the place is about to leave."""
    place = state.places[at]
    station, seconds = state.stations[place.station], now - place.counted_until
    station.seconds[place.phase + (PHASES if place.down else 0)] += seconds
    if state.flow_rules is not None:  # else the phase tells what it holds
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
def start_cycle(state: LineState, at: int, now: float) -> None:
    place = state.places[at]
    station = state.stations[place.station]
    place.phase, place.work = WORKING, station.cycle_time
    if station.cycle.family != FIXED:
        place.work = draw(place.cycles, station.cycle)
        station.excess_work += place.work - station.cycle_time
    if state.flow_rules is not None:
        place.work *= state.products[place.station, place.product].factor
    work_on(state, at, now)


@inlined
def change_level(state: LineState, gap: int, change: float, now: float) -> None:
    station = state.stations[gap]
    station.part_seconds += station.level * (now - station.level_since)
    station.level_since = now
    station.level += change


@inlined
def move_in_chain(state: LineState, at: int, now: float) -> None:
    """Let a machine that is up and has no work left release its part and take the next.

    Loading it may empty a blocked machine upstream, which then loads in turn.
    """
    place = state.places[at]
    number = place.station
    station = state.stations[number]
    count_time(state, at, now)
    if place.phase == WORKING:
        station.cycles += 1
        station.good += 1
        place.phase, place.waiting_since = FINISHED, now
    if place.phase == FINISHED:
        if station.next != NOBODY:
            head = state.stations[station.next].starved
            taker = state.places[head].behind
            if taker != head:
                count_time(state, taker, now)
                leave_queue(state, taker)
                start_cycle(state, taker, now)
            elif station.level < station.capacity:
                change_level(state, number, 1.0, now)
            else:
                join_queue(state, at, station.blocked)
                set_timer(state, at, np.inf)
                return
        place.phase, place.waiting_since = EMPTY, now
    while True:
        gap, giver = state.stations[state.places[at].station].feeder, NOBODY
        if gap != NOBODY:
            feeder = state.stations[gap]
            if state.places[feeder.blocked].behind != feeder.blocked:
                giver = state.places[feeder.blocked].behind
            elif feeder.level > 0:
                change_level(state, gap, -1.0, now)
            else:
                join_queue(state, at, state.stations[feeder.next].starved)
                if state.due[at] < np.inf:
                    set_timer(state, at, np.inf)
                return
        start_cycle(state, at, now)
        if giver == NOBODY:
            return
        at = giver
        count_time(state, at, now)
        leave_queue(state, at)
        state.places[at].phase, state.places[at].waiting_since = EMPTY, now
