"""Why no design meets the limits: the limit that binds, and how far it would have to give."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from evaluators.errors import InfeasibleError
from evaluators.numerals import significant
from optimizer.engine.goals import Goals, Limit
from optimizer.engine.problem import Problem
from optimizer.engine.searching import Front, Plan, find_front
from optimizer.engine.stopping import Stopping

_MOST_EVALUATIONS = 50_000


def infeasible(problem: Problem, plan: Plan, front: Front) -> InfeasibleError:
    """The error for an empty front. Short searches show what each limit could reach."""
    limits = problem.goals.limits
    if not limits:
        return InfeasibleError("the objective is NaN for every design that was tried.")
    budget = min(plan.budget, plan.stop.max_evaluations, _MOST_EVALUATIONS * len(limits))
    short = Plan(budget=int(budget // len(limits)) + 20, seed=plan.seed, stop=Stopping())
    opening = (
        "no design meets the limits."
        if front.exact
        else "no design that meets the limits was found."
    )
    causes = binding_limits(limits, partial(_reach, problem, short), "design")
    if causes is None:
        return InfeasibleError(
            "the search stopped before it met the limits, though some design meets every one. "
            "Allow it more evaluations or time."
        )
    return InfeasibleError(f"{opening} {causes} Relax a limit, or widen the ranges.")


def binding_limits(
    limits: tuple[Limit, ...], reach: Callable[[Limit, tuple[Limit, ...]], float | None], noun: str
) -> str | None:
    """Sentences on the limits that cannot be met alone, or else together; None if all can be.

    `reach` gives the best value of a limit's figure among the designs that meet the other limits.
    """
    alone = {limit: reach(limit, ()) for limit in limits}
    causes = [_cause(k, best, f"any {noun}") for k, best in alone.items() if _misses(k, best)]
    for limit in () if causes else limits:
        best = reach(limit, tuple(other for other in limits if other is not limit))
        if best is not None and not _misses(limit, best):
            return None
        if best is not None:
            causes.append(_cause(limit, best, f"a {noun} within the other limits"))
    conflict = f"{', '.join(map(str, limits))} conflict, and dropping just one does not help."
    return " ".join(causes) or conflict


def _reach(problem: Problem, plan: Plan, limit: Limit, others: tuple[Limit, ...]) -> float | None:
    """The best value found of the limit's figure among the designs that meet the others."""
    figure = (limit.figure,)
    goals = Goals(figure, (), others) if limit.is_minimum else Goals((), figure, others)
    front = find_front(replace(problem, goals=goals, stepping_stones=None), plan)
    if front.stopped_by == "interrupt":
        raise KeyboardInterrupt
    return float(front.table[limit.figure].iloc[0]) if len(front.table) else None


def _misses(limit: Limit, best: float | None) -> bool:
    return best is None or bool(limit.excess(best))


def _cause(limit: Limit, best: float | None, among: str) -> str:
    if best is None:
        return f"{limit} binds: no design that was found has such a figure."
    value = f"{best:,.0f}" if abs(best) >= 10_000 else significant(best, 5)
    end = "most" if limit.is_minimum else "least"
    return f"{limit} binds: the {end} found for {among} is {value}."
