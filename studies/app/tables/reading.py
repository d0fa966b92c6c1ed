"""What the line reader makes of a sheet, with each of its remarks at the cell that it is about."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from evaluators.errors import InputError, recorded_warnings
from evaluators.model.line import Line
from studies.app.tables.sheet import IN_DOUBT, RowKey, Sheet, row_keys
from studies.formats.lines.table import read_line
from studies.formats.tables.cells import CellReader
from studies.formats.tables.decimal_marks import DecimalMarks
from studies.formats.tables.reader import tables_read
from studies.formats.tables.sources.grid import cell_of

_PLACE = re.compile(r"the table(?:, row (\d+))?(?:, (\w+))?: (.*)", re.DOTALL)
_FIRST_ROW = 2  # as the reader counts, with the header


class Remark(NamedTuple):
    text: str
    row: int | None
    column: str | None
    is_fault: bool


@dataclass(frozen=True, eq=False)
class Read:
    """`line` is None while a cell is wrong. `values` are those of each row, by column."""

    sheet: Sheet
    line: Line | None
    remarks: list[Remark]
    values: dict[RowKey, dict[str, Any]] = field(default_factory=dict)


@functools.lru_cache(maxsize=64)
def read(sheet: Sheet) -> Read:
    with recorded_warnings(quietly=True) as noted, tables_read() as tables:
        try:
            line = read_line(sheet.frame())
        except InputError as error:
            first = _placed(str(error), sheet, is_fault=True)
            others = [other for other in _wrong_cells(sheet) if other[1:] != first[1:]]
            return Read(sheet, None, [_plainer(remark, sheet) for remark in (first, *others)])
    if bought := [upgrade for upgrade in sheet.upgrades if upgrade.station in line.names]:
        line = line.changed(upgrades=bought, upgrade={upgrade.name: 1 for upgrade in bought})
    rows = [row.values for row in tables[0].rows]
    values = dict(zip(row_keys(row["station"] for row in rows), rows, strict=True))
    return Read(sheet, line, [_placed(text, sheet, is_fault=False) for text in noted], values)


def _wrong_cells(sheet: Sheet) -> Iterator[Remark]:
    """The reader stops at the first fault, and the grid marks them all."""
    reader = CellReader(DecimalMarks([], "."), None, are_names_whole=True)
    for row, cells in enumerate(sheet.rows):
        for text, heading in zip(cells, sheet.headings, strict=True):
            if text and heading.column and heading.column.is_numeric:
                try:
                    reader.value(cell_of(text), heading, heading.column)
                except InputError as error:
                    yield Remark(_sentence(str(error)), row, heading.column.name, True)


def _plainer(remark: Remark, sheet: Sheet) -> Remark:
    cell = "" if remark.row is None else sheet.cell(remark.row, remark.column or "")
    doubt = "The file leaves this cell in doubt. Type it again."
    return remark._replace(text=doubt) if cell.endswith(IN_DOUBT) else remark


def _placed(message: str, sheet: Sheet, *, is_fault: bool) -> Remark:
    """A message names its row or its station, and its column or else mentions that first."""
    found = _PLACE.fullmatch(message)
    number, column, text = found.groups() if found else (None, None, message)
    row = int(number) - _FIRST_ROW if number else _row_named(text, sheet)
    if row is None or not 0 <= row < len(sheet.rows):
        return Remark(_sentence(text), None, None, is_fault)
    station = sheet.keys[row][0]
    text = re.sub(r"\b(?<=in )row (\d+)", lambda m: f"row {int(m[1]) - _FIRST_ROW + 1}", text)
    text = re.sub(rf"^(?:station {re.escape(station)}: )+", "", text)
    if column not in sheet.names:
        words = re.findall(r"\w+", re.sub(r"'[^']*'|\bstation\b", "", text))
        column = next((word for word in words if word in sheet.names), "station")
    return Remark(
        text if text.startswith(station or "'") else _sentence(text), row, column, is_fault
    )


def _row_named(text: str, sheet: Sheet) -> int | None:
    places = (
        (found.start(), -len(station), row)
        for row, (station, _) in enumerate(sheet.keys)
        if station and (found := re.search(rf"(?<!\w){re.escape(station)}(?!\w)", text))
    )
    return min(places, default=(0, 0, None))[2]


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
