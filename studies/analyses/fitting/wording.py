"""What a fit says in sentences, and what it warns of."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from evaluators.errors import nearest, warn
from evaluators.fitting.lines import Fit
from evaluators.model.checks import HOUR
from evaluators.model.line import Line
from evaluators.numerals import number, significant
from studies.analyses.fitting.validation import outside_waits
from studies.formats.logs.history import Log
from studies.formats.logs.rows import NO_STATION
from studies.formats.logs.schedule import date_text
from studies.formats.logs.tally import FATES, REMARKS
from studies.output.labels import counted, joined, percent

_BASES = {
    "parts": "Times between stops are counted in processing time, which follows from --parts.",
    "waits": "Times between stops are counted in processing time, which the logged waits leave.",
    "model": (
        "Times between stops are counted in processing time, which is taken from the fitted model "
        "itself, since the log does not show every wait."
    ),
    "running": (
        "Times between stops are counted in running time, which holds any waits that are not "
        "logged. With --line they are counted in processing time, as a line table needs them."
    ),
}
_FAR_LONGER = 50  # than nine in ten of its cause's stops
_NAMED = 3


def period(log: Log) -> str:
    first, last = (
        date_text(t, log.clock, "%Y-%m-%d")
        for t in (log.schedule.start[0], log.schedule.end[-1] - 1)
    )
    return (
        f"The log has {counted(log.tally.count('stops'), 'stop')} in "
        f"{significant(log.history.seconds / HOUR, 4)} scheduled hours, from {first} to {last}."
    )


def account(log: Log) -> str:
    """What became of every row."""
    count = log.tally.count
    fates, remarks = (
        [f"{text} ({count(what):,})" for what, text in texts.items() if count(what)]
        for texts in (FATES, REMARKS)
    )
    among = f" These include rows {joined(remarks)}." if remarks else ""
    return f"Its rows count as {joined(fates)}.{among}"


def set_aside(table: pd.DataFrame) -> Iterator[str]:
    """Which reasons are no stop, unless their names say just that."""
    other = table[
        (table["reason"].str.lower() != table["read_as"]) & (table["read_as"] != "ignored")
    ]
    if len(other):
        named = [f"'{row.reason}' ({row.read_as})" for row in other.head(6).itertuples()]
        named += [f"{len(other) - 6} more"] * (len(other) > 6)
        yield f"These are read as no stop: {joined(named)}. A file for --reasons can change that."


def most_downtime(causes: pd.DataFrame) -> Iterator[str]:
    for row in causes.head(1).itertuples():
        yield (
            f"The most downtime comes from '{row.cause}' at {row.station}: "
            f"{significant(row.down_h, 3)} h in {counted(row.stops, 'stop')}."
        )


def regular(fits: pd.DataFrame) -> Iterator[str]:
    rows = fits[fits["regular"].astype(bool)]
    named = [
        f"'{row.cause}' at {row.station} every "
        + (
            f"{significant(row.mtbf_h, 3)} h of {row.counted_in}"
            if np.isnan(row.mtbf_parts)
            else counted(round(row.mtbf_parts), "part")
        )
        for row in rows.head(_NAMED).itertuples()
    ]
    if named:
        named += [f"{len(rows) - _NAMED} more"] * (len(rows) > _NAMED)
        yield f"These stops are regular: {joined(named)}."


def drift(drifts: pd.DataFrame) -> Iterator[str]:
    for row in drifts.head(1).itertuples():
        others = f" {counted(len(drifts) - 1, 'other cause')} changed too." * (len(drifts) > 1)
        yield (
            f"'{row.cause}' at {row.station} drifts: {row.stops_in_first_half:,} stops in the "
            f"first half "
            f"of the log, and {row.stops_in_second_half:,} in the second.{others} The fit is their "
            "average, and --since fits a later part alone."
        )


def method(log: Log, fit: Fit) -> tuple[str, ...]:
    read = joined([f"'{title}' as {name}" for name, title in log.titles.items()])
    unread = joined([f"'{title}'" for title in log.unread[:12]]) if log.unread else ""
    return (
        _BASES[fit.basis],
        f"The columns read are {read}." + f" Not read: {unread}." * bool(unread),
        "A mean time between stops is all time at risk over the number of stops, so the time "
        "before "
        "the first stop and after the last counts too. A distribution is exponential unless "
        "another "
        "is clearly likelier.",
    )


def warn_of_doubts(log: Log, stops: pd.DataFrame) -> None:
    if count := log.tally.count("no_end"):
        is_state = not {"end", "duration"} & log.titles.keys()
        taken = "lasts until the log ends" if is_state else "counts as a stop, but adds no downtime"
        warn(
            f"{log.name}: {counted(count, 'row')} with no end (row "
            f"{log.tally.examples('no_end')}). Each {taken}."
        )
    if not {"cause", "state"} & log.titles.keys():
        warn(
            f"{log.name}: no column gives a reason, so each row is a stop of one cause. --column "
            f"cause=HEADER names one."
        )
    usual = stops.groupby("kind")["length"].quantile(0.9).reindex(stops["kind"]).to_numpy()
    long = stops[(stops["length"] > _FAR_LONGER * usual) & (stops["length"] > 4 * HOUR)]
    for stop in long.nlargest(_NAMED, "length").itertuples():
        kind = log.kinds.iloc[stop.kind]
        warn(
            f"{log.name}, row {stop.row}: this '{kind['reason']}' at {kind['station']} lasts "
            f"{number(stop.length / HOUR)} scheduled hours, far longer than the others. It is "
            "counted. Check that it was closed in time, and that the line was meant to run."
        )


def warn_of_mismatches(log: Log, fit: Fit, given: Line) -> None:
    """Where the log and the line table do not speak of the same things."""
    strangers = [name for name, own in fit.causes.items() if own and name not in given.names]
    for name in strangers[:_NAMED]:
        count = counted(sum(cause.stops for cause in fit.causes[name]), "stop")
        cure = (
            "If they stop the whole line, map their reasons to `unscheduled`."
            if name == NO_STATION
            else nearest(name, given.names)
        )
        warn(
            f"{log.name}: the line has no station '{name}', so the model lacks its {count}. {cure}"
        )
    if strangers[_NAMED:]:
        warn(f"{log.name}: {len(strangers)} of its stations in all are not in the line.")
    for name, role in outside_waits(fit, given):
        warn(
            f"{name} is {role} for {percent(fit.stations[name].share_of(role))} of the time, which "
            "no station of the line can cause, so the model leaves it out. To count it, map that "
            f"reason at {name} to a cause, in a file for --reasons."
        )
    logged = [station for station in given.stations if fit.causes.get(station.name)]
    doubts = {
        "the log has no stop at {}, where the fitted line keeps what the table states.": [
            name for name in given.names if not fit.causes.get(name)
        ],
        "the stops that the table states at {} are replaced by those of the log.": [
            s.name for s in logged if s.stops
        ],
        "a logged stop includes any wait for a repairer, so the fitted stops at {} name no crew.": [
            s.name for s in logged if s.crews
        ],
        "the table has a changeover at {}. If the log has it too, ignore it with --reasons.": [
            s.name for s in logged if s.changeover
        ],
    }
    for text, names in doubts.items():
        if names:
            warn(text.format(joined(names[:8] + [f"{len(names) - 8} more"] * (len(names) > 8))))
