"""An evaluator as the searches see it: one figure for each allocation, from a limited budget.

Budgets are in the nominal seconds of `design_seconds`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluators.economics import Economics
from evaluators.evaluation import SECONDS_PER_PART
from evaluators.figures import line_figures
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats, Integers
from evaluators.sensitivity.improvements import design_seconds
from evaluators.simulation.replications import Simulation
from optimizer.backends.batches import solve_on
from optimizer.backends.executors import Executor, local
from optimizer.buffer_allocation.gaps import Gaps
from optimizer.confirmation.lots import lot_size
from optimizer.confirmation.simulator import Simulator
from optimizer.confirmation.trust import Trust
from optimizer.memory import Memory, forgetful
from optimizer.progress import Progress, silent
from optimizer.replay import Replay

THROUGHPUT, PROFIT = "throughput_per_hour", "profit_per_year"
_SECONDS_PER_ROW = 5e-6  # of bookkeeping
_SECONDS_AT_ONCE = 1.0  # between two reports of progress
_MOST_SCANNED = 200_000


@dataclass(frozen=True, eq=False)
class Allocation:
    slots: Integers
    analytic: Integers  # what the analytic method chose; simulation may have overturned it
    simulation: Simulation | None = None  # only its throughput counts
    lot: int = 1  # in that simulation
    target_met: bool | None = None
    trust: Trust = field(default_factory=Trust)


class Scorer:
    """Remembers what it has measured, and counts only new allocations against its budget."""

    def __init__(self, measure: Callable[[Integers], Floats], budget: int) -> None:
        self._measure, self.budget = measure, budget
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
        return max(self.budget - len(self._known), 0)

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
    memory: Memory = forgetful
    replay: Replay = field(default_factory=Replay)
    effort: float = 1.0  # times the usual budgets
    lot: int = 1  # in which it simulates
    reached: Callable[[Integers], None] = lambda slots: None  # hears of each answer on the way

    def figures(self, allocations: Integers, method: str) -> dict[str, NDArray[Any]]:
        designs = self.gaps.designs(allocations)
        solution = solve_on(self.executor, designs, method)
        return line_figures(designs, solution, self.economics) | {"converged": solution.converged}

    def figures_at(self, slots: Integers, method: str, per_hour: float) -> dict[str, NDArray[Any]]:
        """The figures of one allocation, if its throughput is as given and not as calculated."""
        designs = self.gaps.designs(slots[None])
        solution = solve_on(self.executor, designs, method)
        solution.throughput[0] = per_hour / HOUR
        return line_figures(designs, solution, self.economics) | {"converged": solution.converged}

    def analytic(self, method: str, seconds: float, figure: str = THROUGHPUT) -> Scorer:
        each = design_seconds(method, self.gaps.line) + _SECONDS_PER_ROW

        def computed(allocations: Integers) -> dict[str, Floats]:
            return {figure: self.figures(allocations, method)[figure]}

        def measure(allocations: Integers) -> Floats:
            values, rows = [], int(_SECONDS_AT_ONCE / each) + 1
            for part in np.split(allocations, range(rows, len(allocations), rows)):
                self.progress("Placing the slots", 0, None)
                values.append(self.replay(partial(computed, part), method + figure, part)[figure])
            return np.concatenate(values)

        return Scorer(measure, int(self.effort * seconds / each))

    def trust_in(self, slots: Integers) -> Trust:
        return Trust.of([self.gaps.line_with(slots)], self.method)

    def with_lots_for(self, slots: Integers) -> "Evaluators":
        return replace(self, lot=lot_size(self.gaps.line_with(slots)))

    def simulator(self, stream: int = 0) -> Simulator:
        """Runs of one `stream` have common random numbers, and are independent of the others."""
        return Simulator(
            seed=self.seed + stream,
            executor=self.executor,
            progress=self.progress,
            memory=self.memory,
            lot=self.lot,
        )

    def simulations(self, allocations: Integers, parts: int, stream: int = 0) -> list[Simulation]:
        return self.simulator(stream).run(list(map(self.gaps.line_with, allocations)), parts)

    def simulated_figure(self, slots: Integers, run: Simulation, figure: str) -> float:
        if figure == THROUGHPUT:
            return run.throughput_per_hour
        return float(self.figures_at(slots, "fast", run.throughput_per_hour)[figure][0])

    def simulated(self, parts: int, runs: int, stream: int, figure: str = THROUGHPUT) -> Scorer:
        def measure(allocations: Integers) -> Floats:
            pairs = zip(allocations, self.simulations(allocations, parts, stream), strict=True)
            return np.array([self.simulated_figure(*pair, figure) for pair in pairs])

        return Scorer(measure, runs)

    def parts_in(self, seconds: float) -> int:
        return int(self.effort * seconds / SECONDS_PER_PART / (self.gaps.size + 1))
