"""The binary decision diagram of one module, in a variable order that keeps it small.

No one order suits all trees. Several depth-first orders race under a small node limit, and those
that came furthest go on under a larger one.
"""

import functools
import operator
from collections import Counter
from collections.abc import Callable
from typing import Any

from oxidd.bdd import BDDManager

from evaluators.errors import InputError
from evaluators.reliability.fault_trees.diagrams import Diagram
from evaluators.reliability.fault_trees.managers import (
    BYTES_A_NODE,
    FEW_NODES,
    MAX_VARIABLES,
    manager_for,
    nodes_that_fit,
    with_stack_for,
)
from evaluators.reliability.fault_trees.modules import Formula, Module
from evaluators.reliability.fault_trees.tree import inputs_first

MAX_NODES = 20_000_000

SortKey = Callable[[int], Any]

_HEATS = {1_000_000: 2, 4_000_000: 1}  # the node limit, and the most orders that go on after it
_CLOSE = 0.8  # of the leader's gates, which an order must have built to go on
_OPERATORS = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}


def build(module: Module, max_nodes: int) -> tuple[list[int], Diagram]:
    """The module's variables in the order of the levels, and its diagram."""
    keys = _sort_keys(module)
    first = min(FEW_NODES, max_nodes)
    order, outcome = _in_order(module, keys[0], first)
    if isinstance(outcome, Diagram):
        return order, outcome
    limits = [limit for limit in _HEATS if limit < max_nodes]
    for limit in [*limits, max_nodes]:
        if limit < max_nodes and len(keys) == 1:
            continue
        reached = {}
        for key in keys:
            order, outcome = _in_order(module, key, limit)
            if isinstance(outcome, Diagram):
                return order, outcome
            reached[key] = outcome
        ranked = sorted(keys, key=lambda key: -reached[key])[: _HEATS.get(limit)]
        keys = [key for key in ranked if reached[key] >= _CLOSE * reached[ranked[0]]]
    if nodes_that_fit(max_nodes) < max_nodes:
        raise MemoryError
    raise InputError(
        f"the tree is too large: its decision diagram needs more than {max_nodes:,} nodes. Analyse "
        f"its branches apart with --top, or raise --max-nodes (about {BYTES_A_NODE} bytes a node)."
    )


def _in_order(module: Module, key: SortKey, limit: int) -> tuple[list[int], Diagram | int]:
    order = _depth_first(module, key)
    if len(order) > MAX_VARIABLES:
        raise InputError(
            f"the tree is too large: {len(order):,} of its events depend on each other, "
            f"and the limit is {MAX_VARIABLES:,}. Analyse its branches apart with --top."
        )
    return order, with_stack_for(len(order), lambda: _attempt(module, order, limit))


def _sort_keys(module: Module) -> list[SortKey]:
    """Which input of a gate to visit first: the most used, the largest, the smallest, the first."""
    uses = Counter(node for formula in module.gates.values() for node in formula.inputs)
    leaves: dict[int, float] = {}
    for gate, formula in module.gates.items():
        leaves[gate] = sum(leaves.get(node, 1.0) for node in formula.inputs)
    return [
        lambda node: (-uses[node], -leaves.get(node, 1.0)),
        lambda node: -leaves.get(node, 1.0),
        lambda node: leaves.get(node, 1.0),
        lambda node: 0,
    ]


def _depth_first(module: Module, key: SortKey) -> list[int]:
    gates = module.gates
    visited = inputs_first(
        [module.root], lambda node: sorted(gates[node].inputs, key=key) if node in gates else ()
    )
    return [node for node in visited if node not in gates]


def _attempt(module: Module, order: list[int], limit: int) -> Diagram | int:
    """The diagram, or the number of gates that were built before the limit was reached."""
    manager = manager_for(BDDManager, len(order), limit)
    built = {node: manager.var(level) for level, node in enumerate(order)}
    uses = Counter(node for formula in module.gates.values() for node in formula.inputs)
    for done, (gate, formula) in enumerate(module.gates.items()):
        inputs = [built[node] for node in formula.inputs]
        try:
            built[gate] = _with_room(manager, limit, formula, inputs)
        except MemoryError:
            return done
        for node in formula.inputs:
            uses[node] -= 1
            if not uses[node]:
                del built[node]
    return Diagram.of(built[module.root], manager.false(), manager.true())


def _with_room(manager: Any, limit: int, formula: Formula, inputs: list[Any]) -> Any:
    """oxidd collects dead nodes in another thread, which on a busy machine may come too late."""
    try:
        return _gate(manager, formula, inputs)
    except MemoryError:
        manager.gc()
        if manager.num_inner_nodes() > limit // 2:
            raise
    return _gate(manager, formula, inputs)


def _gate(manager: Any, formula: Formula, inputs: list[Any]) -> Any:
    inputs.sort(key=lambda function: -(function.node_level() or 0))  # from the bottom up is cheap
    if formula.type == "not":
        return ~inputs[0]
    if formula.type == "at_least":
        enough = [manager.true()] + [manager.false()] * formula.at_least
        for done, function in enumerate(inputs, 1):
            fewest = max(formula.at_least - (len(inputs) - done), 1)
            for k in range(min(done, formula.at_least), fewest - 1, -1):
                enough[k] = function.ite(enough[k - 1], enough[k])
        return enough[-1]
    neutral = manager.true() if formula.type == "and" else manager.false()
    return functools.reduce(_OPERATORS[formula.type], inputs, neutral)
