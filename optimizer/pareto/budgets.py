"""The search for a line's front: how much work it is given, and where it starts."""

import math
from dataclasses import replace

import numpy as np

from evaluators.errors import InputError, warn
from evaluators.evaluation import nominal_seconds
from optimizer.engine.fronts import spread
from optimizer.engine.goals import Goals
from optimizer.engine.problem import Problem
from optimizer.engine.searching import Plan, find_front
from optimizer.engine.space import Points
from optimizer.engine.stopping import Stopping
from optimizer.pareto.objective import LineObjective
from optimizer.pareto.pricing.search import PricedSearch
from optimizer.pareto.space import LineSpace
from optimizer.progress import Progress

# All of these are nominal seconds of one core, so that no result depends on the clock.
_SHORT_BATCH, _LONG_BATCH = 0.25, 2.0
_COSTLY_BUDGET = 60.0
_GUIDE_BUDGET = 3.0
_LONG_SCAN, _LONGEST_SCAN = 600.0, 12 * 3600.0

_ALWAYS_SCANNED = 1_000_000  # designs of a plain chain, with the fast evaluator
_MOST_STRETCH = 3.0  # of the budget, where loops or products make a design dear
_MOST_GUIDES = 2000


def line_problem(space: LineSpace, objective: LineObjective, goals: Goals) -> Problem:
    each = objective.seconds_each(space.line)
    batch = int(_LONG_BATCH / each) + 2
    if objective.evaluator == "fast":  # short, but with room for the neighbours of one design
        batch = min(batch, max(int(_SHORT_BATCH / each), len(space.names) + 1))
    problem = Problem(space, objective, goals, batch, objective.bounds, _stepping_stones(goals))
    if objective.evaluator != "fast":
        return problem
    return replace(problem, informed=lambda local: PricedSearch(local, space, objective.economics))


def _stepping_stones(goals: Goals) -> Goals | None:
    """A front of one or a few designs is a trap, and the trade of money for output leads out."""
    maximize = tuple({"throughput_per_hour"} - set(goals.objectives))
    money = {"investment", "added_investment"} & set(goals.objectives)
    wider = replace(
        goals,
        maximize=goals.maximize + maximize,
        minimize=goals.minimize + (() if money else ("investment",)),
    )
    return wider if len(wider.objectives) <= 3 else None


def line_plan(
    space: LineSpace, objective: LineObjective, method: str, sampler: str, stop: Stopping, seed: int
) -> Plan:
    """Refuses a scan that would take days."""
    stations, fast = len(space.line.stations), objective.evaluator == "fast"
    each = objective.seconds_each(space.line)
    seconds = min(6.0 + 0.3 * stations, 70.0) if fast else _COSTLY_BUDGET
    dearer = each / nominal_seconds("fast", stations) if fast else 1.0  # than a plain chain
    seconds *= min(dearer, _MOST_STRETCH)
    timed = stop.time_limit < math.inf
    budget = int((stop.time_limit if timed else seconds) / each) + 50
    if method == "scan" and space.size > _LONGEST_SCAN / each:
        raise InputError(
            f"a scan of {how_many(space.size)} designs would take more than half a day. "
            'Narrow the ranges in [vary], or use method = "auto".'
        )
    unbounded = not timed and stop.max_evaluations == math.inf
    if method == "scan" and unbounded and space.size > _LONG_SCAN / each:
        warn(
            f"a scan of {how_many(space.size)} designs may take {space.size * each / 60:,.0f} "
            'minutes of one core. method = "auto" takes far less.'
        )
    if method == "auto" and fast and unbounded and space.size * dearer <= _ALWAYS_SCANNED:
        budget = max(budget, space.size)
    return Plan(method=method, sampler=sampler, stop=stop, budget=budget, seed=seed)


def guided_starts(
    space: LineSpace, objective: LineObjective, goals: Goals, plan: Plan, progress: Progress
) -> tuple[Points, bool]:
    """Starts for a costly evaluator, from the fast one's front, and whether Ctrl-C came."""
    fast = replace(objective, evaluator="fast")
    settled = plan.settled(space.size)
    budget = int(_GUIDE_BUDGET / fast.seconds_each(space.line)) + 50
    quick = Stopping(max_evaluations=budget, time_limit=plan.stop.time_limit / 4)
    guide = find_front(
        line_problem(space, fast, goals),
        Plan(stop=quick, budget=budget, seed=plan.seed),
        progress=lambda _, done, total: progress("Finding where to start", done, total),
    )
    count = min(settled.budget // 2 + 1, _MOST_GUIDES)
    if len(guide.table) > count:
        rows = spread(goals.costs(guide.table), count)
    else:
        rows = list(range(min(count, len(guide.points))))
    return np.vstack([guide.points[rows], space.landmarks()]), guide.stopped_by == "interrupt"


def how_many(count: int) -> str:
    """A count of designs in words, however large."""
    if count >= 10**15:
        return "more than 1,000 trillion"
    for power, word in ((12, "trillion"), (9, "billion"), (6, "million")):
        if count >= 10**power:
            return f"{count / 10**power:.3g} {word}" if count < 999 * 10**power else f"1,000 {word}"
    return f"{count:,}"
