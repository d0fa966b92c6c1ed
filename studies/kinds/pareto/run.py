"""The work of a pareto study: search, confirm the picks, and weigh them."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from evaluators.errors import InfeasibleError
from evaluators.model.designs import Designs
from evaluators.simulation.replications import Simulation
from optimizer.confirmation.simulator import confirm, simulate_all, warn_of_disagreement
from optimizer.engine.binding_limits import infeasible
from optimizer.engine.searching import Front, find_front
from optimizer.engine.state import Columns, State, rows_of
from optimizer.engine.stopping import Stop
from optimizer.pareto.budgets import guided_starts, line_problem
from optimizer.pareto.changes import Change, changes, worth
from optimizer.pareto.confirmed_picks import Confirmation, Overturned
from optimizer.pareto.objective import LineObjective
from optimizer.pareto.picks import picks
from optimizer.pareto.robustness import robustness
from studies.checkpoint import Checkpoint
from studies.context import Context
from studies.kinds.pareto.settings import Question

TODAY = -1  # its row among the simulations

_PRECISION = 0.005  # of each simulation; their differences are known far better
_AFTER_INTERRUPT = 8  # costly evaluations, so that there is a result to save


@dataclass(frozen=True, eq=False)
class Findings:
    """Rows are those of `figures`. With one objective, runners-up follow the front's one row."""

    question: Question
    objective: LineObjective
    front: Front
    resumed_from: int | None
    today: Columns
    figures: Columns
    picks: dict[str, int]
    simulations: dict[int, Simulation] = field(default_factory=dict)
    overturned: dict[str, Overturned] = field(default_factory=dict)
    robustness: pd.DataFrame | None = None
    worth: pd.DataFrame | None = None  # of each group of the recommended pick's changes

    @cached_property
    def designs(self) -> Designs:
        return self.question.space.designs(self.front.points[: len(self.figures["converged"])])

    @property
    def recommended(self) -> str:
        return next(iter(self.picks))

    @property
    def partial(self) -> bool:
        return self.robustness is None

    def figures_of(self, row: int) -> dict[str, Any]:
        """The plain figures of one design or of today, with the simulated ones where they exist."""
        columns, at = (self.today, 0) if row == TODAY else (self.figures, row)
        figures = {name: values[at].item() for name, values in columns.items() if values.ndim == 1}
        if simulation := self.simulations.get(row):
            figures["simulated_per_hour"] = simulation.throughput_per_hour
            figures["half_width_95"] = simulation.half_width_95
            if simulation.profit_per_year is not None:
                figures["simulated_profit_per_year"] = simulation.profit_per_year
        return figures

    def name_of(self, row: int) -> str:
        """A design of the front goes by its row in the saved table."""
        if row == TODAY:
            return "today's line"
        return f"{'design' if len(self.question.goals.objectives) > 1 else 'candidate'} {row + 1}"

    def design(self, row: int) -> Designs:
        return self.designs[row : row + 1]

    def changes_of(self, row: int) -> list[Change]:
        return changes(self.question.space.today, self.design(row))

    def confirmed(self, context: Context) -> "Findings":
        count = self.question.settings.search.confirm
        if not count:
            return self
        done: dict[int, Simulation] = {}
        confirmation = Confirmation(
            self.figures,
            self.question.goals,
            self.objective.economics,
            partial(self._simulate, context, done),
            partial(self.objective.priced, self.designs),
        )
        settled = confirmation.settle(count, self.picks)
        return replace(self, picks=settled, simulations=done, overturned=confirmation.overturned)

    def _simulate(
        self, context: Context, done: dict[int, Simulation], rows: list[int]
    ) -> list[Simulation]:
        """The first call also simulates today's line, and sets the length of the later runs."""
        every = rows if done else [*rows, TODAY]
        lines = [self.designs.line if r == TODAY else self.designs.line_at(r) for r in every]
        analytic = [self.figures_of(row)["throughput_per_hour"] for row in every]
        names = [self.name_of(row) for row in every]
        how: dict[str, Any] = {
            # A search by simulation favours designs that were lucky with its own seed.
            "seed": self.objective.seed + (self.objective.evaluator == "simulation"),
            "economics": self.objective.economics,
            "executor": context.executor,
            "progress": context.progress,
        }
        if done:
            simulations = simulate_all(lines, done[TODAY].parts, task="Simulating rivals", **how)
            warn_of_disagreement(simulations, analytic, names)
        else:
            simulations = confirm(lines, analytic, names, precision=_PRECISION, **how)
        done |= dict(zip(every, simulations, strict=True))
        return simulations[: len(rows)]

    def weighed(self) -> "Findings":
        """With how the picks hold up, and what each change of the recommended one buys."""
        today, row = self.question.space.today, self.picks[self.recommended]
        picked = self.designs[np.array(list(self.picks.values()))]
        cases = [
            robustness(today, ["today"], self.objective),
            robustness(picked, list(self.picks), self.objective),
        ]
        groups = grouped(self.changes_of(row))
        return replace(
            self,
            worth=worth(today, self.design(row), groups, self.objective),
            robustness=pd.concat(cases, ignore_index=True),
        )


def grouped(every: list[Change]) -> list[list[Change]]:
    """Each change by itself, but for those to buffers, which count as one."""
    buffers = [change for change in every if change.kind == "buffers"]
    return [[c] for c in every if c.kind != "buffers"] + ([buffers] if buffers else [])


def search(question: Question, context: Context) -> Findings:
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
        plan = replace(plan, stop=Stop(max_evaluations=_AFTER_INTERRUPT))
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
