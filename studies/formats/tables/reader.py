"""From a file to its rows: find the header and the data, and read each cell."""

import functools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypedDict, Unpack

import pandas as pd

from evaluators.errors import InputError, warn
from evaluators.model.distributions import Distribution
from studies.formats.tables.cells import CellReader
from studies.formats.tables.columns import Column, Unit
from studies.formats.tables.data_rows import DataRows
from studies.formats.tables.decimal_marks import DecimalMarks
from studies.formats.tables.header_row import (
    Headings,
    chosen,
    find_header,
    fit,
    warn_of_unread,
    with_units_row,
)
from studies.formats.tables.sources.grid import (
    MAX_ROWS,
    Cell,
    Fit,
    Grid,
    GridRow,
    HeaderFit,
    column_letter,
    is_empty,
    quoted,
    shown,
    too_large,
)
from studies.formats.tables.sources.loading import Source, load_grid
from studies.formats.tables.vocabulary import Heading, Vocabulary, bracketed_unit
from studies.formats.text.places import located
from studies.formats.text.units import not_a_time_unit, time_size

_DECIMAL = re.compile(r"\d+\.(?!0$)\d+")


class Reading(TypedDict, total=False):
    """What a user may say of how a table is to be read."""

    time_unit: str | None  # of the times that state none
    sheet: str | None
    columns: Mapping[str, str] | None  # as `Vocabulary` takes them
    encoding: str | None


@dataclass(frozen=True)
class Unread:
    """A column that is not declared, or that another has beaten."""

    where: str
    heading: Heading
    cells: list[Cell | None]  # of each row
    names: dict[str, list[str]]  # of the rows, by each header of names; the first is read
    beside: dict[str, str]  # the header of each column that is read


@dataclass(frozen=True)
class Row:
    table: str  # the file and the sheet
    number: int
    values: dict[str, Any]  # by column name, without the empty cells
    units: dict[str, Unit] = field(default_factory=dict)  # in which its numbers were given
    distributions: dict[str, Distribution] = field(default_factory=dict)  # `values` has the means
    faults: dict[str, str] = field(default_factory=dict)  # why a tentative cell was not read
    read_as: dict[str, Column | None] = field(default_factory=dict)  # what became of such a column

    @property
    def where(self) -> str:
        return f"{self.table}, row {self.number}"


@dataclass(frozen=True)
class Table:
    """How a table was understood."""

    grid: Grid
    header_row: int
    titles: dict[int, str]  # of every column, by position
    headings: Headings  # of those that are read
    units: dict[str, list[str]]  # that each column's cells have
    decimal: str | None
    rows: list[Row]
    skipped: dict[int, str]  # what each other row is


_tables_read: ContextVar[list[Table] | None] = ContextVar("tables_read", default=None)


@contextmanager
def tables_read() -> Iterator[list[Table]]:
    """Collect each table that is read meanwhile, by whichever reader."""
    tables: list[Table] = []
    token = _tables_read.set(tables)
    try:
        yield tables
    finally:
        _tables_read.reset(token)


def read_table(
    source: Source,
    declared: Sequence[Column],
    further: Callable[[Unread], Column | None] | None = None,
    **reading: Unpack[Reading],
) -> list[Row]:
    """The rows of a table. `further` may give a meaning to a column that would be ignored."""
    unit = default_unit(reading.get("time_unit"))
    grid, vocabulary = _loaded(source, declared, reading)
    table = _understood(grid, vocabulary, unit, further)
    if (collected := _tables_read.get()) is not None:
        collected.append(table)
    return table.rows


def table_fit(source: Source, declared: Sequence[Column], reading: Reading) -> Fit:
    """How well a table's header fits these columns."""
    grid, vocabulary = _loaded(source, declared, reading)
    return _header_fit(vocabulary)(grid.rows)


def _loaded(source: Source, declared: Sequence[Column], how: Reading) -> tuple[Grid, Vocabulary]:
    table = "" if isinstance(source, pd.DataFrame) else f"{source}, --column or "
    with located(f"{table}[columns]"):
        vocabulary = _vocabulary(tuple(declared), tuple((how.get("columns") or {}).items()))
    grid = load_grid(source, _header_fit(vocabulary), how.get("sheet"), how.get("encoding"))
    return grid, vocabulary


@functools.lru_cache(maxsize=4)  # the workbench reads its table again after each edit
def _vocabulary(declared: tuple[Column, ...], names: tuple[tuple[str, str], ...]) -> Vocabulary:
    return Vocabulary(declared, dict(names))


def _header_fit(vocabulary: Vocabulary) -> HeaderFit:
    return lambda rows: fit(find_header(rows, vocabulary)[1], vocabulary)


def default_unit(time_unit: str | None) -> Unit | None:
    if time_unit is None:
        return None
    if size := time_size(time_unit.strip()):
        return Unit(time_unit, size)
    raise InputError(f"the time unit (--time-unit or time_unit): {not_a_time_unit(time_unit)}")


def _understood(
    grid: Grid,
    vocabulary: Vocabulary,
    time_unit: Unit | None,
    further: Callable[[Unread], Column | None] | None,
) -> Table:
    if not grid.rows:
        raise InputError(f"{grid.name}: there is nothing in it. Check that it is the right file.")
    index, found = find_header(grid.rows, vocabulary)
    header, below = grid.rows[index], grid.rows[index + 1 :]
    skipped = {row.number: "above the header" for row in grid.rows[:index]}
    if below and (with_units := with_units_row(found, below[0])):
        found, skipped[below[0].number], below = with_units, "units", below[1:]
    headings = chosen(found, below, vocabulary, grid.name)
    in_order = {at: c for c in vocabulary.columns for at in headings if headings[at].column is c}
    data = DataRows(header, below, in_order, grid.name)
    _check_count(data.rows, grid.name)
    filled = {at for row in data.rows for at in row.cells} | header.cells.keys() | found.keys()
    found = {at: found.get(at) or Heading(shown(header.cells.get(at))) for at in sorted(filled)}
    label = next(iter(in_order.values()))
    naming = [*in_order][:1] + [at for at, heading in found.items() if heading.column is label]
    names = {found[at].title: [shown(row.cells.get(at)) for row in data.rows] for at in naming}
    for at, heading in found.items():
        if further and at not in headings and (heading.column or heading.rank >= 0):
            where = f"{grid.name}, column {quoted(heading.title or column_letter(at))}"
            beside = {h.column.name: h.title for h in headings.values() if h.column}
            cells = [row.cells.get(at) for row in data.rows]
            with located(where):
                if column := further(Unread(where, heading, cells, names, beside)):
                    headings[at] = Heading(heading.title, column, bracketed_unit(heading.title))
    warn_of_unread(found, headings, data.rows, vocabulary, grid.name)
    titles = {at: heading.title for at, heading in found.items()}
    rows, units, decimal = _values(data.rows, headings, grid, time_unit)
    return Table(
        grid, header.number, titles, headings, units, decimal, rows, skipped | data.skipped
    )


def _check_count(rows: Sequence[GridRow], name: str) -> None:
    if not rows:
        raise InputError(f"{name}: there are no rows under the header. Add them.")
    if len(rows) > MAX_ROWS:
        raise too_large(name, f"{MAX_ROWS:,} rows")


def _values(
    data: Sequence[GridRow], headings: Headings, grid: Grid, time_unit: Unit | None
) -> tuple[list[Row], dict[str, list[str]], str | None]:
    """The rows, the units of each column, and the decimal mark."""
    columns = {at: heading.column for at, heading in headings.items() if heading.column}
    numeric = {at: column for at, column in columns.items() if column.is_numeric}
    cells = ((cell, numeric[at]) for row in data for at, cell in row.cells.items() if at in numeric)
    marks = DecimalMarks(cells, grid.usual_decimal)
    names = (shown(row.cells.get(at)) for row in data for at in columns if at not in numeric)
    reader = CellReader(marks, time_unit, are_names_whole=not any(map(_DECIMAL.fullmatch, names)))
    rows = [Row(grid.name, found.number, {}) for found in data]
    for found, row in zip(data, rows, strict=True):
        for at, column in columns.items():
            if at in found.cells or column.required:
                with located(f"{row.where}, {column.name}"):
                    value = _value(reader, found.cells.get(at), headings[at], column, row)
                if isinstance(value, Distribution):
                    row.distributions[column.name], value = value, value.mean
                if isinstance(value, tuple):  # a list may take several columns
                    value = (*row.values.get(column.name, ()), *value)
                if value is not None:
                    row.values[column.name] = value
                if value is not None and column.is_numeric:
                    row.units[column.name] = reader.last_unit
    for column in columns.values():
        if not column.varies and any(column.name in row.distributions for row in rows):
            warn(f"{grid.name}, {column.name}: only the mean of each distribution is used.")
    reader.check_together(grid.name)
    units = {name: [u.label for u in met if u.label] for name, met in reader.units.items()}
    return rows, units, marks.shown


def _value(reader: CellReader, cell: Any, heading: Heading, column: Column, row: Row) -> object:
    try:
        if heading.problem and not is_empty(cell):
            raise InputError(heading.problem)
        return reader.value(cell, heading, column)
    except InputError as error:
        if not column.tentative:
            raise
        row.faults[column.name] = str(error)
        return None
