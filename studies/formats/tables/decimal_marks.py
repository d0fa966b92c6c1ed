"""Whether 1,250 is a little more than one, or more than a thousand: the rest of the table tells."""

from collections.abc import Iterable
from contextlib import suppress

from evaluators.errors import InputError
from studies.formats.tables.columns import Column
from studies.formats.tables.sources.grid import Cell
from studies.formats.text.numerals import OTHER_MARK, in_plain_signs, readings, split_amount


class DecimalMarks:
    """`shown` is the decimal mark that the table's numbers show, if they show just one.

    `usual` is the one that its form leads one to expect: a comma where semicolons separate.
    """

    def __init__(self, cells: Iterable[tuple[Cell, Column]], usual: str | None) -> None:
        self._usual = usual
        self._proven: set[str] = set()
        likely: set[str] = set()
        for text, column in {(c, column) for c, column in cells if isinstance(c, str)}:
            numeral, unit = _amount(text)
            marks = readings(numeral).keys()
            if not {".", ","} & set(numeral):
                continue
            if len(marks) == 1:
                self._proven |= marks
            elif marks and self._is_grouped_price(numeral, unit, column):
                likely.add(OTHER_MARK[numeral[-4]])
        marks_shown = self._proven or likely
        self.shown = next(iter(marks_shown)) if len(marks_shown) == 1 else None
        self.uncertain: dict[str, str] = {}  # numerals read on thin evidence, with the mark taken

    def settle(self, numeral: str, unit: str, column: Column) -> str | None:
        """The decimal mark to read this numeral with, or None if it must not be guessed."""
        if len(set(readings(numeral).values())) < 2:
            return None
        mark = self.shown
        if mark is None and "." in numeral and not self._proven and self._usual != ",":
            is_a_round_price = column.kind == "money" and numeral.endswith("000")
            mark = None if is_a_round_price and self._usual is None else "."
            if mark and (self._usual is None or is_a_round_price):
                self.uncertain[numeral] = mark
        elif mark and self._usual not in (None, mark) and mark not in numeral:
            self.uncertain[numeral] = mark
        return mark

    def _is_grouped_price(self, numeral: str, unit: str, column: Column) -> bool:
        """No price has three decimals, though a program may print 380.000 for 380."""
        if column.kind != "money" or numeral[-4:-3] not in OTHER_MARK:
            return False
        has_sign = bool(unit) and not unit.startswith(("k", "m")) and not unit.endswith(("k", "m"))
        is_expected = numeral[-4] != (self._usual or ".")
        return has_sign or (numeral.endswith("000") and is_expected)


def _amount(text: str) -> tuple[str, str]:
    with suppress(InputError):  # the cell is refused later, with its row
        return split_amount(in_plain_signs(text).lower()) or ("", "")
    return "", ""
