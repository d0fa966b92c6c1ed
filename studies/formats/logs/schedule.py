"""The time in which the line was meant to run: its shifts, less what the log shows as closed."""

import datetime

import numpy as np
import pandas as pd

from evaluators.errors import InputError, warn
from evaluators.fitting.spans import Spans
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats
from studies.formats.logs import words
from studies.formats.logs.clocks import Clock
from studies.formats.logs.rows import NO_STATION, LogRows
from studies.formats.logs.shifts import DAYS, FIRST_MONDAY, WEEK, Shifts
from studies.formats.text.units import DAY

_MANY = 200  # rows, from which their gaps show how long a log can be silent
_TELLING = 20  # rows in a usual stretch of time, at which one with none is no accident
_FEW = 0.25  # of the usual rows; with fewer, the rest of the line stood as well


def scheduled(
    rows: LogRows, shifts: Shifts | None, since: float | None, until: float | None
) -> Spans:
    """In true time. `since` and `until` are by the plant's clock."""
    frame, clock = rows.frame, rows.times.clock
    starts = np.sort(frame["start"].to_numpy())
    first, last = starts[0], max(starts[-1], np.nan_to_num(frame["end"].max()))
    low, high = (None if t is None else float(clock.true(np.array(t))) for t in (since, until))
    if shifts is None:
        spans = Spans.union([low or first], [high or last])
    else:
        shown = clock.shown(np.array([low or first, high or last - 1]))
        opens, closes = (clock.true(times) for times in shifts.between(shown[0], shown.max()))
        spans = Spans.union(opens, closes)
        if spans.length:
            begin, finish = _period(spans, starts, last)
            spans = spans.without(Spans.union([-np.inf, high or finish], [low or begin, np.inf]))
        spans = spans.without(_silent_shifts(rows, spans, opens, closes, starts))
    spans = spans.without(_unscheduled(rows, spans))
    if not spans.length:
        raise InputError(
            f"{rows.name}: it runs from {date_text(first, clock)} to {date_text(last, clock)}, "
            "and none of that is scheduled time. Check --shifts, --since and --until."
        )
    if silence := _gap(rows, spans) or _weekly_silence(rows, spans, starts, shifts is not None):
        warn(f"{rows.name}: {silence}")
    if (other := clock.possible) and spans.holds(other.changes + other.offsets[:-1]).any():
        warn(
            f"{rows.name}: some rows span a night in which many countries change their clocks. "
            f"If the plant did, give its zone, as in --time-zone {other.zone}."
        )
    return spans


def date_text(time: float, clock: Clock, form: str = "%Y-%m-%d %H:%M") -> str:
    shown = float(clock.shown(np.array(time)))
    return datetime.datetime.fromtimestamp(round(shown), datetime.UTC).strftime(form)


def _period(spans: Spans, starts: Floats, last: float) -> tuple[float, float]:
    """Whole shifts, unless the log plainly begins or ends in the middle of one."""
    at = spans.elapsed(starts)
    longest = 2 * np.diff(at).max() if len(at) >= _MANY else np.inf
    is_late, is_early = at[0] > longest, spans.length - spans.elapsed(last) > longest
    return starts[0] if is_late else -np.inf, last if is_early else np.inf


def _silent_shifts(
    rows: LogRows, spans: Spans, opens: Floats, closes: Floats, starts: Floats
) -> Spans:
    """Those with no row at all, in a log that has many in a shift: holidays, most likely."""
    lengths = spans.elapsed(closes) - spans.elapsed(opens)
    counts = np.searchsorted(starts, closes) - np.searchsorted(starts, opens)
    if not (lengths * counts).any():
        return Spans.union([], [])
    usual = counts.sum() / lengths[counts > 0].sum() * lengths
    frame = rows.frame.dropna()
    # A breakdown can silence a shift too. A kind of stop that is short only spans a holiday.
    length = pd.Series(spans.elapsed(frame["end"]) - spans.elapsed(frame["start"]), frame.index)
    is_stop = (rows.kinds["role"] == words.STOP).to_numpy()[frame["kind"]]
    frame = frame[is_stop & (length < 100 * length.groupby(frame["kind"]).transform("median"))]
    down = Spans.union(frame["start"], frame["end"])
    is_silent = (counts == 0) & (usual >= _TELLING) & (down.elapsed(closes) == down.elapsed(opens))
    if is_silent.any():
        days = dict.fromkeys(
            date_text(t, rows.times.clock, "%Y-%m-%d") for t in opens[is_silent][:50]
        )
        warn(
            f"{rows.name}: {lengths[is_silent].sum() / HOUR:,.0f} h of shifts have no row at all, "
            f"on "
            f"{', '.join([*days][:4])}{' and later' * (len(days) > 4)}. They are taken to be "
            "closed, and do not count as scheduled. If the line ran, leave their parts out too."
        )
    return Spans.union(opens[is_silent], closes[is_silent])


def _unscheduled(rows: LogRows, spans: Spans) -> Spans:
    """What is logged as unscheduled holds for the line, unless its other machines went on."""
    frame, kinds = rows.frame, rows.kinds
    roles = kinds["role"].to_numpy()[frame["kind"]]
    marked = frame[(roles == words.UNSCHEDULED) & frame["end"].notna()]
    open_time = spans.without(Spans.union(marked["start"], marked["end"]))
    starts = np.sort(frame["start"][roles == words.STOP].to_numpy())
    slack = rows.times.step
    inside = np.searchsorted(starts, marked["end"] - slack) - np.searchsorted(
        starts, marked["start"] + slack, "right"
    )
    rate = open_time.holds(starts).sum() / (open_time.length or np.inf)
    usual = rate * (spans.elapsed(marked["end"]) - spans.elapsed(marked["start"]))
    has_no_station = kinds["station"].to_numpy()[marked["kind"]] == NO_STATION
    marked = marked[(inside <= _FEW * usual) | has_no_station]
    return Spans.union(marked["start"], marked["end"])


def _weekly_silence(rows: LogRows, spans: Spans, starts: Floats, has_shifts: bool) -> str:
    """Hours of the week that are scheduled, but in which no row ever begins, are likely closed."""
    clock = rows.times.clock
    starts = starts[spans.holds(starts)]
    hours = np.arange(spans.start[0] // HOUR, spans.end[-1] // HOUR + 1) * HOUR
    slots = [((clock.shown(t) - FIRST_MONDAY) % WEEK // HOUR).astype(int) for t in (starts, hours)]
    counts = np.bincount(slots[0], minlength=168).reshape(7, 24)
    planned = np.bincount(slots[1], spans.elapsed(hours + HOUR) - spans.elapsed(hours), 168)
    days, of_day = (np.flatnonzero(counts.sum(axis=a) > 0.002 * len(starts)) for a in (1, 0))
    is_open = np.zeros((7, 24), bool)
    is_open[np.ix_(days, of_day)] = True
    closed = planned[~is_open.ravel()].sum() / spans.length
    if closed < 0.02 or closed * len(starts) < _TELLING:
        return ""
    (first_day, last_day), (opens, closes) = _arc(days, 7), _arc(of_day, DAY // 3600)
    guess = f"{DAYS[first_day]}-{DAYS[last_day]} {opens:02}:00-{closes + 1:02}:00"
    counted = "by --shifts" if has_shifts else "without --shifts"
    return (
        f"in {100 * closed:.0f} % of the time that counts as scheduled {counted}, "
        f'no row ever begins. If the line stood then, give its shifts, such as --shifts "{guess}".'
    )


def _gap(rows: LogRows, spans: Spans) -> str:
    """A silence that is far longer than the others: a shutdown, or a slip in a date."""
    frame = rows.frame.sort_values("start")
    start, reach = (
        frame["start"].to_numpy(),
        np.fmax.accumulate(np.fmax(frame["start"], frame["end"]).to_numpy()),
    )
    gaps = spans.elapsed(start[1:]) - spans.elapsed(reach[:-1])
    at = int(gaps.argmax()) if len(gaps) > 1 else None
    if at is None or gaps[at] < max(4 * DAY, _TELLING * (spans.length - gaps[at]) / len(gaps)):
        return ""
    first, last = (date_text(time, rows.times.clock) for time in (reach[at], start[at + 1]))
    return (
        f"it has no row from {first} to {last} (row {frame['row'].iloc[at + 1]}), which counts as "
        "running. If the line stood then, use --shifts, --since or --until."
    )


def _arc(places: np.ndarray, size: int) -> tuple[int, int]:
    """The first and the last of some places on a circle, leaving out the widest gap."""
    after = int(np.argmax(np.diff(places, prepend=places[-1] - size)))
    return int(places[after]), int(places[after - 1])
