"""Balancing as an integer program, started from the search's best and held to its bounds.

`done[j, s]` says that job j is at station s or an earlier one, so a precedence is one inequality
of two variables for each station. `equipped[s, f]` says that station s has fit f.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from optimizer.backends.highs import solve_model
from optimizer.line_balancing.bounds import Bounds
from optimizer.line_balancing.instance import Instance, Load, Plan


def solve_program(
    instance: Instance, bounds: Bounds, start: Plan, deadline: float
) -> tuple[Plan, int]:
    """The best plan known by the deadline, and a lower bound on the cost of any."""
    program = _Program(instance, bounds, instance.most_stations(start))
    program.start_from(start)
    outcome = solve_model(
        program.model, time_limit=deadline - time.monotonic(), absolute_gap=0.5, warm_start=True
    )
    plan = start if outcome.objective is None else program.plan()
    if any(instance.work_of(load) > instance.capacity[load.fit] for load in plan):
        plan = start  # it fits only within the solver's tolerance
    plan = min(start, plan, key=instance.cost_of)
    # Costs are whole, so a bound rounds up; but not by what could be the solver's own error.
    bound = bounds.cost if outcome.bound is None else math.ceil(outcome.bound - 0.01)
    return plan, min(max(bound, bounds.cost), instance.cost_of(plan))


class _Program:
    def __init__(self, instance: Instance, bounds: Bounds, stations: int) -> None:
        self.instance, self.stations = instance, range(stations)
        self.first, self.last = (bounds.heads - 1).tolist(), (stations - bounds.tails).tolist()
        self.jobs, self.fits = range(len(instance.time)), range(len(instance.fits))
        model = self.model = pyo.ConcreteModel()
        undecided = [(j, s) for j in self.jobs for s in range(self.first[j], self.last[j])]
        model.done = pyo.Var(undecided, domain=pyo.Binary)
        model.equipped = pyo.Var(self.stations, self.fits, domain=pyo.Binary)
        model.rules = pyo.ConstraintList()
        cost = sum(self._equipment(s, instance.cost.item) for s in self.stations)
        model.cost = pyo.Objective(expr=cost)
        model.rules.add(cost >= bounds.cost)
        self._keep_order()
        for station in self.stations:
            here = [j for j in self.jobs if self.first[j] <= station <= self.last[j]]
            self._equip(station, here)
            self._keep_takt(station, here)
            self._keep_apart(station, here)

    def _done(self, job: int, station: int) -> Any:
        if self.first[job] <= station < self.last[job]:
            return self.model.done[job, station]
        return int(station >= self.last[job])

    def _at(self, job: int, station: int) -> Any:
        return self._done(job, station) - self._done(job, station - 1)

    def _equipment(self, station: int, weight: Callable[[int], float] = lambda _: 1) -> Any:
        return sum(weight(f) * self.model.equipped[station, f] for f in self.fits)

    def _require(self, rule: Any) -> None:
        if rule is not True:  # the windows settle some rules by themselves
            self.model.rules.add(rule)

    def _keep_order(self) -> None:
        for job, station in self.model.done:
            self._require(self._done(job, station - 1) <= self._done(job, station))
        for earlier, later in np.argwhere(self.instance.arcs).tolist():
            for station in range(self.first[later], self.last[earlier]):
                self._require(self._done(later, station) <= self._done(earlier, station))

    def _equip(self, station: int, here: list[int]) -> None:
        """One fit at most, which can do each of its jobs. Unused stations come last."""
        self._require(self._equipment(station) <= (self._equipment(station - 1) if station else 1))
        for job in here:
            able = self.instance.able[:, job].astype(int)
            self._require(self._at(job, station) <= self._equipment(station, able.item))

    def _keep_takt(self, station: int, here: list[int]) -> None:
        takt = self.instance.problem.takt  # as the unit, for the solver's tolerance
        times, capacity = self.instance.time / takt, self.instance.capacity / takt
        work = sum(times.item(job) * self._at(job, station) for job in here)
        self._require(work <= self._equipment(station, capacity.item))

    def _keep_apart(self, station: int, here: list[int]) -> None:
        for one, other in np.argwhere(np.triu(self.instance.apart[np.ix_(here, here)])):
            self._require(self._at(here[one], station) + self._at(here[other], station) <= 1)

    def start_from(self, plan: Plan) -> None:
        place = {job: station for station, load in enumerate(plan) for job in load.jobs}
        for (job, station), variable in self.model.done.items():
            variable.value = int(place[job] <= station)
        for (station, fit), variable in self.model.equipped.items():
            variable.value = int(station < len(plan) and plan[station].fit == fit)

    def plan(self) -> Plan:
        loads = (
            Load(fit, tuple(j for j in self.jobs if pyo.value(self._at(j, station)) > 0.5))
            for (station, fit), variable in self.model.equipped.items()
            if variable.value > 0.5
        )
        return tuple(load for load in loads if load.jobs)
