"""What a pareto study has found."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evaluators.economics import investment_figures, removed_investment
from evaluators.model.designs import Designs, Floats
from evaluators.simulation.replications import Simulation
from optimizer.confirmation.trust import Trust
from optimizer.engine.searching import Front
from optimizer.engine.state import Columns, rows_of
from optimizer.pareto.changes import Change, changes
from optimizer.pareto.confirming.picks import Overturned
from optimizer.pareto.objective import LineObjective
from studies.kinds.pareto.settings import Question

TODAY = -1  # its row among the simulations


@dataclass(frozen=True, eq=False)
class Option:
    """One design that answers a question of its own, and need not be on the front."""

    design: Designs
    figures: Columns
    simulation: Simulation | None = None


@dataclass(frozen=True, eq=False)
class Ladder:
    designs: Designs  # today's line, and then each step
    figures: Columns
    exact: bool  # every addition to today's line was weighed


@dataclass(frozen=True, eq=False)
class Findings:
    """Rows are those of `figures`. Runners-up, and neighbours of the picks, follow the front's."""

    question: Question
    objective: LineObjective
    front: Front
    resumed_from: int | None
    today: Columns
    figures: Columns
    picks: dict[str, int]
    simulations: dict[int, Simulation] = field(default_factory=dict)
    overturned: dict[str, Overturned] = field(default_factory=dict)
    trust: Trust = field(default_factory=Trust)
    amended: bool = False  # simulation has put a design on the front
    ladder: Ladder | None = None
    options: dict[str, Option | None] = field(default_factory=dict)  # None: sought, and not found
    robustness: pd.DataFrame | None = None
    worth: pd.DataFrame | None = None  # of each group of the recommended pick's changes

    @cached_property
    def designs(self) -> Designs:
        return self.question.space.designs(self.front.points[: len(self.figures["converged"])])

    @property
    def recommended(self) -> str:
        return next(iter(self.picks))

    @property
    def price(self) -> str:
        """The figure for what a change costs: net of what it removes, if that sells in full."""
        economics = self.objective.economics
        return "added_investment" if economics and economics.resale_share < 1 else "investment"

    @property
    def partial(self) -> bool:
        return self.robustness is None

    def figures_of(self, row: int) -> dict[str, Any]:
        """The plain figures of one design or of today, with the simulated ones where they exist."""
        return self.figures_of_option(self.option(row))

    def option(self, row: int) -> Option:
        if row == TODAY:
            return Option(self.question.space.today, self.today, self.simulations.get(row))
        figures = rows_of(self.figures, np.array([row]))
        return Option(self.design(row), figures, self.simulations.get(row))

    def figures_of_option(self, option: Option) -> dict[str, Any]:
        figures = {n: values.item() for n, values in option.figures.items() if values.ndim == 1}
        if "payback_years" in figures and only_removes(option.design)[0]:
            figures["payback_years"] = math.nan
        if run := option.simulation:
            figures["simulated_per_hour"] = run.throughput_per_hour
            figures["half_width_95"] = run.half_width_95
            if run.profit_per_year is not None and (economics := self.objective.economics):
                lost = (1 - economics.resale_share) * removed_investment(option.design)[0]
                charge = float(lost) * economics.capital_charge
                figures["simulated_profit_per_year"] = run.profit_per_year - charge
        return figures

    def name_of(self, row: int) -> str:
        """A design of the front goes by its row in the saved table."""
        if row == TODAY:
            return "today's line"
        is_saved = len(self.question.goals.objectives) > 1 and row < len(self.front.table)
        return f"{'design' if is_saved else 'candidate'} {row + 1}"

    def design(self, row: int) -> Designs:
        return self.designs[row : row + 1]

    def changes_of(self, row: int) -> list[Change]:
        return changes(self.question.space.today, self.design(row))


def only_removes(designs: Designs) -> NDArray[np.bool_]:
    """Such a design has no payback: nothing is paid back by tearing out what is owned."""
    added: Floats = investment_figures(designs)["added_investment"]
    return (added == 0) & (removed_investment(designs) > 0)


def grouped(every: list[Change]) -> list[list[Change]]:
    """Each change by itself, but for those to buffers, which count as one."""
    buffers = [change for change in every if change.kind == "buffer"]
    return [[c] for c in every if c.kind != "buffer"] + ([buffers] if buffers else [])
