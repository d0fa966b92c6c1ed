"""Menus for the headers and units that the reader cannot settle by itself."""

import asyncio
from functools import partial

from nicegui import ui

from evaluators.errors import InputError
from studies.app.screens.parts import Follower, Place, button, menu, set_flag, tag, without_paths
from studies.app.screens.wording import rate_text
from studies.app.tables.arrival import Arrival, Choice
from studies.app.tables.reading import read
from studies.app.work.answers import evaluated
from studies.app.work.project import Project
from studies.formats.tables.sources.grid import shown
from studies.output.labels import title

_KINDS = {"line": "the stations of a line", "tasks": "tasks to balance"}
_UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
_CELLS_SHOWN = 3


async def show(page: Place, project: Project) -> None:
    assert project.arrival is not None
    _Columns(page, project, project.arrival)


class _Columns:
    def __init__(self, page: Place, project: Project, arrival: Arrival) -> None:
        self._page, self._project, self._arrival = page, project, arrival
        self._rows: dict[int, tuple[ui.element, ...]] = {}
        self._menus: dict[int, ui.element] = {}
        self._units: dict[int, list[str]] = {}
        self._names = {"": "(leave out)"} | {name: title(name) for name in arrival.columns}
        tag("h1", "Check what the columns mean")
        with tag("p.lead", f"{arrival.path.name} holds "):
            menu("What it holds", _KINDS, arrival.kind, lambda kind: self._reopen(kind, None))
            if len(arrival.sheets) > 1:
                tag("span", " on the sheet ")
                sheets = {name: name for name in arrival.sheets}
                menu("Sheet", sheets, arrival.sheet, partial(self._reopen, arrival.kind))
        with tag("div.listing"), tag("table"):
            with tag("tr"):
                for heading in ("Your column", "Its first cells", "Read it as", "Unit", "Meaning"):
                    tag("th", heading)
            for at in arrival.sources:
                self._add_row(at)
        with tag("div.closing"):
            self._accept = button("Continue", self._go_on, "primary")
            self._verdict = tag("span", role="status")
        self._preview = Follower(self._verdict, self._foreseen, self._verdict.set_text)
        self._update()

    def _add_row(self, at: int) -> None:
        arrival = self._arrival
        with tag("tr") as row:
            tag("th", arrival.title(at), scope="row")
            tag(
                "td.cells",
                " · ".join(shown(c)[:24] for c in arrival.sources[at].cells[:_CELLS_SHOWN]),
            )
            with tag("td"):
                label, name = f"Read {arrival.title(at)} as", arrival.choices[at].name
                self._menus[at] = menu(label, self._names, name, partial(self._name, at))
            self._rows[at] = row, tag("td"), tag("td.meaning")

    def _name(self, at: int, name: str) -> None:
        self._arrival.choose(at, name)
        self._units.pop(at, None)
        self._update()

    def _unit(self, at: int, unit: str) -> None:
        self._arrival.choices[at] = self._arrival.choices[at]._replace(unit=unit)
        self._update()

    def _update(self) -> None:
        arrival = self._arrival
        for at, (row, place, meaning) in self._rows.items():
            choice, source, lacks = arrival.choices[at], arrival.sources[at], arrival.lacks_unit(at)
            set_flag(self._menus[at], "value", str(list(self._names).index(choice.name)))
            doubt = source.doubt * (choice == source.guess)
            set_flag(row, "data-state", "wrong" if lacks else "doubt" if doubt else "")
            means = arrival.columns[choice.name].meaning.replace("`", "") if choice.name else ""
            meaning.set_text(f"{doubt} {means[:1].upper()}{means[1:]}".strip())  # type: ignore[attr-defined]
            if at not in self._units or not choice.name:
                self._units[at] = arrival.units(at)
                self._offer_units(at, place)
        missing = arrival.missing()
        set_flag(self._accept, "disabled", bool(missing))
        self._preview.follow((tuple(arrival.choices.values()), " ".join(missing[:2])))

    def _offer_units(self, at: int, place: ui.element) -> None:
        arrival = self._arrival
        place.clear()
        if units := self._units[at]:
            is_time = arrival.columns[arrival.choices[at].name].kind == "time"
            none = (
                "(choose)" if arrival.lacks_unit(at) else "(in the cells)" if is_time else "(none)"
            )
            options = {"": none} | {unit: _UNIT_NAMES.get(unit, unit) for unit in units}
            with place:
                label = f"Unit of {arrival.title(at)}"
                menu(label, options, arrival.choices[at].unit, partial(self._unit, at))

    def _foreseen(self, key: tuple[tuple[Choice, ...], str]) -> str:
        if key[1] or self._arrival.kind != "line":
            return key[1]
        try:
            line = read(self._arrival.to_sheet()).line
        except InputError as error:
            return without_paths(error, self._project)
        if line is None:
            return "Some cells need correcting. They will be marked in the table."
        rate = rate_text(evaluated(line, None).throughput_per_hour)
        return f"Read like this, the line makes {rate} parts per hour."

    async def _reopen(self, kind: str, sheet: str | None) -> None:
        try:
            self._project.arrival = await asyncio.to_thread(
                Arrival, self._arrival.path, kind, sheet
            )
        except InputError as error:
            self._verdict.text = without_paths(error, self._project)
            return set_flag(self._accept, "disabled", True)
        await self._page.go("columns")

    async def _go_on(self) -> None:
        try:
            await self._page.accept(self._project)
        except InputError as error:
            self._verdict.text = without_paths(error, self._project)
