"""What a pareto study has found."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from evaluators.model.designs import Designs
from evaluators.simulation.replications import Simulation
from optimizer.engine.searching import Front
from optimizer.engine.state import Columns
from optimizer.pareto.changes import Change, changes
from optimizer.pareto.confirmed_picks import Overturned
from optimizer.pareto.objective import LineObjective
from studies.kinds.pareto.settings import Question

TODAY = -1  # its row among the simulations


@dataclass(frozen=True, eq=False)
class Findings:
    """Rows are those of `figures`. With one objective, runners-up follow the front's one row."""

    question: Question
    objective: LineObjective
    front: Front
    resumed_from: int | None
    today: Columns
    figures: Columns
    picks: dict[str, int]
    simulations: dict[int, Simulation] = field(default_factory=dict)
    overturned: dict[str, Overturned] = field(default_factory=dict)
    robustness: pd.DataFrame | None = None
    worth: pd.DataFrame | None = None  # of each group of the recommended pick's changes

    @cached_property
    def designs(self) -> Designs:
        return self.question.space.designs(self.front.points[: len(self.figures["converged"])])

    @property
    def recommended(self) -> str:
        return next(iter(self.picks))

    @property
    def partial(self) -> bool:
        return self.robustness is None

    def figures_of(self, row: int) -> dict[str, Any]:
        """The plain figures of one design or of today, with the simulated ones where they exist."""
        columns, at = (self.today, 0) if row == TODAY else (self.figures, row)
        figures = {name: values[at].item() for name, values in columns.items() if values.ndim == 1}
        if simulation := self.simulations.get(row):
            figures["simulated_per_hour"] = simulation.throughput_per_hour
            figures["half_width_95"] = simulation.half_width_95
            if simulation.profit_per_year is not None:
                figures["simulated_profit_per_year"] = simulation.profit_per_year
        return figures

    def name_of(self, row: int) -> str:
        """A design of the front goes by its row in the saved table."""
        if row == TODAY:
            return "today's line"
        return f"{'design' if len(self.question.goals.objectives) > 1 else 'candidate'} {row + 1}"

    def design(self, row: int) -> Designs:
        return self.designs[row : row + 1]

    def changes_of(self, row: int) -> list[Change]:
        return changes(self.question.space.today, self.design(row))


def grouped(every: list[Change]) -> list[list[Change]]:
    """Each change by itself, but for those to buffers, which count as one."""
    buffers = [change for change in every if change.kind == "buffer"]
    return [[c] for c in every if c.kind != "buffer"] + ([buffers] if buffers else [])
