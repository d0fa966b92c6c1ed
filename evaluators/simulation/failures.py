"""Stops, their repair by crews, and swaps with cold spares."""

import numpy as np

from evaluators.jit.compilation import inlined, inner
from evaluators.simulation.calendar import drop_first, leave_queue, ring_slot, set_timer, stop_timer
from evaluators.simulation.flow import count_time, work_on
from evaluators.simulation.ledger import count_stopped
from evaluators.simulation.sampling import FIXED, draw, draw_remainder
from evaluators.simulation.state import (
    CHANGING,
    NOBODY,
    OPERATION,
    PARTS,
    SWAPPED,
    SWAPPED_BITS,
    TIME,
    WORKING,
    LineState,
)


@inner
def switch_on(state: LineState, at: int, columns: int, now: float) -> None:
    """Let a machine age in a working place, by that station's first `columns` stops."""
    for column in range(columns):
        wear, stop = state.wear[at, column], state.stops[state.places[at].station, column]
        if wear.sampler != stop.up_sampler:
            wear.sampler = stop.up_sampler
            wear.life = draw_remainder(wear.times, state.samplers[wear.sampler])
        if stop.clock == TIME:
            set_timer(state, stop_timer(state, at, column), now + wear.life)
    _set_life(state, at)


@inner
def shift_phases(state: LineState, at: int, now: float) -> None:
    """Put a working place at a new random point of each fixed count."""
    place = state.places[at]
    undone = max(state.due[at] - now, 0.0) if place.phase == WORKING and not place.down else 0.0
    if undone:
        place.work, place.life = place.work + undone, place.life + undone
    _charge_wear(state, at)
    for column in range(state.wear.shape[1]):
        wear, clock = state.wear[at, column], state.stops[place.station, column].clock
        sampler = state.samplers[wear.sampler]
        if sampler.family != FIXED or (clock == TIME and place.down & (1 << column)):
            continue
        # A stop that is due still begins, and the new point is what carries over.
        is_due = clock == PARTS and wear.life <= 0
        wear.life = draw_remainder(wear.times, sampler) - (sampler.scale if is_due else 0.0)
        if clock == TIME:
            set_timer(state, stop_timer(state, at, column), now + wear.life)
    _set_life(state, at)
    if undone:
        work_on(state, at, now)


@inlined
def _charge_wear(state: LineState, at: int) -> int:
    """Take the processing so far off each operation-dependent stop. Returns the first one due."""
    place, first, least = state.places[at], 0, np.inf
    worked = place.full_life - place.life if place.life < np.inf else 0.0
    for column in range(state.wear.shape[1]):
        if state.stops[place.station, column].clock == OPERATION:
            wear = state.wear[at, column]
            wear.life = max(wear.life - worked, 0.0)
            if wear.life < least:
                first, least = column, wear.life
    place.life = place.full_life = least
    return first


@inlined
def _set_life(state: LineState, at: int) -> None:
    """After a change to the lives of its stops."""
    state.places[at].full_life = state.places[at].life
    _charge_wear(state, at)


@inlined
def handle_incident(state: LineState, timer: int, now: float) -> int:
    """Any event but the end of a cycle. Returns the working place that can go on, or NOBODY."""
    at, column = timer, -1
    while at >= state.machines and column < state.wear.shape[1]:
        at, column = at - state.machines, column + 1
    if column == state.wear.shape[1]:  # a conveyor's
        return NOBODY
    if column < 0:
        if state.places[at].down:  # while a place is down, the timer of its work times the swap
            _swap(state, at, now)
            return NOBODY if state.places[at].down else at
        column = _charge_wear(state, at)
    if state.places[at].down & (1 << column):
        return _end_repair(state, at, column, now)
    _fail(state, at, column, now)
    return NOBODY


@inlined
def _fail(state: LineState, at: int, column: int, now: float) -> None:
    place, wear = state.places[at], state.wear[at, column]
    station, stop = state.stations[place.station], state.stops[place.station, column]
    if not place.down:
        _stop(state, at, now)
    if not place.down & SWAPPED_BITS:
        place.down_since = now
    place.down |= 1 << column
    repair = draw(wear.times, state.samplers[stop.repair_sampler])
    stop.failures, stop.repair_seconds = stop.failures + 1, stop.repair_seconds + repair
    count_stopped(stop, 1, now)
    # What a count of parts has overrun carries over.
    wear.life = min(wear.life, 0.0) + draw(wear.times, state.samplers[wear.sampler])
    if stop.clock == OPERATION:
        _set_life(state, at)
    wear.crew, timer = stop.crew, stop_timer(state, at, column)
    if stop.crew != NOBODY:
        crew = state.crews[stop.crew]
        if crew.free:
            crew.free -= 1
        else:
            call = state.calls[ring_slot(crew.queue, crew.queue.length)]
            call.timer, call.since, call.repair = timer, now, repair
            call.station, call.column = place.station, column
            crew.queue.length += 1
            repair = np.inf
    set_timer(state, timer, now + repair)
    if column < SWAPPED:
        for bays in (station.own_bays, station.shared_bays):
            for bay in range(bays[0], bays[1]):
                spare = state.places[bay]
                if place.partner == NOBODY and spare.partner == NOBODY and not spare.down:
                    _begin_swap(state, at, bay, now)


@inlined
def _stop(state: LineState, at: int, now: float) -> None:
    place = state.places[at]
    count_time(state, at, now)
    if place.phase == WORKING:
        undone = max(state.due[at] - now, 0.0)
        place.work += undone
        place.life += undone
    elif place.phase == CHANGING:
        place.changeover = max(state.due[at] - now, 0.0)
    else:
        leave_queue(state, at)
    set_timer(state, at, np.inf)


@inlined
def _end_repair(state: LineState, at: int, column: int, now: float) -> int:
    place, wear, in_bay = state.places[at], state.wear[at, column], at >= state.working
    ageing = not in_bay and state.stops[place.station, column].clock == TIME
    set_timer(state, stop_timer(state, at, column), now + wear.life if ageing else np.inf)
    if wear.crew != NOBODY:
        _release_crew(state, wear.crew, now)
    if not in_bay:
        count_time(state, at, now)
        count_stopped(state.stops[place.station, column], -1, now)
    place.down &= ~(1 << column)
    free_bay = at if in_bay else place.partner
    if free_bay != NOBODY and not place.down & SWAPPED_BITS:
        place.partner = state.places[free_bay].partner = NOBODY
        if not in_bay:
            set_timer(state, at, np.inf)
        _offer_spare(state, free_bay, now)
    return NOBODY if in_bay or place.down else at


@inlined
def _release_crew(state: LineState, number: int, now: float) -> None:
    """The person goes on to the stop that has waited longest."""
    crew = state.crews[number]
    if not crew.queue.length:
        crew.free += 1
        return
    call = state.calls[ring_slot(crew.queue, 0)]
    drop_first(crew.queue)
    state.stops[call.station, call.column].waited += now - call.since
    set_timer(state, call.timer, now + call.repair)


@inner
def _offer_spare(state: LineState, bay: int, now: float) -> None:
    """Send a free spare to the place that has been down longest, among those that it serves."""
    chosen, since = NOBODY, np.inf
    for number in range(state.stations.shape[0]):
        station = state.stations[number]
        own, shared = station.own_bays, station.shared_bays
        if own[0] <= bay < own[1] or shared[0] <= bay < shared[1]:
            for at in range(station.places[0], station.places[1]):
                place = state.places[at]
                unserved = place.down & SWAPPED_BITS and place.partner == NOBODY
                if unserved and place.down_since < since:
                    chosen, since = at, place.down_since
    if chosen != NOBODY:
        _begin_swap(state, chosen, bay, now)


@inlined
def _begin_swap(state: LineState, at: int, bay: int, now: float) -> None:
    state.places[at].partner, state.places[bay].partner = bay, at
    set_timer(state, at, now + state.stations[state.places[at].station].switch_time)


@inner
def _swap(state: LineState, at: int, now: float) -> None:
    """The down machine goes to the spare's bay, where its repairs go on and it does not age."""
    place = state.places[at]
    bay = place.partner
    spare = state.places[bay]
    count_time(state, at, now)
    _charge_wear(state, at)
    for column in range(SWAPPED):
        out, into = state.wear[at, column], state.wear[bay, column]
        timer, in_bay = stop_timer(state, at, column), stop_timer(state, bay, column)
        if place.down & (1 << column):
            count_stopped(state.stops[place.station, column], -1, now)
            set_timer(state, in_bay, state.due[timer])
            if out.crew != NOBODY:
                queue = state.crews[out.crew].queue
                for position in range(queue.length):
                    call = state.calls[ring_slot(queue, position)]
                    call.timer = in_bay if call.timer == timer else call.timer
        elif state.stops[place.station, column].clock == TIME:
            out.life = max(state.due[timer] - now, 0.0)
        set_timer(state, timer, np.inf)
        out.life, into.life = into.life, out.life
        out.sampler, into.sampler = into.sampler, out.sampler
        into.crew = out.crew
    spare.down, place.down = place.down & SWAPPED_BITS, place.down & ~SWAPPED_BITS
    place.partner = spare.partner = NOBODY
    set_timer(state, at, np.inf)
    switch_on(state, at, SWAPPED, now)
