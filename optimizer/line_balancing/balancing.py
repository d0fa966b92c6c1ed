"""The cheapest balance: bounds, then the beam search, and the integer program if a gap is left."""

import functools
import math
import time
from dataclasses import dataclass

import numpy as np

from evaluators.model.checks import check_range
from optimizer.line_balancing.beam.passes import widening
from optimizer.line_balancing.beam.search import Beam
from optimizer.line_balancing.bounds import Bounds
from optimizer.line_balancing.instance import Instance, Load, Plan
from optimizer.line_balancing.packing import packing_prices
from optimizer.line_balancing.problem import Problem, Workstation
from optimizer.line_balancing.smoothing import smoothed
from optimizer.line_balancing.tasks import Task
from optimizer.progress import Progress, silent

_QUICK_PASSES = 18  # before the bound from bin packing is worth its time
# Shares of the time limit.
_PACKING, _BEFORE_PROGRAM, _PROGRAM = 0.1, 0.4, 0.25
_PLACES_A_SECOND = 500  # the size of program, in jobs x stations, that is worth a second


@dataclass(frozen=True)
class Balance:
    """`cost` and `lower_bound` are in machines or in money, whichever was minimized."""

    stations: tuple[Workstation, ...]
    cost: float
    lower_bound: float
    proof: str | None  # "bound", "search" or "integer program"; None if the time ran out

    @property
    def proven_optimal(self) -> bool:
        return self.proof is not None

    @property
    def machines(self) -> int:
        return sum(station.machines for station in self.stations)


def balance(problem: Problem, time_limit: float = 20.0, progress: Progress = silent) -> Balance:
    """The fewest machines, or the lowest investment, that can be found in `time_limit` seconds.

    The limit does not count the compilation of a first run.
    """
    check_range("the time limit", time_limit, 0)
    instance = Instance.of(problem)
    _compile()
    search = _Search(instance, time_limit, progress)
    search.widen(passes=_QUICK_PASSES)
    search.tighten_bounds()
    search.widen(until=_BEFORE_PROGRAM)
    search.solve_program()
    search.widen()
    return Balance(
        instance.stations(smoothed(instance, search.plan)),
        cost=instance.cost_of(search.plan) * instance.cost_unit,
        lower_bound=search.lower_bound * instance.cost_unit,
        proof=search.proof,
    )


@functools.cache
def _compile() -> None:
    instance = Instance.of(Problem((Task("one", 1.0),), 1.0))
    beam = Beam(instance, Bounds.of(instance))
    smoothed(instance, next(beam.plans(next(widening(beam)), ceiling=1)))


def _in_turn(instance: Instance) -> Plan:
    """Each job joins the last station if it can: the answer where there is no time for another."""
    loads: list[Load] = []
    for job in range(len(instance.jobs)):
        last = loads[-1].jobs if loads else ()
        for jobs in ([*last, job], [job]):
            able = instance.able[:, jobs].all(axis=1)
            fits = np.flatnonzero(able & (instance.time[jobs].sum() <= instance.capacity))
            if len(fits) and not instance.apart[job, jobs].any():
                break
        if len(jobs) > 1:
            loads.pop()
        loads.append(Load(int(fits[instance.cost[fits].argmin()]), tuple(jobs)))
    return tuple(loads)


class _Search:
    """The best plan and bound so far. Each step does nothing once there is a proof."""

    def __init__(self, instance: Instance, time_limit: float, progress: Progress) -> None:
        self.started, self.time_limit, self.progress = time.monotonic(), time_limit, progress
        self.deadline = self.started + time_limit
        self.instance, self.beam = instance, Beam(instance, Bounds.of(instance))
        self.passes = widening(self.beam)
        self.plan, self.lower_bound = _in_turn(instance), 0
        self.proof: str | None = None
        self._raise_bound(self.beam.bounds.cost, "bound")

    def widen(self, passes: float = math.inf, until: float = 1.0) -> None:
        """Begin passes until that share of the time is gone. The last may run to the deadline."""
        while self.proof is None and passes and self._elapsed() < until:
            passes, ceiling = passes - 1, self.instance.cost_of(self.plan) - 1
            for plan in self.beam.plans(next(self.passes), ceiling, self.deadline):
                self.plan = plan
            self._raise_bound(self.lower_bound, "bound")
            if self.beam.exact:
                self._raise_bound(self.instance.cost_of(self.plan), "search")
            self.progress("Balancing", min(self._elapsed(), 1.0), 1.0)

    def tighten_bounds(self) -> None:
        if self.proof is None and self._elapsed() + _PACKING < 1:
            deadline = time.monotonic() + _PACKING * self.time_limit
            self.beam.bounds = Bounds.of(self.instance, *packing_prices(self.instance, deadline))
            self._raise_bound(self.beam.bounds.cost, "bound")

    def solve_program(self) -> None:
        """On a large program HiGHS gets nowhere, and the time is better spent on the search."""
        instance, bounds = self.instance, self.beam.bounds
        seconds = min(_PROGRAM, 0.9 - self._elapsed()) * self.time_limit
        places = (len(instance.time) + len(instance.fits)) * instance.most_stations(self.plan)
        if self.proof is None and seconds >= max(places / _PLACES_A_SECOND, 1):
            deadline = time.monotonic() + seconds
            from optimizer.line_balancing.program import solve_program

            self.plan, bound = solve_program(instance, bounds, self.plan, deadline)
            self._raise_bound(bound, "integer program")

    def _raise_bound(self, bound: int, source: str) -> None:
        self.lower_bound = max(self.lower_bound, bound)
        if self.proof is None and self.lower_bound >= self.instance.cost_of(self.plan):
            self.proof = source

    def _elapsed(self) -> float:
        """The share of the time limit that is gone."""
        return (time.monotonic() - self.started) / self.time_limit if self.time_limit else 1.0
