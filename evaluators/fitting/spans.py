"""Stretches of time, such as the shifts of a plant or the stops of a machine."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from evaluators.model.designs import Floats


@dataclass(frozen=True, eq=False)
class Spans:
    """They are in order, and none touches another."""

    start: Floats
    end: Floats

    @classmethod
    def union(cls, start: Any, end: Any) -> "Spans":
        start, end = np.asarray(start, float), np.asarray(end, float)
        order = np.argsort(start, kind="stable")
        order = order[(end > start)[order]]
        start, reach = start[order], np.maximum.accumulate(end[order])
        begins = np.r_[True, start[1:] > reach[:-1]][: len(start)]
        return cls(start[begins], reach[np.roll(begins, -1)])

    @cached_property
    def _before(self) -> Floats:
        return np.r_[0, np.cumsum(self.end - self.start)]

    @property
    def length(self) -> float:
        return float(self._before[-1])

    def elapsed(self, times: Any) -> Floats:
        """How much of them lies before each time."""
        if not len(self.start):
            return np.zeros(np.shape(times))
        at = np.maximum(np.searchsorted(self.start, times, "right") - 1, 0)
        return self._before[at] + np.clip(times, self.start[at], self.end[at]) - self.start[at]

    def holds(self, times: Any) -> np.ndarray:
        return np.searchsorted(self.start, times, "right") > np.searchsorted(
            self.end, times, "right"
        )

    def without(self, other: "Spans") -> "Spans":
        gaps = Spans.union(
            np.r_[-np.inf, self.end, other.start], np.r_[self.start, np.inf, other.end]
        )
        return Spans(gaps.end[:-1], gaps.start[1:])
