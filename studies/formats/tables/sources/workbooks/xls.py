"""The binary workbooks of Excel 95 to 2003, through xlrd.

xlrd would keep whole sheets, and tell no formula from a value. So its records and cells are caught
on their way.
"""

import datetime
import io
from typing import Any

import xlrd
from xlrd.biffh import XL_FORMULA_OPCODES, XL_SST, XL_STRING, XL_WORKBOOK_GLOBALS, XL_WORKSHEET
from xlrd.compdoc import CompDoc

from studies.formats.tables.sources.workbooks.cell_formats import BUILT_IN
from studies.formats.tables.sources.workbooks.sheet import Meter, Sheet

_CALCULATED_BY = 0x01C1  # the record RecalcId, which a program that only writes formulas omits
_TEXTS = 4  # cost as much as one element


class Xls:
    def __init__(self, content: bytes, meter: Meter) -> None:
        file = CompDoc(content, logfile=io.StringIO())
        file.SSAT = _Chain(file.SSAT, meter)
        stream = file.get_named_stream("Workbook") or file.get_named_stream("Book")
        self._book = book = _Records(meter)
        book.biff2_8_load(
            file_contents=stream or b"\0", logfile=io.StringIO(), formatting_info=True
        )
        book.biff_version = book.getbof(XL_WORKBOOK_GLOBALS)
        book.parse_globals()
        visible = (not state for state in book._sheet_visibility)
        self.sheets = dict(zip(book.sheet_names(), visible, strict=True))

    def fill(self, name: str, sheet: Sheet) -> None:
        book, index = self._book, self._book.sheet_names().index(name)
        if book.datemode:
            sheet.epoch = datetime.date(1904, 1, 1)
        formulas: dict[tuple[int, int], object] = {}

        def put(row: int, at: int, kind: int | None, value: Any, style: int) -> None:
            if book.is_in_formula:
                formulas[row + 1, at] = value
            if kind == xlrd.XL_CELL_ERROR:
                value = xlrd.error_text_from_code[value]
            code = book.xf_list[style].format_key
            own = book.format_map[code].format_str if code > 58 and code in book.format_map else ""
            value = bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value
            sheet.put(row + 1, at, value, own or BUILT_IN.get(code, ""))

        book._position = book._sh_abs_posn[index]
        book.getbof(XL_WORKSHEET)
        found = xlrd.sheet.Sheet(book, book._position, name, index)
        found.put_cell, found.tidy_dimensions = put, lambda: None
        found.read(book)
        sheet.hidden.update(row + 1 for row, info in found.rowinfo_map.items() if info.hidden)
        sheet.merged += [(first + 1, last, at) for first, last, at, _ in found.merged_cells]
        for place in () if book.is_calculated or any(formulas.values()) else formulas:
            sheet.put_uncalculated(*place)


class _Records(xlrd.Book):  # type: ignore[misc]
    def __init__(self, meter: Meter) -> None:
        super().__init__()
        self._meter, self.is_in_formula, self.is_calculated = meter, False, False

    def get_record_parts(self) -> tuple[int, int, bytes]:
        code, length, data = super().get_record_parts()
        self.is_in_formula = code in (*XL_FORMULA_OPCODES, XL_STRING)
        self.is_calculated |= code == _CALCULATED_BY and any(data[4:8])
        texts = int.from_bytes(data[4:8], "little") if code == XL_SST else 0
        self._meter.charge(1 + texts // _TEXTS + length // 100)
        return code, length, data


class _Chain(list[int]):
    """The order of a small stream's sectors, in which xlrd would follow a circle for ever."""

    def __init__(self, sectors: list[int], meter: Meter) -> None:
        super().__init__(sectors)
        self._meter = meter

    def __getitem__(self, at: Any) -> Any:
        self._meter.charge(1)
        return super().__getitem__(at)
