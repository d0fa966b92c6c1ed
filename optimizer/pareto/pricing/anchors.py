"""Which designs to probe next. Costs are designs x objectives, and lower is better."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from evaluators.model.designs import Floats, Integers
from optimizer.engine.fronts import non_dominated, ranges
from optimizer.engine.space import Keys
from optimizer.pareto.pricing.notes import Notes
from optimizer.pareto.pricing.reach import furthest, shortfall

# The shares of the anchors. Of the rest, the front takes what it can, and then those behind it.
_NEW_SETS, _LEADERS, _FURTHEST = 0.4, 0.1, 0.4
_HOPE = 0.02  # what fitting the slots to new machines may save, as a share of the front's range
_FITTINGS, _HOPE_LEFT = 4, 0.7  # the turns for which a set is new, and the hope left after each
_LEAST_SHORTFALL = 3e-4  # of that range
_WEARINESS = 0.7  # the power by which a machine set loses its turn, the more it has had
_MOST_WAITING = 2000  # behind the front


@dataclass(frozen=True)
class Choice:
    """`money` is the objective in which a shortfall counts.

    The best designs in the `leading` objectives get more turns, as the answer is among them.
    """

    front: Floats
    money: int
    leading: list[int]
    random: np.random.Generator

    def taken(self, notes: Notes, sets: Keys, count: int) -> tuple[Notes, Integers]:
        """The notes once the anchors are taken, and their rows among the designs that wait."""
        best, span = ranges(self.front)
        front, costs, probed = (
            (values - best) / span for values in (self.front, notes.costs, notes.probed_costs)
        )
        behind = shortfall(notes.costs, self.front, self.money) / span[self.money]
        ahead = np.flatnonzero((behind <= 0) & np.isin(notes.costs[:, 0], self.front[:, 0]))
        rest, turn = self._in_line(np.delete(np.arange(len(costs)), ahead), behind, sets, notes)

        young = np.sort(np.unique(sets[rest], return_index=True)[1])  # the best of each set
        young = young[turn[young] < _FITTINGS]
        new_sets, waiting = rest[young], np.append(ahead, rest)
        hope = _HOPE * self.random.uniform(0.2, 1) * _HOPE_LEFT ** turn[young, None]
        hope = hope * np.eye(len(span))[self.money]
        wanted = np.ceil(count * np.array([_NEW_SETS, _LEADERS, _FURTHEST])).astype(int)
        rows = [new_sets[furthest(costs[new_sets] - hope, front, wanted[0], self.random)]]
        if len(self.leading) == 1:
            gap = costs[:, self.leading[0]]
            rows.append(self._in_line(waiting, gap, sets, notes)[0][: wanted[1]])
        elif self.leading:
            rows.append(waiting[self._leaders(costs[waiting][:, self.leading], wanted[1])])
        rows.append(ahead[furthest(costs[ahead], probed, wanted[2], self.random)])
        if count == 1:  # each kind must get its turn
            rows = [rows[at] for at in self.random.permutation(len(rows))]
        every = np.concatenate([*rows, self.random.permutation(ahead), rest])
        anchors = every[np.sort(np.unique(every, return_index=True)[1])][:count]

        left = waiting[~np.isin(waiting, anchors)]
        probed = np.vstack([notes.probed_costs, notes.costs[anchors]])
        return replace(
            notes,
            waiting=notes.waiting[left],
            costs=notes.costs[left],
            probed_sets=np.sort(np.append(notes.probed_sets, sets[anchors])),
            probed_costs=probed[non_dominated(probed)],
        ), anchors

    def _in_line(
        self, rows: Integers, behind: Floats, sets: Keys, notes: Notes
    ) -> tuple[Integers, Integers]:
        """The rows that are worth keeping, the best first, and the turn of each within its set."""
        rows = rows[np.lexsort((behind[rows], sets[rows]))]
        own = sets[rows]
        turn = np.arange(len(rows)) - np.searchsorted(own, own)
        turn += np.searchsorted(notes.probed_sets, own, "right")
        turn -= np.searchsorted(notes.probed_sets, own)
        wait = (np.maximum(behind[rows], 0) + _LEAST_SHORTFALL) * (1 + turn) ** _WEARINESS
        order = np.argsort(wait, kind="stable")[:_MOST_WAITING]
        return rows[order], turn[order]

    def _leaders(self, costs: Floats, count: int) -> NDArray[np.intp]:
        """Up to `count` rows: the front of these costs, then the front of the rest, and so on."""
        rest, rows = self.random.permutation(len(costs)), np.empty(0, np.intp)
        while len(rest) and len(rows) < count:
            best = non_dominated(costs[rest])
            rows, rest = np.append(rows, rest[best]), rest[~best]
        return rows[:count]
