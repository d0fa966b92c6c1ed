"""What a pareto study asks: its settings, checked and turned into a space and goals."""

import math
from dataclasses import dataclass

from pydantic import Field, model_validator

from evaluators.economics import Economics, investment_figures
from evaluators.errors import InputError, warn
from optimizer.engine.goals import Goals, Limit
from optimizer.engine.searching import Plan
from optimizer.engine.state import Columns
from optimizer.pareto.budgets import line_plan
from optimizer.pareto.objective import LineObjective
from optimizer.pareto.picks import demand_limit
from optimizer.pareto.space import LineSpace
from studies.context import Context
from studies.formats.text.places import located
from studies.sections.limits import LimitsSection, needs_economics
from studies.sections.line import EconomicsSection, LineSettings, load_line
from studies.sections.machine_choices import alternatives
from studies.sections.search import SearchSection
from studies.sections.upgrades import UpgradeSection, with_upgrades
from studies.sections.vary import VarySection, line_space


class Settings(LineSettings):
    economics: EconomicsSection | None = None
    vary: VarySection
    upgrades: dict[str, UpgradeSection] = Field(default_factory=dict)
    limits: LimitsSection = Field(default_factory=LimitsSection)
    search: SearchSection = Field(default_factory=SearchSection)

    @model_validator(mode="before")
    @classmethod
    def _upgrades_are_enough(cls, given: object) -> object:
        return {"vary": {}} | given if isinstance(given, dict) and "upgrades" in given else given


@dataclass(frozen=True)
class Question:
    settings: Settings
    space: LineSpace
    goals: Goals
    objective: LineObjective
    plan: Plan

    def wanted(self, today: Columns) -> Limit | None:
        """The throughput to reach: a minimum that today's line misses, or else the demand."""
        rate = "throughput_per_hour"
        least = [limit for limit in self.goals.limits if limit.figure == rate and limit.is_minimum]
        missed = (limit for limit in least if limit.excess(today[rate][0]))
        return next(missed, demand_limit(self.objective.economics))


def read(settings: Settings, context: Context) -> Question:
    line = with_upgrades(load_line(settings, context), settings.upgrades, context)
    how = settings.search
    others = alternatives(line, settings, settings.vary, context)
    space = line_space(line, settings.vary, context, others)
    goals = how.goals(settings.limits.limits())
    economics = settings.economics.economics() if settings.economics else None
    if economics is None:
        _refuse_money(goals, context)
    elif "profit" in how.objectives:
        _check_profit(economics, space)
    if space.size == 1:
        warn("[vary] leaves only one design. Give it a range, such as machines = [1, 4].")
    objective = LineObjective(how.evaluator, economics, how.seed, context.executor)
    with located(f"{context.study}, search.method"):
        plan = line_plan(space, objective, how.method, how.sampler, how.stop(), how.seed)
    return Question(settings, space, goals, objective, plan)


def _check_profit(economics: Economics, space: LineSpace) -> None:
    if not economics.margin_per_part:
        warn("economics has no margin_per_part, so parts earn nothing and profit is only cost.")
    (dearest,) = investment_figures(space.designs(space.highest[None]))["investment"]
    if dearest and not economics.capital_charge:
        warn("economics has no life_years or interest_rate, so profit leaves out the investment.")
    elif dearest == math.inf:
        warn(
            "an unlimited buffer has a buffer_cost, so investment has no bound and profit cannot "
            "rank the designs. Give that buffer a range in [vary], or clear its cost."
        )


def _refuse_money(goals: Goals, context: Context) -> None:
    cure = "Add [economics] with hours_per_year and margin_per_part"
    if any(map(needs_economics, goals.objectives)):
        raise InputError(
            f"{context.study}, economics: profit is an objective, and this is missing. {cure}, "
            'or set objectives = ["throughput", "investment"] in [search].'
        )
    for limit in goals.limits:
        if needs_economics(limit.figure):
            raise InputError(f"{context.study}, limits.{limit.name}: this needs prices. {cure}.")
