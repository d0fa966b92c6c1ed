"""Simulate a front's picks and their rivals, and change a pick that simulation overturns."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from evaluators.economics import Economics
from evaluators.errors import warn
from evaluators.measures import MEASURES, measures_from
from evaluators.numerals import significant
from evaluators.simulation.replications import Simulation
from optimizer.confirmation.rule import (
    Verdict,
    assured_per_hour,
    clearly_better,
    nearest_simulated,
    profit_slope,
    verdict,
)
from optimizer.engine.fronts import normalized, spread
from optimizer.engine.goals import Goals
from optimizer.engine.state import Columns
from optimizer.pareto.picks import demand_limit, pick_rankings

_ROUNDS = 4  # of rivals, for a pick that has missed demand or a limit
_RIVALS = 3  # for each pick in each round


@dataclass(frozen=True)
class Overturned:
    row: int  # the design that was picked first
    reason: str  # ends the sentence "The first choice ..."


@dataclass
class Confirmation:
    """The picks of a front, as simulation leaves them.

    `simulate` runs the designs of some rows on common random numbers, and `priced` renews the
    figures that follow from the measured ones, such as profit.
    """

    front: Columns
    goals: Goals
    economics: Economics | None
    simulate: Callable[[list[int]], list[Simulation]]
    priced: Callable[[Columns], Columns]
    simulations: dict[int, Simulation] = field(default_factory=dict)
    overturned: dict[str, Overturned] = field(default_factory=dict)

    def confirm(self, count: int, first: dict[str, int]) -> dict[str, int]:
        """Simulate the `first` picks, their rivals, and `count` designs spread over the front."""
        picks = self.among_rivals(count, first)
        self.warn_of_limits(picks)
        return picks

    def among_rivals(self, count: int, first: dict[str, int]) -> dict[str, int]:
        """As `confirm`, for a caller that may yet find a design within the limits."""
        self.run([*first.values(), *spread(self.goals.costs(self.front), count)])
        analytic = pick_rankings(self.front, self.goals, self.economics)
        self._run_rivals([rows for name, rows in analytic.items() if name != "knee"])
        for round_ in range(_ROUNDS):
            rankings = self._rankings().items()
            self._run_rivals([r for name, r in rankings if self._is_open(name, first, r, round_)])
        return self.settled(first)

    def warn_of_limits(self, picks: dict[str, int]) -> None:
        if not self._rankings(simulated_only=True):
            missed = self._miss("", self.corrected(), next(iter(picks.values())))
            warn(
                f"no simulated design keeps the limits: the first pick {missed}. "
                "The picks rest on the analytic figures. Relax that limit, or widen the ranges."
            )

    def hopeful(self, name: str, row: int, margin: float) -> np.ndarray:
        """The rows that would take a pick from this one if they made that share more, best first.

        None of them has been simulated.
        """
        figures = self.corrected()
        is_open = ~np.isin(np.arange(len(figures["investment"])), list(self.simulations))
        for figure in (f for f in measures_from("flow") if MEASURES[f].objective):
            factor = 1 + margin if MEASURES[figure].more_is_better else 1 / (1 + margin)
            figures[figure] = figures[figure] * np.where(is_open, factor, 1)
        figures = self.priced(figures)
        allowed = self.goals.met(figures)
        rankings = pick_rankings(figures, self.goals, self.economics, allowed)
        rows = rankings.get(name, [*rankings.values()][-1])
        rows = rows[: np.append(rows == row, True).argmax()]
        return rows[is_open[rows]]

    def corrected(self) -> Columns:
        """The figures of every design, scaled as those of the nearest simulated design were."""
        rows = np.array(list(self.simulations))
        place = normalized(self.goals.costs(self.front))
        nearest = nearest_simulated(place, place[rows])
        nearest[rows] = np.arange(len(rows))
        figures = dict(self.front)
        for name in measures_from("flow"):
            measured = np.array([getattr(s, name) for s in self.simulations.values()])
            with np.errstate(divide="ignore", invalid="ignore"):
                ratio = np.nan_to_num(measured / self.front[name][rows], nan=1, posinf=1)
                figures[name] = self.front[name] * ratio[nearest]
            figures[name][rows] = measured
        return self.priced(figures)

    def run(self, rows: list[int]) -> None:
        if new := [row for row in dict.fromkeys(rows) if row not in self.simulations]:
            self.simulations |= dict(zip(new, self.simulate(new), strict=True))

    def _run_rivals(self, rankings: list[np.ndarray]) -> None:
        self.run([int(row) for rows in rankings for row in rows[:_RIVALS]])

    def _rankings(self, simulated_only: bool = False) -> dict[str, np.ndarray]:
        figures = self.corrected()
        allowed = self.goals.met(figures)
        if simulated_only:
            allowed &= np.isin(np.arange(len(allowed)), list(self.simulations))
        rankings = pick_rankings(figures, self.goals, self.economics, allowed)
        return {name: rows for name, rows in rankings.items() if len(rows)}

    def _is_open(self, name: str, first: dict[str, int], rows: np.ndarray, round_: int) -> bool:
        """Whether a pick needs more rivals. A knee that keeps the limits has none."""
        holds = name in first and first[name] in rows
        if holds and (name == "knee" or round_ > 0):
            return False
        return rows[0] not in self.simulations

    def settled(self, first: dict[str, int]) -> dict[str, int]:
        """The picks among the simulated designs. Each stays unless it is clearly beaten."""
        rankings, figures = self._rankings(simulated_only=True), self.corrected()
        if not rankings:
            return first
        final = {}
        for (name, rows), old in zip(rankings.items(), first.values(), strict=True):
            new = next(
                row
                for row in rows.tolist()
                if old not in rows or row == old or self._clearly_better(name, figures, row, old)
            )
            if new != old or name not in first:
                self.overturned.setdefault(name, Overturned(old, self._miss(name, figures, old)))
            final[name] = new
        self.overturned = {name: why for name, why in self.overturned.items() if name in final}
        return final

    def _miss(self, name: str, figures: Columns, row: int) -> str:
        for limit in self.goals.limits:
            if limit.excess(figures[limit.figure][row]):
                return (
                    f"missed the limit {limit}, with {significant(figures[limit.figure][row], 5)}"
                )
        demand = demand_limit(self.economics)
        rate, promised = figures["throughput_per_hour"][row], self.front["throughput_per_hour"][row]
        if demand and name != "most_profitable" and promised >= demand.bound > rate:
            return f"missed demand by {significant(100 * (1 - rate / demand.bound), 2)} %"
        if name == "cheapest_for_demand":
            return "gave way to a cheaper design that also met demand"
        return "was clearly beaten by a neighbour"

    def _clearly_better(self, name: str, figures: Columns, new: int, old: int) -> bool:
        rival, holder = self.simulations[new], self.simulations[old]
        if name == "cheapest_for_demand" and (demand := demand_limit(self.economics)):
            price = [(figures["added_investment"][r], figures["investment"][r]) for r in (new, old)]
            return verdict(rival, demand.bound) is Verdict.MET and price[0] < price[1]
        if name == "highest_throughput":
            return clearly_better(
                rival, holder, (rival.throughput_per_hour, holder.throughput_per_hour)
            )
        if name == "most_profitable" and self.economics:
            profits = figures["profit_per_year"][new], figures["profit_per_year"][old]
            return clearly_better(
                rival, holder, profits, profit_slope(self.economics, rival, holder)
            )
        if name == "best":  # any other figure is taken to be as uncertain as throughput is
            values = -self.goals.costs(figures)[:, 0]
            slope = abs(values[old]) / holder.throughput_per_hour
            assured = figures["throughput_per_hour"].copy()
            assured[new] = assured_per_hour(rival)
            keeps_limits = self.goals.met(figures | {"throughput_per_hour": assured})[new]
            return keeps_limits and clearly_better(rival, holder, (values[new], values[old]), slope)
        return False
