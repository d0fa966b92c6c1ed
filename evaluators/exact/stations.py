"""The states of one station, and the ways between them."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evaluators.model.designs import Floats, Integers
from evaluators.model.station import Station

IDLE, WORKING, DONE = range(3)
# A place is its phase and the set of its stops under repair, as bits. A spare is such a set alone.
Place = tuple[int, int]
State = tuple[tuple[Place, ...], tuple[int, ...]]


class States(NamedTuple):
    """Each array has a row for each state."""

    after_taking: Integers  # the state after it has taken a part, or -1 if it cannot
    after_releasing: Integers
    targets: Integers  # states x ways out, with the state itself where it has fewer
    rates: Floats
    figures: dict[str, Floats]  # some of `STATION_FIGURES`


@functools.lru_cache(maxsize=256)
def states_of(station: Station) -> States:
    """All that can be reached from empty machines, since like machines need not be told apart."""
    found: list[State] = [(((IDLE, 0),) * station.machines, (0,) * station.spares)]
    numbers = {found[0]: 0}
    swappable = sum(1 << k for k, stop in enumerate(station.stops) if stop.row == 0)

    def number(places: list[Place], shelf: list[int]) -> int:
        for at, (phase, stops) in enumerate(places):
            if stops & swappable and 0 in shelf:
                shelf[shelf.index(0)], places[at] = stops & swappable, (phase, stops & ~swappable)
        state = tuple(sorted(places)), tuple(sorted(shelf))
        if numbers.setdefault(state, len(found)) == len(found):
            found.append(state)
        return numbers[state]

    def moved(state: State, old: int, new: int) -> int:
        places = list(state[0])
        if (old, 0) not in places:
            return -1
        places[places.index((old, 0))] = new, 0
        return number(places, list(state[1]))

    taking, releasing, ways = [], [], []
    for state in found:
        taking.append(moved(state, IDLE, WORKING))
        releasing.append(moved(state, DONE, IDLE))
        out: dict[int, float] = {}
        for rate, places, shelf in _events(station, state):
            target = number(places, shelf)
            out[target] = out.get(target, 0.0) + rate
        ways.append(out)
    width = max(map(len, ways))
    targets, rates = np.arange(len(found))[:, None].repeat(width, 1), np.zeros((len(found), width))
    for row, out in enumerate(ways):
        targets[row, : len(out)], rates[row, : len(out)] = list(out), list(out.values())
    rows = [_figures(station, state) for state in found]
    figures = {name: np.array([row[name] for row in rows], float) for name in rows[0]}
    return States(np.array(taking), np.array(releasing), targets, rates, figures)


def _events(station: Station, state: State) -> Iterator[tuple[float, list[Place], list[int]]]:
    places, shelf = state
    for at, (phase, stops) in enumerate(places):
        changes, works = [], phase == WORKING and not stops
        if works:
            changes.append((station.good_share / station.part_time, (DONE, 0)))
            changes.append(((1 - station.good_share) / station.part_time, (IDLE, 0)))
        for k, stop in enumerate(station.stops):
            if stops >> k & 1:
                changes.append((1 / stop.repair.mean, (phase, stops ^ 1 << k)))
            elif works or stop.clock == "time":
                changes.append((stop.rate, (phase, stops | 1 << k)))
        for rate, place in changes:
            if rate > 0:
                yield rate, [*places[:at], place, *places[at + 1 :]], list(shelf)
    for at, stops in enumerate(shelf):
        for k, stop in enumerate(station.stops):
            if stops >> k & 1:
                repaired = [*shelf[:at], stops ^ 1 << k, *shelf[at + 1 :]]
                yield 1 / stop.repair.mean, list(places), repaired


def _figures(station: Station, state: State) -> dict[str, float]:
    places, shelf = state
    sets = [*(stops for _, stops in places), *shelf]
    repairs = [stop for k, stop in enumerate(station.stops) for stops in sets if stops >> k & 1]
    phases = {"starved": IDLE, "busy": WORKING, "blocked": DONE}
    return {name: places.count((phase, 0)) / len(places) for name, phase in phases.items()} | {
        "down": sum(stops > 0 for _, stops in places) / len(places),
        "parts_on_machines": sum(phase != IDLE for phase, _ in places),
        "repairs_under_way": len(repairs),
        "repair_rate": sum(1 / stop.repair.mean for stop in repairs),
    }
