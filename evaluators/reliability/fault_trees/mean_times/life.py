"""The mean life of a system that is never repaired: the area under its reliability."""

import functools
import math
from collections.abc import Callable

import numpy as np

from evaluators.model.designs import Floats
from evaluators.reliability.fault_trees.events.probabilities import Events, unrepaired
from evaluators.reliability.fault_trees.structure import Structure

ALL_TIMES = np.append(0.0, 4.0 ** np.arange(-20, 61))  # from an instant to past any life

_TOLERANCE, _GOOD_ENOUGH = 1e-10, 1e-5  # relative
_MOST_POINTS = 20_000
_VALUES_AT_ONCE = 4_000_000  # events x times
_INSIDE = 1 - 1e-12  # the ends of a panel are taken from within, where a fixed life ends at one


def mean_life(events: Events, structure: Structure) -> float | None:
    """In seconds, for a coherent tree. None where the reliability rises, or is too ragged."""

    def reliability(times: Floats) -> Floats:
        pieces = np.array_split(times, len(times) * len(events) // _VALUES_AT_ONCE + 1)
        return np.concatenate([structure.top(*unrepaired(events, piece))[1] for piece in pieces])

    fixed = [e.life.mean for e in events.values() if e.life and e.life.family == "fixed"]
    return _area(reliability, np.union1d(ALL_TIMES, fixed))


def _area(falling: Callable[[Floats], Floats], edges: Floats) -> float | None:
    """Clenshaw-Curtis rules on panels, which are cut in four until two rules agree.

    A panel's ends bound a falling curve within it, so most of them need no more points.
    """
    heights, widths = falling(edges), np.diff(edges)
    if (np.diff(heights) > _TOLERANCE).any():
        return None
    error = _TOLERANCE * float(widths @ heights[1:])
    if heights[-1] * edges[-1] > error:
        return math.inf
    flat = -np.diff(heights) * widths <= error
    area = float((widths * (heights[:-1] + heights[1:]) / 2)[flat].sum())
    starts, widths, points = edges[:-1][~flat], widths[~flat], 0
    (places, fine), (_, coarse) = _rule(16), _rule(8)
    while len(starts):
        times = starts[:, None] + widths[:, None] * (1 + _INSIDE * places) / 2
        heights = falling(times.ravel()).reshape(times.shape)
        if (np.diff(heights) > _TOLERANCE).any():
            return None
        areas = widths * (heights @ fine)
        doubts = np.abs(areas - widths * (heights[:, ::2] @ coarse))
        whole, points = area + float(areas.sum()), points + times.size
        open_panels = doubts > 100 * _TOLERANCE * whole  # the finer rule is far better than that
        if points + 4 * len(places) * open_panels.sum() > _MOST_POINTS:
            return whole if doubts.sum() < _GOOD_ENOUGH * whole else None
        area += float(areas[~open_panels].sum())
        starts = (starts[open_panels, None] + widths[open_panels, None] * np.arange(4) / 4).ravel()
        widths = np.repeat(widths[open_panels] / 4, 4)
    return area


@functools.cache
def _rule(order: int) -> tuple[Floats, Floats]:
    """Chebyshev points from -1 to 1, and the weights that give a polynomial's mean from them."""
    places = -np.cos(np.pi * np.arange(order + 1) / order)
    means = [0.0 if degree % 2 else 1 / (1 - degree**2) for degree in range(order + 1)]
    weights = np.linalg.solve(np.polynomial.chebyshev.chebvander(places, order).T, means)
    return places, weights.astype(float)
