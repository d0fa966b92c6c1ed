"""Fault trees in the Open-PSA Model Exchange Format. What is not understood is refused by name."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from evaluators.errors import InputError, nearest
from evaluators.model.checks import HOUR
from evaluators.model.distributions import Distribution
from evaluators.reliability.fault_trees.tree import Event, FaultTree, Gate, GateType, only_top
from studies.formats.text.contents import MEGABYTE, read_bytes
from studies.formats.text.decoding import decode
from studies.formats.text.places import located

_LARGEST_FILE = 50 * MEGABYTE
_REMARKS = ("label", "attributes")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = ("define-gate", "define-house-event", "define-basic-event")
_REFERENCES = ("event", "gate", "basic-event", "house-event")
_GATES: dict[str, GateType] = {
    "and": "and",
    "or": "or",
    "atleast": "at_least",
    "not": "not",
    "xor": "xor",
}
_NEGATED = {"nand": "and", "nor": "or"}
_ARGUMENTS = {"exponential": 2, "Weibull": 4}  # the last is the time
_UNITS = (None, "bool", "int", "float", "demands", "hours", "hours-1")

Definitions = dict[str, Element]


def read_open_psa(path: Path, top: str | None, times: tuple[float, ...]) -> FaultTree:
    """Times in the file are hours. `times`, in seconds, stand for <system-mission-time>."""
    text = _text(read_bytes(path, _LARGEST_FILE, "a fault tree"), path)
    with located(path):
        definitions, parameters = _definitions(_parse(text))
    gates: dict[str, Gate] = {}
    events: dict[str, Event] = {}
    for name, definition in definitions.items():
        with located(f"{path}, <{definition.tag}> {name}"):
            if definition.tag == "define-basic-event":
                events[name] = _event(_body(definition), parameters, timed=bool(times))
            else:
                gates.update(_gates(name, _body(definition), definitions))
    with located(path):
        houses = {name for name, d in definitions.items() if d.tag == "define-house-event"}
        top = top or only_top({name: gate for name, gate in gates.items() if name not in houses})
        return FaultTree(top, gates, events, times)


def _text(content: bytes, path: Path) -> str:
    """The XML parser knows no encoding of several bytes but Unicode's, so it is given text."""
    declared = re.match(rb"""<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", content)
    if declared is None or declared[1].lower().startswith(b"utf"):
        return decode(content, path)
    encoding = declared[1].decode()
    try:
        return content.decode(encoding)
    except (LookupError, UnicodeError):
        raise InputError(f"{path}: it cannot be read as {encoding}. Save it as UTF-8.") from None


def _parse(text: str) -> Element:
    try:
        root: Element = ElementTree.fromstring(text)
    except DefusedXmlException:
        raise InputError("XML entities are not expanded. Write out what they stand for.") from None
    except ParseError as error:
        raise InputError(f"this is not well-formed XML ({error}). Correct it there.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "opsa-mef":
        raise InputError(f"it begins with <{root.tag}>. An Open-PSA file begins with <opsa-mef>.")
    return root


def _definitions(root: Element) -> tuple[Definitions, Definitions]:
    """The gates and events, and the parameters, which have names of their own."""
    events: Definitions = {}
    parameters: Definitions = {}
    containers = [root]
    for container in containers:
        for element in _children(container):
            if element.tag in _CONTAINERS:
                containers.append(element)
                continue
            if element.tag not in (*_EVENTS, "define-parameter"):
                raise _unsupported(element, "Keep only fault trees, their events and parameters.")
            known, name = events if element.tag in _EVENTS else parameters, _name(element)
            if known.setdefault(name, element) is not element:
                raise InputError(f"'{name}' is defined twice. Give each definition its own name.")
    return events, parameters


def _gates(name: str, formula: Element, taken: Definitions) -> Iterator[tuple[str, Gate]]:
    """The gate, and one for each formula inside it: name[1], name[2] and so on."""
    formulas = [(name, formula)]

    def input_for(element: Element) -> str:
        if element.tag in _REFERENCES:
            return _reference(element)
        inner = f"{name}[{len(formulas)}]"
        if inner in taken:
            raise InputError(f"the name '{inner}' is needed for a formula inside. Rename that.")
        formulas.append((inner, element))
        return inner

    for own, element in formulas:
        if element.tag in _REFERENCES:
            yield own, Gate("or", (_reference(element),))
        elif element.tag == "constant":
            yield own, Gate("and" if _truth(element) else "or", ())
        elif element.tag in _NEGATED:
            plain = Element(_NEGATED[element.tag])
            plain.extend(element)
            yield own, Gate("not", (input_for(plain),))
        elif element.tag in _GATES:
            inputs = tuple(map(input_for, _children(element)))
            if not inputs:
                raise InputError(f"<{element.tag}> has no inputs. Give it some.")
            yield own, Gate(_GATES[element.tag], inputs, _at_least(element))
        else:
            raise _unsupported(element, f"Use {', '.join([*_GATES, *_NEGATED])}.")


def _event(expression: Element, parameters: Definitions, *, timed: bool) -> Event:
    expression = _resolved(expression, parameters)
    if expression.tag not in _ARGUMENTS:
        return Event(_number(expression))
    arguments = [_resolved(argument, parameters) for argument in _children(expression)]
    if len(arguments) != _ARGUMENTS[expression.tag]:
        raise InputError(f"<{expression.tag}> takes {_ARGUMENTS[expression.tag]} arguments.")
    *numbers, time = arguments
    life = _life(*map(_number, numbers))
    if life is None:
        return Event(0.0)
    if time.tag != "system-mission-time":
        return Event(float(life.to_scipy().cdf(_number(time) * HOUR)))
    if not timed:
        raise InputError(
            f"<{expression.tag}> depends on <system-mission-time>, which the file does not state. "
            'Give it to `linewright reliability`, as in --time "8760 h".'
        )
    return Event(life=life)


def _life(first: float, shape: float | None = None, shift: float = 0.0) -> Distribution | None:
    """From an exponential's rate, or a Weibull's scale, shape and shift. None never fails."""
    if shift:
        raise InputError("a <Weibull> with a time shift is not supported. Make its third number 0.")
    if shape is not None:
        return Distribution.weibull(shape, first * HOUR)
    return Distribution(HOUR / first) if first else None


def _resolved(expression: Element, parameters: Definitions) -> Element:
    """What a <parameter> stands for; any other expression stands for itself."""
    followed: dict[str, None] = {}
    while True:
        if (unit := expression.get("unit")) not in _UNITS:
            raise InputError(f"the unit '{unit}' is not supported. Use hours or hours-1.")
        if expression.tag == "define-parameter":
            expression = _body(expression)
        elif expression.tag != "parameter":
            return expression
        elif (name := _name(expression)) in followed:
            raise InputError(f"the parameter '{name}' is defined by itself. Give it a number.")
        elif name not in parameters:
            raise InputError(f"the parameter '{name}' is not defined. {nearest(name, parameters)}")
        else:
            followed[name], expression = None, parameters[name]


def _number(element: Element) -> float:
    if element.tag not in ("float", "int"):
        raise _unsupported(element, "Use float, int, parameter, exponential or Weibull.")
    text = _leaf(element).get("value", "")
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(f"the value '{text}' must be a number of 0 or more, such as 0.01.")
    return number


def _truth(constant: Element) -> bool:
    value = _leaf(constant).get("value", "").strip()
    if value not in ("true", "false", "1", "0"):
        raise InputError(f"a <constant> is true or false, not '{value}'.")
    return value in ("true", "1")


def _at_least(element: Element) -> int | None:
    if element.tag != "atleast":
        return None
    try:
        return int(element.get("min", ""))
    except ValueError:
        raise InputError('<atleast> needs a whole number, as in <atleast min="2">.') from None


def _children(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in _REMARKS]


def _body(definition: Element) -> Element:
    children = _children(definition)
    if len(children) != 1:
        found = ", ".join(f"<{child.tag}>" for child in children[:4]) or "nothing"
        raise InputError(f"it holds {found}. Give it one formula or value.")
    return children[0]


def _leaf(element: Element) -> Element:
    for child in _children(element):
        raise _unsupported(child, f"Leave <{element.tag}> empty.")
    return element


def _reference(element: Element) -> str:
    return _name(_leaf(element))


def _name(element: Element) -> str:
    if not (name := element.get("name", "").strip()):
        raise InputError(f'a <{element.tag}> has no name. Add name="...".')
    return name


def _unsupported(element: Element, cure: str) -> InputError:
    return InputError(f"the Open-PSA construct <{element.tag}> is not supported here. {cure}")
