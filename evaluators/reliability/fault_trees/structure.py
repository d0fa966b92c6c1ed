"""The structure function of a fault tree, as one decision diagram for each module."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from oxidd.bdd import BDDManager

from evaluators.errors import InputError
from evaluators.model.designs import Floats
from evaluators.reliability.fault_trees.building import MAX_NODES, build
from evaluators.reliability.fault_trees.diagrams import FALSE, TRUE, Diagram
from evaluators.reliability.fault_trees.managers import FEW_NODES, manager_for, with_stack_for
from evaluators.reliability.fault_trees.modules import Formula, Module, split_into_modules
from evaluators.reliability.fault_trees.tree import FaultTree, Gate

_VALUES_AT_ONCE = 20_000_000  # nodes x cases
_MOST_DIFFERENCE_STEPS = 30_000_000  # nodes x variables


@dataclass(frozen=True, eq=False)
class Part:
    """A module. Its variables, level by level, are rows: the events first, then earlier parts."""

    variables: list[int]
    diagram: Diagram
    coherent: bool


@dataclass(frozen=True, eq=False)
class Structure:
    """Probabilities come as events x cases: `down` that each has occurred, and `up` that it has
    not."""

    events: tuple[str, ...]
    parts: tuple[Part, ...]  # the top is the last

    @functools.cached_property
    def nodes(self) -> int:
        return sum(part.diagram.size for part in self.parts)

    def top(self, down: Floats, up: Floats) -> tuple[Floats, Floats]:
        """For each case, the probability of the top event and the probability of its absence."""
        step = max(_VALUES_AT_ONCE // (self.nodes + len(self.events)), 1)
        tops = [
            [rows[-1] for rows in self.rows(down[:, at : at + step], up[:, at : at + step])]
            for at in range(0, down.shape[1] or 1, step)
        ]
        occurs, absent = np.hstack(tops)
        return occurs, absent

    def rows(self, down: Floats, up: Floats) -> tuple[Floats, Floats]:
        """Both probabilities of every event and every part."""
        down, up = (
            np.pad(probabilities, ((0, len(self.parts)), (0, 0))) for probabilities in (down, up)
        )
        for row, part in enumerate(self.parts, len(self.events)):
            given = down[part.variables], up[part.variables]
            down[row], up[row] = (
                np.minimum(part.diagram.probabilities(*given, terminal)[part.diagram.root], 1.0)
                for terminal in (TRUE, FALSE)
            )
        return down, up

    def birnbaum(self, down: Floats, up: Floats) -> Floats:
        """P(top) where the event has occurred, less P(top) where it has not, in the given shape."""
        if down.ndim == 1:
            return self.birnbaum(down[:, None], up[:, None])[:, 0]
        step = max(_VALUES_AT_ONCE // 4 // (self.nodes + len(self.events)), 1)
        pieces = []
        for at in range(0, down.shape[1], step):
            rows = self.rows(down[:, at : at + step], up[:, at : at + step])
            pieces.append(self.along_paths([_slopes(part, *rows) for part in self.parts]))
        return np.hstack(pieces)

    def decisive(self, down: Floats, up: Floats) -> Floats | None:
        """For one case: the probability that a change of the event changes the top, either way.

        It is None where a part with not or xor gates is too large for that.
        """
        down, up = self.rows(down[:, None], up[:, None])
        try:
            factors = [
                _slopes(part, down, up)[:, 0] if part.coherent else _flips(part, down, up)
                for part in self.parts
            ]
        except MemoryError:
            return None
        return self.along_paths(factors)

    def along_paths(self, factors: list[Floats]) -> Floats:
        """For each event, the product from the top down of a factor for each part's variables."""
        products = np.zeros((len(self.events) + len(self.parts), *factors[-1].shape[1:]))
        products[-1] = 1.0
        for at in reversed(range(len(self.parts))):
            products[self.parts[at].variables] = products[len(self.events) + at] * factors[at]
        return products[: len(self.events)]


def structure_of(tree: FaultTree, max_nodes: int = MAX_NODES) -> Structure:
    """The last structure is kept, so that a sweep over a tree's numbers builds it once."""
    try:
        return _structure(tree.top, tuple(tree.gates.items()), tuple(tree.events), max_nodes)
    except MemoryError:
        raise InputError(
            "the tree is too large for the memory that this process may use. Allow it more, or "
            "analyse the tree's branches apart with --top."
        ) from None


@functools.lru_cache(maxsize=1)
def _structure(
    top: str, gates: tuple[tuple[str, Gate], ...], events: tuple[str, ...], max_nodes: int
) -> Structure:
    row = {event: event for event in range(len(events))}
    constants: dict[int, Formula] = {}
    parts: list[Part] = []
    built: dict[tuple[Formula, ...], tuple[list[int], Diagram]] = {}  # like modules share a diagram
    for module in split_into_modules(top, dict(gates), events):
        nodes, local = _renumbered(module, constants)
        shape = tuple(local.gates.values())
        if shape not in built:
            built[shape] = build(local, max_nodes)
        order, diagram = built[shape]
        if not diagram.levels:  # as a variable, it would make false cut sets
            constants[module.root] = Formula("and" if diagram.root == TRUE else "or", ())
        row[module.root] = len(events) + len(parts)
        coherent = all(formula.type not in ("not", "xor") for formula in shape)
        parts.append(Part([row[nodes[variable]] for variable in order], diagram, coherent))
    return Structure(events, tuple(parts))


def _renumbered(module: Module, constants: Mapping[int, Formula]) -> tuple[list[int], Module]:
    """The module with its nodes numbered from 0, the gates first, and their former numbers."""
    used = dict.fromkeys(node for formula in module.gates.values() for node in formula.inputs)
    gates = {node: constants[node] for node in used if node in constants} | module.gates
    number = {node: at for at, node in enumerate(dict.fromkeys([*gates, *used]))}
    local = {
        number[gate]: formula._replace(inputs=tuple(number[node] for node in formula.inputs))
        for gate, formula in gates.items()
    }
    return list(number), Module(number[module.root], local)


def _slopes(part: Part, down: Floats, up: Floats) -> Floats:
    slopes = part.diagram.slopes(down[part.variables], up[part.variables])
    return np.maximum(slopes, 0.0) if part.coherent else slopes


def _flips(part: Part, down: Floats, up: Floats) -> Floats:
    """The probability of the Boolean difference of a part with respect to each of its variables."""
    size, steps = len(part.variables), part.diagram.size * len(part.variables)
    if steps > _MOST_DIFFERENCE_STEPS:
        raise MemoryError

    def work() -> Floats:
        manager = manager_for(BDDManager, size, min(max(40 * steps, FEW_NODES), MAX_NODES))
        false, true = manager.false(), manager.true()
        function = part.diagram.fold(
            false, true, lambda level, high, low: manager.var(level).ite(high, low)
        )[part.diagram.root]
        differences = (
            Diagram.of(function.unique(manager.var(level)), false, true) for level in range(size)
        )
        given = down[part.variables], up[part.variables]
        return np.array([d.probabilities(*given)[d.root, 0] for d in differences])

    return with_stack_for(size, work)
