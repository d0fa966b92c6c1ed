"""An evaluator as the searches see it: one figure for each allocation, from a limited budget.

Budgets are in nominal seconds of one core, counted from each evaluator's rough cost and never from
the clock, so that a search repeats exactly on any machine.
"""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluators.economics import Economics
from evaluators.evaluation import METHODS, score
from evaluators.model.designs import Designs, Floats, Integers
from evaluators.simulation.replications import Simulation
from optimizer.backends.executors import Executor, local
from optimizer.buffer_allocation.gaps import Gaps
from optimizer.confirmation.simulator import simulate_all
from optimizer.progress import Progress, silent

THROUGHPUT, PROFIT = "throughput_per_hour", "profit_per_year"
_SECONDS_A_PART = 4e-8  # and station, in simulation
_SECONDS_A_ROW = 5e-6  # of bookkeeping
_SECONDS_A_TASK = 0.1
_MOST_SCANNED = 200_000


class Judge:
    """Remembers what it has measured, and counts only new allocations against its budget."""

    def __init__(self, measure: Callable[[Integers], Floats], budget: int) -> None:
        self._measure, self._budget = measure, budget
        self._known: dict[bytes, float] = {}

    def __call__(self, allocations: Integers) -> Floats:
        keys = [row.tobytes() for row in allocations]
        new = {key: row for row, key in enumerate(keys) if key not in self._known}
        if new:
            values = self._measure(allocations[list(new.values())])
            self._known.update(zip(new, values.tolist(), strict=True))
        return np.array([self._known[key] for key in keys])

    def of(self, allocation: Integers) -> float:
        return float(self(allocation[None])[0])

    @property
    def left(self) -> int:
        """The evaluations that it can still afford."""
        return max(self._budget - len(self._known), 0)

    @property
    def scannable(self) -> int:
        return min(self.left // 2, _MOST_SCANNED)


@dataclass(frozen=True)
class Evaluators:
    """What a buffer search has to work with. `method` has the last analytic word."""

    gaps: Gaps
    method: str = "markov"
    confirm: bool = True
    seed: int = 0
    economics: Economics | None = None
    executor: Executor = local
    progress: Progress = silent

    def figures(self, allocations: Integers, method: str) -> dict[str, NDArray[Any]]:
        designs = self.gaps.designs(allocations)
        if self.executor is local or method == "fast":
            return score(designs, method, self.economics)
        rows = int(_SECONDS_A_TASK / self._seconds(method)) + 1
        tasks: list[Designs] = [designs[at : at + rows] for at in range(0, len(designs), rows)]
        parts = list(self.executor(partial(score, method=method, economics=self.economics), tasks))
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def analytic(self, method: str, seconds: float, figure: str = THROUGHPUT) -> Judge:
        budget = int(seconds / self._seconds(method))
        return Judge(lambda allocations: self.figures(allocations, method)[figure], budget)

    def simulations(self, allocations: Integers, parts: int, stream: int = 0) -> list[Simulation]:
        """On common random numbers. Runs with another `stream` are independent of these."""
        return simulate_all(
            [self.gaps.line_with(allocation) for allocation in allocations],
            parts,
            seed=self.seed + stream,
            economics=self.economics,
            executor=self.executor,
            progress=self.progress,
        )

    def simulated(self, parts: int, runs: int, stream: int, figure: str = THROUGHPUT) -> Judge:
        def measure(allocations: Integers) -> Floats:
            simulations = self.simulations(allocations, parts, stream)
            return np.array([getattr(simulation, figure) for simulation in simulations])

        return Judge(measure, runs)

    def parts_in(self, seconds: float) -> int:
        return int(seconds / _SECONDS_A_PART / (self.gaps.size + 1))

    def _seconds(self, method: str) -> float:
        each: float = importlib.import_module(METHODS[method]).SECONDS_A_STATION
        stations = self.gaps.size + 1  # a longer line also takes more sweeps to converge
        return each * stations * (stations / 6) ** 0.5 + _SECONDS_A_ROW
