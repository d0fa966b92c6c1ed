"""How far an analytic throughput may be off, for the kind of line that it was calculated for."""

from collections.abc import Iterator
from typing import NamedTuple

from evaluators.decomposition.batch import crews_limit
from evaluators.exact.reach import is_exact
from evaluators.model.designs import Designs
from evaluators.model.line import Line
from evaluators.model.station import Station

# The usual and the worst error of each kind of line, from docs/reference/accuracy.md.
_PLAIN, _TIGHT, _PLANT, _FLOWS = (0.015, 0.03), (0.025, 0.05), (0.03, 0.06), (0.035, 0.07)
_FULL_CREW = 0.9


class Accuracy(NamedTuple):
    """The errors are shares of the throughput. Both are 0 if it is exact."""

    usual: float  # 19 of 20 such lines are within it
    worst: float  # hardly any is beyond it
    doubts: tuple[str, ...]  # why this line is not like those that were measured


def expected_error(line: Line, method: str) -> Accuracy:
    if method == "markov" and is_exact(line):
        return Accuracy(0.0, 0.0, ())
    if line.loops or len(line.batches) > 1:
        kind = _FLOWS
    elif line.crew_size or any(map(_has_plant_features, line.stations)):
        kind = _PLANT
    else:
        kind = _TIGHT if _is_tight(line) else _PLAIN
    return Accuracy(*kind, (*_line_doubts(line), *_station_doubts(line)))


def _has_plant_features(s: Station) -> bool:
    return bool(s.further_causes or s.scrap or s.rework or s.transit_time or s.parts_per_cycle > 1)


def _is_tight(line: Line) -> bool:
    """Whether its stations disturb each other much, or in unlike ways."""
    stations = line.stations
    slots = sum(min(s.buffer, 3) for s in stations) / max(len(stations) - 1, 1)
    repairs = [stop.repair.mean for s in stations for stop in s.stops]
    return (
        slots < 1.5
        or max(s.cycle_cv for s in stations) > 0.5
        or max(_down_ratio(s) for s in stations) > 0.25
        or any(stop.repair.cv > 1.5 for s in stations for stop in s.stops)
        or max(repairs, default=0) > 40 * min(repairs, default=0)
    )


def _down_ratio(station: Station) -> float:
    return sum(stop.down_ratio for stop in station.stops if stop.clock != "parts")


def _line_doubts(line: Line) -> Iterator[str]:
    stations = line.stations
    if len(stations) > 100:
        yield "it has more than 100 stations"
    cramped = [s for s in stations[:-1] if s.buffer < 1 and (s.machines > 1 or s.cycle_cv > 0)]
    if len(cramped) > 8:
        yield "many stations with parallel machines or varying times have no buffer"
    loose = [s for s in stations[:-1] if s.cycle_cv > 0.5 and s.buffer < 8]
    if len(loose) > 2 and any(s.machines > 3 or _down_ratio(s) > 0.25 for s in stations):
        yield "widely varying cycle times and small buffers meet wide stations or poor machines"
    if len(line.loops) > 1:
        yield "it has several pallet loops"
    if line.crew_size:
        design = Designs.of(line)
        takts = [s.part_time * (1 + _all_stops(s)) / s.machines for s in stations]
        if crews_limit(design)[0] * (design.intake()[0] * takts).max() * _FULL_CREW < 1:
            yield "a crew may be busy for more than 90 % of its time"
    if len(line.batches) > 1:
        main = [stations[i] for i in line.main_line]
        parallel = sum(s.machines - 1 for s in main)
        mean_batch = sum(batch for _, batch in line.batches) / len(line.batches)
        batch_time = mean_batch * max(s.part_time / s.machines for s in main)
        if sum(s.changeover for s in main) > batch_time * (0.25 if parallel > 6 else 1.0):
            yield "its changeovers take a large part of each batch"
        if mean_batch < 10 and any(s.machines > 2 and s.buffer < 1 for s in main[:-1]):
            yield "short batches meet parallel machines with no buffer"


def _all_stops(station: Station) -> float:
    return sum(stop.down_ratio for stop in station.stops)


def _station_doubts(line: Line) -> Iterator[str]:
    for s, feeders in zip(line.stations, line.feeders, strict=True):
        slots = [line.stations[i].buffer for i in feeders]
        slots += [s.buffer] * (s is not line.stations[-1])
        if not slots:  # a station by itself
            return
        if 1 < s.parts_per_cycle > min(slots):
            yield f"{s.name} has fewer slots beside it than one load"
        if s.machines > 30:
            yield f"{s.name} has more than 30 machines"
        elif s.machines > 5 and min(slots) < s.machines / 6:
            yield f"{s.name} has hardly any buffer for its {s.machines} machines"
        if s.cycle_cv > 1.5 or any(stop.repair.cv > 3 for stop in s.stops):
            yield f"the times of {s.name} vary very widely"
        if _down_ratio(s) > 0.75:
            yield f"{s.name} is down for much of its time"
