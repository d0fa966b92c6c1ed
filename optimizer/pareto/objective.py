"""An evaluator of lines as the objective of a search, with the bounds that spare it work."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from evaluators import figures as station
from evaluators.bounds import standalone_rates
from evaluators.economics import Economics, investment_figures, profit_figures
from evaluators.evaluation import solve
from evaluators.figures import line_figures
from evaluators.model.designs import Designs, Floats
from evaluators.model.line import HOUR
from evaluators.simulation.replications import simulate_quietly
from optimizer.backends.executors import Executor, local
from optimizer.engine.problem import Bounds
from optimizer.engine.state import Columns
from optimizer.pareto.picks import payback_years

EVALUATORS = ("fast", "markov", "simulation")
SIMULATED_PARTS = 100_000
SHARE_UNIT = 1e-4  # of `time_shares`, which are kept as small integers

_SECONDS_A_TASK = 0.25  # of those sent to an executor
_ROUNDING = 1 + 1e-9
_SIMULATED_COLUMNS = {
    station.BUSY: "busy",
    station.STARVED: "starved",
    station.BLOCKED: "blocked",
    station.DOWN: "down",
    station.IN_BUFFER: "parts_in_buffer",
    station.ON_MACHINES: "parts_on_machines",
    station.UNDER_REPAIR: "repairs_under_way",
    station.REPAIR_RATE: "repairs_per_hour",
}

Solution = tuple[Floats, np.ndarray, Floats]  # as `solve` gives it


@dataclass(frozen=True)
class LineObjective:
    evaluator: str
    economics: Economics | None = None
    seed: int = 0
    executor: Executor = local
    operating_profit_today: float | None = None

    def __call__(self, designs: Designs) -> Columns:
        """The figures of `score`, with payback, and each station's four shares of time."""
        throughput, converged, stations = self._solved(designs)
        figures = line_figures(designs, throughput, np.einsum("dsf->df", stations), None)
        shares = np.rint(stations[:, :, : station.DOWN + 1] / SHARE_UNIT).astype(np.int16)
        return self.priced(designs, figures) | {"converged": converged, "time_shares": shares}

    def priced(self, designs: Designs, figures: Columns) -> Columns:
        """The figures, with the profit and payback that follow from them."""
        if self.economics is None:
            return figures
        figures = figures | profit_figures(designs, figures, self.economics)
        if self.operating_profit_today is None:
            return figures
        return figures | {"payback_years": payback_years(figures, self.operating_profit_today)}

    def against(self, today: Columns) -> "LineObjective":
        """The objective that also gives payback, over the line with these figures."""
        if self.economics is None:
            return self
        return replace(self, operating_profit_today=float(today["operating_profit_per_year"][0]))

    def bounds(self, designs: Designs) -> Bounds:
        """No line makes more than its slowest station would alone, and no cost is below 0."""
        exact = investment_figures(designs)
        ceiling = standalone_rates(designs).min(axis=1) * _ROUNDING
        rated = (designs.machines / designs.field("cycle_time")).min(axis=1)
        most = exact | {"throughput_per_hour": ceiling * HOUR, "availability": ceiling / rated}
        if self.economics:
            free = dict.fromkeys(
                ("repairs_under_way", "repairs_per_hour", "parts_in_buffers"), np.zeros(len(rated))
            )
            money = profit_figures(designs, most | free, self.economics)
            exact |= {name: money[name] for name in ("upkeep_per_year", "capital_cost_per_year")}
            most |= {name: money[name] for name in ("profit_per_year", "operating_profit_per_year")}
        return exact, most | exact

    def seconds_each(self, stations: int) -> float:
        """The nominal cost of a design on one core. Budgets rest on it, and not on the clock."""
        each = {"fast": 0.85e-6 * stations, "markov": 1.5e-3, "simulation": 6e-3}
        return each[self.evaluator] * stations

    def _solved(self, designs: Designs) -> Solution:
        if self.evaluator == "fast":
            return solve(designs, "fast")
        size = int(_SECONDS_A_TASK / self.seconds_each(len(designs.line.stations))) + 1
        tasks = [designs[start : start + size] for start in range(0, len(designs), size)]
        return _joined(list(self.executor(partial(_solve, self.evaluator, self.seed), tasks)))


def _solve(evaluator: str, seed: int, designs: Designs) -> Solution:
    if evaluator != "simulation":
        return solve(designs, evaluator)
    solutions = []
    for row in range(len(designs)):
        run = simulate_quietly(designs.line_at(row), parts=SIMULATED_PARTS, seed=seed)[0]
        names = [_SIMULATED_COLUMNS[at] for at in range(station.STATION_FIGURES)]
        stations = run.stations[names].to_numpy(float, copy=True)
        stations[:, station.REPAIR_RATE] /= HOUR
        solutions.append(
            (np.array([run.throughput_per_hour / HOUR]), np.array([True]), stations[None])
        )
    return _joined(solutions)


def _joined(parts: list[Solution]) -> Solution:
    throughput, converged, stations = (np.concatenate(part) for part in zip(*parts, strict=True))
    return throughput, converged, stations
