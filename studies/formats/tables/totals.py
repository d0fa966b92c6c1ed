"""Whether a row is one of totals: told by its words, in whichever column, and by adding up."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Literal

import numpy as np

from evaluators.errors import InputError, warn
from studies.formats.tables.cells import is_number_like
from studies.formats.tables.columns import Column
from studies.formats.tables.sources.grid import Cell, GridRow, Quantity, is_empty, quoted, shown
from studies.formats.text.literal_text import HINT_OF_TOTALS, TOTALS, is_escaped
from studies.formats.text.numerals import in_plain_signs, readings, split_amount
from studies.formats.text.units import spelled_seconds

_STATISTIC = re.compile(r"(?:max|min)(?:imum)?\W*|median|st(?:d|d?\W*dev)\w*|bottleneck", re.I)
_LONGEST_PHRASE = 4  # words, as in "Total for line 3"
_SURE_COLUMNS = 3  # a station of three machines may well add up in two


Verdict = Literal["adds up", "is named so", "may be"]


def rows_of_totals(rows: Sequence[GridRow], columns: Mapping[int, Column], name: str) -> set[int]:
    """Their numbers. Only a row that cannot be data is left out without a warning."""
    verdicts = {row.number: (text, verdict) for row, text, verdict in _weighed(rows, columns)}
    named = {row.number for row in rows if is_named_totals(row, columns)}
    last_named = max(named, default=0)
    totals = named | {number for number, (_, verdict) in verdicts.items() if verdict != "may be"}
    numeric = {at: column for at, column in columns.items() if column.is_numeric}
    needed = [column for column in numeric.values() if column.required]
    data = [row.number for row in rows if row.number not in totals]
    for row in rows if data else ():
        if row.number not in totals and row.number not in verdicts:
            continue
        text, verdict = verdicts.get(row.number, (label_of(row, columns), None))
        start = f"{name}, row {row.number}: {quoted(text) if text else 'it'}"
        figures = [c for at, c in numeric.items() if is_number_like(row.cells.get(at))]
        if row.number not in named:
            is_plain = not text and len(figures) > 1
        elif row.number > data[-1] or (row.number < data[0] and verdict == "adds up"):
            is_complete = label_of(row, columns) and figures and all(c in figures for c in needed)
            is_plain = verdict == "adds up" or not is_complete
        else:
            is_plain = bool(re.match("sub|zwischen", text, re.IGNORECASE))
            if not is_plain and last_named < data[-1]:
                raise InputError(
                    f"{start} looks like totals, yet row {data[-1]} below it looks like data. "
                    "Delete the one that is not data, or give the row another name."
                )
        if row.number in totals and not is_plain:
            warn(f"{start} is taken for totals, and is ignored.")
        elif not is_plain:
            cure = "If it is totals, name it Total."
            warn(f"{start} may be a row of totals, but is read as data. {cure}")
    return totals


def is_named_totals(row: GridRow, columns: Mapping[int, Column]) -> bool:
    return bool(TOTALS.fullmatch(label_of(row, columns) or shown(row.cells[min(row.cells)])[:200]))


def _weighed(
    rows: Sequence[GridRow], columns: Mapping[int, Column]
) -> Iterator[tuple[GridRow, str, Verdict]]:
    """Each row that may be totals, with the text that suggests so."""
    numeric = [at for at, column in columns.items() if column.is_numeric]
    cells = [[_possible_values(row.cells.get(at)) for at in numeric] for row in rows]
    values = np.array(cells).reshape(len(rows), len(numeric), 2)
    labels = [label_of(row, columns) for row in rows]
    words = [_word(row, label) for row, label in zip(rows, labels, strict=True)]
    if not (plain := [at for at, word in enumerate(words) if not word]):
        return  # a word that every row has marks none
    sums = _Sums(values[plain].sum(axis=0), np.array([columns[at].required for at in numeric]))
    for at, (row, label, word) in enumerate(zip(rows, labels, words, strict=True)):
        verdict = None
        if word:
            verdict = _by_its_word(row, word, label, values[at], sums, is_in_tail=at > plain[-1])
        elif at == plain[-1] and sums.rows > 1 and not (label and label in labels[:at]):
            verdict = _by_its_numbers(label, labels[:at], values[at], sums)
        if verdict:
            yield row, word or label, verdict
        sums.take(None if verdict in ("adds up", "is named so") else values[at])


class _Sums:
    """Of the rows of data so far. An array has each column's value under either decimal mark."""

    def __init__(self, whole: np.ndarray, is_required: np.ndarray) -> None:
        self.whole, self._is_required = whole, is_required.astype(bool)
        self.above = self.group = self.highest = np.zeros_like(whole)
        self.rows = self.rows_in_group = 0

    def take(self, row: np.ndarray | None) -> None:
        """None is a row of totals, after which a new group begins."""
        if row is None:
            self.group, self.rows_in_group = np.zeros_like(self.whole), 0
        else:
            self.above, self.group = self.above + row, self.group + row
            self.highest = np.maximum(self.highest, row)
            self.rows, self.rows_in_group = self.rows + 1, self.rows_in_group + 1

    def telling(self, row: np.ndarray) -> np.ndarray:
        """The columns to go by. Beside the sum of the times, a row may well give a mean MTBF."""
        filled = np.count_nonzero(row, axis=1) > 0
        return filled & self._is_required if any(filled & self._is_required) else filled


def _by_its_word(
    row: GridRow, word: str, label: str, own: np.ndarray, sums: _Sums, *, is_in_tail: bool
) -> Verdict | None:
    telling, is_bare = sums.telling(own), bool(TOTALS.fullmatch(word))
    leads = word in (label, shown(row.cells[min(row.cells)]))
    if _STATISTIC.fullmatch(word):
        fits = own == sums.highest if word.lower() == "bottleneck" else own <= sums.highest
        is_within = sums.rows > 1 and fits[telling].all()
        return "is named so" if leads and is_in_tail and is_within else None
    totals = [sums.above] * (sums.rows > 1) + [sums.whole] * (not sums.rows)
    totals += [sums.group] * (sums.rows_in_group + (is_bare and leads) > 1)
    totals += [sums.above / max(sums.rows, 1)] * (is_bare and word == label)
    if any(telling) and any(_equal(own, total, 1e-2)[telling].all() for total in totals):
        return "adds up"
    if is_bare and (word == label or (leads and is_in_tail)):
        return "is named so"
    if word == label:  # "Machining total" is likelier to be totals than "Total inspection" is
        return "may be" if is_in_tail or TOTALS.fullmatch(word.split()[-1]) else None
    return "may be" if is_bare and (leads or is_in_tail) else None


def _by_its_numbers(label: str, above: list[str], own: np.ndarray, sums: _Sums) -> Verdict | None:
    """Three stations may well take 10, 20 and 30 s, so a sum alone is seldom proof."""
    equal = _equal(own, sums.above, 1e-3)
    filled, matched = np.sum(own.any(axis=1)), np.sum(equal)
    if not label:  # unless it adds up, it is refused as a row that lacks its name
        return "adds up" if 2 * matched > filled else None
    is_odd = stem(label) not in map(stem, above)
    if is_odd and matched >= _SURE_COLUMNS and equal[sums.telling(own)].all():
        return "adds up"
    return "may be" if 0 < matched == filled and (is_odd or sums.rows > 2) else None


def label_of(row: GridRow, columns: Mapping[int, Column]) -> str:
    """The first of the columns names a row."""
    cell = row.cells.get(next(iter(columns)))
    return "" if is_empty(cell) else shown(cell)


def stem(label: str) -> str:
    """What OP10 and OP20 have in common, or A and B."""
    return re.sub(r"\d.*|^.$", "0", label.lower())


def _word(row: GridRow, label: str) -> str:
    """The text in the row that speaks of totals."""
    for text in (label, *(cell for cell in row.cells.values() if isinstance(cell, str))):
        is_short = text == label or len(text.split()) <= _LONGEST_PHRASE or text[:6] == "Total "
        is_hint = is_short and (HINT_OF_TOTALS.search(text) or _STATISTIC.fullmatch(text))
        if is_hint and not is_escaped(text):
            return text
    return ""


def _equal(stated: np.ndarray, total: np.ndarray, rounding: float) -> np.ndarray:
    return ((stated != 0) & (abs(stated - total) <= rounding * abs(total))).any(axis=1)


def _possible_values(cell: Cell | None) -> list[float]:
    """The cell's number under a decimal point, and under a decimal comma; 0 if it has none."""
    found: Mapping[str, Decimal | None] = {}
    with suppress(InputError):
        if isinstance(cell, Quantity):
            found = dict.fromkeys(".,", cell.number)
        elif ":" in (text := in_plain_signs(shown(cell))):
            found = dict.fromkeys(".,", spelled_seconds(text, ".", "mm:ss"))
        elif amount := split_amount(text):
            found = readings(amount[0])
    return [min(abs(float(found.get(mark) or 0)), 1e99) for mark in ".,"]
