"""Failures, repairs, and swaps with cold spares."""

import numpy as np

from evaluators.jit.compilation import inlined, inner
from evaluators.simulation.flow import count_time, leave_queue, set_timer
from evaluators.simulation.sampling import draw, draw_remainder
from evaluators.simulation.state import NOBODY, OPERATION, TIME, WORKING, LineState


@inlined
def _timer(state: LineState, at: int, kind: int) -> int:
    return (1 + kind) * state.machines + at


@inner
def switch_on(state: LineState, at: int, now: float) -> None:
    """Let a sound machine age in a working place, by the distributions of that station."""
    place = state.places[at]
    for kind in range(2):
        wear, sampler = place.wear[kind], state.stations[place.station].up_sampler[kind]
        if wear.sampler != sampler:
            wear.sampler, wear.life = sampler, draw_remainder(wear, state.samplers[sampler])
    set_timer(state, _timer(state, at, TIME), now + place.wear[TIME].life)


@inlined
def handle_incident(state: LineState, timer: int, now: float) -> int:
    """Any event but a finished part. Returns the working place that is up again, or NOBODY."""
    kind, at = OPERATION, timer
    if timer >= 2 * state.machines:
        kind, at = TIME, timer - 2 * state.machines
    elif timer >= state.machines:
        at = timer - state.machines
    elif state.places[at].down:  # while a place is down, the timer of its work times the swap
        _swap(state, at, now)
        return at
    if state.places[at].down & (1 << kind):
        return _end_repair(state, at, kind, now)
    _fail(state, at, kind, now)
    return NOBODY


@inlined
def _fail(state: LineState, at: int, kind: int, now: float) -> None:
    place = state.places[at]
    station, wear = state.stations[place.station], place.wear[kind]
    if not place.down:
        _stop(state, at, now)
    place.down |= 1 << kind
    station.failures[kind] += 1
    repair = draw(wear, state.samplers[station.repair_sampler[kind]])
    wear.life = draw(wear, state.samplers[wear.sampler])
    set_timer(state, _timer(state, at, kind), now + repair)
    for bays in (station.own_bays, station.shared_bays):
        for bay in range(bays[0], bays[1]):
            spare = state.places[bay]
            if place.partner == NOBODY and spare.partner == NOBODY and not spare.down:
                _begin_swap(state, at, bay, now)


@inlined
def _stop(state: LineState, at: int, now: float) -> None:
    place = state.places[at]
    count_time(state, at, now)
    place.down_since = now
    if place.phase == WORKING:
        undone = max(state.due[at] - now, 0.0)
        place.work += undone
        place.wear[OPERATION].life += undone
        set_timer(state, at, np.inf)
    else:
        leave_queue(state, at)


@inlined
def _end_repair(state: LineState, at: int, kind: int, now: float) -> int:
    place, in_bay = state.places[at], at >= state.working
    ageing = kind == TIME and not in_bay
    set_timer(state, _timer(state, at, kind), now + place.wear[TIME].life if ageing else np.inf)
    if not in_bay:
        count_time(state, at, now)
    place.down &= ~(1 << kind)
    if place.down:
        return NOBODY
    free_bay = at if in_bay else place.partner
    if free_bay != NOBODY:
        place.partner = state.places[free_bay].partner = NOBODY
        _offer_spare(state, free_bay, now)
    return NOBODY if in_bay else at


@inner
def _offer_spare(state: LineState, bay: int, now: float) -> None:
    """Send a free spare to the place that has been down longest, among those that it serves."""
    chosen, since = NOBODY, np.inf
    for number in range(len(state.stations)):
        station = state.stations[number]
        own, shared = station.own_bays, station.shared_bays
        if own[0] <= bay < own[1] or shared[0] <= bay < shared[1]:
            for at in range(station.places[0], station.places[1]):
                place = state.places[at]
                if place.down and place.partner == NOBODY and place.down_since < since:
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
    for kind in range(2):
        timer, out, into = _timer(state, at, kind), place.wear[kind], spare.wear[kind]
        if place.down & (1 << kind):
            set_timer(state, _timer(state, bay, kind), state.due[timer])
        elif kind == TIME:
            out.life = max(state.due[timer] - now, 0.0)
        set_timer(state, timer, np.inf)
        out.life, into.life = into.life, out.life
        out.sampler, into.sampler = into.sampler, out.sampler
    spare.down, place.down = place.down, 0
    place.partner = spare.partner = NOBODY
    switch_on(state, at, now)
