"""The proof that no design is missing: evaluate all that a bound cannot rule out."""

import math

import numpy as np

from evaluators.model.designs import Integers
from optimizer.capacity_planning.candidates import Candidates
from optimizer.capacity_planning.sequencing import regrets
from optimizer.engine.space import Points

_LARGEST_SCAN = 1_500_000  # designs times stations
_MOST_SCANNED = 10_000_000  # designs times decisions


def scan_all(candidates: Candidates) -> None:
    problem = candidates.problem
    candidates.add(problem.least + _grid(problem.space.highest - problem.least + 1))


def scanned_the_rest(candidates: Candidates, plan: Integers) -> bool:
    """Evaluate every design that could be in a better plan, or say that there are too many.

    No buffers lift a line above its slowest station, which rules out most machine counts at once.
    """
    problem = candidates.problem
    stations, decisions = len(problem.space.line.stations), len(problem.decisions)
    most = min(_LARGEST_SCAN / stations, _MOST_SCANNED / decisions, 4 * candidates.affordable)
    sizes = problem.space.highest - problem.least + 1
    shapes = np.where(problem.is_fine, 1, sizes), np.where(problem.is_fine, sizes, 1)
    if max(math.prod(shape.tolist()) for shape in shapes) > most:
        return False
    machines, slots = problem.least + _grid(shapes[0]), _grid(shapes[1])
    at_best = candidates.at_best(machines)
    hope = np.array([problem.worth(at_best, decision) for decision in problem.decisions])
    hope[at_best.price > problem.most_spent[:, None]] = -np.inf
    scanned = np.zeros(len(machines), bool)
    while True:
        regret, slack = regrets(candidates, np.arange(len(candidates)), plan)
        best = candidates.worth_of(plan) + regret[np.arange(decisions), plan]
        open_ = (hope >= best[:, None] - slack).any(axis=0) & ~scanned
        scanned |= open_
        if not open_.any() or scanned.sum() * len(slots) > most:
            return not open_.any()
        candidates.add(np.concatenate(machines[open_, None] + slots))


def _grid(sizes: Integers) -> Points:
    """Every point whose coordinates are from 0 to below `sizes`."""
    points = np.zeros((math.prod(sizes.tolist()), len(sizes)), np.int32)
    number = np.arange(len(points))
    for at, size in enumerate(sizes):
        number, points[:, at] = np.divmod(number, size)
    return points
