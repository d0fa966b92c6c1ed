"""From a log's columns of dates, times and durations to when each row starts and ends."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd

from evaluators.errors import InputError, warn
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats
from studies.formats.logs.clocks import Clock, likely_clock
from studies.formats.logs.columns import DURATION
from studies.formats.logs.stamps import date_order, days_of, read_stamps
from studies.formats.logs.tally import Tally
from studies.formats.tables.cells import CellReader
from studies.formats.tables.columns import Unit
from studies.formats.tables.decimal_marks import DecimalMarks
from studies.formats.tables.sources.long_tables import Texts
from studies.formats.tables.vocabulary import Heading
from studies.formats.text.literal_text import NOTHING
from studies.formats.text.units import DAY

_EARLIEST, _LATEST = 365 * DAY, 130 * 365 * DAY  # beyond these, a date stands for "none"
_STEPS = (60.0, 6.0, 1.0)  # in which logs count, in seconds
_PLAIN = re.compile(r"\d+(?:[.,](?:\d{1,2}|\d{4,}))?|0[.,]\d+")  # whatever the decimal mark
_TERM = re.compile(r"(\d+(?:[.,]\d+)?) ?([dhms])\b")


class Times(NamedTuple):
    """In true seconds since 1970. The start of a row that cannot be read is NaN."""

    start: Floats
    end: Floats  # NaN where there is none
    clock: Clock
    step: float  # to which its times of day are rounded
    length_step: float  # and its lengths


def read_durations(texts: Texts, heading: Heading, usual: str | None, name: str) -> Floats:
    """Seconds: NaN for an empty cell, and -1 for one that cannot be read."""
    codes, distinct = pd.factorize(texts)
    cells = [_spelled_out(text.strip()) for text in distinct]
    marks = DecimalMarks(((cell, DURATION) for cell in cells[:5000]), usual)
    reader = CellReader(marks, None, are_names_whole=True)
    size = float(heading.unit.size) if heading.unit and ":" not in heading.unit.label else None
    values, problems = np.full(len(cells), np.nan), {}
    for at, cell in enumerate(cells):
        if size and _PLAIN.fullmatch(cell):
            values[at] = float(cell.replace(",", ".")) * size
        elif cell.lower() not in {*NOTHING, "null", "nan"}:
            try:
                values[at] = reader.value(cell, heading, DURATION)
            except InputError as error:
                values[at], problems[at] = -1, str(error)
            if len(problems) > 1000 and len(problems) > at / 2:
                break
    if len(problems) > min(1000, (values >= 0).sum()):
        problem = next(iter(problems.values()))
        cure = " Or end the header in (h:mm) or (mm:ss)." * ("hours and minutes" in problem)
        raise InputError(f"{name}, column '{heading.title}': {problem}{cure}")
    return values[codes]


def _spelled_out(text: str) -> str:
    """ "PT1H5M" and "1h 5m" as the table reader knows them. Beside hours, m is no month."""
    if text.startswith("PT") or len(_TERM.findall(re.sub(r"(?<=[a-z])(?=\d)", " ", text))) > 1:
        terms = _TERM.findall(re.sub(r"(?<=[a-z])(?=\d)", " ", text.lower()))
        return " ".join(f"{number} {unit.replace('m', 'min')}" for number, unit in terms)
    return re.sub(r"(?<=\d) ?m$", " min", text)


def read_times(
    columns: Mapping[str, Texts],
    stated: Floats,
    *,
    dates: str | None,
    time_zone: str | None,
    name: str,
    numbers: np.ndarray,
    tally: Tally,
) -> Times:
    """`stated` is each row's duration."""
    shown, offsets = _as_shown(columns, stated, dates, name)
    start, end = shown["start"], shown.get("end", np.full(len(stated), np.nan))
    step = _step(np.concatenate([start, end]))
    if np.isnan(start).all():
        return Times(start, end, Clock.steady(), step, step)
    ends = [text for text in columns.get("end", [])[:5000] if any(map(str.isdigit, text))]
    if (end[:5000] > 0).sum() < len(ends) / 2 - 1 and not (stated >= 0).any():
        raise InputError(f"{name}: an end such as '{ends[0]}' cannot be read. Check that column.")
    shown_length = end - start
    clock = _clock(shown, offsets, stated, time_zone, name)
    true = clock.true_spans(start, end, stated)
    start, end = (
        np.where(np.isnan(offsets[side]), true[at], shown[side] - offsets[side])
        if side in shown
        else true[at]
        for at, side in enumerate(("start", "end"))
    )
    tally.note("clock_change", numbers[np.abs(end - start - shown_length) > HOUR / 4])
    length_step = _step(stated) if (stated > 0).any() else step
    # A duration is often finer than the times of day, and is then the better of the two.
    agrees = np.abs(end - start - stated) <= step + length_step
    tally.note("disagreeing", numbers[~agrees & (stated >= 0) & (end >= start)])
    by_duration = (stated >= 0) & (np.isnan(end) | (end < start) | (agrees & (length_step < step)))
    start = np.where(np.isnan(end) & (stated < 0), np.nan, start)
    end = np.where(by_duration, start + stated, end)
    is_stated = by_duration.mean() > 0.5
    return Times(start, end, clock, step, length_step if is_stated else step)


def _as_shown(
    columns: Mapping[str, Texts], stated: Floats, dates: str | None, name: str
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The start and the end by the plant's clock, and the offsets from UTC that they state."""
    timed = [column for column in ("date", "end_date", "start", "end") if column in columns]
    of_day = {"start": "date" in columns, "end": "date" in columns}
    stamps = {c: read_stamps(columns[c], of_day=of_day.get(c, False)) for c in timed}
    order = date_order([(stamps[c], columns[c]) for c in timed], dates, name)
    days = {c: days_of(stamps[c], order) for c in timed}
    shown: dict[str, Floats] = {}
    for side, date in (("start", "date"), ("end", "end_date")):
        if side not in stamps:
            continue
        own, is_dated = stamps[side], ~np.isnan(stamps[side].first)
        day = np.where(is_dated, days[side], days.get(date, np.nan))
        time = day + np.where(is_dated, np.nan_to_num(own.time), own.time)  # midnight may be bare
        if side == "end":
            start = shown.setdefault("start", time - np.where(stated >= 0, stated, np.nan))
            # With no date, it is the next such time of day, or the one that the duration leads to.
            length = (own.time - start) % DAY
            length += DAY * np.where(stated > 0, np.round((stated - length) / DAY), 0)
            time = np.where(np.isnan(day) & ~is_dated, start + length, time)
        shown[side] = np.where((time > _EARLIEST) & (time < _LATEST), time, np.nan)
    return shown, {side: stamps[side if side in stamps else "end"].offset for side in shown}


def _clock(
    shown: Mapping[str, Floats],
    offsets: Mapping[str, Floats],
    stated: Floats,
    time_zone: str | None,
    name: str,
) -> Clock:
    times, ahead = np.concatenate([*shown.values()]), np.concatenate([*offsets.values()])
    if time_zone is not None:
        return Clock.of_zone(time_zone, times)
    if (known := ~np.isnan(times + ahead)).any():
        clock = Clock.as_stated((times - ahead)[known], ahead[known])
        # Offsets that change back and forth are those of several clocks, and none is the plant's.
        return clock if (np.diff(clock.changes) > 7 * DAY).all() else Clock.steady()
    start = shown["start"]
    likely, possible = likely_clock(start, shown.get("end", start * np.nan), stated)
    if likely:
        warn(
            f"{name}: the log shows a change of the clocks, which is taken to be as in "
            f"{likely.zone}. If the plant's differs, give --time-zone."
        )
    return likely or replace(Clock.steady(), possible=possible)


def _step(times: Floats) -> float:
    known = times[times > 0]
    for step in _STEPS:
        if len(known) and (np.abs(known / step - np.round(known / step)) < 1e-4).mean() > 0.99:
            return step
    return 0.6


def unit_by_ends(columns: Mapping[str, Texts]) -> Unit | None:
    """The unit of bare durations, if the times of day of their starts and ends give it away."""
    if not {"start", "end"} <= columns.keys():
        return None
    start, end = (read_stamps(columns[side][:2000]).time for side in ("start", "end"))
    numbers = pd.to_numeric(pd.Series(columns["duration"][:2000]).str.replace(",", "."), "coerce")
    with suppress(ZeroDivisionError, ValueError), np.errstate(all="ignore"):
        ratio = float(((end - start) % DAY / numbers[numbers > 0]).median())
        for label, size in (("s", 1), ("min", 60), ("h", 3600)):
            if 0.8 < ratio / size < 1.25:
                return Unit(label, Decimal(size))
    return None
