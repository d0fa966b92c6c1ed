"""The few figures that the search follows, and how they hang together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evaluators.bounds import rated_capacity
from evaluators.economics import Economics
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats
from optimizer.engine.goals import Goals
from optimizer.engine.space import Points
from optimizer.engine.state import Columns
from optimizer.pareto.space import LineSpace

_RATE, _AVAILABILITY, _MARGIN = "throughput_per_hour", "availability", "margin_per_year"
_PROFITS = ("profit_per_year", "operating_profit_per_year")
_MONEY = (*_PROFITS, "investment", "added_investment")


@dataclass(frozen=True)
class Forecaster:
    space: LineSpace
    goals: Goals
    economics: Economics | None

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Throughput is first, and at least one other is a burden."""
        earns = any(name in _PROFITS for name in self.goals.figures)
        return tuple(
            dict.fromkeys((_RATE, *self.goals.figures, _MARGIN if earns else "investment"))
        )

    @cached_property
    def burdens(self) -> Floats:
        """Figures x what throughput is bought with: the costs within a profit, stock, a limit."""
        unit = dict(zip(self.names, np.eye(len(self.names)), strict=True))
        others = (name for name in self.names if name not in (_RATE, _AVAILABILITY, _MARGIN))
        return np.column_stack(
            [unit[_MARGIN] - unit[n] if n in _PROFITS else unit[n] for n in others]
        )

    @cached_property
    def money(self) -> int:
        """The objective that is money, or else the last."""
        names = self.goals.objectives
        return next((names.index(name) for name in _MONEY if name in names), len(names) - 1)

    def followed(self, figures: Columns) -> Floats:
        return np.column_stack([figures[name] for name in self.names]).astype(float, copy=False)

    def __call__(self, points: Points, sums: Floats) -> Columns:
        """The figures of these points, from sums of slopes. Not every figure adds up like that."""
        figures = dict(zip(self.names, sums.T, strict=True))
        if _AVAILABILITY in figures:
            _, first, back = np.unique(self.space.machine_sets(points), True, True)
            rated = rated_capacity(self.space.designs(points[first]))[back]
            figures[_AVAILABILITY] = figures[_RATE] / HOUR / rated
        if self.economics and _MARGIN in figures:
            more = self.economics.margin_per_year(figures[_RATE]) - figures[_MARGIN]
            figures |= {n: figures[n] + more for n in (*_PROFITS, _MARGIN) if n in figures}
        return figures
