"""The cells of a table as its file holds them, before they have a meaning."""

import datetime
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain, count
from numbers import Integral, Real
from typing import TypeAlias

import pandas as pd

from evaluators.errors import InputError
from studies.formats.text.literal_text import CELL_ERROR, NOTHING, escaped, tidied

MAX_ROWS = 10_000
MAX_COLUMNS = 500
MAX_CELLS = 200_000
HEADER_ROWS = 50  # the header is among so many rows that are not empty
ELAPSED = "[h]:mm"  # the unit of a cell that shows hours and minutes, unless its header objects
VERBATIM = "linewright_verbatim"  # in a DataFrame's `attrs`: each text means just what it says


@dataclass(frozen=True)
class Quantity:
    """A cell that is stored as a number. `unit` comes from its format."""

    number: Decimal
    shown: str
    unit: str = ""


@dataclass(frozen=True)
class Fault:
    """A cell that has no usable value."""

    shown: str
    problem: str  # with its cure
    can_be_a_name: bool = False


Cell: TypeAlias = str | Quantity | Fault


@dataclass(frozen=True)
class GridRow:
    number: int
    cells: dict[int, Cell]  # by position, without the empty ones
    fields: int | None = None  # how many a line of text has, the empty ones too
    warning: str = ""  # a warning, should the row turn out to be data


@dataclass(frozen=True)
class Grid:
    name: str  # the file and the sheet, for messages
    rows: list[GridRow]  # without the empty ones
    separator: str | None = None  # of a text file
    usual_decimal: str | None = None  # the mark that this form of file leads one to expect
    sheet: str | None = None  # of a workbook


# How well the first rows fit a table's columns: whether none is missing, and how many are there.
Fit: TypeAlias = tuple[bool, int]
HeaderFit: TypeAlias = Callable[[Sequence[GridRow]], Fit]


def shown(cell: Cell | None) -> str:
    return cell if isinstance(cell, str) else cell.shown if cell else ""


def quoted(cell: Cell | None) -> str:
    """For a message, which stays short whatever the cell holds."""
    text = shown(cell)
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def is_empty(cell: Cell | None) -> bool:
    return cell is None or (isinstance(cell, str) and cell.lower() in NOTHING)


def column_letter(position: int) -> str:
    before, letter = divmod(position, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + letter)


def cell_of(value: object) -> Cell:
    """The cell for a text, or for a value of Python's. It is "" if there is none."""
    if isinstance(value, str):
        text = tidied(value)
        if CELL_ERROR.fullmatch(text):
            return Fault(text, f"the cell holds the error {text}. Repair it in the spreadsheet.")
        return text
    if isinstance(value, list | tuple):
        return "; ".join(map(str, value))
    if value is None or pd.isna(value) is True:
        return ""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return duration(value.total_seconds())
    if isinstance(value, datetime.date):
        return date_fault(str(value).removesuffix(" 00:00:00"))
    if isinstance(value, bool) or not isinstance(value, Real):
        return tidied(str(value))
    number = Decimal(int(value)) if isinstance(value, Integral) else Decimal(repr(float(value)))
    if math.isinf(number):
        return "inf" if number > 0 else "-inf"
    return Quantity(number, str(number).removesuffix(".0"))


def duration(seconds: float) -> str | Quantity:
    """Whole minutes stay a clock, since a spreadsheet makes 45:00:00 of a typed 45:00."""
    minutes, rest = divmod(seconds, 60)
    clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:02.0f}"
    return Quantity(Decimal(repr(seconds)), clock, "s") if rest or seconds <= 0 else clock


def date_fault(date: str) -> Fault:
    return Fault(
        date,
        f"the cell holds the date {date}, which a spreadsheet may have made of what was typed. "
        "Format the cell as a number or as text, and type it again.",
    )


def within_limits(rows: Iterable[GridRow], name: str) -> list[GridRow]:
    """The rows that are not empty. No more of a table that is too large is read than shows it."""
    kept: list[GridRow] = []
    cells = 0
    for row in rows:
        if row.cells:
            kept.append(row)
            cells += len(row.cells)
        if len(kept) > MAX_ROWS + HEADER_ROWS:
            raise too_large(name, f"{MAX_ROWS:,} rows")
        if len(row.cells) > MAX_COLUMNS:
            raise too_large(name, f"{MAX_COLUMNS} columns")
        if cells > MAX_CELLS:
            raise too_large(name, f"{MAX_CELLS:,} filled cells")
    return kept


def too_large(name: str, limit: str) -> InputError:
    return InputError(
        f"{name}: the table is larger than the limit of {limit}. "
        "Check that it is the right file, and save only the table."
    )


def frame_grid(frame: pd.DataFrame) -> Grid:
    """Its rows are numbered as they would be in a file, with the header as row 1."""
    name, verbatim = "the table", frame.attrs.get(VERBATIM)
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    header = [" ".join(map(str, c)) if isinstance(c, tuple) else c for c in frame.columns]

    def row(number: int, values: Iterable[object]) -> GridRow:
        cells = (cell_of(escaped(v) if verbatim and isinstance(v, str) else v) for v in values)
        return GridRow(number, {at: cell for at, cell in enumerate(cells) if cell})

    if len(header) > MAX_COLUMNS:
        raise too_large(name, f"{MAX_COLUMNS} columns")
    rows = map(row, count(1), chain([header], frame.itertuples(index=False, name=None)))
    return Grid(name, within_limits(rows, name), usual_decimal=".")
