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


@inner
def take_up(batch: Batch, d: int, work: Workspace) -> bool:
    """Write design d into the workspace. Gives whether it has spares or crews."""
    stations, outages, blocks = work.stations, work.outages, work.blocks
    shared = batch.crew_size.shape[1]
    for turn in range(len(blocks), -1, -1):
        i = blocks[turn].gap.up if turn < len(blocks) else turn
        station, entry = stations[i], batch.choice[d, i]
        machine = batch.catalogue.machines[entry]
        station.outflow, station.slots, station.place, station.room = 1.0, 0.0, 0.0, 0.0
        if station.at.after >= 0:
            after = stations[station.at.after]
            station.outflow, station.slots = after.cycles * after.lot, batch.buffers[d, i]
            slots = min(station.slots, UNLIMITED)
            station.place, station.room = after.place + slots, 1 / (1 + slots)
            after.room += station.room
        intake = station.outflow / machine.good_share
        station.machines, station.spares = batch.machines[d, i], batch.spares[d, i]
        station.pool, station.switch_time = machine.pool, machine.switch_time
        station.shared = batch.shared_spares[d, machine.pool] if machine.pool >= 0 else 0
        station.lot, station.scrap = machine.lot, 1 - machine.good_share
        station.cycles, station.transit_time = intake / machine.lot, machine.transit_time
        station.cycle_time, station.cycle_cv = machine.cycle_time * station.cycles, machine.cycle_cv
        station.rework, station.load = machine.rework, 1.0
        station.setup = batch.setups[d, i] if len(batch.setups) else 0.0
        station.filling = station.emptying = station.in_transit = station.waits = 0.0
        shared += station.spares + station.shared
        for k in range(outages.shape[1]):
            outage, stop = outages[i, k], batch.catalogue.stops[entry, k]
            outage.stop = stop
            outage.people = max(batch.crew_size[d, stop.crew], 1) if stop.crew >= 0 else 0
    for i in range(len(stations)):
        station = stations[i]
        station.room = (station.at.links_to - station.at.links_from + 1e-9) / (station.room + 1e-17)
    return shared > 0


@inner
def run_at(
    c: Corrections, rate: float, stations: Records, outages: Records, is_plant: bool | None
) -> None:
    """Load the stations with `rate` parts per second, which sets the need for spares and crews.

    At a rate of 0, every station runs at full load, and has its crews to itself.
    """
    for i in range(len(stations) if rate > 0 else 0):
        stations[i].load = min(rate * stations[i].flat_out, 1.0)
    if is_plant is not None:
        wait_for_crews(c, stations, outages, rate)
    _describe_outages(c, stations, outages)
    for i in range(0 if rate > 0 else len(stations)):
        stations[i].flat_out = effective_cycle_time(stations[i])


@inlined
def effective_cycle_time(station: Any) -> float:
    """Equation (D3): a station's seconds per part, when it is never starved or blocked."""
    working = station.cycle_time * (1 + station.work_ratio) + station.setup
    return working * (1 + station.clock_ratio) / station.machines


@inlined
def highest_rate(station: Any) -> float:
    """The most that a station can make. With shared spares, that depends on the others' load."""
    return 1 / (station.flat_out if station.pool < 0 else effective_cycle_time(station))


@inner
def _describe_outages(c: Corrections, stations: Records, outages: Records) -> None:
    """A station's own spares cover its stops first, and those of its pool cover what is left."""
    pools = 0
    for i in range(len(stations)):
        station = stations[i]
        for k in range(outages.shape[1]):
            outage = outages[i, k]
            stop = outage.stop
            outage.down_ratio, outage.length = stop.down_ratio, stop.length
            outage.variance = outage.spread = 0.0
            if stop.in_cycle > 0 or stop.crew >= 0:
                lengthen(c, stop, station, outage)
        if station.spares > 0:
            _cover(stations, outages, i, i + 1, station.pool, station.spares)
        pools = max(pools, station.pool + 1)
    for pool in range(pools):
        for i in range(len(stations)):
            if stations[i].pool == pool and stations[i].shared > 0:
                _cover(stations, outages, i, len(stations), pool, stations[i].shared)
                break
    for i in range(len(stations)):
        station = stations[i]
        switches = station.switch_time > 0 and station.spares + station.shared > 0
        station.work_ratio = station.clock_ratio = 0.0
        for k in range(outages.shape[1]):
            outage = outages[i, k]
            if switches and outage.stop.swappable:
                _add_switching(outage, outage.stop, station.switch_time)
            if outage.stop.on_clock:
                station.clock_ratio += outage.down_ratio * (1 + station.clock_ratio)
            else:
                station.work_ratio += outage.down_ratio


@inner
def _cover(
    stations: Records, outages: Records, first: int, end: int, pool: int, spares: int
) -> None:
    """Equation (S2): shorten the outages of the stations of a pool, which has that many spares."""
    places = load = length = 0.0
    for i in range(first, end):
        if stations[i].pool == pool:
            places += stations[i].machines
            for k in range(outages.shape[1]):
                repairs = _repairs(stations[i], outages[i, k])
                load, length = load + repairs, length + repairs * outages[i, k].length
    if load <= 0:
        return
    no_spare, uncovered = _shortage(int(places), spares, load / places)
    # An outage now ends with its own repair, or with the first spare to come back.
    spare_rate = max(no_spare / uncovered - 1, 0.0) * load / length
    left = 0.0
    for i in range(first, end):
        for k in range(outages.shape[1] if stations[i].pool == pool else 0):
            left += _repairs(stations[i], outages[i, k]) / (1 + spare_rate * outages[i, k].length)
    for i in range(first, end):
        for k in range(outages.shape[1] if stations[i].pool == pool else 0):
            outage = outages[i, k]
            if outage.stop.swappable:
                shorter = 1 / (1 + spare_rate * outage.length)
                outage.down_ratio *= min(shorter * uncovered * load / left, 1.0)
                outage.length *= shorter


@inlined
def _repairs(station: Any, outage: Any) -> float:
    """The repairs under way at a station whose places are never empty."""
    if not outage.stop.swappable:
        return 0.0
    return station.machines * outage.down_ratio * (1.0 if outage.stop.on_clock else station.load)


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
