"""Optuna's samplers, fed in batches through ask and tell."""

import logging
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from evaluators.model.designs import Floats
from optimizer.engine.fronts import spread
from optimizer.engine.problem import Problem
from optimizer.engine.space import Points
from optimizer.engine.state import Columns, State

SAMPLERS = {
    "nsga2": "NSGAIISampler",
    "nsga3": "NSGAIIISampler",
    "tpe": "TPESampler",
    "random": "RandomSampler",
}
_POPULATION = 50
_TRIALS_PER_STUDY = 3000  # each trial slows the next, so a new study then starts from the front
_TPE_BATCH = 4
_WORST = 1e100


class Sampling:
    def __init__(self, problem: Problem, sampler: str) -> None:
        self.problem, self.sampler = problem, sampler
        self._study: Any = None
        self._trials = 0
        self._known: dict[int, Floats] = {}  # by key: the costs, then the excess over each limit

    def __call__(self, state: State, room: int, random: np.random.Generator) -> State:
        if len(state.queue):
            return self.problem.through_queue(state, room)
        if self._study is None or self._trials >= _TRIALS_PER_STUDY:
            self._begin(state, random)
        most = _TPE_BATCH if self.sampler == "tpe" else _POPULATION
        return self._ask_and_tell(state, min(most, self.problem.batch, room))

    def _begin(self, state: State, random: np.random.Generator) -> None:
        """A new study, whose first generation is spread over the front."""
        import optuna

        # These hide only what our own calls set off, since a host program may use Optuna too.
        logging.getLogger("optuna.storages._in_memory").addFilter(_is_not_ours)
        warnings.filterwarnings("ignore", "", optuna.exceptions.ExperimentalWarning, __name__)
        space, goals = self.problem.space, self.problem.goals
        sampler = getattr(optuna.samplers, SAMPLERS[self.sampler])(seed=int(random.integers(2**32)))
        directions = [optuna.study.StudyDirection.MINIMIZE] * len(goals.objectives)
        self._study = optuna.create_study(
            directions=directions, sampler=sampler, study_name=__name__
        )
        self._trials = 0
        self._ranges = {
            name: optuna.distributions.IntDistribution(int(low), int(high))
            for name, low, high in zip(space.names, space.lowest, space.highest, strict=True)
        }
        self._remember(state.points, self._outcomes(state.figures))
        first = state.points[spread(goals.costs(state.figures), _POPULATION)]
        for point in first.tolist():
            self._study.enqueue_trial(dict(zip(space.names, point, strict=True)))
        self._ask_and_tell(state, len(first))

    def _ask_and_tell(self, state: State, count: int) -> State:
        problem, space = self.problem, self.problem.space
        trials = [self._study.ask(self._ranges) for _ in range(count)]
        points = np.array(
            [[p[n] for n in space.names] for p in (t.params for t in trials)], np.int32
        )
        keys, first = np.unique(space.keys(points), return_index=True)
        new = points[first[[key not in self._known for key in keys.tolist()]]]
        new = self._without_the_hopeless(new)
        state = replace(state, fruitless=state.fruitless + count)
        if len(new):
            state = state.seeing(space.keys(new[problem.unseen(state, new)]))
            state, figures = problem.evaluated(state, new)
            self._remember(new, self._outcomes(figures))
        objectives = len(problem.goals.objectives)
        for trial, key in zip(trials, space.keys(points).tolist(), strict=True):
            outcome = self._known[key].tolist()
            for at, excess in enumerate(outcome[objectives:]):
                trial.set_constraint(str(at), excess)
            self._study.tell(trial, outcome[:objectives])
        self._trials += count
        return state

    def _without_the_hopeless(self, points: Points) -> Points:
        """Those that cannot run or keep the limits are remembered as such, and not evaluated."""
        problem = self.problem
        excess = np.zeros((len(points), len(problem.goals.limits)))
        if problem.bounds and len(points):
            excess = problem.sure_excess(problem.bounds(problem.space.designs(points)), len(points))
        outcomes = np.hstack(
            [np.full((len(points), len(problem.goals.objectives)), _WORST), excess]
        )
        hopeless = excess.any(axis=1) | ~problem.space.is_sound(points)
        self._remember(points[hopeless], outcomes[hopeless])
        return points[~hopeless]

    def _outcomes(self, figures: Columns) -> Floats:
        goals = self.problem.goals
        excess = [limit.excess(figures[limit.figure]) for limit in goals.limits]
        outcomes = np.column_stack([goals.costs(figures), *excess])
        return np.clip(np.nan_to_num(outcomes, nan=_WORST), -_WORST, _WORST)

    def _remember(self, points: Points, outcomes: Floats) -> None:
        self._known.update(zip(self.problem.space.keys(points).tolist(), outcomes, strict=True))


def _is_not_ours(record: logging.LogRecord) -> bool:
    return __name__ not in record.getMessage()
