"""The shortest takt at which a balance costs no more than a given amount.

A bisection asks of each takt whether such a balance exists. A takt that a few passes of the beam
search leave undecided counts as too short, until a later round comes back to it with more passes.
"""

import math
import time
from collections.abc import Iterable
from dataclasses import replace

from optimizer.line_balancing.instance import Instance, Plan, TooLongError
from optimizer.line_balancing.searches.cheapest import Search
from optimizer.line_balancing.smoothing import evened, smoothed
from optimizer.progress import Progress

_SAME = 1e-8  # relative; takts that differ by less count as one
_NEAR = 1e-3  # relative; where times have no grain, a gap this small is closed in one step
_FIRST_REACH = 0.02  # above the bound, where the answer usually lies
_PASSES_BEFORE_PACKING = 12
_SECONDS_FOR_PACKING = 1.0
_OTHER_BALANCES = 6  # passes for balances at the same takt, whose loads may be more even


class Takts:
    """`plan` is the fastest balance so far, of `instance`. No takt below `lower_bound` has one."""

    def __init__(self, instance: Instance, plan: Plan, most: int, progress: Progress) -> None:
        self.instance, self.plan = instance, smoothed(instance, plan)
        self._most, self._progress = most * instance.cost_unit, progress
        self.lower_bound = 0.0

    @property
    def takt(self) -> float:
        return self.instance.pace_of(self.plan)

    @property
    def proven(self) -> bool:
        return self.lower_bound >= self.takt * (1 - _SAME)

    def shorten(self, rounds: Iterable[int], deadline: float = math.inf) -> None:
        """`rounds` has the number of passes for each takt of a round."""
        self.lower_bound = max(self.lower_bound, self._by_work())
        for passes in rounds:
            low, reach = self.lower_bound, _FIRST_REACH
            while low < self.takt * (1 - _SAME) and time.monotonic() < deadline:
                takt = min((low + self.takt) / 2, low * (1 + reach))
                if not self.instance.grain and low > self.takt * (1 - _NEAR):
                    takt = self.takt * (1 - _SAME / 2)
                if not self._found_at(takt, passes, deadline):
                    low, reach = self._next_above(takt), 2 * reach
            if self.proven or time.monotonic() >= deadline:
                return

    def even_out(self, deadline: float = math.inf) -> None:
        """Among the balances that keep this takt, seek the one with the most even loads."""
        instance = self._at(self.takt)
        search = Search(instance, deadline, self._progress)
        plans = [instance.cheapest_fits(self.plan)]
        plans += search.others(instance.cost_of(plans[0]), _OTHER_BALANCES)
        plans = [evened(instance, plan) for plan in plans if len(plan) == len(self.plan)]
        self.instance, self.plan = instance, min(plans, key=instance.unevenness)

    def _found_at(self, takt: float, passes: int, deadline: float) -> bool:
        try:
            instance = self._at(takt)
        except TooLongError:
            self.lower_bound = self._next_above(takt)
            return False
        most = math.floor(self._most / instance.cost_unit + 1e-6)  # each takt has its own unit
        search = Search(instance, deadline, self._progress, enough=most)
        search.widen(min(passes, _PASSES_BEFORE_PACKING))
        if passes > _PASSES_BEFORE_PACKING:
            search.tighten_bounds(min(_SECONDS_FOR_PACKING, (deadline - time.monotonic()) / 10))
            search.widen(passes - _PASSES_BEFORE_PACKING)
        if search.cost <= most:
            self.instance, self.plan = search.instance, smoothed(search.instance, search.plan)
        elif search.lower_bound > most:
            self.lower_bound = self._next_above(takt)
        return search.cost <= most

    def _at(self, takt: float) -> Instance:
        return Instance.of(replace(self.instance.problem, takt=takt), like=self.instance)

    def _by_work(self) -> float:
        """No takt is shorter than the longest job needs, or than all the work on all machines."""
        instance, problem = self.instance, self.instance.problem
        best = max(machine.efficiency for machine in problem.machines)
        longest = (instance.time.max() + problem.loading_time) / problem.max_parallel
        if problem.minimize != "machines":
            return float(longest / best)
        return self._next_above(max(longest, instance.time.sum() / self._most) / best * (1 - _SAME))

    def _next_above(self, takt: float) -> float:
        """The next takt at which some station can take more work."""
        problem, grain = self.instance.problem, self.instance.grain
        if not grain:
            return takt
        widths = range(1, problem.max_parallel + 1)
        speeds = {width * machine.efficiency for machine in problem.machines for width in widths}
        loading = problem.loading_time
        return min(
            (math.floor((takt * speed * (1 + 1e-12) - loading) / grain + 1) * grain + loading)
            / speed
            for speed in speeds
        )
