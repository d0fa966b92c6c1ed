"""The front of cost against loss. Cost is the first column of each table, and loss the last."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from evaluators.model.designs import Floats, Integers
from optimizer.redundancy_allocation.configurations import tidied, undominated
from optimizer.redundancy_allocation.knapsack import ROUNDING, Choice
from optimizer.redundancy_allocation.solver import Solver

_LARGEST_MERGE = 3_000_000  # rows in memory at once
_FIRST_CAPS = 16
_COST_STEP = 1e-8  # costs closer than this share count as one


def merged_front(tables: Sequence[Floats], limits: Floats, effort: float) -> Integers | None:
    """Every design of the front, as a row of each table, or None if that takes too many merges.

    Stage by stage, keep the partial designs that no other beats (Kettelle's method).
    """
    least = np.array([table.min(axis=0) for table in tables])
    still_needed = least.sum(axis=0) - least.cumsum(axis=0)
    # Beyond three columns, finding the undominated rows takes much longer.
    weight = 10 ** max(len(limits) - 3, 0)
    sums, steps = np.zeros((1, len(limits))), []
    for at, (table, needed) in enumerate(zip(tables, still_needed, strict=True)):
        size = len(sums) * len(table)
        effort -= size * weight
        # Later merges are seldom much smaller, so the effort that they need can be foreseen.
        if effort < size * weight * (len(tables) - 1 - at) / 3 or size > _LARGEST_MERGE:
            return None
        merged = (sums[:, None] + table).reshape(size, -1)
        fitting = np.flatnonzero((merged + needed <= limits * (1 + ROUNDING)).all(axis=1))
        kept = fitting[undominated(merged[fitting])]
        sums = merged[kept]
        sums[:, :-1] = tidied(sums[:, :-1])
        steps.append(np.divmod(kept, len(table)))
    designs, rows = _rising(sums), []
    for earlier, row in reversed(steps):
        rows.append(row[designs])
        designs = earlier[designs]
    return np.column_stack(rows[::-1])


def stepped_front(
    tables: Sequence[Floats], limits: Floats, best: Choice, solver: Solver
) -> tuple[Integers, bool]:
    """The front by one solve for each design, and whether it is whole.

    Caps on cost that are spread over the range come first, so a front that is cut short spans it.
    """
    loss, found, whole = len(limits) - 1, {best.totals.tobytes(): best}, True

    def added(column: int, within: Floats) -> Choice | None:
        nonlocal whole
        solver.task = "Tracing the front", len(found), None
        choice = solver.choose(tables, column, within)
        if choice is None:
            return None
        whole &= choice.proven_optimal
        return choice if found.setdefault(choice.totals.tobytes(), choice) is choice else None

    try:
        for column in (0, loss):
            added(column, limits)
        costs = [end.totals[0] for end in found.values()]
        caps = deque(np.linspace(min(costs), max(costs), _FIRST_CAPS))
        caps += [cost * (1 - _COST_STEP) for cost in costs]
        while caps and solver.seconds_left:
            if new := added(loss, np.array([min(caps.popleft(), limits[0]), *limits[1:]])):
                caps.append(new.totals[0] * (1 - _COST_STEP))
        whole &= not caps
    except KeyboardInterrupt:
        solver.interrupted, whole = True, False
    totals = np.array([choice.totals for choice in found.values()])
    totals[:, 0] = tidied(totals[:, 0])
    rows = np.array([choice.rows for choice in found.values()])
    return rows[_rising(totals)], whole


def _rising(sums: Floats) -> Integers:
    """By rising cost, the designs that lose less than every cheaper one, beyond rounding."""
    order = np.lexsort((sums[:, -1], sums[:, 0]))
    loss = sums[order, -1]
    before = np.minimum.accumulate(np.append(np.inf, loss[:-1]))
    return order[loss < before * (1 - ROUNDING)]
