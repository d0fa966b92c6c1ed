"""The probability of a fault tree's top event: in the long run, and over time (Nieoczym)."""

import math
from dataclasses import dataclass

import numpy as np

from evaluators.errors import InputError, warn
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats
from evaluators.numerals import number, significant
from evaluators.reliability.fault_trees.events.probabilities import (
    long_run,
    repaired,
    repaired_roughly,
    unrepaired,
)
from evaluators.reliability.fault_trees.structure import Structure
from evaluators.reliability.fault_trees.tree import FaultTree

_NOTABLE = 1e-3  # the error of an unavailability over time, relative to it, that earns a warning


@dataclass(frozen=True, kw_only=True)
class TreeFigures:
    """`mtbf_h` and `mttr_h` are the long-run mean up and down times, if all parts are repaired."""

    probability: float
    availability: float
    probability_time_h: float | None  # None for the long run
    mtbf_h: float | None
    mttr_h: float | None


def mission_time(tree: FaultTree) -> float | None:
    """When the probability is taken: the last of the times, unless the long run is meant."""
    lost = next((name for name, event in tree.events.items() if not event.settles), None)
    if lost and tree.at_mission_time and not tree.times:
        raise InputError(
            f"'{lost}' depends on the mission time, which the file does not state. "
            'Give it to `linewright reliability`, as in --time "8760 h".'
        )
    return max(tree.times) if tree.times and (lost or tree.at_mission_time) else None


def event_probabilities(tree: FaultTree) -> tuple[Floats, Floats]:
    """The probabilities that each event has occurred and has not: in the long run, or at mission
    time."""
    time = mission_time(tree)
    if time is not None:
        down, up, _ = repaired(tree.events, np.array([time]))
        return down[:, 0], up[:, 0]
    for name, event in tree.events.items():
        if not event.settles:
            warn(
                f"'{name}' is never repaired, so in the long run it has occurred for certain. "
                "Give it a repair, or give `times` for the probability at the last of them."
            )
            break
    return long_run(tree.events)


def tree_figures(tree: FaultTree, structure: Structure) -> TreeFigures:
    down, up = event_probabilities(tree)
    occurs, absent = (float(top[0]) for top in structure.top(down[:, None], up[:, None]))
    time, (mtbf, mttr) = mission_time(tree), _up_and_down_times(tree, structure)
    return TreeFigures(
        probability=occurs,
        availability=absent,
        probability_time_h=None if time is None else time / HOUR,
        mtbf_h=mtbf,
        mttr_h=mttr,
    )


def _up_and_down_times(tree: FaultTree, structure: Structure) -> tuple[float | None, float | None]:
    """From the frequency of the top event, to which a failure on demand adds none of its own.

    In each of its cycles a part fails once and is repaired once, whatever the distributions.
    """
    events = tree.events.values()
    cycles = [e.life.mean + e.repair.mean if e.life and e.repair else math.inf for e in events]
    if not all(event.settles for event in events) or min(cycles, default=0) == math.inf:
        return None, None
    down, up = long_run(tree.events)
    occurs, absent = (float(top[0]) for top in structure.top(down[:, None], up[:, None]))
    decisive = structure.decisive(down, up)
    if decisive is None:
        warn("the tree is too large for an MTBF and MTTR with its not or xor gates.")
    elif failures := float((decisive / cycles).sum()) * HOUR:
        return absent / failures, occurs / failures
    elif not occurs:
        return math.inf, None
    return None, None


def at_times(tree: FaultTree, structure: Structure) -> list[dict[str, float]]:
    """Availability, and reliability with no repair, at each of the tree's times."""
    if not tree.times:
        return []
    times = np.array(tree.times, float)
    down, up, errors = repaired(tree.events, times)
    unavailable, available = structure.top(down, up)
    unreliable, reliable = structure.top(*unrepaired(tree.events, times))
    rows = []
    for at, time in enumerate(tree.times):
        error = 0.0
        if errors[:, at].any():
            error = float(np.abs(structure.birnbaum(down[:, at], up[:, at])) @ errors[:, at])
        if error > _NOTABLE * unavailable[at] + 1e-12:
            warn(
                f"the availability at {number(time / HOUR)} h may be off by "
                f"{significant(min(error, 1), 1)}, as lives that hardly vary make it change faster "
                "than the time grid can follow."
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
    availability = structure.top(*repaired_roughly(tree.events, times))[1]
    return availability, structure.top(*unrepaired(tree.events, times))[1]
