"""Decision diagrams as arrays, level by level, so that numpy can compute on them."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from evaluators.model.designs import Floats, Integers

Value = TypeVar("Value")

FALSE, TRUE = 0, 1


class Level(NamedTuple):
    """The nodes that test one variable, and where each leads if it is true (`high`) or false."""

    variable: int
    nodes: Integers
    high: Integers
    low: Integers


@dataclass(frozen=True, eq=False)
class Diagram:
    """A binary or a zero-suppressed diagram. Nodes 0 and 1 are its terminals."""

    root: int
    size: int
    levels: tuple[Level, ...]  # from the root down

    @classmethod
    def of(cls, function: Any, false: Any, true: Any) -> "Diagram":
        """Copy a diagram out of oxidd."""
        numbers: defaultdict[int | None, dict[Any, int]] = defaultdict(dict)
        numbers[None] = {false: FALSE, true: TRUE}
        root = numbers[function.node_level()].setdefault(function, 2)
        size, levels, variable = max(root + 1, 2), [], function.node_level()
        while len(numbers) > 1:
            nodes, children = numbers.pop(variable, {}), []
            for node in nodes:
                for child in node.cofactors():
                    number = numbers[child.node_level()].setdefault(child, size)
                    size += number == size
                    children.append(number)
            if nodes:
                high, low = np.array(children).reshape(-1, 2).T
                levels.append(Level(variable, np.array(list(nodes.values())), high, low))
            variable += 1
        return cls(root, size, tuple(levels))

    def probabilities(self, true: Floats, false: Floats, terminal: int = TRUE) -> Floats:
        """Nodes x cases: the probability to reach the terminal, given variables x cases.

        Both probabilities of each variable are given, since neither can be had from the other near
        1.
        """
        values = np.zeros((self.size, true.shape[1]))
        values[terminal] = 1.0
        for variable, nodes, high, low in reversed(self.levels):
            values[nodes] = true[variable] * values[high] + false[variable] * values[low]
        return values

    def slopes(self, true: Floats, false: Floats) -> Floats:
        """Variables x cases: how the probability of the root rises with that of each variable."""
        occurs, absent = self.probabilities(true, false), self.probabilities(true, false, FALSE)
        reach, slopes = np.zeros_like(occurs), np.zeros_like(true)
        reach[self.root] = 1.0
        for variable, nodes, high, low in self.levels:
            rise = np.where(  # from the smaller pair, whose difference keeps more digits
                occurs[nodes] < 0.5, occurs[high] - occurs[low], absent[low] - absent[high]
            )
            slopes[variable] = (reach[nodes] * rise).sum(axis=0)
            np.add.at(reach, high, reach[nodes] * true[variable])
            np.add.at(reach, low, reach[nodes] * false[variable])
        return slopes

    def fold(
        self, false: Value, true: Value, combine: Callable[[int, Value, Value], Value]
    ) -> list[Value]:
        """A value for each node, from its variable and the values of its high and low children."""
        values = [false, true] + [false] * (self.size - 2)
        for variable, nodes, high, low in reversed(self.levels):
            for node, one, zero in zip(nodes.tolist(), high.tolist(), low.tolist(), strict=True):
                values[node] = combine(variable, values[one], values[zero])
        return values
