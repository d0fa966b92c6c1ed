"""A file that has just come in: what its columns seem to be, and what only its owner can settle."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from evaluators.errors import InputError, recorded_warnings
from studies.app.tables.copying import copied, is_sound
from studies.app.tables.reading import read
from studies.app.tables.sheet import Sheet, header_of
from studies.formats.lines import columns as line_columns
from studies.formats.lines.table import read_line
from studies.formats.tables import Column
from studies.formats.tables.cells import is_number_like
from studies.formats.tables.columns import unit_of
from studies.formats.tables.data_rows import DataRows
from studies.formats.tables.header_row import chosen, find_header, fit, with_units_row
from studies.formats.tables.sources.grid import (
    Cell,
    Fit,
    GridRow,
    column_letter,
    is_empty,
    shown,
)
from studies.formats.tables.sources.loading import load_grid
from studies.formats.tables.sources.workbooks.choice import sheet_names
from studies.formats.tables.suggestions import suggested
from studies.formats.tables.vocabulary import Heading, Vocabulary
from studies.formats.tasks import table as task_table

DECLARED: dict[str, Sequence[Column]] = {"line": line_columns.COLUMNS, "tasks": task_table.COLUMNS}
_UNITS = {"time": ("s", "min", "h", "d"), "money": ("thousands", "millions")}
_UNITS |= dict.fromkeys(("fraction", "number"), ("%",))
_ROWS_SEEN = 200


class Choice(NamedTuple):
    """What a column is read as. With no name, it is left out."""

    name: str = ""
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Source:
    """One column of the file. `doubt` says why its owner should look at it."""

    heading: Heading
    cells: list[Cell]
    guess: Choice
    doubt: str


class Arrival:
    """`choices` start as the guesses, by position, and the menus change them."""

    def __init__(self, path: Path, kind: str | None = None, sheet: str | None = None) -> None:
        self.path, self.sheets = path, sheet_names(path)
        with recorded_warnings(quietly=True):
            fits = {
                (k, s): fitting
                for s in (self.sheets if self.sheets and not sheet else [sheet])
                for k, fitting in self._fits(s, [kind] if kind else list(DECLARED))
            }
        self.kind, self.sheet = max(fits, key=lambda key: fits[key][::-1])
        whole = [s for (k, s), (has_all, _) in fits.items() if has_all and k == self.kind]
        self.has_rival_sheets = len(whole) > 1
        self.vocabulary = Vocabulary(DECLARED[self.kind], {})
        self.columns = {column.name: column for column in self.vocabulary.columns}
        with recorded_warnings(quietly=True) as self._of_the_file:
            self._grid = load_grid(path, lambda r: _fit(r, self.vocabulary), self.sheet, None)
        if not self._grid.rows:
            raise InputError(f"{path}: there is nothing in it. Check that it is the right file.")
        self.warnings: list[str] = []  # of the last `to_sheet`
        self.sources = dict(self._sources())
        self.choices = {at: source.guess for at, source in self.sources.items()}

    def _fits(self, sheet: str | None, kinds: list[str]) -> Iterator[tuple[str, Fit]]:
        known = {kind: Vocabulary(DECLARED[kind], {}) for kind in kinds}
        grid = load_grid(self.path, lambda r: max(_fit(r, v) for v in known.values()), sheet, None)
        return ((kind, _fit(grid.rows, vocabulary)) for kind, vocabulary in known.items())

    def _sources(self) -> Iterator[tuple[int, Source]]:
        rows = self._grid.rows
        index, found = find_header(rows, self.vocabulary)
        self._header, self._below = rows[index], rows[index + 1 :]
        is_known = any(heading.column for heading in found.values())
        if not is_known and any(map(is_number_like, self._header.cells.values())):
            self._header, self._below, found = GridRow(0, {}), rows, {}  # it has no header
        if self._below and (with_units := with_units_row(found, self._below[0])):
            found, self._below = with_units, self._below[1:]
        if not self._below:
            raise InputError(f"{self.path}: there are no rows under the header. Add them.")
        filled = sorted({at for row in self._below for at in row.cells} | found.keys())
        found = {at: found.get(at) or Heading(shown(self._header.cells.get(at))) for at in filled}
        kept, is_clear = self._kept(found)
        unread = {at: heading for at, heading in found.items() if at not in kept}
        taken = [heading.column for heading in kept.values()]
        meant = suggested(unread, self._below, self.vocabulary, taken)
        data = self._below
        if is_clear:
            with suppress(InputError), recorded_warnings(quietly=True):
                data = self._data_rows(kept)
        for at, heading in found.items():
            cells = [r.cells[at] for r in data[:_ROWS_SEEN] if not is_empty(r.cells.get(at))]
            column, doubt = heading.column if at in kept else meant.get(at), ""
            if at in kept and heading.problem:
                doubt = "Its unit is not known."
                if column and column.kind != "time":  # no menu has its unit, as for a buffer in m
                    column, doubt = None, heading.problem
            elif at not in kept and column:
                heading = Vocabulary([column], {column.name: heading.title or "?"}).heading(
                    heading.title
                )
                doubt = "This is a guess."
            elif at not in kept and heading.column:
                doubt = "Another column seems to give the same." * (not is_clear)
            elif at not in kept and 2 * sum(map(is_number_like, cells)) > len(cells):
                doubt = "This header is not known." * (self.kind == "line")
            unit = heading.unit.label if column and heading.unit and not heading.problem else ""
            yield at, Source(heading, cells, Choice(column.name if column else "", unit), doubt)

    def _kept(self, found: dict[int, Heading]) -> tuple[dict[int, Heading], bool]:
        """The reader's choice or, if it refuses to make one, the first header of each column."""
        with suppress(InputError):
            return chosen(found, self._below, self.vocabulary, ""), True
        ranked = sorted(found.items(), key=lambda item: (bool(item[1].problem), item[1].rank))
        first = {heading.column: at for at, heading in reversed(ranked) if heading.column}
        return {at: found[at] for at in first.values()}, False

    def _data_rows(self, headings: dict[int, Heading]) -> list[GridRow]:
        """Without the totals and the notes."""
        declared = self.vocabulary.columns
        columns = {at: c for c in declared for at in headings if headings[at].column is c}
        return DataRows(self._header, self._below, columns, self.path.name).rows

    @property
    def is_clear(self) -> bool:
        doubts = any(source.doubt for source in self.sources.values())
        return not (doubts or self.has_rival_sheets or self.missing())

    def title(self, at: int) -> str:
        return self.sources[at].heading.title or f"Column {column_letter(at)}"

    def units(self, at: int) -> list[str]:
        """Those to choose from, for what the column is now read as."""
        name, unit = self.choices[at]
        if not name:
            return []
        column = self.columns[name]
        rates = (["parts/h", "parts/min"] if column.of_items else ["1/h"]) * bool(column.rates)
        usual = () if self._heading(at).is_rate else _UNITS.get(column.kind, ())
        return [own for own in dict.fromkeys([*usual, *rates, unit]) if own]

    def choose(self, at: int, name: str) -> None:
        """The column that had this meaning loses it. A unit that still fits stays."""
        for other, choice in self.choices.items():
            if choice.name == name and name and self.columns[name].kind != "list":
                self.choices[other] = Choice()
        heading = self.sources[at].heading
        if name and heading.title:
            heading = Vocabulary([self.columns[name]], {name: heading.title}).heading(heading.title)
        self.choices[at] = Choice(name, heading.unit.label if name and heading.unit else "")

    def lacks_unit(self, at: int) -> bool:
        """Whether a cell can be read only once the column has a unit, which is never guessed."""
        heading = self._heading(at)
        if not (column := heading.column) or column.kind != "time" or heading.unit:
            return False
        timed = replace(heading, unit=unit_of("1/h" if heading.is_rate else "s", column))
        cells = self.sources[at].cells
        return any(is_sound(cell, timed) and not is_sound(cell, heading) for cell in cells)

    def missing(self) -> list[str]:
        """What must be chosen before the table can be read."""
        named = {choice.name for choice in self.choices.values()}
        absent = [c for c in self.columns.values() if c.required and c.name not in named]
        return [f"Choose the column that holds {column.meaning}." for column in absent] + [
            f"Choose the unit of “{self.title(at)}”." for at in self.choices if self.lacks_unit(at)
        ]

    def left_out(self) -> list[str]:
        unread = (at for at, choice in self.choices.items() if not choice.name)
        return [self.title(at) for at in unread if self.sources[at].cells]

    def _heading(self, at: int) -> Heading:
        (name, unit), own = self.choices[at], self.sources[at].heading
        if not name:
            return Heading(own.title)
        column = self.columns[name]
        is_rate = own.column is column and own.is_rate
        is_kept = own.column is column and own.unit and own.unit.label == unit
        stated = own.unit if is_kept else unit_of(unit, column) if unit else None
        return Heading(self.title(at), column, stated, is_rate)

    def reading(self) -> dict[str, Any]:
        """The choices as the keys of a study, and as the readers take them."""
        columns: dict[str, str] = {}
        for at, (name, unit) in self.choices.items():
            source = self.sources[at]
            if source.heading.title and (source.doubt or (name, unit) != source.guess):
                ours = header_of(self.columns[name], unit) if name else ""
                columns |= {ours: source.heading.title} if name else {source.heading.title: ""}
        given = {"columns": columns, "sheet": self.sheet if len(self.sheets) > 1 else None}
        return {key: value for key, value in given.items() if value}

    @recorded_warnings(quietly=True)
    def to_sheet(self) -> Sheet:
        """The chosen columns of a line, with the user's own numbers, and the wrong cells too."""
        headings = {at: h for at in self.choices if (h := self._heading(at)).column}
        with recorded_warnings(quietly=True) as noted:
            rows = self._data_rows(headings)
            sheet = copied(rows, headings, self._grid.usual_decimal)
        self.warnings = [*self._of_the_file, *noted]
        if not rows:
            raise InputError(f"{self.path}: no row holds a station. Check the chosen columns.")
        # The command's own reading of the file has the last word.
        with suppress(InputError), recorded_warnings(quietly=True):
            line = read_line(self.path, **self.reading())
            if self._header.cells and line != read(sheet).line:
                sheet = Sheet.of(line)
        firsts = [row for row, (_, nth) in enumerate(sheet.keys) if not nth]
        ones = [(row, "machines", "1") for row in firsts if "machines" not in sheet.names]
        return sheet.with_cells(ones).with_columns("buffer")


def _fit(rows: Sequence[GridRow], vocabulary: Vocabulary) -> Fit:
    return fit(find_header(rows, vocabulary)[1], vocabulary)
