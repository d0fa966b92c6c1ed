"""The best allocation of components to stages in series, and why there is none."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evaluators.errors import InfeasibleError
from evaluators.model.designs import Floats, Integers
from evaluators.numerals import significant
from evaluators.reliability.redundant_stage import Stage, stage_loss
from optimizer.redundancy_allocation.configurations import configurations, tidied
from optimizer.redundancy_allocation.front import merged_front, stepped_front
from optimizer.redundancy_allocation.knapsack import ROUNDING, Choice
from optimizer.redundancy_allocation.solver import Solver

_LOSS = -1
_QUICK_MERGE, _FULL_MERGE = 6e6, 1e8  # rows compared: about a second, and 20 seconds


@dataclass(frozen=True, eq=False)
class Allocation:
    counts: tuple[Integers, ...]  # for each stage, of each option
    stage_losses: Floats
    totals: Floats  # of each resource
    proven_optimal: bool
    bound: float  # the highest reliability, or with a target the least cost, that may be possible
    choice: Choice  # the same design, as a row of each stage's table

    @property
    def loss(self) -> float:
        return math.fsum(self.stage_losses)


@dataclass(frozen=True, eq=False)
class Front:
    """The designs by rising cost."""

    counts: tuple[Integers, ...]  # for each stage, designs x options
    losses: Floats
    totals: Floats  # designs x resources
    whole: bool


@dataclass(frozen=True, eq=False)
class RedundancyProblem:
    """The highest reliability within the limits or, with a `target`, the least cost.

    Availability is treated in the same way, and `measure` only names it in messages.
    """

    stages: tuple[Stage, ...]
    resources: tuple[str, ...]
    limits: Mapping[str, float]
    cost: str  # the resource to spend least of
    target: float | None = None
    measure: str = "reliability"

    def solve(self, solver: Solver | None = None) -> Allocation:
        """Of equally reliable designs the cheapest; of equally cheap ones the most reliable."""
        solver = solver or Solver()
        self._list_configurations(solver)
        first, second = (_LOSS, 0) if self.target is None else (0, _LOSS)
        best = solver.choose(self._tables, first, self._limits)
        if best is None:
            raise InfeasibleError(self._why_none(solver))
        try:
            if best.proven_optimal:
                tied = solver.choose(self._tables, second, self._with(first, best.totals[first]))
                if tied is not None and tied.totals[second] < best.totals[second]:
                    best = replace(best, rows=tied.rows, totals=tied.totals)
        except KeyboardInterrupt:
            solver.interrupted = True
        return self._checked(best)

    def front(self, best: Allocation, solver: Solver | None = None) -> Front:
        """Cost against reliability, given the problem's solution."""
        solver = solver or Solver()
        rows = merged_front(self._tables, self._limits, min(_FULL_MERGE, 4e6 * solver.seconds_left))
        if rows is not None:
            return self._front_of(rows, whole=True)
        return self._front_of(*stepped_front(self._tables, self._limits, best.choice, solver))

    def quick_front(self) -> Front | None:
        """The front, if it comes at little cost."""
        rows = merged_front(self._tables, self._limits, _QUICK_MERGE)
        return None if rows is None else self._front_of(rows, whole=True)

    @cached_property
    def _columns(self) -> list[str]:
        return list(dict.fromkeys([self.cost, *self.limits]))

    @cached_property
    def _configurations(self) -> list[tuple[Integers, Floats]]:
        return []  # `solve` fills it

    def _list_configurations(self, solver: Solver) -> None:
        counted = [self.resources.index(name) for name in self._columns]
        for at in range(len(self._configurations), len(self.stages)):
            solver.progress("Listing the ways to equip each stage", at, len(self.stages))
            self._configurations.append(configurations(self.stages[at], counted))
        solver.progress(*solver.task)

    @cached_property
    def _tables(self) -> list[Floats]:
        return [table for _, table in self._configurations]

    @cached_property
    def _limits(self) -> Floats:
        # A target such as 0.99999 is itself rounded, by up to half of the spacing of floats.
        loss = math.inf if self.target is None else -math.log(self.target) + math.ulp(0.5)
        return np.array([*(self.limits.get(name, math.inf) for name in self._columns), loss])

    def _with(self, column: int, limit: float) -> Floats:
        limits = self._limits.copy()
        limits[column] = limit
        return limits

    def _checked(self, best: Choice) -> Allocation:
        """Work the design out again from its components, without the tables or the solver."""
        counts = tuple(c[row] for (c, _), row in zip(self._configurations, best.rows, strict=True))
        equipped = list(zip(self.stages, counts, strict=True))
        losses = np.array([stage_loss(stage, held[None])[0] for stage, held in equipped])
        totals = tidied(np.sum([held @ stage.resources for stage, held in equipped], axis=0))
        used = [*(totals[self.resources.index(name)] for name in self._columns), losses.sum()]
        if (used > self._limits * (1 + 10 * ROUNDING)).any():
            raise RuntimeError("The solver's design breaks a limit when it is worked out again.")
        bound = math.exp(-best.bound) if self.target is None else best.bound
        return Allocation(counts, losses, totals, best.proven_optimal, bound, best)

    def _front_of(self, rows: Integers, whole: bool) -> Front:
        picked = list(zip(self.stages, self._configurations, rows.T, strict=True))
        return Front(
            tuple(counts[row] for _, (counts, _), row in picked),
            np.sum([table[row, _LOSS] for _, (_, table), row in picked], axis=0),
            tidied(np.sum([c[row] @ stage.resources for stage, (c, _), row in picked], axis=0)),
            whole,
        )

    def _why_none(self, solver: Solver) -> str:
        """The limit that binds, and the least of each resource that any design needs."""
        least = tidied(np.sum([s.required * s.resources.min(axis=0) for s in self.stages], axis=0))
        needs = dict(zip(self.resources, least, strict=True))
        minimum = "Any design needs at least " + _listed(needs) + "."
        if over := [name for name, limit in self.limits.items() if needs[name] > limit]:
            binding = _listed({name: self.limits[name] for name in over})
            return f"no design is within the limit on {binding}. {minimum} Raise the limit."
        best = solver.choose(self._tables, _LOSS, self._with(_LOSS, math.inf))
        if best is None:
            cure = self._cures(self._with(_LOSS, math.inf), solver)
            return f"no design is within {_listed(self.limits)} at once. {minimum} {cure}"
        highest = math.exp(-best.totals[_LOSS])
        reachable = sum(table[:, _LOSS].min() for table in self._tables) <= self._limits[_LOSS]
        cure = self._cures(self._limits, solver) if reachable else "Raise max_per_stage."
        return (
            f"no design reaches the target of {self.target}: the highest {self.measure} "
            f"{'' if best.proven_optimal else 'found '}within the limits is "
            f"{probability_text(highest)}. {minimum} {cure}"
        )

    def _cures(self, limits: Floats, solver: Solver) -> str:
        """For each limit, how far it must rise if the others stay."""
        cures = []
        for name in self.limits:
            column, lifted = self._columns.index(name), limits.copy()
            lifted[column] = math.inf
            if choice := solver.choose(self._tables, column, lifted):
                cures.append(f"{name} to {significant(choice.totals[column], 12)}")
        return f"Raise the limit on {', or on '.join(cures)}." if cures else "Raise several limits."


def probability_text(probability: float) -> str:
    """Six digits, or as many more as show three after the nines."""
    digits = max(6, 2 - math.floor(math.log10(max(1 - probability, 1e-13))))
    return significant(probability, digits)


def _listed(amounts: Mapping[str, float]) -> str:
    return " and ".join(f"{name} {significant(amount, 12)}" for name, amount in amounts.items())
