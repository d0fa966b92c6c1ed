"""Evaluate every point of a sweep, and find where profit crosses zero."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from studies.analyses.what_if.break_even import crossings
from studies.analyses.what_if.line_inputs import LineCase
from studies.context import Context
from studies.formats.text.places import located
from studies.kinds.sweep.axes import Axis
from studies.kinds.sweep.settings import Point, Question, case_at, points_of
from studies.kinds.sweep.subjects import Figures, Subject
from studies.kinds.sweep.wording import BreakEven, place


class Findings(NamedTuple):
    question: Question
    table: pd.DataFrame  # after Ctrl-C, only the points that were finished
    today: Figures
    break_even: list[BreakEven] | None  # None after Ctrl-C


def run(question: Question, context: Context) -> Findings:
    (subject, axes, cases), rows = question, []
    evaluate = context.executor if isinstance(subject.today, LineCase) else map
    with located(context.study):
        today = subject.figures(subject.today)
        try:
            for row in _rows(axes, list(cases), evaluate(subject.figures, list(cases.values()))):
                rows.append(row)
                context.progress("Sweeping", len(rows), len(cases))
        except KeyboardInterrupt:
            if not rows:
                raise
            return Findings(question, _table(rows), today, None)
        table = _table(rows)
        return Findings(question, table, today, list(_break_even(subject, axes, table)))


def _rows(axes: list[Axis], points: list[Point], outcomes: Iterator[Figures]) -> Iterator[Figures]:
    for point in points:
        with located(f"with {place(axes, point)}"):
            figures = next(outcomes)
        yield {axis.column: value for axis, value in zip(axes, point, strict=True)} | figures


def _table(rows: list[Figures]) -> pd.DataFrame:
    return pd.DataFrame(rows).dropna(axis=1, how="all")


def _break_even(subject: Subject, axes: list[Axis], table: pd.DataFrame) -> Iterator[BreakEven]:
    """Along the first input, for each value of the second."""
    first, column = axes[0], profit_column(table)
    if column is None:
        return

    def profit(others: Point, size: float) -> float:
        return subject.figures(case_at(subject, axes, (size / first.unit.size, *others)))[column]

    sizes = [value * first.unit.size for value in first.values]
    curves = table[column].to_numpy().reshape(-1, len(sizes))
    for others, profits in zip(points_of(axes[1:]), curves.tolist(), strict=True):
        whole = first.input.quantity == "count"
        for crossing in crossings(functools.partial(profit, others), sizes, profits, whole=whole):
            yield BreakEven(others, crossing)


def profit_column(table: pd.DataFrame) -> str | None:
    return next((name for name in ("profit_per_year", "profit_per_hour") if name in table), None)
