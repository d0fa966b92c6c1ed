"""A space, an objective and goals: what every search works on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evaluators.errors import InputError, nearest
from evaluators.model.designs import Floats
from optimizer.engine.fronts import spread
from optimizer.engine.goals import Figures, Goals
from optimizer.engine.space import Points, Space
from optimizer.engine.state import Columns, State, stacked

Objective = Callable[[Any], Figures]
Bounds = tuple[Columns, Columns]  # the least and the most that some figures can be

_GUARDS = 32  # designs of the front against which each bound is checked


@dataclass(frozen=True)
class Problem:
    space: Space
    objective: Objective
    goals: Goals
    batch: int  # the most designs for one call of the objective
    bounds: Callable[[Any], Bounds] | None = None  # far cheaper than the objective
    stepping_stones: Goals | None = None  # more objectives, whose front holds the runners-up
    # Makes of the plain local search one that knows what the variables and figures mean.
    informed: Callable[[Any], Any] = lambda search: search

    def widened(self) -> "Problem":
        return replace(self, goals=self.stepping_stones or self.goals)

    def figures(self, points: Points) -> Columns:
        """What the objective says of these points, checked."""
        given = self.objective(self.space.designs(points))
        if not isinstance(given, Mapping) and not hasattr(given, "columns"):
            raise InputError(
                f"the objective returned a {type(given).__name__}. "
                "Return a DataFrame or a dict, with a column for each figure."
            )
        figures = {str(name): np.asarray(given[name]) for name in given}
        needed = self.goals.figures
        for name in needed:
            if name not in figures:
                raise InputError(f"the objective gives no '{name}'. {nearest(name, figures)}")
        for name, values in figures.items():
            numbers = values.ndim == 1 and values.dtype.kind in "biuf"
            if values.shape[:1] != (len(points),) or (name in needed and not numbers):
                raise InputError(
                    f"the objective's '{name}' must hold one number for each of the "
                    f"{len(points)} designs, and has the shape {values.shape} of {values.dtype}."
                )
        return figures

    def table(self, points: Points, figures: Columns) -> pd.DataFrame:
        """A row for each design: its figures, then its variables."""
        table = pd.DataFrame({name: values for name, values in figures.items() if values.ndim == 1})
        return table.join(self.space.table(points).drop(columns=table.columns, errors="ignore"))

    def evaluated(self, state: State, points: Points) -> tuple[State, Columns]:
        """The state with these points in it, and their figures."""
        if not len(points):
            return state, {}
        figures = self.figures(points)
        return state.with_designs(points, figures, self.goals), figures

    def refreshed(self, state: State) -> State:
        """A saved state with its designs evaluated again, as the evaluator may have changed.

        If their figures did change, then what the search ruled out is open again.
        """
        if not len(state.points):
            return state
        batches = np.split(state.points, range(self.batch, len(state.points), self.batch))
        figures = stacked([self.figures(points) for points in batches])
        if all(
            np.allclose(figures[n], state.figures[n], 1e-9, 0, True) for n in self.goals.figures
        ):
            return replace(state, figures=figures)
        anew = State(state.points[:0], state.queue, steps=state.steps)
        anew = anew.seeing(self.space.keys(state.points)).with_designs(
            state.points, figures, self.goals
        )
        return replace(anew, evaluations=state.evaluations)

    def unseen(self, state: State, points: Points) -> NDArray[np.intp]:
        """The rows of points that are new and sound, each point once."""
        keys, rows = np.unique(self.space.keys(points), return_index=True)
        rows = np.sort(rows[~state.has_seen(keys)])
        return rows[self.space.is_sound(points[rows])]

    def promising(self, state: State, points: Points) -> NDArray[np.bool_]:
        """The points that, for all their bounds show, may meet the limits and join the front."""
        if self.bounds is None or not len(points):
            return np.ones(len(points), bool)
        least, most = self.bounds(self.space.designs(points))
        hopeful = np.asarray(~self.sure_excess((least, most), len(points)).any(axis=1))
        best = {name: most.get(name) for name in self.goals.maximize}
        best |= {name: least.get(name) for name in self.goals.minimize}
        if state.feasible and all(bound is not None for bound in best.values()):
            rows = np.flatnonzero(hopeful)
            hopeful[rows] = ~_beaten(self.goals.costs(best)[rows], self.goals.costs(state.figures))
        return hopeful

    def sure_excess(self, bounds: Bounds, count: int) -> Floats:
        """Designs x limits: the least by which each is exceeded."""
        excess = np.zeros((count, len(self.goals.limits)))
        for at, limit in enumerate(self.goals.limits):
            if limit.figure in bounds[limit.is_minimum]:
                excess[:, at] = limit.excess(bounds[limit.is_minimum][limit.figure])
        return excess

    def through_queue(self, state: State, room: int) -> State:
        """Evaluate the next batch of the queue, without what is known or hopeless."""
        return self.evaluated(*self.next_of_queue(state, room))[0]

    def next_of_queue(self, state: State, room: int) -> tuple[State, Points]:
        """That batch, and the state with it taken out of the queue."""
        size = min(self.batch, room)
        points, queue = state.queue[: 4 * self.batch], state.queue[4 * self.batch :]
        taken = len(points)
        points = points[self.unseen(state, points)]
        # Until a design meets the limits, those that miss them show the way.
        worthwhile = self.promising(state, points) | (not state.feasible)
        done = np.cumsum(worthwhile) <= size
        fruitless = state.fruitless + taken - int((~done).sum())
        state = replace(state, queue=np.concatenate([points[~done], queue]), fruitless=fruitless)
        return state.seeing(self.space.keys(points[done])), points[done & worthwhile]


def _beaten(costs: Floats, front: Floats) -> NDArray[np.bool_]:
    sample = front[:: len(front) // (20 * _GUARDS) + 1]
    columns, beaten = np.ascontiguousarray(costs.T), np.zeros(len(costs), bool)
    for guard in sample[spread(sample, _GUARDS)][:, :, None]:
        beaten |= (guard <= columns).all(axis=0) & (guard < columns).any(axis=0)
    return beaten
