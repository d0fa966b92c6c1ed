"""A result as an Excel workbook. Numbers are numbers, and text is never a formula or a link."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cache
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from studies.output.content import Content, View
from studies.output.labels import is_share, title
from studies.output.sections import LEFT_OUT, check_views, headline, input_views

_HEADING = {"bold": True, "bg_color": "#E8EEF4", "bottom": 1, "text_wrap": True, "valign": "top"}
_TEXT_COLUMNS, _LETTERS_A_LINE = 7, 115  # of a paragraph
_MOST_CELLS_IN_A_HURRY = 10_000  # about 0.2 s
_LONGEST_NAME = 28  # of a sheet; Excel allows 31, and we may add a number


def to_workbook(result: Content, *, hurried: bool = False) -> bytes:
    """In a hurry, as after Ctrl-C, a large table is cut short."""
    tables = [(result.kind, result.table), *result.tables.items()]
    shown = [(n, _abridged(table) if hurried or result.partial else table) for n, table in tables]
    notices = [
        f"The sheet {name} has only {len(part):,} "
        f"{'representative designs' if 'representative' in part else 'rows'}. "
        f"{name}.csv has all {len(table):,}."
        for (name, table), (_, part) in zip(tables, shown, strict=True)
        if len(part) < len(table)
    ]
    file = io.BytesIO()
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    book.set_properties({"created": datetime(2000, 1, 1)})  # the same result, the same bytes
    _write_summary(_Sheet(book, "Summary"), result, notices)
    _Sheet(book, result.kind).table(shown[0][1])
    inputs = _Sheet(book, "Inputs")
    for view in input_views(result):
        inputs.view(view)
    for name, table in shown[1:]:
        _Sheet(book, name).table(table)
    book.close()  # not by `with`, which would pack the cells after Ctrl-C too
    return file.getvalue()


def is_slow(result: Content) -> bool:
    """Whether its workbook would be cut short in a hurry."""
    return any(t.size > _MOST_CELLS_IN_A_HURRY for t in (result.table, *result.tables.values()))


def _abridged(table: pd.DataFrame) -> pd.DataFrame:
    if table.size <= _MOST_CELLS_IN_A_HURRY:
        return table
    if "representative" in table:
        return table[table["representative"]]
    return table.head(_MOST_CELLS_IN_A_HURRY // len(table.columns) + 1)


def _write_summary(sheet: "_Sheet", result: Content, cuts: list[str]) -> None:
    sheet.heading(result.title or title(result.kind), size=16)
    notices = [f"Warning: {warning}" for warning in result.warnings]
    if result.partial:
        notices.append("The run was stopped early: these are the best results so far.")
    sheet.paragraphs([*result.summary, *notices, *cuts])
    if figures := headline(result):
        sheet.view(View("Key figures", pd.DataFrame([{"figure": "Value"} | figures]), True))
    for view in [*(view for view in result.views if not view.check), *check_views(result)]:
        sheet.view(view)
    sheet.heading("Method and limits")
    sheet.paragraphs([*result.method, LEFT_OUT])


class _Sheet:
    """A worksheet that is filled from the top down."""

    def __init__(self, book: Any, name: str) -> None:
        name = re.sub(r"[^\w .-]", "_", name)[:_LONGEST_NAME]
        taken = {sheet.name.lower() for sheet in book.worksheets()}
        names = (name if n == 1 else f"{name} {n}" for n in count(1))
        self._sheet = book.add_worksheet(next(n for n in names if n.lower() not in taken))
        self._sheet.set_column(0, 0, 34)
        self._sheet.set_column(1, 40, 15)
        self._sheet.set_landscape()
        self._style = cache(lambda **style: book.add_format(style))
        self._row = 0

    def heading(self, text: str, size: int = 12) -> None:
        self._text(self._row, 0, text, bold=True, font_size=size)
        self._row += 1

    def paragraphs(self, texts: Iterable[str]) -> None:
        for text in texts:
            self._sheet.merge_range(self._row, 0, self._row, _TEXT_COLUMNS - 1, "")
            self._text(self._row, 0, text, text_wrap=True, valign="top")
            # Excel does not fit a row to merged cells.
            self._sheet.set_row(self._row, 15 * (1 + len(text) // _LETTERS_A_LINE))
            self._row += 1
        self._row += 1

    def view(self, view: View) -> None:
        """A table for people, under its title."""
        self.heading(view.title)
        for at, (name, column) in enumerate(view.table.items()):
            for along, value in enumerate([title(name), *column.tolist()]):
                down, across = (at, along) if view.transposed else (along, at)
                if down == 0 and isinstance(value, str):
                    self._text(self._row, across, value, **_HEADING)
                else:
                    self._cell(self._row + down, across, value, self._number_style(name, [value]))
        self._row += len(view.table.columns) if view.transposed else len(view.table) + 1
        self.paragraphs([view.note] if view.note else [])

    def table(self, table: pd.DataFrame) -> None:
        """A table that fills the sheet, with the headers of its CSV file."""
        for at, (name, column) in enumerate(table.items()):
            values = column.tolist()
            style = self._number_style(name, values)
            longest = max((len(v) for v in values if isinstance(v, str)), default=0)
            self._sheet.set_column(at, at, min(max(len(name) + 4, longest + 2, 12), 60))
            self._text(0, at, name, **_HEADING)
            for row, value in enumerate(values, 1):
                self._cell(row, at, value, style)
        self._sheet.freeze_panes(1, 0)
        if len(table.columns):
            self._sheet.autofilter(0, 0, len(table), len(table.columns) - 1)

    def _cell(self, row: int, column: int, value: Any, style: Any) -> None:
        if isinstance(value, (bool, np.bool_)):
            self._sheet.write_boolean(row, column, value)
        elif isinstance(value, (float, int, np.number)):
            if math.isfinite(value):
                self._sheet.write_number(row, column, value, style)
            elif math.isinf(value):
                self._text(row, column, "unlimited" if float(value) > 0 else "-unlimited")
        elif value is not None and value is not pd.NA and value != "":
            self._text(row, column, str(value))

    def _text(self, row: int, column: int, text: str, **style: Any) -> None:
        text = text.encode(errors="replace").decode()
        # The quote prefix keeps "=A1" text even when someone edits its cell.
        look = self._style(quote_prefix=text.startswith(tuple("=+-@")), **style)
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would copy this as XML
            self._sheet.write_rich_string(row, column, text[0], text[1], text[2:], look)
        else:
            self._sheet.write_string(row, column, text, look)

    def _number_style(self, name: str, values: Sequence[Any]) -> Any:
        """How a column is shown. Its cells keep every digit."""
        sizes = [abs(v) for v in values if isinstance(v, float | int) and math.isfinite(v)]
        if not sizes or name in ("year", "value"):
            return None
        if is_share(name):
            return self._style(num_format="0.0000%" if 0.999 < max(sizes) < 1 else "0.00%")
        if max(sizes) >= 1000:
            return self._style(num_format="#,##0")
        whole = all(size == int(size) for size in sizes)
        return None if whole or max(sizes) <= 1 else self._style(num_format="0.000")
