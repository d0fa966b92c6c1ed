"""The cheapest balance at one takt: bounds, the beam search, and the integer program."""

import math
import time

import numpy as np

from optimizer.line_balancing.beam.passes import widening
from optimizer.line_balancing.beam.search import Beam
from optimizer.line_balancing.bounds import Bounds
from optimizer.line_balancing.instance import Instance, Load, Plan
from optimizer.line_balancing.packing import packing_prices
from optimizer.progress import Progress

_PLACES_A_SECOND = 500  # the size of program, in jobs x stations, that is worth a second


class Search:
    """The best plan and bound so far. Each step does nothing once there is a proof.

    With `enough`, the only question is whether a balance can cost that little.
    """

    def __init__(
        self, instance: Instance, deadline: float, progress: Progress, enough: int | None = None
    ) -> None:
        self._deadline, self._progress, self._enough = deadline, progress, enough
        self.instance, self.beam = instance, Beam(instance, Bounds.of(instance))
        self._passes = widening(self.beam)
        self.plan, self.lower_bound = _in_turn(instance), 0
        self.proof: str | None = None
        self._raise_bound(self.beam.bounds.cost, "bound")

    @property
    def cost(self) -> int:
        return self.instance.cost_of(self.plan)

    def widen(self, passes: float = math.inf, until: float = math.inf) -> None:
        """Begin passes until that time. The last may run to the deadline."""
        while not self._decided and passes and time.monotonic() < min(until, self._deadline):
            passes, ceiling = passes - 1, self.cost - 1 if self._enough is None else self._enough
            self._progress("Balancing", 0, None)
            for plan in self.beam.plans(next(self._passes), ceiling, self._deadline):
                self.plan = plan
            self._raise_bound(self.lower_bound, "bound")
            if self.beam.exact:
                self._raise_bound(min(self.cost, ceiling + 1), "search")

    def others(self, cost: int, passes: int) -> list[Plan]:
        """Further balances that cost no more than that."""
        return [
            plan
            for _ in range(passes)
            for plan in self.beam.plans(next(self._passes), cost, self._deadline)
        ]

    def tighten_bounds(self, seconds: float) -> None:
        if not self._decided and time.monotonic() + seconds < self._deadline:
            prices = packing_prices(self.instance, time.monotonic() + seconds)
            self.beam.bounds = Bounds.of(self.instance, *prices)
            self._raise_bound(self.beam.bounds.cost, "bound")

    def solve_program(self, seconds: float) -> None:
        """On a large program HiGHS gets nowhere, and the time is better spent on the search."""
        instance, bounds = self.instance, self.beam.bounds
        places = (len(instance.time) + len(instance.fits)) * instance.most_stations(self.plan)
        if not self._decided and seconds >= max(places / _PLACES_A_SECOND, 1):
            deadline = time.monotonic() + seconds
            from optimizer.line_balancing.program import solve_program

            self.plan, bound = solve_program(instance, bounds, self.plan, deadline)
            self._raise_bound(bound, "integer program")

    @property
    def _decided(self) -> bool:
        if self._enough is None:
            return self.proof is not None
        return not self.lower_bound <= self._enough < self.cost

    def _raise_bound(self, bound: int, source: str) -> None:
        self.lower_bound = max(self.lower_bound, bound)
        if self.proof is None and self.lower_bound >= self.cost:
            self.proof = source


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
