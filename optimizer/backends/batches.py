"""A batch of designs, solved by any evaluator on any executor."""

from functools import partial

import numpy as np

from evaluators.evaluation import METHODS, SECONDS_PER_PART, solve
from evaluators.measures import STATION_FIGURES, Solution
from evaluators.model.checks import HOUR
from evaluators.model.designs import Designs
from evaluators.model.line import Line
from evaluators.sensitivity.improvements import design_seconds
from evaluators.simulation.replications import simulate_quietly
from optimizer.backends.executors import Executor

EVALUATORS = (*reversed(METHODS), "simulation")
SIMULATED_PARTS = 100_000  # for each design, where simulation is the evaluator
_SECONDS_PER_TASK = 0.25  # of those sent to an executor


def seconds_per_design(evaluator: str, line: Line) -> float:
    if evaluator == "simulation":
        return SIMULATED_PARTS * SECONDS_PER_PART * len(line.stations)
    return design_seconds(evaluator, line)


def solve_on(executor: Executor, designs: Designs, evaluator: str, seed: int = 0) -> Solution:
    """The fast method stays on this machine, since sending a design costs more than solving it."""
    if evaluator == "fast":
        return solve(designs, evaluator)
    rows = int(_SECONDS_PER_TASK / seconds_per_design(evaluator, designs.line)) + 1
    return Solution.joined(executor(partial(_solve, evaluator, seed), designs.pieces(rows)))


def _solve(evaluator: str, seed: int, designs: Designs) -> Solution:
    if evaluator != "simulation":
        return solve(designs, evaluator)
    solution = Solution.empty(len(designs), len(designs.line.stations), designs.crew_size.shape[1])
    solution.converged[:] = True
    solution.throughput[:] = 0
    for row in np.flatnonzero(~designs.jammed()).tolist():
        run = simulate_quietly(designs.line_at(row), parts=SIMULATED_PARTS, seed=seed)[0]
        solution.throughput[row] = run.throughput_per_hour / HOUR
        solution.waiting[row] = [
            run.waiting_for_crew.get(c, 0) for c in designs.owners["crew_size"]
        ]
        stations = run.stations.assign(repair_rate=run.stations["repairs_per_hour"] / HOUR)
        for name in STATION_FIGURES.names or ():
            solution.stations[name][row] = stations[name]
    return solution
