"""The value of one cell, by the kind and the unit of its column."""

import math
import re
from dataclasses import replace

from evaluators.errors import InputError, warn
from evaluators.model.distributions import Distribution
from studies.formats.tables.columns import PERCENT, Column, Unit, is_ornament, not_a_unit, unit_of
from studies.formats.tables.decimal_marks import DecimalMarks
from studies.formats.tables.sources.grid import (
    ELAPSED,
    Cell,
    Fault,
    Quantity,
    is_empty,
    quoted,
    shown,
)
from studies.formats.tables.vocabulary import Heading
from studies.formats.text.literal_text import POINT_ZERO, as_name
from studies.formats.text.numerals import in_plain_signs, parse_numeral, split_amount
from studies.formats.text.random_times import RANDOM_TIME, random_time
from studies.formats.text.units import CLOCK_UNITS, DAY, finite, spelled_seconds, time_size

LONGEST_NAME = 200
EMPTY_CELL = "the cell is empty. Fill it in or, if the row is a note, begin it with '# '."

_UNLIMITED = re.compile(r"\+?(?:inf|infinite|infinity|∞)|unlimited|unbounded|no limit|never")
_NUMBER_LIKE = re.compile(  # a sign or a currency, digits, and units such as those of "1 h 30 min"
    r"[\W_]{0,4}(?:[a-z]{3} ?)?\d[\d\W]*+(?:\D{1,9}+\d[\d.,:]*+){0,3}\D{0,20}"
)
_SURELY_PERCENT = 10  # a bare fraction from here to 100 is a percentage, and no slip of the pen


def is_number_like(cell: Cell | None) -> bool:
    """Whether the cell was meant as a number, sound or not."""
    if not isinstance(cell, str):
        return cell is not None
    text = cell.lower()
    forms = (_NUMBER_LIKE, _UNLIMITED) if len(text) < 40 else ()
    return len(text) < 100 and any(form.fullmatch(text) for form in (*forms, RANDOM_TIME))


def listed(cell: Cell | None) -> list[str]:
    parts = (part.strip() for part in re.split("[,;|\n，、；]", shown(cell)))
    return [part for part in parts if not is_empty(part)]


class CellReader:
    """Reads the cells of one table, and notes the units that it meets."""

    def __init__(
        self, marks: DecimalMarks, time_unit: Unit | None, *, are_names_whole: bool
    ) -> None:
        """A program may write task 3 as 3.0. Only beside a name such as 3.1 is that its name."""
        self._marks, self._time_unit, self._are_names_whole = marks, time_unit, are_names_whole
        self.units: dict[str, dict[Unit, None]] = {}  # for each column, in the order met
        self._doubts: dict[str, str] = {}  # the first of each column
        self.last_unit = Unit("")  # of the number that was read last

    def value(self, cell: Cell | None, heading: Heading, column: Column) -> object:
        """None for an empty cell."""
        if isinstance(cell, Fault):
            if column.is_numeric or not cell.can_be_a_name:
                raise InputError(cell.problem)
            cell = cell.shown
        if cell is None or is_empty(cell) or (column.kind != "text" and _is_none(cell)):
            if column.required and not column.may_be_empty:
                raise InputError(EMPTY_CELL)
            return None
        if not column.is_numeric and self._are_names_whole and POINT_ZERO.fullmatch(shown(cell)):
            cell = shown(cell).removesuffix(".0")
        if column.kind == "text":
            return _name(shown(cell)) if column.required else as_name(shown(cell))
        if column.kind == "list":
            return tuple(map(_name, listed(cell)))
        if column.kind == "time" and (varying := self._random_time(cell, heading, column)):
            return varying
        value = self._number(cell, heading, column)
        if value == math.inf and not column.unlimited:
            raise InputError(f"{quoted(cell)} leaves {column.name} without a bound. Give a number.")
        return _within_kind(value, column, cell)

    def _random_time(self, cell: Cell, heading: Heading, column: Column) -> Distribution | None:
        def seconds(text: str) -> float:
            time = self._number(text, heading, column)
            if self.last_unit.is_rate or time == math.inf:
                raise InputError(f"{quoted(cell)} must hold times. Give times, or one speed.")
            return time

        return random_time(in_plain_signs(shown(cell)).lower(), seconds)

    def _number(self, cell: str | Quantity, heading: Heading, column: Column) -> float:
        header = heading.unit.label if heading.unit else ""
        if isinstance(cell, Quantity):
            if cell.unit != ELAPSED:
                return self._converted(self._as_meant(cell, heading, column), heading, column)
            cell = cell.shown + " h" * (CLOCK_UNITS.get(header) != 1 and time_size(header) != 60)
        text = in_plain_signs(cell).lower()
        if _UNLIMITED.fullmatch(text):
            return math.inf
        if column.kind == "time" and not heading.is_rate:
            seconds = spelled_seconds(text, self._marks.shown, header)
            if seconds and CLOCK_UNITS.get(header) == 1 and re.fullmatch(r"0+:\d\d:00", text):
                doubt = f"{text} is read as {seconds / 60} min. If it is seconds, write 0:00:"
                self._doubts.setdefault(column.name, f"{doubt}{text[-5:-3]}.")
            if seconds is not None:
                self._note(column, Unit(header if ":" in header else "as written"))
                return finite(seconds, cell)
        amount = split_amount(text)
        if amount is None:
            raise InputError(f"{quoted(cell)} is not a number. Give one, or leave the cell empty.")
        numeral, unit = amount
        number = parse_numeral(numeral, self._marks.settle(numeral, unit, column))
        return self._converted(Quantity(number, cell, unit), heading, column)

    def _as_meant(self, cell: Quantity, heading: Heading, column: Column) -> Quantity:
        """A format is often chosen for its looks: the € of a column in k€, or a word of its own."""
        own, stated = unit_of(cell.unit, column), heading.unit
        if own and own.currency and own.size == 1 and stated and stated.size != 1:
            return replace(cell, unit="")
        if own or (stated and cell.unit == stated.label) or not is_ornament(cell.unit, column):
            return cell
        if cell.unit.rstrip(".").isalpha():
            doubt = f"the word '{cell.unit}' in the cells' format is taken to change nothing."
            self._doubts.setdefault(column.name, doubt)
        return replace(cell, unit="")

    def _converted(self, cell: Quantity, heading: Heading, column: Column) -> float:
        if cell.number < 0 and column.kind != "number":
            raise InputError(f"{quoted(cell)} is negative. Give a value of 0 or more.")
        unit = self._unit(cell, heading, column)
        self._note(column, unit)
        if unit.is_rate:
            return finite(unit.size / cell.number, cell.shown) if cell.number else math.inf
        return finite(cell.number * unit.size, cell.shown)

    def _unit(self, cell: Quantity, heading: Heading, column: Column) -> Unit:
        """The cell's own unit, or else its column's."""
        stated = heading.unit
        repeats_header = stated and cell.unit == stated.label
        own = stated if repeats_header else unit_of(cell.unit, column)
        if own is None:
            raise InputError(f"{quoted(cell)}: {not_a_unit(cell.unit, column)}")
        if column.kind == "time":
            return self._unit_of_time(cell, own if own.label else None, heading, column)
        if column.kind == "fraction" and not own.label:
            return _unit_of_bare_fraction(cell, stated)
        if own.label and stated and stated.size not in (1, own.size):
            raise InputError(
                f"{quoted(cell)} may or may not be in the column's unit, {stated.label}. "
                "Write a plain number."
            )
        return own if own.label else stated or own

    def _unit_of_time(
        self, cell: Quantity, own: Unit | None, heading: Heading, column: Column
    ) -> Unit:
        if heading.is_rate:
            if own and not own.is_rate:
                raise InputError(f"{quoted(cell)} is a time, in a column of rates. Give a rate.")
            if unit := own or heading.unit:
                return replace(unit, is_rate=True)
            raise InputError(
                f"the rate {cell.shown} has no unit. Put it in the header, as in "
                f"'{heading.title} (1/h)', or in the cell."
            )
        unit = own or heading.unit or self._time_unit
        if unit is None:
            raise InputError(
                f"the time {cell.shown} has no unit. Put it in the header, as in "
                f"'{column.name} (min)', or in the cell, or give --time-unit "
                "(in a study, time_unit)."
            )
        if ":" in unit.label:
            raise InputError(f"{quoted(cell)} is not written as {unit.label}. Add its unit.")
        return unit

    def _note(self, column: Column, unit: Unit) -> None:
        self.units.setdefault(column.name, {})[unit] = None
        self.last_unit = unit

    def check_together(self, name: str) -> None:
        """What shows only once every cell is read."""
        met = [(column, unit) for column, units in self.units.items() for unit in units]
        currencies = sorted({unit.currency.upper() for _, unit in met if unit.currency})
        if len(currencies) > 1:
            raise InputError(
                f"{name}: the prices are in {' and '.join(currencies)}. Give all in one currency."
            )
        for column in dict.fromkeys(column for column, unit in met if unit.size % DAY == 0):
            warn(f"{name}, {column}: a day counts as 24 h. If the line works less, give hours.")
        for column, doubt in self._doubts.items():
            warn(f"{name}, {column}: {doubt}")
        for numeral, mark in list(self._marks.uncertain.items())[:1]:
            warn(
                f"{name}: '{numeral}' is read as {parse_numeral(numeral, mark)}, and other such "
                "numbers likewise. If that is wrong, write them without a thousands separator, "
                "and with the same decimal mark throughout."
            )


def _is_none(cell: Cell) -> bool:
    """A station may be named so, but no number is."""
    return shown(cell).lower() in ("none", "na", "null", "nil")


def _name(text: str) -> str:
    if len(text) > LONGEST_NAME:
        raise InputError(f"{quoted(text)} is longer than {LONGEST_NAME} characters. Shorten it.")
    return as_name(text)


def _unit_of_bare_fraction(cell: Quantity, stated: Unit | None) -> Unit:
    if stated and 0 < cell.number <= 1:
        raise InputError(
            f"{quoted(cell)} is ambiguous in a column of percentages. "
            f"Write {float(cell.number * 100):g} % or {cell.shown} %."
        )
    return stated or (PERCENT if _SURELY_PERCENT <= cell.number <= 100 else Unit(""))


def _within_kind(value: float, column: Column, cell: Cell) -> float:
    if column.kind == "fraction" and value > 1:
        raise InputError(f"{quoted(cell)} is above 1. Give 0 to 1, or a percentage such as 95 %.")
    if column.kind != "count" or value == math.inf:
        return value
    if abs(value - round(value)) > 1e-9:  # a formula may give 3.0000000000000004
        raise InputError(f"{quoted(cell)} is not a whole number. Round it up or down.")
    return round(value)
