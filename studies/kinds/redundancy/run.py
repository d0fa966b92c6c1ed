"""Choose the components, and trace the front."""

import time
from typing import NamedTuple

from evaluators.errors import InfeasibleError, InputError, warn
from optimizer.redundancy_allocation.allocation import Allocation, Front, RedundancyProblem
from studies.context import Context
from studies.kinds.redundancy.settings import Question, Settings


class Findings(NamedTuple):
    problem: RedundancyProblem
    best: Allocation
    front: Front | None


def run(question: Question, context: Context) -> Findings:
    settings, problem = question
    deadline = time.monotonic() + settings.time_limit
    context.progress("Choosing components", 0, None)
    try:
        best = problem.solve(settings.time_limit)
    except (InputError, InfeasibleError) as error:
        raise type(error)(f"{context.study}: {error}") from None
    if settings.front:
        front = problem.front(deadline - time.monotonic(), context.progress)
        if not front.whole:
            warn("time ran out, so designs may be missing from the front. Raise time_limit.")
    if not best.proven_optimal:
        warn("time ran out before the design was proven to be the best. Raise time_limit.")
    _warn_of_default_size(settings, problem, best)
    return Findings(problem, best, front if settings.front else problem.quick_front())


def _warn_of_default_size(settings: Settings, problem: RedundancyProblem, best: Allocation) -> None:
    for stage, counts in zip(problem.stages, best.counts, strict=True):
        if counts.sum() == stage.most and settings.rules_of(stage.name).max_per_stage is None:
            warn(
                f"stage {stage.name} holds {stage.most} components, the most that is tried unless "
                "the study sets max_per_stage. Set it higher, and there may be a better design."
            )
            return
