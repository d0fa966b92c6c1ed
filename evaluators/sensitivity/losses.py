"""Where a line's output goes, from its rated capacity down to its good parts."""

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evaluators.evaluation import score
from evaluators.figures import Evaluation
from evaluators.model.checks import HOUR, MAX_CREW
from evaluators.model.designs import Designs, Floats
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.model.stops import Cause, Stop
from evaluators.sensitivity.flow_changes import changes_over
from evaluators.sensitivity.improvements import LONGEST_BY_MARKOV, NOISE, design_seconds

STOPS, SCRAP, REWORK, CREW, REST = "stops", "scrap", "rework", "crew", "rest"
CHANGEOVERS, MIX, PALLETS = "changeovers", "mix", "pallets"
_OF_THE_LINE = (CHANGEOVERS, MIX, PALLETS)  # each is removed from the line as a whole
_BUDGET = 2.0  # nominal seconds of one core
_COLUMNS = ["station", "cause", "kind", "time_share", "stops_per_hour"]
_NO_STOPS: dict[str, Any] = {field.name: None for field in fields(Cause)}


class Losses(NamedTuple):
    """`table` has a row for each cause at each station, for each crew and each pallet loop, and one
    each for the changeovers, the products' unlike cycle times, and the rest."""

    method: str
    rated_per_hour: float
    table: pd.DataFrame
    crews: pd.DataFrame


class _Loss(NamedTuple):
    station: (
        str | None
    )  # a loop's first; None for the products, and for a crew, which `cause` names
    cause: str
    kind: str
    time_share: float  # of a machine's time
    stops_per_hour: float = np.nan
    row: int = 0  # of the station


def losses(line: Line, evaluation: Evaluation) -> Losses:
    """Equation (L1). Removing each loss alone gives `gain_per_hour`.

    Those gains do not add up, since one loss hides another. `loss_per_hour` does: it is the mean
    gain from removing a loss, over an order of removal and its reverse.
    """
    short = evaluation.method == "markov" and len(line.stations) <= LONGEST_BY_MARKOV
    stops = _stop_table(line, evaluation)
    crew_table = _crews(line, evaluation, stops)
    found = sorted(
        _found(line, evaluation, stops, crew_table),
        key=lambda x: (x.kind != CREW, x.kind not in _OF_THE_LINE, -np.nan_to_num(x.time_share)),
    )
    is_quick = 3 * len(found) * design_seconds("markov", line) < _BUDGET
    method = "markov" if short and is_quick else "fast"
    count = min(len(found), int(_BUDGET / 3 / design_seconds(method, line)))
    tried, crews = found[:count], min(len(line.crew_size), count)
    # Waiting for a crew goes first in both orders, so that a cause is charged its own time alone.
    back = np.array([*range(crews), *reversed(range(crews, count))], int)
    first, each = np.tri(count, dtype=bool), np.eye(count + 1, count, -1, dtype=bool)
    rates = _without(line, tried, np.vstack([each, first, first[:, back]]), method)
    rates *= evaluation.throughput_per_hour / rates[0]
    alone, forwards, backwards = rates[1:].reshape(3, count) - rates[0]
    shares = (np.diff(forwards, prepend=0) + np.diff(backwards, prepend=0)[back]) / 2
    table = pd.DataFrame([loss[:-1] for loss in found], columns=_COLUMNS)
    for name, values in (("gain_per_hour", alone), ("loss_per_hour", shares)):
        table[name] = pd.Series(np.where(values < NOISE * rates[0], 0.0, values), dtype=float)
    rated = evaluation.throughput_per_hour / evaluation.availability
    gap, explained = rated - evaluation.throughput_per_hour, table["loss_per_hour"].sum()
    if explained > gap:
        table["loss_per_hour"] *= gap / explained
    table = table.sort_values("loss_per_hour", ascending=False, kind="stable", ignore_index=True)
    if gap - explained > NOISE * rated:
        rest = {"cause": REST, "kind": REST, "loss_per_hour": gap - explained}
        table = pd.DataFrame([*table.to_dict("records"), rest], columns=table.columns)
    return Losses(method, rated, table, crew_table)


def gain_without_changeovers(line: Line) -> float:
    """As a share of throughput."""
    method = "markov" if len(line.stations) <= LONGEST_BY_MARKOV else "fast"
    loss = _Loss(None, CHANGEOVERS, CHANGEOVERS, np.nan)
    today, without = _without(line, [loss], np.array([[False], [True]]), method)
    return max(float(without / today) - 1, 0.0)


def _stop_table(line: Line, evaluation: Evaluation) -> list[tuple[int, Stop, float]]:
    """Each stop with its station's position, and how often it begins per second."""
    found = []
    figures = evaluation.stations
    for at, s in enumerate(line.stations):
        busy, total = figures["busy"].iloc[at] * s.machines, figures["repairs_per_hour"].iloc[at]
        by_clock = [stop for stop in s.stops if stop.clock == "time"]
        worn = [(stop, busy * stop.rate) for stop in s.stops if stop.clock != "time"]
        # The stops on the clock share what is left of the station's count.
        rates = np.array([stop.rate / (1 + stop.down_ratio) for stop in by_clock]) * s.machines
        left = total / HOUR - sum(rate for _, rate in worn)
        rates *= np.clip(left / rates.sum(), 0, 1) if s.crews and by_clock else 1
        found += [(at, stop, rate) for stop, rate in [*worn, *zip(by_clock, rates, strict=True)]]
    return found


def _found(
    line: Line, evaluation: Evaluation, stops: list[tuple[int, Stop, float]], crews: pd.DataFrame
) -> Iterator[_Loss]:
    rows: dict[tuple[int, int], list[tuple[Stop, float]]] = {}
    for at, stop, rate in stops:
        rows.setdefault((at, stop.row), []).append((stop, rate))
    for (at, row), own in rows.items():
        s = line.stations[at]
        down = sum(rate * stop.repair.mean for stop, rate in own) / s.machines
        per_hour = sum(rate for _, rate in own) * HOUR
        yield _Loss(s.name, s.causes[row].cause or "failures", STOPS, down, per_hour, row)
    for s, busy in zip(line.stations, evaluation.stations["busy"], strict=True):
        if s.scrap:
            yield _Loss(s.name, SCRAP, SCRAP, busy * s.scrap)
        if s.rework:
            yield _Loss(s.name, REWORK, REWORK, busy * s.rework)
    for crew in crews.itertuples():
        machines = sum(s.machines for s in line.stations if crew.crew in s.crews)
        yield _Loss(None, crew.crew, CREW, crew.waiting_for_crew / machines)
    yield from _of_flows(line, evaluation.stations)


def _of_flows(line: Line, figures: pd.DataFrame) -> Iterator[_Loss]:
    """Changeovers travel down the line together, so they are one loss, with the highest share."""
    if changes_over(line):
        yield _Loss(None, CHANGEOVERS, CHANGEOVERS, figures["changing_over"].max())
    if any(len(set(dict(station.product_factors).values())) > 1 for station in line.stations):
        yield _Loss(None, "unlike cycle times", MIX, np.nan)
    for first in (loop.first for loop in line.loops):
        yield _Loss(line.names[first], PALLETS, PALLETS, figures["waiting_for_pallet"].iloc[first])


def _crews(
    line: Line, evaluation: Evaluation, stops: list[tuple[int, Stop, float]]
) -> pd.DataFrame:
    rows = []
    for crew, size in line.crew_size:
        own = [(stop.repair.mean, rate) for _, stop, rate in stops if stop.crew == crew]
        calls, work = sum(rate for _, rate in own), sum(time * rate for time, rate in own)
        waiting = evaluation.waiting_for_crew[crew]
        rows.append(
            (crew, size, min(work / size, 1), calls * HOUR, waiting, waiting / (calls or 1))
        )
    columns = ["crew", "crew_size", "crew_load", "calls_per_hour", "waiting_for_crew", "wait_s"]
    return pd.DataFrame(rows, columns=columns)


def _without(line: Line, tried: list[_Loss], removed: np.ndarray, method: str) -> Floats:
    """The throughput without each set of losses. `removed` is sets x losses."""
    whole = np.array([loss.kind in _OF_THE_LINE for loss in tried], bool)
    local = [loss for loss in tried if loss.kind not in _OF_THE_LINE]
    sets = [tuple(np.flatnonzero(row & whole)) for row in removed]
    rates = np.empty(len(removed))
    for own in dict.fromkeys(sets):
        rows = np.array([other == own for other in sets])
        freed = _freed(line, [tried[k] for k in own])
        rates[rows] = _without_local(freed, local, removed[rows][:, ~whole], method)
    return rates


def _freed(line: Line, removed: list[_Loss]) -> Line:
    """With no changeovers, with every product at the mean cycle time, or with no loop."""
    kinds = {loss.kind for loss in removed}
    changes: dict[str, Any] = {"changeover": 0.0} if CHANGEOVERS in kinds else {}
    changes |= {"product_factors": ()} if MIX in kinds else {}
    stations = {s.name: replace(s, **changes) for s in line.stations if changes}
    for name in (loss.station for loss in removed if loss.station):
        stations[name] = replace(stations.get(name, line.stations[line.position(name)]), pallets=0)
    return line.changed(stations) if stations else line


def _without_local(line: Line, tried: list[_Loss], removed: np.ndarray, method: str) -> Floats:
    size = len(line.stations)
    choice = np.tile(np.arange(size), (len(removed), 1))
    others: list[Station] = []
    for name in {loss.station: None for loss in tried if loss.station}:
        at, own = line.position(name), [k for k, loss in enumerate(tried) if loss.station == name]
        sets, which = np.unique(removed[:, own], axis=0, return_inverse=True)
        choice[:, at] = size + len(others) + which.ravel()
        others += [
            _rid_of(line.stations[at], [tried[k] for k in np.compress(s, own)]) for s in sets
        ]
    sizes = dict(line.crew_size)
    crews = {
        loss.cause: np.where(removed[:, k], MAX_CREW, sizes[loss.cause])
        for k, loss in enumerate(tried)
        if loss.kind == CREW
    }
    designs = Designs.of(line, alternatives=others, choice=choice, crew_size=crews)
    return score(designs, method)["throughput_per_hour"]


def _rid_of(station: Station, removed: list[_Loss]) -> Station:
    rows = {loss.row for loss in removed if loss.kind == STOPS}
    kept = tuple(cause for row, cause in enumerate(station.causes) if row and row not in rows)
    quality: dict[str, Any] = {loss.kind: 0.0 for loss in removed if loss.kind != STOPS}
    return replace(station, further_causes=kept, **quality, **(_NO_STOPS if 0 in rows else {}))
