"""The search for good candidates: start from balanced lines, then try designs near the plan."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from evaluators.model.designs import Integers
from optimizer.capacity_planning.candidates import Candidates
from optimizer.capacity_planning.search.growth import (
    STOCK,
    bargain_ladder,
    buffer_paths,
    machine_ladder,
)
from optimizer.capacity_planning.search.trades import Trades
from optimizer.capacity_planning.sequencing import best_sequence, regrets
from optimizer.engine.space import Points

_MOST_SWAPS, _MOST_SHAKES = 600, 4000  # designs from one round
_LEADERS = 3  # of each decision, for which the other years are made to fit
_PATH_EFFORT = 10_000  # paths times the square of the stations
_SHARE_FOR_TRADES = 0.8  # of the effort
_RIVALS, _TUNING_ROUNDS = 6, 8


def first_plan(candidates: Candidates, plan: Integers) -> Integers:
    """The best plan of lines that grow in two simple ways, with buffers grown slot by slot."""
    problem = candidates.problem
    goal = problem.highest_demand / problem.economics.hours_per_year
    ladder = np.vstack([machine_ladder(candidates, goal), bargain_ladder(candidates, goal)])
    starts = ladder[:: len(ladder) // _most_paths(candidates) + 1]
    paths = buffer_paths(candidates, starts, np.full(len(starts), goal))
    grown = np.vstack([ladder, paths])
    if problem.space.is_pallets.any():
        grown = np.vstack([grown, *(problem.space.stocked(grown, x) for x in (STOCK / 3, STOCK))])
    rows = _added(candidates, np.vstack([grown, problem.fastest]))
    return best_sequence(candidates, _with_bridges(candidates, rows, plan), plan)


def improvements(candidates: Candidates, plan: Integers, effort: float) -> Iterator[Integers]:
    """Ever better plans, from about `effort` designs.

    It tries ever wider changes, and starts again from the first at each gain.
    """
    start, at = candidates.evaluations, 0

    def left(share: float = 1.0) -> float:
        return start + share * effort - candidates.evaluations

    changes = (Trades(lambda: left(_SHARE_FOR_TRADES)), _steps, _swaps, _shakes, _rivals)
    while at < len(changes) and left() > 0:
        better = best_sequence(candidates, changes[at](candidates, plan), plan)
        at += 1
        if candidates.worth_of(better).sum() > candidates.worth_of(plan).sum():
            plan, at = better, 0
            yield plan


def _steps(candidates: Candidates, plan: Integers) -> Integers:
    return _with_bridges(candidates, _steps_from(candidates, np.unique(plan)), plan)


def _steps_from(candidates: Candidates, rows: Integers) -> Integers:
    """One more or one less of anything, and for large buffers, a stride of several."""
    designs = candidates.points[rows]
    unit = candidates.thinned(np.eye(designs.shape[1], dtype=np.int32))
    stride = unit * np.maximum(designs * candidates.problem.is_fine // 8, 1)[:, None]
    near = [designs[:, None] + move for move in (unit, -unit, stride, -stride)]
    return _added(candidates, np.vstack(near))


def _swaps(candidates: Candidates, plan: Integers) -> Integers:
    """A slot or a machine in another place, where the single steps promise most for the pair."""
    problem, rows = candidates.problem, np.unique(plan)
    unit = np.eye(len(problem.least), dtype=np.int32)
    if 2 * len(unit) * len(rows) > candidates.affordable:
        return plan
    more, less = np.nonzero((problem.is_fine[:, None] == problem.is_fine) & (unit == 0))
    pairs: set[int] = set()
    for row in rows:
        added, taken = (_added(candidates, candidates.points[row] + step) for step in (unit, -unit))
        rate = candidates.figures["analytic"]
        promise = rate[added[more]] + rate[taken[less]]
        promise[(added[more] == row) | (taken[less] == row)] = 0
        pairs.update(np.argsort(-promise, kind="stable")[: max(_MOST_SWAPS // len(rows) ** 2, 4)])
    moves = (unit[more] - unit[less])[sorted(pairs)]
    return _added(candidates, candidates.points[rows, None] + moves)


def _shakes(candidates: Candidates, plan: Integers) -> Integers:
    """Several steps at once, drawn at random and near each other in the line, in every year."""
    random, size = np.random.default_rng(len(candidates)), len(candidates.problem.least)
    centres = random.integers(size, size=(_MOST_SHAKES // len(set(plan)), 1))
    apart = np.abs(np.arange(size) - centres)
    moved = random.random(apart.shape) < np.where(candidates.problem.is_fine, 0.9, 0.2) * 0.8**apart
    moves = moved * random.choice((-2, -1, -1, -1, 1, 1, 1, 2), apart.shape)
    return _added(candidates, candidates.points[np.unique(plan), None] + moves)


def _rivals(candidates: Candidates, plan: Integers) -> Integers:
    """All designs so far, after tuning each decision's next best machine counts."""
    problem = candidates.problem
    for _ in range(_TUNING_ROUNDS):
        everything = np.arange(len(candidates))
        keys = problem.space.keys(candidates.points * ~problem.is_fine)
        ranked = np.argsort(regrets(candidates, everything, plan)[0], axis=1, kind="stable")
        best = np.unique(
            np.concatenate([rows[~pd.Index(keys[rows]).duplicated()][:_RIVALS] for rows in ranked])
        )
        _steps_from(candidates, best)
        if len(candidates) == len(everything):
            break
    _with_bridges(candidates, best, plan, _RIVALS)
    return np.arange(len(candidates))


def _most_paths(candidates: Candidates) -> int:
    return int(np.clip(_PATH_EFFORT // len(candidates.problem.space.line.stations) ** 2, 6, 150))


def _added(candidates: Candidates, points: Points) -> Integers:
    problem = candidates.problem
    points = candidates.thinned(points.reshape(-1, len(problem.least)))
    return candidates.add(np.clip(points, problem.least, problem.space.highest))


def _with_bridges(
    candidates: Candidates, rows: Integers, plan: Integers, count: int = _LEADERS
) -> Integers:
    """Add what lets each decision's leaders into a plan: less before them, and more after."""
    rows = np.union1d(rows, plan)
    regret, _ = regrets(candidates, rows, plan)
    leaders = candidates.points[rows[np.argsort(regret, axis=1, kind="stable")[:, :count]]]
    grown, shrunk = leaders.copy(), leaders.copy()
    links = [(at, d.earlier) for at, d in enumerate(candidates.problem.decisions) if at]
    for (at, earlier), (last, before_last) in zip(links, links[::-1], strict=True):
        grown[at] = np.maximum(grown[at], grown[earlier])
        shrunk[before_last] = np.minimum(shrunk[before_last], shrunk[last])
    ours = candidates.points[np.unique(plan)][:, None]
    leaders = np.unique(np.concatenate(leaders), axis=0)
    bridges = [*grown, *shrunk, *np.maximum(leaders, ours), *np.minimum(leaders, ours)]
    return np.union1d(rows, _added(candidates, np.vstack(bridges)))
