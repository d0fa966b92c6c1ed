"""The moves of the local search. Each may leave the space, and is clipped by its caller."""

import numpy as np

from evaluators.model.designs import Floats
from optimizer.engine.space import Points, Space

_MOST_TRANSFERS = 40


def single_steps(space: Space) -> Points:
    """One more of each variable, then one less of each."""
    unit = np.eye(len(space.names), dtype=np.int32)
    return np.vstack([unit, -unit])


def transfers(space: Space) -> Points:
    """One unit from a variable to a like one; none if so many that `along_slopes` does better."""
    unit = np.eye(len(space.names), dtype=np.int32)
    giver, taker = np.nonzero((space.groups[:, None] == space.groups) & (unit == 0))
    return unit[taker] - unit[giver] if len(giver) <= _MOST_TRANSFERS else unit[:0]


def along_slopes(
    space: Space, parents: Points, slopes: Floats, random: np.random.Generator
) -> Points:
    """For each parent, designs that take several of its best single steps at once.

    `slopes` is parents x `single_steps` x objectives: the change in each, NaN where unknown.
    Each design weighs the objectives in its own way. This is marginal allocation, many units at
    a time, and is what moves a long line across its front.
    """
    shape, width = (len(parents), len(space.names) + 1, 1), len(space.names)
    weights = random.dirichlet(np.ones(slopes.shape[2]), shape[:2])
    scores = np.einsum("pmo,pco->pcm", slopes, weights)
    group = random.choice(space.groups, shape)
    allowed = (space.groups == group) | (random.random(shape) < 0.25)
    most = allowed.sum(axis=2, keepdims=True)
    taken = np.floor((most + 1) ** random.random(shape))
    style = random.integers(4, size=shape)  # add, remove, move, or move unevenly
    added = np.where(style == 1, 0, taken)
    removed = np.where(
        style == 3, np.floor((most + 1) ** random.random(shape)), taken * (style > 0)
    )
    step = _best(scores[:, :, :width], allowed, added) - _best(
        scores[:, :, width:], allowed, removed
    )
    stride = np.floor(((space.highest - space.lowest) / 6 + 1) ** random.random(shape))
    return (parents[:, None] + step * stride).reshape(-1, width)


def _best(scores: Floats, allowed: np.ndarray, count: Floats) -> Floats:
    """1 at the `count` lowest scores among those that are allowed and known, and else 0."""
    scores = np.where(allowed, scores, np.nan)
    rank = scores.argsort(axis=2).argsort(axis=2)
    return ((rank < count) & ~np.isnan(scores)).astype(float)


def spliced(first: Points, second: Points, random: np.random.Generator) -> Points:
    """Each of `first`, with a stretch from its partner. A line's parts are nearly independent."""
    width = first.shape[1]
    start, length = random.integers(width, size=(2, len(first), 1))
    return np.where((np.arange(width) - start) % width <= length, second, first)


def shaken(space: Space, points: Points, random: np.random.Generator) -> Points:
    """Each point, with about three variables moved, mostly by little."""
    moved = random.random(points.shape) < 3 / (len(space.names) + 1)
    stride = np.floor(((space.highest - space.lowest) / 3 + 1.5) ** random.random(points.shape))
    return points + moved * stride * random.choice([-1, 1], points.shape)
