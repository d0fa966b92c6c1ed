"""The work of a layout study: balance, give buffers, find the front, and confirm its picks."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from evaluators.errors import InfeasibleError
from evaluators.simulation.replications import Simulation
from optimizer.confirmation.simulator import confirm, simulate_all, warn_of_disagreement
from optimizer.engine.fronts import non_dominated
from optimizer.engine.goals import Goals
from optimizer.engine.state import Columns, rows_of
from optimizer.line_balancing.layouts.candidates import survey
from optimizer.line_balancing.layouts.scoring import (
    Layout,
    figures_of,
    profit_of,
    side_by_side,
    with_buffers,
)
from optimizer.pareto.confirmed_picks import Confirmation, Overturned
from optimizer.pareto.picks import picks
from studies.context import Context
from studies.kinds.layout.settings import Question

_PRECISION = 0.005  # of each simulation


@dataclass(frozen=True, eq=False)
class Findings:
    """The first `on_front` layouts are the front. The best of each other shape follow."""

    question: Question
    layouts: list[Layout]
    figures: Columns
    on_front: int
    balances: int
    scored: int
    picks: dict[str, int]
    partial: bool
    simulations: dict[int, Simulation] = field(default_factory=dict)
    simulated_profit: dict[int, float] = field(default_factory=dict)
    overturned: dict[str, Overturned] = field(default_factory=dict)

    @property
    def recommended(self) -> str:
        return next(iter(self.picks))

    def interrupted(self) -> "Findings":
        return replace(self, partial=True)

    def confirmed(self, context: Context) -> "Findings":
        question = self.question
        if not (count := question.settings.search.confirm):
            return self
        front, pilot = rows_of(self.figures, np.arange(self.on_front)), list[Simulation]()
        simulate = partial(self._simulate, context, pilot)
        check = Confirmation(front, question.goals, question.economics, simulate, self._priced)
        settled = check.settle(count, self.picks)
        profit = check.corrected()["profit_per_year"]
        return replace(
            self,
            picks=settled,
            simulations=check.simulations,
            simulated_profit={row: float(profit[row]) for row in check.simulations},
            overturned=check.overturned,
        )

    def _simulate(
        self, context: Context, first: list[Simulation], rows: list[int]
    ) -> list[Simulation]:
        """One line of each layout. The `first` runs set the length of the later ones."""
        lines = [self.layouts[row].line for row in rows]
        copies = [self.layouts[row].candidate.lines for row in rows]
        analytic = (self.figures["throughput_per_hour"][rows] / copies).tolist()
        names = [
            f"{'a line of ' * (count > 1)}layout {row + 1}"
            for row, count in zip(rows, copies, strict=True)
        ]
        seed = self.question.settings.search.seed
        how: dict[str, Any] = {"executor": context.executor, "progress": context.progress}
        if first:
            runs = simulate_all(lines, first[0].parts, seed=seed, task="Simulating rivals", **how)
            warn_of_disagreement(runs, analytic, names)
        else:
            first += (
                runs := confirm(lines, analytic, names, seed=seed, precision=_PRECISION, **how)
            )
        return list(map(side_by_side, runs, copies))

    def _priced(self, figures: Columns) -> Columns:
        profits = [
            profit_of(layout, rows_of(figures, np.array([row])), self.question.economics)
            for row, layout in enumerate(self.layouts[: self.on_front])
        ]
        return figures | _stacked(profits)


def search(question: Question, context: Context) -> Findings:
    vary, goals = question.settings.vary, question.goals
    candidates = survey(
        question.problem,
        vary.lines,
        vary.stations,
        question.settings.headroom,
        question.settings.search.seed,
        context.progress,
    )
    scored: list[tuple[Layout, Columns]] = []
    stopped = False
    try:
        for done, candidate in enumerate(candidates):
            context.progress("Allocating buffers", done, len(candidates))
            for layout in with_buffers(candidate, vary.buffer, goals, question.economics):
                scored.append((layout, _score(question, layout)))
    except KeyboardInterrupt:
        if not any(goals.met(figures)[0] for _, figures in scored):
            raise
        stopped = True
    figures = _stacked([figures for _, figures in scored])
    if not goals.met(figures).any():
        raise InfeasibleError(f"{context.study}, limits: {_what_binds(goals, figures)}")
    front, others = _front_and_others(goals, figures)
    return Findings(
        question,
        layouts=[scored[row][0] for row in (*front, *others)],
        figures=rows_of(figures, np.array([*front, *others])),
        on_front=len(front),
        balances=len(candidates),
        scored=len(scored),
        picks=picks(rows_of(figures, np.array(front)), goals, question.economics),
        partial=stopped,
    )


def _score(question: Question, layout: Layout) -> Columns:
    candidate, method = layout.candidate, question.settings.search.evaluator
    shape = {
        "lines": candidate.lines,
        "stations": len(candidate.stations),
        "machines": candidate.machines,
    }
    figures = figures_of(layout.design, candidate.lines, method, question.economics)
    return {name: np.array([count]) for name, count in shape.items()} | figures


def _stacked(parts: list[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _front_and_others(goals: Goals, figures: Columns) -> tuple[list[int], list[int]]:
    """Rows of the front, and of the most profitable of each shape where that is not on it."""
    table = pd.DataFrame(figures)[goals.met(figures)].sort_values("investment", kind="stable")
    # Rounded, so that the last digits of an iteration do not put a dearer twin on the front.
    costs = goals.costs(table).astype(np.float32).astype(float)
    front = table.index[non_dominated(costs)].tolist()
    best = table.groupby(["lines", "stations"])["profit_per_year"].idxmax()
    return front, [row for row in best if row not in front]


def _what_binds(goals: Goals, figures: Columns) -> str:
    def reach(among: Goals, name: str) -> list[str]:
        causes = []
        for limit in goals.limits:
            others = replace(among, limits=tuple(o for o in among.limits if o is not limit))
            values = figures[limit.figure][others.met(figures)]
            if len(values) and limit.excess(values).all():
                end, best = ("most", values.max()) if limit.is_minimum else ("least", values.min())
                causes.append(f"{limit} binds: the {end} found for {name} is {best:,.7g}.")
        return causes

    causes = (
        reach(replace(goals, limits=()), "any layout")
        or reach(goals, "a layout within the other limits")
        or [f"{', '.join(map(str, goals.limits))} conflict."]
    )
    return (
        f"no layout that meets the limits was found. {' '.join(causes)} "
        "Relax a limit, or widen headroom or the ranges."
    )
