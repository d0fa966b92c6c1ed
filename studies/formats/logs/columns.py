"""The columns of a stop log, and its header."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from evaluators.errors import InputError, recorded_warnings
from studies.formats.lines.columns import COLUMNS as LINE_COLUMNS
from studies.formats.logs.stamps import read_stamps
from studies.formats.logs.words import HEADERS, NEVER_READ, plain
from studies.formats.tables import Column, Reading, Source
from studies.formats.tables.columns import Unit, unit_of
from studies.formats.tables.header_row import Headings, find_header
from studies.formats.tables.sources.grid import HEADER_ROWS, Fit, GridRow, shown
from studies.formats.tables.sources.long_tables import LongTable, load_long
from studies.formats.tables.vocabulary import Heading, Vocabulary
from studies.formats.text.places import located

COLUMNS = (
    Column("station", "text", "the station that stopped"),
    Column("machine", "text", "which of its machines"),
    Column("cause", "text", "the reason, as a text or a code", aliases=("reason",)),
    Column("state", "text", "such as running, down, starved or blocked"),
    Column("start", "text", "when the stop or the state began"),
    Column("end", "text", "when it ended"),
    Column("date", "text", "the day, where `start` is only a time of day"),
    Column("end_date", "text", "likewise for `end`"),
    Column("duration", "time", "how long it lasted"),
)
NAMED = {column.name: column for column in COLUMNS}
DURATION = NAMED["duration"]
_PRICE = re.compile(r"\d{1,7}(?:[.,]\d+)?")  # or any number that is too small for a date
_DATED = re.compile(r"\d[-./]\d\d?[-./]\d|\d:\d\d|\d{8}")


class _Words(Vocabulary):
    """Systems name their columns in too many ways to list, so a telling word is enough."""

    def _heading(self, title: str) -> Heading:
        found, words = super()._heading(title), plain(title[:100])
        if found.rank < 0 or (found.column and not found.problem):
            return found
        ranked = [
            (rank, at, name)
            for at, (name, patterns) in enumerate(HEADERS.items())
            for rank, pattern in enumerate(patterns, 1)
            if re.search(pattern, words) and not re.search(NEVER_READ, words)
        ]
        return Heading(title, NAMED[min(ranked)[2]], rank=min(ranked)[0]) if ranked else found


@dataclass(frozen=True)
class Header:
    table: LongTable
    number: int
    width: int
    headings: Headings
    vocabulary: Vocabulary


def read_header(source: Source, reading: Reading) -> Header:
    with located("--column"):
        vocabulary = _Words(COLUMNS, reading.get("columns") or {})

    def fit(rows: Sequence[GridRow]) -> Fit:
        names = {h.column.name for h in _header(rows, vocabulary)[1].values() if h.column}
        return len(names) > 2 and bool(names & {"start", "date"}), len(names)

    table = load_long(source, fit, reading.get("sheet"), reading.get("encoding"))
    row, headings = _header(table.top.rows, vocabulary)
    if row is None:
        problem = "no row names the columns" if table.top.rows else "there is nothing in it"
        raise InputError(f"{table.top.name}: {problem}. A log begins with a header row.")
    return Header(table, row.number, row.fields or max(row.cells) + 1, headings, vocabulary)


def is_stop_log(source: Source, **reading: Unpack[Reading]) -> bool:
    """Whether most rows at the top of a table have a date and a time, as no line table's have."""
    with suppress(InputError), recorded_warnings(quietly=True):
        header = read_header(source, reading | {"columns": None})
        rows = [row for row in header.table.top.rows if row.number > header.number]
        cells = [
            [text for text in map(shown, row.cells.values()) if not _PRICE.fullmatch(text)]
            for row in rows
        ]
        stamps = [read_stamps(np.array(texts, object)) for texts in cells if texts]
        dated, timed = (sum(bool((s[field] >= 0).any()) for s in stamps) for field in (0, 3))
        names = {heading.column.name for heading in header.headings.values() if heading.column}
        titles = " ".join(plain(heading.title) for heading in header.headings.values())
        is_timed = timed > len(rows) / 2 or "start" in names  # a workbook's top shows only dates
        return dated > len(rows) / 2 and is_timed and not re.search(r"mtbf|task|buffer", titles)
    return False


def shared_reading(**reading: Unpack[Reading]) -> tuple[Reading, Reading]:
    """The options for a log, and for its line table, which takes the columns that no log has."""
    given = reading.get("columns") or {}
    line, log = Vocabulary(LINE_COLUMNS, {}), Vocabulary(COLUMNS, {})
    of_line = {
        ours: theirs
        for ours, theirs in given.items()
        if theirs and line.heading(ours).column and not log.heading(ours).column
    }
    of_log = {ours: theirs for ours, theirs in given.items() if ours not in of_line}
    return reading | {"columns": of_log}, {
        "columns": of_line,
        "time_unit": reading.get("time_unit"),
    }


def _header(rows: Sequence[GridRow], vocabulary: Vocabulary) -> tuple[GridRow | None, Headings]:
    """It is about as wide as any row, and holds no date."""
    top = rows[:HEADER_ROWS]
    widest = float(np.median([len(row.cells) for row in top])) if top else 0
    fitting = [
        row
        for row in top
        if len(row.cells) >= 0.7 * widest
        and not any(_DATED.search(shown(cell)) for cell in row.cells.values())
    ]
    if not fitting:
        return None, {}
    index, headings = find_header(fitting, vocabulary)
    return fitting[index], headings


def duration_unit(title: str) -> Unit | None:
    """The unit among the words of a header such as "StopDuration(min)" or "Minutes lost"."""
    words = [*re.findall(r"\w+:[\w:]+", title.lower()), *reversed(plain(title).split())]
    units = (unit_of(word, DURATION) for word in words if word != "d")
    return next((unit for unit in units if unit and unit.label and not unit.is_rate), None)
