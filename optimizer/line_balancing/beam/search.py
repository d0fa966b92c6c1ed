"""One pass of a beam search that adds a station at a time, at either end of the line.

Partial balances that have done the same jobs are merged, and bounds drop those that cannot stay
under the ceiling. A pass that never has to drop any other is therefore exact.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from evaluators.model.designs import Floats, Integers
from optimizer.line_balancing.beam.arrays import (
    DONE,
    RANK_SCALE,
    Step,
    balances,
    graph_of,
    scratch_for,
    shop_of,
)
from optimizer.line_balancing.beam.loads import extend
from optimizer.line_balancing.bounds import Bounds
from optimizer.line_balancing.instance import Flags, Instance, Load, Plan

Direction = Literal["forward", "backward", "both"]

_NO_CUTOFF = np.iinfo(np.int64).max
_LEAST_ROWS = 20_000  # of children that one call may write
_MOST_STEPS = 5_000_000  # for one partial balance, which no deadline interrupts
_STEPS_PER_ROW, _STEPS_PER_LAYER = 4, 2000  # the sorting, in steps of the kernel
_PROBES = 8  # partial balances on which both ends are tried


@dataclass(frozen=True, eq=False)
class Pass:
    direction: Direction
    width: int  # partial balances kept for each number of stations
    budget: int  # steps for each of them, in a full beam
    urgency: Floats  # a partial balance ranks by its cost plus this for each job left
    preference: Integers  # the order in which free jobs are tried


class _Layer(NamedTuple):
    rows: Integers
    backward: bool


class Beam:
    """After a pass, `exact` says whether it left nothing out; `steps` and `bytes` are its cost."""

    def __init__(self, instance: Instance, bounds: Bounds) -> None:
        self.instance, self.bounds = instance, bounds
        self.exact, self.steps, self.bytes = False, 0, 0
        self._shop, self._first_rank = shop_of(instance), 0.0
        self._graphs = [graph_of(instance, bounds, backward) for backward in (False, True)]
        self._columns = DONE + (len(instance.time) + 63) // 64

    def plans(
        self, how: Pass, ceiling: int, deadline: float = math.inf, *, improving: bool = True
    ) -> Iterator[Plan]:
        """The cheapest balance within the ceiling for each number of stations that has one.

        If `improving`, each lowers the ceiling, so that the next is cheaper.
        """
        self.exact, self.steps, self.bytes = True, 0, 0
        root = np.zeros((1, self._columns), np.int64)
        balances(root)["left"] = len(self.instance.time)
        owed = self.bounds.prices.sum(axis=1).max() + how.urgency.sum()
        self._first_rank = owed / self._shop.cheapest * RANK_SCALE
        layers, weights = [_Layer(root, False)], self._weights(how.urgency)
        out = np.empty((max(4 * how.width, _LEAST_ROWS), self._columns), np.int64)
        while len(parents := layers[-1].rows) and ceiling >= self.bounds.cost:
            steps = [self._step(how, layers, ceiling, weights, end) for end in (False, True)]
            backward = self._end(how.direction, steps, parents, out)
            rows = self._children(steps[backward], backward, parents, how.width, out, deadline)
            if rows is None:
                self.exact = False
                return
            if improving:
                rows = rows[~_dominated(rows, parents)]
            for finished in rows[balances(rows)["left"] == 0]:
                yield self._plan([*layers, _Layer(finished[None], backward)])
                ceiling = int(balances(finished[None])["cost"][0]) - 1 if improving else ceiling
            layers.append(_Layer(rows[balances(rows)["left"] > 0], backward))
            self.steps, self.bytes = self.steps + _STEPS_PER_LAYER, self.bytes + rows.nbytes

    def _weights(self, urgency: Floats) -> Floats:
        prices, group = self.bounds.prices, self.bounds.group
        by_group = [prices[0] * (group == own) for own in range(group.max() + 1)]
        return np.array([*prices, *by_group, urgency]).T.copy()

    def _step(
        self, how: Pass, layers: list[_Layer], ceiling: int, weights: Floats, backward: bool
    ) -> Step:
        parents = layers[-1].rows
        budget = how.budget * max(how.width // len(parents), 1)
        return Step(
            ceiling=ceiling,
            behind=sum(layer.backward != backward for layer in layers[1:]),
            budget=min(budget, _MOST_STEPS // len(self.instance.fits)) + len(self.instance.jobs),
            lenient=not self.exact or how.width == 1,
            preference=how.preference,
            weights=weights,
            rows=len(self.bounds.prices),
            cutoff=np.full(
                balances(parents)["machines"].max() + self._shop.machines.max() + 1, _NO_CUTOFF
            ),
        )

    def _end(
        self, direction: Direction, steps: list[Step], parents: Integers, out: Integers
    ) -> bool:
        """Whether to go on from the back. With both ends open, take the one with fewer choices,
        as in Scholl and Klein, "SALOME: a bidirectional branch-and-bound procedure"."""
        if direction != "both":
            return direction == "backward"
        sample, choices = parents[:: len(parents) // _PROBES + 1].copy(), []
        for graph, step in zip(self._graphs, steps, strict=True):
            step = step._replace(budget=min(step.budget, _LEAST_ROWS))
            done, count, taken, cut = extend(
                self._shop, graph, step, scratch_for(step), sample, 0, out
            )
            choices.append((cut, count / done))
            self.steps += taken
        return choices[1] < choices[0]

    def _children(
        self,
        step: Step,
        backward: bool,
        parents: Integers,
        width: int,
        out: Integers,
        deadline: float,
    ) -> Integers | None:
        """The best children, best first; None at the deadline."""
        graph, scratch = self._graphs[backward], scratch_for(step)
        start, found = 0, []
        while start < len(parents):
            if time.monotonic() > deadline:
                return None
            start, count, steps, cut = extend(self._shop, graph, step, scratch, parents, start, out)
            self.steps += steps + _STEPS_PER_ROW * count
            self.exact &= not cut
            found.append(out[:count].copy())
            if start == len(parents) or sum(map(len, found)) > 2 * width:
                found = [self._best(np.concatenate(found), width, step.cutoff)]
        return found[0]

    def _best(self, rows: Integers, width: int, cutoff: Integers) -> Integers:
        """The best distinct rows, taken in turn from each number of machines, and within a turn by
        their waste for their cost. Lowers `cutoff` where a row finds no room."""
        rows = rows[np.lexsort((balances(rows)["cost"], balances(rows)["hash"]))]
        distinct = np.ones(len(rows), bool)
        distinct[1:] = (rows[1:, DONE:] != rows[:-1, DONE:]).any(axis=1)
        rows = rows[distinct]
        rank, machines = balances(rows)["rank"], balances(rows)["machines"]
        order = np.lexsort((rank, machines))
        turn = np.arange(len(rows)) - np.searchsorted(machines[order], machines[order])
        waste = (rank - self._first_rank) / balances(rows)["cost"]
        order = order[np.lexsort((waste[order], turn))]
        np.minimum.at(cutoff, machines[order[width:]], rank[order[width:]])
        self.exact &= len(rows) <= width
        return rows[order[:width]]

    def _plan(self, layers: list[_Layer]) -> Plan:
        """The stations that led to the one row of the last layer."""
        jobs, row = np.arange(len(self.instance.time)), layers[-1].rows[0]
        loads: list[Load] = []
        for layer, earlier in zip(layers[:0:-1], layers[-2::-1], strict=True):
            (station,) = balances(row[None])
            parent = earlier.rows[station["parent"]]
            added = (row ^ parent)[DONE + (jobs >> 6)] >> (jobs & 63) & 1
            load = Load(int(station["fit"]), tuple(np.flatnonzero(added).tolist()))
            loads.insert(len(loads) if layer.backward else 0, load)
            row = parent
        return tuple(loads)


def _dominated(rows: Integers, earlier: Integers) -> Flags:
    """Which rows have done the same jobs as one with a station fewer, and at no lower cost."""
    order = np.argsort(balances(earlier)["hash"])
    twins = earlier[
        order[
            np.searchsorted(balances(earlier)["hash"][order], balances(rows)["hash"]) % len(order)
        ]
    ]
    return (twins[:, DONE:] == rows[:, DONE:]).all(axis=1) & (
        balances(twins)["cost"] <= balances(rows)["cost"]
    )
