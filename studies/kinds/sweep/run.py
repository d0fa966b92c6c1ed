"""Evaluate every point of a sweep, and find where profit crosses zero."""

import functools
import itertools
from collections.abc import Iterator
from typing import Any

import pandas as pd

from studies.analyses.what_if.break_even import crossings
from studies.context import Context
from studies.formats.text.places import located
from studies.kinds.sweep.axes import Axis, axis_of, check_size
from studies.kinds.sweep.present import profit_column, stopped_result, sweep_result
from studies.kinds.sweep.settings import Settings
from studies.kinds.sweep.subjects import Figures, Subject, load_subject
from studies.kinds.sweep.wording import BreakEven, place
from studies.result import Result

Point = tuple[float, ...]


def check(settings: Settings, context: Context) -> None:
    subject, axes = _load(settings, context)
    with located(context.study):
        for point in _points(axes):
            _case(subject, axes, point)


def run(settings: Settings, context: Context) -> Result:
    subject, axes = _load(settings, context)
    points, rows = _points(axes), []
    evaluate = context.executor if settings.line else map
    with located(context.study):
        cases = [_case(subject, axes, point) for point in points]
        today = subject.figures(subject.today)
        try:
            for row in _rows(axes, points, evaluate(subject.figures, cases)):
                rows.append(row)
                context.progress("Sweeping", len(rows), len(points))
        except KeyboardInterrupt:
            if not rows:
                raise
            return stopped_result(_table(rows), len(points))
        table = _table(rows)
        break_even = list(_break_even(subject, axes, table))
    return sweep_result(subject, axes, table, today, break_even)


def _rows(axes: list[Axis], points: list[Point], outcomes: Iterator[Figures]) -> Iterator[Figures]:
    for point in points:
        with located(f"with {place(axes, point)}"):
            figures = next(outcomes)
        yield {axis.column: value for axis, value in zip(axes, point, strict=True)} | figures


def _table(rows: list[Figures]) -> pd.DataFrame:
    return pd.DataFrame(rows).dropna(axis=1, how="all")


def _load(settings: Settings, context: Context) -> tuple[Subject, list[Axis]]:
    subject, axes = load_subject(settings, context), []
    for given in settings.sweep:
        with located(f"{context.study}, sweep of {given.input}"):
            axes.append(axis_of(given, subject.inputs))
            check_size(axes)
    return subject, axes


def _points(axes: list[Axis]) -> list[Point]:
    """The first input changes fastest, so that each curve's points are together."""
    return [point[::-1] for point in itertools.product(*(axis.values for axis in axes[::-1]))]


def _case(subject: Subject, axes: list[Axis], point: Point) -> Any:
    case = subject.today
    # A distribution's spread is set first, since that may move its mean or its scale.
    changes = sorted(
        zip(axes, point, strict=True), key=lambda pair: not pair[0].name.endswith((".cv", ".shape"))
    )
    with located(f"with {place(axes, point)}"):
        for axis, value in changes:
            case = axis.input.set(case, value * axis.unit.size)
    return case


def _break_even(subject: Subject, axes: list[Axis], table: pd.DataFrame) -> Iterator[BreakEven]:
    """Along the first input, for each value of the second."""
    first, column = axes[0], profit_column(table)
    if column is None:
        return

    def profit(others: Point, size: float) -> float:
        return subject.figures(_case(subject, axes, (size / first.unit.size, *others)))[column]

    sizes = [value * first.unit.size for value in first.values]
    curves = table[column].to_numpy().reshape(-1, len(sizes))
    for others, profits in zip(_points(axes[1:]), curves.tolist(), strict=True):
        whole = first.input.quantity == "count"
        for crossing in crossings(functools.partial(profit, others), sizes, profits, whole=whole):
            yield BreakEven(others, crossing)
