"""Prices of jobs from bin packing, which is balancing without the precedences.

Whatever suggests a row of prices, a knapsack scales it so that no load is priced above its fit.
"""

import time

import numpy as np

from evaluators.model.designs import Floats, Integers
from optimizer.line_balancing.instance import Flags, Instance

_CELLS = 3000  # the knapsack's steps of time
_MOST_PATTERNS = 300
_SMALL_JOBS = 5  # with more than this to a station, jobs pack almost as well as a fluid


def share_prices(instance: Instance) -> list[Floats]:
    """Jobs counted in halves, thirds and quarters of the widest station.

    After Fekete and Schepers, "New classes of fast lower bounds for bin packing problems".
    """
    sizes, room = _on_grid(instance)
    rows = []
    for parts in (2, 3, 4):
        whole, rest = np.divmod(sizes * parts, max(room.max(), 1))
        values = np.where(rest == 0, whole / parts, whole / (parts - 1))
        if values.any():
            rows.append(values / (_knapsack(sizes, values, room)[0] / instance.cost).max())
    return rows


def packing_prices(instance: Instance, deadline: float) -> list[Floats]:
    """The dual of the linear program over all loads, if it is likely to help.

    After Gilmore and Gomory, "A linear programming approach to the cutting-stock problem".
    """
    sizes, room = _on_grid(instance)
    if sizes.mean() * _SMALL_JOBS <= room.max():
        return []
    from scipy.optimize import linprog

    _, size_of, counts = np.unique(sizes, return_inverse=True, return_counts=True)
    patterns, costs = list(np.eye(len(counts))), [instance.cost.max()] * len(counts)
    best = np.zeros(len(sizes))
    while len(patterns) < len(counts) + _MOST_PATTERNS and time.monotonic() < deadline:
        dual = linprog(-counts, A_ub=np.array(patterns), b_ub=costs)
        if not dual.success:
            break
        values = np.maximum(dual.x, 0)[size_of]
        worth, taken = _knapsack(sizes, values, room)
        fit = (worth / instance.cost).argmax()
        excess = worth[fit] / instance.cost[fit]
        best = max(best, values / excess, key=np.sum)
        if excess < 1 + 1e-7:
            break
        load = _contents(sizes, taken, room[fit])
        patterns.append(np.bincount(size_of[load], minlength=len(counts)).astype(float))
        costs.append(instance.cost[fit])
    return [best]


def _on_grid(instance: Instance) -> tuple[Integers, Integers]:
    """Times and capacities in whole cells. Both are rounded down, so every load still fits."""
    cell = max(instance.grain, instance.capacity.max() / _CELLS)
    sizes, room = instance.time / cell * (1 + 1e-12), instance.capacity / cell * (1 + 1e-11)
    return sizes.astype(np.int64), room.astype(np.int64)


def _knapsack(sizes: Integers, values: Floats, room: Integers) -> tuple[Floats, Flags]:
    """The most value that each room holds, and the choices made, as jobs x cells."""
    best = np.zeros(room.max() + 1)
    taken = np.zeros((len(sizes), len(best)), bool)
    for job in np.flatnonzero(values):
        size = sizes[job]
        with_job = best[: len(best) - size] + values[job]
        taken[job, size:] = with_job > best[size:]
        np.maximum(best[size:], with_job, out=best[size:])
    return best[room], taken


def _contents(sizes: Integers, taken: Flags, room: int) -> list[int]:
    load = []
    for job in reversed(range(len(sizes))):
        if taken[job, room]:
            load.append(job)
            room -= sizes[job]
    return load
