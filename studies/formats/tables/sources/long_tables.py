"""A table of up to millions of rows: its top as a grid, and the rest as columns of text."""

import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, dropwhile, islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evaluators.errors import InputError
from studies.formats.tables.sources.delimited import records, swallowed_rows
from studies.formats.tables.sources.grid import (
    HEADER_ROWS,
    MAX_COLUMNS,
    Grid,
    HeaderFit,
    frame_grid,
    too_large,
)
from studies.formats.tables.sources.loading import Source, path_of, text_grid, text_of
from studies.formats.tables.sources.workbooks.choice import COMPOUND_FILE, ZIP, workbook_grid
from studies.formats.text.contents import MEGABYTE, SAVE_AS, read_bytes

MAX_LONG_ROWS = 2_000_000
MAX_LONG_FILE = 250 * MEGABYTE
MAX_LONG_CELLS = 12_000_000  # of a workbook, which is held whole
_MAX_UNPACKED = 700 * MEGABYTE
_TOP = re.compile(rf"(?:[^\r\n]*[\r\n]+){{0,{2 * HEADER_ROWS}}}[^\r\n]*")
_EXTENT = re.compile(rb'dimension ref="\w+:([A-Z]+)(\d+)"')
_SAMPLE = 3000  # rows
_PIECE = 250  # rows; more would outlive a quick collection of garbage, and cost slow ones

Texts = NDArray[np.object_]
Record = tuple[int, Sequence[Any]]  # a row's number, and its cells


@dataclass(frozen=True)
class LongTable:
    top: Grid
    rows: Callable[[], tuple[Iterator[Record], int]]  # every row, and about how many there are


class Body:
    """The rows under a header. `sample` holds the first of them, as columns."""

    def __init__(self, table: LongTable, header_row: int, width: int) -> None:
        rows, self._count = table.rows()
        self._grid, self._width = table.top, width
        self._rows = dropwhile(lambda row: row[0] <= header_row, rows)
        self._first = list(islice(self._rows, _SAMPLE))
        self.sample = self._columns(self._first, range(width), {})
        self.too_wide: list[int] = []  # the rows with more cells than the header

    def read(
        self, wanted: Sequence[int], watch: Callable[[int, int], None]
    ) -> tuple[NDArray[np.int64], dict[int, Texts]]:
        """The number of each row, and the wanted columns."""
        numbers, pieces, done = [], [], 0
        # A text that repeats is kept once.
        once: dict[int, dict[str, str]] = {
            at: {} for at in wanted if len(set(self.sample[at])) < len(self._first) / 10
        }
        for piece in chain([self._first], iter(lambda: list(islice(self._rows, _PIECE)), [])):
            watch(done := done + len(piece), self._count)
            numbers.append(np.array([number for number, _ in piece], np.int64))
            pieces.append(self._columns(piece, wanted, once))
            if self._grid.separator:
                self._check_fields(piece, self._grid.separator)
        columns = {at: np.concatenate([piece[at] for piece in pieces]) for at in wanted}
        return np.concatenate(numbers), columns

    def _columns(
        self, rows: Sequence[Record], wanted: Iterable[int], once: Mapping[int, dict[str, str]]
    ) -> dict[int, Texts]:
        found, columns = [*zip_longest(*(row for _, row in rows), fillvalue="")], {}
        for at in wanted:
            texts = found[at] if at < len(found) else ("",) * len(rows)
            texts = texts if self._grid.separator else _as_texts(texts)
            kept = map(once[at].setdefault, texts, texts) if at in once else texts
            columns[at] = np.fromiter(kept, object, len(rows))
        return columns

    def _check_fields(self, rows: Sequence[Record], separator: str) -> None:
        width = self._width
        self.too_wide += [number for number, row in rows if len(row) > width and any(row[width:])]
        text = "".join(chain.from_iterable(row for _, row in rows))
        for number, row in rows if "\n" in text or "\r" in text else ():
            problem = swallowed_rows([*row], separator)
            if problem and "".join(row).count(separator) >= width - 1:
                raise InputError(
                    f'{self._grid.name}, row {number}: {problem}. Look for a quote (") that is '
                    "not closed."
                )


def load_long(
    source: Source, header_fit: HeaderFit, sheet: str | None, encoding: str | None
) -> LongTable:
    """As `load_grid`, which reads the top."""
    if isinstance(source, pd.DataFrame):
        _check_length(len(source), "the table")
        named = any(name is not None and name not in source for name in source.index.names)
        frame = source.reset_index() if named else source
        return LongTable(
            frame_grid(frame.head(HEADER_ROWS)),
            lambda: (enumerate(frame.itertuples(index=False, name=None), 2), len(frame)),
        )
    path = path_of(source)
    content = read_bytes(path, MAX_LONG_FILE, "a log")
    if content.startswith((ZIP, COMPOUND_FILE)):
        top = workbook_grid(content, path, sheet, header_fit, most_rows=0)
        return LongTable(top, lambda: _sheet_rows(content, top))
    count = max(content.count(b"\n"), content.count(b"\r"))
    _check_length(count - HEADER_ROWS, str(path))
    return _text_table(
        text_of(content, path, sheet, encoding, MAX_LONG_FILE), path, header_fit, count
    )


def _text_table(text: str, path: Path, header_fit: HeaderFit, count: int) -> LongTable:
    top = text_grid(_TOP.findall(text[:MEGABYTE])[0], path, header_fit)
    packed = io.BytesIO(text.encode())  # which takes a quarter of the memory of a StringIO
    lines = io.TextIOWrapper(packed, "utf-8", newline="")
    return LongTable(top, lambda: (records(lines, top.separator or ",", top.name), count))


def _check_length(rows: int, name: str) -> None:
    if rows > MAX_LONG_ROWS:
        raise InputError(
            f"{name}: it has more rows than the limit of {MAX_LONG_ROWS:,}. "
            "Export a shorter period, or one line of the plant."
        )


def _sheet_rows(content: bytes, top: Grid) -> tuple[Iterator[Record], int]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(ZIP):
            _check_extent(zipfile.ZipFile(io.BytesIO(content)), top.name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheet = book.get_sheet_by_name(top.sheet or "")
    except (CalamineError, zipfile.BadZipFile):
        raise InputError(f"{top.name}: this sheet is damaged. {SAVE_AS}") from None
    left = (sheet.start or (0, 0))[1]
    merged: dict[int, list[int]] = {}  # for a row, the columns that go on from the row above
    for (first, at), (last, _) in sheet.merged_cell_ranges or ():
        for row in range(first + 1, min(last, sheet.total_height) + 1):
            merged.setdefault(row, []).append(at)

    def rows() -> Iterator[Record]:
        above: list[Any] = []
        for index, cells in enumerate(sheet.iter_rows()):
            row = [""] * left + cells
            for at in merged.get(index, ()):
                row[at : at + 1] = above[at : at + 1]
            above = row
            if row.count("") < len(row):
                yield index + 1, row

    return rows(), sheet.height


def _check_extent(archive: zipfile.ZipFile, name: str) -> None:
    """A sheet is held as a full rectangle, so one stray cell far away could fill the memory."""
    if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED:
        raise too_large(name, f"{_MAX_UNPACKED // MEGABYTE} MB once it is unpacked")
    for part in archive.infolist():
        with archive.open(part) as file:
            extent = _EXTENT.search(file.read(4096))
        width = sum((c - 64) * 26**n for n, c in enumerate(extent[1][::-1])) if extent else 0
        if extent and width > MAX_COLUMNS // 10 and width * int(extent[2]) > MAX_LONG_CELLS:
            raise too_large(name, f"{MAX_LONG_CELLS:,} cells")


def _as_texts(cells: tuple[Any, ...]) -> tuple[str, ...]:
    kinds = set(map(type, cells))
    if kinds == {datetime.datetime} and not any(cell.tzinfo for cell in cells):
        with suppress(ValueError):  # a year that pandas cannot hold
            moments = pd.DatetimeIndex(np.fromiter(cells, object)).to_numpy()
            return tuple(np.datetime_as_string(moments, "ms").tolist())
    return cells if kinds == {str} else tuple(map(_as_text, cells))


def _as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, float):  # with four decimals, its point cannot be a mark of thousands
        return f"{value:.0f}" if value.is_integer() else re.sub(r"\.\d{3}$", r"\g<0>0", str(value))
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value)
