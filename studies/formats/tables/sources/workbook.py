"""XLSX: the sheet that holds the table, and what its cells are worth as they are shown."""

import functools
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from evaluators.errors import InputError, nearest
from studies.formats.tables.sources.cell_formats import formatted
from studies.formats.tables.sources.grid import (
    HEADER_ROWS,
    MAX_CELLS,
    Cell,
    Fault,
    Grid,
    GridRow,
    HeaderFit,
    cell_of,
    column_letter,
    too_large,
    within_limits,
)
from studies.formats.tables.sources.workbook_archive import MeteredArchive, TooLarge
from studies.formats.text.contents import SAVE_AS

MAX_SHEETS = 200

# Built-in formats of East Asian editions, which openpyxl does not list.
_ASIAN_FORMATS = dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy") | {
    32: "h:mm",
    33: "h:mm:ss",
}
_UNSAVED = Fault(
    "=",
    "the cell holds a formula whose value was not saved. Open the workbook in Excel, and save it.",
)


def workbook_grid(content: bytes, path: Path, sheet: str | None, header_fit: HeaderFit) -> Grid:
    with _library_errors(path):
        book = _Book(content)
        chosen = (
            _named(book, sheet, path) if sheet is not None else _holding(book, header_fit, path)
        )
        name = f"{path}, sheet '{chosen}'"
        merged: list[Any] = []
        rows = within_limits(book.rows(chosen, merged), name)
    return Grid(name, _unmerged(rows, merged, name))


class _SheetParser(WorkSheetParser):  # type: ignore[misc]
    """openpyxl's read-only sheets give no sign of a merged cell or an unsaved formula."""

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        is_text = element.get("t") == "str"  # a formula may well give ""
        cell["unsaved"] = not is_text and element.find(FORMULA_TAG) is not None
        return cell


class _Book:
    def __init__(self, content: bytes) -> None:
        self._archive = MeteredArchive(content)
        reader = ExcelReader(BytesIO(content), read_only=True, data_only=True, keep_links=False)
        reader.archive = self._archive
        reader.read_manifest()
        reader.read_workbook()
        apply_stylesheet(self._archive, reader.wb)
        found = [(s, r) for s, r in reader.parser.find_sheets() if "chartsheet" not in r.Type]
        if len(found) > MAX_SHEETS:
            raise TooLarge
        self._archive.reading_cells = True
        reader.read_strings()
        self._reader = reader
        self.parts = {sheet.name: relation.target for sheet, relation in found}
        self.visible = [sheet.name for sheet, _ in found if sheet.state == "visible"]
        self._format = functools.cache(self._number_format)

    def rows(self, sheet: str, merged: list[Any]) -> Iterator[GridRow]:
        """The rows that are not empty. At their end, `merged` gets the merged ranges."""
        part = self._archive.open(self.parts[sheet])
        parser = _SheetParser(part, self._reader.shared_strings, data_only=True)
        for number, found in parser.parse():
            cells = {each["column"] - 1: cell for each in found if (cell := self._cell(each))}
            hidden = parser.row_dimensions.pop(str(number), {}).get("hidden") in ("1", "true")
            if cells:
                yield GridRow(number, cells, warning="it is hidden, but is read" * hidden)
        merged.extend(parser.merged_cells.mergeCell if parser.merged_cells else ())

    def _cell(self, found: dict[str, Any]) -> Cell:
        value = found["value"]
        if value is None:
            return _UNSAVED if found["unsaved"] else ""
        if isinstance(value, str):  # Excel stores a carriage return so
            return cell_of(value.replace("_x000D_", "\r"))
        cell = cell_of(value)
        if found["data_type"] != "n" or isinstance(cell, str | Fault):
            return cell
        return formatted(cell, self._format(found["style_id"] or 0), self._reader.wb.epoch)

    def _number_format(self, style: int) -> str:
        book = self._reader.wb
        code = book._cell_styles[style].numFmtId
        if code >= BUILTIN_FORMATS_MAX_SIZE:
            return str(book._number_formats[code - BUILTIN_FORMATS_MAX_SIZE])
        return str(BUILTIN_FORMATS.get(code) or _ASIAN_FORMATS.get(code, "General"))


def _named(book: _Book, sheet: str, path: Path) -> str:
    for name in book.parts:
        if name.strip().casefold() == sheet.strip().casefold():
            return str(name)
    raise InputError(f"{path}: there is no sheet '{sheet}'. {nearest(sheet, book.parts)}")


def _holding(book: _Book, header_fit: HeaderFit, path: Path) -> str:
    """The one visible sheet that has the columns needed, or else the one that comes closest."""
    fits = {
        name: header_fit(list(islice(book.rows(name, []), HEADER_ROWS))) for name in book.visible
    }
    whole = [f"'{name}'" for name, (has_all, _) in fits.items() if has_all]
    if len(whole) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(whole[:8])} each hold such a table. "
            "Name one with --sheet, or with the key `sheet` in a study."
        )
    if not fits:
        raise InputError(f"{path}: the workbook shows no sheet. Name one with --sheet.")
    return str(max(fits, key=lambda name: fits[name]))


def _unmerged(rows: list[GridRow], ranges: list[Any], name: str) -> list[GridRow]:
    """A cell that is merged downwards shows in each of its rows, but is stored in the first."""
    by_number = {row.number: row for row in rows}
    tall = [merged for merged in ranges if merged.max_row > merged.min_row]
    if sum(merged.max_row - merged.min_row for merged in tall) > 10 * MAX_CELLS:
        raise too_large(name, f"{10 * MAX_CELLS:,} merged cells")
    for merged in tall:
        top, at = by_number.get(merged.min_row), merged.min_col - 1
        if top is None or at not in top.cells:
            continue
        warning = f"{column_letter(at)}{top.number} is merged with it, and is read for both rows"
        for number in range(top.number + 1, merged.max_row + 1):
            if row := by_number.get(number):
                row.cells[at] = top.cells[at]
                if not isinstance(top.cells[at], str):
                    by_number[number] = replace(row, warning=warning)
    return list(by_number.values())


@contextmanager
def _library_errors(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which we do not read
            yield
    except InputError:
        raise
    except TooLarge:
        raise InputError(
            f"{path}: the workbook unpacks to more than the limit. "
            "Copy the table into a new workbook, or save its sheet as CSV."
        ) from None
    except Exception as error:  # damage can surface as nearly any exception of openpyxl's
        state = "cut short or damaged" if isinstance(error, zipfile.BadZipFile) else "damaged"
        raise InputError(f"{path}: this is {state}, or not an XLSX workbook. {SAVE_AS}") from None
