"""Every design of a space, in batches. Its front is exact."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from optimizer.engine.problem import Problem
from optimizer.engine.space import Points, Space
from optimizer.engine.state import State

_GOLDEN = (math.sqrt(5) - 1) / 2
_MOST_NUMBERS = 500_000  # in the points of one step, which bounds its memory


@dataclass(frozen=True)
class Scan:
    problem: Problem

    def __call__(self, state: State, room: int, random: np.random.Generator) -> State:
        space, size = self.problem.space, min(self.problem.batch, room)
        # Look further ahead, the more designs the bounds have ruled out so far.
        ahead = size * (state.scanned + 1) // (state.evaluations + 1)
        count = min(ahead, _MOST_NUMBERS // (len(space.names) + 1), space.size - state.scanned)
        points = _points(space, state.scanned, max(count, 1))
        rows = np.flatnonzero(space.is_sound(points))
        rows = rows[self.problem.promising(state, points[rows])]
        passed = len(points) if len(rows) <= size else int(rows[size])
        state = replace(state, scanned=state.scanned + passed, fruitless=state.fruitless + passed)
        return self.problem.evaluated(state, points[rows[:size]])[0]


def _points(space: Space, first: int, count: int) -> Points:
    """A stretch of an order that strides across the space, so that a part is a fair sample."""
    strides = itertools.count(int(space.size * _GOLDEN))
    stride = next(s for s in strides if math.gcd(s, space.size) == 1)
    numbers = (first * stride % space.size + np.arange(count) * stride) % space.size
    points = np.empty((count, len(space.names)), np.int32)
    for at, width in enumerate(space.highest - space.lowest + 1):
        numbers, points[:, at] = np.divmod(numbers, width)
    return points + space.lowest
