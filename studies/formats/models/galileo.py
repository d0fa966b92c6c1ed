"""Static fault trees in Galileo's text format, with the attributes that DFTCalc and Storm add."""

import functools
import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from evaluators.errors import InputError, nearest, warn
from evaluators.model.checks import HOUR, check_range, count
from evaluators.model.distributions import Distribution
from evaluators.reliability.fault_trees.tree import Event, FaultTree, Gate, inputs_first, only_top
from studies.formats.models.distributions import mean_of_rate, shaped
from studies.formats.models.unused import warn_of_faults, warn_of_idle
from studies.formats.text.contents import MEGABYTE, read_bytes
from studies.formats.text.decoding import decode
from studies.formats.text.places import located

_LARGEST_FILE = 10 * MEGABYTE
_MOST_WORDS = 1_000_000  # with an event's replicas counted wherever it is named
_MOST_REPLICAS = 1000
_LONGEST_WORD = 200
_TOKEN = re.compile(
    r"""//[^\n]*|/\*.*?(?:\*/|\Z)|"(?P<name>[^"\n]*)"|(?P<word>[;="]|(?:[^\s;="/]|/(?![/*])){1,201})""",
    re.DOTALL,
)
_VOTE = re.compile(r"vot([0-9]{1,9})|([0-9]{1,9})of([0-9]{1,9})")
_ORDERED = re.compile(r"(pand|por)\b")  # these only watch their inputs
_INTERVENING = re.compile(r"([cwh]sp|spare|seq|sand|[fpr]dep|mutex)\b|.*insp|(ru|repairunit)(\b|_)")
_LIVES = ({"lambda"}, {"lambda", "phases"}, {"rate", "shape"}, {"mean", "stddev"})
_OTHERS = ("dorm", "repl", "cov", "res", "interval")  # dormancy is for spares, intervals for tests
_ATTRIBUTES = ("prob", "repair", *sorted(set[str]().union(*_LIVES)), *_OTHERS)


class _Node(NamedTuple):
    """A gate of some type with its inputs, or an event with the words of its attributes."""

    line: int
    type: str | None
    words: list[str]


def read_galileo(path: Path, top: str | None, times: tuple[float, ...]) -> FaultTree:
    text = decode(read_bytes(path, _LARGEST_FILE, "a Galileo fault tree"), path)
    nodes, stated = _nodes(text, path)
    inputs = {name: tuple(node.words) for name, node in nodes.items() if node.type}
    with located(path):
        root = top or stated or only_top({name: Gate("or", used) for name, used in inputs.items()})
        if root not in nodes:
            raise InputError(f"the top event '{root}' is not defined. {nearest(root, inputs)}")
        used = set(inputs_first([root], lambda name: inputs.get(name, ())))
        bound = _bound_to(used, inputs)
    tree, rest = _Reading(path, nodes), _Reading(path, nodes)
    for name, node in nodes.items():
        if name in used or (name in bound and _INTERVENING.match(node.type or "")):
            tree.add(name)
    idle = [name for name in nodes if name not in used]
    warn_of_faults(functools.partial(rest.add, name) for name in idle)
    if top is None:
        warn_of_idle(path, root, idle)
    if any(event.life for event in tree.events.values()):
        tree.notes.add("Galileo states no unit of time, so one unit is taken as an hour.")
    if not times and not all(event.settles for event in tree.events.values()):
        times = (HOUR,)
        tree.notes.add("the mission time is taken as one unit. Give another with --time.")
    for note in sorted(tree.notes):
        warn(f"{path}: {note}")
    with located(path):
        return FaultTree(root, tree.gates, tree.events, times)


def _bound_to(used: set[str], inputs: dict[str, tuple[str, ...]]) -> set[str]:
    """Those that are used, and the gates above any of them."""
    bound = set(used)
    for name in inputs_first(inputs, lambda name: inputs.get(name, ())):
        if bound.intersection(inputs.get(name, ())):
            bound.add(name)
    return bound


def _nodes(text: str, path: Path) -> tuple[dict[str, _Node], str | None]:
    nodes: dict[str, _Node] = {}
    top = None
    for line, (name, *words) in _statements(text, path):
        with located(f"{path}, line {line}"):
            if name.lower() in ("toplevel", "param") and len(words) == 1:
                if name.lower() == "toplevel" and top not in (None, words[0]):
                    raise InputError("there is a second toplevel. Keep one.")
                top = words[0] if name.lower() == "toplevel" else top
            elif name.lower() == "toplevel" or len(words) < 2:
                raise InputError(
                    'write toplevel "A"; or a gate, "A" or "B" "C"; or an event, "B" lambda=0.1; '
                    "each with its semicolon."
                )
            elif name in nodes:
                raise InputError(f"'{name}' is defined twice. Give each its own name.")
            elif words[1] != "=" or words[0].lower() in ("pdep", "rdep"):
                nodes[name] = _Node(line, words[0].lower(), words[3 if words[1] == "=" else 1 :])
            else:
                nodes[name] = _Node(line, None, words)
    return nodes, top


def _statements(text: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    """The words up to each semicolon, and the line of the first."""
    if any(itertools.islice(_TOKEN.finditer(text), _MOST_WORDS, None)):
        raise InputError(f"{path}: {_too_large()}")
    words: list[str] = []
    line, counted = 1, 0
    for token in _TOKEN.finditer(text):
        if not words:
            line, counted = line + text.count("\n", counted, token.start()), token.start()
        word = token["word"] or token["name"]
        unclosed = token[0].startswith("/*") and not token[0].endswith("*/")
        if unclosed or token["word"] == '"' or len(word or "") > _LONGEST_WORD:
            raise InputError(
                f"{path}, line {line}: a quotation or a comment is not closed, or a name is longer "
                f"than {_LONGEST_WORD} characters. Correct it."
            )
        if token["word"] == ";":
            if words:
                yield line, words
            words = []
        elif word is not None:
            words.append(word)
    if words:
        yield line, words


def _too_large() -> str:
    return f"the tree is larger than the limit of {_MOST_WORDS:,} words. Keep only what is needed."


class _Reading:
    def __init__(self, path: Path, nodes: dict[str, _Node]) -> None:
        self.gates: dict[str, Gate] = {}
        self.events: dict[str, Event] = {}
        self.notes: set[str] = set()
        self._path, self._nodes, self._words = path, nodes, 0

    def add(self, name: str) -> None:
        node = self._nodes[name]
        with located(f"{self._path}, line {node.line}, {name}"):
            if node.type is None:
                event = _event(_attributes(node.words), self.notes)
                self.events |= dict.fromkeys(self._replicas(name), event)
                return
            if _ORDERED.match(node.type) or _INTERVENING.match(node.type):
                raise InputError(
                    f"'{node.type}' is a dynamic gate, and only static trees are read. Use and, or "
                    "and votes such as 2of3. For standby units, write a repairable system."
                )
            if "=" in node.words:
                raise InputError("an attribute stands among its inputs. Is a semicolon missing?")
            inputs = tuple(replica for used in node.words for replica in self._replicas(used))
            self.gates[name] = _gate(node.type, len(node.words), inputs)

    def _replicas(self, name: str) -> list[str]:
        """An event with repl=3 stands for three alike, wherever it is an input."""
        if (node := self._nodes.get(name)) is None:
            known = list(self._nodes)[:5000]
            raise InputError(f"its input '{name}' is not defined. {nearest(name, known)}")
        replicas = 1
        if node.type is None and "repl" in map(str.lower, node.words[: 3 * len(_ATTRIBUTES) : 3]):
            replicas = count("repl", _attributes(node.words)["repl"], 1, _MOST_REPLICAS)
        self._words += replicas
        if self._words > _MOST_WORDS:
            raise InputError(_too_large())
        names = [f"{name}[{at}]" for at in range(1, replicas + 1)]
        if replicas > 1 and self._nodes.keys() & names:
            raise InputError(f"names such as '{names[0]}' are needed for replicas. Rename that.")
        return names if replicas > 1 else [name]


def _gate(kind: str, listed: int, inputs: tuple[str, ...]) -> Gate:
    if kind in ("and", "or", "not", "xor"):
        return Gate(kind, inputs)  # type: ignore[arg-type]
    if (vote := _VOTE.fullmatch(kind)) is None:
        raise InputError(f"the gate '{kind}' is not known. Use and, or, or a vote such as 2of3.")
    if vote[3] and int(vote[3]) not in (listed, len(inputs)):
        raise InputError(f"a {kind} gate has {vote[3]} inputs, and this has {len(inputs)}.")
    return Gate("at_least", inputs, int(vote[1] or vote[2]))


def _attributes(words: list[str]) -> dict[str, float]:
    if len(words) % 3 or set(words[1::3]) != {"="}:
        raise InputError("write each attribute as in lambda=0.001, and end with a semicolon.")
    attributes: dict[str, float] = {}
    for key, text in zip(map(str.lower, words[::3]), words[2::3], strict=True):
        if key not in _ATTRIBUTES:
            raise InputError(f"the attribute '{key}' is not known. {nearest(key, _ATTRIBUTES)}")
        if key in attributes:
            raise InputError(f"{key} is given twice. Keep one.")
        above, _, below = text.partition("/")
        try:
            attributes[key] = float(above) / float(below or 1)
        except (ValueError, ZeroDivisionError):
            raise InputError(f"{key} is '{text}', and must be a number, such as 0.001.") from None
        check_range(key, attributes[key], -math.inf if key == "mean" else 0)
    return attributes


def _event(attributes: dict[str, float], notes: set[str]) -> Event:
    if attributes.get("res") or attributes.get("cov", 1) not in (0, 1):
        raise InputError("coverage (cov and res) is not supported. Write it as gates and events.")
    if attributes.get("cov") == 0:
        notes.add("cov=0 is taken to mean that coverage is not modelled, as with cov=1.")
    given = {key: value for key, value in attributes.items() if key not in _OTHERS}
    repair_rate = given.pop("repair", 0)
    if given.keys() == {"prob"} and not repair_rate:
        return Event(given["prob"])
    if set(given) not in _LIVES:
        raise InputError(
            "give an event either prob alone, or a life: lambda (with phases), rate with shape, or "
            "mean with stddev."
        )
    if given.get("lambda") == 0:
        return Event(0.0)
    repair = Distribution(mean_of_rate("repair", repair_rate / HOUR)) if repair_rate else None
    return Event(life=_life(given, notes), repair=repair)


def _life(given: dict[str, float], notes: set[str]) -> Distribution:
    if "shape" in given:
        notes.add(
            "the scale of a Weibull life is taken as 1 / rate. Storm takes rate as the scale."
        )
        return shaped("weibull", given["shape"], mean_of_rate("rate", given["rate"] / HOUR))
    if "mean" in given:
        notes.add("mean and stddev are taken as those of the logarithm of a life, as Storm does.")
        check_range("the mean of the logarithm", given["mean"], -20, 25)
        return shaped("lognormal", given["stddev"], math.exp(given["mean"]) * HOUR)
    phase = mean_of_rate("lambda", given["lambda"] / HOUR)
    phases = count("phases", given.get("phases", 1), 1, 10**6)
    return Distribution(phase) if phases == 1 else shaped("gamma", phases, phase)
