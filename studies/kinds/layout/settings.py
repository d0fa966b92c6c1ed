"""What a layout study asks: its settings, checked and turned into a problem and goals."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

from pydantic import Field, PlainValidator, model_validator

from evaluators.economics import Economics
from evaluators.errors import InputError, warn
from evaluators.model.checks import HOUR, MAX_BUFFER, MAX_MACHINES, MAX_STATIONS
from optimizer.engine.goals import Goals
from optimizer.engine.space import Range, checked_range
from optimizer.line_balancing.instance import Instance
from optimizer.line_balancing.problem import Machine, Problem
from studies.analyses.balancing.machines import machines_of
from studies.context import Context
from studies.formats.study_file import Seconds, Section
from studies.formats.tasks.table import read_tasks
from studies.formats.text.places import located
from studies.sections.limits import LimitsSection
from studies.sections.line import EconomicsSection, TableSettings
from studies.sections.machine_types import MachineType
from studies.sections.search import SearchSection

_MOST_LINES = 20
_SEARCH_KEYS = ("objectives", "evaluator", "confirm", "seed")


def _between(lowest: int, highest: int) -> PlainValidator:
    return PlainValidator(lambda span: checked_range("the range", span, lowest, highest))


class Vary(Section):
    lines: Annotated[Range, _between(1, _MOST_LINES)] = (1, 2)
    stations: Annotated[Range, _between(1, MAX_STATIONS)] = (1, MAX_STATIONS)
    buffer: Annotated[Range, _between(0, MAX_BUFFER)] = (0, 20)


class Search(SearchSection):
    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        for key in sorted(self.model_fields_set - set(_SEARCH_KEYS)):
            raise InputError(f"a layout study has no '{key}'. Use: {', '.join(_SEARCH_KEYS)}.")
        if self.evaluator == "simulation":
            raise InputError("layouts are too many to simulate. Set evaluator to fast or markov.")
        return self


class Settings(TableSettings):
    tasks: str
    takt: Annotated[Seconds, Field(gt=0)] | None = None
    stations: int | None = Field(None, ge=1, le=MAX_STATIONS)
    loading_time: Seconds = 0.0
    max_parallel: int = Field(10, ge=1, le=MAX_MACHINES)
    headroom: float = Field(0.25, ge=0, le=3)
    buffer_cost: float = Field(0.0, ge=0)
    machine_types: dict[str, MachineType] = Field(default_factory=dict)
    economics: EconomicsSection
    vary: Vary = Field(default_factory=Vary)
    limits: LimitsSection = Field(default_factory=LimitsSection)
    search: Search = Field(default_factory=Search)

    @model_validator(mode="after")
    def _check_stations(self) -> Self:
        if self.stations and "stations" in self.vary.model_fields_set:
            raise InputError("stations and vary.stations both set the stations. Give one of them.")
        return self


@dataclass(frozen=True)
class Question:
    settings: Settings
    problem: Problem  # with the takt of all lines together
    goals: Goals
    economics: Economics
    lines: Range
    stations: int | None  # in each line, if their number is given
    has_takt: bool  # or else the search finds the shortest

    @property
    def needed_per_hour(self) -> float:
        return HOUR / self.problem.takt


def read(settings: Settings, context: Context) -> Question:
    tasks, own_takt, own_stations = read_tasks(context.file(settings.tasks), **settings.reading())
    machines = machines_of(settings.machine_types, context)
    economics, limits = settings.economics.economics(), settings.limits.limits()
    priced = machines and all(machine.pattern.machine_cost for machine in machines)
    takt, given = _takt(settings, economics, own_takt), settings.model_fields_set
    varied = settings.vary.model_fields_set
    stations = settings.stations or (None if takt or "stations" in varied else own_stations)
    with located(context.study):
        if not (takt or stations):
            raise InputError(
                'there is no takt. Add economics.demand_per_year, takt = "90 s", or stations = 6.'
            )
        for limit in (limit for limit in limits if limit.figure == "payback_years"):
            raise InputError(
                f"limits.{limit.name}: there is no line today to pay back on. Remove it."
            )
        problem = Problem(
            tasks,
            takt or 1.0,
            machines=machines,
            max_parallel=settings.max_parallel if takt or "max_parallel" in given else 1,
            loading_time=settings.loading_time,
            minimize="investment" if priced else "machines",
        )
        # Rules that contradict each other do so at any takt.
        Instance.of(replace(problem, takt=problem.ample_takt))
    _warn_of_gaps(settings, bool(priced))
    slotted = (
        Machine(replace(m.pattern, buffer_cost=settings.buffer_cost)) for m in problem.machines
    )
    problem = replace(problem, machines=tuple(slotted))
    lines = settings.vary.lines if takt or "lines" in varied else (1, 1)
    goals = settings.search.goals(limits)
    return Question(settings, problem, goals, economics, lines, stations, bool(takt))


def _takt(settings: Settings, economics: Economics, own_takt: float | None) -> float | None:
    if settings.takt:
        return settings.takt
    if economics.demand_per_year:
        return economics.hours_per_year * HOUR / economics.demand_per_year
    return None if settings.stations else own_takt


def _warn_of_gaps(settings: Settings, priced: bool) -> None:
    if not priced:
        warn(
            "not every machine has a price, so investment and profit leave those out. "
            "Give each of the [machine_types] a machine_cost."
        )
    if not settings.economics.margin_per_part and "profit" in settings.search.objectives:
        warn("economics has no margin_per_part, so parts earn nothing and profit is only cost.")
