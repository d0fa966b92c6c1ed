"""From a path or a DataFrame to its cells. A file is known by its contents, not by its name."""

import re
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from evaluators.errors import InputError, warn
from studies.formats.tables.sources.delimited import delimited_grid
from studies.formats.tables.sources.grid import Grid, HeaderFit, frame_grid, too_large
from studies.formats.text.contents import MEGABYTE, SAVE_AS, TASK_GRAPH, beginning, read_bytes
from studies.formats.text.decoding import decode_verbatim

Source: TypeAlias = str | PathLike[str] | pd.DataFrame

MAX_WORKBOOK = 50 * MEGABYTE
MAX_TEXT = 10 * MEGABYTE

_ZIP = b"PK\x03\x04"
_OTHER_BEGINNINGS = {
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or one with a password",
    rb"%PDF": "a PDF",
    rb"(?i)(\xef\xbb\xbf)?\s{0,99}<(\?xml|!doctype|html|table)": "XML or a web page",
}
_OTHER_ARCHIVES = {
    b"application/vnd.oasis.opendocument": "an OpenDocument file (.ods)",
    b"xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    b"Index/Document.iwa": "an Apple Numbers file",
}
_OTHER_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers", ".xlsx", ".xlsm")


def load_grid(
    source: Source, header_fit: HeaderFit, sheet: str | None, encoding: str | None
) -> Grid:
    """`header_fit` picks the separator of a text file, and the sheet of a workbook."""
    if isinstance(source, pd.DataFrame):
        return frame_grid(source)
    if not isinstance(source, str | PathLike):
        raise InputError(f"a table is a path or a DataFrame, not a {type(source).__name__}.")
    path = Path(source)
    content = read_bytes(path, MAX_WORKBOOK, "a table")
    if TASK_GRAPH.match(beginning(path)):
        raise InputError(
            f"{path}: this is a task graph, and no table. `linewright layout` reads it."
        )
    if other := _other_format(content):
        raise InputError(f"{path}: this is {other}, which is not read as a table. {SAVE_AS}")
    if content.startswith(_ZIP):
        from studies.formats.tables.sources.workbook import (
            workbook_grid,  # openpyxl is slow to load
        )

        return workbook_grid(content, path, sheet, header_fit)
    if len(content) > MAX_TEXT:
        raise too_large(str(path), f"{MAX_TEXT / MEGABYTE:g} MB of text")
    if sheet is not None:
        warn(f"{path} is text and has no sheets, so the sheet '{sheet}' is not looked for.")
    grid = delimited_grid(decode_verbatim(content, path, encoding), str(path), header_fit)
    if path.suffix.lower() in _OTHER_SUFFIXES and not header_fit(grid.rows)[1]:
        raise InputError(f"{path}: this is not a workbook that can be read. {SAVE_AS}")
    if path.suffix.lower() == ".toml" and not header_fit(grid.rows)[0]:
        raise InputError(
            f"{path}: this is a study or a model, and a table is needed. Give the table that it "
            "names, or use `linewright run`."
        )
    return grid


def _other_format(content: bytes) -> str | None:
    if content.startswith(_ZIP) and b"xl/workbook.xml" not in content:
        return next((name for mark, name in _OTHER_ARCHIVES.items() if mark in content), None)
    return next((name for mark, name in _OTHER_BEGINNINGS.items() if re.match(mark, content)), None)
