"""How often, and for how long, a working place is without a sound machine.

Without spares that is the machine's own failures. Spares cut each outage short, so a place with
spares is an equivalent machine with rarer and shorter stops.
"""

import math

from evaluators.decomposition.batch import (
    CYCLE,
    CYCLE_CV,
    MTTR,
    MTTR_CV,
    POOL,
    SWITCH,
    TIME_FAILURE,
    TIME_MTTR,
    TIME_MTTR_CV,
    operation_odds,
)
from evaluators.jit.compilation import inlined, kernel
from evaluators.model.designs import Floats, Integers

# The columns of a line's places, one row a station. Odds are down time over the time at risk,
# and a length is the mean rest of an outage under way: its mean, if it is exponential.
ODDS, TIME_ODDS, LENGTH, TIME_LENGTH, TIME, TIME_CV, COUNT, _BUSY, _GROUP, _ALONE = range(10)
PLACE_COLUMNS = 10


@kernel
def describe_places(
    table: Floats,
    choice: Integers,
    machines: Integers,
    spares: Integers,
    shared: Integers,
    rate: float,
    places: Floats,
) -> None:
    """Fill `places` for one design that makes `rate` parts a second, which wears its machines.

    The first call has an infinite rate: each station runs flat out, and later calls build on that.
    """
    n = len(machines)
    for i in range(n):
        machine, place = table[choice[i]], places[i]
        place[ODDS] = operation_odds(machine)
        place[TIME_ODDS] = machine[TIME_FAILURE] * machine[TIME_MTTR]
        place[LENGTH] = machine[MTTR] * (1 + machine[MTTR_CV] ** 2) / 2
        place[TIME_LENGTH] = machine[TIME_MTTR] * (1 + machine[TIME_MTTR_CV] ** 2) / 2
        place[TIME], place[TIME_CV], place[COUNT] = machine[CYCLE], machine[CYCLE_CV], machines[i]
        place[_GROUP] = machine[POOL]
        place[_BUSY] = 1.0 if rate == math.inf else min(rate * place[_ALONE], 1.0)
        if spares[i] > 0:
            _cover(places[i : i + 1], machine[POOL], spares[i])
    for pool in range(len(shared)):
        if shared[pool] > 0:
            _cover(places, float(pool), shared[pool])
    for i in range(n):
        machine = table[choice[i]]
        pooled = machine[POOL] >= 0 and shared[int(machine[POOL])] > 0
        if machine[SWITCH] > 0 and (spares[i] > 0 or pooled):
            _add_switching(places[i], machine)
        if rate == math.inf:
            places[i, _ALONE] = time_per_part(places[i])


@inlined
def time_per_part(place: Floats) -> float:
    """The seconds that a station needs for a part, when it is never starved or blocked."""
    return place[TIME] * (1 + place[ODDS]) * (1 + place[TIME_ODDS]) / place[COUNT]


@inlined
def highest_rate(place: Floats) -> float:
    """The most that a station can make. With shared spares, that depends on the others' load."""
    return 1 / (place[_ALONE] if place[_GROUP] < 0 else time_per_part(place))


@inlined
def has_spares(spares: Integers, shared: Integers) -> bool:
    total = 0
    for count in spares:
        total += count
    for count in shared:
        total += count
    return total > 0


@kernel
def _cover(places: Floats, group: float, spares: int) -> None:
    """Shorten the outages of the stations of a group, which has that many spares."""
    count = load = length = 0.0
    for place in places:
        if place[_GROUP] == group:
            count += place[COUNT]
            for mode in (ODDS, TIME_ODDS):
                load += _load(place, mode)
                length += _load(place, mode) * place[LENGTH + mode]
    if load <= 0:
        return
    no_spare, uncovered = _shortage(int(count), spares, load / count)
    # An outage now ends with its own repair, or with the first spare to come back.
    spare_rate = max(no_spare / uncovered - 1, 0.0) * load / length
    left = 0.0
    for place in places:
        if place[_GROUP] == group:
            for mode in (ODDS, TIME_ODDS):
                left += _load(place, mode) / (1 + spare_rate * place[LENGTH + mode])
    for place in places:
        if place[_GROUP] == group:
            for mode in (ODDS, TIME_ODDS):
                shorter = 1 / (1 + spare_rate * place[LENGTH + mode])
                place[mode] *= min(shorter * uncovered * load / left, 1.0)
                place[LENGTH + mode] *= shorter


@inlined
def _load(place: Floats, mode: int) -> float:
    """The repairs under way at a station whose places are never empty."""
    return place[COUNT] * place[mode] * (place[_BUSY] if mode == ODDS else 1.0)


@kernel
def _shortage(places: int, spares: int, load: float) -> tuple[float, float]:
    """The chance that a failure finds no spare, and the share of the down time that remains.

    The number of machines under repair is a birth-and-death chain, whose law depends on the
    repair times only through their mean. `load` is a working machine's repair time over up time.
    """
    weight, working, short, empty = 1.0, 0.0, 1e-300, 1e-300
    for failed in range(places + spares + 1):
        up = min(places, places + spares - failed)
        working += weight * up
        if failed >= spares:
            short += weight * up
            empty += weight * (places - up) / max(load, 1e-300)
        weight *= up * load / (failed + 1)
        if weight > 1e100:
            working, short, empty, weight = working / weight, short / weight, empty / weight, 1.0
        elif failed > spares and weight < 1e-14 * short * load:
            break
    return max(short / working, 1e-200), max(empty / working, 1e-200)


@kernel
def _add_switching(place: Floats, machine: Floats) -> None:
    """Each outage lasts for the switch as well, unless the repair ends first."""
    switch = machine[SWITCH]
    for mode in (ODDS, TIME_ODDS):
        if mode == ODDS:
            odds, mttr, cv = operation_odds(machine), machine[MTTR], machine[MTTR_CV]
        else:
            mttr, cv = machine[TIME_MTTR], machine[TIME_MTTR_CV]
            odds = machine[TIME_FAILURE] * mttr
        if odds > 0:
            length = mttr * (1 + cv * cv) / 2
            outlasts = _outlasts(switch / mttr, cv)
            switching, waiting = odds * (1 - outlasts), place[mode] * outlasts
            during = switch * length / math.hypot(switch, 2 * length)
            after = min(switch + place[LENGTH + mode], length)
            place[mode] = switching + waiting + 1e-300
            place[LENGTH + mode] = (switching * during + waiting * after + 1e-300) / place[mode]


@inlined
def _outlasts(time: float, cv: float) -> float:
    """The chance that the rest of a repair of mean 1 outlasts `time`.

    This generalized Pareto law is exact for fixed and for exponential repairs.
    """
    shape = 1 - 2 / (1 + cv * cv)
    if abs(shape) < 1e-6:
        return math.exp(-time)
    return max(1 + shape * time, 0.0) ** (-1 / shape)
