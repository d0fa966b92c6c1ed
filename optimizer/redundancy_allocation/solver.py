"""The knapsacks of one study: they share its deadline, its memory and its Ctrl-C."""

import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from evaluators.model.designs import Floats
from optimizer.memory import Memory, forgetful
from optimizer.progress import Progress, silent
from optimizer.redundancy_allocation.knapsack import Choice, choices

_WORK = "knapsacks"


class Solver:
    """A resumed study asks the same questions again, and those that were settled cost nothing."""

    def __init__(
        self, time_limit: float = math.inf, progress: Progress = silent, memory: Memory = forgetful
    ) -> None:
        self.progress, self.interrupted = progress, False
        self.task: tuple[str, float, None] = ("Choosing components", 0, None)
        self._deadline, self._memory = time.monotonic() + time_limit, memory
        self._known: dict[str, Any] = dict(memory.recall(_WORK) or {})

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupted else max(self._deadline - time.monotonic(), 0.0)

    def choose(self, tables: Sequence[Floats], column: int, limits: Floats) -> Choice | None:
        """The best choice within `limits`, or None if it is proven that there is none.

        At Ctrl-C it is the best so far, and `interrupted` is set. With none, Ctrl-C goes through.
        """
        question = repr((column, limits.tolist()))

        def best_known() -> Choice | None:
            if question not in self._known:
                return None
            rows, bound, proven = self._known[question]
            totals = np.sum([table[row] for table, row in zip(tables, rows, strict=True)], axis=0)
            return Choice(np.array(rows), totals, bound, proven)

        start = best_known()
        if start and start.proven_optimal:
            return start
        try:
            if self.interrupted:
                raise KeyboardInterrupt
            for found in choices(tables, column, limits, self._deadline, start):
                self._known[question] = found.rows.tolist(), found.bound, found.proven_optimal
                self._memory.keep(_WORK, self._known)
                self.progress(*self.task)
        except KeyboardInterrupt:
            self.interrupted = True
            if question not in self._known:
                raise
        return best_known()
