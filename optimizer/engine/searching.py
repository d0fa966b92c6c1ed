"""Run a search to its end, and give the front that it found."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from evaluators.errors import InputError, nearest
from optimizer.engine.fronts import non_dominated
from optimizer.engine.goals import Goals
from optimizer.engine.methods import SEARCHES
from optimizer.engine.methods.optuna_samplers import SAMPLERS
from optimizer.engine.problem import Problem
from optimizer.engine.space import Points
from optimizer.engine.state import Columns, State, rows_of
from optimizer.engine.stopping import Stopping
from optimizer.progress import Progress, silent

SEARCH_METHODS = ("auto", *SEARCHES)

_OPTUNA_BUDGET, _TPE_BUDGET = 5000, 500  # evaluations; Optuna itself takes seconds for these
_STARTS_SHARE = 0.05  # of the evaluations
_MOST_START_NUMBERS = 1_000_000
_LARGEST_SCAN = 10**13  # beyond this the numbering of designs would overflow


@dataclass(frozen=True, eq=False, kw_only=True)
class Front:
    """The designs that no other beats. `table` has a row for each: its figures and variables.

    `exact` is true if every design was accounted for; otherwise the front is the best found.
    `stopped_by` is "complete", "evaluations", "time", "no_progress" or "interrupt".
    """

    table: pd.DataFrame
    exact: bool
    method: str
    evaluations: int
    stopped_by: str
    # The rows of the table as the search holds them, and after them its stepping stones.
    points: Points = field(repr=False)
    figures: Columns = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How to search. `budget` is the evaluations that are affordable where `stop` sets none."""

    method: str = "auto"
    sampler: str = "nsga2"
    stop: Stopping = field(default_factory=Stopping)
    budget: int
    seed: int = 0

    def __post_init__(self) -> None:
        for name, known in (("method", SEARCH_METHODS), ("sampler", SAMPLERS)):
            if (given := getattr(self, name)) not in known:
                raise InputError(f"'{given}' is not a {name}. {nearest(str(given), known)}")

    def settled(self, size: int) -> "Plan":
        """The plan for a space of this size, with its method chosen and its stop complete."""
        stop, method = self.stop, self.method
        budget = self.budget if stop.max_evaluations == math.inf else int(stop.max_evaluations)
        if size == 1 or (method == "auto" and size <= budget):
            method, stop = "scan", replace(stop, patience=math.inf)
        if method == "scan":
            if size > _LARGEST_SCAN:
                raise InputError("there are too many designs to scan. Use the method 'auto'.")
            return replace(self, method=method, stop=stop)
        if method == "optuna" and stop.max_evaluations == math.inf:
            budget = min(budget, _TPE_BUDGET if self.sampler == "tpe" else _OPTUNA_BUDGET)
        if stop.time_limit == math.inf:
            stop = replace(stop, max_evaluations=budget)
        if stop.patience == math.inf:
            patience = max(budget // 8, min(budget, 10_000), 500)
            stop = replace(stop, patience=min(patience, 10 * size))
        method = "local" if method == "auto" else method
        return replace(self, method=method, stop=stop, budget=budget)


def find_front(
    problem: Problem,
    plan: Plan,
    *,
    starts: Points | None = None,
    resumed: tuple[State, float] | None = None,
    progress: Progress = silent,
    keep: Callable[[State, float], None] = lambda state, seconds: None,
) -> Front:
    """Search until the plan's stop, or Ctrl-C. The front is empty if no design met the limits.

    `keep` is given each state, and the seconds so far. As `resumed`, they go on from there.
    """
    plan, size = plan.settled(problem.space.size), problem.space.size
    search = SEARCHES[plan.method](problem, plan.sampler, plan.budget)
    state, before = resumed or (_first_state(problem, plan, starts), 0.0)
    state = search.problem.refreshed(state)
    began, seconds = time.monotonic() - before, before
    try:
        while not (reason := _reason_to_stop(plan, state, seconds, size)):
            room = plan.stop.room(state, seconds)
            random = np.random.default_rng([plan.seed, state.steps])
            state = replace(search(state, room, random), steps=state.steps + 1)
            seconds = time.monotonic() - began
            progress(
                "Searching", max(plan.stop.share_used(state, seconds), state.scanned / size), 1
            )
            keep(state, seconds)
    except KeyboardInterrupt:
        reason = "interrupt"
    keep(state, seconds)
    rows, count = _best_first(state, problem.goals)
    points, figures = state.points[rows], rows_of(state.figures, rows)
    return Front(
        table=problem.table(points[:count], rows_of(figures, np.arange(count))),
        exact=reason == "complete",
        method=plan.method,
        evaluations=state.evaluations,
        stopped_by=reason,
        points=points,
        figures=figures,
    )


def _reason_to_stop(plan: Plan, state: State, seconds: float, size: int) -> str | None:
    return "complete" if state.scanned >= size else plan.stop.reason(state, seconds)


def _first_state(problem: Problem, plan: Plan, starts: Points | None) -> State:
    space = problem.space
    none = space.lowest[None][:0]
    if plan.method == "scan":
        return State(none, none)
    if starts is None:
        count = min(int(plan.budget * _STARTS_SHARE), _MOST_START_NUMBERS // len(space.names))
        random = np.random.default_rng(plan.seed)
        starts = np.vstack([space.landmarks(), space.starts(count, random)])
    return State(none, starts)


def _best_first(state: State, goals: Goals) -> tuple[np.ndarray, int]:
    """The rows by the first objective, those of the front before the rest, and their number."""
    if not state.feasible:
        return np.empty(0, int), 0
    costs = goals.costs(state.figures)
    on_front = non_dominated(costs)
    return np.lexsort((*costs.T[::-1], ~on_front)), int(on_front.sum())
