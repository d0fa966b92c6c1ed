"""A gate's formula as plain gates: its own, and name[1], name[2] and so on for those inside."""

from collections.abc import Callable, Iterator

from evaluators.errors import InputError
from evaluators.reliability.fault_trees.tree import Gate, GateType, inputs_first
from studies.formats.models.open_psa.documents import Element

REFERENCES = ("event", "gate", "basic-event", "house-event")

_PLAIN: dict[str, GateType] = {"and": "and", "or": "or", "not": "not", "xor": "xor"}
_NEGATED: dict[str, GateType] = {"nand": "and", "nor": "or"}
_CONNECTIVES = (*_PLAIN, *_NEGATED, "atleast", "cardinality", "imply", "iff")


def constant(value: bool) -> Gate:
    return Gate("and" if value else "or", ())


def gates_of(
    name: str, formula: Element, meant: Callable[[str], str]
) -> Iterator[tuple[str, Gate]]:
    """`meant` gives the name of the event that a reference means."""
    parts: list[Element | Gate] = [formula]

    def input_for(part: Element | Gate) -> str:
        if isinstance(part, Element) and part.tag in REFERENCES:
            return meant(part.leaf().name)
        parts.append(part)
        return f"{name}[{len(parts) - 1}]"

    for at, part in enumerate(parts):
        gate = part if isinstance(part, Gate) else _gate(part, input_for)
        yield f"{name}[{at}]" if at else name, gate


def without_negated_constants(gates: dict[str, Gate], top: str) -> dict[str, Gate]:
    """A negated house event is a constant too, and need not cost the tree its cut sets."""
    gates, values = dict(gates), dict[str, bool]()
    for name in inputs_first([top], lambda name: gates[name].inputs if name in gates else ()):
        gate = gates.get(name)
        if gate and all(used in values for used in gate.inputs):
            true = sum(values[used] for used in gate.inputs)
            least = {"and": len(gate.inputs), "or": 1}.get(gate.type, gate.at_least or 0)
            values[name] = {"not": not true, "xor": true % 2 == 1}.get(gate.type, true >= least)
            if gate.type in ("not", "xor"):
                gates[name] = constant(values[name])
    return gates


def _gate(element: Element, input_for: Callable[[Element | Gate], str]) -> Gate:
    tag = element.tag
    if tag in REFERENCES:
        return Gate("or", (input_for(element),))
    if tag in ("constant", "bool"):
        return constant(element.truth())
    if tag not in _CONNECTIVES:
        element.refuse(f"Use {', '.join(_CONNECTIVES)}.")
    inputs = tuple(map(input_for, element.children))
    if not inputs:
        raise InputError(f"<{tag}> has no inputs. Give it some.")

    def negation(gate: Gate) -> Gate:
        return Gate("not", (input_for(gate),))

    if tag in _PLAIN:
        return Gate(_PLAIN[tag], inputs)
    if tag in _NEGATED:
        return negation(Gate(_NEGATED[tag], inputs))
    if tag == "iff":  # it is associative, so it holds where an even number of inputs are false
        return Gate("xor", inputs) if len(inputs) % 2 else negation(Gate("xor", inputs))
    if tag == "imply":
        if len(inputs) != 2:
            raise InputError(f"<imply> takes two inputs, and this has {len(inputs)}.")
        return Gate("or", (input_for(Gate("not", inputs[:1])), inputs[1]))
    least = element.whole_number("min")
    most = element.whole_number("max") if tag == "cardinality" else max(least, len(inputs))
    if most < least:
        raise InputError(f"<cardinality> has a min of {least}, above its max of {most}.")
    enough = (
        Gate("at_least", inputs, least)
        if least
        else Gate("or", (input_for(constant(True)), *inputs))
    )
    if most >= len(inputs):
        return enough
    too_many = Gate("at_least", inputs, most + 1)
    return Gate("and", (input_for(enough), input_for(negation(too_many))))
