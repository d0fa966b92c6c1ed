"""The lines that could as well have given the stops from which a line was estimated."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evaluators.model.designs import Designs, Floats
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.model.stops import Cause

RESAMPLES = 4096
_VERSIONS = 128  # of each station, which the resamples combine
_MOST_ROWS = 6000  # in all versions; a long line has fewer of each
_MOST_WORK = 2e6  # resamples x stations x stations
_FEWEST_RESAMPLES = 256


class Resamples(NamedTuple):
    """The first design is the line itself."""

    designs: Designs
    rows: list[tuple[Station, Cause]]  # that are estimated
    down: Floats  # resamples x rows: the factor on each row's downtime


def is_estimated(line: Line) -> bool:
    return any(True for station in line.stations for _ in _estimated(station))


def resamples(line: Line) -> Resamples:
    """Equation (F5). The errors go by a station's name and row, so designs of a line share them."""
    from scipy import special, stats

    line = line.changed(upgrades=(), upgrade=())  # those that are bought stay in its figures
    size = len(line.stations)
    count = _power_of_two(_MOST_WORK / size**2, _FEWEST_RESAMPLES, RESAMPLES)
    choice = np.tile(np.arange(size), (count + 1, 1))
    others: list[Station] = []
    rows, down = [], []
    for at, station in enumerate(line.stations):
        if not (own := dict(_estimated(station))):
            continue
        versions = _power_of_two(_MOST_ROWS / size / len(station.causes), 8, _VERSIONS)
        random = np.random.default_rng(zlib.crc32(station.name.encode(errors="replace")))
        drawn = random.permutation(count) % versions
        points = stats.qmc.Sobol(2 * len(station.causes), seed=random).random(versions)
        scores = special.ndtri((np.floor(points * versions) + 0.5) / versions)
        errors = (scores / scores.std(axis=0)).reshape(versions, -1, 2)
        factors = {row: _factors(station, row, errors[:, row]) for row in own}
        choice[1:, at] = size + len(others) + drawn
        others += [_version(station, factors, k) for k in range(versions)]
        rows += [(station, cause) for cause in own.values()]
        down += [(repair / up)[drawn] for up, repair in factors.values()]
    return Resamples(Designs.of(line, alternatives=others, choice=choice), rows, np.transpose(down))


def relative_half_width(values: Floats) -> float:
    """The share of the first value within which 95 % of the others lie."""
    return float(np.quantile(np.abs(values[1:] / values[0] - 1), 0.95))


def _estimated(station: Station) -> Iterator[tuple[int, Cause]]:
    rows = enumerate(station.causes)
    return ((at, row) for at, row in rows if row.observed_stops and (row.mttr or row.time_mttr))


def _factors(station: Station, row: int, errors: Floats) -> tuple[Floats, Floats]:
    """On the mean up time and the mean repair. The first error is that of their ratio."""
    stops = [stop for stop in station.stops if stop.row == row]
    count = (station.causes[row].observed_stops or 1) + 0.5
    stop = max(stops, key=lambda stop: stop.down_ratio)
    up, repair = (np.sqrt(np.log1p(time.cv**2 / count)) for time in (stop.up, stop.repair))
    both = np.hypot(up, repair) or 1.0
    ratio, other = errors.T
    return (
        np.exp(up * (repair * other - up * ratio) / both),
        np.exp(repair * (repair * ratio + up * other) / both),
    )


def _version(station: Station, factors: dict[int, tuple[Floats, Floats]], k: int) -> Station:
    rows = list(station.causes)
    for row, (up, repair) in factors.items():
        rows[row] = rows[row].with_times(float(up[k]), float(repair[k]), planned=False)
    first = rows[0]
    assert isinstance(first, Station)
    return replace(first, further_causes=tuple(rows[1:])) if rows[1:] else first


def _power_of_two(wanted: float, least: int, most: int) -> int:
    return int(2 ** np.floor(np.log2(np.clip(wanted, least, most))))
