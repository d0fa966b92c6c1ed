"""CSV and TSV: text with a separator, which is found from the header."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from evaluators.errors import InputError
from studies.formats.tables.sources.grid import (
    HEADER_ROWS,
    MAX_COLUMNS,
    Grid,
    GridRow,
    HeaderFit,
    cell_of,
    too_large,
    within_limits,
)

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
MAX_LINES = 1_100_000  # Excel may save all 1,048,576 rows of a sheet, though they are empty

_USUAL_DECIMAL = {",": ".", ";": ","}
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w\r\n" ])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE = 100_000  # characters in which the header is looked for


def delimited_grid(text: str, name: str, header_fit: HeaderFit) -> Grid:
    if max(text.count("\n"), text.count("\r")) > MAX_LINES:
        raise too_large(name, f"{MAX_LINES:,} lines")
    if stated := _SEPARATOR_LINE.match(text):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = _separator(text[:_SAMPLE], name, header_fit)
    rows = within_limits(_rows(text, separator, name), name)
    return Grid(name, rows, separator, _USUAL_DECIMAL.get(separator))


def _separator(start: str, name: str, header_fit: HeaderFit) -> str:
    """The one under which most columns are known, or else the commonest."""

    def merit(separator: str) -> tuple[object, int]:
        rows = list(islice(_rows(start, separator, name), HEADER_ROWS))
        return header_fit(rows), start.count(separator)

    return max(SEPARATORS, key=merit)


def _rows(text: str, separator: str, name: str) -> Iterator[GridRow]:
    for number, fields in records(io.StringIO(text, newline=""), separator, name):
        if len(fields) - fields.count("") > MAX_COLUMNS:
            raise too_large(name, f"{MAX_COLUMNS} columns")
        cells = {at: cell for at, f in enumerate(fields) if f and (cell := cell_of(f))}
        if cells:
            yield GridRow(number, cells, len(fields), swallowed_rows(fields, separator))


def records(lines: Iterable[str], separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the fields of each row that is not empty."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 0
    try:
        for number, fields in enumerate(reader, 1):
            if any(fields):
                yield number, fields
    except csv.Error:
        raise InputError(
            f"{name}, row {number + 1}: a cell is longer than the limit of "
            f'{csv.field_size_limit():,} characters. Look for a quote (") that is not closed.'
        ) from None


def swallowed_rows(fields: list[str], separator: str) -> str:
    """A stray quote makes one cell of the rows that follow, and they would go unnoticed."""
    for field in fields:
        if ("\n" in field or "\r" in field) and not field.startswith("'"):
            first, later = re.split("[\r\n]", field, maxsplit=1)
            number = re.compile(rf"{re.escape(separator)} ?\d")
            if number.search(later) or len(number.findall(first)) > 1:
                return "a cell in quotes runs over several lines, which look like rows of their own"
    return ""
