"""The files of a fault tree or a repairable system."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from evaluators.errors import InputError
from evaluators.reliability.equivalent import Model
from evaluators.reliability.fault_trees.tree import Event, FaultTree, Gate, GateType, only_top
from evaluators.reliability.repairable.system import (
    Component,
    Profit,
    RepairableSystem,
    Replacement,
)
from studies.formats.models.distributions import LifeAndRepair, RandomTime
from studies.formats.models.galileo import read_galileo
from studies.formats.models.open_psa.tree import read_open_psa
from studies.formats.models.unused import warn_of_idle
from studies.formats.study_file import MODELS, Seconds, Section, StudySettings, read_toml, validate
from studies.formats.text.places import located

_SUFFIXES = {".toml": None, ".xml": "Open-PSA", ".opsa": "Open-PSA", ".dft": "Galileo"}
_SIGNS = {
    "Open-PSA": re.compile(rb"<opsa-mef"),
    "Galileo": re.compile(rb"(?m)^\W*toplevel +[^=]+;"),
}

Names = Annotated[
    tuple[str, ...],
    Field(min_length=1),
    BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
]


class Part(Section):
    """A table that stands for one object of the model, and is checked by making it."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.make()
        return self

    def make(self) -> Any:
        raise NotImplementedError


class GateSection(Part):
    all_of: Names | None = Field(None, alias="and")
    any_of: Names | None = Field(None, alias="or")
    opposite: Names | None = Field(None, alias="not")
    xor: Names | None = None
    at_least: int | None = None
    of: Names | None = None

    def make(self) -> Gate:
        forms: dict[GateType, tuple[str, ...] | None] = {
            "and": self.all_of,
            "or": self.any_of,
            "not": self.opposite,
            "xor": self.xor,
            "at_least": self.of,
        }
        gates = [(kind, inputs) for kind, inputs in forms.items() if inputs]
        if len(gates) != 1 or (self.at_least is None) != (self.of is None):
            raise InputError(
                'a gate has one of and, or, not, xor, or at_least with of: { or = ["a", "b"] }, '
                '{ at_least = 2, of = ["a", "b", "c"] }.'
            )
        return Gate(*gates[0], self.at_least)


class EventSection(Part, LifeAndRepair):
    probability: float | None = None

    def make(self) -> Event:
        return Event(self.probability, *self.distributions())


class TreeFile(StudySettings):
    top: str | None = None
    times: tuple[Seconds, ...] = ()
    gates: dict[str, GateSection] = Field(default_factory=dict)
    events: dict[str, EventSection]


class ReplacementSection(Part):
    probability: float
    time: RandomTime

    def make(self) -> Replacement:
        return Replacement(self.probability, self.time.as_distribution())


class ComponentSection(Part, LifeAndRepair):
    standby: int = 0
    replacement: ReplacementSection | None = None

    def make(self) -> Component:
        life, repair = self.distributions()
        if life is None or repair is None:
            missing = "repair" if life else "life"
            raise InputError(f'the {missing} is missing. Add, say, {missing} = "100 h".')
        replacement = self.replacement.make() if self.replacement else None
        return Component(life, repair, self.standby, replacement)


class ProfitSection(Part):
    revenue_per_up_hour: float = 0.0
    cost_per_repair_hour: float = 0.0
    cost_per_replacement_hour: float = 0.0
    cost_per_visit: float = 0.0

    def make(self) -> Profit:
        return Profit(**self.model_dump())


class SystemFile(StudySettings):
    components: dict[str, ComponentSection]
    profit: ProfitSection | None = None


def read_model(
    path: Path,
    *more: Path,
    top: str | None = None,
    times: tuple[float, ...] = (),
    noted: Callable[[Path], object] = lambda path: None,
) -> Model:
    """A model from TOML, or a tree from Galileo or from one or more files of Open-PSA.

    `top` and `times` replace a tree's own. `noted` is told of each Open-PSA file, included or not.
    """
    for each in (path, *more) if more else ():
        if tree_format(each) != "Open-PSA":
            raise InputError(f"{each}: only Open-PSA XML can be in several files. Give one model.")
    match tree_format(path):
        case "Open-PSA":
            return read_open_psa((path, *more), top, times, noted)
        case "Galileo":
            return read_galileo(path, top, times)
    document = read_toml(path)
    if document["kind"] not in MODELS:
        raise InputError(
            f"{path}, kind: '{document['kind']}' is not a model. Use {' or '.join(MODELS)}; "
            "a study is for `linewright run`."
        )
    if document["kind"] == "fault_tree":
        tree = _tree(validate(TreeFile, document, path), path, top, times)
        used = tree.under_top()
        if top is None:
            names = {**used.gates, **used.events}
            warn_of_idle(path, tree.top, [n for n in (*tree.gates, *tree.events) if n not in names])
        return used
    file = validate(SystemFile, document, path)
    with located(path):
        components = {name: section.make() for name, section in file.components.items()}
        return RepairableSystem(components, file.profit.make() if file.profit else None)


def _tree(file: TreeFile, path: Path, top: str | None, times: tuple[float, ...]) -> FaultTree:
    gates = {name: section.make() for name, section in file.gates.items()}
    events = {name: section.make() for name, section in file.events.items()}
    with located(path):
        return FaultTree(top or file.top or only_top(gates), gates, events, times or file.times)


def tree_format(path: Path) -> str | None:
    """Open-PSA or Galileo, by the file's ending or else by how it begins. None for any other."""
    if path.suffix.lower() in _SUFFIXES:
        return _SUFFIXES[path.suffix.lower()]
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            start = file.read(4096).replace(b"\0", b"")
    except (OSError, ValueError):
        return None
    return next((name for name, sign in _SIGNS.items() if sign.search(start)), None)
