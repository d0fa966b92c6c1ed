"""The line whose stops are those of a history."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import numpy as np

from evaluators.evaluation import score
from evaluators.fitting.causes import CauseFit, StationStops
from evaluators.fitting.history import History
from evaluators.model.checks import HOUR
from evaluators.model.designs import Designs
from evaluators.model.distributions import Distribution
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.model.stops import Cause

Basis = Literal["parts", "waits", "model", "running"]

_AGREEMENT = 0.01  # among the stations, on the parts that their running times allow
_SETTLED, _MOST_ROUNDS = 1e-4, 20
_MOST_BY_MARKOV = 20  # stations
_NO_STOPS: dict[str, Any] = {field.name: None for field in fields(Cause)}


@dataclass(frozen=True, eq=False)
class Fit:
    """`basis` says how each station's `processing` time, of all its machines, was found."""

    seconds: float
    stations: dict[str, StationStops]
    causes: dict[str, list[CauseFit]]
    processing: dict[str, float]
    basis: Basis
    line: Line | None = None
    has_all_waits: bool = False

    def up_time(self, station: str, cause: CauseFit) -> Distribution:
        """Equation (F1), in seconds on the cause's own clock."""
        at_risk = self.processing[station]
        if cause.clock == "time":
            whole = self.stations[station].history.machines * self.seconds
            at_risk = whole - cause.stops * cause.repair.mean
        return Distribution(max(at_risk / cause.stops, 1e-3), cause.family, cause.cv)


def fit_history(history: History, line: Line | None = None, parts: float | None = None) -> Fit:
    """Without a line, or at a station that it lacks, all running time counts as processing."""
    stations = {
        name: StationStops(own, history.seconds, history.step)
        for name, own in history.stations.items()
    }
    running = {name: own.running for name, own in stations.items()}
    causes = {name: own.causes for name, own in stations.items()}
    fit = Fit(history.seconds, stations, causes, running, "running")
    if line is None:
        return _shaped(fit)
    work = work_per_part(line)
    allowed = [running[name] / seconds for name, seconds in work.items() if name in running]
    agree = len(allowed) == len(work) and max(allowed) <= (1 + _AGREEMENT) * min(allowed)
    has_all_waits = agree and any(len(own.history.waits) for own in stations.values())
    basis: Basis = "parts" if parts else "waits" if has_all_waits else "model"
    fit = replace(fit, basis=basis, has_all_waits=has_all_waits)

    def making(fit: Fit, parts: float) -> Fit:
        return replace(fit, processing=running | {name: parts * s for name, s in work.items()})

    def settled(fit: Fit, parts: float) -> float:
        """The parts that the fitted line makes are those from which it is fitted."""
        method = "markov" if len(work) <= _MOST_BY_MARKOV else "fast"
        for _ in range(_MOST_ROUNDS if basis == "model" else 0):
            rate = score(Designs.of(_fitted(making(fit, parts), line)), method)[
                "throughput_per_hour"
            ]
            before, parts = parts, min(rate[0] * history.seconds / HOUR, most)
            if abs(parts - before) < _SETTLED * parts:
                break
        return parts

    most = max(min(allowed), 1.0)
    made = settled(fit, parts or most)
    fit = _shaped(making(fit, made))
    fit = making(fit, settled(fit, made))
    return replace(fit, line=_fitted(fit, line))


def work_per_part(line: Line) -> dict[str, float]:
    """The seconds of processing at each station, for one good part of the line."""
    intake = Designs.of(line).intake()[0]
    return {s.name: s.part_time * float(k) for s, k in zip(line.stations, intake, strict=True)}


def _shaped(fit: Fit) -> Fit:
    rough = not fit.has_all_waits
    causes = {n: own.shaped(fit.processing[n], rough=rough) for n, own in fit.stations.items()}
    return replace(fit, causes=causes)


def _fitted(fit: Fit, line: Line) -> Line:
    """A station with no stop in the history keeps those that it states."""
    logged = [station for station in line.stations if fit.causes.get(station.name)]
    return line.changed({s.name: _station(s, fit, fit.causes[s.name]) for s in logged})


def _station(station: Station, fit: Fit, causes: Sequence[CauseFit]) -> Station:
    first, *others = (_row(station, cause, fit.up_time(station.name, cause)) for cause in causes)
    further = tuple(Cause(**row) for row in others)
    return replace(station, **(_NO_STOPS | dict(first)), further_causes=further)


def _row(station: Station, cause: CauseFit, up: Distribution) -> Mapping[str, Any]:
    prefix = "time_" * (cause.clock == "time")
    row = _columns(f"{prefix}mtbf", up) | _columns(f"{prefix}mttr", cause.repair)
    if cause.clock == "parts":
        row["mtbf_parts"] = _count_of_parts(
            up.mean / station.part_time, cause.stops / station.machines
        )
        del row["mtbf"]
    return row | {"cause": cause.name, "observed_stops": cause.stops}


def _count_of_parts(parts: float, stops_each: float) -> float:
    """A whole number, if one stop more or less on each machine would explain the rest."""
    is_whole = abs(parts - round(parts)) <= parts * min(1 / stops_each, 0.01)
    return float(round(parts)) if is_whole else max(_rounded(parts, 4), 0.001)


def _columns(time: str, distribution: Distribution) -> dict[str, Any]:
    columns: dict[str, Any] = {time: _rounded(distribution.mean, 4)}
    if distribution.family != "exponential":
        columns[f"{time}_cv"] = _rounded(distribution.cv, 3)
    if distribution.family not in ("exponential", "fixed"):
        columns[f"{time}_distribution"] = distribution.family
    if distribution.family == "triangular":
        columns[f"{time}_peak"] = distribution.peak
    return columns


def _rounded(value: float, digits: int) -> float:
    """The data bear no more digits, and people read the table."""
    return float(np.format_float_scientific(value, digits - 1))
