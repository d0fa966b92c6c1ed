"""A log's rows as spans of time, each with its station, its machine and what its reason means."""

import functools
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from evaluators.errors import InputError, warn
from evaluators.model.designs import Floats
from optimizer.progress import Progress
from studies.formats.logs import words
from studies.formats.logs.clocks import is_newest_first
from studies.formats.logs.columns import DURATION, duration_unit, read_header
from studies.formats.logs.layout import Layout
from studies.formats.logs.reasons import Meaning, Reasons
from studies.formats.logs.tally import Tally
from studies.formats.logs.times import Times, read_durations, read_times, unit_by_ends
from studies.formats.tables import Reading, Source
from studies.formats.tables.reader import default_unit
from studies.formats.tables.sources.grid import quoted
from studies.formats.tables.sources.long_tables import Body, Texts
from studies.formats.tables.vocabulary import Heading
from studies.formats.text.literal_text import NOTHING, as_name, tidied

NO_STATION = "(no station)"
MAX_KINDS = 50_000  # of a station and a reason together
_UNREADABLE = (3, 0.05)  # the most such rows: a count, or else a share


@dataclass(frozen=True)
class LogRows:
    """`frame` has `row`, `machine`, `kind`, `start` and `end`, with the times in true seconds.

    `machine` is a row of `machines`, which has `station` and `name`. `kind` is a row of `kinds`,
    which has `station`, `reason`, `role` and `cause`.
    """

    name: str
    frame: pd.DataFrame
    machines: pd.DataFrame
    kinds: pd.DataFrame
    times: Times
    titles: dict[str, str]  # of the columns that are read
    unread: list[str]
    tally: Tally


def read_rows(
    source: Source,
    stations: Sequence[str],
    reasons: Reasons,
    dates: str | None,
    time_zone: str | None,
    reading: Reading,
    progress: Progress,
) -> LogRows:
    progress("Reading the log", 0, None)
    header = read_header(source, reading)
    name, body = header.table.top.name, Body(header.table, header.number, header.width)
    if not len(body.sample[0]):
        raise InputError(f"{name}: there are no rows under the header. Check the export.")
    in_line = _matcher(stations)
    layout = Layout(header, body.sample, (lambda text: bool(in_line(text))) if stations else None)
    numbers, cells = body.read(
        [*{*layout.columns.values()}], functools.partial(progress, "Reading the log")
    )
    columns = {column: cells[at] for column, at in layout.columns.items()}
    titles = {column: layout.headings[at].title for column, at in layout.columns.items()}
    progress("Reading the times", 0, None)
    tally, stated = Tally(len(numbers)), np.full(len(numbers), np.nan)
    if "duration" in columns:
        heading = layout.headings[layout.columns["duration"]]
        stated = _durations(columns, heading, reading, header.table.top.usual_decimal, name)
    times = read_times(
        columns, stated, dates=dates, time_zone=time_zone, name=name, numbers=numbers, tally=tally
    )
    frame = pd.DataFrame({"row": numbers, "start": times.start, "end": times.end})
    # A stray separator moves the cells after it, which harms nothing in a last column of remarks.
    is_askew = np.isin(numbers, body.too_wide if header.width - 1 in cells else [])
    is_unreadable = np.isnan(times.start) | (times.end < times.start) | is_askew
    _check_readable(is_unreadable, is_askew, numbers, columns, name)
    frame = tally.without(frame, is_unreadable, "unreadable")
    names: dict[str, pd.Categorical] = {
        c: _names(columns[c][~is_unreadable])
        for c in ("station", "machine", "cause", "state")
        if c in columns
    }
    of_changes = not {"end", "duration"} & columns.keys()
    meaning = functools.partial(reasons.meaning, of_change=of_changes)
    frame, machines, kinds = _named(frame, names, in_line, meaning, name)
    reasons.warn_of_unused()
    if of_changes:
        frame = _until_the_next(frame, kinds, tally, name)
    unread = [h.title for at, h in layout.headings.items() if h.title and at not in cells]
    return LogRows(name, frame, machines, kinds, times, titles, unread, tally)


def _matcher(stations: Sequence[str]) -> Callable[[str], str | None]:
    """The line's station for a logged name, such as "op 10" or "OP10-2" for OP10."""

    def parts(text: str) -> tuple[str, ...]:
        found = re.findall(r"[^\W\d_]+|\d+", words.plain(text[:100]))
        return tuple(part.lstrip("0") for part in found)

    def key(parts: Sequence[str]) -> str:
        return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(parts))

    known = {key(parts(name)): name for name in stations if parts(name)}

    @functools.cache
    def station(text: str) -> str | None:
        starts = (key(parts(text)[:count]) for count in range(len(parts(text)), 0, -1))
        return text if text in stations else next((known[k] for k in starts if k in known), None)

    return station


def _durations(
    columns: Mapping[str, Texts], heading: Heading, reading: Reading, usual: str | None, name: str
) -> Floats:
    unit = heading.unit or duration_unit(heading.title) or default_unit(reading.get("time_unit"))
    heading = replace(heading, column=DURATION, unit=unit or unit_by_ends(columns))
    try:
        return read_durations(columns["duration"], heading, usual, name)
    except InputError as error:
        if not {"start", "end"} <= columns.keys():
            raise
        warn(f"{error} The starts and the ends are used in its place.")
        return np.full(len(columns["end"]), np.nan)


def _check_readable(
    is_unreadable: np.ndarray,
    is_askew: np.ndarray,
    numbers: np.ndarray,
    columns: Mapping[str, Texts],
    name: str,
) -> None:
    count, most = is_unreadable.sum(), max(_UNREADABLE[0], _UNREADABLE[1] * len(numbers))
    if not count:
        return
    at = int(np.argmax(is_unreadable))
    timed = [c for c in ("date", "start", "end", "duration") if c in columns]
    cells = ", ".join(f"{c} {quoted(columns[c][at])}" for c in timed)
    problem = f"{cells} cannot be read as a stop, or it ends before it starts"
    cure = "Check the export and the columns, which --column can name."
    if is_askew[at]:
        problem = "it has more cells than the header"
        cure = "Put a cell that holds the separator in quotes."
    if count > most or count == len(numbers):
        raise InputError(f"{name}, row {numbers[at]}: {problem}. {count:,} rows are so. {cure}")
    others = f", and so are {count - 1:,} more" * bool(count > 1)
    warn(f"{name}, row {numbers[at]}: {problem}. It is left out{others}.")


def _names(texts: Texts) -> pd.Categorical:
    codes, distinct = pd.factorize(texts)
    names = [as_name(tidied(text)) for text in distinct]
    names = ["" if name.lower() in {*NOTHING, "null"} else name for name in names]
    again, distinct = pd.factorize(np.array(names, object))
    return pd.Categorical.from_codes(again[codes], pd.Index(distinct, dtype=object))


def _combinations(**columns: pd.Categorical) -> tuple[np.ndarray, pd.DataFrame]:
    """Each row's place among the distinct combinations, and those."""
    codes = np.zeros(len(next(iter(columns.values()))), np.int64)
    for column in columns.values():
        codes = pd.factorize(codes * len(column.categories) + column.codes)[0]
    first = np.unique(codes, return_index=True)[1]
    return codes, pd.DataFrame(
        {n: np.asarray(c[first], object) for n, c in columns.items()}, dtype=object
    )


def _named(
    frame: pd.DataFrame,
    names: Mapping[str, pd.Categorical],
    in_line: Callable[[str], str | None],
    meaning: Callable[[str, str, str], Meaning],
    name: str,
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    blank = pd.Categorical.from_codes(np.zeros(len(frame), int), [""])
    logged = names.get("station", names.get("machine", blank))
    spellings: dict[str, str] = {}
    meant = [
        in_line(text) or spellings.setdefault(text.casefold(), text) or NO_STATION
        for text in logged.categories
    ]
    station = _names(np.array(meant, object))[logged.codes]
    machine, machines = _combinations(station=station, name=names.get("machine", logged))
    kind, kinds = _combinations(
        station=station, reason=names.get("cause", blank), state=names.get("state", blank)
    )
    if len(kinds) > MAX_KINDS:
        raise InputError(
            f"{name}: it has {len(kinds):,} different reasons at its stations, and the limit is "
            f"{MAX_KINDS:,}. Read a column of codes and not of remarks, with --column cause=HEADER."
        )
    meanings = [(row[0], *meaning(*row)) for row in kinds.itertuples(index=False)]
    distinct = {each: at for at, each in enumerate(dict.fromkeys(meanings))}
    kind = np.array([distinct[each] for each in meanings])[kind]
    kinds = pd.DataFrame([*distinct], columns=["station", "reason", "role", "cause"], dtype=object)
    return frame.assign(machine=machine, kind=kind), machines, kinds


def _until_the_next(
    frame: pd.DataFrame, kinds: pd.DataFrame, tally: Tally, name: str
) -> pd.DataFrame:
    """A state lasts until its machine's next, and the last one until the log ends."""
    runs = (kinds["role"] == words.RUNNING).to_numpy()
    if not runs.any():
        states = ", ".join(map(quoted, kinds["reason"].unique()[:8]))
        raise InputError(
            f"{name}: it has no end and no duration, so each row is read as a change of state, but "
            f"none of its states means running: {states}. Name the missing column, as in --column "
            "end=HEADER, or map the state to `running` in a file for --reasons."
        )
    frame = frame[:: -1 if is_newest_first(frame["start"].to_numpy()) else 1]
    frame = tally.without(frame, frame.duplicated(["machine", "kind", "start"]), "duplicates")
    order = np.lexsort((frame["start"], frame["machine"]))
    machine, start = (frame[column].to_numpy()[order] for column in ("machine", "start"))
    goes_on = np.r_[machine[1:] == machine[:-1], False]
    # Of two changes in one instant, the one that differs from the state before came first.
    running = runs[frame["kind"].to_numpy()[order]]
    was_running = np.r_[True, running[:-1] | ~goes_on[:-1]]
    tied = goes_on & (np.roll(start, -1) == start)
    swaps = tied & ~np.roll(tied, 1) & (running != np.roll(running, -1)) & (running == was_running)
    at = np.flatnonzero(swaps & ~np.roll(tied, -1))
    order[at], order[at + 1] = order[at + 1], order[at]
    frame = frame.iloc[order].assign(end=np.where(goes_on, np.roll(start, -1), start.max()))
    tally.note("no_end", frame["row"][~goes_on & ~runs[frame["kind"]]])
    return frame
