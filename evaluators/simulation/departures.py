"""A plain chain by a recursion on departure times, with no list of events.

Parallel machines overtake each other, so the recursion counts each station's starts and departures
in the order of time. With m machines, and b slots before the next station's m',

    start(n)     = max(departure before it(n), departure(n - m))
    departure(n) = max(the n-th finish, departure of the next station(n - b - m'))

The n-th finish is the earliest on the m machines once the start n + m - 1 is known. So each step
starts one part on the machine that was emptied last, and lets the first to finish leave. The rules
and the random numbers are those of the event loop.
"""

from typing import Any

import numpy as np

from evaluators.jit.bare import bare
from evaluators.jit.compilation import inlined, inner, lean_kernel
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.simulation.layout import is_plain_chain, lay_out, rings
from evaluators.simulation.ledger import Ledger, Tally, close_batches, first_open
from evaluators.simulation.sampling import FIXED, draw
from evaluators.simulation.state import CHANGING, EMPTY, FINISHED, PHASES, WORKING, LineState

_MOST_MACHINES, _MOST_SLOTS = 40, 1000  # each step looks at every machine, and each slot has a time
_MOST_STOPS = 10  # in one cycle, since a step cannot be interrupted
_STEPS_PER_EVENT = 4  # that cost as much


def may_recur(line: Line, warm_up: float) -> bool:
    """Whether the rules allow it, and the buffers forget their start within `warm_up` parts."""
    stations = line.stations
    if line.shared_spares or line.crew_size or not is_plain_chain(line):
        return False
    if any(s.spares or s.machines > _MOST_MACHINES or s.buffer > _MOST_SLOTS for s in stations):
        return False
    if any(stop.rate * s.cycle_time > _MOST_STOPS for s in stations for stop in s.stops):
        return False
    stops = [stop for s in stations for stop in s.stops]
    if not all(stop.clock == "operation" and stop.up.cv for stop in stops):
        return False
    return bool(stops or any(s.cycle_cv for s in stations)) and all(
        s.buffer**2 <= 5 * warm_up * (_wander(s, s.buffer) + _wander(stations[fed], s.buffer))
        for s, fed in zip(stations, line.successors, strict=False)
    )


def _wander(s: Station, slots: float) -> float:
    """The variance that one part of this station adds to the level of a buffer beside it."""
    stops = (
        stop.rate * s.cycle_time * min(stop.repair.mean / s.cycle_time, slots) ** 2
        for stop in s.stops
    )
    return s.cycle_cv**2 + sum(stops)


def lay_out_departures(line: Line) -> LineState:
    """`due` holds when each machine finishes, and `arrivals` the next station's last departures."""
    state = lay_out(line)
    stations = state.stations
    stations["in_transit"] = rings([int(s.buffer) + 1 for s in line.stations])
    stations["up"] = [s.machines for s in line.stations]
    stations["emptied"] = stations["places"][:, 0]
    state.places["phase"] = CHANGING  # where closing a batch puts their time, which is dropped
    return state._replace(arrivals=np.zeros(stations["in_transit"]["size"].sum()))


def complete_departures(line: Line, batches: Tally) -> None:
    """Each station made the same parts in a time of its own, and is scaled to that of the last.

    So buffers that still fill or drain show as unequal flows, as they do in the event loop.
    """
    totals = batches.stations
    totals["seconds"][..., CHANGING] = 0
    totals["cycles"] = totals["good"] = totals["good"][..., -1:]
    own = totals["seconds"].sum(axis=(1, 3)) / [s.machines for s in line.stations]
    scale = (batches.duration.sum(axis=1, keepdims=True) / np.maximum(own, 1e-300))[:, None]
    scale[..., -1] = 1
    for records in (totals[..., None], batches.stops):
        records.view(np.float64)[...] *= scale[..., None]


@lean_kernel
def run_departures(
    arrays: LineState, books: Ledger, now: float, _: float, events: int
) -> tuple[float, int]:
    """As `run_events`, but it cannot stop at a given time."""
    state, ledger = bare(arrays), bare(books)
    size = state.stations.shape[0]
    last, batch, cost = state.stations[size - 1], first_open(ledger), size // _STEPS_PER_EVENT + 1
    first = size - 1
    for event in range(0, events, cost):
        if last.good >= ledger.goals[batch]:
            batch = close_batches(state, ledger, batch, now)
            if batch == ledger.rows.shape[0]:
                return now, event
        # The parts with which a buffer starts go through the stations after it first. Each machine
        # but one starts with a finished part, which counts among them.
        while first and state.stations[first - 1].level < state.stations[first - 1].up:
            state.stations[first - 1].level, first = 0.0, first - 1
        now, room = 0.0, 0
        if first:
            state.stations[first - 1].level -= 1
            room = _next_slot(state.stations[first - 1].in_transit)
        for number in range(first, size):
            station = state.stations[number]
            at, start, work = station.emptied, max(now, station.departure), station.cycle_time
            place = state.places[at]
            if station.cycle.family != FIXED:
                work = draw(place.cycles, station.cycle)
                station.excess_work += work - station.cycle_time
            place.life -= work
            state.due[at] = start + work + (_repairs(state, at) if place.life < 0 else 0.0)
            finish = np.inf
            for machine in range(station.places[0], station.places[1]):
                at = machine if state.due[machine] < finish else at
                finish = min(finish, state.due[machine])
            slot = _next_slot(station.in_transit)
            departure = max(finish, state.arrivals[slot])
            station.seconds[WORKING] += work
            station.seconds[EMPTY] += start - station.departure
            station.seconds[FINISHED] += departure - finish
            if number:
                state.stations[number - 1].part_seconds += start - now
                state.arrivals[room] = departure
            station.emptied, station.departure, now, room = at, departure, departure, slot
        last.good += 1
    return now, events


@inlined
def _next_slot(ring: Any) -> int:
    ring.first = ring.first + 1 if ring.first + 1 < ring.size else 0
    return ring.start + ring.first


@inner
def _repairs(state: LineState, at: int) -> float:
    """The seconds of all the stops within the cycle that has used up the machine's `life`."""
    place, seconds = state.places[at], 0.0
    worked, place.life = place.full_life - place.life, np.inf
    for column in range(state.wear.shape[1]):
        wear, stop = state.wear[at, column], state.stops[place.station, column]
        wear.life -= worked
        while wear.life < 0:
            repair = draw(wear.times, state.samplers[stop.repair_sampler])
            wear.life += draw(wear.times, state.samplers[wear.sampler])
            stop.failures, stop.repair_seconds = stop.failures + 1, stop.repair_seconds + repair
            seconds += repair
        place.life = min(place.life, wear.life)
    place.full_life = place.life
    state.stations[place.station].seconds[PHASES + WORKING] += seconds
    return seconds
