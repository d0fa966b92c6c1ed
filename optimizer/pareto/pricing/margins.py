"""Marginal allocation: from one step up and down in each variable, designs many steps away.

An offer takes every step whose throughput is worth its burden at one price, so the offers of an
anchor lie along a path of prices. Arrays are anchors x offers x variables.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from evaluators.model.designs import Floats, Integers
from optimizer.engine.space import Points

Singles = NDArray[np.float32]

_DECAY = (0.3, 0.97)  # the bounds on what a further step gains, as a share of the last one's gain
_USUAL_DECAY = 0.8
_TINY = 1e-12
# Offers differ by chance in these, each drawn between two ends. Prices are logarithms.
_PRICE_SHIFT, _PRICE_NOISE, _CAUTION = (0.03, 1.0), (0.03, 0.5), (0.8, 3.0)
_SHARE_MOVED = (0.15, 2.0)  # of the fine variables
_COARSE_NOISE = 0.7
_COARSE_CHANCES = (0.65, 0.3, 0.4)  # of a first, a second and a third step in one direction


@dataclass(frozen=True)
class Margins:
    """`up` and `down` are anchors x variables x figures: what a step changes. Throughput is first.

    `above` and `below` count the steps that are left to each end of a range, and `is_fine` marks
    the variables that move many steps at a time, such as slots.
    """

    here: Floats
    up: Floats
    down: Floats
    above: Points
    below: Points
    stride: Points
    is_fine: NDArray[np.bool_]

    def offers(self, burdens: Floats, count: int, random: np.random.Generator) -> Points:
        """The steps of each offer. `burdens` is figures x burdens."""
        shape, fine = (len(self.here), count, 1), self.is_fine
        priced = fine if fine.any() else ~fine
        adds, keeps = self._ratios(burdens, priced, count, random)

        def drawn(ends: tuple[float, float]) -> Singles:
            return ends[0] * (ends[1] / ends[0]) ** random.random(shape, np.float32)

        def noise(like: NDArray[np.bool_]) -> Singles:
            return 2 * random.random((*shape[:2], int(like.sum())), np.float32) - 1

        price = _balancing_price(adds[:, :, priced], keeps[:, :, priced])
        price = price + random.standard_normal(shape, np.float32) * drawn(_PRICE_SHIFT)
        steps = np.zeros((*shape[:2], len(fine)), np.int32)

        own = price + noise(fine) * drawn(_PRICE_NOISE)
        fall = -np.log(self._decay[:, None, fine]) * drawn(_CAUTION)
        more = np.minimum(np.ceil((adds[:, :, fine] - own) / fall), self.above[:, None, fine])
        fewer = np.minimum(np.ceil((own - keeps[:, :, fine]) / fall), self.below[:, None, fine])
        moved = abs(noise(fine)) < drawn(_SHARE_MOVED)
        steps[:, :, fine] = (np.maximum(more, 0) - np.maximum(fewer, 0)) * moved

        refitted = random.random(shape[:2]) < (0.5 if fine.any() else 1)
        for sign, ratios in ((1, adds), (-1, keeps)) if not fine.all() else ():
            appeal = sign * ratios[:, :, ~fine] + _COARSE_NOISE * noise(~fine)
            steps[:, :, ~fine] += sign * _best_few(appeal, refitted, random)
        return steps

    def sums(self, steps: Points, rows: Integers) -> Floats:
        """The figures that these rows of all offers should have. Returns diminish."""
        more, fewer = np.maximum(steps, 0), np.maximum(-steps, 0)
        sums = (self.here[:, None] + more @ self.up + fewer @ self.down).reshape(
            -1, self.here.shape[1]
        )[rows]
        anchor, taken = rows // steps.shape[1], steps.reshape(-1, steps.shape[2])[rows]
        row, variable = np.nonzero(abs(taken) > 1)
        at, count = (anchor[row], variable), abs(taken[row, variable])
        rises = taken[row, variable] > 0
        ratio = np.where(rises, self._decay[at], 1 / self._decay[at]).astype(float)
        series = (1 - ratio ** np.minimum(count, 200)) / (1 - ratio)
        slope = np.where(rises, self.up[:, :, 0][at], self.down[:, :, 0][at])
        sums[:, 0] += np.bincount(row, (series - count) * slope, len(rows))
        return sums

    def _ratios(
        self, burdens: Floats, priced: NDArray[np.bool_], count: int, random: np.random.Generator
    ) -> tuple[Singles, Singles]:
        """The log of the throughput for a unit of burden that a step adds, and that one gives up.

        Where there are several burdens, each offer mixes them in its own way.
        """
        up, down = self.up @ burdens, self.down @ burdens
        size = (abs(up) + abs(down))[:, priced].mean(axis=1, keepdims=True)
        mixes = len(size), count if burdens.shape[1] > 1 else 1
        mix = random.dirichlet(np.full(burdens.shape[1], 0.3), mixes) / (size + _TINY)

        def ratio(gain: Floats, burden: Floats, room: Points, otherwise: float) -> Singles:
            each = np.maximum(gain[:, None], _TINY) / np.maximum(mix @ burden.swapaxes(1, 2), _TINY)
            return np.where(room[:, None] > 0, np.log(each), otherwise).astype(np.float32)

        return (
            ratio(self.up[:, :, 0], up, self.above, -np.inf),
            ratio(-self.down[:, :, 0], -down, self.below, np.inf),
        )

    @cached_property
    def _decay(self) -> Singles:
        gain, loss = self.up[:, :, 0], -self.down[:, :, 0]
        decay = np.full(gain.shape, _USUAL_DECAY)
        np.divide(gain, loss, out=decay, where=(gain > 0) & (loss > 0))
        return np.clip(decay, *_DECAY).astype(np.float32)


def _balancing_price(adds: Singles, keeps: Singles) -> Singles:
    """The price at which as many variables would rise as fall."""
    adds, keeps = -np.sort(-adds), np.sort(keeps)
    crossing = np.maximum((adds > keeps).sum(axis=2, keepdims=True) - 1, 0)
    add, keep = (np.take_along_axis(ratios, crossing, 2) for ratios in (adds, keeps))
    add = np.where(np.isfinite(add), add, np.where(np.isfinite(keep), keep, 0))
    return np.asarray((add + np.where(np.isfinite(keep), keep, add)) / 2, np.float32)


def _best_few(appeal: Singles, among: NDArray[np.bool_], random: np.random.Generator) -> Points:
    """For some of these offers, 1 at the few variables that appeal most."""
    steps, (anchor, offer) = np.zeros(appeal.shape, np.int32), np.nonzero(among)
    for chance in _COARSE_CHANCES:
        going = random.random(len(anchor)) < chance
        anchor, offer = anchor[going], offer[going]
        best = anchor, offer, appeal[anchor, offer].argmax(axis=1)
        steps[best] += np.isfinite(appeal[best])
        appeal[best] = -np.inf
    return steps
