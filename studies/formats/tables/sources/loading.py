"""From a path or a DataFrame to its cells. A file is known by its contents, not by its name."""

import re
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from evaluators.errors import InputError, warn
from studies.formats.tables.sources.delimited import delimited_grid
from studies.formats.tables.sources.grid import Grid, HeaderFit, frame_grid, too_large
from studies.formats.tables.sources.workbooks.choice import (
    COMPOUND_FILE,
    MAX_WORKBOOK,
    ZIP,
    workbook_grid,
)
from studies.formats.text.contents import MEGABYTE, SAVE_AS, TASK_GRAPH, beginning, read_bytes
from studies.formats.text.decoding import decode_verbatim

Source: TypeAlias = str | PathLike[str] | pd.DataFrame

MAX_TEXT = 10 * MEGABYTE

_OTHER_BEGINNINGS = {
    rb"%PDF": "a PDF",
    rb"(?i)\s*<(\?xml|!doctype|html|table)": "XML or a web page",
}
_OTHER_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers", ".xlsx", ".xlsm")


def load_grid(
    source: Source, header_fit: HeaderFit, sheet: str | None, encoding: str | None
) -> Grid:
    """`header_fit` picks the separator of a text file, and the sheet of a workbook."""
    if isinstance(source, pd.DataFrame):
        return frame_grid(source)
    path = path_of(source)
    content = read_bytes(path, MAX_WORKBOOK, "a table")
    if content.startswith((ZIP, COMPOUND_FILE)):
        return workbook_grid(content, path, sheet, header_fit)
    return text_grid(text_of(content, path, sheet, encoding), path, header_fit)


def path_of(source: object) -> Path:
    if not isinstance(source, str | PathLike):
        raise InputError(f"a table is a path or a DataFrame, not a {type(source).__name__}.")
    return Path(source)


def text_of(
    content: bytes, path: Path, sheet: str | None, encoding: str | None, limit: int = MAX_TEXT
) -> str:
    if TASK_GRAPH.match(start := beginning(path)):
        raise InputError(f"{path}: this is a task graph, which only `linewright layout` reads.")
    for other in (name for mark, name in _OTHER_BEGINNINGS.items() if re.match(mark, start)):
        raise InputError(f"{path}: this is {other}, which is not read as a table. {SAVE_AS}")
    if len(content) > limit:
        raise too_large(str(path), f"{limit / MEGABYTE:g} MB of text")
    if sheet is not None:
        warn(f"{path} is text and has no sheets, so the sheet '{sheet}' is not looked for.")
    return decode_verbatim(content, path, encoding)


def text_grid(text: str, path: Path, header_fit: HeaderFit) -> Grid:
    grid = delimited_grid(text, str(path), header_fit)
    if path.suffix.lower() in _OTHER_SUFFIXES and not header_fit(grid.rows)[1]:
        raise InputError(f"{path}: this is not a workbook that can be read. {SAVE_AS}")
    if path.suffix.lower() == ".toml" and not header_fit(grid.rows)[0]:
        raise InputError(
            f"{path}: this is a study or a model, and a table is needed. Give the table that it "
            "names, or use `linewright run`."
        )
    return grid
