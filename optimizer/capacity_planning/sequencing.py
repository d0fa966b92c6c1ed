"""The best plan that a set of designs allows, by dynamic programming from the last year back.

A plan is a row of the candidates for each decision. It is quick enough to steer the search, and
it tells which designs the integer program has no need to see.
"""

import numpy as np

from evaluators.jit.compilation import kernel
from evaluators.model.designs import Floats, Integers
from optimizer.capacity_planning.candidates import Candidates
from optimizer.engine.space import Points

_PAIRS_PER_CALL = 1_000_000_000
_BLOCK = 64
_LEADERS = 2000  # of each decision


def regrets(candidates: Candidates, rows: Integers, plan: Integers) -> tuple[Floats, float]:
    """How far each of the sorted `rows` is behind the best at each decision, and `plan` in all.

    A design that is further behind than that whole plan cannot be part of a better one.
    """
    problem, worth = candidates.problem, candidates.worth(rows)
    worth[candidates.figures["price"][rows] > problem.most_spent[:, None]] = -np.inf
    regret = worth.max(axis=1, keepdims=True) - worth
    return regret, _slack(candidates, regret, np.searchsorted(rows, plan))


def _slack(candidates: Candidates, regret: Floats, columns: Integers) -> float:
    behind = regret[np.arange(len(columns)), columns].sum()
    return float(behind * (1 + 1e-12) + 1e-14 * candidates.problem.money_scale)


def best_sequence(candidates: Candidates, rows: Integers, plan: Integers) -> Integers:
    """The best plan from `rows` and the designs of `plan`, which must be within the budgets."""
    problem, rows = candidates.problem, np.union1d(rows, plan)
    to_go, slack = regrets(candidates, rows, plan)
    if len(rows) > 4 * _LEADERS * len(plan):  # a good plan first, which rules out most of the rest
        leaders = np.argpartition(to_go, _LEADERS, axis=1)[:, :_LEADERS]
        plan = best_sequence(candidates, rows[np.unique(leaders)], plan)
        slack = _slack(candidates, to_go, np.searchsorted(rows, plan))
    points, price = candidates.points[rows], candidates.figures["price"][rows]
    alike = np.lexsort((rows, *points.T[problem.is_fine], *points.T[~problem.is_fine]))
    follower = np.zeros(to_go.shape, np.int64)
    for at, decision in reversed(list(enumerate(problem.decisions))[1:]):
        later = alike[to_go[at, alike] <= slack]
        blocks = _in_blocks(points[later], price[later], to_go[at, later])
        before = to_go[decision.earlier]
        open_ = np.flatnonzero(before <= slack)
        for part in np.array_split(open_, len(open_) * len(later) // _PAIRS_PER_CALL + 1):
            most, room = price[part] + problem.budget(decision), slack - before[part]
            found = _followers(points[part], most, room, *blocks)
            follower[at, part] = later[found]
            before[part] += np.where(found < 0, np.inf, to_go[at, later[found]])
    best = [to_go[0].argmin()]
    for at, decision in enumerate(problem.decisions[1:], 1):
        best.append(follower[at, best[decision.earlier or 0]])
    return rows[best]


def _in_blocks(points: Points, price: Floats, regret: Floats) -> tuple[np.ndarray, ...]:
    """The designs, then a stand-in for each block of them that none of the block is better than.

    Also the order of the blocks by regret. One look at a stand-in rules out most blocks.
    """
    starts = np.arange(0, len(points), _BLOCK)
    least = np.minimum.reduceat(regret, starts)
    return (
        np.vstack([points, np.maximum.reduceat(points, starts)]),
        np.append(price, np.minimum.reduceat(price, starts)),
        np.append(regret, least),
        np.argsort(least, kind="stable"),
    )


@kernel
def _followers(
    points: Points,
    most_price: Floats,
    most_regret: Floats,
    later: Points,
    price: Floats,
    regret: Floats,
    blocks: Integers,
) -> Integers:
    """For each design, the best later one that buying can turn it into, or -1 if none will do."""
    found, designs = np.empty(len(points), np.int64), len(later) - len(blocks)
    for a in range(len(points)):
        found[a], limit = -1, most_regret[a]
        for block in blocks:
            stand_in = designs + block
            if regret[stand_in] > limit:
                break
            if price[stand_in] <= most_price[a] and _holds(later, stand_in, points, a):
                for b in range(block * _BLOCK, min((block + 1) * _BLOCK, designs)):
                    if (
                        regret[b] <= limit
                        and price[b] <= most_price[a]
                        and _holds(later, b, points, a)
                    ):
                        found[a], limit = b, regret[b]
    return found


@kernel
def _holds(larger: Points, b: int, smaller: Points, a: int) -> bool:
    at = 0
    while at < larger.shape[1] and larger[b, at] >= smaller[a, at]:
        at += 1
    return at == larger.shape[1]
