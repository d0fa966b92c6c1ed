"""Search a space with an objective function of one's own."""

import math
from collections.abc import Mapping, Sequence

from evaluators.errors import InputError, warn
from evaluators.model.checks import check_range, count
from optimizer.engine.binding_limits import infeasible
from optimizer.engine.goals import Goals, Limit
from optimizer.engine.problem import Objective, Problem
from optimizer.engine.searching import Front, Plan, find_front
from optimizer.engine.space import Space
from optimizer.engine.stopping import Stopping

_BUDGET = 20_000
_BATCH = 10_000


def search(
    space: Space,
    objective: Objective,
    *,
    maximize: str | Sequence[str] = (),
    minimize: str | Sequence[str] = (),
    limits: Mapping[str, tuple[float | None, float | None]] | None = None,
    method: str = "auto",
    sampler: str = "nsga2",
    max_evaluations: float = math.inf,
    time_limit: float = math.inf,
    patience: float = math.inf,
    seed: int = 0,
    max_seconds: float = math.inf,
) -> Front:
    """The designs of `space` that no other beats in the figures to maximize and minimize.

    `objective` takes a batch of designs, and returns a DataFrame or a dict with a column for
    each figure. `limits` gives a figure its (lowest, highest), either of which may be None.
    `method` is "auto", "scan", "local" or "optuna". With neither `max_evaluations` nor
    `time_limit`, which is in seconds, a search takes at most 20,000 evaluations. `max_seconds` is
    another name for `time_limit`. Ctrl-C returns the front so far.
    """
    if not isinstance(space, Space):
        raise InputError(f"expected a Space or a LineSpace, not {type(space).__name__}.")
    goals = Goals(_names(maximize), _names(minimize), _limits(limits or {}))
    if not goals.objectives or len(set(goals.objectives)) < len(goals.objectives):
        raise InputError("name at least one figure in maximize or minimize, and each only once.")
    time_limit = time_limit if max_seconds == math.inf else max_seconds
    stop = Stopping(max_evaluations=max_evaluations, time_limit=time_limit, patience=patience)
    seed = count("seed", seed, 0, 2**63)
    plan = Plan(method=method, sampler=sampler, stop=stop, budget=_BUDGET, seed=seed)
    problem = Problem(space, objective, goals, _BATCH)
    front = find_front(problem, plan)
    if front.stopped_by == "interrupt":
        if front.table.empty:
            raise KeyboardInterrupt
        warn("the search was interrupted, so this is the front so far.")
    if front.table.empty:
        raise infeasible(problem, plan, front)
    return front


def _names(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _limits(limits: Mapping[str, tuple[float | None, float | None]]) -> tuple[Limit, ...]:
    found = []
    for figure, ends in limits.items():
        if not isinstance(ends, tuple | list) or len(ends) != 2:
            raise InputError(f"limits: give '{figure}' as (lowest, highest); either may be None.")
        for prefix, bound in zip(("min", "max"), ends, strict=True):
            if bound is not None and bound != (-math.inf if prefix == "min" else math.inf):
                check_range(f"the limit on {figure}", bound, -math.inf)
                found.append(Limit(f"{prefix}_{figure}", figure, bound, prefix == "min"))
    return tuple(found)
