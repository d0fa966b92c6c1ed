"""Evaluate every point of a sweep, and find where profit crosses zero."""

import functools
from collections.abc import Iterator
from dataclasses import astuple
from typing import NamedTuple

import pandas as pd

from optimizer.backends.executors import local
from studies.analyses.what_if.break_even import Crossing, crossings
from studies.analyses.what_if.line_inputs import LineCase
from studies.context import Context
from studies.formats.text.places import located
from studies.kinds.sweep.axes import Axis
from studies.kinds.sweep.settings import Point, Question, case_at, points_of
from studies.kinds.sweep.subjects import Figures, Subject
from studies.kinds.sweep.wording import BreakEven, place

RESUMABLE = True
_POINTS_A_BATCH = 500  # for a cluster
_POINTS, _CROSSINGS = "points of a sweep", "crossings of a sweep"


class Findings(NamedTuple):
    question: Question
    table: pd.DataFrame  # after Ctrl-C, only the points that were finished
    today: Figures
    break_even: list[BreakEven] | None  # None after Ctrl-C


def run(question: Question, context: Context) -> Findings:
    subject, axes, points = question
    rows = list(context.memory.recall(_POINTS) or [])
    with located(context.study):
        today = subject.figures(subject.today)
        try:
            for row in _rows(subject, axes, points[len(rows) :], context):
                rows.append(row)
                context.memory.keep(_POINTS, rows)
                context.progress("Sweeping", len(rows), len(points))
            table = _table(rows)
            return Findings(question, table, today, _break_even(subject, axes, table, context))
        except KeyboardInterrupt:
            if not rows:
                raise
            return Findings(question, _table(rows), today, None)


def _rows(
    subject: Subject, axes: list[Axis], points: list[Point], context: Context
) -> Iterator[Figures]:
    is_line = isinstance(subject.today, LineCase)
    size = 1 if context.executor is local or not is_line else _POINTS_A_BATCH
    evaluate = context.executor if is_line else local
    for first in range(0, len(points), size):
        batch = points[first : first + size]
        outcomes = evaluate(subject.figures, [case_at(subject, axes, at) for at in batch])
        for point in batch:
            with located(f"with {place(axes, point)}"):
                figures = next(outcomes)
            yield {axis.column: value for axis, value in zip(axes, point, strict=True)} | figures


def _table(rows: list[Figures]) -> pd.DataFrame:
    return pd.DataFrame(rows).dropna(axis=1, how="all")


def _break_even(
    subject: Subject, axes: list[Axis], table: pd.DataFrame, context: Context
) -> list[BreakEven]:
    """Along the first input, for each value of the second."""
    first, column = axes[0], profit_column(table)
    if column is None:
        return []

    def profit(others: Point, size: float) -> float:
        return subject.figures(case_at(subject, axes, (size / first.unit.size, *others)))[column]

    sizes = [value * first.unit.size for value in first.values]
    curves = table[column].to_numpy().reshape(-1, len(sizes))
    found = list(context.memory.recall(_CROSSINGS) or [])  # a list for each curve
    others, whole = points_of(axes[1:]), first.input.quantity == "count"
    for curve in range(len(found), len(curves)):
        context.progress("Finding where profit is zero", curve, len(curves))
        along = functools.partial(profit, others[curve])
        zeros = crossings(along, sizes, curves[curve].tolist(), whole=whole)
        found.append([astuple(zero) for zero in zeros])
        context.memory.keep(_CROSSINGS, found)
    pairs = zip(others, found, strict=True)
    return [BreakEven(other, Crossing(*zero)) for other, zeros in pairs for zero in zeros]


def profit_column(table: pd.DataFrame) -> str | None:
    return next((name for name in ("profit_per_year", "profit_per_hour") if name in table), None)
