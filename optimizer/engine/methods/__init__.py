"""The searches. Each takes one step at a time, so that a run can stop or be saved between two."""

from typing import Protocol

import numpy as np

from optimizer.engine.state import State


class Search(Protocol):
    def __call__(self, state: State, room: int, random: np.random.Generator) -> State:
        """The state after one batch of at most `room` evaluations."""
