"""Failures, repairs, and swaps with cold spares."""

import numpy as np

from evaluators.jit.compilation import inlined, inner
from evaluators.simulation.flow import count_time, leave_queue, set_timer
from evaluators.simulation.sampling import draw, draw_remainder
from evaluators.simulation.state import NOBODY, OPERATION, TIME, WORKING, Floor


@inlined
def _timer(floor: Floor, at: int, kind: int) -> int:
    return (1 + kind) * floor.machines + at


@inner
def switch_on(floor: Floor, at: int, now: float) -> None:
    """Let a sound machine age in a working place, by the laws of that station."""
    place = floor.places[at]
    for kind in range(2):
        wear, law = place.wear[kind], floor.stations[place.station].up_law[kind]
        if wear.law != law:
            wear.law, wear.life = law, draw_remainder(wear, floor.laws[law])
    set_timer(floor, _timer(floor, at, TIME), now + place.wear[TIME].life)


@inlined
def handle_incident(floor: Floor, timer: int, now: float) -> int:
    """Any event but a finished part. Returns the working place that is up again, or NOBODY."""
    kind, at = OPERATION, timer
    if timer >= 2 * floor.machines:
        kind, at = TIME, timer - 2 * floor.machines
    elif timer >= floor.machines:
        at = timer - floor.machines
    elif floor.places[at].down:  # while a place is down, the timer of its work times the swap
        _swap(floor, at, now)
        return at
    if floor.places[at].down & (1 << kind):
        return _end_repair(floor, at, kind, now)
    _fail(floor, at, kind, now)
    return NOBODY


@inlined
def _fail(floor: Floor, at: int, kind: int, now: float) -> None:
    place = floor.places[at]
    station, wear = floor.stations[place.station], place.wear[kind]
    if not place.down:
        _stop(floor, at, now)
    place.down |= 1 << kind
    station.failures[kind] += 1
    repair = draw(wear, floor.laws[station.repair_law[kind]])
    wear.life = draw(wear, floor.laws[wear.law])
    set_timer(floor, _timer(floor, at, kind), now + repair)
    for bays in (station.own_bays, station.shared_bays):
        for bay in range(bays[0], bays[1]):
            spare = floor.places[bay]
            if place.partner == NOBODY and spare.partner == NOBODY and not spare.down:
                _begin_swap(floor, at, bay, now)


@inlined
def _stop(floor: Floor, at: int, now: float) -> None:
    place = floor.places[at]
    count_time(floor, at, now)
    place.down_since = now
    if place.phase == WORKING:
        undone = max(floor.due[at] - now, 0.0)
        place.work += undone
        place.wear[OPERATION].life += undone
        set_timer(floor, at, np.inf)
    else:
        leave_queue(floor, at)


@inlined
def _end_repair(floor: Floor, at: int, kind: int, now: float) -> int:
    place, in_bay = floor.places[at], at >= floor.working
    ageing = kind == TIME and not in_bay
    set_timer(floor, _timer(floor, at, kind), now + place.wear[TIME].life if ageing else np.inf)
    if not in_bay:
        count_time(floor, at, now)
    place.down &= ~(1 << kind)
    if place.down:
        return NOBODY
    free_bay = at if in_bay else place.partner
    if free_bay != NOBODY:
        place.partner = floor.places[free_bay].partner = NOBODY
        _offer_spare(floor, free_bay, now)
    return NOBODY if in_bay else at


@inner
def _offer_spare(floor: Floor, bay: int, now: float) -> None:
    """Send a free spare to the place that has been down longest, among those that it serves."""
    chosen, since = NOBODY, np.inf
    for number in range(len(floor.stations)):
        station = floor.stations[number]
        own, shared = station.own_bays, station.shared_bays
        if own[0] <= bay < own[1] or shared[0] <= bay < shared[1]:
            for at in range(station.places[0], station.places[1]):
                place = floor.places[at]
                if place.down and place.partner == NOBODY and place.down_since < since:
                    chosen, since = at, place.down_since
    if chosen != NOBODY:
        _begin_swap(floor, chosen, bay, now)


@inlined
def _begin_swap(floor: Floor, at: int, bay: int, now: float) -> None:
    floor.places[at].partner, floor.places[bay].partner = bay, at
    set_timer(floor, at, now + floor.stations[floor.places[at].station].switch_time)


@inner
def _swap(floor: Floor, at: int, now: float) -> None:
    """The down machine goes to the spare's bay, where its repairs go on and it does not age."""
    place = floor.places[at]
    bay = place.partner
    spare = floor.places[bay]
    count_time(floor, at, now)
    for kind in range(2):
        timer, out, into = _timer(floor, at, kind), place.wear[kind], spare.wear[kind]
        if place.down & (1 << kind):
            set_timer(floor, _timer(floor, bay, kind), floor.due[timer])
        elif kind == TIME:
            out.life = max(floor.due[timer] - now, 0.0)
        set_timer(floor, timer, np.inf)
        out.life, into.life = into.life, out.life
        out.law, into.law = into.law, out.law
    spare.down, place.down = place.down, 0
    place.partner = spare.partner = NOBODY
    switch_on(floor, at, now)
