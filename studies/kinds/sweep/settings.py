"""What a sweep asks: its subject, and the value of each input at each point."""

import itertools
from typing import Any, NamedTuple

from studies.context import Context
from studies.formats.text.places import located
from studies.kinds.sweep.axes import Axis, axis_of, check_size
from studies.kinds.sweep.keys import Settings
from studies.kinds.sweep.subjects import Subject, load_subject
from studies.kinds.sweep.wording import place

Point = tuple[float, ...]


def points_of(axes: list[Axis]) -> list[Point]:
    """The first input changes fastest, so that each curve's points are together."""
    return [point[::-1] for point in itertools.product(*(axis.values for axis in axes[::-1]))]


def case_at(subject: Subject, axes: list[Axis], point: Point) -> Any:
    case = subject.today
    changes = sorted(zip(axes, point, strict=True), key=lambda pair: _turn(*pair))
    with located(f"with {place(axes, point)}"):
        for axis, value in changes:
            case = axis.input.set(case, value * axis.unit.size)
    return case


def _turn(axis: Axis, value: float) -> int:
    """A distribution's spread is set first, since that may move its mean or its scale. Pallets are
    taken off before a loop shrinks, and put on after it has grown, lest it jam between."""
    if axis.name.endswith(".pallets"):
        return -1 if axis.today is not None and value < axis.today else 1
    return -1 if axis.name.endswith((".cv", ".shape")) else 0


class Question(NamedTuple):
    subject: Subject
    axes: list[Axis]
    points: list[Point]


def read(settings: Settings, context: Context) -> Question:
    subject, axes = load_subject(settings, context), []
    for given in settings.sweep:
        with located(f"{context.study}, sweep of {given.input}"):
            axes.append(axis_of(given, subject.inputs))
            check_size(axes)
    with located(context.study):
        # The ends are where a value is out of range. Long lines at every point would fill memory.
        for corner in itertools.product(*((min(a.values), max(a.values)) for a in axes)):
            case_at(subject, axes, corner)
    return Question(subject, axes, points_of(axes))
