"""The values that a swept input takes, in the unit in which the study gives them."""

import re
from dataclasses import dataclass

import numpy as np

from evaluators.errors import InputError
from studies.analyses.what_if.inputs import (
    HOURLY,
    Input,
    Inputs,
    Quantity,
    Unit,
    find_input,
    in_words,
)
from studies.formats.text.units import parse_rate, parse_time, unit_seconds
from studies.kinds.sweep.keys import MAX_POINTS, Amount, Range

_POINTS = 21
_MOST_WHOLE_POINTS = 101  # up to so many, a count takes every whole number unless told


@dataclass(frozen=True)
class Axis:
    name: str
    input: Input
    unit: Unit
    values: tuple[float, ...]  # in that unit
    log: bool

    @property
    def column(self) -> str:
        return f"{self.name} ({self.unit.name})" if self.unit.name else self.name

    @property
    def words(self) -> str:
        return in_words(self.name, self.input)

    @property
    def heading(self) -> str:
        owner = " ".join(self.input.owners)
        words = f"{self.words.removeprefix(owner).lstrip()} of {owner}" if owner else self.words
        return words[0].upper() + words[1:] + self.column.removeprefix(self.name)

    @property
    def today(self) -> float | None:
        return None if self.input.today is None else self.input.today / self.unit.size

    def text(self, value: float) -> str:
        return f"{self.words} at {self.unit.text(value)}"


def axis_of(given: Range, inputs: Inputs) -> Axis:
    varied = find_input(given.input, inputs)
    stated = given.values or tuple(end for end in (given.start, given.end) if end is not None)
    sizes = [_parse(amount, varied.quantity) for amount in stated]
    unit = _unit(stated[0], varied.quantity)
    values = [size / unit.size for size in sizes]
    if given.log and min(values) <= 0:
        raise InputError("log = true needs values above 0. Raise the lowest, or remove it.")
    whole = varied.quantity == "count"
    if given.values is None:
        values = _spread(values[0], values[1], given, whole)
    # Twelve digits drop the noise of the spacing and of the change of unit.
    tidy = (round(value) if whole else float(f"{value:.12g}") for value in values)
    return Axis(given.input, varied, unit, tuple(dict.fromkeys(tidy)), given.log)


def check_size(axes: list[Axis]) -> None:
    points = int(np.prod([len(axis.values) for axis in axes]))
    if points > MAX_POINTS:
        raise InputError(f"{points:,} points are more than {MAX_POINTS:,}. Give fewer points.")


def _spread(start: float, end: float, given: Range, whole: bool) -> list[float]:
    every = int(abs(end - start)) + 1
    usual = every if whole and every <= _MOST_WHOLE_POINTS and not given.log else _POINTS
    return (np.geomspace if given.log else np.linspace)(start, end, given.points or usual).tolist()


def _parse(amount: Amount, quantity: Quantity) -> float:
    if quantity in ("time", "rate"):
        return parse_time(amount) if quantity == "time" else parse_rate(amount)
    if isinstance(amount, str):
        raise InputError(f"this input is a plain number, not '{amount}'. Write it without quotes.")
    if quantity == "count" and amount != int(amount):
        raise InputError(f"this input is a count, and cannot be {amount}. Give whole numbers.")
    return amount


def _unit(amount: Amount, quantity: Quantity) -> Unit:
    word = re.search(r"([a-zA-Z]+)\W*$", str(amount))
    if word is None or quantity not in ("time", "rate"):
        return HOURLY[quantity]
    seconds = unit_seconds(word[1])
    return Unit(word[1], seconds) if quantity == "time" else Unit(f"/{word[1]}", 1 / seconds)
