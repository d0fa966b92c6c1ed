"""The buttons above the grid."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from studies.app.screens.grid import Grid
from studies.app.screens.parts import button, say, set_flag, tag
from studies.app.tables.changes import differences
from studies.app.tables.reading import read
from studies.app.tables.sheet import BY_NAME, Sheet
from studies.app.work.project import Project
from studies.output.labels import title

_ROWS: dict[str, tuple[Callable[[Sheet, int], tuple[Sheet, int]], str]] = {
    "Add a station after this one": (Sheet.with_station_after, "station"),
    "Add a cause of stop to this station": (lambda s, r: s.with_further_row(r, "cause"), "cause"),
    "Add a product to this station": (lambda s, r: s.with_further_row(r, "product"), "product"),
    "Move this station up": (lambda sheet, row: sheet.with_station_moved(row, -1), ""),
    "Move this station down": (lambda sheet, row: sheet.with_station_moved(row, 1), ""),
    "Delete this row": (lambda sheet, row: (sheet.without_row(row), row), ""),
}
_LONGEST_NAME = 40


class Tools:
    def __init__(self, project: Project, grid: Grid, changed: Callable[[], None]) -> None:
        self._project, self._grid, self._changed = project, grid, changed
        self._undo = button(
            "Undo", partial(self._step, back=True), data_shortcut="undo", title="Ctrl+Z"
        )
        self._redo = button(
            "Redo", partial(self._step, back=False), data_shortcut="redo", title="Ctrl+Y"
        )
        with (
            tag("button.opens", "Rows", type="button", aria_haspopup="menu"),
            ui.menu().props("no-refocus"),
        ):
            for text, (change, column) in _ROWS.items():
                if not column or column in BY_NAME:
                    ui.menu_item(text, partial(grid.edit, change, column)).props("dense")
        with tag("button.opens", "Add a column", type="button", aria_haspopup="menu"):
            self._columns = ui.menu().props("no-refocus").on("before-show", self._list_columns, [])
        tag("span.spacer")
        self._back = button("Back to today", lambda: self._become(project.today), "link")
        self._adopt = button("Make this today's line", lambda: self._become(None), "link")
        self._pin = button("Pin as a scenario", self._ask_name, "primary")

    def look(self, *, is_sound: bool) -> None:
        project = self._project
        set_flag(self._undo, "disabled", not project.can_undo(back=True))
        set_flag(self._redo, "disabled", not project.can_undo(back=False))
        is_edited = project.draft != project.today
        self._back.set_visibility(is_edited)
        self._adopt.set_visibility(is_edited and is_sound)
        set_flag(self._pin, "disabled", not is_sound)

    def _step(self, *, back: bool) -> None:
        self._project.undo(back=back)
        self._changed()

    def _become(self, sheet: Sheet | None) -> None:
        self._project.edit(sheet or self._grid.sheet, as_today=True)
        self._changed()

    def _list_columns(self) -> None:
        self._columns.clear()
        with self._columns:
            for name, column in BY_NAME.items():
                if name not in self._grid.sheet.names:
                    add = partial(self._add_column, name)
                    with ui.menu_item("", add).props("dense").classes("column-offer"):
                        tag("strong", title(name))
                        tag("span", column.meaning.replace("`", ""))

    def _add_column(self, name: str) -> None:
        self._grid.edit(lambda sheet, row: (sheet.with_columns(name), row), name)

    async def _ask_name(self) -> None:
        project, sheet = self._project, self._grid.sheet
        changes = "; ".join(differences(read(sheet), read(project.today or sheet)))
        usual = (
            changes
            if 0 < len(changes) <= _LONGEST_NAME
            else f"Scenario {len(project.scenarios) + 1}"
        )
        with ui.dialog() as dialog, tag("div.dialog"):
            tag("h2", "Pin this line as a scenario")
            name = ui.input(value=usual).props('outlined dense autofocus aria-label="Name"')
            name.on("focus", js_handler="(event) => event.target.select()")
            name.on("keydown.enter.prevent", lambda: dialog.submit(True), [])
            with tag("div.closing"):
                button("Pin", lambda: dialog.submit(True), "primary")
                button("Cancel", dialog.close)
        if await dialog:
            say(f"“{project.pin(name.value or usual, sheet)}” is pinned under Scenarios.")
