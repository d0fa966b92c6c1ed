"""The one place where a Pyomo model meets the HiGHS solver."""

import math
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

_NO_SOLUTION_EXISTS = (
    TerminationCondition.provenInfeasible,
    TerminationCondition.infeasibleOrUnbounded,
)
_LIMIT_REACHED = (TerminationCondition.maxTimeLimit, TerminationCondition.iterationLimit)


@dataclass(frozen=True)
class Outcome:
    """What the solver found, and what it proved."""

    objective: float | None  # of the best solution, which the variables now hold; None if none
    bound: float | None  # no solution is better than this; None if the solver got no bound
    proven_optimal: bool
    infeasible: bool  # proven to have no solution, as opposed to none found in time

    @property
    def gap(self) -> float:
        """The distance from the objective to the bound, as a share of the larger of the two."""
        if self.objective is None or self.bound is None:
            return math.inf
        size = max(abs(self.objective), abs(self.bound))
        return abs(self.objective - self.bound) / size if size and not self.proven_optimal else 0.0


def solve_model(
    model: Any,
    *,
    time_limit: float | None = None,
    node_limit: int | None = None,
    absolute_gap: float = 1e-6,
    warm_start: bool = False,
    options: Mapping[str, float | int | bool | str] | None = None,
) -> Outcome:
    """Solve a bounded linear or integer model in silence, and load its best solution.

    A limit ends the search without an error. A `node_limit` stops at the same point in every run,
    and a `time_limit` in seconds does not. Optimal means within `absolute_gap` of the bound.
    `warm_start` offers the present values of the integer variables as a first solution, and
    `options` are HiGHS's own. Integer variables come back within 1e-6 of whole, so round them.
    """
    own: dict[str, object] = {"output_flag": False, "parallel": "off", "random_seed": 0}
    if node_limit is not None:
        own["mip_max_nodes"] = node_limit
    with _keeping_interrupts():
        results = Highs().solve(
            model,
            time_limit=None if time_limit is None else max(time_limit, 0.0),
            rel_gap=0.0,
            abs_gap=absolute_gap,
            warmstart_discrete_vars=warm_start,
            solver_options=own | dict(options or {}),
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
    ending = results.termination_condition
    if ending in _NO_SOLUTION_EXISTS:
        return Outcome(None, None, proven_optimal=False, infeasible=True)
    optimal = ending == TerminationCondition.convergenceCriteriaSatisfied
    if not optimal and ending not in _LIMIT_REACHED:
        raise RuntimeError(f"HiGHS ended without an answer: {ending.name}.")
    if results.incumbent_objective is not None:
        results.solution_loader.load_vars()
    bound = results.objective_bound
    bound = bound if bound is not None and math.isfinite(bound) else None
    return Outcome(results.incumbent_objective, bound, proven_optimal=optimal, infeasible=False)


@contextmanager
def _keeping_interrupts() -> Iterator[None]:
    """HiGHS stops at Ctrl-C, but swallows the exception and reports an error. Raise it again."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    interrupts: list[KeyboardInterrupt] = []

    def remember(number: int, frame: Any) -> None:
        try:
            handler(number, frame)
        except KeyboardInterrupt as interrupt:
            interrupts.append(interrupt)
            raise

    signal.signal(signal.SIGINT, remember)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if interrupts:
        raise interrupts[0]
