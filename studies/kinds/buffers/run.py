"""Ask the questions of a buffer study, and give each answer as a row of figures."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evaluators.errors import warn
from evaluators.model.decisions import BUFFER
from evaluators.model.designs import Integers
from optimizer.buffer_allocation import curve
from optimizer.buffer_allocation.evaluators import Evaluators
from optimizer.buffer_allocation.questions import (
    Allocation,
    meet_target,
    most_profit,
    most_throughput,
)
from optimizer.confirmation.simulator import warn_of_disagreement
from studies.context import Context
from studies.formats.text.places import located
from studies.kinds.buffers.settings import Curve, Question
from studies.output.labels import counted, evenly

Row = dict[str, Any]

FOR_TARGET = ("fewest_slots", "cheapest")
_SIMULATED = ["simulated_per_hour", "half_width_95"]
_BEYOND_THE_ANSWERS = 1.25
_FIGURES = (
    "throughput_per_hour",
    "availability",
    "parts_in_buffers",
    "work_in_process",
    "lead_time_h",
    "investment",
    "added_investment",
    "profit_per_year",
    "converged",
)


class Findings(NamedTuple):
    """The first pick is the answer."""

    question: Question
    picks: dict[str, Allocation]
    rows: dict[str, Row]  # the figures of each pick
    today: Row
    curve: pd.DataFrame | None


def run(question: Question, context: Context) -> Findings:
    evaluators, table = question.evaluators, None
    with located(context.study):
        picks = dict(_answers(question))
        if question.curve:
            table, picks = _traced(evaluators, question.curve, picks)
        today = _row(evaluators, np.array([*BUFFER.today(evaluators.gaps.line).values()]))
        return Findings(question, picks, _pick_rows(evaluators, picks, question), today, table)


def _answers(question: Question) -> Iterator[tuple[str, Allocation]]:
    evaluators = question.evaluators
    if question.total is not None:
        evaluators.gaps.check_total(question.total)  # before any long work
    if (target := question.target_per_hour) is not None:
        yield FOR_TARGET[question.by_cost], meet_target(evaluators, target, question.by_cost)
    if evaluators.economics and evaluators.economics.margin_per_part:
        yield "most_profitable", most_profit(evaluators)
    if question.total is not None:
        yield "most_throughput", most_throughput(evaluators, question.total)


def _traced(
    evaluators: Evaluators, asked: Curve, picks: Mapping[str, Allocation]
) -> tuple[pd.DataFrame, dict[str, Allocation]]:
    """The best allocation for each total of slots, and the picks with the curve's knee."""
    gaps, up_to = evaluators.gaps, asked.up_to
    if up_to is None:
        largest = max((int(pick.slots.sum()) for pick in picks.values()), default=0)
        up_to = max(curve.natural_end(evaluators), int(_BEYOND_THE_ANSWERS * largest))
    totals = curve.curve_totals(gaps.least, min(up_to, gaps.most))
    best = dict(zip(totals, curve.best_allocations(evaluators, totals), strict=True))
    for name in picks.keys() & {"most_throughput", "fewest_slots"}:
        best[int(picks[name].slots.sum())] = picks[name].slots
    allocations = np.array([best[total] for total in sorted(best)])
    table = _figure_table(evaluators, allocations)
    knee = curve.knee(table["total_buffer"].to_numpy(), table["throughput_per_hour"].to_numpy())
    runs = {}
    if asked.simulated:
        rows = list(dict.fromkeys([knee, *evenly(len(table), asked.simulated - 1)]))
        simulations = evaluators.simulator().confirm(
            [gaps.line_with(slots) for slots in allocations[rows]],
            table["throughput_per_hour"][rows].tolist(),
            [f"with {counted(total, 'slot')}" for total in table["total_buffer"][rows]],
        )
        runs = dict(zip(rows, simulations, strict=True))
    for pick in picks.values():  # their longer runs take precedence
        for row in np.flatnonzero((allocations == pick.slots).all(axis=1)).tolist():
            runs |= {row: pick.simulation} if pick.simulation else {}
    for row, run in runs.items():
        table.loc[row, _SIMULATED] = run.throughput_per_hour, run.half_width_95
    picks = {**picks, "knee": Allocation(allocations[knee], allocations[knee], runs.get(knee))}
    table["pick"] = [
        ", ".join(name for name, pick in picks.items() if (pick.slots == slots).all())
        for slots in allocations
    ]
    return table, picks


def _figure_table(evaluators: Evaluators, allocations: Integers) -> pd.DataFrame:
    """The analytic figures of each allocation, and its slots."""
    figures = evaluators.figures(allocations, evaluators.method)
    if not figures["converged"].all():
        warn(f"the {evaluators.method} method did not converge on some of the allocations shown.")
    names = evaluators.gaps.line.gaps
    return pd.DataFrame(
        {"total_buffer": allocations.sum(axis=1)}
        | {name: figures[name] for name in _FIGURES if name in figures}
        | {f"buffer.{name}": slots for name, slots in zip(names, allocations.T, strict=True)}
    )


def _pick_rows(
    evaluators: Evaluators, picks: Mapping[str, Allocation], question: Question
) -> dict[str, Row]:
    """The figures are analytic, but for a target that only simulation shows to be met."""
    rows = {name: _row(evaluators, pick.slots) for name, pick in picks.items()}
    runs = {name: pick.simulation for name, pick in picks.items() if pick.simulation}
    warn_of_disagreement(
        list(runs.values()),
        [rows[name]["throughput_per_hour"] for name in runs],
        [f"with {rows[name]['total_buffer']:,} slots" for name in runs],
    )
    for name, run in runs.items():
        row = rows[name]
        row |= {"simulated_per_hour": run.throughput_per_hour, "half_width_95": run.half_width_95}
        row["changed_by_simulation"] = bool((picks[name].slots != picks[name].analytic).any())
        if name in FOR_TARGET and row["throughput_per_hour"] < (question.target_per_hour or 0):
            simulated = run.to_dict()
            row |= {
                key: simulated[key]
                for key in (*_FIGURES, "method")
                if key in row and key in simulated
            }
            # Noise may carry a simulated mean above what any buffers can give.
            most = min(run.throughput_per_hour, evaluators.gaps.ceiling[0])
            row["availability"] *= most / run.throughput_per_hour
            row["throughput_per_hour"] = most
    return rows


def _row(evaluators: Evaluators, slots: Integers) -> Row:
    (figures,) = _figure_table(evaluators, slots[None]).to_dict("records")
    kept = {name: value for name, value in figures.items() if not name.startswith("buffer.")}
    return {"buffers": slots.tolist(), **kept, "method": evaluators.method}
