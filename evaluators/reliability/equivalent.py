"""The machine with one up time and one down time that is equivalent to a model of its parts."""

import math
from typing import NamedTuple

from evaluators.errors import InputError
from evaluators.model.checks import HOUR, LONGEST_TIME
from evaluators.reliability.fault_trees.figures import tree_figures
from evaluators.reliability.fault_trees.structure import structure_of
from evaluators.reliability.fault_trees.tree import FaultTree
from evaluators.reliability.repairable.system import RepairableSystem, solve_system

Model = FaultTree | RepairableSystem


class EquivalentMachine(NamedTuple):
    """Long-run means in seconds; None for a machine that as good as never stops."""

    mtbf: float | None
    mttr: float | None
    unseen_repairs: float  # the share of its parts' repairs that are not a stop of the machine


def equivalent_machine(model: Model) -> EquivalentMachine:
    mtbf, mttr, repairs = _of_tree(model) if isinstance(model, FaultTree) else _of_system(model)
    if mtbf * HOUR > LONGEST_TIME:
        return EquivalentMachine(None, None, 1.0)
    return EquivalentMachine(mtbf * HOUR, mttr * HOUR, 1 - 1 / (mtbf + mttr) / repairs)


def _of_system(system: RepairableSystem) -> tuple[float, float, float]:
    """The MTBF and MTTR in hours, and the repairs of parts per hour."""
    figures = solve_system(system)
    repairs = sum(part["failures_per_hour"] for part in figures.components)
    return figures.mtbf_h, figures.mttr_h, repairs


def _of_tree(tree: FaultTree) -> tuple[float, float, float]:
    for name, event in tree.events.items():
        if not event.settles:
            raise InputError(
                f"the event '{name}' is never repaired, so the tree has no long-run MTBF. "
                "Give the event a life and a repair."
            )
    parts = tree.events.values()
    repairs = sum(HOUR / (e.life.mean + e.repair.mean) for e in parts if e.life and e.repair)
    if not repairs:
        raise InputError(
            "each event has a constant probability, so the tree has no failure rate. "
            "Give the events of its running parts a life and a repair."
        )
    figures = tree_figures(tree, structure_of(tree))
    if figures.mtbf_h is None:
        raise InputError(f"the top event '{tree.top}' has no MTBF. Check its gates.")
    return figures.mtbf_h, figures.mttr_h or math.nan, repairs
