"""The results of the `buffers` command, which answers one question, and of the study."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from studies.analyses.trust import trust_figures, trust_text
from studies.analyses.uncertainty import with_chances
from studies.kinds.buffers import wording
from studies.kinds.buffers.run import FOR_TARGET, Findings, Row, spread
from studies.kinds.buffers.settings import Question
from studies.output.content import Chart, Mark, View
from studies.output.labels import evenly, title
from studies.result import Result

_SHOWN = (
    "total_buffer",
    "throughput_per_hour",
    "simulated_per_hour",
    "half_width_95",
    "availability",
    "parts_in_buffers",
    "added_investment",
    "profit_per_year",
)
_HEADLINE = ("total_buffer", "throughput_per_hour", "added_investment", "profit_per_year")
_CURVE_ROWS_SHOWN = 10


def present(findings: Findings) -> Result:
    result = with_chances(_of_answers(findings), findings.question.evaluators.economics)
    table = findings.curve
    if table is None:
        return result
    knee = int(table["pick"].str.contains("knee").argmax())
    shown = table.iloc[sorted({*evenly(len(table), _CURVE_ROWS_SHOWN), knee})]
    columns = ["total_buffer", "throughput_per_hour", "availability", "parts_in_buffers"]
    return replace(
        result,
        table=table,
        tables={"picks": result.table},
        views=(*result.views, View("The curve", shown[columns])),
        charts=(*_curve_charts(table, findings.rows, findings.question), *result.charts),
    )


def _of_answers(findings: Findings) -> Result:
    """The first pick is the answer, and its figures stand at the top of the result."""
    question, picks, rows, today, *_ = findings
    evaluators, gaps, names = (
        question.evaluators,
        question.evaluators.gaps,
        question.evaluators.gaps.line.gaps,
    )
    (leader, answer), everything = next(iter(rows.items())), {"today": today, **rows}
    slots = pd.DataFrame({"after": names} | {n: r["buffers"] for n, r in everything.items()})
    table = spread([{"pick": name, **row} for name, row in everything.items()], names)
    shown = table.assign(pick=table["pick"].map(title)).filter(["pick", *_SHOWN])
    if not gaps.prices.any():
        shown = shown.drop(columns="added_investment")
    first, *others = (wording.answer_text(n, row, question, names) for n, row in rows.items())
    target = question.target_per_hour if leader in FOR_TARGET else None
    rate, bottleneck = gaps.ceiling
    trust, simulated = picks[leader].trust, "simulated_per_hour" in answer
    return Result(
        kind="buffers",
        table=table,
        figures=answer
        | {"ceiling_per_hour": rate, "bottleneck": bottleneck, "today": today, "picks": rows}
        | {"accuracy": trust_figures(trust, simulated)},
        headline={name: answer[name] for name in _HEADLINE if name in shown},
        summary=(
            *[wording.STOPPED] * findings.partial,
            first,
            wording.check_text(answer, target, question),
            *trust_text(trust, simulated),
            *wording.money_text(answer, today, question),
            *wording.last_percent_text(answer, question),
            *others,
            wording.context_text(evaluators, today),
        ),
        partial=findings.partial,
        lines={"today": gaps.line} | {n: gaps.line_with(p.slots) for n, p in picks.items()},
        views=(View("The figures", shown, transposed=True), View("The slots", slots, main=True)),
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
        method=wording.method_text(evaluators, max(pick.lot for pick in picks.values())),
        seed=evaluators.seed,
    )


def _curve_charts(table: pd.DataFrame, rows: Mapping[str, Row], question: Question) -> list[Chart]:
    def chart(heading: str, figure: str, *rules: Mark) -> Chart:
        marks = [
            Mark(wording.label(n, row), row["total_buffer"], row[figure]) for n, row in rows.items()
        ]
        return Chart(heading, "line", table, "total_buffer", (figure,), marks=(*marks, *rules))

    target = [Mark("Target", y=question.target_per_hour)] if question.target_per_hour else []
    charts = [chart("The best throughput for each total of slots", "throughput_per_hour", *target)]
    if "most_profitable" in rows:
        charts.append(chart("The profit of those allocations", "profit_per_year"))
    return charts
