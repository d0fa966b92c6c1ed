"""How far designs reach beyond a front, or fall short of it. Lower costs are better."""

import numpy as np

from evaluators.jit.compilation import lean_kernel
from evaluators.model.designs import Floats, Integers

_REFERENCE = 1.1  # on a scale from the best of the front to its worst
_RAYS_EACH = 16  # for each design that is wanted
_MOST_RAYS = 1000
_NUMBERS_AT_ONCE = 100_000


def furthest(costs: Floats, held: Floats, count: int, random: np.random.Generator) -> Integers:
    """Up to `count` rows that add most to the hypervolume of `held`. The front spans 0 to 1.

    That volume is a mean over rays from the reference point, of a power of the length that each
    runs through what is dominated. A ray counts for one row only, so the rows lie apart.
    """
    if not len(costs):
        return np.empty(0, np.int64)
    width = costs.shape[1]
    rays = np.abs(random.normal(size=(min(_RAYS_EACH * count, _MOST_RAYS), width))) + 1e-9
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    rows, length = _longest(costs, rays)
    before = _longest(held, rays)[1] if len(held) else 0.0
    gain = np.bincount(rows, np.maximum(length**width - before**width, 0), len(costs))
    order = np.argsort(-gain, kind="stable")[:count]
    return order[gain[order] > 0]


def _longest(costs: Floats, rays: Floats) -> tuple[Integers, Floats]:
    """For each ray, the design that covers most of it, and that length."""
    room = np.ascontiguousarray(np.clip(_REFERENCE - costs, 0, 2).T, np.float32)
    rows, longest = [], []
    pieces = min(len(rays) * len(costs) // _NUMBERS_AT_ONCE + 1, len(rays))
    for piece in np.array_split((1 / rays).astype(np.float32), pieces):
        length = piece[:, :1] * room[0]
        for axis in range(1, len(room)):
            np.minimum(length, piece[:, axis, None] * room[axis], out=length)
        rows.append(length.argmax(axis=1))
        longest.append(length[np.arange(len(piece)), rows[-1]])
    return np.concatenate(rows), np.concatenate(longest).astype(float)


def shortfall(costs: Floats, front: Floats, axis: int) -> Floats:
    """What each design must gain along that axis to join the front. It is below 0 if it would."""
    order = np.roll(np.arange(costs.shape[1]), -axis)
    front = front[np.argsort(front[:, axis])]
    behind = np.empty(len(costs))
    _fill(np.ascontiguousarray(costs[:, order]), np.ascontiguousarray(front[:, order]), behind)
    return behind


@lean_kernel
def _fill(costs: Floats, front: Floats, behind: Floats) -> None:
    """The front is sorted by its first column, so its first design that is no worse decides."""
    for d in range(len(costs)):
        behind[d] = -np.inf
        for f in range(len(front)):
            k = 1
            while k < costs.shape[1] and front[f, k] <= costs[d, k]:
                k += 1
            if k == costs.shape[1]:
                behind[d] = 0.0 if costs[d, 0] == front[f, 0] else costs[d, 0] - front[f, 0]
                break
