"""All that a search knows. Each step makes a new state, so an interrupted step spoils nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimizer.engine.fronts import non_dominated
from optimizer.engine.goals import Goals
from optimizer.engine.space import Keys, Points

Columns = dict[str, NDArray[Any]]

_NEAR_MISSES = 32
_PREFIXES = {"figures": "figure.", "notes": "note."}  # of the arrays of these fields, when saved


@dataclass(frozen=True, eq=False)
class State:
    """`points` are the front so far or, until a design meets the limits, those nearest to it."""

    points: Points
    queue: Points  # proposed, and not yet evaluated
    figures: Columns = field(default_factory=dict)
    feasible: bool = False
    seen: Keys = field(default_factory=lambda: np.empty(0, np.uint64))  # sorted
    explored: Keys = field(default_factory=lambda: np.empty(0, np.uint64))  # of `points`
    evaluations: int = 0
    fruitless: int = 0  # designs proposed since the front last changed
    steps: int = 0
    scanned: int = 0
    notes: Columns = field(default_factory=dict)  # whatever else a search remembers

    def with_designs(self, points: Points, figures: Columns, goals: Goals) -> "State":
        """The state once these designs have been evaluated."""
        state = replace(self, evaluations=self.evaluations + len(points))
        violation = goals.violation(figures)
        feasible = self.feasible or bool((violation == 0).any())
        if feasible:
            points, figures = points[violation == 0], rows_of(figures, violation == 0)
        old = len(self.points) if feasible == self.feasible else 0
        if old:
            points = np.concatenate([self.points, points])
            figures = {
                name: np.concatenate([self.figures[name], figures[name]]) for name in figures
            }
        if feasible:
            # Of designs that tie, the cheaper and then the smaller is kept.
            order = np.lexsort((points.sum(axis=1), figures.get("investment", points.sum(axis=1))))
            kept = order[non_dominated(goals.costs(figures)[order])]
        else:
            kept = np.argsort(goals.violation(figures), kind="stable")[:_NEAR_MISSES]
        return replace(
            state,
            points=points[kept],
            figures=rows_of(figures, kept),
            feasible=feasible,
            fruitless=0 if (kept >= old).any() else self.fruitless,
        )

    def has_seen(self, keys: Keys) -> NDArray[np.bool_]:
        return is_among(keys, self.seen)

    def seeing(self, keys: Keys) -> "State":
        """The state with these new and distinct keys remembered."""
        keys = np.sort(keys)
        return replace(self, seen=np.insert(self.seen, np.searchsorted(self.seen, keys), keys))

    def to_arrays(self) -> Columns:
        plain = (f.name for f in fields(self) if f.name not in _PREFIXES)
        arrays = {name: np.asarray(getattr(self, name)) for name in plain}
        for group, prefix in _PREFIXES.items():
            arrays |= {prefix + name: values for name, values in getattr(self, group).items()}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "State":
        plain = {f.name: arrays[f.name] for f in fields(cls) if f.name not in _PREFIXES}
        values: dict[str, Any] = {n: a if a.ndim else a.item() for n, a in plain.items()}
        for group, prefix in _PREFIXES.items():
            values[group] = {
                n.removeprefix(prefix): arrays[n] for n in arrays if n.startswith(prefix)
            }
        return cls(**values)


def is_among(keys: Keys, ordered: Keys) -> NDArray[np.bool_]:
    if not len(ordered):
        return np.zeros(len(keys), bool)
    return ordered.take(np.searchsorted(ordered, keys), mode="clip") == keys


def rows_of(figures: Columns, rows: NDArray[Any]) -> Columns:
    return {name: values[rows] for name, values in figures.items()}


def stacked(parts: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
