"""The gaps of a line, and the slots that each may have. An allocation is one count per gap."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evaluators.bounds import ceiling, slowest_station
from evaluators.economics import prices
from evaluators.errors import InfeasibleError, InputError
from evaluators.model.checks import HOUR, MAX_BUFFER, check_range, count
from evaluators.model.decisions import BUFFER
from evaluators.model.designs import Designs, Floats, Integers
from evaluators.model.line import Line


class Gaps:
    def __init__(self, line: Line, lowest: ArrayLike = 0, highest: ArrayLike | None = None) -> None:
        self.line, self.size = line, len(line.gaps)
        self.lowest, self.highest = (
            np.broadcast_to(bound, self.size).astype(np.int64)
            for bound in (lowest, MAX_BUFFER if highest is None else highest)
        )
        for name, fewest in BUFFER.least(line).items():
            gap = line.position(name)
            self.lowest[gap] = max(self.lowest[gap], fewest)
            if self.highest[gap] < fewest:
                raise InputError(
                    f"the conveyor after {name} needs at least {fewest} slot. Raise its bound."
                )
        # For each pallet loop, its gaps, and the slots that they need so that it does not jam.
        self._loops = np.zeros((len(line.loops), self.size), np.int64)
        for inside, loop in zip(self._loops, line.loops, strict=True):
            inside[list(loop.stations[:-1])] = 1
        bare = Designs.of(line, buffer=self.lowest)
        self._lacking = (bare.pallets + 1 - bare.loop_places())[0].clip(0).astype(np.int64)
        self._refuse_a_jam()
        self.least = int(self.lowest.sum() + self._lacking.sum())
        self.most = int(self.highest.sum())
        self._next = np.array(line.successors, np.int64)
        # The pairs of gaps that lie before and after one station.
        self.neighbours = np.column_stack([np.arange(self.size), self._next])[
            self._next < self.size
        ]
        self.prices: Floats = prices(Designs.of(line), BUFFER)[0]

    def _refuse_a_jam(self) -> None:
        short = self._lacking - self._loops @ (self.highest - self.lowest)
        for at in np.flatnonzero(short > 0):
            raise InputError(
                f"within the upper bounds on the buffers, the pallets of the loop from "
                f"{self.line.names[self.line.loops[at].first]} would jam it. Raise the bounds in "
                f"that loop by {short[at]:,} in all, or use fewer pallets."
            )

    @cached_property
    def smallest(self) -> Integers:
        """The lowest counts, and as many slots more as the pallets need."""
        return self._unjammed(self.lowest)

    @cached_property
    def ceiling(self) -> tuple[float, str]:
        """The parts per hour that unlimited buffers give, and the station that sets that."""
        today = Designs.of(self.line)
        return float(ceiling(today)[0] * HOUR), slowest_station(today)

    @property
    def what_sets_the_ceiling(self) -> str:
        crews = any(station.crews for station in self.line.stations)
        others = ["the repair crews"] * crews + ["the pallets"] * bool(self.line.loops)
        return f"{' and '.join([self.ceiling[1], *others])} set{'s' * (not others)}"

    @property
    def today(self) -> Integers:
        """The line's own slots, within the bounds."""
        own = [*BUFFER.today(self.line).values()]
        return self._unjammed(np.clip(own, self.lowest, self.highest).astype(np.int64))

    def designs(self, allocations: Integers) -> Designs:
        return Designs.of(self.line, buffer=allocations)

    def line_with(self, allocation: Integers) -> Line:
        return self.designs(allocation).line_at(0)

    def are_neighbours(self, these: Integers, those: Integers) -> NDArray[np.bool_]:
        return (self._next[these] == those) | (self._next[those] == these)

    def allowed(self, allocations: Integers) -> Integers:
        return allocations[self.allows(allocations)]

    def allows(self, allocations: Integers) -> NDArray[np.bool_]:
        """Whether each is within the bounds, and leaves every loop a free place."""
        inside = (allocations >= self.lowest) & (allocations <= self.highest)
        runs = (allocations - self.lowest) @ self._loops.T >= self._lacking
        return np.asarray(inside.all(axis=1) & runs.all(axis=1))

    def _unjammed(self, slots: Integers) -> Integers:
        """With the slots that a loop lacks, spread evenly over its gaps."""
        for inside, lacking in zip(self._loops, self._lacking, strict=True):
            if (short := lacking - inside @ (slots - self.lowest)) > 0:
                highest = np.where(inside, self.highest, slots)
                slots = _split(int(slots.sum() + short), np.ones(self.size), slots, highest)
        return slots

    def check_total(self, total: int) -> None:
        check_range("total", total, 0)
        count("total", total, 0, MAX_BUFFER * max(self.size, 1))
        if total < self.least and self._lacking.any():
            raise InfeasibleError(
                f"with fewer than {self.least:,} slots the pallets would jam their loop, and the "
                f"total is {total:,}. Raise the total, or use fewer pallets."
            )
        if total < self.least:
            raise InfeasibleError(
                f"the gaps' lower bounds take {self.least:,} slots, more than the total of "
                f"{total:,}. Raise the total, or lower the bounds."
                + " A conveyor needs at least one slot."
                * bool(BUFFER.least(self.line))
            )
        if total > self.most:
            raise InfeasibleError(
                f"the gaps' upper bounds leave room for {self.most:,} slots, fewer than the total "
                f"of {total:,}. Lower the total, or raise the bounds."
            )

    def check_prices(self, question: str) -> None:
        """Free slots with no bound would make the best allocation endless."""
        for gap in np.flatnonzero((self.prices == 0) & (self.highest == MAX_BUFFER)):
            raise InputError(
                f"{question} needs the price of a slot, and the buffer after "
                f"{self.line.gaps[gap]} has none. Give it a buffer_cost in the line table."
            )

    def split(self, total: int, like: Integers | None = None) -> Integers:
        """`total` slots, evenly or in the proportions of another allocation, within the bounds."""
        weights = np.ones(self.size) if like is None else like.astype(np.float64) + 0.1
        slots = _split(total, weights, self.lowest, self.highest)
        if self.allows(slots[None])[0]:
            return slots
        return _split(total, weights, self.smallest, self.highest)

    def between(
        self, low: float, high: float, limit: int, weights: Floats | None = None
    ) -> Integers | None:
        """Every allowed one whose weighted sum is from `low` to `high`; None if over `limit`."""
        weights = np.ones(self.size) if weights is None else weights
        rows, used = np.empty((1, 0), np.int64), np.zeros(1)
        for gap, weight in enumerate(weights):
            rest = slice(gap + 1, None)
            fewest = np.ceil((low - used - weights[rest] @ self.highest[rest]) / weight)
            most = np.floor((high - used - weights[rest] @ self.lowest[rest]) / weight + 1e-9)
            first = np.maximum(fewest, self.lowest[gap]).astype(np.int64)
            counts = (np.minimum(most, self.highest[gap]) - first + 1).clip(0).astype(np.int64)
            if counts.sum() > limit:
                return None
            parent = np.repeat(np.arange(len(rows)), counts)
            slots = first[parent] + np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]
            rows, used = np.column_stack([rows[parent], slots]), used[parent] + weight * slots
        return self.allowed(rows)


def _split(total: int, weights: Floats, lowest: Integers, highest: Integers) -> Integers:
    low, high = 0.0, (total + 1) / weights.min(initial=1)
    for _ in range(60):
        level = (low + high) / 2
        over = np.clip(level * weights, lowest, highest).sum() > total
        low, high = (low, level) if over else (level, high)
    shares = np.clip(low * weights, lowest, highest)
    slots = np.floor(shares + 1e-6).astype(np.int64)
    # Of gaps with an equal claim to an odd slot, the middle of the line gains most by it.
    outward = abs(np.arange(len(slots)) - (len(slots) - 1) / 2)
    order = np.lexsort((outward, np.round(slots - shares, 6), slots >= highest))
    slots[order[: total - slots.sum()]] += 1
    return slots
