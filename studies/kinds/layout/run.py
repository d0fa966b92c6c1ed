"""The work of a layout study: balance, give buffers, find the front, and confirm its picks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from evaluators.errors import InfeasibleError
from evaluators.simulation.replications import Simulation
from optimizer.engine.binding_limits import binding_limits
from optimizer.engine.fronts import non_dominated
from optimizer.engine.goals import Goals, Limit
from optimizer.engine.state import Columns, rows_of, stacked
from optimizer.line_balancing.layouts.candidates import candidate_balances
from optimizer.line_balancing.layouts.scoring import (
    Layout,
    figures_of,
    profit_of,
    side_by_side,
    with_buffers,
)
from optimizer.pareto.confirmed_picks import Confirmation
from optimizer.pareto.picks import picks
from studies.context import Context
from studies.kinds.layout.findings import Findings
from studies.kinds.layout.settings import Question

_PRECISION = 0.005  # of each simulation


def run(question: Question, context: Context) -> Findings:
    findings = _searched(question, context)
    if findings.partial or not question.settings.search.confirm:
        return findings
    try:
        return _confirmed(findings, context)
    except KeyboardInterrupt:
        return replace(findings, partial=True)


def _confirmed(findings: Findings, context: Context) -> Findings:
    """With the picks as simulation leaves them. It runs one line of each layout."""
    question, layouts = findings.question, findings.layouts[: findings.on_front]
    simulator = context.simulator(question.settings.search.seed, _PRECISION)
    front = rows_of(findings.figures, np.arange(len(layouts)))

    def simulate(rows: list[int]) -> list[Simulation]:
        copies = front["lines"][rows].tolist()
        runs = simulator.confirm(
            [layouts[row].line for row in rows],
            (front["throughput_per_hour"][rows] / copies).tolist(),
            [f"{'a line of ' * int(front['lines'][row] > 1)}layout {row + 1}" for row in rows],
        )
        return list(map(side_by_side, runs, copies))

    def priced(figures: Columns) -> Columns:
        each = (rows_of(figures, np.array([row])) for row in range(len(layouts)))
        return figures | stacked(
            [profit_of(*one, question.economics) for one in zip(layouts, each, strict=True)]
        )

    check = Confirmation(front, question.goals, question.economics, simulate, priced)
    final = check.confirm(question.settings.search.confirm, findings.picks)
    profit = check.corrected()["profit_per_year"]
    return replace(
        findings,
        picks=final,
        simulations=check.simulations,
        simulated_profit={row: float(profit[row]) for row in check.simulations},
        overturned=check.overturned,
    )


def _searched(question: Question, context: Context) -> Findings:
    vary, goals = question.settings.vary, question.goals
    candidates = candidate_balances(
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
    figures = stacked([figures for _, figures in scored])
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


def _front_and_others(goals: Goals, figures: Columns) -> tuple[list[int], list[int]]:
    """Rows of the front, and of the most profitable of each shape where that is not on it."""
    table = pd.DataFrame(figures)[goals.met(figures)].sort_values("investment", kind="stable")
    # Rounded, so that the last digits of an iteration do not put a dearer twin on the front.
    costs = goals.costs(table).astype(np.float32).astype(float)
    front = table.index[non_dominated(costs)].tolist()
    best = table.groupby(["lines", "stations"])["profit_per_year"].idxmax()
    return front, [row for row in best if row not in front]


def _what_binds(goals: Goals, figures: Columns) -> str:
    def reach(limit: Limit, others: tuple[Limit, ...]) -> float | None:
        values = figures[limit.figure][replace(goals, limits=others).met(figures)]
        return (max if limit.is_minimum else min)(values, default=None)

    causes = binding_limits(goals.limits, reach, "layout")
    return (
        f"no layout that meets the limits was found. {causes} "
        "Relax a limit, or widen headroom or the ranges."
    )
