"""The best slots and pallets of all years at once, for a plan whose other purchases are fixed.

Throughput is close to concave in both. So a linear program on its slopes, with both taken as
divisible and each change bounded by a stride, is solved again and again from where the last ended.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import linprog

from evaluators.economics import investment_figures
from evaluators.model.checks import MAX_BUFFER
from evaluators.model.designs import Floats, Integers
from optimizer.capacity_planning.candidates import Candidates
from optimizer.capacity_planning.problem import ROUNDING, SHORTFALL_WEIGHT, CapacityProblem
from optimizer.capacity_planning.terms import Performance
from optimizer.engine.space import Points

_MOST_ROUNDS = 14
_UNITS = 1e7  # in the money scale, for the solver's tolerances


class Fit(NamedTuple):
    counts: Floats  # decisions x variables
    schedules: Integers  # the extra shifts of each of the problem's `cases`
    worth: float
    short: bool  # of a demand that must be met
    rate_prices: Floats  # what one more part per hour would add, at each decision


def ever_better_fits(candidates: Candidates, start: Points, schedules: Integers) -> Iterator[Fit]:
    """A stride grows while its gap keeps moving one way, and halves when it stops or turns."""
    problem, designs = candidates.problem, start
    stride = start[:, problem.is_fine] / 4 + 1.0
    before = np.zeros(stride.shape)
    for _ in range(_MOST_ROUNDS):
        designs = problem.unjammed(designs)
        if not problem.space.is_sound(designs).all():
            return
        whole = np.rint(stride).astype(np.int32)
        fit = _solved(candidates, designs, schedules, whole)
        if fit is None:
            return
        yield fit
        move = (fit.counts - designs)[:, problem.is_fine] / whole
        if (np.rint(fit.counts) == designs).all() and whole.max(initial=1) == 1:
            return
        onward = (abs(move) > 0.99) & (move * before >= 0)
        growth = 3 if fit.short else 1.6
        stride, before = np.clip(stride * np.where(onward, growth, 0.5), 1, MAX_BUFFER), move
        designs = rounded(fit.counts, 0.5)


def rounded(counts: Floats, up_from: float) -> Points:
    """One threshold for all years, so that a count still never falls."""
    return np.floor(counts.round(6) + 1 - up_from).astype(np.int32)


class _Slopes(NamedTuple):
    """Of the designs of a plan. All but `here` are decisions x gaps."""

    here: Performance
    more: Integers  # slots that may be added
    fewer: Integers
    gain: Floats  # parts per hour, for a slot more
    loss: Floats
    hourly_cost: Floats
    yearly_cost: Floats


def _slopes(candidates: Candidates, designs: Points, stride: Points) -> _Slopes:
    problem, gaps = candidates.problem, candidates.problem.is_fine
    more = np.minimum(stride, (problem.space.highest - designs)[:, gaps])
    fewer = np.minimum(stride, (designs - problem.least)[:, gaps])
    unit = np.eye(len(gaps), dtype=np.int32)[gaps]
    moves = [0 * designs[:, None], more[:, :, None] * unit, -fewer[:, :, None] * unit]
    figures = candidates.probed(designs[:, None] + np.hstack(moves))
    here = candidates.estimated({name: values[:, 0] for name, values in figures.items()})
    up, down = (
        {name: figures[name][:, part] for name in ("analytic", "hourly_cost", "yearly_cost")}
        for part in np.split(np.arange(1, 1 + 2 * len(unit)), 2)
    )
    rate = figures["analytic"][:, :1]
    gain = (up["analytic"] / rate - 1) * here.rate[:, None] / np.maximum(more, 1)
    loss = (1 - down["analytic"] / rate) * here.rate[:, None] / np.maximum(fewer, 1)
    costs = (
        (up[n] - down[n]) / np.maximum(more + fewer, 1) for n in ("hourly_cost", "yearly_cost")
    )
    return _Slopes(here, more, fewer, gain, np.maximum(loss, gain), *costs)


def _solved(
    candidates: Candidates, designs: Points, schedules: Integers, stride: Points
) -> Fit | None:
    """The variables are the slots added and removed, each decision's rate, each case's sales and
    shortfall, and what each budget or limit is passed by. The last two cost more than any gain.
    """
    problem, slopes = candidates.problem, _slopes(candidates, designs, stride)
    here, at, (decisions, gaps) = slopes.here, problem.cases.decision, stride.shape
    demand, weight = problem.cases.demand, problem.cases.weight
    hours, shifts = np.array([(s.hours, s.cost) for s in problem.schedules])[schedules].T
    of_case = sparse.eye_array(decisions, format="csr")[at]
    cost = (
        (weight * hours @ of_case)[:, None] * slopes.hourly_cost
        + (weight @ of_case)[:, None] * slopes.yearly_cost
        + np.outer(problem.rents, problem.prices[problem.is_fine])
    ).ravel()
    fixed = weight @ (hours * here.hourly_cost[at] + here.yearly_cost[at] + shifts)
    fixed += problem.rents @ here.price
    rules, room = _rules(problem, designs, here.price)
    each, sure = sparse.eye_array(len(at)), hours * (here.sure_rate / here.rate)[at]
    share = 1 / np.maximum(demand, 1)
    passed = sparse.eye_array(len(room), format="csr")[:, (decisions - 1) * gaps :]
    upper = sparse.block_array(
        [
            [None, None, sparse.diags_array(-hours) @ of_case, each, None, None],
            [None, None, sparse.diags_array(-sure) @ of_case, None, -each, None],
            [rules, -rules, None, None, None, -passed],
        ]
    )
    by_decision = sparse.kron(sparse.eye_array(decisions), np.ones((1, gaps)))
    rates = [
        by_decision @ sparse.diags_array(-slopes.gain.ravel()),
        by_decision @ sparse.diags_array(slopes.loss.ravel()),
        sparse.eye_array(decisions, upper.shape[1] - 2 * len(cost)),
    ]
    forbidden = SHORTFALL_WEIGHT * problem.money_scale
    columns: list[tuple[Floats, ArrayLike]] = [  # each variable's cost and highest value
        (cost, slopes.more.ravel()),
        (-cost, slopes.fewer.ravel()),
        (np.zeros(decisions), np.inf),
        (-weight * problem.economics.margin_per_part, demand),
        (forbidden * problem.meet_demand * share, np.inf),
        (np.full(passed.shape[1], forbidden), np.inf),
    ]
    costs, highest = np.hstack([np.broadcast_arrays(*column) for column in columns])
    unit = problem.money_scale / _UNITS
    found = linprog(
        costs / unit,
        upper,
        np.concatenate([0 * demand, -demand, room]),
        sparse.hstack(rates),
        here.rate,
        np.column_stack([np.zeros(len(highest)), highest]),
        method="highs-ds",
    )
    if not found.success:
        return None
    added, removed, _, _, short, _ = np.split(found.x, np.cumsum([len(c) for c, _ in columns[:-1]]))
    counts = designs.astype(float)
    counts[:, problem.is_fine] += (added - removed).reshape(stride.shape)
    missed = problem.meet_demand and (short * share).max() > ROUNDING
    return Fit(
        counts, schedules, -found.fun * unit - fixed, bool(missed), -found.eqlin.marginals * unit
    )


def _rules(
    problem: CapacityProblem, designs: Points, price: Floats
) -> tuple[sparse.sparray, Floats]:
    """Rows on the changes of the slots, and their bounds: no slot is removed, and then the budgets
    and the limits, each as a share of its own size.
    """
    gaps, growth = problem.is_fine, problem.growth
    rows = [sparse.kron(-growth[1:], sparse.eye_array(gaps.sum()))]
    room = [(growth[1:] @ designs[:, gaps]).ravel()]
    if problem.budgets:
        budgets = np.array([problem.budget(decision) for decision in problem.decisions])
        size = budgets.max() or 1.0
        rows.append(sparse.kron(growth, problem.prices[None, gaps] / size))
        room.append((budgets - growth @ price) / size)
    for limit in problem.limits:
        size = limit.bound or 1.0
        of_one = problem.of_one[limit.figure][None, gaps]
        used = investment_figures(problem.space.designs(designs))[limit.figure]
        rows.append(sparse.kron(sparse.eye_array(len(designs)), of_one / size))
        room.append((limit.bound - used) / size)
    return sparse.vstack(rows, format="csr"), np.concatenate(room)
