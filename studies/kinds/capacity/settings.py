"""The keys of a `capacity` study, and the problem that they state."""

import math
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from evaluators.economics import HOURS_IN_A_YEAR
from evaluators.errors import InputError, warn
from evaluators.measures import measures_from
from evaluators.model.decisions import DECISIONS
from evaluators.model.line import Line
from evaluators.numerals import number, significant
from optimizer.capacity_planning.problem import CapacityProblem
from optimizer.capacity_planning.terms import Scenario, Shift
from optimizer.engine.space import Points
from optimizer.pareto.space import LineSpace
from studies.context import Context
from studies.formats.study_file import Section
from studies.sections.limits import LimitsSection
from studies.sections.line import EconomicsSection, LineSettings, load_line
from studies.sections.upgrades import UpgradeSection, with_upgrades
from studies.sections.vary import VarySection, line_space

MAX_YEARS, MAX_SCENARIOS, MAX_SHIFTS = 40, 10, 4
_LIMITED = measures_from("design")
_PROBABILITY_ROUNDING = 0.0011  # three times 0.333 will do

Amount = Annotated[float, Field(ge=0, le=1e15)]
Demand = Annotated[tuple[Amount, ...], Field(min_length=1, max_length=MAX_YEARS)]


class ScenarioSection(Section):
    probability: float = Field(gt=0, le=1)
    demand_per_year: Demand


class ShiftSection(Section):
    hours_per_year: float = Field(gt=0)
    cost_per_year: Amount


class SearchSection(Section):
    evaluator: Literal["fast", "markov"] = "fast"
    confirm: int = Field(default=12, ge=0)
    precision: float | None = Field(default=None, ge=0.0005, le=0.05)
    seed: int = Field(default=0, ge=0)


class Settings(LineSettings):
    demand_per_year: Demand | None = None
    scenarios: dict[str, ScenarioSection] = Field(default_factory=dict, max_length=MAX_SCENARIOS)
    meet_demand: bool = True
    budget_per_year: Amount | tuple[Amount, ...] | None = None
    delivery_years: int = Field(default=0, ge=0)
    extra_shifts: dict[str, ShiftSection] = Field(default_factory=dict, max_length=MAX_SHIFTS)
    first_year: int = Field(default=1, ge=0, le=9999)
    economics: EconomicsSection
    vary: VarySection = VarySection()
    upgrades: dict[str, UpgradeSection] = Field(default_factory=dict)
    limits: LimitsSection = LimitsSection()
    search: SearchSection = SearchSection()

    @model_validator(mode="after")
    def _check_demand(self) -> Self:
        if self.economics.demand_per_year is not None:
            raise InputError(
                "demand_per_year does not belong under [economics] here. "
                "Give it above the first [section], as a list with one demand for each year."
            )
        if (self.demand_per_year is None) == (not self.scenarios):
            raise InputError(
                "give either demand_per_year, with one demand for each year, or [scenarios.NAME] "
                "sections that each have a probability and a demand_per_year."
            )
        if len({len(s.demand_per_year) for s in self.scenarios.values()}) > 1:
            raise InputError("the scenarios differ in length. Give each a demand for every year.")
        total = sum(scenario.probability for scenario in self.scenarios.values())
        if self.scenarios and abs(total - 1) > _PROBABILITY_ROUNDING:
            raise InputError(
                f"the scenarios' probabilities add up to {significant(total, 4)}. Make that 1."
            )
        return self

    @model_validator(mode="after")
    def _check_years_and_hours(self) -> Self:
        years = len(self.demand_scenarios()[0].demand)
        if isinstance(self.budget_per_year, tuple) and len(self.budget_per_year) != years:
            raise InputError(
                f"budget_per_year has {len(self.budget_per_year)} amounts, and the demand has "
                f"{years} years. Give one amount for all years, or one for each."
            )
        if self.delivery_years >= years:
            raise InputError(
                f"delivery_years is {self.delivery_years}, so nothing arrives within the {years} "
                "years of demand. Add years of demand, or shorten it."
            )
        extra = sum(shift.hours_per_year for shift in self.extra_shifts.values())
        if self.economics.hours_per_year + extra > HOURS_IN_A_YEAR:
            raise InputError(
                f"extra_shifts add {number(extra)} hours to "
                f"{number(self.economics.hours_per_year)}, and a year has at most "
                f"{HOURS_IN_A_YEAR:,}. Give only the hours that each shift adds."
            )
        return self

    @model_validator(mode="after")
    def _refuse_what_a_plan_cannot_do(self) -> Self:
        for name, station in self.vary.stations.items():
            if station.machine_types:
                raise InputError(
                    f"vary.stations.{name}.machine_types would replace machines, and a capacity "
                    "plan only adds. Remove it, and compare types in a pareto study."
                )
        for limit in self.limits.limits():
            if limit.is_minimum or limit.figure not in _LIMITED:
                raise InputError(
                    f"limits.{limit.name} is not a limit of a capacity plan. "
                    f"Use one of: {', '.join(_LIMITED)}."
                )
        return self

    def demand_scenarios(self) -> tuple[Scenario, ...]:
        if self.demand_per_year is not None:
            return (Scenario("", 1.0, self.demand_per_year),)
        total = sum(scenario.probability for scenario in self.scenarios.values())
        return tuple(
            Scenario(name, scenario.probability / total, scenario.demand_per_year)
            for name, scenario in self.scenarios.items()
        )


class Question(NamedTuple):
    problem: CapacityProblem
    search: SearchSection


def read(settings: Settings, context: Context) -> Question:
    if not settings.model_fields_set & {"vary", "upgrades"}:
        raise InputError(f"{context.study}, vary: this key is missing. Add [vary], or an upgrade.")
    line = with_upgrades(load_line(settings, context), settings.upgrades, context)
    space, least = _growth_space(line_space(line, settings.vary, context))
    if not space.is_sound(least[None])[0]:
        raise InputError(
            f"{context.study}, vary: the lowest counts would jam a pallet loop, and a plan starts "
            "from them. Begin the range of the pallets at today's count."
        )
    scenarios, budget = settings.demand_scenarios(), settings.budget_per_year
    problem = CapacityProblem(
        space=space,
        least=least,
        economics=settings.economics.economics(),
        scenarios=scenarios,
        meet_demand=settings.meet_demand,
        budgets=(budget,) * len(scenarios[0].demand) if isinstance(budget, float) else budget or (),
        delivery_years=settings.delivery_years,
        shifts=tuple(
            Shift(name, shift.hours_per_year, shift.cost_per_year)
            for name, shift in settings.extra_shifts.items()
        ),
        limits=settings.limits.limits(),
        first_year=settings.first_year,
    )
    _check_money(problem, line, context)
    return Question(problem, settings.search)


def _growth_space(allowed: LineSpace) -> tuple[LineSpace, Points]:
    """The designs from today's line up to the ends of `[vary]`, and the least that it asks for."""
    low, high = (allowed.table(end[None]).iloc[0] for end in (allowed.lowest, allowed.highest))
    line = allowed.line
    ranges: dict[str, Any] = {kind: {} for kind in DECISIONS}
    for name, most in high.items():
        kind, _, owner = name.partition(".")
        today = DECISIONS[kind].today(line).get(owner, 0)
        if most > today:
            ranges[kind][owner] = (int(today), int(most))
    space = LineSpace(line, **ranges)
    return space, space.clipped(np.array([low[name] for name in space.names]))


def _check_money(problem: CapacityProblem, line: Line, context: Context) -> None:
    terms = problem.economics
    for station in line.stations:
        if station.buffer == math.inf and terms.holding_cost_per_part_year:
            raise InputError(
                f"{context.study}: the unlimited buffer after {station.name} may cost without "
                "bound. Give it a size, or remove holding_cost_per_part_year."
            )
    priced = zip(problem.space.names, problem.prices, strict=True)
    in_the_table = tuple(f"{name}." for name, d in DECISIONS.items() if isinstance(d.price, str))
    if free := [name for name, price in priced if not price and name.startswith(in_the_table)]:
        warn(
            f"the plan can add {', '.join(free[:3])}{', ...' * (len(free) > 3)} for nothing. "
            "Give machine_cost, buffer_cost and any pallet_cost in the line table."
        )
    if not terms.margin_per_part and not problem.meet_demand:
        warn("margin_per_part is 0, so nothing pays. Give it under [economics].")
    if terms.life_years is None:
        warn("life_years is not given, so purchases keep their whole value to the end.")
