"""A numeric input of a frozen model, and how to make a copy in which it differs."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from evaluators.errors import InputError, nearest
from evaluators.model.checks import HOUR
from evaluators.numerals import significant

Quantity = Literal["time", "rate", "number", "count"]


@dataclass(frozen=True)
class Unit:
    name: str = ""
    size: float = 1.0  # in seconds, or per second

    def text(self, amount: float) -> str:
        digits = f"{amount:,.0f}" if abs(amount) >= 1000 else significant(amount, 4)
        return f"{digits} {self.name}".strip()


HOURLY: dict[Quantity, Unit] = {
    "time": Unit("h", HOUR),
    "rate": Unit("/h", 1 / HOUR),
    "number": Unit(),
    "count": Unit(),
}


@dataclass(frozen=True)
class Input:
    """Values are in seconds, or per second. `today` is None where there is no one such value."""

    quantity: Quantity
    today: float | None
    set: Callable[[Any, float], Any]
    owners: tuple[str, ...] = ()  # the names in its own name that the user chose

    def inside(self, *path: str) -> "Input":
        """The same input, of an object that holds its owner at this path of fields and keys."""

        def set_at(owner: Any, value: float, depth: int = 0) -> Any:
            if depth == len(path):
                return self.set(owner, value)
            key = path[depth]
            if isinstance(owner, Mapping):
                return {**owner, key: set_at(owner[key], value, depth + 1)}
            return replace(owner, **{key: set_at(getattr(owner, key), value, depth + 1)})

        return replace(self, set=set_at)


Inputs = dict[str, Input]


def field_inputs(owner: object, quantity: Quantity, *names: str) -> Inputs:
    """Fields of a dataclass, as inputs."""
    return {
        name: Input(quantity, getattr(owner, name), lambda _, value: value).inside(name)
        for name in names
    }


def nested(inputs: Inputs, table: str, *owner: str) -> Inputs:
    """The inputs of a part, as inputs of the whole, named by their path."""
    return {
        ".".join([table, *owner, name]): replace(
            each.inside(table, *owner), owners=owner + each.owners
        )
        for name, each in inputs.items()
    }


def in_words(name: str, varied: Input) -> str:
    """The input `stations.OP20.mttr` is "OP20 MTTR". The user's own names stay as typed."""
    if name == "batch.*":
        return "every product's batch"
    table, _, keys = name.partition(".")
    for at, owner in enumerate(varied.owners):
        keys = keys.partition(".")[2] if at else keys  # past `components` or `events`
        keys = keys.removeprefix(owner).removeprefix(".")
    words = re.sub("[._]", " ", keys or table).replace("* ", "every station's ")
    words = re.sub(r"\b(mtbf|mttr)\b", lambda initials: initials[0].upper(), words)
    return " ".join([*varied.owners, words])


def find_input(name: str, inputs: Inputs) -> Input:
    if name not in inputs:
        raise InputError(f"there is no input '{name}'. {nearest(name, inputs)}")
    return inputs[name]
