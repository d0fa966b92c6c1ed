"""The mean time to first failure by simulation, where it comes after few enough part failures.

All runs advance together, each to its own next failure or repair. Failures on demand are met as in
the Markov chain.
"""

import math
from typing import NamedTuple

import numpy as np

from evaluators.model.designs import Floats, Integers
from evaluators.reliability.fault_trees.events.probabilities import Events
from evaluators.reliability.fault_trees.mean_times.chain import all_sound
from evaluators.reliability.fault_trees.structure import Structure

_FEWEST_RUNS, _MOST_RUNS = 500, 20_000
_WORK = 100_000_000  # planned; in changes of a run x (nodes + events)
_RUN_WORK = 100  # of one change, however small the tree is
_STEP_WORK = 1000  # of one level of a diagram, however few the runs are
_MOST_VALUES = 10_000_000  # events x runs
_STRAGGLERS = 0.02  # the share of the runs that need not end
_FAMILIES = ("gamma", "weibull", "lognormal", "fixed")


class Estimate(NamedTuple):
    """In seconds."""

    mean: float
    standard_error: float


def time_to_failure(events: Events, structure: Structure, expected: float) -> Estimate | None:
    """None where it would take too long. No event may follow a course of its own."""
    parts = [event for event in events.values() if event.life]
    changes = 1 + sum(
        2 * expected / (e.life.mean + e.repair.mean) if e.life and e.repair else 1 for e in parts
    )
    size = structure.nodes + len(events) + _RUN_WORK
    step = _STEP_WORK * sum(len(part.diagram.levels) + 1 for part in structure.parts)
    runs = int(
        min(max(_WORK / changes - 4 * step, 0) / size, _MOST_VALUES / len(events), _MOST_RUNS)
    )
    if runs < _FEWEST_RUNS:
        return None
    rng = np.random.default_rng(0)
    laws = _laws(events)
    sound = all_sound(events)[0]
    starts = np.array([event.down_at_start or 0.0 for event in events.values()])
    failed = (rng.random((runs, len(events))) < starts).astype(np.int64)
    due = _draw(laws[np.arange(len(events)), failed], rng)
    ends, running, was_up, work = np.zeros(runs), np.arange(runs), np.ones(runs), 0
    while True:
        down = (failed[running] + sound).T
        up = structure.top(down, 1 - down)[1]
        goes_on = rng.random(len(running)) * was_up < up
        running, was_up = running[goes_on], up[goes_on]
        if len(running) <= _STRAGGLERS * runs:
            break
        if (work := work + len(running) * size + step) > 3 * _WORK:
            return None
        at: tuple[Integers, Integers] = running, due[running].argmin(axis=1)
        ends[running], failed[at] = due[at], 1 - failed[at]
        if np.isinf(due[at]).any():
            return Estimate(math.inf, 0.0)
        due[at] += _draw(laws[at[1], failed[at]], rng)
    # A run that has not ended has as long to go as a new one.
    return Estimate(float(ends.sum()) / (runs - len(running)), float(ends.std()) / runs**0.5)


def _laws(events: Events) -> Floats:
    """Events x (life, repair) x (family, shape, scale). What never comes takes a fixed infinity."""
    laws = np.tile([_FAMILIES.index("fixed"), 1.0, math.inf], (len(events), 2, 1))
    for row, event in enumerate(events.values()):
        for state, time in enumerate((event.life, event.repair)):
            if time:
                family = _FAMILIES.index(time.family.replace("exponential", "gamma"))
                laws[row, state] = family, *time.shape_and_scale()
    return laws


def _draw(laws: Floats, rng: np.random.Generator) -> Floats:
    family, shape, scale = np.moveaxis(laws, -1, 0)
    times = np.ones(family.shape)
    gamma, weibull, lognormal = (family == code for code in range(3))
    times[gamma], times[weibull] = rng.gamma(shape[gamma]), rng.weibull(shape[weibull])
    times[lognormal] = rng.lognormal(0, shape[lognormal])
    return np.asarray(times * scale)
