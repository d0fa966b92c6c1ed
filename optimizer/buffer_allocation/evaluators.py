"""An evaluator as the searches see it: one figure for each allocation, from a limited budget.

Budgets are in the nominal seconds of `nominal_seconds`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluators.economics import Economics
from evaluators.evaluation import SECONDS_PER_PART, nominal_seconds
from evaluators.figures import line_figures
from evaluators.model.designs import Floats, Integers
from evaluators.simulation.replications import Simulation
from optimizer.backends.batches import solve_on
from optimizer.backends.executors import Executor, local
from optimizer.buffer_allocation.gaps import Gaps
from optimizer.confirmation.simulator import Simulator
from optimizer.progress import Progress, silent

THROUGHPUT, PROFIT = "throughput_per_hour", "profit_per_year"
_SECONDS_PER_ROW = 5e-6  # of bookkeeping
_MOST_SCANNED = 200_000


class Scorer:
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
        solution = solve_on(self.executor, designs, method)
        return line_figures(designs, solution, self.economics) | {"converged": solution.converged}

    def analytic(self, method: str, seconds: float, figure: str = THROUGHPUT) -> Scorer:
        budget = int(seconds / (nominal_seconds(method, self.gaps.size + 1) + _SECONDS_PER_ROW))
        return Scorer(lambda allocations: self.figures(allocations, method)[figure], budget)

    def simulator(self, stream: int = 0) -> Simulator:
        """Runs of one `stream` have common random numbers, and are independent of the others."""
        return Simulator(
            seed=self.seed + stream,
            economics=self.economics,
            executor=self.executor,
            progress=self.progress,
        )

    def simulations(self, allocations: Integers, parts: int, stream: int = 0) -> list[Simulation]:
        return self.simulator(stream).run(list(map(self.gaps.line_with, allocations)), parts)

    def simulated(self, parts: int, runs: int, stream: int, figure: str = THROUGHPUT) -> Scorer:
        def measure(allocations: Integers) -> Floats:
            simulations = self.simulations(allocations, parts, stream)
            return np.array([getattr(simulation, figure) for simulation in simulations])

        return Scorer(measure, runs)

    def parts_in(self, seconds: float) -> int:
        return int(seconds / SECONDS_PER_PART / (self.gaps.size + 1))
