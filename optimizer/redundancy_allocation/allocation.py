"""The best allocation of components to stages in series, and why there is none."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evaluators.errors import InfeasibleError
from evaluators.model.designs import Floats, Integers
from evaluators.reliability.redundant_stage import Stage, stage_loss
from optimizer.progress import Progress, silent
from optimizer.redundancy_allocation.configurations import configurations, tidied
from optimizer.redundancy_allocation.front import merged_front, stepped_front
from optimizer.redundancy_allocation.knapsack import ROUNDING, Choice, choose

_LOSS = -1
_QUICK_MERGE, _FULL_MERGE = 6e6, 1e8  # rows compared: about a second, and 20 seconds


@dataclass(frozen=True, eq=False)
class Allocation:
    counts: tuple[Integers, ...]  # for each stage, of each option
    stage_losses: Floats
    totals: Floats  # of each resource
    proven_optimal: bool
    bound: float  # the highest reliability, or with a target the least cost, that may be possible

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

    def solve(self, time_limit: float = math.inf) -> Allocation:
        """Of equally reliable designs the cheapest; of equally cheap ones the most reliable."""
        deadline = time.monotonic() + time_limit
        first, second = (_LOSS, 0) if self.target is None else (0, _LOSS)
        best = choose(self._tables, first, self._limits, deadline)
        if best is None:
            raise InfeasibleError(self._why_none(deadline))
        rows = best.rows
        if best.proven_optimal:
            tied = choose(self._tables, second, self._with(first, best.totals[first]), deadline)
            if tied is not None and tied.totals[second] < best.totals[second]:
                rows = tied.rows
        return self._checked(rows, best)

    def front(self, time_limit: float = math.inf, progress: Progress = silent) -> Front:
        """Cost against reliability, for a problem that has a solution."""
        deadline = time.monotonic() + time_limit
        rows = merged_front(self._tables, self._limits, min(_FULL_MERGE, 4e6 * time_limit))
        if rows is not None:
            return self._front_of(rows, whole=True)
        return self._front_of(*stepped_front(self._tables, self._limits, deadline, progress))

    def quick_front(self) -> Front | None:
        """The front, if it comes at little cost."""
        rows = merged_front(self._tables, self._limits, _QUICK_MERGE)
        return None if rows is None else self._front_of(rows, whole=True)

    @cached_property
    def _columns(self) -> list[str]:
        return list(dict.fromkeys([self.cost, *self.limits]))

    @cached_property
    def _configurations(self) -> list[tuple[Integers, Floats]]:
        counted = [self.resources.index(name) for name in self._columns]
        return [configurations(stage, counted) for stage in self.stages]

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

    def _checked(self, rows: Integers, best: Choice) -> Allocation:
        """Work the design out again from its components, without the tables or the solver."""
        counts = tuple(c[row] for (c, _), row in zip(self._configurations, rows, strict=True))
        equipped = list(zip(self.stages, counts, strict=True))
        losses = np.array([stage_loss(stage, held[None])[0] for stage, held in equipped])
        totals = tidied(np.sum([held @ stage.resources for stage, held in equipped], axis=0))
        used = [*(totals[self.resources.index(name)] for name in self._columns), losses.sum()]
        if (used > self._limits * (1 + 10 * ROUNDING)).any():
            raise RuntimeError("The solver's design breaks a limit when it is worked out again.")
        bound = math.exp(-best.bound) if self.target is None else best.bound
        return Allocation(counts, losses, totals, best.proven_optimal, bound)

    def _front_of(self, rows: Integers, whole: bool) -> Front:
        picked = list(zip(self.stages, self._configurations, rows.T, strict=True))
        return Front(
            tuple(counts[row] for _, (counts, _), row in picked),
            np.sum([table[row, _LOSS] for _, (_, table), row in picked], axis=0),
            tidied(np.sum([c[row] @ stage.resources for stage, (c, _), row in picked], axis=0)),
            whole,
        )

    def _why_none(self, deadline: float) -> str:
        """The limit that binds, and the least of each resource that any design needs."""
        least = tidied(np.sum([s.required * s.resources.min(axis=0) for s in self.stages], axis=0))
        needs = dict(zip(self.resources, least, strict=True))
        minimum = "Any design needs at least " + _listed(needs) + "."
        if over := [name for name, limit in self.limits.items() if needs[name] > limit]:
            binding = _listed({name: self.limits[name] for name in over})
            return f"no design is within the limit on {binding}. {minimum} Raise the limit."
        best = choose(self._tables, _LOSS, self._with(_LOSS, math.inf), deadline)
        if best is None:
            cure = self._cures(self._with(_LOSS, math.inf), deadline)
            return f"no design is within {_listed(self.limits)} at once. {minimum} {cure}"
        highest = math.exp(-best.totals[_LOSS])
        reachable = sum(table[:, _LOSS].min() for table in self._tables) <= self._limits[_LOSS]
        cure = self._cures(self._limits, deadline) if reachable else "Raise max_per_stage."
        return (
            f"no design reaches the target of {self.target}: the highest {self.measure} "
            f"{'' if best.proven_optimal else 'found '}within the limits is "
            f"{probability_text(highest)}. {minimum} {cure}"
        )

    def _cures(self, limits: Floats, deadline: float) -> str:
        """For each limit, how far it must rise if the others stay."""
        cures = []
        for name in self.limits:
            column, lifted = self._columns.index(name), limits.copy()
            lifted[column] = math.inf
            if choice := choose(self._tables, column, lifted, deadline):
                cures.append(f"{name} to {choice.totals[column]:,.12g}")
        return f"Raise the limit on {', or on '.join(cures)}." if cures else "Raise several limits."


def probability_text(probability: float) -> str:
    """Six digits, or as many more as show three after the nines."""
    digits = max(6, 2 - math.floor(math.log10(max(1 - probability, 1e-13))))
    return f"{probability:.{digits}g}"


def _listed(amounts: Mapping[str, float]) -> str:
    return " and ".join(f"{name} {amount:,.12g}" for name, amount in amounts.items())
