"""How often, and for how long, a working place is without a sound machine.

Without spares that is the machine's own stops. Spares cut each outage short, so a place with spares
is an equivalent machine with rarer and shorter stops.
"""

import math
from typing import Any

from evaluators.decomposition.batch import Batch, Records
from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.crews import lengthen, wait_for_crews
from evaluators.decomposition.workspace import UNLIMITED, Workspace
from evaluators.jit.compilation import inlined, inner


@inlined
def run_flat_out(c: Corrections, batch: Batch, d: int, work: Workspace) -> None:
    """Take up design d, with every station at full load and with its crews to itself."""
    last, outflow, place = len(work.stations) - 1, 1.0, 0.0
    for i in range(last, -1, -1):
        machine, station = batch.catalogue.machines[batch.choice[d, i]], work.stations[i]
        station.machines, station.pool, station.load = batch.machines[d, i], machine.pool, 1.0
        station.lot, station.scrap, station.outflow = machine.lot, 1 - machine.good_share, outflow
        outflow /= machine.good_share
        station.cycles, station.transit_time = outflow / machine.lot, machine.transit_time
        station.cycle_time, station.cycle_cv = machine.cycle_time * station.cycles, machine.cycle_cv
        station.rework = machine.rework
        before = min(batch.buffers[d, i - 1], UNLIMITED) if i > 0 else UNLIMITED
        after = min(batch.buffers[d, i], UNLIMITED) if i < last else UNLIMITED
        sides = 2 if 0 < i < last else 1
        station.room = sides / (1 / (1 + before) + 1 / (1 + after))
        station.place, place = place, place - before
        station.filling = station.emptying = station.in_transit = 0.0
    if batch.crew_size.shape[1]:
        wait_for_crews(c, batch, d, work, 0.0)
    _describe_outages(c, batch, d, work.stations, work.outages)
    for station in work.stations:
        station.flat_out = effective_cycle_time(station)


@inlined
def run_at(c: Corrections, rate: float, batch: Batch, d: int, work: Workspace) -> None:
    """Load the stations with `rate` parts per second, which sets the need for spares and crews."""
    for station in work.stations:
        station.load = min(rate * station.flat_out, 1.0)
    if batch.crew_size.shape[1]:
        wait_for_crews(c, batch, d, work, rate)
    _describe_outages(c, batch, d, work.stations, work.outages)


@inlined
def effective_cycle_time(station: Any) -> float:
    """Equation (D3): a station's seconds per part, when it is never starved or blocked."""
    return (
        station.cycle_time * (1 + station.work_ratio) * (1 + station.clock_ratio) / station.machines
    )


@inlined
def highest_rate(station: Any) -> float:
    """The most that a station can make. With shared spares, that depends on the others' load."""
    return 1 / (station.flat_out if station.pool < 0 else effective_cycle_time(station))


@inlined
def depends_on_load(batch: Batch, d: int) -> bool:
    """Whether the design has spares or crews."""
    total = batch.crew_size.shape[1]
    for count in batch.spares[d]:
        total += count
    for count in batch.shared_spares[d]:
        total += count
    return total > 0


@inner
def _describe_outages(
    c: Corrections, batch: Batch, d: int, stations: Records, outages: Records
) -> None:
    """A station's own spares cover its stops first, and those of its pool cover what is left."""
    catalogue, spares, shared = batch.catalogue, batch.spares[d], batch.shared_spares[d]
    for i in range(len(stations)):
        for k in range(outages.shape[1]):
            stop, outage = catalogue.stops[batch.choice[d, i], k], outages[i, k]
            outage.on_clock, outage.down_ratio = stop.on_clock, stop.down_ratio
            outage.length, outage.swappable = stop.length, stop.swappable
            outage.regular, outage.in_cycle = stop.regular, stop.in_cycle
            outage.variance = outage.spread = 0.0
            if stop.in_cycle > 0 or stop.crew >= 0:
                lengthen(c, stop, stations[i], outage)
        if spares[i] > 0:
            _cover(stations[i : i + 1], outages[i : i + 1], stations[i].pool, spares[i])
    for pool in range(len(shared)):
        if shared[pool] > 0:
            _cover(stations, outages, pool, shared[pool])
    for i in range(len(stations)):
        station, entry = stations[i], batch.choice[d, i]
        switch_time = catalogue.machines[entry].switch_time
        covered = spares[i] > 0 or (station.pool >= 0 and shared[station.pool] > 0)
        station.work_ratio = station.clock_ratio = 0.0
        for k in range(outages.shape[1]):
            outage = outages[i, k]
            if switch_time > 0 and covered and outage.swappable:
                _add_switching(outage, catalogue.stops[entry, k], switch_time)
            if outage.on_clock:
                station.clock_ratio += outage.down_ratio * (1 + station.clock_ratio)
            else:
                station.work_ratio += outage.down_ratio


@inner
def _cover(stations: Records, outages: Records, pool: int, spares: int) -> None:
    """Equation (S2): shorten the outages of the stations of a pool, which has that many spares."""
    places = load = length = 0.0
    for i in range(len(stations)):
        if stations[i].pool == pool:
            places += stations[i].machines
            for outage in outages[i]:
                load += _repairs(stations[i], outage)
                length += _repairs(stations[i], outage) * outage.length
    if load <= 0:
        return
    no_spare, uncovered = _shortage(int(places), spares, load / places)
    # An outage now ends with its own repair, or with the first spare to come back.
    spare_rate = max(no_spare / uncovered - 1, 0.0) * load / length
    left = 0.0
    for i in range(len(stations)):
        if stations[i].pool == pool:
            for outage in outages[i]:
                left += _repairs(stations[i], outage) / (1 + spare_rate * outage.length)
    for i in range(len(stations)):
        if stations[i].pool == pool:
            for outage in outages[i]:
                if outage.swappable:
                    shorter = 1 / (1 + spare_rate * outage.length)
                    outage.down_ratio *= min(shorter * uncovered * load / left, 1.0)
                    outage.length *= shorter


@inlined
def _repairs(station: Any, outage: Any) -> float:
    """The repairs under way at a station whose places are never empty."""
    if not outage.swappable:
        return 0.0
    return station.machines * outage.down_ratio * (1.0 if outage.on_clock else station.load)


@inner
def _add_switching(outage: Any, stop: Any, switch_time: float) -> None:
    """Equation (S3): each outage lasts for the switch as well, unless the repair ends first."""
    outlasts = _outlasts(switch_time / stop.mttr, stop.repair_cv)
    switching, waiting = stop.down_ratio * (1 - outlasts), outage.down_ratio * outlasts
    during = switch_time * stop.length / math.hypot(switch_time, 2 * stop.length)
    after = min(switch_time + outage.length, stop.length)
    outage.down_ratio = switching + waiting + 1e-300
    outage.length = (switching * during + waiting * after + 1e-300) / outage.down_ratio


@inner
def _shortage(places: int, spares: int, load: float) -> tuple[float, float]:
    """Equation (S1): the probability of finding no spare, and the share of down time left.

    The number of machines under repair is a birth-and-death chain, whose distribution depends on
    the repair times only through their mean. `load` is a machine's repair time over its up time.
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


@inlined
def _outlasts(time: float, cv: float) -> float:
    """The probability that the rest of a repair of mean 1 outlasts `time`.

    This generalized Pareto distribution is exact for fixed and for exponential repairs.
    """
    shape = 1 - 2 / (1 + cv * cv)
    if abs(shape) < 1e-6:
        return math.exp(-time)
    return max(1 + shape * time, 0.0) ** (-1 / shape)
