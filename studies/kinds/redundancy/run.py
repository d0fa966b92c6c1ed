"""Choose the components, and trace the front."""

from typing import NamedTuple

from evaluators.errors import InfeasibleError, InputError, warn
from optimizer.redundancy_allocation.allocation import Allocation, Front, RedundancyProblem
from optimizer.redundancy_allocation.solver import Solver
from studies.context import Context
from studies.kinds.redundancy.settings import Question, Settings

RESUMABLE = True


class Findings(NamedTuple):
    problem: RedundancyProblem
    best: Allocation
    front: Front | None
    interrupted: bool


def run(question: Question, context: Context) -> Findings:
    settings, problem = question
    solver, front = Solver(settings.time_limit, context.progress, context.memory), None
    try:
        best = problem.solve(solver)
    except (InputError, InfeasibleError) as error:
        if solver.interrupted:
            raise KeyboardInterrupt from None
        raise type(error)(f"{context.study}: {error}") from None
    try:
        if not solver.interrupted:
            front = problem.front(best, solver) if settings.front else problem.quick_front()
    except KeyboardInterrupt:
        solver.interrupted = True
    if front and not front.whole and not solver.interrupted:
        warn("time ran out, so designs may be missing from the front. Raise time_limit.")
    if not best.proven_optimal and not solver.interrupted:
        warn("time ran out before the design was proven to be the best. Raise time_limit.")
    _warn_of_default_size(settings, problem, best)
    return Findings(problem, best, front, solver.interrupted)


def _warn_of_default_size(settings: Settings, problem: RedundancyProblem, best: Allocation) -> None:
    for stage, counts in zip(problem.stages, best.counts, strict=True):
        if counts.sum() == stage.most and settings.rules_of(stage.name).max_per_stage is None:
            warn(
                f"stage {stage.name} holds {stage.most} components, the most that is tried unless "
                "the study sets max_per_stage. Set it higher, and there may be a better design."
            )
            return
