"""The multiple-choice knapsack: one row of each table, for the least sum of one column.

Prices on the limits, from the linear relaxation, bound what taking each row must cost. HiGHS gets
only the few rows that could still be in the optimum, which is what makes a large problem quick.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy.optimize import linprog
from scipy.sparse import csr_array

from evaluators.jit.waiting import interruptibly
from evaluators.model.designs import Floats, Integers
from optimizer.backends.highs import Interrupted, solve_model

ROUNDING = 1e-12  # the share by which a sum may pass its limit
_OBJECTIVE_DIGITS = 6  # the objective is scaled to about 1e6, against tolerances of 1e-6
_LIMIT_SIZE = 1e3
_TIGHT = {"mip_feasibility_tolerance": 1e-9}
_FIRST_ROWS_A_TABLE = 2


@dataclass(frozen=True, eq=False)
class Choice:
    rows: Integers  # one of each table
    totals: Floats  # of every column
    bound: float  # no choice has a lower sum of the objective's column
    proven_optimal: bool


def choices(
    tables: Sequence[Floats],
    column: int,
    limits: Floats,
    deadline: float = math.inf,
    start: Choice | None = None,
) -> Iterator[Choice]:
    """Ever better choices whose sums are within `limits`; none if it is proven that none is.

    No entry is negative. The last choice is proven to be the best, unless Ctrl-C or the `deadline`,
    on `time.monotonic`, comes first. The search passes the deadline only for its first choice.
    """
    problem = _Knapsack(tables, column, limits)
    if not problem.has_room:
        return
    relaxed, excess = problem.relaxation()
    ranked = np.sort(excess[problem.fits])
    best, value, size = None, math.inf, _FIRST_ROWS_A_TABLE * len(tables)
    reach = ranked[min(size, len(ranked) - 1)]
    if start:
        best, value = start.rows + problem.starts, start.totals[column]
        reach = max(reach, excess[best].max())
    while True:
        possible = problem.fits & (problem.cost <= value * (1 + ROUNDING))
        core = possible & (excess <= reach)
        ceiling = min(value, problem.by_table(np.maximum, problem.cost * core).sum())
        rows, bound, proven = problem.solve(core, ceiling, deadline, best)
        if rows is not None and problem.cost[rows].sum() <= value:
            best, value = rows, problem.cost[rows].sum()
        beyond = relaxed + excess[possible & ~core].min(initial=math.inf)
        if best is not None:
            # Far below the ceiling, the objective was too small to be resolved finely.
            resolved = value >= ceiling / 100 or value == 0
            settled = bool(proven and resolved and beyond > value * (1 + ROUNDING))
            bound = (
                value
                if settled
                else min(max(relaxed, min(bound if resolved else 0, beyond)), value)
            )
            yield Choice(best - problem.starts, problem.use[best].sum(axis=0), bound, settled)
        if problem.interrupted:
            raise KeyboardInterrupt
        if best is None:
            if beyond == math.inf:
                return
            size *= 4
            reach = ranked[min(size, len(ranked) - 1)]
            continue
        if settled or not proven:
            return
        reach = max(value - relaxed, excess[best].max()) + 1e-9 * value


class _Knapsack:
    """The tables as one, with each limit turned into the room above the least possible use."""

    def __init__(self, tables: Sequence[Floats], column: int, limits: Floats) -> None:
        sizes = [len(table) for table in tables]
        self.use, self.limits = np.vstack(tables), limits * (1 + ROUNDING)
        self.table = np.repeat(np.arange(len(tables)), sizes)
        self.starts = np.cumsum([0, *sizes[:-1]])
        self.cost, self.interrupted = self.use[:, column], False
        least = self.by_table(np.minimum, self.use)
        extra, room = self.use - least[self.table], self.limits - least.sum(axis=0)
        self.fits = (extra <= room).all(axis=1)
        self.has_room = bool(self.by_table(np.logical_or, self.fits).all())
        binding = np.isfinite(room) & (room > 0)
        self.share = extra[:, binding] / room[binding] * self.fits[:, None]

    def by_table(self, combine: np.ufunc, values: np.ndarray) -> np.ndarray:
        return combine.reduceat(values, self.starts)

    def relaxation(self) -> tuple[float, Floats]:
        """A bound on every choice, and what each row adds to it. Any prices give a true bound."""
        prices = interruptibly(self._prices)
        priced = np.where(self.fits, self.cost + self.share @ prices, np.inf)
        cheapest = self.by_table(np.minimum, priced)
        return cheapest.sum() - prices.sum(), priced - cheapest[self.table]

    def _prices(self) -> Floats:
        rows = np.flatnonzero(self.fits)
        one_each = csr_array((np.ones(len(rows)), (self.table[rows], np.arange(len(rows)))))
        prices, unit = np.zeros(self.share.shape[1]), self.cost[rows].max()
        while len(prices) and unit > 0:
            relaxed = linprog(
                np.minimum(self.cost[rows], 1e6 * unit) / unit,
                self.share[rows].T,
                np.ones(len(prices)),
                one_each,
                np.ones(len(self.starts)),
            )
            if not relaxed.success:
                break
            prices = np.maximum(-relaxed.ineqlin.marginals, 0) * unit
            if relaxed.fun > 1e-2:
                break
            unit *= relaxed.fun
        return prices

    def solve(
        self, core: np.ndarray, ceiling: float, deadline: float, start: Integers | None
    ) -> tuple[Integers | None, float, bool]:
        """The best rows of the `core`, a bound on them, and whether the solver came to an end."""
        scale = 10.0 ** (_OBJECTIVE_DIGITS - math.floor(math.log10(max(ceiling, 1e-290))))
        model = self._model(np.flatnonzero(core), scale)
        while True:
            for row, take in model.take.items():
                take.value = None if start is None else int(row in start)
            left = deadline - time.monotonic() if deadline < math.inf else None
            try:
                outcome = solve_model(
                    model, time_limit=left, warm_start=start is not None, options=_TIGHT
                )
                if outcome.objective is None and start is None and not outcome.infeasible:
                    outcome = solve_model(model, options=_TIGHT | {"mip_max_improving_sols": 1})
            except Interrupted as stop:
                outcome, self.interrupted = stop.outcome, True
            bound = math.inf if outcome.infeasible else (outcome.bound or 0.0) / scale
            if outcome.objective is None:
                return None, bound if start is None else 0.0, outcome.infeasible and start is None
            rows = np.array([row for row, take in model.take.items() if take.value > 0.5])
            if (self.use[rows].sum(axis=0) <= self.limits).all():
                return rows, bound, outcome.proven_optimal
            if self.interrupted:
                return None, bound, False
            # It passed a limit by less than the solver's tolerance.
            model.refused.add(sum(model.take[row] for row in rows.tolist()) <= len(rows) - 1)

    def _model(self, rows: Integers, scale: float) -> Any:
        model = pyo.ConcreteModel()
        model.take = pyo.Var(rows.tolist(), domain=pyo.Binary)
        take = np.array(list(model.take.values()), object)

        def total(weights: Floats) -> Any:
            return pyo.quicksum(w * t for w, t in zip(weights.tolist(), take, strict=True))

        model.one_each, model.within, model.refused = (pyo.ConstraintList() for _ in range(3))
        for of_table in np.split(take, np.flatnonzero(np.diff(self.table[rows])) + 1):
            model.one_each.add(pyo.quicksum(of_table) == 1)
        for share in self.share[rows].T:
            if share.any():
                model.within.add(total(share * _LIMIT_SIZE) <= _LIMIT_SIZE)
        model.cost = pyo.Objective(expr=total(self.cost[rows] * scale))
        return model
