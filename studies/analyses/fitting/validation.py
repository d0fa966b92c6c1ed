"""The fitted line against what the plant did, and where to look if they differ."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from evaluators.errors import warn
from evaluators.fitting.lines import Fit
from evaluators.fitting.spans import Spans
from evaluators.model.checks import HOUR
from evaluators.model.line import Line
from evaluators.numerals import number, significant, speed
from evaluators.simulation.replications import Simulation, simulate_quietly
from optimizer.progress import Progress
from studies.formats.logs.words import BLOCKED, STARVED
from studies.output.labels import joined, percent

TOLERANCE = 0.02  # of the throughput
_PRECISION = 0.0025
_PILOT, _MOST_WORK = 1e6, 2.5e7  # parts x stations
_SHARE_TOLERANCE = 0.04  # of a station's time
_WAITS = (STARVED, BLOCKED)
_TOGETHER = 0.45  # of a cause's downtime, shared with the same cause at other stations


class Verdict(NamedTuple):
    trusted: bool | None  # None where there is nothing to judge by
    sentence: str
    hints: list[str]


def simulated(line: Line, seed: int, progress: Progress) -> Simulation:
    """Closely enough that its own error does not blur the comparison, within a bounded effort."""

    def run(parts: float) -> tuple[Simulation, list[str]]:
        def watch(done: float, planned: float) -> None:
            progress("Simulating the fitted line", done, planned)

        last = line.stations[-1]
        parts = max(parts, 100 * last.machines * last.parts_per_cycle, 10_000)
        return simulate_quietly(line, parts=int(parts), seed=seed, watch=watch)

    size = len(line.stations)
    simulation, noted = run(_PILOT / size)
    short_by = (simulation.half_width_95 / simulation.throughput_per_hour / _PRECISION) ** 2
    if short_by > 1:
        simulation, noted = run(min(1.2 * short_by * _PILOT, _MOST_WORK) / size)
    for text in noted:
        warn(text)
    return simulation


def shares_table(fit: Fit, line: Line, simulation: Simulation) -> pd.DataFrame:
    """Each station's time in the log and in the model. A wait that is never logged is NaN."""
    rows = []
    for station, model in zip(line.stations, simulation.stations.itertuples(), strict=True):
        own, whole = fit.stations.get(station.name), station.machines * fit.seconds
        busy = fit.processing[station.name] / whole
        row = {"station": station.name, "logged_busy_share": busy, "model_busy_share": model.busy}
        row |= {
            "logged_down_share": own.down / whole if own else np.nan,
            "model_down_share": model.down,
        }
        for role in _WAITS:
            row[f"logged_{role}_share"] = own.share_of(role) if own else np.nan
            row[f"model_{role}_share"] = getattr(model, role)
        rows.append(row | {"unexplained_share": (own.running / whole if own else 1) - busy})
    table = pd.DataFrame(rows)
    for column in (f"logged_{role}_share" for role in _WAITS):
        table[column] = table[column] if table[column].any() else np.nan
    return table


def verdict(
    fit: Fit, line: Line, rate: float, parts: float | None, shares: pd.DataFrame, has_shifts: bool
) -> Verdict:
    hints = [*(_impossible(shares, fit) if parts else ()), *_waits_differ(shares, fit, line)]
    if parts is None:
        ask = "To learn whether it can be trusted, give --parts: the good parts made meanwhile."
        return Verdict(None, ask, hints)
    observed = parts / fit.seconds * HOUR
    error = rate / observed - 1
    differs = f"{percent(abs(error))} {'more' if error > 0 else 'less'}"
    differs = differs if abs(error) >= 0.001 else "the same, to within 0.1 %"
    compared = f"the plant made {speed(observed, line.speed_unit)}, and the model makes {differs}"
    if abs(error) <= TOLERANCE and not hints:
        return Verdict(True, f"The model can be trusted: {compared}.", [])
    if abs(error) <= TOLERANCE:
        doubt = "But its stations spend their time differently."
        return Verdict(False, f"The model cannot be trusted yet: {compared}. {doubt}", hints)
    if error > 0:
        closed = (
            [] if has_shifts else ["All time counts as scheduled. If it is not, give --shifts."]
        )
        hints = [*closed, *_slow(shares, fit, line), *hints, *_too_high(fit, line, shares)]
    else:
        hints = [*hints, *_too_low(fit, shares, bool(hints))]
    return Verdict(False, f"The model cannot be trusted yet: {compared}.", hints)


def outside_waits(fit: Fit, line: Line) -> list[tuple[str, str]]:
    """Each station and wait that the log has, though only a pallet loop could cause it."""
    ends = [(at, STARVED) for at, feeders in enumerate(line.feeders) if not feeders]
    looped = [pair for loop in line.loops for pair in ((loop.first, STARVED), (loop.last, BLOCKED))]
    pairs = [pair for pair in [*ends, (len(line.stations) - 1, BLOCKED)] if pair not in looped]
    named = [(line.names[at], role) for at, role in pairs if line.names[at] in fit.stations]
    return [(name, role) for name, role in named if fit.stations[name].share_of(role)]


def shortest_wait(fit: Fit) -> float:
    """But for the few pieces that a system cuts off."""
    waits = pd.concat([own.history.waits for own in fit.stations.values()])
    waits = waits[waits["role"].isin(_WAITS)]
    return float((waits["end"] - waits["start"]).quantile(0.1))


def _impossible(shares: pd.DataFrame, fit: Fit) -> Iterator[str]:
    over = shares[shares["unexplained_share"] < -TOLERANCE / 2].sort_values("unexplained_share")
    if len(over):
        worst = over.iloc[0]
        others = f" So it is at {joined([*over['station'].iloc[1:4]])}." if len(over) > 1 else ""
        yield (
            f"Look at {worst['station']}: those parts and its logged stops and waits would take "
            f"{percent(1 - worst['unexplained_share'], 0)} of its time.{others} Its cycle time is "
            "shorter than the table's, or it has more machines, or --parts is too high for the "
            f"{number(round(fit.seconds / HOUR))} scheduled hours."
        )


def _slow(shares: pd.DataFrame, fit: Fit, line: Line) -> Iterator[str]:
    """Where even short waits are logged, a station with much time unexplained holds the others "
    "up."""
    idle = shares["unexplained_share"]
    has_waits = shortest_wait(fit) < max(station.part_time for station in line.stations)
    if has_waits and idle.max() > idle.median() + TOLERANCE:
        yield (
            f"Look at {shares['station'][idle.idxmax()]}: {percent(idle.max(), 0)} of its time is "
            "neither processing nor in the log. It may run slower than its cycle time."
        )


def _waits_differ(shares: pd.DataFrame, fit: Fit, line: Line) -> Iterator[str]:
    """A log that leaves out short waits can only show that the model waits too little."""
    for name, role in outside_waits(fit, line):
        if fit.stations[name].share_of(role) > TOLERANCE:
            yield f"Look at {name}: it is {role} from outside the line, which the model lacks."
            return
    gaps = pd.DataFrame(
        {r: shares[f"logged_{r}_share"] - shares[f"model_{r}_share"] for r in _WAITS}
    )
    gaps = (gaps.abs() if fit.has_all_waits else gaps).fillna(0)
    if gaps.to_numpy().max() > _SHARE_TOLERANCE:
        role = gaps.max().idxmax()
        row = shares.loc[gaps[role].idxmax()]
        side = "before" if role == STARVED else "after"
        yield (
            f"{row['station']} is {role} for {percent(row[f'logged_{role}_share'], 0)} of the "
            f"time in "
            f"the log, and for {percent(row[f'model_{role}_share'], 0)} in the model. Check the "
            f"cycle times, the buffers and the logged stops of the stations {side} it."
        )


def _too_high(fit: Fit, line: Line, shares: pd.DataFrame) -> Iterator[str]:
    if quiet := [name for name in line.names if not fit.causes.get(name)]:
        yield f"The log has no stop at {joined(quiet[:5])}. Check that those are recorded."
    stops = pd.concat([own.history.stops for own in fit.stations.values()])
    least = (stops["end"] - stops["start"])[stops["timed"]].quantile(0.02)
    if least >= 30:
        yield (
            f"Hardly any logged stop is shorter than {significant(least / 60, 2)} min, so short "
            "stops are likely missing. Count them for a shift, and add them to the table as a "
            "cause."
        )
    tightest = line.stations[
        int((shares["logged_busy_share"] + shares["logged_down_share"].fillna(0)).idxmax())
    ]
    yield (
        f"Measure the real cycle times, first at {tightest.name}, which has the least time to "
        "spare. Check that the table has the line's scrap, that its buffers can be used in full, "
        "that --shifts leaves out all closed time, and that --parts covers the whole log."
    )


def _too_low(fit: Fit, shares: pd.DataFrame, is_explained: bool) -> Iterator[str]:
    for cause in _simultaneous(fit):
        yield (
            f"'{cause}' stops several stations at the same time, and the model stops each by "
            f"itself. "
            "If it stops the whole line, map it to `unscheduled` in a file for --reasons."
        )
    if not is_explained:
        most = shares.loc[shares["logged_down_share"].fillna(0).idxmax(), "station"]
        yield (
            f"Check the longest stops, first at {most}: one that was closed late, or that is "
            f"really "
            "a wait, counts as downtime. Check too that the table has all buffers and machines, "
            "and "
            "that --parts counts only good parts, made within --shifts."
        )


def _simultaneous(fit: Fit) -> list[str]:
    stops = pd.concat([own.history.stops.assign(station=n) for n, own in fit.stations.items()])
    down = (stops["end"] - stops["start"]).groupby(stops["cause"].to_numpy()).sum()
    found = []
    for cause in down.nlargest(5).index:
        own = stops[stops["cause"] == cause]
        apart = sum(Spans.union(at["start"], at["end"]).length for _, at in own.groupby("station"))
        if Spans.union(own["start"], own["end"]).length <= (1 - _TOGETHER) * apart:
            found.append(cause)
    return found[:2]
