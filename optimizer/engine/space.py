"""A design space: whole numbers, each within its range."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evaluators.errors import InputError

Range = tuple[int, int]
Points = NDArray[np.int32]  # designs x variables
Keys = NDArray[np.uint64]

_LARGEST = 10**8


class Space:
    """Named whole numbers, each from its lowest to its highest: `Space({"shifts": (1, 3)})`.

    An objective receives its designs as a DataFrame, with a column for each name.
    """

    def __init__(self, ranges: Mapping[str, Range]) -> None:
        self.names = tuple(ranges)
        ends = [checked_range(name, span, -_LARGEST, _LARGEST) for name, span in ranges.items()]
        self.lowest, self.highest = np.array(ends, np.int32).reshape(-1, 2).T
        self.size = math.prod(high - low + 1 for low, high in ends)
        # Variables of one group are alike, so that a unit can move from one to another.
        self.groups = np.zeros(len(ends), int)
        self._salt = np.random.default_rng(0).integers(2**64, size=len(ends), dtype=np.uint64) | 1

    def designs(self, points: Points) -> Any:
        """The points in the form that an objective takes."""
        return self.table(points)

    def table(self, points: Points) -> pd.DataFrame:
        """The points as columns for people."""
        return pd.DataFrame(points.astype(np.int64), columns=list(self.names))

    def landmarks(self) -> Points:
        """The few points that any search should try first."""
        return np.array([self.lowest, (self.lowest + self.highest) // 2, self.highest])

    def starts(self, count: int, random: np.random.Generator) -> Points:
        """Points to search from."""
        shape = (count, len(self.names))
        return random.integers(self.lowest, self.highest, shape, np.int32, endpoint=True)

    def leaps(self, points: Points, random: np.random.Generator) -> Points:
        """For each point, one that is too far away for single steps to reach."""
        redrawn = random.random(points.shape) < 2 / (len(self.names) + 1)
        return np.where(redrawn, self.starts(len(points), random), points)

    def is_sound(self, points: Points) -> NDArray[np.bool_]:
        """Whether each point is a design that could run. A search passes over the others."""
        return np.ones(len(points), bool)

    def clipped(self, points: NDArray[Any]) -> Points:
        return np.clip(points, self.lowest, self.highest).astype(np.int32)

    def keys(self, points: Points) -> Keys:
        """A 64-bit hash of each point, by which a search remembers what it has tried."""
        return points.astype(np.uint64) @ self._salt


def checked_range(name: str, span: Any, least: int, most: int) -> Range:
    """`span` as two whole numbers in order. One number fixes the value."""
    ends = list(span) if isinstance(span, list | tuple) else [span, span]
    ends = [int(end) if isinstance(end, float) and end.is_integer() else end for end in ends]
    if len(ends) != 2 or not all(isinstance(e, Integral) and not isinstance(e, bool) for e in ends):
        raise InputError(f"{name} is {span!r}. Give two whole numbers, as [lowest, highest].")
    low, high = map(int, ends)
    if low > high:
        raise InputError(f"{name} is [{low}, {high}], which is upside down. Write [{high}, {low}].")
    if low < least or high > most:
        raise InputError(f"{name} is [{low}, {high}], and must lie within [{least}, {most}].")
    return low, high
