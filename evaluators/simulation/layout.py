"""Lay out the state of a simulation from a `Line`."""

import math
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluators.errors import InputError
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.model.stops import Stop
from evaluators.simulation.sampling import SAMPLER, sampler_of
from evaluators.simulation.state import (
    CALL,
    CREW,
    EMPTY,
    NOBODY,
    OPERATION,
    PARTS,
    PLACE,
    PRODUCT,
    RING,
    RUN,
    STATION,
    STOP,
    SWAPPED,
    TIME,
    WEAR,
    LineState,
)

_CLOCKS = {"operation": OPERATION, "time": TIME, "parts": PARTS}
_MOST_RUNS = 1000  # of products, that a buffer keeps in their order
_MOST_IN_TRANSIT = 2_000_000  # in the whole line; each takes memory in every replication


def lay_out(line: Line) -> LineState:
    """An empty line with no timer set."""
    stations = _stations(line)
    stops, samplers = _stops(line)
    working, machines = _number_places(line, stations)
    heads = machines + np.arange(2 * len(stations))
    stations["starved"], stations["blocked"] = heads[::2], heads[1::2]

    places = np.zeros(machines + len(heads), PLACE)
    widths = [s.machines for s in line.stations]
    places["station"][:working] = np.repeat(np.arange(len(stations)), widths)
    places["phase"], places["partner"] = EMPTY, NOBODY
    places["before"] = places["behind"] = np.arange(len(places))
    places["waiting_since"][heads] = -np.inf
    stride = 1 << (machines - 1).bit_length()
    wear = np.zeros((stride, stops.shape[1]), WEAR)
    wear["sampler"] = NOBODY

    crews = np.zeros(len(line.crew_size), CREW)
    crews["free"] = [size for _, size in line.crew_size]
    callers = [(stops["crew"] == crew).sum(axis=1) @ widths for crew in range(len(crews))]
    crews["queue"] = rings([count + SWAPPED * (machines - working) for count in callers])
    conveyors = stations["in_transit"] = rings([_most_in_transit(s) for s in line.stations])
    if conveyors["size"].sum() > _MOST_IN_TRANSIT:
        raise InputError(
            f"the conveyors could carry more than {_MOST_IN_TRANSIT:,} parts at once, which is too "
            "many to simulate. Check the unit of transit_time, or count in packs."
        )
    timers = wear.size + stride + (len(stations) if conveyors["size"].any() else 0)
    timers = 1 << (timers - 1).bit_length()
    return LineState(
        stations=stations,
        places=places,
        stops=stops,
        wear=wear,
        samplers=samplers,
        crews=crews,
        calls=np.zeros(crews["queue"]["size"].sum(), CALL),
        arrivals=np.zeros(conveyors["size"].sum()),
        products=_products(line),
        runs=np.zeros(stations["runs"]["size"].sum(), RUN),
        due=np.full(timers, np.inf),
        calendar=np.full(2 * timers, np.iinfo(np.int64).max),
        working=working,
        machines=stride,
        work_root=timers // stride,
        flow_rules=None if is_plain_chain(line) else True,
    )


def is_plain_chain(line: Line) -> bool:
    """Whether one product goes through in the table's order: singly, at once and uncounted."""
    if line.loops or len(line.batches) > 1 or line.main_line != tuple(range(len(line.stations))):
        return False
    return not any(
        s.transit_time
        or s.scrap
        or s.rework
        or s.parts_per_cycle > 1
        or any(stop.clock == "parts" for stop in s.stops)
        for s in line.stations
    )


def _stations(line: Line) -> NDArray[Any]:
    stations = np.zeros(len(line.stations), STATION)
    for record, s in zip(stations, line.stations, strict=True):
        record["cycle"] = sampler_of(s.distribution("cycle_time"))
        record["lot"], record["switch_time"] = s.parts_per_cycle, s.switch_time
        record["capacity"], record["transit_time"] = s.buffer, s.transit_time
        record["scrap"], record["defective"] = s.scrap, s.scrap + s.rework
        record["counts_parts"] = any(stop.clock == "parts" for stop in s.stops)
        record["cycle_time"], record["changeover"] = s.cycle_time, s.changeover
        record["free_pallets"], record["return_places"] = s.pallets, s.return_buffer
    stations["capacity"][-1] = math.inf  # the last station is never blocked
    stations["next"] = [*line.successors, NOBODY]
    stations["feeder"] = stations["sibling"] = stations["loop"] = NOBODY
    for at, feeders in enumerate(line.feeders):
        stations["assembles"][at] = len(feeders) > 1
        for gap in feeders:
            stations["sibling"][gap], stations["feeder"][at] = stations["feeder"][at], gap
    for loop in line.loops:
        stations["loop"][list(loop.stations)] = loop.first
        stations["last_of_loop"][loop.first], stations["ends_loop"][loop.last] = loop.last, True
    runs = [0] * len(stations)
    for gap in line.main_line[:-1] if len(line.batches) > 1 else ():
        runs[gap] = int(min(line.stations[gap].buffer, _MOST_RUNS + 4 * len(line.batches)))
    stations["runs"] = rings(runs)
    return stations


def _products(line: Line) -> NDArray[Any]:
    batches = line.batches or (("", 1),)
    rows = [[(s.factor_of(product), batch) for product, batch in batches] for s in line.stations]
    return np.array(rows, PRODUCT)


def columns_of(station: Station) -> dict[int, Stop]:
    """The station's stops, by their column."""
    first = {int(stop.clock == "time"): stop for stop in station.stops if not stop.row}
    return first | dict(enumerate((stop for stop in station.stops if stop.row), SWAPPED))


def _stops(line: Line) -> tuple[NDArray[Any], NDArray[Any]]:
    """Equal samplers get one number, so that a shared spare keeps its age among like stations.

    A further cause's streams depend on its name, so that they are common to variants of a line.
    """
    columns = [columns_of(station) for station in line.stations]
    width = max(SWAPPED, *(max(own, default=0) + 1 for own in columns))
    stops = np.zeros((len(columns), width), STOP)
    stops["crew"], stops["number"] = NOBODY, np.arange(width)
    samplers = {sampler_of(None): 0}
    crews: dict[str | None, int] = {crew: at for at, (crew, _) in enumerate(line.crew_size)}
    for row, own in zip(stops, columns, strict=True):
        for column, stop in own.items():
            record = row[column]
            record["clock"], record["crew"] = _CLOCKS[stop.clock], crews.get(stop.crew, NOBODY)
            for field, time in (("up_sampler", stop.up), ("repair_sampler", stop.repair)):
                record[field] = samplers.setdefault(sampler_of(time), len(samplers))
            if stop.row:
                record["number"] = SWAPPED + zlib.crc32(repr((stop.cause, stop.clock)).encode())
    return stops, np.array(list(samplers), SAMPLER)


def _number_places(line: Line, stations: NDArray[Any]) -> tuple[int, int]:
    """Give each station its ranges. Returns the count of working places, and that with bays."""
    pools = dict(line.shared_spares)
    counts = [*(s.machines for s in line.stations), *(s.spares for s in line.stations)]
    ends = np.cumsum([0, *counts, *pools.values()])
    ranges, size = np.column_stack([ends[:-1], ends[1:]]), len(stations)
    shared: dict[str | None, Any] = dict(zip(pools, ranges[2 * size :], strict=True))
    stations["places"], stations["own_bays"] = ranges[:size], ranges[size : 2 * size]
    stations["shared_bays"] = [shared.get(s.machine_type, (0, 0)) for s in line.stations]
    return int(ends[size]), int(ends[-1])


def _most_in_transit(s: Station) -> int:
    """The slots, or fewer if even a run of short cycles could not fill them within a transit."""
    if not s.transit_time:
        return 0
    shortest = s.cycle_time * min((factor for _, factor in s.product_factors), default=1)
    cycles = 2 * s.transit_time / shortest + 2 + 200 * (s.cycle_cv + s.cycle_cv**2)
    return math.ceil(min(s.buffer, s.machines * s.parts_per_cycle * cycles))


def rings(sizes: list[int]) -> NDArray[Any]:
    rings = np.zeros(len(sizes), RING)
    rings["size"] = sizes
    rings["start"] = np.cumsum(sizes) - sizes
    return rings
