"""From a stop log to the history of each station, with an account of every row."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np
import pandas as pd

from evaluators.errors import InputError, nearest, warn
from evaluators.fitting.history import History, StationHistory
from evaluators.fitting.spans import Spans
from evaluators.model.checks import HOUR, MAX_STATIONS
from evaluators.model.line import Line
from optimizer.progress import Progress, silent
from studies.formats.logs import words
from studies.formats.logs.clocks import Clock
from studies.formats.logs.joining import in_lanes, joined, one_at_a_time
from studies.formats.logs.reasons import Reasons
from studies.formats.logs.rows import LogRows, read_rows
from studies.formats.logs.schedule import scheduled
from studies.formats.logs.shifts import date_of, parse_shifts
from studies.formats.logs.tally import Tally
from studies.formats.tables import Reading, Source
from studies.formats.text.units import DAY

_FATES = {words.RUNNING: "running", words.IGNORED: "ignored", words.UNSCHEDULED: "unscheduled"}
_WAITS = (words.STARVED, words.BLOCKED, words.WAITING)
_BOUNDARY = 900  # seconds; a system cuts its rows at a whole quarter of an hour


@dataclass(frozen=True, eq=False)
class Log:
    """The stops of `history` also have `row` and `kind`, which is a row of `kinds`.

    `kinds` has `station`, `reason`, `role`, `cause`, and for what is no stop `rows` and `hours`.
    """

    name: str
    history: History
    kinds: pd.DataFrame
    schedule: Spans  # in true time
    clock: Clock
    tally: Tally
    titles: dict[str, str]  # of the columns that are read
    unread: list[str]


def read_log(
    source: Source,
    line: Line | None = None,
    *,
    shifts: str | None = None,
    since: str | None = None,
    until: str | None = None,
    reasons: Source | None = None,
    dates: str | None = None,
    time_zone: str | None = None,
    progress: Progress = silent,
    **reading: Unpack[Reading],
) -> Log:
    week = None if shifts is None else parse_shifts(shifts)
    low = None if since is None else date_of(since, "--since")
    high = None if until is None else date_of(until, "--until") + DAY * (":" not in until)
    names = line.names if line else ()
    rows = read_rows(source, names, Reasons(reasons), dates, time_zone, reading, progress)
    progress("Joining the stops", 0, None)
    _check_stations(rows, line)
    spans, tally = scheduled(rows, week, low, high), rows.tally
    frame, kinds = rows.frame, rows.kinds
    frame = tally.without(
        frame, frame.duplicated(["machine", "kind", "start", "end"]), "duplicates"
    )
    frame = frame.assign(timed=frame["end"].notna(), end=frame["end"].fillna(frame["start"]))
    kinds = kinds.assign(**_totals(frame, len(kinds)))
    frame = _in_scheduled_time(frame, rows, kinds, spans)
    frame, machines = _on_machines(frame, rows, line)
    roles = kinds["role"].to_numpy()[frame["kind"]]
    rounding = max(rows.times.step, rows.times.length_step)
    stops = one_at_a_time(joined(frame[roles == words.STOP], tally, rounding), tally, rounding)
    tally.note("stops", stops["row"])
    if not len(stops):
        warn(f"{rows.name}: it has no stop in scheduled time. Check --shifts and the reasons.")
    stops = stops.assign(cause=kinds["cause"].to_numpy()[stops["kind"]])
    waits = frame[roles != words.STOP].assign(role=roles[roles != words.STOP])
    history = History(spans.length, _stations(stops, waits, machines), rows.times.length_step)
    return Log(rows.name, history, kinds, spans, rows.times.clock, tally, rows.titles, rows.unread)


def _check_stations(rows: LogRows, line: Line | None) -> None:
    logged = list(rows.machines["station"].unique())
    if len(logged) > MAX_STATIONS:
        raise InputError(
            f"{rows.name}: it has {len(logged):,} stations, and the limit is {MAX_STATIONS:,}. "
            "Check the column of stations, which --column station=HEADER can name."
        )
    if line and not set(logged) & set(line.names):
        raise InputError(
            f"{rows.name}: none of its stations, such as '{logged[0]}', is in the line table. "
            f"Give them the same names in both. {nearest(logged[0], line.names)}"
        )


def _totals(frame: pd.DataFrame, kinds: int) -> dict[str, np.ndarray]:
    hours = np.bincount(frame["kind"], (frame["end"] - frame["start"]) / HOUR, kinds)
    return {"rows": np.bincount(frame["kind"], minlength=kinds), "hours": hours}


def _in_scheduled_time(
    frame: pd.DataFrame, rows: LogRows, kinds: pd.DataFrame, spans: Spans
) -> pd.DataFrame:
    """The stops and the waits, on a clock that stands still outside scheduled time."""
    tally, times = rows.tally, rows.times
    start, end = frame["start"].to_numpy(), frame["end"].to_numpy()
    begins, ends = spans.elapsed(start), spans.elapsed(end)
    is_outside = (ends <= begins) & ~spans.holds(start) & ((end > start) | (start != spans.end[-1]))
    roles = kinds["role"].to_numpy()[frame["kind"]]
    numbers, is_stop = frame["row"], roles == words.STOP
    is_wait = np.isin(kinds["role"], _WAITS)[frame["kind"]]
    for role, fate in _FATES.items():
        tally.note(fate, numbers[roles == role])
    tally.note("outside_shifts", numbers[is_outside & (is_stop | is_wait)])
    tally.note("waits", numbers[~is_outside & is_wait])
    kept = ~is_outside & (is_stop | is_wait | (roles == words.UNSCHEDULED))
    slack = times.step + times.length_step
    tally.note("no_end", numbers[kept & ~frame["timed"]])
    tally.note("across_shifts", numbers[kept & is_stop & (end - start > ends - begins + slack)])
    is_cut = (start % _BOUNDARY == 0) | np.isin(start, spans.start)
    return frame.assign(start=begins, end=ends, slack=is_cut * slack)[kept]


def _on_machines(
    frame: pd.DataFrame, rows: LogRows, line: Line | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """With `machine` numbered through the line, and each station's first number and its count."""
    stated = {s.name: s for s in line.stations} if line else {}
    codes, names = pd.factorize(rows.machines["station"])
    frame = frame.sort_values("start", kind="stable")
    logged, number = frame["machine"].to_numpy(), np.zeros(len(frame), int)
    places = frame.groupby(codes[logged]).indices
    found, first = [], 0
    for code, name in enumerate(names):
        own, at = np.flatnonzero(codes == code), places.get(code, [])
        labels = [label for label in rows.machines["name"].iloc[own] if label]
        station = stated.get(name)
        count = station.machines if station else max(len(labels), 1)
        is_named = len(labels) == len(own) <= count and (count == 1 or labels != [name])
        if station and len(labels) > count + station.spares:
            warn(
                f"the log names {len(labels)} machines at {name}, and the line table has {count}. "
                "They are taken as parts of those. If they work in parallel, correct `machines`."
            )
        lanes = np.searchsorted(own, logged[at]) if is_named else in_lanes(frame.iloc[at], count)
        number[at] = first + lanes
        found.append((name, first, count, is_named))
        first += count
    return frame.assign(machine=number), pd.DataFrame(
        found, columns=["name", "first", "machines", "named"]
    )


def _stations(
    stops: pd.DataFrame, waits: pd.DataFrame, machines: pd.DataFrame
) -> dict[str, StationHistory]:
    waits = waits.sort_values(["machine", "start"])

    def own(frame: pd.DataFrame, first: int, count: int) -> pd.DataFrame:
        part = frame.iloc[slice(*np.searchsorted(frame["machine"], [first, first + count]))]
        return part.assign(machine=part["machine"] - first)

    return {
        name: StationHistory(count, own(stops, first, count), own(waits, first, count), named)
        for name, first, count, named in machines.itertuples(index=False)
    }
