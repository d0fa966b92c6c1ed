"""A fault tree: gates over basic events, which occur independently. Times are in seconds."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal, Protocol, TypeVar

from evaluators.errors import InputError, nearest
from evaluators.model.checks import check_range
from evaluators.model.designs import Floats
from evaluators.model.distributions import Distribution

Node = TypeVar("Node", bound=Hashable)
GateType = Literal["and", "or", "at_least", "not", "xor"]

_LONGEST_CYCLE_SHOWN = 12


@dataclass(frozen=True)
class Gate:
    """`xor` is true where an odd number of inputs are. An empty `and` is true, `or` false."""

    type: GateType
    inputs: tuple[str, ...]
    at_least: int | None = None

    def __post_init__(self) -> None:
        size = len(self.inputs)
        if self.type == "not" and size != 1:
            raise InputError(f"a not gate takes one input, and this has {size}.")
        if self.type == "at_least" and not 1 <= (self.at_least or 0) <= size:
            raise InputError(
                f"at_least is {self.at_least}, and must be from 1 to {size}, the number of inputs."
            )
        if self.type in ("at_least", "xor") and len(set(self.inputs)) < size:
            twice = Counter(self.inputs).most_common(1)[0][0]
            raise InputError(f"'{twice}' is an input of this {self.type} gate twice. List it once.")


class Course(Hashable, Protocol):
    """A probability that is any function of time, such as that of a part with periodic tests."""

    @property
    def repaired(self) -> bool:
        """Whether repairs are part of it."""

    def at(self, times: Floats, *, repaired: bool) -> Floats:
        """The probability at each time, with or without those repairs."""


@dataclass(frozen=True)
class Event:
    """A constant probability, a part with a life, or a course. A repair makes a part as new."""

    probability: float | None = None
    life: Distribution | None = None
    repair: Distribution | None = None
    down_at_start: float | None = None  # a probability, for a part with exponential times
    course: Course | None = None

    def __post_init__(self) -> None:
        if [self.probability, self.life, self.course].count(None) != 2:
            raise InputError("give the event either a life or a probability.")
        if self.probability is not None:
            check_range("probability", self.probability, 0, 1)
        if self.repair is not None and self.life is None:
            raise InputError("a repair needs a life. Give one in place of the probability.")

    @property
    def settles(self) -> bool:
        """Whether it has a long-run probability other than that of a part lost for good."""
        return self.probability is not None or self.repair is not None


@dataclass(frozen=True)
class FaultTree:
    top: str
    gates: Mapping[str, Gate]
    events: Mapping[str, Event]
    times: tuple[float, ...] = ()  # at which availability and reliability are wanted
    at_mission_time: bool = False  # the probability is for the last of them, with repairs too

    def __post_init__(self) -> None:
        known = {**self.gates, **self.events}
        for name in self.gates:
            if name in self.events:
                raise InputError(f"'{name}' is both a gate and an event. Rename one of them.")
        if self.top not in known:
            raise InputError(f"top: there is no gate '{self.top}'. {nearest(self.top, self.gates)}")
        for name, gate in self.gates.items():
            for used in gate.inputs:
                if used not in known:
                    raise InputError(
                        f"gate {name}: its input '{used}' is not defined. {nearest(used, known)}"
                    )
        inputs_first(self.gates, self.inputs_of)
        for time in self.times:
            check_range("a time in seconds", time, 0)

    def inputs_of(self, name: str) -> tuple[str, ...]:
        return self.gates[name].inputs if name in self.gates else ()

    def under_top(self) -> "FaultTree":
        """The tree without the gates and events that do not lead to its top."""
        used = set(inputs_first([self.top], self.inputs_of))
        if len(used) == len(self.gates) + len(self.events):
            return self
        return replace(
            self,
            gates={name: gate for name, gate in self.gates.items() if name in used},
            events={name: event for name, event in self.events.items() if name in used},
        )

    @property
    def coherent(self) -> bool:
        """Whether its gates ensure that a failure never mends the system."""
        return not any(gate.type in ("not", "xor") for gate in self.gates.values())


def only_top(gates: Mapping[str, Gate]) -> str:
    """The one gate that is no gate's input."""
    inputs_first(gates, lambda name: gates[name].inputs if name in gates else ())
    used = {name for gate in gates.values() for name in gate.inputs}
    tops = [name for name in gates if name not in used]
    if not tops:
        raise InputError("the tree has no gates. Define its top event, or give the file that does.")
    if len(tops) > 1:
        raise InputError(
            f"{len(tops)} gates could be the top event. Name it with --top. {nearest('', tops)}"
        )
    return tops[0]


def inputs_first(roots: Iterable[Node], inputs_of: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """The nodes under the roots, depth first, each after its inputs. A cycle is refused."""
    finished: dict[Node, None] = {}
    path: dict[Node, None] = {}
    pending = [iter(roots)]
    while pending:
        for node in pending[-1]:
            if node in path:
                raise InputError(_cycle_message(list(path)[list(path).index(node) :]))
            if node not in finished:
                path[node] = None
                pending.append(iter(inputs_of(node)))
                break
        else:
            pending.pop()
            if path:
                finished[path.popitem()[0]] = None
    return list(finished)


def _cycle_message(cycle: list[Node]) -> str:
    shown = [
        *map(str, cycle[:_LONGEST_CYCLE_SHOWN]),
        *["..."] * (len(cycle) > _LONGEST_CYCLE_SHOWN),
    ]
    return f"there is a cycle: {' -> '.join([*shown, str(cycle[0])])}. Remove one of these links."
