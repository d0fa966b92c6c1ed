"""How parts move under all the rules: assembly, pallets, products, conveyors, ovens and scrap.

A machine that cannot go on joins a queue of its station, and the station goes on an agenda. Serving
a station releases what has room and loads what has its parts, which may put others on the agenda.
The agenda is a stack that runs through the stations, and `top` is its first.
"""

import numpy as np

from evaluators.jit.compilation import inlined
from evaluators.simulation.buffers import has_part, put_part, take_part
from evaluators.simulation.calendar import join_queue, leave_queue, set_timer, stop_timer
from evaluators.simulation.flow import count_time, start_cycle
from evaluators.simulation.sampling import uniform
from evaluators.simulation.state import (
    CHANGING,
    EMPTY,
    FINISHED,
    NOBODY,
    PARTS,
    WORKING,
    LineState,
)


@inlined
def move_in_network(state: LineState, timer: int, at: int, now: float) -> None:
    """After `timer` rang. `at` is a machine that is up and has no work left, or NOBODY."""
    top = NOBODY
    if at != NOBODY:
        top = _go_on(state, at, now)
    else:  # a part reached the end of a conveyor, or a stop took a machine out of its queue
        number = timer - (1 + state.wear.shape[1]) * state.machines
        if number >= 0:
            set_timer(state, timer, np.inf)
            top = _call(state, state.stations[number].next, top)
        elif timer & (state.machines - 1) < state.working:
            number = state.places[timer & (state.machines - 1)].station
            for turn in (number, state.stations[number].next):  # which may note what they wait for
                if turn != NOBODY and (
                    state.stations[turn].assembles or state.stations[turn].loop == turn
                ):
                    top = _call(state, turn, top)
    while top != NOBODY:
        number, station = top, state.stations[top]
        top = _load(state, number, _release(state, number, station.below, now), now)
        station.on_agenda = False
        if station.again:
            station.again, top = False, _call(state, number, top)
    if at != NOBODY and EMPTY <= state.places[at].phase <= FINISHED and state.due[at] < np.inf:
        set_timer(state, at, np.inf)


@inlined
def _call(state: LineState, number: int, top: int) -> int:
    if number == NOBODY or state.stations[number].on_agenda:
        return top
    state.stations[number].on_agenda, state.stations[number].below = True, top
    return number


@inlined
def _go_on(state: LineState, at: int, now: float) -> int:
    """Judge each part of a cycle that has ended, and join a queue. Returns the agenda."""
    place, top = state.places[at], NOBODY
    station = state.stations[place.station]
    count_time(state, at, now)
    again = place.phase == CHANGING
    if place.phase == WORKING:
        station.cycles += 1
        for _ in range(station.lot if station.defective > 0 else 0):
            luck = uniform(place.quality)
            again = station.scrap <= luck < station.defective
            if luck < station.scrap:
                place.held -= 1
                if station.loop != NOBODY:
                    state.stations[station.loop].free_pallets += 1
                    top = _call(state, station.loop, top)
        if not again:
            station.good += place.held
            place.phase, place.waiting_since = FINISHED, now
    if again:
        start_cycle(state, at, now)
        return top
    if place.phase == FINISHED and place.held:
        join_queue(state, at, station.blocked)
        if not station.capacity:
            top = _call(state, station.next, top)
    else:
        _await_parts(state, at, now)
    return _call(state, place.station, top)


@inlined
def _await_parts(state: LineState, at: int, now: float) -> None:
    """Unless a count of parts has run out, whose stop then begins."""
    place, stopped = state.places[at], False
    station, emptied = state.stations[place.station], place.phase == FINISHED
    if emptied:
        place.phase, place.waiting_since = EMPTY, now
        station.counted_parts += station.lot
    for column in range(state.wear.shape[1] if station.counts_parts else 0):
        if state.stops[place.station, column].clock == PARTS:
            state.wear[at, column].life -= station.lot * emptied
            if state.wear[at, column].life <= 0:
                set_timer(state, stop_timer(state, at, column), now)
                stopped = True
    if stopped:
        place.before = place.behind = at  # it is in no queue
    else:
        join_queue(state, at, station.starved)


@inlined
def _giver(state: LineState, number: int) -> int:
    """The machine whose part may leave next, or NOBODY. Its pallet needs room on the return."""
    station = state.stations[number]
    at = state.places[station.blocked].behind
    if at == station.blocked:
        return NOBODY
    if station.ends_loop:
        first = state.stations[station.loop]
        if first.free_pallets >= first.return_places:
            return NOBODY
    return at


@inlined
def _give(state: LineState, at: int, top: int, now: float) -> int:
    place = state.places[at]
    station = state.stations[place.station]
    count_time(state, at, now)
    place.held -= 1
    if not place.held:
        leave_queue(state, at)
        _await_parts(state, at, now)
    if station.ends_loop:
        state.stations[station.loop].free_pallets += 1
        top = _call(state, station.loop, top)
    return top


@inlined
def _release(state: LineState, number: int, top: int, now: float) -> int:
    """Put finished parts into the buffer or out of the line, as far as there is room."""
    station = state.stations[number]
    while station.level < station.capacity:
        at = _giver(state, number)
        if at == NOBODY:
            break
        if station.next != NOBODY:
            put_part(state, number, state.places[at].product, now)
            if _anyone_in(state, state.stations[station.next].starved):
                top = _call(state, station.next, top)
        top = _give(state, at, top, now)
    return top


@inlined
def _anyone_in(state: LineState, head: int) -> bool:
    return state.places[head].behind != head


@inlined
def _load(state: LineState, number: int, top: int, now: float) -> int:
    """Give the waiting machines one part from each feeder, and a pallet, while all are there."""
    station = state.stations[number]
    while _is_ready(state, number, now):
        at = state.places[station.starved].behind
        place, product, gap = state.places[at], 0, station.feeder
        count_time(state, at, now)
        place.held += station.lot if gap == NOBODY else 1
        if number == 0:
            if not station.left_of_batch:
                station.product = (station.product + 1) % state.products.shape[1]
                station.left_of_batch = state.products[0, station.product].batch
            station.left_of_batch -= 1
            product = station.product
        while gap != NOBODY:  # a side branch's parts are of product 0
            feeder = state.stations[gap]
            if _anyone_in(state, feeder.blocked):
                top = _call(state, gap, top)
            if feeder.capacity:
                product += take_part(state, gap, now)
            else:
                giver = state.places[feeder.blocked].behind
                product += state.places[giver].product
                top = _give(state, giver, top, now)
            gap = feeder.sibling
        if station.loop == number:
            top = _take_pallet(state, number, top)
        if place.held < station.lot:
            place.waiting_since = -1.0  # machines are filled one after another
            continue
        leave_queue(state, at)
        changes, place.product = station.changeover > 0 and product != place.product, product
        if changes:
            place.phase = CHANGING
            set_timer(state, at, now + station.changeover)
        else:
            start_cycle(state, at, now)
    return top


@inlined
def _take_pallet(state: LineState, number: int, top: int) -> int:
    """The place that comes free on the return may let a part leave the loop."""
    first = state.stations[number]
    last = state.stations[first.last_of_loop]
    first.free_pallets -= 1
    if not _anyone_in(state, last.blocked):
        return top
    first.again = first.last_of_loop == number  # it is being served, so a call would be lost
    return _call(state, first.last_of_loop, top if last.capacity else _call(state, last.next, top))


@inlined
def _is_ready(state: LineState, number: int, now: float) -> bool:
    """Whether a machine can load. A station that needs several things notes what it waits for."""
    station = state.stations[number]
    seconds = station.idle * (now - station.idle_since)
    waits, present, missing, gap = _anyone_in(state, station.starved), 0, 0, station.feeder
    while gap != NOBODY and (waits or seconds):
        feeder = state.stations[gap]
        feeder.starving_next += seconds * feeder.is_missing
        there = has_part(state, gap, now) if feeder.capacity else _giver(state, gap) != NOBODY
        feeder.is_missing = not there and station.assembles
        present, missing, gap = present + there, missing + (not there), feeder.sibling
    lacks_pallet = station.loop == number and not station.free_pallets
    if station.assembles or station.loop == number:
        station.waiting_for_mate += seconds * station.lacks_mate
        station.waiting_for_pallet += seconds * station.lacks_pallet
        station.lacks_mate = present > 0 and missing > 0
        station.lacks_pallet = lacks_pallet and not missing
        station.idle, station.idle_since = 0, now
        at = state.places[station.starved].behind
        while at != station.starved and (missing or lacks_pallet):
            station.idle, at = station.idle + 1, state.places[at].behind
    return waits and not missing and not lacks_pallet
