"""A fast line as a flow, which jumps from one stop, full buffer or empty buffer to the next.

The machines stop, and are repaired and swapped, by the same code and the same random numbers as
when single parts move. Their places rest in the phase FINISHED, and the time that they work or
starve is moved out of it. A `speed` is in good parts of the line per second.
"""

import numpy as np

from evaluators.jit.bare import bare
from evaluators.jit.compilation import inlined, inner, lean_kernel
from evaluators.simulation.calendar import next_timer, set_timer
from evaluators.simulation.failures import handle_incident
from evaluators.simulation.ledger import Ledger, close_batches, first_open
from evaluators.simulation.state import EMPTY, FINISHED, NOBODY, WORKING, LineState

_TIMER, _BUFFER, _WEAR, _GOAL = range(4)


@lean_kernel
def run_flow(
    arrays: LineState, books: Ledger, now: float, until: float, events: int
) -> tuple[float, int]:
    """As `run_events`."""
    state, ledger = bare(arrays), bare(books)
    last, batch, done = state.stations[state.stations.shape[0] - 1], first_open(ledger), 0
    for number in range(state.stations.shape[0]):
        _take_stock(state, number)
    while done < events and now < until:
        if last.good >= ledger.goals[batch]:
            batch = close_batches(state, ledger, batch, now)
            if batch == ledger.rows.shape[0]:
                break
        timer, done = next_timer(state), done + 1
        due = min(state.due[timer], until)
        seconds, event, number = _set_speeds(state, max(due - now, 0.0))
        if last.speed * seconds > ledger.goals[batch] - last.good:
            seconds, event = (ledger.goals[batch] - last.good) / last.speed, _GOAL
        now = due if event == _TIMER else min(now + seconds, due)
        _flow(state, seconds, now)
        station = state.stations[number]
        if event == _GOAL:
            last.good = ledger.goals[batch]
        elif event == _BUFFER:
            station.level = station.capacity if station.drift > 0 else 0.0
        elif event == _WEAR or now < until:
            if event == _WEAR:
                timer, station.worn = station.first_to_wear, station.least_life
            _handle(state, timer, event == _WEAR, now)
    for number in range(state.stations.shape[0]):
        _take_stock(state, number)
    return now, done


@inlined
def _handle(state: LineState, timer: int, worn_out: bool, now: float) -> None:
    at = timer & (state.machines - 1)
    number = state.places[at].station  # 0 for a bay, which does no harm
    if timer == at and not worn_out and not state.places[at].down:  # the first call to work
        state.places[at].phase = FINISHED
        set_timer(state, at, np.inf)
        return
    _take_stock(state, number)
    handle_incident(state, timer, now)
    _take_stock(state, number)


@inner
def _take_stock(state: LineState, number: int) -> None:
    """Share out the station's wear, count its machines that are up, and find the next to stop."""
    station = state.stations[number]
    station.up, station.least_life = 0, np.inf
    for at in range(station.places[0], station.places[1]):
        place = state.places[at]
        if not place.down:
            place.life = max(place.life - station.worn, 0.0)
            station.up += 1
            if place.life < station.least_life:
                station.least_life, station.first_to_wear = place.life, at
    station.worn, station.top_speed = 0.0, station.up * station.pace
    station.wear_per_part = 1 / station.top_speed if station.up else 0.0


@inlined
def _set_speeds(state: LineState, seconds: float) -> tuple[float, int, int]:
    """An empty buffer slows the station after it, and a full one the station before.

    Returns the time to the next change if that is below `seconds`, its kind, and its station.
    """
    stations, event, where = state.stations, _TIMER, 0
    for turn in range(stations.shape[0]):
        station = stations[stations[turn].in_flow_order]
        station.fed, gap = station.top_speed, station.feeder
        while gap != NOBODY:
            feeder = stations[gap]
            station.fed = min(station.fed, feeder.fed if feeder.level <= 0 else np.inf)
            gap = feeder.sibling
    for turn in range(stations.shape[0] - 1, -1, -1):
        number = stations[turn].in_flow_order
        station = stations[number]
        station.speed = station.fed
        if station.next != NOBODY:
            drawn = stations[station.next].speed
            station.speed = min(station.fed, drawn if station.level >= station.capacity else np.inf)
            station.drift = (station.speed - drawn) * station.parts_per_good
            way = station.capacity - station.level if station.drift > 0 else station.level
            if abs(station.drift) * seconds > way:
                seconds, event, where = way / abs(station.drift), _BUFFER, number
        wear, life = station.speed * station.wear_per_part, station.least_life - station.worn
        if wear * seconds > max(life, 0.0):
            seconds, event, where = max(life, 0.0) / wear, _WEAR, number
    return seconds, event, where


@inlined
def _flow(state: LineState, seconds: float, now: float) -> None:
    for number in range(state.stations.shape[0]):
        station = state.stations[number]
        worn = station.speed * station.wear_per_part * seconds
        starved = station.up * (seconds - worn) * (station.speed == station.fed)
        station.worn += worn
        station.seconds[WORKING] += station.up * worn
        station.seconds[EMPTY] += starved
        station.seconds[FINISHED] -= station.up * worn + starved
        level = min(max(station.level + station.drift * seconds, 0.0), station.capacity)
        station.part_seconds += 0.5 * (station.level + level) * seconds
        station.level, station.level_since = level, now
        if station.assembles:
            gap, some_there = station.feeder, False
            while gap != NOBODY:
                feeder = state.stations[gap]
                missing = feeder.level <= 0 and feeder.fed == station.fed
                feeder.starving_next += starved * missing
                gap, some_there = feeder.sibling, some_there or not missing
            station.waiting_for_mate += starved * some_there
    last = state.stations[state.stations.shape[0] - 1]
    last.good += last.speed * seconds
