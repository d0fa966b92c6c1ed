"""Seeded random lines with branches, pallet loops and several products."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from line_families import draw
from plant_families import (
    Random,
    plain_stations,
    staffed,
    with_causes,
    with_conveyors,
    with_crews,
    with_quality,
)

from evaluators import Line, Station


def _with_branches(rng: Random, stations: list[Station]) -> list[Station]:
    """The stations after the main line's become side branches, and the last one stays last."""
    count = len(stations)
    main = int(rng.integers(max(count // 3, 1), count - 1))
    stations, at = list(stations), main
    stations[main - 1] = replace(stations[main - 1], next=stations[-1].name)
    while at < count - 1:
        end = min(at + int(rng.integers(0, 4)), count - 2)
        fed = rng.choice([*range(1, at if rng.random() < 0.2 else main), count - 1])
        stations[end], at = replace(stations[end], next=stations[fed].name), end + 1
    return stations


def _with_pallets(rng: Random, line: Line) -> Line:
    way = line.main_line
    first = int(rng.choice((0, 0, 1))) if len(way) > 2 else 0
    last = len(way) - 1 if rng.random() < 0.55 else int(rng.integers(first + 1, len(way)))
    inside = [line.stations[i] for i in way[first : last + 1]]
    machines, slots = sum(s.machines for s in inside), sum(s.buffer for s in inside[:-1])
    back = math.inf if rng.random() < 0.45 else int(draw(rng, (1, 13)))
    places = machines + slots + back
    pallets = machines + rng.uniform(-0.1, 1.0) * min(places - machines, slots + 3)
    if rng.random() < 0.12:
        pallets = machines * rng.uniform(0.3, 1)
    pallets = int(np.clip(round(pallets), 1, places - 1))
    return line.with_station(
        inside[0].name, pallets=pallets, pallets_to=inside[-1].name, return_buffer=back
    )


def _with_products(rng: Random, line: Line) -> Line:
    typical = rng.choice((1.5, draw(rng, (3, 40)), draw(rng, (20, 600))))
    sizes = np.maximum(np.round(typical * np.exp(rng.uniform(-0.6, 0.6, rng.integers(2, 5)))), 1)
    batches = dict(zip("ABCD", sizes.astype(int).tolist(), strict=False))
    spread, changes = draw(rng, (0.08, 0.3)), rng.random() < (0.15 if typical < 3 else 0.85)
    common = rng.uniform(-spread, spread, len(batches)) * (rng.random() < 0.3)
    stations = {}
    for s in (line.stations[i] for i in line.main_line):
        factors = np.exp(common + rng.uniform(-spread, spread, len(batches)))
        changeover = typical * s.cycle_time / s.machines * draw(rng, (0.015, 0.2))
        stations[s.name] = replace(
            s,
            product_factors=tuple(zip(batches, factors, strict=True)) * (rng.random() < 0.8),
            changeover=changeover * (changes and rng.random() < 0.6),
        )
    return line.changed(stations, batches=batches)


def assembly(rng: Random) -> Line:
    return Line(_with_branches(rng, plain_stations(rng, (4, 22), 0.2)))


def pallets(rng: Random) -> Line:
    varied = 1.0 if rng.random() < 0.12 else 0.15
    return _with_pallets(rng, Line(plain_stations(rng, (3, 15), varied)))


def mix(rng: Random) -> Line:
    return _with_products(rng, Line(plain_stations(rng, (3, 15), 0.15)))


def plant(rng: Random) -> Line:
    """Many of these, and of a real plant's other features, at once."""
    stations = [with_causes(rng, s) for s in plain_stations(rng, (6, 20), 0.2)]
    for chance, feature in (
        (0.5, with_quality),
        (0.5, with_conveyors),
        (0.7, with_crews),
        (0.5, _with_branches),
    ):
        stations = feature(rng, stations) if rng.random() < chance else stations
    line = staffed(stations, 0.8)
    line = _with_pallets(rng, line) if rng.random() < 0.6 else line
    return _with_products(rng, line) if rng.random() < 0.4 else line


FLOW_FAMILIES: dict[str, Callable[[Random], Line]] = {
    family.__name__: family for family in (assembly, pallets, mix, plant)
}


def flow_line(family: str, seed: int) -> Line:
    return FLOW_FAMILIES[family](np.random.default_rng([seed, *family.encode()]))
