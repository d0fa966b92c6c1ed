"""A batched Pareto local search.

It tries the neighbours of each design on the front, the least explored stretches first, so that
the front is even whenever it stops. Once no neighbour is left, it leaps, and asks Optuna.
"""

from dataclasses import dataclass, replace

import numpy as np

from evaluators.model.designs import Floats
from optimizer.engine.fronts import non_dominated, normalized, ranges
from optimizer.engine.goals import Goals
from optimizer.engine.methods.moves import along_slopes, shaken, single_steps, spliced, transfers
from optimizer.engine.methods.optuna_samplers import Sampling
from optimizer.engine.problem import Problem
from optimizer.engine.space import Points
from optimizer.engine.state import Columns, State

_STEPS = 50
_CELLS = 400  # about as many stretches of the front are told apart
_PARTNER_DRAWS = 16
_OPTUNA_SHARE = 0.2  # of the attempts to escape
_OPTUNA_BATCH = 1000  # where larger batches are cheap, a leap tries far more than Optuna can
_GENERATIONS = 3
# The probabilities of a splice, a leap, a shake and a fresh start.
_WHILE_EXPLORING = (0.5, 0.1, 0.1, 0.03)
_WHEN_STUCK = (0.25, 0.3, 0.3, 0.15)


@dataclass(frozen=True)
class LocalSearch:
    """`asked` are the user's goals, to which those of `problem` may add objectives."""

    problem: Problem
    asked: Goals
    sampler: str

    @classmethod
    def within(cls, problem: Problem, sampler: str, budget: int) -> "LocalSearch":
        """With batches so small that the budget allows at least fifty steps."""
        batch = min(problem.batch, budget // _STEPS + 1)
        return cls(replace(problem.widened(), batch=batch), problem.goals, sampler)

    def __call__(self, state: State, room: int, random: np.random.Generator) -> State:
        if len(state.queue):
            return self.problem.through_queue(state, room)
        keys = self.problem.space.keys(state.points)
        explored = np.isin(keys, state.explored)
        if explored.all():
            return self._escape(state, room, random)
        parents = self._parents(state, explored, random)
        explored[parents] = True
        return self._explore(replace(state, explored=keys[explored]), parents, room, random)

    def _parents(
        self, state: State, explored: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        """Unexplored rows, from the cells of the front that hold the fewest explored ones."""
        count = self.problem.batch // len(single_steps(self.problem.space)) + 1
        if not state.feasible:
            return np.flatnonzero(~explored)[: min(count, 4)]
        scaled = normalized(self.problem.goals.costs(state.figures))
        sides = int(_CELLS ** (1 / max(scaled.shape[1] - 1, 1))) + 1
        cell = np.floor(scaled * sides) @ (sides + 1.0) ** np.arange(scaled.shape[1])
        order = np.lexsort((random.random(len(cell)), ~explored, cell))
        turn = np.empty(len(cell))
        turn[order] = np.arange(len(cell)) - np.searchsorted(cell[order], cell[order])
        turn += random.random(len(cell))
        if self.asked != self.problem.goals:
            turn *= np.where(non_dominated(self.asked.costs(state.figures)), 0.01, 1)
        rows = np.flatnonzero(~explored)
        return rows[np.argsort(turn[rows])[:count]]

    def _explore(
        self, state: State, rows: np.ndarray, room: int, random: np.random.Generator
    ) -> State:
        problem, space, parents = self.problem, self.problem.space, state.points[rows]
        steps, moved = single_steps(space), transfers(space)
        near = space.clipped((parents[:, None] + steps).reshape(-1, parents.shape[1]))
        later = [(parents[:, None] + moved).reshape(-1, parents.shape[1])]
        later.append(self.afar(state, rows.repeat(len(space.names)), _WHILE_EXPLORING, random))
        new = problem.unseen(state, near)
        if len(new) > min(2 * problem.batch, room) or not len(new):
            later.insert(0, near)
        else:
            # Even a step past a limit is evaluated, since its slope tells where to move a unit.
            before, state = state, replace(state, fruitless=state.fruitless + len(near))
            state, figures = problem.evaluated(state.seeing(space.keys(near[new])), near[new])
            slopes = self._slopes(before, rows, figures, new)
            later.insert(0, along_slopes(space, parents, slopes, random))
        return replace(state, queue=space.clipped(np.concatenate(later)))

    def _slopes(self, state: State, rows: np.ndarray, figures: Columns, new: np.ndarray) -> Floats:
        """Parents x single steps x objectives. Short of the limits, the aim is to meet them."""
        goals = self.problem.goals
        measure = goals.costs if state.feasible else lambda f: goals.violation(f)[:, None]
        front = measure(state.figures)
        after = np.full((len(rows) * 2 * state.points.shape[1], front.shape[1]), np.nan)
        after[new] = measure(figures)
        with np.errstate(invalid="ignore", over="ignore"):
            change = after.reshape(len(rows), -1, front.shape[1]) - front[rows, None]
            return change / ranges(front)[1]

    def afar(
        self,
        state: State,
        rows: np.ndarray,
        probabilities: tuple[float, ...],
        random: np.random.Generator,
    ) -> Points:
        """Designs made from these rows, by moves that single steps cannot make."""
        space, points = self.problem.space, state.points
        crossed, leaping, shaking, fresh = (
            rows[random.random(len(rows)) < c] for c in probabilities
        )
        scaled = normalized(self.problem.goals.costs(state.figures))
        drawn = random.integers(len(points), size=(len(crossed), _PARTNER_DRAWS))
        distance = np.abs(scaled[drawn] - scaled[crossed, None]).sum(axis=2)
        partners = drawn[np.arange(len(crossed)), distance.argmin(axis=1)]
        return np.concatenate(
            [
                spliced(points[crossed], points[partners], random),
                space.leaps(points[leaping], random),
                shaken(space, points[shaking], random),
                space.starts(len(fresh), random),
            ]
        )

    def _escape(self, state: State, room: int, random: np.random.Generator) -> State:
        """No single step improves the front, so look further."""
        if random.random() < _OPTUNA_SHARE * min(1, _OPTUNA_BATCH / self.problem.batch):
            sampling = Sampling(self.problem, self.sampler)
            end = state.evaluations + min(room, self.problem.batch)
            for _ in range(_GENERATIONS):
                if state.evaluations < end:
                    state = sampling(state, end - state.evaluations, random)
            return state
        rows = random.integers(len(state.points), size=self.problem.batch + 8)
        queue = self.problem.space.clipped(self.afar(state, rows, _WHEN_STUCK, random))
        return replace(state, queue=queue)
