"""The work of a pareto study: search, confirm the picks, and weigh them."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from evaluators.errors import InfeasibleError
from evaluators.sensitivity import robustness
from evaluators.simulation.replications import Simulation
from optimizer.engine.binding_limits import infeasible
from optimizer.engine.searching import Front, find_front
from optimizer.engine.state import State, rows_of
from optimizer.engine.stopping import Stopping
from optimizer.pareto.budgets import guided_starts, line_problem
from optimizer.pareto.changes import worth
from optimizer.pareto.confirmed_picks import Confirmation
from optimizer.pareto.objective import LineObjective
from optimizer.pareto.picks import picks
from studies.checkpoint import Checkpoint
from studies.context import Context
from studies.kinds.pareto.findings import TODAY, Findings, grouped
from studies.kinds.pareto.settings import Question

RESUMABLE = True
_PRECISION = 0.005  # of each simulation; their differences are known far better
_AFTER_INTERRUPT = 8  # costly evaluations, so that there is a result to save


def run(question: Question, context: Context) -> Findings:
    findings = _searched(question, context)
    if findings.front.stopped_by != "interrupt":
        with suppress(KeyboardInterrupt):
            if question.settings.search.confirm:
                findings = _confirmed(findings, context)
            findings = _weighed(findings)
    return findings


def _searched(question: Question, context: Context) -> Findings:
    checkpoint = Checkpoint(question.settings, context)
    resumed = checkpoint.load()
    today = question.objective(question.space.today)
    objective, goals = question.objective.against(today), question.goals
    front = _front(question, objective, context, checkpoint, resumed)
    count = len(front.points if len(goals.objectives) == 1 else front.table)
    figures = rows_of(front.figures, np.arange(count))
    kept = resumed[0].evaluations if resumed else 0 if context.resume else None
    chosen = picks(figures, goals, objective.economics)
    return Findings(question, objective, front, kept, today, figures, chosen)


def _front(
    question: Question,
    objective: LineObjective,
    context: Context,
    checkpoint: Checkpoint,
    resumed: tuple[State, float] | None,
) -> Front:
    """A front that holds at least one design."""
    space, goals, plan = question.space, question.goals, question.plan
    problem, starts, interrupted = line_problem(space, objective, goals), None, False
    if objective.evaluator != "fast" and not resumed and plan.settled(space.size).method != "scan":
        starts, interrupted = guided_starts(space, objective, goals, plan, context.progress)
    if interrupted:
        plan = replace(plan, stop=Stopping(max_evaluations=_AFTER_INTERRUPT))
    front = find_front(
        problem,
        plan,
        starts=starts,
        resumed=resumed,
        progress=context.progress,
        keep=checkpoint.keep,
    )
    if interrupted:
        front = replace(front, stopped_by="interrupt")
    if len(front.table):
        return front
    if front.stopped_by == "interrupt":
        raise KeyboardInterrupt
    checkpoint.abandon()
    context.progress("Finding the limit that binds", 0, None)
    raise InfeasibleError(f"{context.study}, limits: {infeasible(problem, plan, front)}")


def _confirmed(findings: Findings, context: Context) -> Findings:
    """With the picks as simulation leaves them. Today's line is simulated with the first ones."""
    question, objective, designs = findings.question, findings.objective, findings.designs
    # A search by simulation favours designs that were lucky with its own seed.
    seed = objective.seed + (objective.evaluator == "simulation")
    simulator = context.simulator(seed, _PRECISION, objective.economics)
    done: dict[int, Simulation] = {}

    def simulate(rows: list[int]) -> list[Simulation]:
        every = rows if done else [*rows, TODAY]
        runs = simulator.confirm(
            [designs.line if row == TODAY else designs.line_at(row) for row in every],
            [findings.figures_of(row)["throughput_per_hour"] for row in every],
            [findings.name_of(row) for row in every],
        )
        done.update(zip(every, runs, strict=True))
        return runs[: len(rows)]

    priced = partial(objective.priced, designs)
    check = Confirmation(findings.figures, question.goals, objective.economics, simulate, priced)
    final = check.confirm(question.settings.search.confirm, findings.picks)
    return replace(findings, picks=final, simulations=done, overturned=check.overturned)


def _weighed(findings: Findings) -> Findings:
    """With how the picks hold up, and what each change of the recommended one buys."""
    today, objective = findings.question.space.today, findings.objective
    row, picked = findings.picks[findings.recommended], np.array(list(findings.picks.values()))
    cases = [
        robustness(today, ["today"], objective),
        robustness(findings.designs[picked], list(findings.picks), objective),
    ]
    return replace(
        findings,
        worth=worth(today, findings.design(row), grouped(findings.changes_of(row)), objective),
        robustness=pd.concat(cases, ignore_index=True),
    )
