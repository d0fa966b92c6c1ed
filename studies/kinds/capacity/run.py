"""Plan the purchases, and confirm the plan's designs by simulation."""

from dataclasses import replace
from typing import NamedTuple

from evaluators.errors import InfeasibleError, warn
from optimizer.capacity_planning.planning import SMALL_SPACE, Plan, best_plan
from studies.context import Context
from studies.kinds.capacity.settings import Question

RESUMABLE = True
_FINE, _ROUGH = 0.003, 0.005  # the precision of simulation
_LARGE_PLAN = 60  # stations times yearly designs


class Findings(NamedTuple):
    plan: Plan
    seed: int


def run(question: Question, context: Context) -> Findings:
    problem, search = question
    method = search.evaluator
    if method == "markov" and problem.space.size > SMALL_SPACE:
        method = "fast"
        warn(f"markov is too slow for more than {SMALL_SPACE:,} designs, so fast is used instead.")
    large = len(problem.space.line.stations) * len(problem.decisions) > _LARGE_PLAN
    precision = search.precision or (_ROUGH if large else _FINE)
    simulator = replace(context.simulator(search.seed, precision), lot=None)
    try:
        plan = best_plan(
            problem, method, simulator if search.confirm else None, context.progress, context.memory
        )
    except InfeasibleError as error:
        raise error.at(context.study) from None
    if not plan.candidates.figures["converged"][plan.rows].all():
        warn(f"the {method} method did not converge on a design of the plan. Go by simulation.")
    return Findings(plan, search.seed)
