"""The tree under a top event. What it uses and is not understood is refused by name."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from evaluators.errors import InputError, warn
from evaluators.reliability.fault_trees.tree import Event, FaultTree, Gate, inputs_first, only_top
from studies.formats.models.open_psa import common_cause
from studies.formats.models.open_psa.definitions import (
    BASIC,
    GATE,
    GROUP,
    HOUSE,
    Definition,
    Definitions,
    members_of,
    parts_of,
)
from studies.formats.models.open_psa.documents import Element
from studies.formats.models.open_psa.expressions import Expressions
from studies.formats.models.open_psa.formulas import (
    REFERENCES,
    constant,
    gates_of,
    without_negated_constants,
)
from studies.formats.models.open_psa.terms import Amount, Term, applied, event_of
from studies.formats.models.unused import some_of, warn_of_faults, warn_of_idle
from studies.formats.text.places import located

_MOST_SETS = 50_000  # of members that fail together, in all groups


def read_open_psa(
    paths: Sequence[Path],
    top: str | None,
    times: tuple[float, ...],
    noted: Callable[[Path], object],
) -> FaultTree:
    """`times`, in seconds, stand for <system-mission-time>."""
    definitions = Definitions(paths, noted)
    inputs = {
        name: _references(definition.element, definition, definitions)
        for name, definition in definitions.events.items()
        if definition.element.tag == GATE
    }
    try:
        with located(paths[0]):
            if top is None:
                root = only_top({name: Gate("or", used) for name, used in inputs.items()})
            else:
                root = definitions.get("event", top).name
            used = set(inputs_first([root], lambda name: inputs.get(name, ())))
    except InputError:
        for name in inputs if top is None else ():  # a mistyped input makes a second top
            _check_inputs(definitions.events[name], definitions)
        raise
    expressions = Expressions(definitions)
    tree, rest = _Branches(definitions, expressions), _Branches(definitions, expressions)
    idle = [definition for name, definition in definitions.events.items() if name not in used]
    for name, definition in definitions.events.items():
        if name in used:
            tree.add(definition)
    _leave_out(definitions, used)
    warn_of_faults(
        [
            *(functools.partial(rest.add, d) for d in idle if d.element.children),
            *(functools.partial(expressions.check, p) for p in definitions.parameters),
        ]
    )
    if top is None:
        warn_of_idle(paths[0], root, [d.name for d in idle if d.element.tag != GROUP])
    for note in sorted(tree.notes):
        warn(f"{paths[0]}: {note}")
    gates = tree.gates
    if not all(gate.inputs for gate in gates.values()):
        gates = without_negated_constants(gates, root)
    with located(paths[0]):
        return FaultTree(root, gates, tree.events, times, tree.timed).under_top()


def _references(formula: Element, owner: Definition, definitions: Definitions) -> tuple[str, ...]:
    """The events that it names, of those that are defined."""
    names = (element.get("name") for element in formula.within() if element.tag in REFERENCES)
    found = (definitions.find("event", name, owner.scope) for name in names)
    return tuple(definition.name for definition in found if definition)


def _check_inputs(gate: Definition, definitions: Definitions) -> None:
    with located(gate.place):
        for element in gate.element.within():
            if element.tag in REFERENCES:
                definitions.get("event", element.name, gate.scope)


def _leave_out(definitions: Definitions, used: set[str]) -> None:
    """Event trees and the like use fault trees, but a substitution changes those that it meets."""
    for rule in definitions.substitutions:
        hypotheses = parts_of(rule.element, "hypothesis")
        if any(used.intersection(_references(each, rule, definitions)) for each in hypotheses):
            with located(rule.place):
                rule.element.refuse("Write the rule as gates, or remove it.")
    if definitions.others:
        first = next(iter(definitions.others.values()))
        warn(
            f"{first.file}, line {first.element.line}: only fault trees are read, so this is left "
            f"out: {some_of([f'<{tag[:60]}>' for tag in definitions.others])}."
        )


@dataclass
class _Branches:
    """The gates and events that definitions come to."""

    definitions: Definitions
    expressions: Expressions
    gates: dict[str, Gate] = field(default_factory=dict)
    events: dict[str, Event] = field(default_factory=dict)
    notes: set[str] = field(default_factory=set)
    timed: bool = False
    _causes: dict[Element, dict[str, dict[str, Event]]] = field(default_factory=dict)
    _sets: int = 0

    def add(self, definition: Definition) -> None:
        name, element = definition.name, definition.element
        if element.tag == GROUP:
            causes = self._causes_in(definition)[name]
            with located(definition.place):
                self._claim(list(causes), name)
            self.events |= causes
            self.gates[name] = Gate("or", tuple(causes))
        elif element.tag == BASIC:
            amount = self._amount(element, definition)
            with located(definition.place):
                self.events[name] = event_of(amount)
        elif element.tag == HOUSE and not element.children:
            self.gates[name] = constant(False)
        else:
            with located(definition.place):
                meant = functools.partial(self._meant, definition)
                gates = dict(gates_of(name, element.body, meant))
                self._claim(list(gates)[1:], name)
            self.gates |= gates

    def _meant(self, owner: Definition, name: str) -> str:
        return self.definitions.get("event", name, owner.scope).name

    def _claim(self, names: list[str], owner: str) -> None:
        for name in names:
            if name in self.definitions.events:
                raise InputError(f"the name '{name}' is needed for a part of {owner}. Rename that.")

    def _amount(self, holder: Element, owner: Definition) -> Amount:
        with located(owner.place):
            expression = holder.body
        value = self.expressions.value(expression, owner)
        self.notes |= value.notes
        self.timed |= isinstance(value.amount, Term)
        return value.amount

    def _causes_in(self, member: Definition) -> dict[str, dict[str, Event]]:
        """For each member of the group, the events that fail it."""
        group = member.element
        if group in self._causes:
            return self._causes[group]
        with located(member.place):
            members = [self._meant(member, name) for name in members_of(group)]
            elements = common_cause.factor_elements(group)
            holders = [child for child in group.children if child.tag == "distribution"]
            if len(holders) != 1:
                raise InputError("a group needs one <distribution>, the probability of a member.")
        whole, *amounts = (self._amount(holder, member) for holder in (*holders, *elements))
        causes: dict[str, dict[str, Event]] = {name: {} for name in members}
        with located(member.place):
            event_of(whole)
            factors = [amount for amount in amounts if not isinstance(amount, Term)]
            if len(factors) < len(amounts):
                raise InputError("a factor may not depend on the mission time.")
            shares = common_cause.shares(
                group, len(members), list(zip(elements, factors, strict=True))
            )
            for count, share in shares.items():
                event = event_of(whole if share == 1 else applied("mul", [share, whole]))
                sets = common_cause.failing_sets(group.get("name")[:200], members, count)
                self._sets += len(sets) * (count > 1)
                if self._sets > _MOST_SETS:
                    raise InputError(f"the groups have over {_MOST_SETS:,} common causes in all.")
                for cause, failing in sets.items():
                    for name in failing:
                        causes[name][cause] = event
        self._causes[group] = causes
        return causes
