"""Open a workbook of any format, and choose the sheet that holds the table."""

import zipfile
from contextlib import suppress
from pathlib import Path

from evaluators.errors import InputError, nearest
from studies.formats.tables.sources.grid import (
    HEADER_ROWS,
    MAX_COLUMNS,
    MAX_ROWS,
    Grid,
    GridRow,
    HeaderFit,
    within_limits,
)
from studies.formats.tables.sources.workbooks.archive import Archive
from studies.formats.tables.sources.workbooks.ods import Ods
from studies.formats.tables.sources.workbooks.sheet import (
    MAX_SHEETS,
    Book,
    Enough,
    Meter,
    Sheet,
    TooLarge,
)
from studies.formats.tables.sources.workbooks.xls import Xls
from studies.formats.tables.sources.workbooks.xlsx import Xlsx
from studies.formats.text.contents import MEGABYTE, SAVE_AS

MAX_WORKBOOK = 50 * MEGABYTE
ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def workbook_grid(
    content: bytes, path: Path, sheet: str | None, header_fit: HeaderFit, most_rows: int = MAX_ROWS
) -> Grid:
    meter = Meter()
    try:
        book = _opened(content, meter)
        if len(book.sheets) > MAX_SHEETS:
            raise TooLarge(f"{MAX_SHEETS} sheets, with {len(book.sheets):,}")
        chosen = _holding(book, meter, header_fit) if sheet is None else _named(book, sheet)
        rows = _rows(book, chosen, Sheet(meter, most_rows + HEADER_ROWS))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # damage can surface as nearly any exception
        state = "cut short or damaged" if isinstance(error, zipfile.BadZipFile) else "damaged"
        raise InputError(
            f"{path}: this is {state}, has a password, or is not an XLSX, XLS or ODS workbook. "
            + SAVE_AS
        ) from None
    name = f"{path}, sheet '{chosen}'"
    return Grid(name, within_limits(rows, name), sheet=chosen)


def sheet_names(path: Path) -> list[str]:
    """The visible sheets, or none if this is no sound workbook: reading it then says why."""
    with suppress(Exception), path.open("rb") as file:
        if file.read(4) in (ZIP, COMPOUND_FILE) and path.stat().st_size <= MAX_WORKBOOK:
            sheets = _opened(path.read_bytes(), Meter()).sheets
            return [name for name in sheets if sheets[name] and len(sheets) <= MAX_SHEETS]
    return []


def _opened(content: bytes, meter: Meter) -> Book:
    if content.startswith(COMPOUND_FILE):
        return Xls(content, meter)
    archive = Archive(content, meter)
    return Ods(archive) if "content.xml" in archive.parts else Xlsx(archive)


def _rows(book: Book, name: str, sheet: Sheet) -> list[GridRow]:
    with suppress(Enough):
        book.fill(name, sheet)
    return sheet.rows()


def _named(book: Book, sheet: str) -> str:
    for name in book.sheets:
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    raise InputError(f"there is no sheet '{sheet}'. {nearest(sheet, book.sheets)}")


def _holding(book: Book, meter: Meter, header_fit: HeaderFit) -> str:
    """The one visible sheet that has the columns needed, or else the one that comes closest."""
    visible = [name for name, is_visible in book.sheets.items() if is_visible]
    if not visible:
        raise InputError("the workbook shows no sheet. Name one with --sheet.")
    if len(visible) == 1:
        return visible[0]
    tops = (_rows(book, name, Sheet(meter, HEADER_ROWS, 4 * MAX_COLUMNS)) for name in visible)
    fits = {name: (*header_fit(top), bool(top)) for name, top in zip(visible, tops, strict=True)}
    whole = [f"'{name}'" for name, (has_all, *_) in fits.items() if has_all]
    if len(whole) > 1:
        raise InputError(
            f"the sheets {', '.join(whole[:8])} each hold such a table. "
            "Name one with --sheet, or with the key `sheet` in a study."
        )
    return max(fits, key=lambda name: fits[name])
