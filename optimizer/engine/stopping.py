"""When a search stops."""

import math
import sys
from dataclasses import dataclass

from evaluators.errors import InputError
from evaluators.model.checks import check_range
from optimizer.engine.state import State


@dataclass(frozen=True, kw_only=True)
class Stopping:
    """A search stops at the first of these. Only `time_limit` depends on the clock."""

    max_evaluations: float = math.inf
    time_limit: float = math.inf
    patience: float = math.inf  # designs proposed in a row that add nothing to the front

    def __post_init__(self) -> None:
        for name, least in (("max_evaluations", 1), ("time_limit", 0), ("patience", 1)):
            if getattr(self, name) != math.inf:
                check_range(name, getattr(self, name), least)
        if not self.time_limit:
            raise InputError("time_limit is 0, and must be above 0.")

    def reason(self, state: State, seconds: float) -> str | None:
        if state.evaluations >= self.max_evaluations:
            return "evaluations"
        if seconds >= self.time_limit and state.evaluations:
            return "time"
        if state.fruitless >= self.patience and not len(state.queue):
            return "no_progress"
        return None

    def room(self, state: State, seconds: float) -> int:
        """The most evaluations that the next step may take."""
        room = min(self.max_evaluations - state.evaluations, sys.maxsize)
        if self.time_limit < math.inf:  # the speed is known only from the steps so far
            left = state.evaluations * (self.time_limit - seconds) / (seconds + 1e-9)
            room = min(room, left + 1, 8 * state.evaluations + 4)
        return int(room)

    def share_used(self, state: State, seconds: float) -> float:
        return max(state.evaluations / self.max_evaluations, seconds / self.time_limit)
