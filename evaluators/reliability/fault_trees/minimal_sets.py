"""Minimal cut sets and path sets of a coherent tree, held in zero-suppressed diagrams (Rauzy).

They are counted, and the most likely are found, without a list of them all.
"""

import functools
import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from oxidd.bdd import BDDManager
from oxidd.zbdd import ZBDDManager

from evaluators.model.designs import Floats
from evaluators.reliability.fault_trees.diagrams import TRUE, Diagram
from evaluators.reliability.fault_trees.managers import FEW_NODES, manager_for, with_stack_for
from evaluators.reliability.fault_trees.structure import Structure

_MOST_STEPS = 2_000_000  # spent on the exact Fussell-Vesely importance of one tree
_IMPOSSIBLE = 1e6  # the cost, -log(probability), of an event that never occurs

Members = Any  # an event's row, or a tuple of members: shared between sets, and flattened last
Ranked = list[tuple[float, Members]]  # cost and members, the most likely first
Turn = tuple[float, int, int, float, Members]  # least total cost, tie, node, cost so far, members


@dataclass(frozen=True, eq=False)
class MinimalSets:
    structure: Structure
    families: tuple[Diagram, ...]  # the sets of each part, over its variables

    def count(self) -> int:
        counts = [1] * len(self.structure.events)
        for part, family in zip(self.structure.parts, self.families, strict=True):
            below = np.zeros(family.size, object)  # Python's integers, which do not overflow
            below[TRUE] = 1
            for variable, nodes, high, low in reversed(family.levels):
                below[nodes] = below[high] * counts[part.variables[variable]] + below[low]
            counts.append(below[family.root])
        return counts[-1]

    def most_likely(self, probabilities: Floats, wanted: int) -> list[tuple[float, list[str]]]:
        """The sets with the highest product of their events' probabilities: the product, the
        names."""
        ranked: list[Ranked] = [
            [(-math.log(probability) if probability else _IMPOSSIBLE, row)]
            for row, probability in enumerate(probabilities.tolist())
        ]
        for part, family in zip(self.structure.parts, self.families, strict=True):
            choices = [ranked[row] for row in part.variables]
            ranked.append(list(itertools.islice(_cheapest_first(family, choices), wanted)))
        sets = [sorted(_flatten(members)) for _, members in ranked[-1]]
        return [
            (float(probabilities[rows].prod()), [self.structure.events[row] for row in rows])
            for rows in sets
        ]

    def unions(self, down: Floats, up: Floats) -> Floats | None:
        """For each event, the probability that some cut set with it has occurred; None if too
        costly."""
        parts = self.structure.parts
        steps = sum(len(family.levels) * family.size for family in set(self.families))
        if steps > _MOST_STEPS:
            return None
        occurs, absent = self.structure.rows(down[:, None], up[:, None])
        remainders_of = functools.cache(_remainders)
        factors = []
        for part, family in zip(parts, self.families, strict=True):
            given, size = (occurs[part.variables], absent[part.variables]), len(part.variables)
            try:
                rests = with_stack_for(size, functools.partial(remainders_of, family, size))
            except MemoryError:
                return None
            factors.append(np.array([rest.probabilities(*given)[rest.root, 0] for rest in rests]))
        return down * self.structure.along_paths(factors)


def minimal_sets(structure: Structure, max_nodes: int, *, paths: bool) -> MinimalSets | None:
    """The cut sets or the path sets, or None where they need more nodes than the limit."""
    family_of = functools.cache(_family)
    try:
        families = [
            with_stack_for(
                len(part.variables),
                functools.partial(family_of, part.diagram, len(part.variables), paths, max_nodes),
            )
            for part in structure.parts
        ]
    except MemoryError:
        return None
    return MinimalSets(structure, tuple(families))


def _family(diagram: Diagram, variables: int, paths: bool, max_nodes: int) -> Diagram:
    """A monotone function's minimal sets with a variable are those that it lacks without it."""

    def within(nodes: int) -> Diagram:
        manager = manager_for(ZBDDManager, variables, nodes)
        none, empty_set = manager.empty(), manager.base()
        single = [manager.singleton(level) for level in range(variables)]
        if paths:
            sets = diagram.fold(
                empty_set, none, lambda v, high, low: single[v].make_node(low - high, high)
            )
        else:
            sets = diagram.fold(
                none, empty_set, lambda v, high, low: single[v].make_node(high - low, low)
            )
        return Diagram.of(sets[diagram.root], none, empty_set)

    likely_enough = max(50 * diagram.size, FEW_NODES)  # a large manager takes long to set up
    try:
        return within(min(likely_enough, max_nodes))
    except MemoryError:
        if likely_enough >= max_nodes:
            raise
    return within(max_nodes)


def _remainders(family: Diagram, variables: int) -> list[Diagram]:
    """For each variable, the function "all the others of some set that holds it have occurred"."""
    limit = min(max(100 * family.size * variables, FEW_NODES), 2 * _MOST_STEPS)
    manager = manager_for(BDDManager, variables, limit)
    false, true = manager.false(), manager.true()
    tests = [manager.var(level) for level in range(variables)]

    def any_set(variable: int, high: Any, low: Any) -> Any:
        return tests[variable].ite(high | low, low)

    unions = family.fold(false, true, any_set)
    remainders, copied = [Diagram.of(false, false, true)] * variables, 0
    for depth, (variable, nodes, high, _) in enumerate(family.levels):
        rest = {node: unions[one] for node, one in zip(nodes.tolist(), high.tolist(), strict=True)}
        for above, *links in reversed(family.levels[:depth]):
            for node, one, zero in zip(*(link.tolist() for link in links), strict=True):
                if one in rest or zero in rest:
                    rest[node] = any_set(above, rest.get(one, false), rest.get(zero, false))
        copied += rest[family.root].node_count()
        if copied > _MOST_STEPS // 2:
            raise MemoryError
        remainders[variable] = Diagram.of(rest[family.root], false, true)
    return remainders


def _cheapest_first(family: Diagram, choices: list[Ranked]) -> Iterator[tuple[float, Members]]:
    """Walk the cheapest path, and keep each turn that was not taken for later (Lawler's method)."""
    cheapest = np.full(family.size, np.inf)
    cheapest[TRUE] = 0.0
    links = np.zeros((family.size, 3), np.int64)
    for variable, nodes, high, low in reversed(family.levels):
        cheapest[nodes] = np.minimum(choices[variable][0][0] + cheapest[high], cheapest[low])
        links[nodes, 0], links[nodes, 1], links[nodes, 2] = variable, high, low
    ties = itertools.count()
    heap: list[Turn] = [(float(cheapest[family.root]), next(ties), family.root, 0.0, ())]
    while heap and heap[0][0] < math.inf:
        turn = heapq.heappop(heap)
        while turn[2] != TRUE:
            _, _, node, cost, members = turn
            variable, high, low = links[node].tolist()
            turns = [(cost + cheapest[low], next(ties), low, cost, members)] + [
                (cost + more + cheapest[high], next(ties), high, cost + more, (members, added))
                for more, added in choices[variable]
            ]
            turn = min(turns)
            for other in turns:
                if other is not turn:
                    heapq.heappush(heap, other)
        yield turn[3:]


def _flatten(members: Members) -> Iterator[int]:
    pending = [members]
    while pending:
        member = pending.pop()
        if isinstance(member, tuple):
            pending.extend(member)
        else:
            yield member
