"""Events x times: the probability that each event has occurred (`down`), and that it has not."""

import functools
from collections.abc import Mapping

import numpy as np

from evaluators.errors import InputError
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats
from evaluators.numerals import number
from evaluators.reliability.fault_trees.events.renewal import (
    failed_by,
    unavailability,
    unavailability_curve,
)
from evaluators.reliability.fault_trees.tree import Course, Event

Events = Mapping[str, Event]


def long_run(events: Events) -> tuple[Floats, Floats]:
    """For one case. No event may follow a course of its own."""
    down, up = np.array([_long_run(event) for event in events.values()]).reshape(-1, 2).T
    return down, up


def unrepaired(events: Events, times: Floats) -> tuple[Floats, Floats]:
    return _without_renewals(events, times, repaired=False)


def repaired(events: Events, times: Floats) -> tuple[Floats, Floats, Floats]:
    """Both probabilities, and the estimated error of either."""
    down, up = _without_renewals(events, times, repaired=True)
    errors = np.zeros_like(down)
    for row, event in enumerate(events.values()):
        if event.life and event.repair:
            for at, time in enumerate(times.tolist()):
                down[row, at], errors[row, at] = unavailability(event.life, event.repair, time)
            down[row] += _left_from_start(event, times)
            up[row] = 1 - down[row]
    return down, up, errors


def repaired_roughly(events: Events, times: Floats) -> tuple[Floats, Floats]:
    """At many times: close enough to draw, or for an approximation."""
    down, up = _without_renewals(events, times, repaired=True)
    curve = functools.cache(lambda life, repair: unavailability_curve(life, repair, times))
    for row, event in enumerate(events.values()):
        if event.life and event.repair:
            down[row] = curve(event.life, event.repair) + _left_from_start(event, times)
            up[row] = 1 - down[row]
    return down, up


def _long_run(event: Event) -> tuple[float, float]:
    if event.probability is not None:
        return event.probability, 1 - event.probability
    if event.life is None or event.repair is None:
        return 1.0, 0.0
    cycle = event.life.mean + event.repair.mean
    return event.repair.mean / cycle, event.life.mean / cycle


def _without_renewals(events: Events, times: Floats, *, repaired: bool) -> tuple[Floats, Floats]:
    """`repaired` is for the courses, which hold their own repairs."""
    down, up = np.empty((2, len(events), len(times)))
    of_life = functools.cache(lambda life: failed_by(life, times))
    of_course = functools.cache(lambda course: course.at(times, repaired=repaired))
    for row, (name, event) in enumerate(events.items()):
        if event.course:
            down[row] = _checked(name, event.course, of_course(event.course), times)
            up[row] = 1 - down[row]
        elif event.life:
            failed, sound = of_life(event.life)
            start = event.down_at_start or 0.0
            down[row], up[row] = start + (1 - start) * failed, (1 - start) * sound
        else:
            down[row], up[row] = _long_run(event)
    return down, up


def _checked(name: str, course: Course, values: Floats, times: Floats) -> Floats:
    for at in np.flatnonzero(~((values >= 0) & (values <= 1))):
        found = number(values[at]) if np.isfinite(values[at]) else "no number"
        raise InputError(
            f"the probability of '{name}' is {found} at {number(times[at] / HOUR)} h, and must be "
            f"from 0 to 1. Check its formula: {course}."
        )
    return values


def _left_from_start(event: Event, times: Floats) -> Floats | float:
    """What a chance to start failed adds. Only a part with exponential times has one."""
    if not (event.down_at_start and event.life and event.repair):
        return 0.0
    return event.down_at_start * np.exp(-times / event.life.mean - times / event.repair.mean)
