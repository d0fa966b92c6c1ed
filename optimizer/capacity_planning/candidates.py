"""The designs that have been evaluated, and what simulation has taught about them."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evaluators.bounds import ceiling
from evaluators.economics import investment_figures
from evaluators.evaluation import score, solve
from evaluators.jit.threads import cores
from evaluators.measures import Solution
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats, Integers
from evaluators.model.line import Line
from evaluators.sensitivity.improvements import design_seconds
from evaluators.simulation.replications import Simulation
from optimizer.capacity_planning.problem import CapacityProblem
from optimizer.capacity_planning.terms import Performance, Scenario
from optimizer.confirmation.rule import assured_per_hour, nearest_simulated
from optimizer.engine.space import Points
from optimizer.engine.state import stacked
from optimizer.progress import Progress
from optimizer.replay import Replay

TODAY = 0  # the row of today's line
_SLOT_DISTANCE = 0.02  # against 1 for a machine, in telling which designs are alike
_TIE = 1e-11  # of the money scale
_MOST_AT_ONCE, _SECONDS_AT_ONCE = 50_000, 1.0  # between two reports of progress
_SECONDS_OF_A_STEP = 8.0  # of the search, in nominal seconds


class Candidates:
    """One row per design.

    A simulated design has its simulated throughput. Any other has its analytic throughput, times
    the ratio of the two at the simulated design that is most like it, less the share `caution`.
    """

    def __init__(
        self, problem: CapacityProblem, method: str, progress: Progress, replay: Replay
    ) -> None:
        self.problem, self.method = problem, method
        self._progress, self._replay = progress, replay
        self._seconds_each = design_seconds(method, problem.space.line)
        self.points: Points = np.empty((0, len(problem.space.names)), np.int32)
        self.figures: dict[str, np.ndarray] = {}
        self.simulations: dict[int, Simulation] = {}
        self.caution = 0.0
        self.evaluations = 0
        self._keys = pd.Index([], dtype=np.uint64)
        self.add(problem.space.lowest[None])

    def __len__(self) -> int:
        return len(self.points)

    @property
    def affordable(self) -> int:
        """The most designs for one step of the search."""
        return int(_SECONDS_OF_A_STEP / self._seconds_each) + 1

    def thinned(self, points: Points) -> Points:
        """As many as one step can afford, evenly spread and with the last."""
        return points[::-1][:: len(points) // self.affordable + 1][::-1]

    def add(self, points: Points) -> Integers:
        """The row of each of these designs, after evaluating those that are new."""
        every = self.problem.space.keys(points)
        keys, first = np.unique(every, return_index=True)
        new = self._keys.get_indexer(keys) < 0
        if new.any():
            fresh = points[np.sort(first[new])].astype(np.int32)
            figures = self._evaluated(fresh)
            self.figures = stacked([self.figures, figures]) if self.figures else figures
            self.points = np.vstack([self.points, fresh])
            self._keys = self._keys.append(pd.Index(self.problem.space.keys(fresh)))
        return self._keys.get_indexer(every)

    def flow(self, points: Points) -> tuple[Floats, np.ndarray]:
        """Analytic parts per hour, and the stations' figures, of designs that need not be kept."""
        parts = [
            solve(self.problem.space.designs(part), self.method) for part in self._parts(points)
        ]
        throughput, _, stations, _ = Solution.joined(parts)
        return throughput * HOUR, stations

    def line(self, row: int) -> Line:
        return self.problem.space.designs(self.points[[row]]).line_at(0)

    def rows_by_year(self, plan: Integers, scenario: Scenario) -> Integers:
        """The design that works in each year of a scenario. `plan` has one for each decision."""
        decided = [scenario in decision.scenarios for decision in self.problem.decisions]
        return np.append(np.full(self.problem.delivery_years, TODAY), plan[decided])

    def learn(self, rows: Sequence[int], simulations: Sequence[Simulation]) -> None:
        self.simulations |= zip(rows, simulations, strict=True)
        self.figures |= self._corrections(self.points)

    def probed(self, points: Points) -> dict[str, np.ndarray]:
        """The figures of designs that need not be kept, in the shape of all but the last axis."""
        flat = points.reshape(-1, points.shape[-1])
        _, first, back = np.unique(self.problem.space.keys(flat), True, True)
        figures = self._evaluated(flat[first])
        return {name: values[back].reshape(points.shape[:-1]) for name, values in figures.items()}

    def performance(self, rows: Integers) -> Performance:
        figures = {name: values[rows] for name, values in self.figures.items()}
        return self.estimated(figures, np.isin(rows, list(self.simulations)))

    def estimated(self, of: dict[str, np.ndarray], simulated: ArrayLike = False) -> Performance:
        trusted = of["analytic"] * np.where(simulated, 1.0, 1 - self.caution)
        most = np.where(simulated, np.inf, of["ceiling"])
        rate, sure = (np.minimum(trusted * of[name], most) for name in ("ratio", "sure_ratio"))
        return Performance(rate, sure, of["hourly_cost"], of["yearly_cost"], of["price"])

    def worth(self, rows: Integers) -> Floats:
        """Decisions x rows. A tie goes to the smaller design, then to the faster."""
        problem, designs = self.problem, self.performance(rows)
        size = (self.points[rows] - problem.space.lowest).sum(axis=1)
        speed = designs.rate / (designs.rate + self.figures["analytic"][TODAY])
        tie = _TIE * problem.money_scale * (speed - size)
        tie[~self.figures["allowed"][rows]] = -np.inf
        return np.array([problem.worth(designs, decision) + tie for decision in problem.decisions])

    def worth_of(self, plan: Integers) -> Floats:
        """What each decision of a plan is worth."""
        rows, places = np.unique(plan, return_inverse=True)
        return self.worth(rows)[np.arange(len(plan)), places]

    def at_best(self, points: Points) -> Performance:
        """What no design with these machines and at least these slots and pallets can beat."""
        space = self.problem.space
        designs = space.designs(points)
        rate = ceiling(space.designs(np.where(space.is_pallets, space.highest, points))) * HOUR
        upkeep = self.problem.standing_cost(points)
        price = investment_figures(designs)["added_investment"]
        return Performance(rate, rate, np.zeros(len(rate)), upkeep, price)

    def _parts(self, points: Points) -> Iterator[Points]:
        """Pieces to evaluate, which are counted and reported."""
        rows = min(max(int(_SECONDS_AT_ONCE / self._seconds_each), cores()), _MOST_AT_ONCE)
        for part in np.split(points, range(rows, len(points), rows)):
            self._progress("Searching designs", self.evaluations, None)
            yield part
            self.evaluations += len(part)

    def _evaluated(self, points: Points) -> dict[str, np.ndarray]:
        parts = [
            self._replay(partial(self._scored, x), self.method, x) for x in self._parts(points)
        ]
        return stacked(parts) | self._corrections(points)

    def _scored(self, points: Points) -> dict[str, np.ndarray]:
        problem, designs = self.problem, self.problem.space.designs(points)
        figures = score(designs, self.method, problem.economics)
        hourly = figures["repair_cost_per_year"] + figures["scrap_cost_per_year"]
        return {
            "analytic": figures["throughput_per_hour"],
            "ceiling": ceiling(designs) * HOUR,
            "hourly_cost": hourly / problem.economics.hours_per_year,
            "yearly_cost": problem.standing_cost(points) + figures["holding_cost_per_year"],
            "price": figures["added_investment"],
            "converged": figures["converged"],
            "allowed": problem.allows(points),
        }

    def _corrections(self, points: Points) -> dict[str, Floats]:
        if not self.simulations:
            return {"ratio": np.ones(len(points)), "sure_ratio": np.ones(len(points))}
        rows = list(self.simulations)
        mean = np.array([s.throughput_per_hour for s in self.simulations.values()])
        lower = np.array([assured_per_hour(s) for s in self.simulations.values()])
        weight: Floats = np.where(self.problem.is_fine, _SLOT_DISTANCE, 1.0)
        nearest = nearest_simulated(points * weight, self.points[rows] * weight)
        analytic = self.figures["analytic"][rows]
        return {"ratio": (mean / analytic)[nearest], "sure_ratio": (lower / analytic)[nearest]}
