"""The .alb files of the line-balancing literature. Their times count as seconds."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from evaluators.errors import InputError, nearest, warn
from optimizer.line_balancing.tasks import Task, check_tasks
from studies.formats.text.contents import MEGABYTE, read_bytes
from studies.formats.text.decoding import decode
from studies.formats.text.places import located

_PAIRS = ("precedence relations", "linked tasks", "incompatible tasks")
_SECTIONS = ("number of tasks", "cycle time", "order strength", "task times", *_PAIRS, "end")


class TaskList(NamedTuple):
    tasks: tuple[Task, ...]
    takt: float | None = None  # the cycle time of an .alb file
    stations: int | None = None  # or its number of stations


class _Line(NamedTuple):
    where: str
    text: str


def read_alb(path: Path, encoding: str | None) -> TaskList:
    sections = _sections(path)
    times = _times(sections["task times"])
    if not times:
        raise InputError(f"{path}: there are no <task times>. Check that it is an .alb file.")
    for line in sections["number of tasks"]:
        if _number(line, line.text) != len(times):
            raise InputError(
                f"{line.where}: there are to be {line.text} tasks, but <task times> has "
                f"{len(times)}. Correct one of them."
            )
    before, linked, apart = (_pairs(sections[name], times) for name in _PAIRS)
    with located(path):
        tasks = tuple(
            Task(name, time, before[name], together_with=linked[name], apart_from=apart[name])
            for name, time in times.items()
        )
        check_tasks(tasks)
    if "end" not in sections:
        warn(f"{path}: there is no <end>. Check that the file is whole.")
    takts = [_number(line, line.text) for line in sections["cycle time"]]
    if len(takts) > 1:
        raise InputError(f"{path}: <cycle time> has {len(takts)} values. Keep one.")
    return TaskList(tasks, takts[0] if takts else None)


def _sections(path: Path) -> defaultdict[str, list[_Line]]:
    sections: defaultdict[str, list[_Line]] = defaultdict(list)
    content, section = decode(read_bytes(path, 5 * MEGABYTE, "a task graph"), path), None
    for number, text in enumerate(map(str.strip, content.splitlines()), 1):
        where = f"{path}, line {number}"
        if heading := re.fullmatch(r"<(.*)>", text):
            name = " ".join(heading[1].lower().split())
            if name not in _SECTIONS:
                warn(f"{where}: the section {text} is ignored. {nearest(name, _SECTIONS)}")
            section = sections[name]
        elif text and section is None:
            raise InputError(f"{where}: an .alb file begins with <number of tasks>. Add that.")
        elif text and section is not None:
            section.append(_Line(where, text))
    return sections


def _times(lines: list[_Line]) -> dict[str, float]:
    times = {}
    for line in lines:
        name, time = _two(line, r"[\s:]+", "a task and its time, such as 3 45")
        if name in times:
            raise InputError(f"{line.where}: task {name} has a time already. Remove one.")
        times[name] = _number(line, time)
    return times


def _pairs(lines: list[_Line], times: dict[str, float]) -> defaultdict[str, tuple[str, ...]]:
    """For the second task of each pair, the first ones."""
    firsts: defaultdict[str, tuple[str, ...]] = defaultdict(tuple)
    for line in lines:
        first, second = _two(line, r"\s*[,;\s]\s*", "two tasks, such as 3,7")
        for name in (name for name in (first, second) if name not in times):
            raise InputError(f"{line.where}: there is no task '{name}'. Add it to <task times>.")
        firsts[second] += (first,)
    return firsts


def _two(line: _Line, separator: str, expected: str) -> list[str]:
    if len(parts := re.split(separator, line.text)) != 2:
        raise InputError(f"{line.where}: '{line.text[:40]}' is not {expected}. Correct it.")
    return parts


def _number(line: _Line, text: str) -> float:
    if not re.fullmatch(r"\d+(\.\d*)?([eE][-+]?\d+)?", text):
        raise InputError(
            f"{line.where}: '{text[:40]}' is not a number such as 45 or 4.5. Correct it."
        )
    return float(text)
