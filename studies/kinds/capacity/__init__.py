"""The `capacity` study: what to buy in which year."""

from dataclasses import replace

from evaluators.errors import InfeasibleError, warn
from optimizer.capacity_planning.planning import SMALL_SPACE, Planner
from studies.context import Context
from studies.kinds.capacity.present import capacity_result
from studies.kinds.capacity.settings import Settings, load_problem
from studies.result import Result

__all__ = ["Settings", "check", "run"]

_FINE, _ROUGH = 0.003, 0.005  # the precision of simulation
_LARGE_PLAN = 60  # stations times yearly designs


def check(settings: Settings, context: Context) -> None:
    load_problem(settings, context)


def run(settings: Settings, context: Context) -> Result:
    problem, search = load_problem(settings, context), settings.search
    method = search.evaluator
    if method == "markov" and problem.space.size > SMALL_SPACE:
        method = "fast"
        warn(f"markov is too slow for more than {SMALL_SPACE:,} designs, so fast is used instead.")
    large = len(problem.space.line.stations) * len(problem.decisions) > _LARGE_PLAN
    planner = Planner(
        method=method,
        simulate=search.confirm > 0,
        precision=search.precision or (_ROUGH if large else _FINE),
        seed=search.seed,
        executor=context.executor,
        progress=context.progress,
    )
    try:
        plan = planner.plan(problem)
    except InfeasibleError as error:
        raise InfeasibleError(f"{context.study}: {error}") from None
    if not plan.candidates.figures["converged"][plan.rows].all():
        warn(f"the {method} method did not converge on a design of the plan. Go by simulation.")
    return replace(capacity_result(plan), seed=search.seed)
