"""The task graphs of the line-balancing literature: .alb, and Scholl's older .IN2."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from evaluators.errors import InputError, nearest, warn
from optimizer.line_balancing.tasks import MAX_TASKS, Task, check_tasks
from studies.formats.text.contents import MEGABYTE, TASK_GRAPH, beginning, read_bytes
from studies.formats.text.decoding import decode
from studies.formats.text.numerals import parse_numeral
from studies.formats.text.places import located

MAX_SIZE = 5 * MEGABYTE
MAX_LINES = MAX_TASKS**2 // 2 + 10 * MAX_TASKS  # with a pair for every two tasks

_COUNTS = ("number of tasks", "cycle time", "number of stations")
_PAIRS = ("precedence relations", "linked tasks", "incompatible tasks")
_SECTIONS = (*_COUNTS, "order strength", "task times", *_PAIRS, "end")

_Lines = Sequence[tuple[int, str]]  # each with its number


class TaskList(NamedTuple):
    tasks: tuple[Task, ...]
    takt: float | None = None  # the cycle time of an .alb file
    stations: int | None = None  # or its number of stations


def is_task_graph(path: Path) -> bool:
    """By its content. The name tells only of a damaged file that is no table either."""
    start = beginning(path)
    is_named_so = path.suffix.lower() in (".alb", ".in2")
    return bool(TASK_GRAPH.match(start) or (is_named_so and not re.match(b"PK|.*[,;\t]", start)))


def read_task_graph(path: Path, encoding: str | None) -> TaskList:
    """Its times count as seconds."""
    texts = decode(read_bytes(path, MAX_SIZE, "a task graph"), path, encoding).split(
        "\n", MAX_LINES
    )
    if len(texts) > MAX_LINES:
        raise InputError(f"{path}: it is longer than the limit of {MAX_LINES:,} lines. Check it.")
    lines = [(number, line) for number, text in enumerate(texts, 1) if (line := text.strip())]
    try:
        is_older = bool(lines) and lines[0][1].isdecimal() and "<task times>" not in texts
        return _task_list(_in2_sections(lines) if is_older else _alb_sections(lines, path))
    except InputError as error:
        raise InputError(
            f"{path}{',' if str(error).startswith('line ') else ':'} {error}"
        ) from None


def _alb_sections(lines: _Lines, path: Path) -> Mapping[str, _Lines]:
    sections: dict[str, list[tuple[int, str]]] = {}
    section = None
    for number, text in lines:
        if heading := re.fullmatch(r"<(.{1,60})>", text):
            name = " ".join(heading[1].lower().split())
            if name not in (*_SECTIONS, *sections):
                if len(sections) > 2 * len(_SECTIONS):
                    raise InputError(f"line {number}: these are not the sections of an .alb file.")
                cure = nearest(name, _SECTIONS)
                warn(f"{path}, line {number}: the section {text} is ignored. {cure}")
            section = sections.setdefault(name, [])
        elif section is None:
            raise InputError(
                f"line {number}: an .alb file begins with <number of tasks>. Add that."
            )
        else:
            section.append((number, text))
    if "end" not in sections:
        warn(f"{path}: there is no <end>. Check that the file is whole.")
    return sections


def _in2_sections(lines: _Lines) -> Mapping[str, _Lines]:
    """The number of tasks, a time on each line, and then pairs up to -1,-1, if that is there."""
    ends = (at for at, (_, text) in enumerate(lines) if re.match(r"-1\W+1\b", text))
    body = lines[1 : next(ends, None)]
    count = next((at for at, (_, text) in enumerate(body) if re.search(r"[,\s]", text)), len(body))
    times = [(number, f"{task} {text}") for task, (number, text) in enumerate(body[:count], 1)]
    return {"number of tasks": lines[:1], "task times": times, _PAIRS[0]: body[count:]}


def _task_list(sections: Mapping[str, _Lines]) -> TaskList:
    times: dict[str, float] = {}
    for number, text in sections.get("task times", ()):
        name, time = _two(number, text, r"[\s:]+", "a task and its time, such as 3 45")
        if name in times:
            raise InputError(f"line {number}: task {name} has a time already. Remove one.")
        if len(times) == MAX_TASKS:
            raise InputError(
                f"line {number}: there are more than the limit of {MAX_TASKS:,} tasks."
            )
        times[name] = _number(number, time)
    if not times:
        raise InputError("there are no <task times>. Check that it is a task graph.")
    count, takt, stations = (_single(name, sections.get(name, ())) for name in _COUNTS)
    if count not in (None, len(times)):
        raise InputError(
            f"line {sections[_COUNTS[0]][0][0]}: there are to be {count:g} tasks, but "
            f"{len(times)} have a time. Correct one of them."
        )
    before, linked, apart = (_pairs(sections.get(name, ()), times) for name in _PAIRS)
    tasks = tuple(
        Task(n, time, (*before[n],), together_with=(*linked[n],), apart_from=(*apart[n],))
        for n, time in times.items()
    )
    check_tasks(tasks)
    return TaskList(tasks, takt, None if stations is None else int(stations))


def _single(name: str, lines: _Lines) -> float | None:
    if len(lines) > 1:
        raise InputError(f"line {lines[1][0]}: <{name}> has {len(lines)} values. Keep one.")
    value = _number(*lines[0]) if lines else None
    if value is not None and name != "cycle time" and (value < 1 or not value.is_integer()):
        raise InputError(f"line {lines[0][0]}: the {name} must be a whole number, 1 or more.")
    return value


def _pairs(lines: _Lines, times: Mapping[str, float]) -> Mapping[str, dict[str, None]]:
    """For the second task of each pair, the first ones."""
    firsts: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for number, text in lines:
        first, second = _two(number, text, r"[,;\s]+", "two tasks, such as 3,7")
        for name in (name for name in (first, second) if name not in times):
            raise InputError(f"line {number}: there is no task '{name[:40]}'. Give it a time.")
        firsts[second][first] = None
    return firsts


def _two(number: int, text: str, separator: str, expected: str) -> list[str]:
    if len(parts := re.split(separator, text, maxsplit=2)) != 2:
        raise InputError(f"line {number}: '{text[:40]}' is not {expected}. Correct it.")
    return parts


def _number(number: int, text: str) -> float:
    with located(f"line {number}"):
        if not re.fullmatch(r"[0-9][0-9.,]{0,40}([eE][-+]?[0-9]{1,2})?", text):
            raise InputError(f"'{text[:40]}' is not a number such as 45 or 4.5. Correct it.")
        return float(parse_numeral(text, None if "," in text else "."))
