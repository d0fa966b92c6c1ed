"""What each single change to a line would gain, and what it would cost."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from evaluators.economics import investment_figures
from evaluators.evaluation import nominal_seconds, score
from evaluators.figures import Evaluation
from evaluators.jit.threads import cores
from evaluators.model.checks import HOUR, SHORTEST_TIME
from evaluators.model.decisions import BUFFER, DECISIONS, MACHINES, PALLETS
from evaluators.model.designs import Designs, Floats
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.numerals import number
from evaluators.sensitivity.flow_changes import flow_changes

STEP = 0.01  # by which an input is improved, to find the sensitivity to it
SHORTER = 0.9
_REPAIRS = "10 % shorter repairs"
_INPUTS = ("speed", "mtbf", "mttr")
_ALWAYS = (MACHINES.name, BUFFER.name)
LONGEST_BY_MARKOV = 20  # stations
_BUDGET = 6.0  # nominal seconds of one core
_REPAIRS_COVERED = 2  # by the largest step of a buffer
_STILL_GOOD = 1 / 3  # of the best gain per slot, for a larger step to be shown
_MOST_FLOW_CHANGES = 20
_FLOW_PASSES = 15
_NEARNESS = 0.05  # its weight against waiting, in the choice of a long line's stations
NOISE = 1e-6  # of throughput: the iteration's tolerance
_TRIFLE = 0.05  # percent of throughput


class _Trial(NamedTuple):
    """`step` more, or fewer, of a decision for one owner, or another machine at one station."""

    owner: str
    kind: str  # a decision, one of `_INPUTS`, or `_REPAIRS`
    step: int = 0
    station: Station | None = None


@dataclass(frozen=True, eq=False)
class Improvements:
    """On a long line, the tables hold only the `stations` that seem to hold it back most."""

    method: str
    stations: int
    single: pd.DataFrame  # one more machine, one more slot and shorter repairs, by their gain
    for_money: pd.DataFrame  # those with a price by their gain for it, and then the others
    sensitivity: pd.DataFrame  # the percent of throughput that a station's 1 % brings


def improvements(
    line: Line, evaluation: Evaluation, watch: Callable[[int, int], None] = lambda done, of: None
) -> Improvements:
    """Try each change by itself, within a bounded effort. `watch` hears how many are done."""
    method, stations, table = _tried(line, evaluation, watch, inputs=True)
    return Improvements(method, stations, _single(table), _for_money(table), _sensitivity(table))


def best_for_money(line: Line, evaluation: Evaluation) -> pd.DataFrame:
    """`Improvements.for_money` alone, in about half of the time."""
    return _for_money(_tried(line, evaluation, lambda done, of: None, inputs=False)[2])


def _tried(
    line: Line, evaluation: Evaluation, watch: Callable[[int, int], None], *, inputs: bool
) -> tuple[str, int, pd.DataFrame]:
    method = evaluation.method if len(line.stations) <= LONGEST_BY_MARKOV else "fast"
    trials, stations = _affordable(line, evaluation, method, inputs)
    base = evaluation.throughput_per_hour
    if method != evaluation.method:
        base = score(Designs.of(line), method)["throughput_per_hour"][0]
    designs = _designs(line, trials)
    rates: list[float] = []
    for piece in designs.pieces(cores() * int(0.3 / design_seconds(method, line) + 1)):
        watch(len(rates), len(designs))
        rates += score(piece, method)["throughput_per_hour"].tolist()
    others = list(islice(flow_changes(line), _MOST_FLOW_CHANGES))
    rates += [score(Designs.of(other.line), method)["throughput_per_hour"][0] for other in others]
    gain = np.array(rates) - base
    gain[np.abs(gain) < NOISE * base] = 0
    cost: Floats = np.pad(investment_figures(designs)["added_investment"], (0, len(others)))
    table = pd.DataFrame(
        {
            "station": [trial.owner for trial in trials] + [o.owner for o in others],
            "change": [_words(line, trial) for trial in trials] + [o.words for o in others],
            "gain_per_hour": gain,
            "gain_percent": 100 * gain / base,
            "cost": np.where(cost > 0, cost, np.nan),
            "kind": [trial.kind for trial in trials] + [o.kind for o in others],
            "step": [trial.step for trial in trials] + [0] * len(others),
        }
    )
    return method, stations, table


def design_seconds(method: str, line: Line) -> float:
    """The nominal cost of one design. Loops and products add several passes of `fast` to it."""
    size, passes = len(line.stations), _FLOW_PASSES * bool(line.loops or line.batches)
    return nominal_seconds(method, size) + passes * nominal_seconds("fast", size)


def _affordable(
    line: Line, evaluation: Evaluation, method: str, inputs: bool
) -> tuple[list[_Trial], int]:
    """The trials of as many stations as the budget allows, and the number of those."""
    room = _BUDGET / design_seconds(method, line)
    starved, blocked = (evaluation.stations[name].to_numpy() for name in ("starved", "blocked"))
    # Stations are blocked before the place that holds the line back, and starved after it.
    nearness = blocked - starved
    for at in line.flow_order:
        nearness[at] += max(nearness[list(line.feeders[at])], default=0)
    order = np.argsort(starved + blocked - _NEARNESS * nearness, kind="stable").tolist()
    today, count = Designs.of(line), 0
    pallets = list(_pallet_trials(today))[: int(room / 2)]
    room -= len(pallets)
    chosen: dict[int, list[_Trial]] = {}
    for at in order:
        own = list(_trials(today, at, evaluation.throughput_per_hour / HOUR, inputs))
        if chosen and count + len(own) > room:
            break
        if len(own) > room:  # only the largest step of the buffer, and no spares or people
            most = max(trial.step for trial in own)
            own = [t for t in own if t.station or (t.kind in _ALWAYS and t.step in (1, most))]
        chosen[at], count = own, count + len(own)
    distinct = {trial[:3]: trial for at in sorted(chosen) for trial in chosen[at]}
    return [*distinct.values(), *pallets], len(chosen)


def _trials(today: Designs, at: int, rate: float, inputs: bool) -> Iterator[_Trial]:
    line, station = today.line, today.line.stations[at]
    for name, decision in DECISIONS.items():
        if decision is PALLETS:
            continue
        if decision.is_machine and decision is not MACHINES and not station.stops:
            continue  # a spare would have nothing to do
        for column in np.flatnonzero(today.of_owners(decision, 1 * (today.choice == at))):
            owner, room = (
                today.owners[name][column],
                decision.highest - today.counts[name][0, column],
            )
            steps = _buffer_steps(line, at, rate) if decision is BUFFER else [1]
            yield from (_Trial(owner, name, step) for step in steps if step <= room)
    quicker = max(station.cycle_time / (1 + STEP), SHORTEST_TIME)
    others = {"speed": replace(station, cycle_time=quicker)} if inputs else {}
    if station.stops:
        others[_REPAIRS] = station.scaled(repair=SHORTER)
    if station.stops and inputs:
        others |= {"mtbf": station.scaled(up=1 + STEP), "mttr": station.scaled(repair=1 - STEP)}
    yield from (_Trial(station.name, kind, station=other) for kind, other in others.items())


def _pallet_trials(today: Designs) -> Iterator[_Trial]:
    """More and fewer, since a crowded loop blocks itself, but never so many as to jam it."""
    loops = zip(today.owners[PALLETS.name], today.pallets[0], today.loop_places()[0], strict=True)
    for owner, pallets, places in loops:
        sizes = {1, *(_round(max(pallets / part, 1)) for part in (1, 2, 5))}
        most = min(places - 1, PALLETS.highest)
        for step in sorted({*sizes, *(-size for size in sizes)}, key=abs):
            if PALLETS.lowest <= pallets + step <= most:
                yield _Trial(owner, PALLETS.name, step)


def _buffer_steps(line: Line, gap: int, rate: float) -> list[int]:
    """One slot, and round numbers up to the parts that the gap's stations lose in two repairs."""
    ends = line.stations[gap], line.stations[line.successors[gap]]
    stops = [(stop.down_ratio, stop.repair.mean / s.machines) for s in ends for stop in s.stops]
    lap = sum(batch for _, batch in line.batches) / rate  # the time in which all products come once
    changing = [s.changeover for s in ends if s.changeover and len(line.batches) > 1]
    stops += [(len(line.batches) * time / lap, time) for time in changing]
    lost = rate * sum(w * time for w, time in stops) / (sum(w for w, _ in stops) or 1)
    most = max(_REPAIRS_COVERED * lost, 0 if stops else min(ends[0].buffer, BUFFER.highest), 1)
    return sorted({1, *(_round(max(most / part, 1)) for part in (1, 5, 25))})


def _round(value: float) -> int:
    """The nearest of 1, 2, 5, 10, 20 and so on."""
    rounds = (digit * 10 ** int(math.log10(value)) for digit in (1, 2, 5, 10))
    return int(min(rounds, key=lambda other: abs(math.log(other / value))))


def _designs(line: Line, trials: list[_Trial]) -> Designs:
    others = [trial.station for trial in trials if trial.station]
    designs = Designs.of(line, alternatives=others)[np.zeros(len(trials), int)]
    entries = iter(range(len(line.stations), len(designs.catalogue)))
    for row, (owner, kind, step, station) in enumerate(trials):
        if station:
            designs.choice[row, line.position(owner)] = next(entries)
        else:
            designs.counts[kind][row, designs.owners[kind].index(owner)] += step
    return designs


def _words(line: Line, trial: _Trial) -> str:
    if trial.station:
        return trial.kind
    noun = "slot" if trial.kind == BUFFER.name else DECISIONS[trial.kind].noun
    size, way = abs(trial.step), "more" if trial.step > 0 else "fewer"
    words = f"one {way} {noun}" if size == 1 else f"{size:,} {way} {noun}s"
    yearly = DECISIONS[trial.kind].yearly(line).get(trial.owner)
    return f"{words} ({number(yearly)} per year)" if yearly else words


def _by_gain(table: pd.DataFrame) -> pd.DataFrame:
    ranked = table.sort_values("gain_per_hour", ascending=False, kind="stable", ignore_index=True)
    return ranked.assign(cost=ranked["cost"].where(ranked["kind"].isin(DECISIONS)))


def _single(table: pd.DataFrame) -> pd.DataFrame:
    rows = table["kind"].isin([*_ALWAYS, PALLETS.name, _REPAIRS]) & (table["step"].abs() <= 1)
    return _by_gain(table[rows]).drop(columns=["kind", "step"])


def _for_money(table: pd.DataFrame) -> pd.DataFrame:
    """Each buffer and loop has its largest step that is still good value. Trifles are left out."""
    is_stepped = table["kind"].isin([BUFFER.name, PALLETS.name])
    steps, owner = table[is_stepped], ["kind", "station"]
    each = steps["gain_per_hour"] / steps["step"].abs()
    best = steps.assign(each=each).groupby(owner)["each"].transform("max")
    good = steps[each >= _STILL_GOOD * best].sort_values("gain_per_hour", kind="stable")
    # A larger step is worth naming only if it gains more.
    shown = table.index.isin(good.groupby(owner)["gain_per_hour"].idxmax())
    table = _by_gain(table[shown | ~(is_stepped | table["kind"].isin(_INPUTS))])
    table = table[table["gain_percent"] > np.clip(table["gain_percent"].max() / 10, 0, _TRIFLE)]
    table = table.assign(cost_per_percent=table["cost"] / table["gain_percent"])
    return table.sort_values("cost_per_percent", kind="stable", ignore_index=True)


def _sensitivity(table: pd.DataFrame) -> pd.DataFrame:
    rows = table[table["kind"].isin(_INPUTS)]
    wide = rows.pivot(index="station", columns="kind", values="gain_percent") / (100 * STEP)
    wide = wide.reindex(index=rows["station"].unique(), columns=list(_INPUTS)).fillna(0.0)
    wide["mttr"] = 0.0 - wide["mttr"]
    return wide.rename_axis(index="station", columns=None).reset_index()
