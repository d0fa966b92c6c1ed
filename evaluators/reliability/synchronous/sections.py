"""Buffers cut a synchronous line into sections, each of which is one machine of an ordinary line.

A section indexes with its slowest station, and has the stops of all its stations. They age only
while it runs, so they are the operation-dependent failures of that one machine.
"""

import math
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from evaluators.errors import InputError
from evaluators.model.checks import MAX_CAUSES
from evaluators.model.distributions import MAX_CV
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.model.stops import Cause

_REFUSED = (
    ("machines", 1, "parallel machines"),
    ("time_mtbf", None, "time-dependent failures"),
    ("spares", 0, "spares of its own (here all spares are shared)"),
    ("mtbf_parts", None, "stops that are counted in parts"),
    ("crew", None, "a crew (here the repairers are shared by all)"),
    ("scrap", 0, "scrap"),
    ("rework", 0, "rework"),
    ("parts_per_cycle", 1, "several parts per cycle"),
    ("further_causes", (), "several causes of stop"),
    ("pallets", 0, "a pallet loop"),
)
_ORDINARY = "or evaluate it as an ordinary line."


def check_synchronous(line: Line) -> None:
    if line.batches:
        raise InputError(
            "the table has products, and a synchronous line makes only one. Remove the product "
            f"rows and give each station one cycle_time, {_ORDINARY}"
        )
    for at, station in enumerate(line.stations):
        if line.successors[at : at + 1] not in ((), (at + 1,)):
            raise InputError(
                f"station {station.name} feeds {station.next}, but a synchronous line is one chain "
                f"in the order of its rows, with no branches. Clear the column next, {_ORDINARY}"
            )
        for name, usual, what in _REFUSED:
            if getattr(station, name) != usual:
                raise InputError(
                    f"station {station.name} has {what}, which a synchronous line cannot have. "
                    f"Clear the column {name}, {_ORDINARY}"
                )


def check_no_shared_spares(line: Line, shared_spares: int) -> None:
    for station in (s for s in line.stations if s.buffer and shared_spares):
        raise InputError(
            f"the buffer after {station.name} cuts this synchronous line into sections, which "
            "cannot have shared spares. Leave out the spares, or clear the column buffer."
        )


def is_cut(line: Line) -> bool:
    return any(station.buffer for station in line.stations)


def spans_of(line: Line) -> list[range]:
    """The positions of each section's stations."""
    ends = [at + 1 for at, station in enumerate(line.stations) if station.buffer]
    return list(map(range, [0, *ends], [*ends, len(line.stations)]))


def sections_of(line: Line) -> Line:
    """A section has the name of its last station, as the buffer after it does."""
    check_synchronous(line)
    sections = [_as_one(line.stations[span.start : span.stop]) for span in spans_of(line)]
    return Line(sections, speed_unit=line.speed_unit)


def _as_one(stations: Sequence[Station]) -> Station:
    last = stations[-1]
    first, *further = _causes([station for station in stations if station.stops]) or [Cause()]
    stop: dict[str, Any] = {field.name: getattr(first, field.name) for field in fields(Cause)}
    return Station(
        last.name,
        max(station.cycle_time for station in stations),
        further_causes=tuple(further),
        buffer=last.buffer,
        transit_time=last.transit_time,
        buffer_cost=last.buffer_cost,
        machine_cost=sum(station.machine_cost for station in stations),
        **stop,
    )


def _causes(stations: Sequence[Station]) -> list[Cause]:
    """Stops at exponential times with like repairs are exactly one stop, at the sum of the rates.

    Where more are left than a machine may have, those with the nearest repairs are pooled.
    """
    alike: dict[object, list[Station]] = {}
    for station in sorted(stations, key=lambda station: station.stops[0].repair.mean):
        (stop,) = station.stops
        key = stop.repair if stop.up.family == "exponential" else station.name
        alike.setdefault(key, []).append(station)
    groups = list(alike.values())
    if len(groups) <= MAX_CAUSES:
        return [_joined(group) for group in groups]
    pieces = np.array_split(np.arange(len(groups)), MAX_CAUSES)
    return [_pooled([station for at in piece for station in groups[at]]) for piece in pieces]


def _joined(stations: Sequence[Station]) -> Cause:
    own = {field.name: getattr(stations[0], field.name) for field in fields(Cause)}
    mtbf = 1 / sum(station.stops[0].rate for station in stations)
    return replace(Cause(**own), cause=stations[0].name, mtbf=mtbf, observed_stops=None)


def _pooled(stations: Sequence[Station]) -> Cause:
    """The rate of the stops, and the mean and the spread of their repairs, are kept."""
    stops = [station.stops[0] for station in stations]
    rate = sum(stop.rate for stop in stops)
    mean = sum(stop.down_ratio for stop in stops) / rate
    square = sum(s.down_ratio * s.repair.mean * (1 + s.repair.cv**2) for s in stops) / rate
    cv = min(math.sqrt(max(square / mean**2 - 1, 0)), MAX_CV)
    return Cause(cause=stations[0].name, mtbf=1 / rate, mttr=mean, mttr_cv=cv)
