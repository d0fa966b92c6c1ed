"""What the reader of each format fills in, and the limits that all of them keep to."""

import datetime
from dataclasses import replace
from typing import Protocol

from evaluators.errors import InputError
from studies.formats.tables.sources.grid import (
    MAX_CELLS,
    Cell,
    Fault,
    GridRow,
    Quantity,
    cell_of,
    column_letter,
)
from studies.formats.tables.sources.workbooks.cell_formats import formatted

MAX_SHEETS = 200
MAX_ELEMENTS = 1_000_000  # which time and memory go by; a cell takes three or four

_CHARACTERS = 100  # of a cell's text cost as much as one element


class TooLarge(InputError):
    def __init__(self, limit: str) -> None:
        super().__init__(
            f"the workbook is larger than the limit of {limit}. "
            "Copy the table into a new workbook, or save its sheet as CSV."
        )


class Enough(Exception):
    """A sheet has taken as many rows as it wants."""


class Meter:
    """Counts the XML elements, records and cells that are really read."""

    def __init__(self) -> None:
        self._elements = 0

    def charge(self, elements: int) -> None:
        self._elements += elements
        if self._elements > MAX_ELEMENTS:
            raise TooLarge(f"{MAX_ELEMENTS:,} elements in the parts that are read")


class Sheet:
    """Rows count from 1, and columns from 0."""

    def __init__(self, meter: Meter, most_rows: int, most_cells: int = MAX_CELLS) -> None:
        self._meter, self._most_rows, self._room = meter, most_rows, most_cells
        self._cells: dict[int, dict[int, Cell]] = {}
        self.hidden: set[int] = set()
        self.merged: list[tuple[int, int, int]] = []  # the first row, the last, and the column
        self.epoch = datetime.date(1899, 12, 30)

    def put(self, row: int, at: int, value: object, number_format: str = "") -> None:
        self._meter.charge(1 + (len(value) // _CHARACTERS if isinstance(value, str) else 0))
        cell = value if isinstance(value, Fault) else cell_of(value)
        if isinstance(cell, Quantity) and number_format:
            cell = formatted(cell, number_format, self.epoch)
        if cell:
            self._cells.setdefault(row, {})[at] = cell
            self._room -= 1
        if len(self._cells) > self._most_rows or self._room < 0:
            raise Enough

    def put_uncalculated(self, row: int, at: int) -> None:
        """A program that writes a formula saves no value for it, or 0."""
        problem = (
            f"the cell holds a formula whose value was not saved. Type the value in "
            f"{column_letter(at)}{row}, or open the workbook in Excel and save it."
        )
        self.put(row, at, Fault("=", problem))

    def rows(self) -> list[GridRow]:
        """A cell that is merged downwards shows in each of its rows, but is stored in the first."""
        rows = {
            number: GridRow(
                number, cells, warning="it is hidden, but is read" * (number in self.hidden)
            )
            for number, cells in sorted(self._cells.items())
        }
        for first, last, at in self.merged:
            if (cell := self._cells.get(first, {}).get(at)) is None:
                continue
            last = min(last, next(reversed(rows)))
            self._meter.charge(max(last - first, 0))
            warning = f"{column_letter(at)}{first} is merged with it, and is read for both rows"
            for row in filter(None, map(rows.get, range(first + 1, last + 1))):
                row.cells[at] = cell
                if not isinstance(cell, str):
                    rows[row.number] = replace(row, warning=warning)
        return list(rows.values())


class Book(Protocol):
    sheets: dict[str, bool]  # whether each is visible

    def fill(self, name: str, sheet: Sheet) -> None: ...
