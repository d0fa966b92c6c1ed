"""The searches. Each takes one step at a time, so that a run can stop or be saved between two."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from optimizer.engine.methods.local import LocalSearch
from optimizer.engine.methods.optuna_samplers import Sampling
from optimizer.engine.methods.scan import Scan
from optimizer.engine.problem import Problem
from optimizer.engine.state import State


class Search(Protocol):
    @property
    def problem(self) -> Problem:
        """The problem as this search sees it, perhaps with more objectives."""

    def __call__(self, state: State, room: int, random: np.random.Generator) -> State:
        """The state after one batch of at most `room` evaluations."""


# Each is made from the problem, the name of Optuna's sampler, and the budget of evaluations.
SEARCHES: dict[str, Callable[[Problem, str, int], Search]] = {
    "scan": lambda problem, sampler, budget: Scan(problem.widened()),
    "local": lambda problem, *how: problem.informed(LocalSearch.within(problem, *how)),
    "optuna": lambda problem, sampler, budget: Sampling(problem, sampler),
}
