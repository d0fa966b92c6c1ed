"""Pareto fronts. Each function takes designs x objectives in which lower is better."""

import functools
import itertools
from collections.abc import Iterable

import moocore
import numpy as np
from numpy.typing import NDArray

from evaluators.jit.waiting import interruptibly
from evaluators.model.designs import Floats

MOST_REPRESENTATIVES = 48
_MANY_DESIGNS = 20_000  # so many may take seconds
_LEAST_TIE = 0.01  # of an objective's range
_LEAST_RANGE = 0.05  # of an objective's size, so that a narrow range does not magnify noise


def non_dominated(costs: Floats) -> NDArray[np.bool_]:
    """The designs that no other beats. Of designs that tie in every objective, the first stays."""
    if len(costs) < 2 or costs.shape[1] == 1:
        return np.arange(len(costs)) == (costs[:, 0].argmin() if len(costs) else 0)
    finite = np.nan_to_num(costs, nan=np.finfo(float).max)  # moocore is wrong with infinite values
    mark = functools.partial(moocore.is_nondominated, finite, keep_weakly=False)
    return mark() if len(costs) < _MANY_DESIGNS else interruptibly(mark)


def ranges(costs: Floats) -> tuple[Floats, Floats]:
    """The best finite value of each objective, and the distance from it to the worst."""
    finite = np.where(np.isfinite(costs), costs, np.nan)
    best = np.nan_to_num(np.fmin.reduce(finite))
    span = np.nan_to_num(np.fmax.reduce(finite)) - best
    return best, np.where(span > 0, span, 1.0)


def normalized(costs: Floats) -> Floats:
    """Each objective from 0, the best here, to 1, the worst."""
    best, span = ranges(costs)
    return np.clip((costs - best) / span, 0, 1)


def distance_from_ideal(costs: Floats) -> Floats:
    """How far each design is from being the best in every objective at once."""
    return np.linalg.norm(normalized(costs), axis=1)


def knee(costs: Floats) -> int:
    """The best compromise."""
    return int(distance_from_ideal(costs).argmin())


def representatives(costs: Floats, keep: Iterable[int] = ()) -> tuple[NDArray[np.bool_], Floats]:
    """A few dozen designs, and the difference in each objective that counted as a tie.

    No design beats every representative by more than a tie (additive ε-dominance). The rows in
    `keep` are among them, and among tied designs the best all-rounder stands for the others.
    """
    best, span = ranges(costs)
    scale = np.maximum(span, _LEAST_RANGE * np.abs(best))
    scaled = np.clip((costs - best) / scale, 0, 1)
    order = np.argsort(scaled.sum(axis=1), kind="stable")
    kept = list(dict.fromkeys(keep))
    ties = (_LEAST_TIE * 1.2**step for step in itertools.count())
    covers = ((tie, _cover(scaled, order, kept, tie)) for tie in ties)
    tie, rows = next((tie, rows) for tie, rows in covers if rows)
    return np.isin(np.arange(len(costs)), rows), tie * scale


def _cover(scaled: Floats, order: np.ndarray, keep: list[int], tie: float) -> list[int]:
    """Rows that leave no design more than `tie` better, or none if that takes too many."""
    rows: list[int] = []
    while len(rows) < len(keep) or len(order):
        if len(rows) >= max(MOST_REPRESENTATIVES, len(keep) + 1):
            return []
        rows.append(keep[len(rows)] if len(rows) < len(keep) else int(order[0]))
        order = order[(scaled[order] < scaled[rows[-1]] - tie).any(axis=1)]
    return rows


def spread(costs: Floats, count: int) -> list[int]:
    """Up to `count` rows, from the knee on, each the farthest from those before it."""
    if not count or not len(costs):
        return []
    scaled, rows = normalized(costs), [knee(costs)]
    distance = np.full(len(costs), np.inf)
    while len(rows) < min(count, len(costs)):
        offset = scaled - scaled[rows[-1]]
        distance = np.minimum(distance, np.einsum("ij,ij->i", offset, offset))
        distance[rows[-1]] = -1
        rows.append(int(distance.argmax()))
    return rows
