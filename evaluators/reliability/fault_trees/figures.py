"""The probability of a fault tree's top event: in the long run, and over time (Nieoczym)."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from evaluators.errors import warn
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats
from evaluators.reliability.fault_trees.renewal import (
    failed_by,
    unavailability,
    unavailability_curve,
)
from evaluators.reliability.fault_trees.structure import Structure
from evaluators.reliability.fault_trees.tree import Event, FaultTree

_NOTABLE = 1e-3  # the error of an unavailability over time, relative to it, that earns a warning


@dataclass(frozen=True, kw_only=True)
class TreeFigures:
    """`mtbf_h` and `mttr_h` are the long-run mean up and down times, if all events are repaired."""

    probability: float
    availability: float
    probability_time_h: float | None  # None for the long run
    mtbf_h: float | None
    mttr_h: float | None


def mission_time(tree: FaultTree) -> float | None:
    """When the probability is taken: the last of the times if some part is never repaired."""
    lost = any(event.life and not event.repair for event in tree.events.values())
    return max(tree.times) if lost and tree.times else None


def event_probabilities(tree: FaultTree) -> tuple[Floats, Floats]:
    """The probabilities that each event has occurred and has not: in the long run, or at mission
    time."""
    time = mission_time(tree)
    if time is not None:
        down, up, _ = _probabilities_at(tree, np.array([time]))
        return down[:, 0], up[:, 0]
    for name, event in tree.events.items():
        if event.life and not event.repair:
            warn(
                f"'{name}' is never repaired, so in the long run it has occurred for certain. "
                "Give it a repair, or give `times` for the probability at the last of them."
            )
            break
    down, up = np.array([_long_run(event) for event in tree.events.values()]).reshape(-1, 2).T
    return down, up


def tree_figures(tree: FaultTree, structure: Structure) -> TreeFigures:
    down, up = event_probabilities(tree)
    occurs, absent = (float(top[0]) for top in structure.top(down[:, None], up[:, None]))
    time, mtbf, mttr = mission_time(tree), None, None
    cycles = [e.life.mean + e.repair.mean for e in tree.events.values() if e.life and e.repair]
    if len(cycles) == len(tree.events):
        # In each of its cycles a part fails once and is repaired once, whatever the distributions.
        decisive = structure.decisive(down, up)
        if decisive is None:
            warn("the tree is too large for an MTBF and MTTR with its not or xor gates.")
        elif failures := float((decisive / cycles).sum()) * HOUR:
            mtbf, mttr = absent / failures, occurs / failures
        elif not occurs:
            mtbf = math.inf
    return TreeFigures(
        probability=occurs,
        availability=absent,
        probability_time_h=None if time is None else time / HOUR,
        mtbf_h=mtbf,
        mttr_h=mttr,
    )


def at_times(tree: FaultTree, structure: Structure) -> list[dict[str, float]]:
    """Availability, and reliability with no repair, at each of the tree's times."""
    times = np.array(tree.times, float)
    down, up, errors = _probabilities_at(tree, times)
    unavailable, available = structure.top(down, up)
    unreliable, reliable = structure.top(*_probabilities_unrepaired(tree, times))
    rows = []
    for at, time in enumerate(tree.times):
        error = 0.0
        if errors[:, at].any():
            error = float(np.abs(structure.birnbaum(down[:, at], up[:, at])) @ errors[:, at])
        if error > _NOTABLE * unavailable[at] + 1e-12:
            warn(
                f"the availability at {time / HOUR:,g} h may be off by {min(error, 1):.1g}, as "
                "lives that hardly vary make it change faster than the time grid can follow."
            )
        rows.append(
            {
                "time_h": time / HOUR,
                "availability": float(available[at]),
                "reliability": float(reliable[at]),
                "unavailability": float(unavailable[at]),
                "unreliability": float(unreliable[at]),
                "availability_error": min(error, 1.0),
            }
        )
    return rows


def curves(tree: FaultTree, structure: Structure, times: Floats) -> tuple[Floats, Floats]:
    """Availability and reliability at many times, close enough to draw."""
    down, up = _probabilities_unrepaired(tree, times)
    reliability = structure.top(down, up)[1]
    curve = functools.cache(lambda life, repair: unavailability_curve(life, repair, times))
    for row, event in enumerate(tree.events.values()):
        if event.life and event.repair:
            down[row] = curve(event.life, event.repair)
            up[row] = 1 - down[row]
    return structure.top(down, up)[1], reliability


def _long_run(event: Event) -> tuple[float, float]:
    if event.probability is not None:
        return event.probability, 1 - event.probability
    if event.life is None or event.repair is None:
        return 1.0, 0.0
    cycle = event.life.mean + event.repair.mean
    return event.repair.mean / cycle, event.life.mean / cycle


def _probabilities_unrepaired(tree: FaultTree, times: Floats) -> tuple[Floats, Floats]:
    down, up = np.empty((2, len(tree.events), len(times)))
    of_life = functools.cache(lambda life: failed_by(life, times))
    for row, event in enumerate(tree.events.values()):
        down[row], up[row] = of_life(event.life) if event.life else _long_run(event)
    return down, up


def _probabilities_at(tree: FaultTree, times: Floats) -> tuple[Floats, Floats, Floats]:
    """Events x times: both probabilities, and the estimated error of either."""
    down, up = _probabilities_unrepaired(tree, times)
    errors = np.zeros_like(down)
    for row, event in enumerate(tree.events.values()):
        if event.life and event.repair:
            for at, time in enumerate(times.tolist()):
                down[row, at], errors[row, at] = unavailability(event.life, event.repair, time)
            up[row] = 1 - down[row]
    return down, up, errors
