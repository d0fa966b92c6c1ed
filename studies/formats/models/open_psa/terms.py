"""The operations of an expression, and the terms that wait for the mission time, in hours."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from evaluators.errors import InputError
from evaluators.model.checks import HOUR, check_range
from evaluators.model.designs import Floats
from evaluators.model.distributions import Distribution
from evaluators.numerals import significant
from evaluators.reliability.fault_trees.events.proof_tests import ProofTest
from evaluators.reliability.fault_trees.tree import Event

LAWS = {"exponential": (2, 4), "GLM": (4,), "Weibull": (3, 4), "periodic-test": (4, 5, 11)}

_MOST_OPERATIONS = 100  # on the mission time, in one probability
_TEST_ARGUMENTS = {
    3: "failure_rate interval first_test",
    4: "failure_rate repair_rate interval first_test",
    10: "failure_rate failure_rate_in_test repair_rate interval first_test failure_by_test "
    "duration available_in_test coverage bad_restart",
}


def _in_turn(operation: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: functools.reduce(operation, values)


def _switch(*values: Any) -> Any:
    """Each condition and its value, and last the value where none holds."""
    conditions = [np.not_equal(condition, 0) for condition in values[:-1:2]]
    return np.select(conditions, values[1::2], values[-1]) if conditions else values[-1]


def _lognormal_mean(first: Any, second: Any, level: Any = None) -> Any:
    """From the mean, an error factor and its level, or from mu and sigma."""
    return np.exp(first + np.square(second) / 2) if level is None else first


def _histogram_mean(lowest: Any, *bins: Any) -> Any:
    bounds, values = np.array([lowest, *bins[::2]]), np.array(bins[1::2])
    if not (np.diff(bounds) > 0).all():
        raise InputError("the bounds of a <histogram> must rise from bin to bin.")
    return np.average(values, weights=np.diff(bounds))


_OF_ONE = {"neg": np.negative, "not": np.logical_not, "abs": np.abs}
_OF_ONE |= {f"a{name}": getattr(np, f"arc{name}") for name in ("cos", "sin", "tan")}
_OF_ONE |= {name: getattr(np, name) for name in ("exp", "log", "log10", "sqrt", "ceil", "floor")}
_OF_ONE |= {name + h: getattr(np, name + h) for name in ("cos", "sin", "tan") for h in ("", "h")}
_OF_TWO: dict[str, Callable[..., Any]] = {
    "mod": np.fmod,
    "pow": np.power,
    "eq": np.equal,
    "df": np.not_equal,
    "lt": np.less,
    "gt": np.greater,
    "leq": np.less_equal,
    "geq": np.greater_equal,
    "uniform-deviate": lambda lowest, highest: (lowest + highest) / 2,
    "normal-deviate": lambda mean, _: mean,
    "gamma-deviate": np.multiply,
    "beta-deviate": lambda alpha, beta: np.divide(alpha, alpha + beta),
}
_OF_MANY: dict[str, Callable[..., Any]] = {
    "add": _in_turn(np.add),
    "sub": _in_turn(np.subtract),
    "mul": _in_turn(np.multiply),
    "div": _in_turn(np.divide),
    "min": _in_turn(np.minimum),
    "max": _in_turn(np.maximum),
    "mean": lambda *values: sum(values) / len(values),
    "and": lambda *values: functools.reduce(np.logical_and, values, True),
    "or": lambda *values: functools.reduce(np.logical_or, values, False),
    "switch": _switch,
    "histogram": _histogram_mean,
}
_OPERATIONS: dict[str, Callable[..., Any]] = _OF_ONE | _OF_TWO | _OF_MANY
_OPERATIONS |= {"pi": lambda: math.pi, "ite": _switch, "lognormal-deviate": _lognormal_mean}
_COUNTS = dict.fromkeys(_OF_ONE, (1,)) | dict.fromkeys(_OF_TWO, (2,)) | LAWS
_COUNTS |= {"pi": (0,), "ite": (3,), "lognormal-deviate": (2, 3)}

KNOWN = frozenset([*_OPERATIONS, *LAWS])


@dataclass(frozen=True)
class Term:
    """An operation, of which some argument depends on the mission time."""

    operation: str
    arguments: tuple["Term | float", ...] = ()
    size: int = 0
    repaired: bool = False

    def at(self, times: Floats, *, repaired: bool) -> Floats:
        if not self.arguments:
            return times / HOUR
        values = [
            a.at(times, repaired=repaired) if isinstance(a, Term) else a for a in self.arguments
        ]
        return _computed(self.operation, values, repaired) + np.zeros_like(times)

    def __str__(self) -> str:
        texts = (
            str(a) if isinstance(a, Term) else significant(a, 6).replace(",", "")
            for a in self.arguments
        )
        return f"{self.operation}({', '.join(texts)})" if self.arguments else "t"


MISSION_TIME = Term("system-mission-time")

Amount = Term | float


def applied(operation: str, arguments: Sequence[Amount]) -> Amount:
    counts = _COUNTS.get(operation)
    if (len(arguments) not in counts) if counts else not arguments:
        wanted = " or ".join(map(str, counts)) if counts else "1 or more"
        raise InputError(f"<{operation}> takes {wanted} arguments, and has {len(arguments)}.")
    if operation in LAWS:
        operation, arguments = _in_full(operation, arguments)
        _check_law(operation, arguments)
    elif operation.endswith("-deviate") or operation == "histogram":
        _check_deviate(operation, arguments)
    terms = [argument for argument in arguments if isinstance(argument, Term)]
    if not terms:
        return float(_computed(operation, arguments, repaired=True).item())
    size = max(len(arguments) - 1, 1) + sum(term.size for term in terms)
    if size > _MOST_OPERATIONS:
        raise InputError(
            f"the formula has over {_MOST_OPERATIONS} operations on the mission time. Simplify it."
        )
    repairs = operation == "periodic-test" or (operation == "GLM" and arguments[2] != 0)
    return Term(operation, tuple(arguments), size, repairs or any(term.repaired for term in terms))


def event_of(amount: Amount) -> Event:
    """A law of the mission time becomes a part with a life where it can, which has more figures."""
    if not isinstance(amount, Term):
        if not math.isfinite(amount):
            raise InputError("its formula gives no number. Look for a division by 0.")
        return Event(amount)
    numbers = [argument for argument in amount.arguments if not isinstance(argument, Term)]
    if amount.arguments[-1:] == (MISSION_TIME,):
        match amount.operation, numbers:
            case "exponential", [rate]:
                return Event(life=Distribution(HOUR / rate)) if rate else Event(0.0)
            case "GLM", [start, rate, repair_rate] if rate:
                repair = Distribution(HOUR / repair_rate) if repair_rate else None
                return Event(None, Distribution(HOUR / rate), repair, start or None)
            case "Weibull", [scale, shape, 0] if 0.25 <= shape <= 1000:
                return Event(life=Distribution.weibull(shape, scale * HOUR))
    return Event(course=amount)


def _in_full(law: str, arguments: Sequence[Amount]) -> tuple[str, Sequence[Amount]]:
    if law == "Weibull" and len(arguments) == 3:
        return law, (*arguments[:2], 0.0, arguments[2])
    return "GLM" if law == "exponential" and len(arguments) == 4 else law, arguments


def _check_law(law: str, arguments: Sequence[Amount]) -> None:
    for at, argument in enumerate(arguments, 1):
        if not isinstance(argument, Term):
            check_range(f"argument {at} of <{law}>", argument, 0)
        elif at < len(arguments):
            raise InputError(f"only the last argument of <{law}> may depend on the mission time.")
    if law == "GLM":
        check_range("the first argument of <GLM>, a probability,", arguments[0], 0, 1)
    if law == "Weibull" and 0 in arguments[:2]:
        raise InputError("the scale and the shape of a <Weibull> must be above 0.")
    if law == "periodic-test":
        _proof_test(arguments[:-1])


def _check_deviate(deviate: str, arguments: Sequence[Any]) -> None:
    if any(isinstance(argument, Term) for argument in arguments):
        if deviate == "histogram":
            raise InputError("a <histogram> may not depend on the mission time.")
        return
    if deviate == "uniform-deviate" and arguments[0] > arguments[1]:
        raise InputError("a <uniform-deviate> takes its lower bound first.")
    if deviate in ("gamma-deviate", "beta-deviate") and min(arguments) <= 0:
        raise InputError(f"both arguments of a <{deviate}> must be above 0.")


def _proof_test(numbers: Sequence[Any]) -> ProofTest:
    return ProofTest(**dict(zip(_TEST_ARGUMENTS[len(numbers)].split(), numbers, strict=True)))


def _computed(operation: str, values: Sequence[Any], repaired: bool) -> Floats:
    """What has no value is not a number. It may lie in a branch that is not taken."""
    with np.errstate(all="ignore"):
        if operation not in LAWS:
            return np.asarray(_OPERATIONS[operation](*values), float)
        *numbers, time = values
        time = np.atleast_1d(time)
        if operation == "exponential":
            return -np.expm1(-numbers[0] * time)
        if operation == "Weibull":
            scale, shape, shift = numbers
            return -np.expm1(-((np.maximum(time - shift, 0) / scale) ** shape))
        if operation == "GLM":
            start, rate, repair_rate = numbers
            both = rate + repair_rate * repaired
            return start * np.exp(-both * time) - np.expm1(-both * time) * (rate and rate / both)
        test = _proof_test(numbers)
        return (test if repaired else test.unrepaired()).unavailability(time)
