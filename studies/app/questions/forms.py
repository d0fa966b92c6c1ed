"""What a form is made of, and the fields for money, which all forms share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from evaluators.economics import Economics
from evaluators.errors import InputError
from evaluators.model.line import Line
from optimizer.line_balancing.tasks import Task
from studies.output.labels import title

Answers = Mapping[str, Any]
Keys = dict[str, Any]  # of a study file


class Field(NamedTuple):
    """A number, unless its default is true or false, or it has `options`."""

    key: str
    label: str
    default: Any = None
    empty: str = ""  # what no number means; without this, one is needed
    whole: bool = False
    percent: bool = False  # it is shown so, and kept as a share
    options: Mapping[str, str] | None = None

    def checked(self, value: Any) -> Any:
        if self.options is not None:
            return value if value in self.options else self.default
        if value is None and not self.empty:
            raise InputError(f"“{self.label}” is empty. Give it a number.")
        if value is None or isinstance(value, bool):
            return value
        if value < 0 or (self.whole and value != int(value)):
            raise InputError(f"“{self.label}” must be a {'whole ' * self.whole}number, 0 or more.")
        return int(value) if value == int(value) and value < 1e15 else value


class Group(NamedTuple):
    title: str
    fields: Sequence[Field]
    note: str = ""
    folded: bool = False
    is_assumed: bool = False  # whether its figures are placeholders


class Subject(NamedTuple):
    """What a question is about: a line with its throughput per hour, or tasks."""

    money: Mapping[str, float]
    line: Line | None = None
    rate: float = 0.0
    tasks: Sequence[Task] = ()
    takt: float | None = None  # that a task graph states


class Question(NamedTuple):
    name: str  # of its files
    title: str
    about: str
    form: Callable[[Subject], list[Group]]
    study: Callable[[Subject, Answers], Keys]
    of_tasks: bool = False
    own_money: tuple[str, ...] = ()  # keys of `[economics]` for which its form has fields


_MONEY = {
    field.key: field
    for field in (
        Field("margin_per_part", "Margin per part"),
        Field("hours_per_year", "Working hours per year"),
        Field("demand_per_year", "Demand (parts per year)", empty="unlimited"),
        Field("interest_rate", "Interest (%)", empty="0", percent=True),
        Field("life_years", "Life of equipment (years)", empty="unlimited"),
        Field("holding_cost_per_part_year", "Holding one part for a year", empty="0"),
        Field("upkeep_per_machine_year", "Upkeep per machine and year", empty="0"),
        Field("resale_share", "Resale of what is removed (%)", percent=True),
    )
}
_MONEY |= {
    field.name: Field(field.name, title(field.name), empty="0")
    for field in fields(Economics)
    if field.name not in _MONEY
}


def money_fields(stated: Mapping[str, float]) -> list[Field]:
    """One for each key of `[economics]`, those that matter most first."""
    return [field._replace(default=stated.get(key)) for key, field in _MONEY.items()]


def stated(keys: Mapping[str, Any]) -> Keys:
    """Without the keys that have no value, which TOML cannot write."""
    inner = {
        key: stated(value) if isinstance(value, dict) else value for key, value in keys.items()
    }
    return {key: value for key, value in inner.items() if value is not None and value != {}}
