"""The value of an expression, in hours. A deviate stands for its mean."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from evaluators.errors import InputError, nearest
from evaluators.reliability.fault_trees.tree import inputs_first
from studies.formats.models.open_psa.definitions import Definition, Definitions
from studies.formats.models.open_psa.documents import Element
from studies.formats.models.open_psa.terms import KNOWN, LAWS, MISSION_TIME, Amount, Term, applied
from studies.formats.text.places import located

_YEAR = 8760.0
_UNITS = {  # the size in hours, and the power of time
    "hours": (1.0, 1),
    "hours-1": (1.0, -1),
    "years": (_YEAR, 1),
    "years-1": (1 / _YEAR, -1),
    "fit": (1e-9, -1),
} | dict.fromkeys(("bool", "int", "float", "demands"), (1.0, 0))
_CONVERSIONS = [size**power for size in (365, 365.25, _YEAR, 8766, 1e9) for power in (1, -1)]
_PAIRS = {"switch": ("case", slice(None, -1)), "histogram": ("bin", slice(1, None))}
_COMPARISONS = ("eq", "df", "lt", "gt", "leq", "geq")

_MEANS = "each uncertain value (a deviate or a histogram) is taken at its mean."
_MU_AND_SIGMA = "a <lognormal-deviate> with two arguments is read as mu and sigma of the logarithm."
_IN_HOURS = "where a formula mixes years or fit with a number that has no unit, that is in hours."


class Value(NamedTuple):
    amount: Amount
    power: float = 0  # of time, as far as units are stated: -1 for a rate
    converted: bool = False  # from years or fit
    notes: frozenset[str] = frozenset()  # what a user should know, if the top event depends on it


class Expressions:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._values: dict[Definition, Value] = {}

    def value(self, expression: Element, owner: Definition) -> Value:
        """An error is placed at the parameter that has it, or else at the owner."""
        self._evaluate_parameters(list(self._parameters_in(expression, owner)))
        with located(owner.place):
            return self._evaluate(expression, owner)

    def check(self, parameter: Definition) -> None:
        self._evaluate_parameters([parameter])

    def _evaluate_parameters(self, wanted: list[Definition]) -> None:
        def unknown(parameters: Iterator[Definition]) -> list[Definition]:
            return [parameter for parameter in parameters if parameter not in self._values]

        if not (wanted := unknown(iter(wanted))):
            return
        with located(wanted[0].place):
            order = inputs_first(wanted, lambda p: unknown(self._parameters_in(p.element, p)))
        for parameter in order:
            with located(parameter.place):
                value = self._evaluate(parameter.element.body, parameter)
                self._values[parameter] = _in_unit(value, parameter.element.get("unit"))

    def _parameters_in(self, expression: Element, owner: Definition) -> Iterator[Definition]:
        names = (inner.get("name") for inner in expression.within() if inner.tag == "parameter")
        return filter(None, (self._definitions.find("parameter", n, owner.scope) for n in names))

    def _evaluate(self, expression: Element, owner: Definition) -> Value:
        steps = [(expression, _arguments(expression))]
        for _, arguments in steps:
            steps += [(argument, _arguments(argument)) for argument in arguments]
        values: dict[Element, Value] = {}
        while steps:
            element, arguments = steps.pop()
            if element.tag == "parameter":
                value = self._values[self._definitions.get("parameter", element.name, owner.scope)]
            elif element.tag in KNOWN:
                value = _combined(element.tag, [values.pop(argument) for argument in arguments])
            else:
                value = _leaf(element)
            values[element] = _in_unit(value, element.get("unit"))
        return values[expression]


def _arguments(element: Element) -> list[Element]:
    """The pairs in the cases of a switch, or the bins of a histogram, become plain arguments."""
    if element.tag in ("float", "int", "bool", "constant", "parameter", "system-mission-time"):
        return element.leaf().children
    if element.tag not in KNOWN:
        element.refuse("Use a number, a parameter, arithmetic, a built-in law or a deviate.")
    if element.tag not in _PAIRS:
        return element.children
    tag, where = _PAIRS[element.tag]
    arguments = list(element.children)
    pairs = arguments[where]
    if any(pair.tag != tag or len(pair.children) != 2 for pair in pairs) or (
        tag == "bin" and not pairs
    ):
        raise InputError(f"a <{element.tag}> holds one expression, and <{tag}> elements with two.")
    arguments[where] = [argument for pair in pairs for argument in pair.children]
    return arguments


def _leaf(element: Element) -> Value:
    if element.tag == "system-mission-time":
        in_years = element.get("unit") == "years"
        return Value(MISSION_TIME, 1, in_years)
    if element.tag in ("bool", "constant"):
        return Value(float(element.truth()))
    text = element.get("value")
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"the value '{text[:40]}' must be a number, such as 0.01.")
    return Value(number)


def _in_unit(value: Value, unit: str) -> Value:
    """A plain number is converted. What was computed from values with units already is."""
    if not unit:
        return value
    if unit.lower() not in _UNITS:
        raise InputError(f"the unit '{unit[:40]}' is not known. {nearest(unit[:40], _UNITS)}")
    size, power = _UNITS[unit.lower()]
    if not value.power and size != 1:
        return Value(applied("mul", [value.amount, size]), power, True, value.notes)
    if power and value.power not in (0, power) and (value.converted or size != 1):
        raise InputError(f"its value cannot be in {unit}. Check the units of its parameters.")
    return value._replace(power=power or value.power)


def _combined(operation: str, values: list[Value]) -> Value:
    amount = applied(operation, [value.amount for value in values])
    notes = frozenset[str]().union(*(value.notes for value in values))
    if operation.endswith("-deviate") or operation == "histogram":
        notes |= {
            _MEANS,
            *[_MU_AND_SIGMA] * (operation == "lognormal-deviate" and len(values) == 2),
        }
    converted = any(value.converted for value in values)
    if converted and operation in ("mul", "div") and any(map(_is_conversion, values)):
        raise InputError(
            "its formula converts a value in years or fit, which the stated unit does already. "
            "Remove either the factor or the unit."
        )
    if converted and any(not v.power and v.amount != 0 for v in _alike(operation, values)):
        notes |= {_IN_HOURS}
    power = _power(operation, values)
    return Value(amount, power, converted and power != 0, notes)


def _is_conversion(value: Value) -> bool:
    if value.power or isinstance(value.amount, Term):
        return False
    return any(math.isclose(value.amount, factor, rel_tol=1e-4) for factor in _CONVERSIONS)


def _alike(operation: str, values: list[Value]) -> list[Value]:
    """The arguments that have a unit if one of them does."""
    if operation in LAWS:
        return [values[operation == "GLM"], values[-1]]
    if operation in ("ite", "switch"):
        return [*values[1::2], values[-1]]
    if operation == "histogram":
        return values[2::2]
    if operation in ("add", "sub", "min", "max", "mean", "mod", "uniform-deviate", *_COMPARISONS):
        return values
    return values[:1] * (operation in ("neg", "abs", "normal-deviate", "lognormal-deviate"))


def _power(operation: str, values: list[Value]) -> float:
    powers = [value.power for value in values]
    if operation in ("mul", "gamma-deviate"):
        return sum(powers)
    if operation == "div":
        return powers[0] - sum(powers[1:])
    if operation in ("sqrt", "pow"):
        exponent = 0.5 if operation == "sqrt" else values[1].amount
        return 0 if isinstance(exponent, Term) or not powers[0] else powers[0] * exponent
    if operation in (*LAWS, *_COMPARISONS):
        return 0
    return next((value.power for value in _alike(operation, values) if value.power), 0)
