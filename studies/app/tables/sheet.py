"""A line table as the grid holds it: cells of text, each header with its unit."""

import csv
import io
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import pandas as pd

from evaluators.errors import InputError
from evaluators.model.line import Line
from evaluators.model.upgrades import Upgrade
from studies.formats.lines.columns import COLUMNS
from studies.formats.tables import Column
from studies.formats.tables.sources.grid import VERBATIM, is_empty
from studies.formats.tables.vocabulary import Heading, Vocabulary
from studies.formats.text.literal_text import as_name, tidied
from studies.formats.text.numerals import in_plain_signs, parse_numeral, split_amount
from studies.output.csv_text import to_csv
from studies.output.labels import title
from studies.output.sections import in_round_units

VOCABULARY = Vocabulary(COLUMNS, {})
BY_NAME = {column.name: column for column in COLUMNS}
IN_DOUBT = "(?)"  # ends a cell of the file that the reader would not take
RowKey = tuple[str, int]  # a station, and which of its rows

_NAMING_A_STATION = ("station", "next", "pallets_to")
_OWNERS = {"crew_size": "crew", "crew_cost": "crew", "shared_spares": "machine_type"}
_OWNERS |= {"batch": "product"}
_SECONDS = {"h": 3600, "min": 60}
_USUAL_UNITS = {"mtbf": "h", "mttr": "min", "time_mtbf": "h", "time_mttr": "min"}


@dataclass(frozen=True)
class Sheet:
    """`upgrades` have been bought: the cells hold their effect, but not their price."""

    headers: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    upgrades: tuple[Upgrade, ...] = ()

    @classmethod
    def of(cls, line: Line) -> "Sheet":
        table = in_round_units(line)
        for name, unit in _USUAL_UNITS.items():
            if f"{name}_s" in table and table[f"{name}_s"].median() >= _SECONDS[unit]:
                table[f"{name}_s"] /= _SECONDS[unit]
                table = table.rename(columns={f"{name}_s": f"{name}_{unit}"})
        headings = [VOCABULARY.heading(header) for header in table]
        headers = [header_of(h.column, h.unit.label if h.unit else "") for h in headings]
        rows = table.astype(object).itertuples(index=False)
        return cls(tuple(headers), tuple(tuple(map(cell_text, row)) for row in rows))

    @classmethod
    def from_csv(cls, content: bytes) -> "Sheet":
        """What `to_csv` wrote, wrong cells too. `ValueError` for a table of any other form."""
        headers, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
        sheet = cls(tuple(headers), tuple(tuple(map(as_name, row)) for row in rows))
        if not all(h.column for h in sheet.headings) or {len(r) for r in rows} != {len(headers)}:
            raise ValueError("not a table of the workbench")
        return sheet

    def to_csv(self) -> bytes:
        return self._csv

    @cached_property
    def _csv(self) -> bytes:
        return to_csv(self.frame())

    def frame(self) -> pd.DataFrame:
        frame = pd.DataFrame(list(self.rows), columns=list(self.headers), dtype=object)
        frame.attrs[VERBATIM] = True
        return frame

    @cached_property
    def headings(self) -> list[Heading]:
        return [VOCABULARY.heading(header) for header in self.headers]

    @cached_property
    def names(self) -> list[str]:
        """Of its columns."""
        return [heading.column.name if heading.column else "" for heading in self.headings]

    @cached_property
    def keys(self) -> list[RowKey]:
        return row_keys(self.cell(row, "station") for row in range(len(self.rows)))

    def cell(self, row: int, name: str) -> str:
        return self.rows[row][self.names.index(name)] if name in self.names else ""

    def label(self, name: str) -> str:
        """A column's header, for people."""
        first, space, unit = self.headers[self.names.index(name)].partition(" ")
        return title(first) + space + unit

    def with_columns(self, *names: str) -> "Sheet":
        """With an empty column for each that is missing, where the manual's order has it."""
        sheet, order = self, list(BY_NAME)
        for name in (name for name in dict.fromkeys(names) if name not in self.names):
            before = [at for at, own in enumerate(sheet.names) if own in order[: order.index(name)]]
            at, column = max(before, default=-1) + 1, BY_NAME[name]
            header = header_of(column, _USUAL_UNITS.get(name, "s") * (column.kind == "time"))
            sheet = replace(
                sheet,
                headers=(*sheet.headers[:at], header, *sheet.headers[at:]),
                rows=tuple((*row[:at], "", *row[at:]) for row in sheet.rows),
            )
        return sheet

    def with_cells(self, cells: Iterable[tuple[int, str, str]]) -> "Sheet":
        """Each is a row, a column's name and what was typed. Rows and columns are added at need."""
        cells = list(cells)
        sheet = self.with_columns(*(name for _, name, _ in cells))
        rows = [list(row) for row in sheet.rows]
        for row, name, text in cells:
            rows += [[""] * len(sheet.headers) for _ in range(row + 1 - len(rows))]
            rows[row][sheet.names.index(name)] = typed(text, BY_NAME[name])
        return replace(sheet, rows=tuple(map(tuple, rows)))

    def with_entry(self, row: int, name: str, text: str) -> "Sheet":
        """One typed cell, and those that must agree with it, as all that name one station."""
        if text.strip() and (owner := self.cell(row, _OWNERS.get(name, ""))):
            own = (at for at in range(len(self.rows)) if self.cell(at, _OWNERS[name]) == owner)
            return self.with_cells(
                (at, name, text) for at in own if at == row or self.cell(at, name)
            )
        old, nth = self.keys[row]
        taken = {station for station, _ in self.keys}
        if name != "station" or nth or not old or is_empty(text.strip()) or text.strip() in taken:
            return self.with_cells([(row, name, text)])
        places = ((at, n) for at in range(len(self.rows)) for n in _NAMING_A_STATION)
        return self.with_cells((at, n, text) for at, n in places if self.cell(at, n) == old)

    def with_station_after(self, row: int) -> tuple["Sheet", int]:
        """A new station like that row's, so that the line stays sound, and its row."""
        station = self.keys[row][0]
        own = [at for at, (name, _) in enumerate(self.keys) if name == station]
        taken, at = {name for name, _ in self.keys}, own[-1] + 1
        name = next(n for k in range(1, len(taken) + 2) if (n := f"New {k}") not in taken)
        sheet = self.with_rows([*self.rows[:at], *(self.rows[r] for r in own), *self.rows[at:]])
        # The new station takes over what the old one fed, and begins no loop of its own.
        cleared = [(at, n, "") for n in self.names if n.startswith(("pallet", "return_"))]
        cleared += [(own[0], "next", "")] * ("next" in self.names)
        named = [(at + more, "station", name) for more in range(len(own))]
        return sheet.with_cells([*cleared, *named]), at

    def with_further_row(self, row: int, kind: str) -> tuple["Sheet", int]:
        """A row for one more `cause` or `product` of that row's station, and its place."""
        station = self.keys[row][0]
        own = [at for at, (name, _) in enumerate(self.keys) if name == station]
        at, blank = own[-1] + 1, ("",) * len(self.headers)
        sheet = self.with_rows([*self.rows[:at], blank, *self.rows[at:]])
        sheet = sheet.with_columns(*("mtbf", "mttr") * (kind == "cause"))
        return sheet.with_cells([(at, "station", station), (at, kind, f"{kind} {len(own)}")]), at

    def without_row(self, row: int) -> "Sheet":
        """A station's first row takes its further ones with it."""
        station, nth = self.keys[row]
        gone = {at for at, key in enumerate(self.keys) if station and not nth and key[0] == station}
        sheet = self if nth or not station else self._bypassing(row)
        kept = [cells for at, cells in enumerate(sheet.rows) if at != row and at not in gone]
        if not kept:
            raise InputError("A line needs a station, so the last one stays.")
        return self.with_rows(kept)

    def _bypassing(self, row: int) -> "Sheet":
        """Whatever fed that row's station feeds the one after it."""
        firsts = [at for at, (_, nth) in enumerate(self.keys) if not nth]
        following = dict(zip(firsts, (self.keys[at][0] for at in firsts[1:]), strict=False))
        fed = {at: self.cell(at, "next") or following.get(at, "") for at in firsts}
        feeders = [at for at in firsts if fed[at] == self.keys[row][0]]
        is_named = [at for at in feeders if self.cell(at, "next") or self.cell(row, "next")]
        return self.with_cells((at, "next", fed[row]) for at in is_named)

    def with_station_moved(self, row: int, step: int) -> tuple["Sheet", int]:
        """That row's station, one place earlier (-1) or later (1), and the row's new place."""
        stations = list(dict.fromkeys(name for name, _ in self.keys))
        at = stations.index(self.keys[row][0])
        stations.insert(max(at + step, 0), stations.pop(at))
        order = sorted(range(len(self.rows)), key=lambda r: stations.index(self.keys[r][0]))
        return self.with_rows([self.rows[r] for r in order]), order.index(row)

    def with_rows(self, rows: Sequence[tuple[str, ...]]) -> "Sheet":
        return replace(self, rows=tuple(rows))


def row_keys(stations: Iterable[str]) -> list[RowKey]:
    seen: Counter[str] = Counter()
    keys = []
    for station in stations:
        keys.append((station, seen[station]))
        seen[station] += 1
    return keys


def header_of(column: Column | None, unit: str) -> str:
    assert column is not None
    return f"{column.name} ({unit})" if unit else column.name


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else "unlimited" if value == math.inf else f"{value:.15g}"
    return "" if value is None or value is pd.NA else str(value)


def typed(text: str, column: Column, decimal: str | None = None) -> str:
    """A cell with its number written plainly, so that it means the same beside any other cell."""
    text = " ".join(tidied(text).splitlines())
    if is_empty(text) or not column.is_numeric:
        return "" if is_empty(text) else text
    with suppress(InputError):  # the reader will say what is wrong
        amount = split_amount(in_plain_signs(text))
        if amount and not any(letter.isdigit() for letter in amount[1]):
            return f"{plainly(parse_numeral(amount[0], decimal))} {amount[1]}".strip()
    return text


def plainly(number: Decimal) -> str:
    number = number.normalize()
    return f"{number:f}" if abs(number.adjusted()) < 30 else str(number)
