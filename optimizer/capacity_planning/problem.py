"""What a capacity plan must decide, and what a design is worth in a year. Years count from 0."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from evaluators.bounds import ceiling, standalone_rates
from evaluators.economics import Economics, investment_figures, running_cost, upkeep_per_year
from evaluators.evaluation import solve
from evaluators.model.checks import HOUR
from evaluators.model.decisions import CREW_SIZE, UPGRADE
from evaluators.model.designs import Floats, Integers
from optimizer.capacity_planning.terms import (
    Cases,
    Operation,
    Performance,
    Scenario,
    Shift,
    YearlyChoice,
)
from optimizer.engine.goals import Limit
from optimizer.engine.space import Points
from optimizer.pareto.space import LineSpace

ROUNDING = 1e-8  # the share by which a demand may be missed, or a budget passed
SHORTFALL_WEIGHT = 100  # money scales, for missing a whole demand that must be met


@dataclass(frozen=True, eq=False, kw_only=True)
class CapacityProblem:
    space: LineSpace  # its lowest point is today's line
    least: Points  # the least design, once purchases have arrived
    economics: Economics
    scenarios: tuple[Scenario, ...]
    meet_demand: bool = True
    budgets: tuple[float, ...] = ()  # for the orders of each year; empty if there are none
    delivery_years: int = 0
    shifts: tuple[Shift, ...] = ()
    limits: tuple[Limit, ...] = ()  # on `investment_figures`
    first_year: int = 1  # what people call year 0

    @property
    def years(self) -> int:
        return len(self.scenarios[0].demand)

    @property
    def highest_demand(self) -> float:
        return max(max(scenario.demand) for scenario in self.scenarios)

    @cached_property
    def decisions(self) -> tuple[YearlyChoice, ...]:
        """The first order is common to all scenarios. Each later one knows its scenario."""
        decisions = [YearlyChoice(self.delivery_years, self.scenarios, None)]
        for scenario in self.scenarios:
            earlier = 0
            for year in range(self.delivery_years + 1, self.years):
                decisions.append(YearlyChoice(year, (scenario,), earlier))
                earlier = len(decisions) - 1
        return tuple(decisions)

    @cached_property
    def cases(self) -> Cases:
        rows = [
            (at, case.demand[decision.year], case.probability * self.discount(decision.year + 1))
            for at, decision in enumerate(self.decisions)
            for case in decision.scenarios
        ]
        return Cases(*map(np.array, zip(*rows, strict=True)))

    @cached_property
    def growth(self) -> sparse.csr_array:
        """Times what each decision has, this gives what it has more than the one before it."""
        matrix = np.eye(len(self.decisions))
        for at, decision in enumerate(self.decisions[1:], 1):
            matrix[at, decision.earlier] = -1
        return sparse.csr_array(matrix)

    @cached_property
    def follows(self) -> NDArray[np.bool_]:
        """Whether the decision of the row keeps what that of the column bought."""
        return np.linalg.inv(self.growth.toarray()) > 0.5

    @cached_property
    def rents(self) -> Floats:
        """For each decision, the expected present cost of having a unit of money's worth."""
        return np.array(
            [self._rent(d) * sum(case.probability for case in d.scenarios) for d in self.decisions]
        )

    @cached_property
    def schedules(self) -> tuple[Shift, ...]:
        """The normal hours with each combination of extra shifts, the cheapest first."""
        sizes = range(len(self.shifts) + 1)
        combined = (
            self._with(extra) for n in sizes for extra in itertools.combinations(self.shifts, n)
        )
        return tuple(sorted(combined, key=lambda schedule: (schedule.cost, schedule.hours)))

    def _with(self, extra: Sequence[Shift]) -> Shift:
        hours = self.economics.hours_per_year + sum(shift.hours for shift in extra)
        return Shift(" + ".join(s.name for s in extra), hours, sum(s.cost for s in extra))

    @cached_property
    def of_one(self) -> dict[str, Floats]:
        """What one unit of each variable of the space adds to each of `investment_figures`."""
        size = len(self.space.names)
        one_more = self.space.lowest + np.eye(size + 1, size, dtype=np.int32)
        figures = investment_figures(self.space.designs(one_more))
        with np.errstate(invalid="ignore"):  # a buffer may be unlimited
            return {name: np.nan_to_num(sums[:-1] - sums[-1]) for name, sums in figures.items()}

    @property
    def prices(self) -> Floats:
        return self.of_one["added_investment"]

    def standing_cost(self, points: Points) -> Floats:
        """Per year, for machines, upgrades and crews, whatever the line makes."""
        designs = self.space.designs(points)
        return upkeep_per_year(designs, self.economics) + running_cost(designs, CREW_SIZE)

    @cached_property
    def fastest(self) -> Points:
        """The largest design, without the upgrades and the pallets that would slow it down."""
        upgrades = [name.startswith(f"{UPGRADE.name}.") for name in self.space.names]
        best, unit = self.space.highest, np.eye(len(upgrades), dtype=np.int32)[upgrades]
        while True:
            near = np.maximum(np.vstack([best, best - unit]), self.least)
            speed = np.log(standalone_rates(self.space.designs(near))).sum(axis=1)
            if speed.max() <= speed[0] + 1e-12:
                return self._with_best_pallets(best)
            best = near[speed.argmax()]

    def _with_best_pallets(self, point: Points) -> Points:
        space, near = self.space, point[None]
        if space.is_pallets.any():
            near = np.maximum(space.stocked(near, 0.5), self.least)
        while len(others := space.other_pallets(near[0])):
            near = np.vstack([near[0], others[(others >= self.least).all(axis=1)]])
            if not (best := solve(space.designs(near), "fast").throughput.argmax()):
                break
            near = near[[best]]
        return near[0]

    def unjammed(self, plan: Points) -> Points:
        """The design of each decision, less the pallets that would jam it or a later one."""
        if self.space.is_sound(plan).all():
            return plan
        fewer = np.maximum(self.space.unjammed(plan), self.least)
        kept = np.array([fewer[later].min(axis=0) for later in self.follows.T])
        return np.where(self.space.is_pallets, kept, plan)

    def allows(self, points: Points) -> NDArray[np.bool_]:
        allowed: NDArray[np.bool_] = np.all(points >= self.least, axis=1)
        allowed &= self.space.is_sound(points)
        figures = investment_figures(self.space.designs(points)) if self.limits else {}
        for limit in self.limits:
            allowed &= limit.excess(figures[limit.figure]) == 0
        return allowed

    @property
    def is_fine(self) -> NDArray[np.bool_]:
        """The variables that are slots or pallets."""
        return self.space.is_fine

    def budget(self, decision: YearlyChoice) -> float:
        if not self.budgets:
            return math.inf
        return self.budgets[decision.year - self.delivery_years] * (1 + ROUNDING)

    @cached_property
    def most_spent(self) -> Floats:
        """For each decision, the sum of the budgets up to it."""
        sums = np.cumsum(self.budgets or [math.inf] * self.years) * (1 + ROUNDING)
        return sums[[decision.year - self.delivery_years for decision in self.decisions]]

    def discount(self, years: int) -> float:
        return (1 + self.economics.interest_rate) ** -years

    def residual_share(self, arrival: int) -> float:
        """What is left at the end, of the price of something that works from the year `arrival`."""
        return max(1 - (self.years - arrival) / (self.economics.life_years or math.inf), 0.0)

    def operation(self, designs: Performance, demand: float) -> Operation:
        """The extra shifts that pay best; where demand must be met, of those that meet it."""
        hours = np.array([[schedule.hours] for schedule in self.schedules])
        fixed = np.array([[schedule.cost] for schedule in self.schedules]) + designs.yearly_cost
        sold = np.minimum(designs.rate * hours, demand)
        profit = sold * self.economics.margin_per_part - designs.hourly_cost * hours - fixed
        shortfall = np.maximum(demand - designs.sure_rate * hours, 0) / (demand or 1)
        shortfall[shortfall <= ROUNDING] = 0
        barred = self.meet_demand & (shortfall > shortfall.min(axis=0))
        best = np.where(barred, -np.inf, profit).argmax(axis=0), np.arange(len(designs.rate))
        return Operation(best[0], profit[best], shortfall[best])

    def schedules_of(self, plan: Performance) -> Integers:
        """The best extra shifts of each case, given the design of each decision."""
        cases = zip(self.cases.decision, self.cases.demand, strict=True)
        return np.array([self.operation(plan, demand).schedule[at] for at, demand in cases])

    def worth(self, designs: Performance, decision: YearlyChoice) -> Floats:
        """What each design would add to the expected net present value, as this decision.

        A purchase is charged year by year, with what paying a year later would have saved, so
        the worth of a plan is a sum over its decisions. Missing a demand that must be met costs
        more than any plan earns.
        """
        rent, worth = self._rent(decision), np.zeros(len(designs.rate))
        for scenario in decision.scenarios:
            run = self.operation(designs, scenario.demand[decision.year])
            present = run.profit * self.discount(decision.year + 1) - rent * designs.price
            worth += scenario.probability * present
            if self.meet_demand:
                worth -= self.money_scale * ((run.shortfall > 0) + SHORTFALL_WEIGHT * run.shortfall)
        return worth

    @cached_property
    def money_scale(self) -> float:
        """More than the net present values of any two plans differ by."""
        largest, terms = self.space.designs(self.space.highest[None]), self.economics
        hours = max(schedule.hours for schedule in self.schedules)
        sold = min(
            self.highest_demand, ceiling(self.space.designs(self.fastest[None]))[0] * HOUR * hours
        )
        stops = [stop for station in largest.variants for stop in station.stops]
        shortest = min((stop.repair.mean for stop in stops), default=math.inf)
        at_once = max(2, *(len(station.stops) for station in largest.variants))
        repairs = (
            at_once * hours * (terms.repair_cost_per_hour + terms.cost_per_repair * HOUR / shortest)
        )
        cycles = largest.machines * largest.field("parts_per_cycle") / largest.field("cycle_time")
        scrap = (
            hours
            * HOUR
            * (cycles * largest.field("scrap_cost") * np.ceil(largest.field("scrap"))).sum()
        )
        size = {name: total[0] for name, total in investment_figures(largest).items()}
        yearly = (
            sold * terms.margin_per_part
            + (size["total_machines"] + size["total_spares"]) * repairs
            + self.standing_cost(self.space.highest[None])[0]
            + scrap
            + np.nan_to_num(size["total_buffer"], posinf=0) * terms.holding_cost_per_part_year
            + self.schedules[-1].cost
        )
        return 1 + self.years * yearly + size["added_investment"]

    def _rent(self, decision: YearlyChoice) -> float:
        return self._net_price(decision.year) - self._net_price(decision.year + 1)

    def _net_price(self, arrival: int) -> float:
        """The present cost of a unit of money's worth of equipment, less its value at the end."""
        if arrival == self.years:
            return 0.0
        left = self.residual_share(arrival) * self.discount(self.years)
        return self.discount(arrival - self.delivery_years) - left
