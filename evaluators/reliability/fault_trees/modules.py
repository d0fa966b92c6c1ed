"""Split a fault tree into modules: parts that share no event with the rest.

A module is solved alone, and is then one variable to the module above it. They are found by the
linear-time method of Dutuit and Rauzy, after the tree is rewritten so that there are more of them.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from evaluators.reliability.fault_trees.tree import Gate, GateType, inputs_first

_LARGEST_GROUP = 24  # a wider gate over independent inputs becomes a tree of such groups
_MOST_ROUNDS = 8


class Formula(NamedTuple):
    type: GateType
    inputs: tuple[int, ...]
    at_least: int = 0


Formulas = dict[int, Formula]


@dataclass(frozen=True)
class Module:
    """Nodes are numbered, the events first. An input that is not in `gates` is a variable."""

    root: int
    gates: Formulas  # each after its inputs


def split_into_modules(
    top_name: str, named: Mapping[str, Gate], events: Sequence[str]
) -> list[Module]:
    """The modules, each after those that it uses, so that the top is last."""
    number = {name: at for at, name in enumerate([*events, *named])}
    gates = {
        number[name]: Formula(g.type, tuple(number[i] for i in g.inputs), g.at_least or 0)
        for name, g in named.items()
    }
    top = len(number)
    gates[top] = Formula("or", (number[top_name],))
    for _ in range(_MOST_ROUNDS):
        gates = _merge_like_gates(gates, top)
        if not _group_companions(gates, _module_roots(gates, top)):
            break
    roots = _module_roots(gates, top)
    return [_module(gates, root, roots) for root in _gates_in_order(gates, top) if root in roots]


def _gates_in_order(gates: Formulas, top: int) -> list[int]:
    return inputs_first([top], lambda gate: (i for i in gates[gate].inputs if i in gates))


def _module(gates: Formulas, root: int, roots: set[int]) -> Module:
    inner = inputs_first(
        [root], lambda gate: (i for i in gates[gate].inputs if i in gates and i not in roots)
    )
    return Module(root, {gate: gates[gate] for gate in inner})


def _module_roots(gates: Formulas, top: int) -> set[int]:
    """The gates whose descendants are all visited between the gate's own entry and exit."""
    first, last, left = {top: 0}, {top: 0}, {}
    clock, path = 0, [(top, iter(gates[top].inputs))]
    while path:
        clock += 1
        node = next(path[-1][1], None)
        if node is None:
            left[path.pop()[0]] = clock
            continue
        last[node] = clock
        if node not in first:
            first[node] = clock
            if node in gates:
                path.append((node, iter(gates[node].inputs)))
    roots = set()
    for gate, exit_time in left.items():
        earliest = min((first[i] for i in gates[gate].inputs), default=exit_time)
        latest = max((last[i] for i in gates[gate].inputs), default=0)
        if first[gate] < earliest and latest < exit_time:
            roots.add(gate)
        first[gate], last[gate] = min(first[gate], earliest), max(last[gate], latest)
    return roots


def _merge_like_gates(gates: Formulas, top: int) -> Formulas:
    """Drop gates that only pass one input on, and merge an `or` or an `and` into its like."""
    passed_on: dict[int, int] = {}
    kept: Formulas = {}
    for gate in _gates_in_order(gates, top):
        kind, inputs, at_least = gates[gate]
        inputs = tuple(passed_on.get(i, i) for i in inputs)
        if kind in ("and", "or") and len(inputs) == 1 and gate != top:
            passed_on[gate] = inputs[0]
        else:
            kept[gate] = Formula(kind, inputs, at_least)
    uses = Counter(i for formula in kept.values() for i in formula.inputs)
    roots = _module_roots(kept, top)
    merged: Formulas = {}
    for gate in reversed(list(kept)):
        if gate not in kept:
            continue
        formula = merged[gate] = kept[gate]
        if formula.type in ("and", "or"):
            flat, pending = {}, list(reversed(formula.inputs))
            while pending:
                node = pending.pop()
                alike = node in kept and kept[node].type == formula.type
                if alike and uses[node] == 1 and node not in roots:
                    pending.extend(reversed(kept.pop(node).inputs))
                else:
                    flat[node] = True
            merged[gate] = Formula(formula.type, tuple(flat))
    return merged


def _group_companions(gates: Formulas, roots: set[int]) -> bool:
    """Make a new module of variables that only ever occur together, under gates of one type."""
    parents: defaultdict[int, list[int]] = defaultdict(list)
    for gate, formula in gates.items():
        for node in formula.inputs:
            if node not in gates or node in roots:
                parents[node].append(gate)
    companions: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for node, above in parents.items():
        companions[tuple(above)].append(node)
    group_of: dict[int, int] = {}
    changed: set[int] = set()
    fresh = max(gates) + 1
    for users, nodes in companions.items():
        kind, inputs, _ = gates[users[0]]
        whole_gate = len(users) == 1 and len(inputs) == len(nodes) <= _LARGEST_GROUP
        alike = kind in ("and", "or") and all(gates[user].type == kind for user in users)
        if whole_gate or not alike or len(nodes) == 1:
            continue
        changed.update(users)
        for start in range(0, len(nodes), _LARGEST_GROUP):
            gates[fresh] = Formula(kind, tuple(nodes[start : start + _LARGEST_GROUP]))
            group_of |= dict.fromkeys(gates[fresh].inputs, fresh)
            fresh += 1
    for gate in changed:
        grouped = dict.fromkeys(group_of.get(node, node) for node in gates[gate].inputs)
        gates[gate] = Formula(gates[gate].type, tuple(grouped))
    return bool(changed)
