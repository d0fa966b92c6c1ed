"""What a search is after: the figures to raise or lower, and the limits to keep."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluators.model.designs import Floats
from evaluators.numerals import significant

Figures = Mapping[str, Any]  # a column of numbers for each name; a DataFrame will do

_ROUNDING = 1e-12  # a sum of prices that equals its limit may come out just above it
_WORST = 1e300


@dataclass(frozen=True)
class Limit:
    """A bound on one figure. `name` is what the user calls it."""

    name: str
    figure: str
    bound: float
    is_minimum: bool = False

    def excess(self, values: Any) -> Floats:
        """How far each value is past the bound, as a share of it; 0 where the limit is met."""
        past = (np.asarray(values, float) - self.bound) / (abs(self.bound) or 1.0)
        past = np.nan_to_num(-past if self.is_minimum else past, nan=_WORST, posinf=_WORST)
        return np.where(past > _ROUNDING, past, 0.0)

    def __str__(self) -> str:
        return f"{self.name} = {significant(self.bound, 10)}"


@dataclass(frozen=True)
class Goals:
    maximize: tuple[str, ...] = ()
    minimize: tuple[str, ...] = ()
    limits: tuple[Limit, ...] = ()

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.maximize + self.minimize

    @property
    def figures(self) -> tuple[str, ...]:
        """All that the objectives and the limits name."""
        return (*self.objectives, *(limit.figure for limit in self.limits))

    def costs(self, figures: Figures) -> Floats:
        """Designs x objectives, turned so that lower is better."""
        columns = [-np.asarray(figures[name], float) for name in self.maximize]
        columns += [np.asarray(figures[name], float) for name in self.minimize]
        return np.column_stack(columns)

    def violation(self, figures: Figures) -> Floats:
        """For each design, its summed excess over the limits. One with a NaN objective fails."""
        total = np.where(np.isnan(self.costs(figures)).any(axis=1), _WORST, 0.0)
        for limit in self.limits:
            total += limit.excess(figures[limit.figure])
        return total

    def met(self, figures: Figures) -> NDArray[np.bool_]:
        return self.violation(figures) == 0
