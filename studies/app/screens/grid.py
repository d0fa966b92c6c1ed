"""The editable table of the line, and the slider that drags one of its cells."""

import csv
import io
import json
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from nicegui import ui

from evaluators.errors import InputError
from studies.app.screens.parts import say, tag
from studies.app.tables.reading import Remark
from studies.app.tables.sheet import BY_NAME, VOCABULARY, Sheet, cell_text
from studies.app.work.project import Project
from studies.formats.tables.sources.grid import MAX_ROWS

_OPTIONS = {
    "defaultColDef": {
        "editable": True,
        "sortable": False,
        "suppressMovable": True,
        "cellDataType": False,
        "wrapHeaderText": True,
        ":cellClassRules": "gridRules.classes",
        ":tooltipValueGetter": "gridRules.tooltip",
        ":valueFormatter": "gridRules.brief",
    },
    ":getRowId": "(row) => row.data.id",
    ":tabToNextCell": "gridRules.tab",
    ":focusGridInnerElement": "gridRules.enter",
    ":onCellFocused": "gridRules.remember",
    ":tabToNextHeader": "() => false",
    "enterNavigatesVerticallyAfterEdit": True,
    "stopEditingWhenCellsLoseFocus": True,
    "suppressHeaderFocus": True,
    "animateRows": False,
    "rowHeight": 28,
    "headerHeight": 42,
    "tooltipShowDelay": 700,
}


class Grid:
    """`row` and `column` are those of the cell that was last in focus."""

    def __init__(self, project: Project, changed: Callable[[], None]) -> None:
        assert project.draft is not None
        self._project, self._changed = project, changed
        self._shown, self._rows = project.draft, _rows(project.draft, [], [])
        self._dragged: Sheet | None = None  # what the drag under way has made
        self.row, self.column = 0, "station"
        options = _OPTIONS | {"columnDefs": _columns(project.draft), "rowData": self._rows}
        with tag("div.grid", role="group", aria_label="The line's table") as frame:
            self._grid = ui.aggrid(options, auto_size_columns=False)
        frame.on("paste", self._pasted, js_handler="(event) => gridRules.paste(event, emit)")
        self._grid.on("cellValueChanged", self._typed, ["rowId", "colId", "newValue"])
        self._grid.on("cellFocused", self._focused, ["rowIndex", "colId"])
        self._grid.on("gridReady", lambda: self._send(self._shown, self._rows, all_anew=True), [])
        self._dial = tag("div.dial")
        self._offer_slider()

    @property
    def sheet(self) -> Sheet:
        assert self._project.draft is not None
        return self._project.draft

    def show(self, sheet: Sheet, remarks: list[Remark], changed: list[tuple[int, str]]) -> None:
        if sheet != self.sheet:
            return  # it would take back what was typed since
        self._send(sheet, _rows(sheet, remarks, changed))
        self.row = min(self.row, len(sheet.rows) - 1)
        if self._slid != (self.row, self.column, sheet.cell(self.row, self.column)):
            self._offer_slider()

    def _send(self, sheet: Sheet, rows: list[dict[str, Any]], *, all_anew: bool = False) -> None:
        columns = _columns(sheet) if all_anew or sheet.headers != self._shown.headers else None
        self._shown, self._rows = sheet, rows
        self._call("show", rows, columns)

    def _call(self, function: str, *arguments: object) -> None:
        call = f"gridRules.{function}(getElement({self._grid.id}), ...{json.dumps(arguments)})"
        self._grid.client.run_javascript(call)

    def focus(self, row: int, column: str) -> None:
        self.row, self.column = row, column
        self._call("focus", row, column)

    def edit(self, change: Callable[[Sheet, int], tuple[Sheet, int]], column: str = "") -> None:
        """`change` is given the sheet and the row in focus, and gives them back."""
        try:
            sheet, row = change(self.sheet, min(self.row, len(self.sheet.rows) - 1))
        except InputError as error:
            return say(str(error), is_fault=True)
        self._project.edit(sheet)
        self._send(sheet, _rows(sheet, [], []))
        self.focus(min(row, len(sheet.rows) - 1), column or self.column)
        self._changed()

    def _typed(self, event: Any) -> None:
        row, name = int(event.args["rowId"]), event.args["colId"]
        if row < len(self.sheet.rows) and name in self.sheet.names:
            before = self.sheet
            self._project.edit(before.with_entry(row, name, event.args.get("newValue") or ""))
            if self.sheet == before:  # it was only another way to write the same
                self._send(self._shown, self._rows)
            self._changed()

    def _pasted(self, event: Any) -> None:
        """Cells go to the right of the one in focus and below it, or under their own headers."""

        def pasted(sheet: Sheet, row: int) -> tuple[Sheet, int]:
            block = list(csv.reader(io.StringIO(event.args, newline=""), delimiter="\t"))
            if block and sum(bool(VOCABULARY.heading(text).column) for text in block[0]) > 1:
                raise InputError(
                    "These cells have headers. Paste them without, or on the first page as a table."
                )
            names = sheet.names[sheet.names.index(self.column) :]
            if max(map(len, block), default=0) > len(names) or row + len(block) > MAX_ROWS:
                raise InputError("These cells do not fit here. Add columns, or paste further left.")
            places = (
                (r, pair)
                for r, cells in enumerate(block, row)
                for pair in zip(names, cells, strict=False)
            )
            return sheet.with_cells((r, name, text) for r, (name, text) in places), row

        self.edit(pasted)

    def _focused(self, event: Any) -> None:
        row, name = event.args.get("rowIndex"), event.args.get("colId")
        if row is not None and row < len(self.sheet.rows) and name in self.sheet.names:
            self.row, self.column = row, name
            self._offer_slider()

    def _offer_slider(self) -> None:
        sheet, row, name = self.sheet, self.row, self.column
        self._slid, self._dragged = (row, name, sheet.cell(row, name)), None
        self._dial.clear()
        with self._dial:
            if (span := _span(sheet, row, name)) is None:
                tag("span.note", "Type in any cell, or select a number and drag it here.")
                return
            label = f"{sheet.label(name)} at {sheet.keys[row][0]}"
            tag("span", label)
            low, high, step, value = span
            slider = ui.slider(min=low, max=high, step=step, value=value, on_change=self._drag)
            slider.props("dense").props["aria-label"] = label
            slider.on("change", lambda: setattr(self, "_dragged", None), [])
            self._value = tag("output", sheet.cell(row, name) or cell_text(value))

    def _drag(self, event: Any) -> None:
        row, name, before = self._slid
        if row < len(self.sheet.rows):
            numeral, unit = cell_text(round(float(event.value), 9)), before.partition(" ")[2]
            text = self._value.text = f"{numeral} {unit}".strip()
            sheet = self.sheet.with_entry(row, name, text)
            self._project.edit(sheet, continued=self._dragged is self.sheet)
            self._slid, self._dragged = (row, name, text), sheet
            self._changed()


def _span(sheet: Sheet, row: int, name: str) -> tuple[float, float, float, float] | None:
    """The ends, the step and the value of a slider, for a cell that holds one number."""
    column, is_first = BY_NAME[name], not sheet.keys[row][1]
    least = 1 if name in ("machines", "pallets", "crew_size", "parts_per_cycle") else 0
    with suppress(ValueError):
        numeral, _, unit = sheet.cell(row, name).partition(" ")
        value = float(numeral or (least if column.kind == "count" and is_first else ""))
        if any(map(str.isdigit, unit)):
            return None
        if column.kind == "count" and 0 <= value < 1e9:
            return least, max(3 * value, 30 if name == "buffer" else 8), 1, value
        if column.is_numeric and 0 < value < math.inf:
            step = 10 ** math.floor(math.log10(value / (200 if column.kind == "fraction" else 20)))
            most = (
                (1 if value <= 1 and not unit else 100) if column.kind == "fraction" else 2 * value
            )
            low = math.ceil(value / (4 if column.kind == "time" else 20) / step) * step
            return round(low, 12), most, step, value
    return None


def _columns(sheet: Sheet) -> list[dict[str, Any]]:
    columns = []
    for at, name in enumerate(sheet.names):
        label, column = sheet.label(name), BY_NAME[name]
        longest = max(min(len(row[at]), 9 if column.is_numeric else 24) for row in sheet.rows)
        breaks = [at for at, letter in enumerate(label) if letter == " "]
        wrapped = min((max(at, len(label) - at - 1) for at in breaks), default=len(label))
        letters = max(longest, wrapped, 5)
        own = {
            "field": name,
            "headerName": label,
            "minWidth": 18 + round((7.4 if at else 8.6) * letters),
            "flex": 1,
        }
        own["headerTooltip"] = column.meaning.replace("`", "")
        own |= {"type": "rightAligned"} if column.is_numeric else {}
        columns.append(
            own | ({"pinned": "left", "width": own["minWidth"], "flex": 0} if not at else {})
        )
    return columns


def _rows(
    sheet: Sheet, remarks: list[Remark], changed: list[tuple[int, str]]
) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [
        dict(zip(sheet.names, cells, strict=True)) | {"id": str(at), "marks": {}}
        for at, cells in enumerate(sheet.rows)
    ]
    for at, (_, nth) in enumerate(sheet.keys):
        rows[at]["marks"] |= {"station": ["further", ""]} if nth else {}
    for row, name in changed:
        rows[row]["marks"][name] = ["changed", "This differs from today's line."]
    for remark in remarks:
        if remark.row is not None:
            rows[remark.row]["marks"][remark.column] = [
                "wrong" if remark.is_fault else "doubt",
                remark.text,
            ]
    return rows
