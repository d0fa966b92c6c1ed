"""A sweep as a result: its table, its answer, and a chart for each leading figure."""

from typing import Any

import pandas as pd

from evaluators.economics import added_and_removed
from evaluators.errors import warn
from studies.analyses.what_if.line_inputs import LineCase
from studies.kinds.sweep.axes import Axis
from studies.kinds.sweep.run import Findings, profit_column
from studies.kinds.sweep.settings import case_at
from studies.kinds.sweep.wording import (
    CROSSINGS_TOLD,
    BreakEven,
    peak,
    place,
    span,
    where_profitable,
)
from studies.output.content import Chart, Mark, View
from studies.output.labels import evenly, rounded, speeds_in, title
from studies.result import Result

_ROWS_SHOWN, _CURVES_SHOWN, _SENTENCES_SHOWN = 25, 5, 7


def present(findings: Findings) -> Result:
    (subject, axes, _), table, today, break_even = findings
    if break_even is None:
        return _stopped(findings)
    if "converged" in table and not table["converged"].all():
        warn("the method did not converge at some points: see the column `converged`.")
    columns, profit = [axis.column for axis in axes], profit_column(table)
    leading = [name for name in subject.leading if name in table]
    # Lead with what the sweep moves: a change of time leaves a tree's long-run figures alone.
    leading = [name for name in leading if table[name].nunique() > 1] or leading
    zeros = pd.DataFrame(
        [(c.value / axes[0].unit.size, *others, c.profitable) for others, c in break_even],
        columns=[*columns, "profitable"],
    )
    lines = {"today": subject.today.line} if isinstance(subject.today, LineCase) else {}
    unit_of_speed = lines["today"].speed_unit if lines else None
    with speeds_in(unit_of_speed):
        spans = ([span(axes, table, n), *peak(axes, table, n)] for n in leading if n != profit)
        summary = [sentence for sentences in spans for sentence in sentences]
        headline: dict[str, Any] = {
            f"{title(name)} today": rounded(name, today[name])
            for name in leading
            if today.get(name)
        }
    best = table.loc[table[profit].idxmax()].to_dict() if profit else None
    if profit and best:
        told = _today_first(axes, break_even)
        where = place(axes, tuple(best[column] for column in columns))
        highest = f"{title(profit)} is highest, {rounded(profit, best[profit])}, with {where}."
        summary = [
            *where_profitable(axes, table[profit], told),
            highest,
            *_resale(findings),
            *summary,
        ]
        if told:
            unit = axes[0].unit
            headline["Break-even"] = unit.text(told[0].crossing.value / unit.size)
    doubts = table["doubts"].dropna() if "doubts" in table else pd.Series([])
    if len(doubts):
        summary.append(
            f"At {len(doubts):,} of the {len(table):,} points the line is outside what the "
            f"calculation was validated for, as where {doubts.iloc[0].split('; ')[0].rstrip('.')}. "
            "Simulate the points that matter."
        )
    return Result(
        kind="sweep",
        table=table,
        figures={
            "doubts": list(dict.fromkeys(doubts)),
            "swept": columns,
            "points": len(table),
            "today": today,
            "break_even": zeros,
            "most_profitable": best,
        },
        summary=tuple(summary),
        lead=_SENTENCES_SHOWN,
        headline=headline,
        views=_views(axes, table[[*columns, *leading]], zeros),
        charts=tuple(_chart(axes, table, name, zeros) for name in leading),
        lines=lines,
        method=subject.method,
    )


def _stopped(findings: Findings) -> Result:
    """The points that were finished before Ctrl-C."""
    (subject, axes, points), table, today, _ = findings
    summary = f"The sweep was stopped after {len(table):,} of its {len(points):,} points."
    shown = [axis.column for axis in axes] + [name for name in subject.leading if name in table]
    rows = table.iloc[evenly(len(table), _ROWS_SHOWN)][shown]
    rows = rows.rename(columns={axis.column: axis.heading for axis in axes})
    note = f"{len(rows)} of the finished points; sweep.csv has them all."
    return Result(
        kind="sweep",
        table=table,
        figures={"swept": shown[: len(axes)], "points": len(table), "today": today},
        summary=(summary, "Go on with --resume."),
        views=(View("The sweep", rows, note=note if len(rows) < len(table) else ""),),
        method=subject.method,
        partial=True,
    )


def _resale(findings: Findings) -> list[str]:
    """What profit assumes, if the point with the least of each input removes something."""
    subject, axes, _ = findings.question
    if not subject.resale or any(axis.name == "economics.resale_share" for axis in axes):
        return []
    least = case_at(subject, axes, tuple(min(axis.values) for axis in axes))
    removes = (
        isinstance(subject.today, LineCase) and added_and_removed(subject.today.line, least.line)[1]
    )
    return [subject.resale] if removes else []


def _today_first(axes: list[Axis], zeros: list[BreakEven]) -> list[BreakEven]:
    today = axes[-1].today
    if len(axes) == 1 or today is None:
        return zeros
    return sorted(zeros, key=lambda zero: abs(zero.others[0] - today))


def _views(axes: list[Axis], table: pd.DataFrame, zeros: pd.DataFrame) -> tuple[View, ...]:
    along = len(axes[0].values)
    curves = evenly(len(table) // along, _CURVES_SHOWN)
    rows = [
        curve * along + at for curve in curves for at in evenly(along, _ROWS_SHOWN // len(curves))
    ]
    note = f"{len(rows)} of the {len(table):,} points; sweep.csv has them all."
    headings = {axis.column: axis.heading for axis in axes}
    shown = table.iloc[rows].rename(columns=headings)
    points = View("The sweep", shown, note=note if len(rows) < len(table) else "")
    crossings = View("Where profit is zero", zeros.rename(columns=headings))
    return (points, crossings) if len(zeros) else (points,)


def _chart(axes: list[Axis], table: pd.DataFrame, name: str, zeros: pd.DataFrame) -> Chart:
    first, marks = axes[0], []
    if first.today is not None and min(first.values) <= first.today <= max(first.values):
        marks.append(Mark("Today", x=first.today))
    if name == profit_column(table) and len(zeros):
        marks.append(Mark("Zero profit", y=0.0))
        if first.input.quantity != "count":
            marks += [
                Mark(first.unit.text(x), x, 0.0) for x in zeros[first.column][:CROSSINGS_TOLD]
            ]
    return Chart(
        title(name),
        "line",
        table.sort_values([axis.column for axis in axes[::-1]]),
        first.column,
        (name,),
        x_title=first.heading,
        group=axes[1].column if len(axes) > 1 else None,
        group_title=axes[-1].heading,
        marks=tuple(marks),
        log_x=first.log,
    )
