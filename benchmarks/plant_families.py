"""Seeded random lines with the features of a real plant: causes of stop, crews, scrap and more."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from line_families import draw

from evaluators import Cause, Line, Station
from evaluators.bounds import standalone_rates
from evaluators.model.designs import Designs

Random = np.random.Generator


def plain_stations(
    rng: Random, sizes: tuple[int, int] = (3, 15), varied: float = 0.1
) -> list[Station]:
    """A roughly balanced line with one kind of failure."""
    takt, spread, largest = draw(rng, (10, 300)), draw(rng, (0.04, 0.2)), draw(rng, (2, 25))
    widths = [(1,), (1, 1, 1, 2), (1, 2, 3, 4), (1, 1, 2, 3, 4)][rng.integers(4)]
    stations = []
    for at in range(int(draw(rng, sizes))):
        machines, mttr = int(rng.choice(widths)), takt * draw(rng, (2.5, 25))
        station = Station(
            f"OP{at + 1}0",
            takt * machines * math.exp(rng.uniform(-spread, spread)),
            machines=machines,
            cycle_cv=float(rng.choice((0.1, 0.2, 0.3, 0.5))) * (rng.random() < varied),
            buffer=int(rng.integers(0, largest + 1)),
            mttr=mttr,
            mtbf=mttr / draw(rng, (0.015, 0.13)),
        )
        stations.append(station)
    return stations


def _takt(station: Station) -> float:
    return station.part_time / station.machines


def with_causes(rng: Random, s: Station) -> Station:
    takt, causes = _takt(s), []
    if rng.random() < 0.85:
        jam = takt * draw(rng, (0.3, 4))
        causes.append(Cause(cause="jam", mttr=jam, mtbf=jam / draw(rng, (0.01, 0.08))))
    if rng.random() < 0.6:
        parts, ratio = int(draw(rng, (8, 400))), draw(rng, (0.01, 0.09))
        change = parts * s.part_time * ratio
        causes.append(Cause(cause="tool", mtbf_parts=parts, mtbf_cv=0, mttr=change, mttr_cv=0))
    if rng.random() < 0.25:
        service = takt * draw(rng, (2, 40))
        every = service / draw(rng, (0.005, 0.05))
        regular = {"time_mtbf_cv": 0.1, "time_mttr_cv": 0.2}
        causes.append(Cause(cause="service", time_mtbf=every, time_mttr=service, **regular))
    mttr = takt * draw(rng, (10, 120))
    return replace(
        s,
        cause="breakdown",
        mtbf=mttr / draw(rng, (0.008, 0.06)),
        mttr=mttr,
        mttr_distribution="lognormal",
        mttr_cv=float(rng.choice((0.7, 1, 1.5))),
        further_causes=tuple(causes),
    )


def causes(rng: Random) -> Line:
    return Line([with_causes(rng, s) for s in plain_stations(rng, varied=0.2)])


def staffed(stations: list[Station], highest: float) -> Line:
    """With the fewest people that are busy for at most this share of the time."""
    crews = {crew: 500 for station in stations for crew in station.crews}
    line = Line(stations, crew_size=crews)
    design, work = Designs.of(line), dict.fromkeys(crews, 0.0)
    rate = 0.9 * standalone_rates(design).min()
    for station, intake in zip(stations, design.intake()[0], strict=True):
        for stop in (stop for stop in station.stops if stop.crew):
            at_risk = (
                station.machines if stop.clock == "time" else rate * intake * station.part_time
            )
            work[stop.crew] += at_risk * stop.down_ratio
    return line.changed(crew_size={crew: math.ceil(load / highest) for crew, load in work.items()})


def with_crews(rng: Random, stations: list[Station]) -> list[Station]:
    halves = len(stations) > 5 and rng.random() < 0.35
    return [
        replace(s, crew="north" if halves and 2 * at < len(stations) else "fitters")
        for at, s in enumerate(stations)
    ]


def crews(rng: Random) -> Line:
    stations = plain_stations(rng, (4, 21), varied=0.05)
    if rng.random() < 0.25:
        stations = [replace(s, mttr_cv=float(rng.choice((0.3, 0.7, 1.5)))) for s in stations]
    return staffed(with_crews(rng, stations), rng.uniform(0.6, 1.15))


def _with_operators(rng: Random, stations: list[Station]) -> list[Station]:
    tended = rng.random(len(stations)) < 0.6
    tended[rng.choice(len(stations), 2, replace=False)] = True
    load = rng.uniform(0.3, 1.05) * rng.choice((1, 1, 1, 2, 2, 3))
    shares = tended * rng.uniform(0.4, 1.6, len(stations))
    changed = []
    for s, share in zip(stations, shares * load / shares.sum(), strict=True):
        if share:
            time = min(share * _takt(s), 0.45 * s.part_time)
            cv = float(rng.choice((0.1, 0.2, 0.2, 0.4, 0.4, 1)))
            loading = Cause(
                cause="loading", mtbf_parts=1, mtbf_cv=0, mttr=time, mttr_cv=cv, crew="operators"
            )
            cycle = s.cycle_time * (1 - time / s.part_time)
            s = replace(s, cycle_time=cycle, further_causes=(*s.further_causes, loading))
        changed.append(s)
    return changed


def operators(rng: Random) -> Line:
    return staffed(_with_operators(rng, plain_stations(rng, varied=0.3)), rng.uniform(0.8, 1.15))


def tending(rng: Random) -> Line:
    """The operators also clear the jams, and often make the repairs."""
    repairs, stations = rng.random() < 0.6, []
    for s in _with_operators(rng, plain_stations(rng, (2, 10), varied=0.3)):
        time = _takt(s) * draw(rng, (0.3, 3))
        jam = Cause(cause="jam", mttr=time, mtbf=time / draw(rng, (0.005, 0.04)), crew="operators")
        crew = "operators" if repairs else None
        stations.append(replace(s, crew=crew, further_causes=(*s.further_causes, jam)))
    return staffed(stations, rng.uniform(0.8, 1.1))


def manned(rng: Random) -> Line:
    """A few wide stations that seldom fail, with an operator who may also change their tools."""
    stations, crew = [], rng.choice((None, "operators", "fitters"))
    for s in plain_stations(rng, (2, 6), varied=0.0):
        machines, mttr = int(rng.integers(1, 6)), _takt(s) * draw(rng, (20, 100))
        cycle, parts = _takt(s) * machines, int(draw(rng, (40, 300)))
        change = parts * cycle * draw(rng, (0.005, 0.04))
        tool = Cause(cause="tool", mtbf_parts=parts, mtbf_cv=0, mttr=change, mttr_cv=0, crew=crew)
        failures = {"mtbf": mttr / draw(rng, (0.01, 0.04)), "mttr": mttr, "crew": "fitters"}
        causes = (tool,) * (rng.random() < 0.6)
        stations.append(
            replace(s, machines=machines, cycle_time=cycle, further_causes=causes, **failures)
        )
    return staffed(_with_operators(rng, stations), rng.uniform(0.85, 1.1))


def with_quality(rng: Random, stations: list[Station]) -> list[Station]:
    most, good, changed = rng.choice((0.05, 0.12, 0.12, 0.3)), 1.0, []
    is_rebalanced = rng.random() < 0.5
    for s in stations:
        scrap = draw(rng, (most / 12, most)) * (rng.random() < 0.4)
        rework = draw(rng, (0.02, 0.3)) * (rng.random() < 0.25) * (s.parts_per_cycle == 1)
        cycle = s.cycle_time * ((1 - rework) / good if is_rebalanced else 1)
        changed.append(replace(s, scrap=scrap, rework=rework, cycle_time=cycle))
        good *= changed[-1].good_share
    return changed


def quality(rng: Random) -> Line:
    return Line(with_quality(rng, plain_stations(rng, (3, 12))))


def with_conveyors(rng: Random, stations: list[Station]) -> list[Station]:
    most = rng.choice((0.9, 0.9, 0.9, 1.4))  # of the slots, taken up in transit at full speed
    return [
        replace(
            s,
            buffer=s.buffer or 1,
            transit_time=(s.buffer or 1) * _takt(s) * rng.uniform(0.1, most),
        )
        if rng.random() < 0.75
        else s
        for s in stations
    ]


def conveyors(rng: Random) -> Line:
    return Line(with_conveyors(rng, plain_stations(rng, (3, 12))))


def _with_ovens(rng: Random, stations: list[Station]) -> list[Station]:
    stations = list(stations)
    for at in rng.choice(len(stations), 1 + (rng.random() < 0.35), replace=False):
        s, lot = stations[at], int(draw(rng, (2, 25)))
        machines = int(rng.choice((1, 1, 1, 2, 2, 3)))
        cycle = _takt(s) * machines * lot * rng.choice((1, 1, rng.uniform(0.4, 1)))
        stations[at] = replace(s, parts_per_cycle=lot, machines=machines, cycle_time=cycle)
        for gap in {max(at - 1, 0), at}:
            if rng.random() < 0.65:
                stations[gap] = replace(stations[gap], buffer=round(lot * draw(rng, (0.5, 3))))
    return stations


def ovens(rng: Random) -> Line:
    return Line(_with_ovens(rng, plain_stations(rng, (2, 10), varied=0.2)))


def cells(rng: Random) -> Line:
    """Many of these features at once."""
    stations = [
        with_causes(rng, s) if rng.random() < 0.4 else s for s in plain_stations(rng, (3, 11), 0.2)
    ]
    for chance, feature in (
        (0.25, _with_ovens),
        (0.6, with_quality),
        (0.5, with_conveyors),
        (0.6, with_crews),
        (0.4, _with_operators),
    ):
        stations = feature(rng, stations) if rng.random() < chance else stations
    if rng.random() < 0.3:
        stations = [replace(s, spares=int(rng.random() < 0.3)) for s in stations]
    return staffed(stations, 0.9)


PLANT_FAMILIES: dict[str, Callable[[Random], Line]] = {
    family.__name__: family
    for family in (causes, crews, operators, tending, manned, quality, conveyors, ovens, cells)
}


def plant_line(family: str, seed: int) -> Line:
    return PLANT_FAMILIES[family](np.random.default_rng([seed, *family.encode()]))


def made_plain(line: Line) -> Line:
    """The same stations at the same pace, each with its first cause of stop and nothing more."""
    plain = {"further_causes": (), "crew": None, "scrap": 0, "rework": 0, "transit_time": 0}
    stations = []
    for s in line.stations:
        cycle = s.part_time * (1 + sum(stop.down_ratio for stop in s.stops if stop.row))
        stations.append(replace(s, cycle_time=cycle, parts_per_cycle=1, **plain))
    return Line(stations)
