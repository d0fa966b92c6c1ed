"""The component table: one row for each kind of component that a stage may hold."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Unpack
from unicodedata import normalize

from evaluators.errors import InputError, warn
from evaluators.reliability.redundant_stage import Component
from studies.formats.tables import Column, Reading, Row, Source, Unread, read_table
from studies.formats.tables.cells import is_number_like
from studies.formats.text.headers import plain_name
from studies.formats.text.places import located

COST = Column("cost", "money", "the price of one component", aliases=("price", "unit_cost"))
COLUMNS = (
    Column("stage", "text", "the stage's name", required=True, aliases=("subsystem", "station")),
    Column(
        "option",
        "text",
        "the component's name; its number within the stage if empty",
        aliases=("component", "choice", "alternative"),
    ),
    Column("reliability", "fraction", "the probability that one component lasts the mission"),
    Column("availability", "fraction", "the long-run share of time that one component is up"),
    Column("mtbf", "time", "mean up time", aliases=("mttf",), rates=("failure_rate",)),
    Column("mttr", "time", "mean time to repair", rates=("repair_rate",)),
    COST,
)
_NOT_RESOURCES = {column.name for column in COLUMNS} - {"cost"}
_RULES = {"k", "required", "max_per_stage", "standby"}
_LEAST_PROBABILITY = 1e-9
_LARGEST_AMOUNT = 1e15


@dataclass(frozen=True)
class ComponentTable:
    resources: tuple[str, ...]  # `cost`, and each other column of numbers
    stages: Mapping[str, Mapping[str, Row]]  # by the stage's name, then by the option's

    def rows_with(self, column: str) -> list[Row]:
        return [
            row for rows in self.stages.values() for row in rows.values() if column in row.values
        ]


def read_components(source: Source, **reading: Unpack[Reading]) -> ComponentTable:
    """The options of each stage, from a file or a DataFrame."""
    rows = read_table(source, COLUMNS, _resource, **reading)
    names = (name for row in rows for name in row.values if name not in _NOT_RESOURCES)
    resources = tuple(dict.fromkeys(names))
    _check_names(rows)
    stages: dict[str, dict[str, Row]] = {}
    for row in rows:
        options = stages.setdefault(row.values["stage"], {})
        name = row.values.get("option", str(len(options) + 1))
        if name in options:
            raise InputError(
                f"{row.where}: stage {row.values['stage']} has the option {name} already "
                f"({options[name].where}). Give each option its own name."
            )
        options[name] = row
        with located(row.where):
            _check(row)
    return ComponentTable(resources, stages)


def component(
    name: str, row: Row, resources: tuple[str, ...], measure: str, mission_time: float | None
) -> Component:
    """One row, for a study of `reliability` or of `availability`."""
    with located(row.where):
        for resource in resources:
            _check_amount(resource, row.values.get(resource))
        amounts = tuple(float(row.values[resource]) for resource in resources)
        if measure == "reliability":
            return Component(name, amounts, _failures_a_mission(row, mission_time))
        return Component(name, amounts, *_failure_and_repair_rates(row))


def _resource(unread: Unread) -> Column | None:
    """A further column is a resource if it holds numbers."""
    cells, key = [cell for cell in unread.cells if cell], plain_name(unread.heading.title)
    if unread.heading.column or not key or 2 * sum(map(is_number_like, cells)) <= len(cells):
        return None
    if key in unread.beside:
        raise InputError(f"it gives {key}, as '{unread.beside[key]}' does. Remove or rename one.")
    return Column(key, "number", "a further column of numbers")


def _check_names(rows: Sequence[Row]) -> None:
    """A stage spelt in two ways would become two stages in series, and a rule a resource."""
    spelt: dict[str, str] = {}
    for row in rows:
        name = row.values["stage"]
        first = spelt.setdefault(
            "".join(normalize("NFKC", name).casefold().split()).rstrip("."), name
        )
        if first != name:
            raise InputError(
                f"{row.where}: the stage '{name}' is nearly '{first}'. "
                "Spell one stage in one way, or give two stages clearly different names."
            )
        for rule in row.values.keys() & _RULES:
            raise InputError(
                f"{row.where}: the column {rule} is a rule of the stage. Remove it, and give "
                "required, max_per_stage or standby in the study, under [stages.NAME]."
            )


def _check(row: Row) -> None:
    values = row.values
    if not values.keys() & {"reliability", "availability", "mtbf"}:
        raise InputError("there is no reliability, availability or mtbf. Give one of them.")
    for name in values.keys() & {"reliability", "availability", "mtbf", "mttr"}:
        if values[name] < _LEAST_PROBABILITY:
            raise InputError(
                f"{name} is {values[name]:g}, and must be above {_LEAST_PROBABILITY:g}."
            )
    if values.get("mttr", 0) > values.get("mtbf", math.inf):
        warn(f"{row.where}: mttr is above mtbf. Check their units.")


def _check_amount(resource: str, amount: float | None) -> None:
    if amount is None:
        raise InputError(f"{resource} is empty. Write 0 if the component uses none.")
    if not 0 <= amount <= _LARGEST_AMOUNT:
        raise InputError(f"{resource} is {amount:g}, and must be from 0 to {_LARGEST_AMOUNT:g}.")


def _failures_a_mission(row: Row, mission_time: float | None) -> float:
    if "reliability" in row.values:
        return abs(math.log(row.values["reliability"]))
    if mission_time is None or "mtbf" not in row.values:
        raise InputError(
            'there is no reliability. Give it, or give mtbf and set mission_time = "1000 h".'
        )
    failures = mission_time / row.values["mtbf"]
    if failures > -math.log(_LEAST_PROBABILITY):
        raise InputError(
            f"mission_time is {failures:,.0f} times mtbf, so the component cannot last it. "
            'Check their units, or set measure = "availability".'
        )
    return failures


def _failure_and_repair_rates(row: Row) -> tuple[float, float]:
    values = row.values
    if "mtbf" in values and "mttr" in values:
        return 1 / values["mtbf"], 1 / values["mttr"]
    if "availability" not in values:
        raise InputError(
            "availability needs mtbf and mttr, or a column availability. Add them, or for "
            'reliability from mtbf alone, set mission_time = "1000 h" in the study.'
        )
    down_ratio = (1 - values["availability"]) / values["availability"]
    if "mtbf" in values and down_ratio:
        return 1 / values["mtbf"], 1 / (values["mtbf"] * down_ratio)
    # With no time at all, the ratio of the rates is all that matters, outside mixed cold standby.
    return down_ratio / values.get("mttr", 1.0), 1 / values.get("mttr", 1.0)
