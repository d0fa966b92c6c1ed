"""Whether a row adds up the rows above it, decided before the decimal mark is known."""

import math
from collections.abc import Sequence
from contextlib import suppress

from evaluators.errors import InputError
from studies.formats.tables.sources.grid import GridRow, Quantity, shown
from studies.formats.text.numerals import in_plain_signs, readings, split_amount

_ROUNDING = 1e-3


class ColumnSums:
    def __init__(self, rows: Sequence[GridRow]) -> None:
        self._rows = rows
        self._sums: dict[int, list[float]] = {}

    def is_sum(self, row: GridRow, at: int) -> bool:
        return self._matches(row, at, 1)

    def is_mean(self, row: GridRow, at: int) -> bool:
        return self._matches(row, at, len(self._rows))

    def _matches(self, row: GridRow, at: int, divisor: int) -> bool:
        if at not in self._sums:
            values = (possible_values(other, at) for other in self._rows)
            self._sums[at] = [sum(under_mark) for under_mark in zip(*values, strict=True)]
        return any(
            stated and math.isclose(stated, total / divisor, rel_tol=_ROUNDING)
            for stated, total in zip(possible_values(row, at), self._sums[at], strict=True)
        )


def possible_values(row: GridRow, at: int) -> list[float]:
    """The cell's number under a decimal point, and under a decimal comma; 0 if it has none."""
    cell = row.cells.get(at)
    if isinstance(cell, Quantity):
        return [float(cell.number)] * 2
    with suppress(InputError):
        numeral, _ = split_amount(in_plain_signs(shown(cell))) or ("0", "")
        found = readings(numeral)
        return [float(found.get(mark, 0)) for mark in ".,"]
    return [0.0, 0.0]
