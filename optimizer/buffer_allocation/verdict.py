"""Simulation decides whether a target is met, and how few slots meet it.

The calculation proposes each total, after a shift by its error at the last one that was simulated.
Runs get longer until they can tell that total from a smaller one, or the effort is spent.
"""

import math
from dataclasses import replace

import numpy as np

from evaluators.model.designs import Floats, Integers
from evaluators.simulation.ensemble import REPLICATIONS
from evaluators.simulation.replications import Simulation
from optimizer.buffer_allocation.evaluators import Allocation, Evaluators, Scorer
from optimizer.buffer_allocation.exchange import resized
from optimizer.buffer_allocation.targets import cheapest, least_total
from optimizer.confirmation.rule import Verdict, assured_per_hour, verdict

_FIRST_PARTS = 100_000
_PRECISIONS = (0.003, 0.001)  # of the target, in the first search and the second
_OF_THE_HEADROOM = 0.1  # between the target and the ceiling, which the last half-width aims at
_LONGEST_SECONDS = 4.0  # of one run
_FILLINGS = 20  # times that each replication makes what the buffers hold
_MOST_GROWTH = 20  # times the calculated total
_MOST_TRIALS = 6  # of one search, once a total holds
_CLOSE = 0.01  # of the total


def hold_target(
    evaluators: Evaluators, guide: Scorer, start: Integers, target: float, prices: Floats | None
) -> Allocation:
    """The fewest slots whose whole interval meets the target.

    If there are none, `target_met` is false where the largest buffers are ruled out too. Otherwise
    it is None, and the slots are the fewest from `start` on that simulation does not rule out.
    """
    trials = _Trials(evaluators.with_lots_for(start), guide, start, target, prices)
    headroom = _OF_THE_HEADROOM * (evaluators.gaps.ceiling[0] - target)
    total: int | None = int(start.sum())
    for half_width in (_PRECISIONS[0] * target, min(_PRECISIONS[1] * target, headroom)):
        guess = int(start.sum()) if total is None else total
        trials.lengthen(guess, half_width)
        if trials.run(guess).half_width_95 > headroom / _OF_THE_HEADROOM > 0:
            total = None  # not even unlimited buffers would be sure to meet it
            continue
        total = trials.least(guess, evaluators.gaps.least, +1)
        if total is not None and trials.is_needed(total):
            break
    if total is not None and trials.fills(total):
        return trials.traded_down(total)
    largest = trials.simulated(evaluators.gaps.highest)
    if verdict(largest, target) is Verdict.RULED_OUT and headroom > 0 and trials.is_bounded:
        return trials.answer(evaluators.gaps.highest, largest, False)
    if largest.throughput_per_hour + 2 * largest.half_width_95 < target:
        return trials.answer(evaluators.gaps.highest, largest, False)
    total = trials.least(int(start.sum()), int(start.sum()), -1)
    total = int(start.sum()) if total is None else total
    return trials.answer(trials.slots(total), trials.run(total), None)


class _Trials:
    """Allocations in the shape of `start`, simulated on common random numbers."""

    def __init__(
        self,
        evaluators: Evaluators,
        guide: Scorer,
        start: Integers,
        target: float,
        prices: Floats | None,
    ) -> None:
        self._evaluators, self._guide, self._gaps = evaluators, guide, evaluators.gaps
        self._start, self._target, self._prices = start, target, prices
        self._most = min(self._gaps.most, _MOST_GROWTH * (int(start.sum()) + self._gaps.size))
        self.is_bounded = self._most == self._gaps.most
        self._parts = _FIRST_PARTS
        self._slots: dict[int, Integers] = {}
        self._runs: dict[int, Simulation] = {}

    def slots(self, total: int) -> Integers:
        if total not in self._slots:
            self._slots[total] = resized(self._guide, self._gaps, self._start, total, self._prices)
        return self._slots[total]

    def simulated(self, slots: Integers) -> Simulation:
        return self._evaluators.simulations(slots[None], self._parts)[0]

    def run(self, total: int) -> Simulation:
        if total not in self._runs:
            self._runs[total] = self.simulated(self.slots(total))
        return self._runs[total]

    def lengthen(self, total: int, half_width: float) -> None:
        """Make runs long enough for that half-width, and to fill the buffers many times."""
        widest = self.run(total).half_width_95
        wanted = self._parts * (widest / max(half_width, 1e-9 * self._target)) ** 2
        wanted = max(wanted, 2 * self._parts_to_fill(total))
        longest = self._evaluators.parts_in(_LONGEST_SECONDS)
        parts = int(np.round(min(wanted, longest), -3))
        if parts > 1.5 * self._parts or (parts > self._parts and not self.fills(total)):
            self._parts, self._runs = parts, {}

    def fills(self, total: int) -> bool:
        return self._parts >= self._parts_to_fill(total)

    def is_needed(self, total: int) -> bool:
        """Whether a slot fewer is impossible, or known to miss the target."""
        fewer = self._runs.get(total - 1)
        missed = fewer is not None and verdict(fewer, self._target) is Verdict.RULED_OUT
        return missed or total == self._gaps.least

    def least(self, total: int, lowest: int, side: int) -> int | None:
        """The least total whose interval reaches the target: all of it, or with -1 any of it."""
        failing, meeting = lowest - 1, None
        while True:
            run = self.run(total)
            lack = self._target - (run.throughput_per_hour - side * run.half_width_95)
            failing, meeting = (total, meeting) if lack > 0 else (failing, total)
            if meeting is None:
                high = min(self._most, 2 * total + self._gaps.size)
            elif len(self._runs) >= _MOST_TRIALS and meeting - failing > 2:
                return meeting
            else:
                high = meeting - 1
            if failing >= high:
                return meeting
            proposed = self._proposed(total, lack, failing + 1, high)
            if meeting is None:
                proposed = min(max(proposed, math.ceil(total * (1 + _CLOSE))), high)
            elif meeting - proposed < _CLOSE * meeting:
                return meeting
            total = proposed

    def traded_down(self, total: int) -> Allocation:
        """A slot that simulation added may be dear, so search again with the error known."""
        slots, run, guide, prices = self.slots(total), self.run(total), self._guide, self._prices
        if prices is not None and total != self._start.sum():
            shifted = guide.of(slots) + self._target - assured_per_hour(run)
            rival = cheapest(guide, guide, self._gaps, slots, shifted, prices)
            if rival @ prices < slots @ prices:
                check = self.simulated(rival)
                if verdict(check, self._target) is Verdict.MET:
                    return self.answer(rival, check, True)
        return self.answer(slots, run, True)

    def answer(self, slots: Integers, run: Simulation, met: bool | None) -> Allocation:
        found = Allocation(slots, self._start, run, self._evaluators.lot)
        return replace(found, target_met=met)

    def _proposed(self, total: int, lack: float, low: int, high: int) -> int:
        goal = self._guide.of(self.slots(total)) + lack
        guess = min(max(total, low), high)
        found = least_total(lambda n: self._guide.of(self.slots(n)) >= goal, guess, low, high)
        return high if found is None else found

    def _parts_to_fill(self, total: int) -> int:
        return _FILLINGS * REPLICATIONS * (total - self._gaps.least) // self._evaluators.lot
