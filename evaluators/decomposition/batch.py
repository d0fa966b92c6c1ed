"""Designs as the arrays that the analytic kernels read."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluators.model.designs import Designs, Floats, Integers
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.model.stops import Stop

MACHINE = np.dtype(
    [
        ("cycle_time", "f8"),  # with rework
        ("cycle_cv", "f8"),  # the part of it that is not due to rework
        ("rework", "f8"),
        ("lot", "f8"),  # parts per cycle
        ("good_share", "f8"),
        ("transit_time", "f8"),
        ("switch_time", "f8"),
        ("pool", "i8"),  # its column of the shared spares, or -1
    ]
)
STOP = np.dtype(
    [
        ("on_clock", "?"),  # it ages always, and not only while processing
        ("holds_part", "?"),
        ("swappable", "?"),  # a spare can stand in
        ("crew", "i8"),  # its column of the crews' sizes, or -1
        ("rate", "f8"),  # failures per second at risk
        ("mttr", "f8"),
        ("repair_cv", "f8"),
        ("down_ratio", "f8"),  # seconds lost per second at risk
        ("length", "f8"),  # the mean rest of a repair under way
        ("regular", "f8"),  # the share of that length which evens out over many stops
        ("in_cycle", "f8"),  # the share of the stop that is like a part of every cycle
    ],
    align=True,
)
# Where a station stands. Each gap next to it is joined to it by a link, its own gap by the last.
PLACE = np.dtype([(name, "i8") for name in ("before", "after", "links_from", "links_to")])
# The station at each end of a gap, and that station's link to it.
GAP = np.dtype([(name, "i8") for name in ("up", "down", "blocked", "starved")])
Records = NDArray[Any]  # an array of one of the structured types


class Catalogue(NamedTuple):
    """An entry's stops that age on the clock follow its others. Unused columns have a rate of 0."""

    machines: Records  # entries of `MACHINE`
    stops: Records  # entries x stops of `STOP`
    gaps: Records  # of `GAP`, each after those that feed its station
    places: Records  # stations of `PLACE`
    is_plant: bool | None  # None compiles no code for crews, conveyors and several parts at once


class Batch(NamedTuple):
    """The arrays of `Designs`. Its `variants` are the catalogue here."""

    catalogue: Catalogue
    choice: Integers
    machines: Integers
    buffers: Floats
    spares: Integers
    shared_spares: Integers
    crew_size: Integers
    setups: Floats  # a machine's seconds of changeover per part; it may have no rows
    limit: Floats  # the parts per second at which a crew would have no time left


def catalogue_of(designs: Designs, entries: Sequence[Station] = ()) -> Catalogue:
    """`entries` stand in for the designs' variants."""
    entries, crews = entries or designs.variants, designs.owners["crew_size"]
    pools = zip(entries, designs.pool_of_variants(), strict=True)
    machines = [_machine_record(station, pool) for station, pool in pools]
    columns, stops = max(len(s.stops) for s in entries) or 1, []
    for station in entries:
        own = sorted(station.stops, key=lambda stop: stop.clock == "time")
        stops += [_stop_record(stop, station, crews) for stop in own]
        unused = (False, False, False, -1, 0, station.cycle_time, 0, 0, station.cycle_time, 0, 0)
        stops += [unused] * (columns - len(own))
    is_plant = bool(crews) or any(s.transit_time or s.parts_per_cycle > 1 for s in entries)
    return Catalogue(
        np.array(machines, MACHINE),
        np.array(stops, STOP).reshape(-1, columns),
        *_shape(designs.line),
        is_plant or None,
    )


def batch_of(designs: Designs, catalogue: Catalogue) -> Batch:
    counts = {name: getattr(designs, name) for name in Batch._fields[2:-2]}
    setups, limit = np.zeros((0, 0)), crews_limit(designs)
    return Batch(catalogue, designs.variant, **counts, setups=setups, limit=limit)


def crews_limit(designs: Designs) -> Floats:
    """The parts per second at which each design's busiest crew would have no time left."""
    limit = np.full(len(designs), np.inf)
    for crew, people in zip(designs.owners["crew_size"], designs.crew_size.T, strict=True):
        per_part = [
            s.part_time * sum(x.down_ratio for x in s.stops if x.crew == crew and x.clock != "time")
            for s in designs.variants
        ]
        hands_on = (np.array(per_part)[designs.variant] * designs.intake()).sum(axis=1)
        limit = np.minimum(limit, np.maximum(people, 1) / (hands_on + 1e-300))
    return limit


def _shape(line: Line) -> tuple[Records, Records]:
    starved: dict[int, int] = {}
    places, links = [], 0
    for feeders, after in zip(line.feeders, (*line.successors, -1), strict=True):
        starved |= {feeder: links + at for at, feeder in enumerate(feeders)}
        first, links = links, links + len(feeders) + (after >= 0)
        places.append((feeders[0] if feeders else -1, after, first, links))
    gaps = [(i, places[i][1], places[i][3] - 1, starved[i]) for i in line.flow_order[:-1]]
    return np.array(gaps, GAP), np.array(places, PLACE)


def _machine_record(s: Station, pool: int) -> tuple[Any, ...]:
    """Equation (R1): a part that may be reworked takes a geometric number of cycles."""
    cycle_time, cv = s.cycle_time / (1 - s.rework), s.cycle_cv * math.sqrt(1 - s.rework)
    return (
        cycle_time,
        cv,
        s.rework,
        s.parts_per_cycle,
        s.good_share,
        s.transit_time,
        s.switch_time,
        pool,
    )


def _stop_record(stop: Stop, station: Station, crews: Sequence[str]) -> tuple[Any, ...]:
    """Equations (D2) and (R4). The part of a repair that another stop covers costs nothing."""
    mttr, cv, on_clock = stop.repair.mean, stop.repair.cv, stop.clock == "time"
    down_ratio, steady = stop.down_ratio, max(1 - stop.up.cv**2, 0)
    for other in station.stops:
        if stop.crew and other.crew == stop.crew:  # one person does one after the other
            continue
        if other.clock == "time" and not on_clock:
            down_ratio *= 1 - other.rate / (other.rate + 1 / other.repair.mean + 1 / mttr)
        elif other.clock == stop.clock == "parts" and other is not stop:
            together = min(station.parts_per_cycle / other.up.mean, 1)
            down_ratio *= 1 - together * _saved(stop, other, station.parts_per_cycle)
    regular = (1 - stop.up.cv**2) / (1 + cv**2)
    in_cycle = steady * min(station.parts_per_cycle / stop.up.mean, 1) * (stop.clock == "parts")
    return (
        on_clock,
        stop.clock != "parts",
        stop.row == 0,
        crews.index(stop.crew) if stop.crew else -1,
        stop.rate,
        mttr,
        cv,
        down_ratio,
        mttr * (1 + cv**2) / 2,
        regular * min(abs(regular), 1),
        in_cycle,
    )


def _saved(stop: Stop, other: Stop, lot: int) -> float:
    """The share of a stop that is saved if another begins with it. The shorter saves the more."""
    a, b = (s.repair.mean * max(lot / s.up.mean, 1) for s in (stop, other))
    spread = min((stop.repair.cv**2 + other.repair.cv**2) / 2, 1)
    shorter = spread * a * b / (a + b) + (1 - spread) * min(a, b)
    return shorter / a * b / (a + b)
