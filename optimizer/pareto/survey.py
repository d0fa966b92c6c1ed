"""Short searches beside a study's own, which keep every design that they evaluate."""

import math
from dataclasses import replace

import numpy as np

from evaluators.economics import removed_investment
from evaluators.model.designs import Designs, Floats, Integers
from optimizer.engine.goals import Goals
from optimizer.engine.methods.moves import shaken, spliced
from optimizer.engine.searching import Plan
from optimizer.engine.space import Points
from optimizer.engine.state import Columns, State, rows_of, stacked
from optimizer.pareto.objective import LineObjective
from optimizer.pareto.space import LineSpace
from optimizer.progress import Progress

# Nominal seconds of one core, for one search.
_SHORTEST, _LONGEST, _COSTLY_SCAN = 0.15, 1.0, 15.0
_MOST_EVALUATIONS, _ROUNDS = 9000, 24
_SCANNED = 5  # a space of up to that many budgets is evaluated whole
_TIME_SHARE = 0.05  # of a study's time limit


class Additions(LineSpace):
    """The designs of a space that have all that today's line has, and at most what `top` has."""

    def __init__(self, space: LineSpace, top: Points | None = None) -> None:
        vars(self).update(vars(space))
        self.lowest = space.landmarks()[0]
        self.highest = space.highest if top is None else top
        self.size = math.prod((self.highest - self.lowest + 1).tolist())

    def designs(self, points: Points) -> Designs:
        designs = super().designs(points)
        counts = {
            name: np.maximum(n, self.today.counts[name]) for name, n in designs.counts.items()
        }
        return replace(designs, counts=counts)


class Survey:
    """A small space is evaluated whole. A large one is searched, always by the fast method."""

    def __init__(
        self, space: LineSpace, objective: LineObjective, plan: Plan, progress: Progress
    ) -> None:
        self.space, self._plan, self._progress = space, plan, progress
        affordable = min(_COSTLY_SCAN, _TIME_SHARE * plan.stop.time_limit)
        affordable = min(affordable / objective.seconds_each(space.line), plan.stop.max_evaluations)
        self.is_guide = objective.evaluator != "fast" and space.size > affordable
        if self.is_guide:
            objective = replace(objective, evaluator="fast")
            objective = objective.against(objective(space.today))
        self._objective = objective
        each = objective.seconds_each(space.line)
        allowed = min(each * plan.stop.max_evaluations / 4, _TIME_SHARE * plan.stop.time_limit)
        seconds = min(max(allowed, _SHORTEST), _LONGEST)
        self.budget = min(int(seconds / each) + 2, _MOST_EVALUATIONS)
        self.is_whole = objective.evaluator != "fast" or space.size <= _SCANNED * self.budget
        self._log: list[tuple[Points, Columns]] = []
        if self.is_whole:
            self.evaluate(_grid(space))

    def figures_of(self, designs: Designs) -> Columns:
        figures = {n: v for n, v in self._objective(designs).items() if v.ndim == 1}
        return figures | {"removed_investment": removed_investment(designs, figures)}

    def evaluate(self, points: Points) -> Columns:
        """A design that would jam has figures, but is not kept."""
        figures, sound = self.figures_of(self.space.designs(points)), self.space.is_sound(points)
        self._log.append((points[sound], rows_of(figures, sound)))
        return figures

    def search(
        self, task: str, goals: Goals, starts: Points, within: LineSpace | None = None
    ) -> None:
        """Breed from the designs that give most for their money, in rounds of one batch each.

        With one objective, the best in it are preferred. With more, every cost gets its turn.
        """
        if self.is_whole:
            return
        space, random = within or self.space, np.random.default_rng(self._plan.seed)
        wider = goals if len(goals.objectives) > 1 else _with_money(goals)
        points = space.clipped(np.vstack([space.lowest, starts]))
        if not len(points := points[space.is_sound(points)][: self.budget // 2 + 1]):
            return
        state, rounds = State(points[:0], points[:0]), min(_ROUNDS, self.budget // 4 + 1)
        for done in range(rounds):
            self._progress(task, done, rounds)
            keys, first = np.unique(space.keys(points), return_index=True)
            new = ~state.has_seen(keys) & space.is_sound(points[first])
            if len(points := points[first[new]]):
                state = state.seeing(keys[new]).with_designs(points, self.evaluate(points), wider)
            parents = _parents(state, goals, self.budget // rounds, random)
            points = space.clipped(_children(space, state.points[parents], random))

    def found(self) -> tuple[Points, Columns]:
        """Every design so far, each once, and its figures."""
        points = np.concatenate([points for points, _ in self._log])
        figures = stacked([figures for _, figures in self._log])
        rows = np.sort(np.unique(self.space.keys(points), return_index=True)[1])
        return points[rows], rows_of(figures, rows)


def _grid(space: LineSpace) -> Points:
    numbers, points = np.arange(space.size), np.empty((space.size, len(space.names)), np.int32)
    for at, width in enumerate(space.highest - space.lowest + 1):
        numbers, points[:, at] = np.divmod(numbers, width)
    return points + space.lowest


def _with_money(goals: Goals) -> Goals:
    """One objective is a trap, and the trade of money for output leads out of it."""
    if goals.maximize:
        return replace(goals, minimize=("added_investment",))
    return replace(goals, maximize=("throughput_per_hour",))


def _parents(state: State, goals: Goals, count: int, random: np.random.Generator) -> Integers:
    if len(goals.objectives) == 1 or not state.feasible:
        order = np.lexsort((goals.costs(state.figures)[:, 0], goals.violation(state.figures)))
        return order[(len(order) * random.random(count) ** 4).astype(int)]
    cost = state.figures["added_investment"]
    order = np.argsort(cost, kind="stable")
    wanted = cost.max() * random.random(count) ** 2
    evenly = np.searchsorted(cost[order], wanted, side="right") - 1
    return order[
        np.where(random.random(count) < 0.6, evenly, random.integers(len(cost), size=count))
    ]


def _children(space: LineSpace, parents: Points, random: np.random.Generator) -> Floats:
    """Mostly one variable raised, one lowered or both, by a stride of any size."""
    count, span = len(parents), space.highest - space.lowest
    rows = np.arange(count)
    free = np.flatnonzero(span)
    raised, lowered = random.choice(free, (2, count)) if len(free) else (rows * 0, rows * 0)
    stride = np.floor((span[raised] / 3 + 1.5) ** random.random(count))
    other = np.floor((span[lowered] / 3 + 1.5) ** random.random(count))
    moved = (space.groups[raised] == space.groups[lowered]) & (random.random(count) < 0.7)
    style = random.integers(8, size=count)
    children = parents.astype(float)
    children[rows, raised] += stride * (style != 0)
    children[rows, lowered] -= np.where(moved, stride, other) * (style != 1)
    children[style == 2] = shaken(space, parents[style == 2], random)
    children[style == 3] = spliced(parents, random.permutation(parents), random)[style == 3]
    children[style == 4] = space.leaps(parents[style == 4], random)
    return children
