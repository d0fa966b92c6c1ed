"""What any balance must cost, and where each job can stand.

A row of *prices* gives each job a share of a station's cost, such that no load is priced above
its fit. The prices of any set of jobs then add up to a lower bound on the cost of doing them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evaluators.model.designs import Floats, Integers
from optimizer.line_balancing.instance import Flags, Instance
from optimizer.line_balancing.packing import share_prices

SLACK = 1e-9  # relative; far above the error of a sum of prices


@dataclass(frozen=True, eq=False)
class Bounds:
    prices: Floats  # rows x jobs; the first row goes by time
    group: Integers  # jobs of different groups never share a station; -1 for a job in no group
    heads: Integers  # the fewest stations up to each job's, with its own
    tails: Integers  # the fewest stations from each job's to the end, with its own
    cost: int  # no balance costs less

    @classmethod
    def of(cls, instance: Instance, *more_prices: Floats) -> "Bounds":
        rate = np.where(instance.able, cost_of_a_second(instance)[:, None], np.inf).min(axis=0)
        prices = np.array([instance.time * rate, *share_prices(instance), *more_prices])
        group, shares, clash = _groups(instance), prices / instance.cost.max(), _clashes(instance)
        heads = _tails(instance.before.T[::-1, ::-1], shares[:, ::-1], clash[::-1, ::-1])[::-1]
        tails = _tails(instance.before, shares, clash)
        stations = max(_span(heads, shares), _span(tails, shares), (heads + tails).max() - 1)
        by_group = np.bincount(group + 1, prices[0])[1:]
        cheapest = int(instance.cost.min())
        cost = max(
            rounded_up(prices.sum(axis=1).max()),
            np.maximum(rounded_up(by_group), cheapest).sum(),
            stations * cheapest,
        )
        return cls(prices, group, heads.copy(), tails, int(cost))


def rounded_up(bound: ArrayLike) -> Integers:
    return np.ceil(np.multiply(bound, 1 - SLACK)).astype(np.int64)


def cost_of_a_second(instance: Instance) -> Floats:
    """For each fit, its cost over its capacity. A fit with no capacity takes only empty jobs."""
    return instance.cost / np.maximum(instance.capacity, 1e-12)


def _groups(instance: Instance) -> Integers:
    """The jobs that only one setup can do; or, where there are no setups, only one machine."""
    labels = [fit.setup for fit in instance.fits]
    if len(set(labels)) == 1:
        labels = [fit.machine.name for fit in instance.fits]
    members = np.array(
        [
            instance.able[[label == own for own in labels]].any(axis=0)
            for label in dict.fromkeys(labels)
        ]
    )
    bound = members.sum(axis=0) == 1
    group = np.full(len(bound), -1, np.int64)
    group[bound] = np.unique(members.argmax(axis=0)[bound], return_inverse=True)[1]
    return group


def _clashes(instance: Instance) -> Flags:
    """The pairs of jobs that cannot share a station."""
    pair, share = instance.time[:, None] + instance.time, np.zeros_like(instance.apart)
    widest = {(fit.machine, fit.setup): at for at, fit in enumerate(instance.fits)}
    for fit in widest.values():
        able = instance.able[fit]
        share |= able[:, None] & able & (pair <= instance.capacity[fit])
    return instance.apart | ~share


def _tails(before: Flags, shares: Floats, clash: Flags) -> Integers:
    """After Johnson, "Optimally balancing large assembly lines with FABLE"."""
    tails = np.ones(len(before), np.int64)
    for job in reversed(range(len(before))):
        if len(later := np.flatnonzero(before[job])):
            beyond = (tails[later] + clash[job, later]).max()
            tails[job] = max(beyond, _span(tails[later], shares[:, later], shares[:, [job]]))
    return tails


def _span(tails: Integers, shares: Floats, first: Floats | float = 0.0) -> int:
    """The stations that some jobs need: those with a tail of v or more leave v - 1 free behind."""
    order = np.argsort(-tails)
    needed = rounded_up((shares[:, order].cumsum(axis=1) + first).max(axis=0))
    return int((np.maximum(needed, 1) + tails[order] - 1).max())
