"""The results of the `buffers` command, which answers one question, and of the study."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from evaluators.simulation.replications import Simulation
from optimizer.buffer_allocation import curve
from optimizer.buffer_allocation.evaluators import Evaluators
from optimizer.buffer_allocation.questions import Allocation, ceiling
from optimizer.confirmation.simulator import confirm
from studies.kinds.buffers import wording
from studies.kinds.buffers.run import (
    FOR_TARGET,
    Questions,
    Row,
    answers,
    figure_table,
    pick_rows,
    today_row,
)
from studies.output.labels import counted, title
from studies.result import Chart, Mark, Result, View

_SIMULATED = ["simulated_per_hour", "half_width_95"]
_SHOWN = (
    "total_buffer",
    "throughput_per_hour",
    *_SIMULATED,
    "availability",
    "parts_in_buffers",
    "added_investment",
    "profit_per_year",
)
_HEADLINE = ("total_buffer", "throughput_per_hour", "added_investment", "profit_per_year")
_CURVE_ROWS_SHOWN = 10
_BEYOND_THE_ANSWERS = 1.25


def answer_result(evaluators: Evaluators, questions: Questions) -> Result:
    return _result(evaluators, questions, dict(answers(evaluators, questions)))


def study_result(
    evaluators: Evaluators, questions: Questions, up_to: int | None, confirmed: int
) -> Result:
    """Every answer, and the curve, of which `confirmed` points are simulated."""
    gaps, picks = evaluators.gaps, dict(answers(evaluators, questions))
    if up_to is None:
        largest = max((int(pick.slots.sum()) for pick in picks.values()), default=0)
        up_to = max(curve.natural_end(evaluators), int(_BEYOND_THE_ANSWERS * largest))
    totals = curve.curve_totals(gaps.least, min(up_to, gaps.most))
    best = dict(zip(totals, curve.best_allocations(evaluators, totals), strict=True))
    for name in picks.keys() & {"most_throughput", "fewest_slots"}:
        best[int(picks[name].slots.sum())] = picks[name].slots
    allocations = np.array([best[total] for total in sorted(best)])
    table = figure_table(evaluators, allocations)
    knee = curve.knee(table["total_buffer"].to_numpy(), table["throughput_per_hour"].to_numpy())
    runs = _simulated_rows(evaluators, table, allocations, knee, confirmed) if confirmed else {}
    for pick in picks.values():  # their longer runs take precedence
        for row in np.flatnonzero((allocations == pick.slots).all(axis=1)).tolist():
            runs |= {row: pick.simulation} if pick.simulation else {}
    for row, run in runs.items():
        table.loc[row, _SIMULATED] = run.throughput_per_hour, run.half_width_95
    picks["knee"] = Allocation(allocations[knee], allocations[knee], runs.get(knee))
    table["pick"] = [
        ", ".join(name for name, pick in picks.items() if (pick.slots == slots).all())
        for slots in allocations
    ]

    result = _result(evaluators, questions, picks)
    shown = table.iloc[sorted({*_spread(len(table), _CURVE_ROWS_SHOWN), knee})]
    columns = ["total_buffer", "throughput_per_hour", "availability", "parts_in_buffers"]
    return replace(
        result,
        table=table,
        tables={"picks": result.table},
        views=(*result.views, View("The curve", shown[columns])),
        charts=(*_curve_charts(table, result.figures["picks"], questions), *result.charts),
    )


def _simulated_rows(
    evaluators: Evaluators, table: pd.DataFrame, allocations: np.ndarray, knee: int, count: int
) -> dict[int, Simulation]:
    """Simulations of the knee and of points along the curve."""
    rows = list(dict.fromkeys([knee, *_spread(len(table), count - 1)]))
    runs = confirm(
        [evaluators.gaps.line_with(slots) for slots in allocations[rows]],
        table["throughput_per_hour"][rows].tolist(),
        [f"with {counted(total, 'slot')}" for total in table["total_buffer"][rows]],
        seed=evaluators.seed,
        economics=evaluators.economics,
        executor=evaluators.executor,
        progress=evaluators.progress,
    )
    return dict(zip(rows, runs, strict=True))


def _spread(rows: int, count: int) -> list[int]:
    return np.linspace(0, rows - 1, min(count, rows)).round().astype(int).tolist()


def _result(
    evaluators: Evaluators, questions: Questions, picks: Mapping[str, Allocation]
) -> Result:
    """The first pick is the answer, and its figures stand at the top of the result."""
    gaps, rows = evaluators.gaps, pick_rows(evaluators, picks, questions)
    today, (leader, answer) = today_row(evaluators), next(iter(rows.items()))
    everything, names = {"today": today, **rows}, gaps.line.names
    slots = pd.DataFrame({"after": names[:-1]} | {n: r["buffers"] for n, r in everything.items()})
    table = pd.DataFrame([{"pick": name, **row} for name, row in everything.items()])
    by_gap = pd.DataFrame(
        table.pop("buffers").tolist(), columns=[f"buffer.{n}" for n in names[:-1]]
    )
    shown = table.assign(pick=table["pick"].map(title)).filter(["pick", *_SHOWN])
    if not gaps.prices.any():
        shown = shown.drop(columns="added_investment")
    first, *others = (wording.answer_text(n, row, questions, names) for n, row in rows.items())
    target = questions.target_per_hour if leader in FOR_TARGET else None
    rate, bottleneck = ceiling(gaps)
    return Result(
        kind="buffers",
        table=table.join(by_gap),
        figures=answer
        | {"ceiling_per_hour": rate, "bottleneck": bottleneck, "today": today, "picks": rows},
        headline={name: answer[name] for name in _HEADLINE if name in shown},
        summary=(
            first,
            *wording.money_text(answer, today),
            wording.check_text(answer, target),
            *others,
            wording.context_text(evaluators, today),
        ),
        lines={"today": gaps.line} | {n: gaps.line_with(p.slots) for n, p in picks.items()},
        views=(View("The figures", shown, transposed=True), View("The slots", slots)),
        charts=(
            Chart(
                "Where the slots go",
                "bar",
                slots,
                "after",
                tuple(rows),
                "Slots",
                "Buffer after station",
            ),
        ),
        method=wording.method_text(evaluators),
        seed=evaluators.seed,
    )


def _curve_charts(
    table: pd.DataFrame, rows: Mapping[str, Row], questions: Questions
) -> list[Chart]:
    def chart(heading: str, figure: str, *rules: Mark) -> Chart:
        marks = [
            Mark(wording.label(n, row), row["total_buffer"], row[figure]) for n, row in rows.items()
        ]
        return Chart(heading, "line", table, "total_buffer", (figure,), marks=(*marks, *rules))

    target = [Mark("Target", y=questions.target_per_hour)] if questions.target_per_hour else []
    charts = [chart("The best throughput for each total of slots", "throughput_per_hour", *target)]
    if "most_profitable" in rows:
        charts.append(chart("The profit of those allocations", "profit_per_year"))
    return charts
