"""Ask the questions of a buffer study, and give each answer as a row of figures."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evaluators.errors import InputError, warn
from evaluators.model.designs import Integers
from evaluators.model.line import Line
from optimizer.buffer_allocation.evaluators import Evaluators
from optimizer.buffer_allocation.gaps import Gaps
from optimizer.buffer_allocation.questions import (
    Allocation,
    ceiling,
    meet_target,
    most_profit,
    most_throughput,
)
from optimizer.confirmation.simulator import warn_of_disagreement

Row = dict[str, Any]

FOR_TARGET = ("fewest_slots", "cheapest")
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


@dataclass(frozen=True)
class Questions:
    total: int | None = None
    target_per_hour: float | None = None
    by_cost: bool = False


def gaps_of(line: Line, bounds: Sequence[tuple[int, int]] = ()) -> Gaps:
    if len(line.stations) == 1:
        raise InputError("a buffer stands between two stations, and this line has only one.")
    return Gaps(line, *zip(*bounds, strict=True))


def answers(evaluators: Evaluators, questions: Questions) -> Iterator[tuple[str, Allocation]]:
    if questions.total is not None:
        evaluators.gaps.check_total(questions.total)  # before any long work
    if (target := questions.target_per_hour) is not None:
        yield FOR_TARGET[questions.by_cost], meet_target(evaluators, target, questions.by_cost)
    if evaluators.economics and evaluators.economics.margin_per_part:
        yield "most_profitable", most_profit(evaluators)
    if questions.total is not None:
        yield "most_throughput", most_throughput(evaluators, questions.total)


def figure_table(evaluators: Evaluators, allocations: Integers) -> pd.DataFrame:
    """The analytic figures of each allocation, and its slots."""
    figures = evaluators.figures(allocations, evaluators.method)
    if not figures["converged"].all():
        warn(f"the {evaluators.method} method did not converge on some of the allocations shown.")
    names = evaluators.gaps.line.names[:-1]
    return pd.DataFrame(
        {"total_buffer": allocations.sum(axis=1)}
        | {name: figures[name] for name in _FIGURES if name in figures}
        | {f"buffer.{name}": slots for name, slots in zip(names, allocations.T, strict=True)}
    )


def today_row(evaluators: Evaluators) -> Row:
    slots = np.array([[s.buffer for s in evaluators.gaps.line.stations[:-1]]])
    return _row(evaluators, slots[0])


def pick_rows(
    evaluators: Evaluators, picks: Mapping[str, Allocation], questions: Questions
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
        if name in FOR_TARGET and row["throughput_per_hour"] < (questions.target_per_hour or 0):
            simulated = run.to_dict()
            row |= {
                key: simulated[key]
                for key in (*_FIGURES, "method")
                if key in row and key in simulated
            }
            # Chance may carry a simulated mean above what any buffers can give.
            most = min(run.throughput_per_hour, ceiling(evaluators.gaps)[0])
            row["availability"] *= most / run.throughput_per_hour
            row["throughput_per_hour"] = most
    return rows


def _row(evaluators: Evaluators, slots: Integers) -> Row:
    (figures,) = figure_table(evaluators, slots[None]).to_dict("records")
    kept = {name: value for name, value in figures.items() if not name.startswith("buffer.")}
    return {"buffers": slots.tolist(), **kept, "method": evaluators.method}
