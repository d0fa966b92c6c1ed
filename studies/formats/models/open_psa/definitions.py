"""What a model defines, and which definition a name means.

A name is public, and then means the same everywhere, or private to its fault tree or component.
Either can be reached by a path of containers, such as Spindle.Drive.Motor.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from evaluators.errors import InputError, nearest, warn
from studies.formats.models.open_psa.documents import ROOT, Documents, Element, included_path
from studies.formats.text.places import located

GATE, BASIC, HOUSE = "define-gate", "define-basic-event", "define-house-event"
GROUP = "define-CCF-group"

Kind = Literal["event", "parameter"]  # each has names of its own

_KINDS: dict[str, Kind] = {
    GATE: "event",
    BASIC: "event",
    HOUSE: "event",
    "define-parameter": "parameter",
}
_MOST_CONTAINERS, _DEEPEST = 50_000, 100
_MOST_COMPARED = 5000  # names, for a suggestion


@dataclass(eq=False, slots=True)
class Scope:
    """The model, a fault tree or a component."""

    path: tuple[str, ...] = ()
    outer: "Scope | None" = None
    inner: dict[str, "Scope"] = field(default_factory=dict)
    defined: dict[Kind, dict[str, "Definition"]] = field(
        default_factory=lambda: {"event": {}, "parameter": {}}
    )

    def find(self, kind: Kind, name: str) -> "Definition | None":
        """By a name in this scope, or by a path from it."""
        first, dot, rest = name.partition(".")
        found = self.defined[kind].get(name)
        if found is None and dot and first in self.inner:
            return self.inner[first].find(kind, rest)
        return found


@dataclass(eq=False, slots=True)
class Definition:
    """The element of a member of a common-cause group is that of the group."""

    element: Element
    file: Path
    scope: Scope
    name: str = ""  # as results show it: with its path, if it is private and not the only one
    private: bool = False

    def __str__(self) -> str:
        return self.name

    @property
    def place(self) -> str:
        element = self.element
        return f"{self.file}, line {element.line}, <{element.tag[:60]}> {element.get('name')[:200]}"


class Definitions:
    def __init__(self, paths: Sequence[Path], noted: Callable[[Path], object]) -> None:
        self.substitutions: list[Definition] = []
        self.others: dict[str, Definition] = {}  # the first of each tag that is not of a fault tree
        self._containers = 0
        self._model = Scope()
        self._all: dict[Kind, dict[Definition, None]] = {"event": {}, "parameter": {}}
        self._public = Scope()
        self._documents = Documents(noted)
        for path in paths:
            for root in self._documents.opened(path):
                self._gather(root.children, path, self._model, private=False)
        self._shown = {kind: _by_shown_name(list(found)) for kind, found in self._all.items()}

    @property
    def events(self) -> dict[str, Definition]:
        return self._shown["event"]

    @property
    def parameters(self) -> Iterable[Definition]:
        return self._all["parameter"]

    def find(self, kind: Kind, name: str, scope: Scope | None = None) -> Definition | None:
        scope = scope or self._model
        found = scope.find(kind, name) or self._public.defined[kind].get(name)
        while found is None and scope.outer:
            scope = scope.outer
            found = scope.find(kind, name)
        return found or self._shown[kind].get(name)

    def get(self, kind: Kind, name: str, scope: Scope | None = None) -> Definition:
        if found := self.find(kind, name, scope):
            return found
        known = self._shown[kind]
        private = (shown for shown in known if shown.endswith(f".{name}"))
        if meant := next(private, None):
            raise InputError(f"the {kind} '{name}' is private. Give its path, such as '{meant}'.")
        close = nearest(name, itertools.islice(known, _MOST_COMPARED))
        raise InputError(
            f"the {kind} '{name}' is not defined. {close if close.endswith('?') else ''}".strip()
            + " If another file defines it, give that file too."
        )

    def _gather(self, elements: list[Element], file: Path, scope: Scope, *, private: bool) -> None:
        pending = [(iter(elements), scope, private)]
        while pending:
            rest, scope, private = pending[-1]
            if (element := next(rest, None)) is None:
                pending.pop()
                continue
            definition = Definition(element, file, scope)
            if element.tag == "include":
                self._include(definition, private=private)
                continue
            with located(f"{file}, line {element.line}"):
                definition.private = _is_private(element, private)
                if element.tag == "model-data":
                    pending.append((iter(element.children), scope, private))
                elif element.tag in ("define-fault-tree", "define-component"):
                    inner = self._inside(scope, element.get("name") and element.name)
                    pending.append((iter(element.children), inner, definition.private))
                elif element.tag in _KINDS:
                    self._define(_KINDS[element.tag], element.name, definition)
                elif element.tag == GROUP and (members := members_of(element)):
                    for member in members:
                        own = Definition(element, file, scope, private=definition.private)
                        self._define("event", member, own)
                else:
                    self.others.setdefault(element.tag, definition)
                    self.substitutions += [definition] * (element.tag == "define-substitution")

    def _inside(self, scope: Scope, name: str) -> Scope:
        if name not in scope.inner:
            self._containers += 1
            if len(scope.path) > _DEEPEST or self._containers > _MOST_CONTAINERS:
                raise InputError(
                    f"a model may have {_MOST_CONTAINERS:,} components, nested {_DEEPEST} deep. "
                    "Join some."
                )
            scope.inner[name] = Scope((*scope.path, name), scope)
        return scope.inner[name]

    def _include(self, include: Definition, *, private: bool) -> None:
        """A whole model joins this one at its top, and any other element stands in the place."""
        place = f"{include.file}, line {include.element.line}, <include>"
        with located(place):
            path = included_path(include.element, include.file)
        for root in self._documents.opened(path, place):
            if root.tag == ROOT:
                self._gather(root.children, path, self._model, private=False)
            else:
                self._gather([root], path, include.scope, private=private)

    def _define(self, kind: Kind, name: str, definition: Definition) -> None:
        definition.name = name
        scopes = [definition.scope, *[self._public] * (not definition.private)]
        for earlier in dict.fromkeys(scope.defined[kind].get(name) for scope in scopes):
            if earlier is None:
                continue
            kept = _one_of(earlier, definition)
            self._all[kind].pop(earlier, None)
            earlier.scope.defined[kind][name] = definition = kept
        for scope in scopes:
            scope.defined[kind][name] = definition
        self._all[kind][definition] = None


def members_of(group: Element) -> list[str]:
    return [member.name for member in parts_of(group, "members")]


def parts_of(group: Element, tag: str) -> Iterator[Element]:
    return (part for child in group.children if child.tag == tag for part in child.children)


def _one_of(earlier: Definition, later: Definition) -> Definition:
    """A basic event may be declared in one place, and get its value or its group in another."""
    for declared, defined in ((earlier, later), (later, earlier)):
        if declared.element.tag == BASIC and defined.element.tag in (BASIC, GROUP):
            if not declared.element.children:
                return defined
            if defined.element.tag == GROUP:
                warn(
                    f"{defined.place}: its members take the group's distribution, and not the "
                    "values of their own definitions."
                )
                return defined
    raise InputError(
        f"'{later.name}' is defined twice, here and in {earlier.file.name}, line "
        f"{earlier.element.line}. Give each definition its own name, or make them private."
    )


def _is_private(element: Element, inherited: bool) -> bool:
    role = element.get("role")
    if role not in ("", "private", "public"):
        raise InputError(f"the role '{role[:40]}' is not known. Use private or public.")
    return role == "private" if role else inherited


def _by_shown_name(definitions: list[Definition]) -> dict[str, Definition]:
    uses = Counter(definition.name for definition in definitions)
    shown: dict[str, Definition] = {}
    for definition in definitions:
        if definition.private and uses[definition.name] > 1:
            definition.name = ".".join([*definition.scope.path, definition.name])
        if (
            len(definition.name) > 1000
            or shown.setdefault(definition.name, definition) != definition
        ):
            raise InputError(f"{definition.place}: its path is too long, or taken. Rename it.")
    return shown
