"""The work of a layout study: search for the front, and confirm its picks."""

from dataclasses import replace

import numpy as np

from evaluators.simulation.replications import Simulation
from optimizer.engine.state import Columns, rows_of, stacked
from optimizer.line_balancing.layouts.scoring import (
    profit_of,
    side_by_side,
)
from optimizer.pareto.confirming.picks import Confirmation
from studies.context import Context
from studies.kinds.layout.findings import Findings
from studies.kinds.layout.search import searched
from studies.kinds.layout.settings import Question

RESUMABLE = True
_PRECISION = 0.005  # of each simulation


def run(question: Question, context: Context) -> Findings:
    findings = searched(question, context)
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
