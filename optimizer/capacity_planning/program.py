"""The integer program that chooses a design for each year, among those that were evaluated."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from evaluators.model.designs import Floats, Integers
from optimizer.backends.highs import solve_model
from optimizer.capacity_planning.candidates import TODAY, Candidates
from optimizer.capacity_planning.sequencing import best_sequence, regrets

_SHORTLIST = 20  # designs for each decision
_NODE_LIMIT = 2000


def choose_plan(candidates: Candidates, rows: Integers, plan: Integers) -> Integers:
    """The best plan from `rows`, given any `plan` that is within the budgets.

    The program starts from the best sequence, which shows that no design off its shortlist helps.
    """
    start = best_sequence(candidates, rows, plan)
    rows = np.union1d(rows, start)
    regret, slack = regrets(candidates, rows, start)
    shortlists = []
    for behind, first in zip(regret, np.searchsorted(rows, start), strict=True):
        rivals = np.flatnonzero(behind <= slack)
        rivals = rivals[np.argsort(behind[rivals], kind="stable")[:_SHORTLIST]]
        shortlists.append({int(rows[at]): behind[at] for at in (first, *rivals)})
    model = _model(candidates, shortlists)
    for (decision, row), take in model.take.items():
        take.value = int(start[decision] == row)
    solve_model(
        model, warm_start=True, node_limit=_NODE_LIMIT, options={"mip_feasibility_tolerance": 1e-9}
    )
    return np.array([row for (_, row), take in model.take.items() if take.value > 0.5])


def _model(candidates: Candidates, shortlists: list[dict[int, Floats]]) -> Any:
    problem, model = candidates.problem, pyo.ConcreteModel()
    pairs = [(decision, row) for decision, rows in enumerate(shortlists) for row in rows]
    model.take = pyo.Var(pairs, domain=pyo.Binary)
    model.one_design, model.nothing_removed, model.budget = (pyo.ConstraintList() for _ in range(3))

    def installed(decision: int | None, amounts: np.ndarray) -> Any:
        if decision is None:
            return amounts[TODAY].item()
        rows = shortlists[decision]
        return pyo.quicksum(amounts[row].item() * model.take[decision, row] for row in rows)

    for at, decision in enumerate(problem.decisions):
        model.one_design.add(pyo.quicksum(model.take[at, row] for row in shortlists[at]) == 1)
        if decision.earlier is not None:
            both = candidates.points[[*shortlists[at], *shortlists[decision.earlier]]]
            for counts in candidates.points.T[np.flatnonzero(np.ptp(both, axis=0))]:
                kept = installed(at, counts) >= installed(decision.earlier, counts)
                model.nothing_removed.add(kept)
        price = candidates.figures["price"]
        if price[list(shortlists[at])].max() > problem.budget(decision):
            bought = installed(at, price) - installed(decision.earlier, price)
            model.budget.add(bought <= problem.budget(decision))
    # The least regret is the highest net present value, without the large sums common to all.
    scale = 1e7 / problem.money_scale
    lost = (scale * float(shortlists[at][row]) * model.take[at, row] for at, row in pairs)
    model.regret = pyo.Objective(expr=pyo.quicksum(lost))
    return model
