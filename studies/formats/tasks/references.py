"""Cells that name other tasks, under whichever header."""

import re
from collections.abc import Collection

from evaluators.errors import InputError, warn
from studies.formats.tables import Column, Unread
from studies.formats.tables.cells import listed
from studies.formats.tables.suggestions import option

PREDECESSORS = Column(
    "predecessors",
    "list",
    "the tasks that must be done before it",
    aliases=(
        *("predecessor", "immediate_predecessors", "immediate_predecessor", "predecessor_tasks"),
        *("preceding_task", "preceding_tasks", "previous_task", "previous_tasks", "prerequisites"),
        *("after", "preceded_by", "must_follow", "depends_on", "dependencies", "precedence"),
    ),
)
SUCCESSORS = Column(
    "successors",
    "list",
    "the tasks that must be done after it",
    aliases=(
        *("successor", "immediate_successors", "immediate_successor", "followers", "follower"),
        *("immediate_followers", "immediate_follower", "following_task", "following_tasks"),
        *("next_task", "next_tasks", "followed_by", "precedes", "must_precede"),
    ),
)
_NO_TASK = (
    "none",
    "0",
    "start",
    "end",
    "finish",
)  # as in textbooks, unless a task is so named
_HEADERS = {  # how one may begin, after "immediate" or "direct"
    PREDECESSORS: r"pred\b|predec|preceding|previous|prior\b|vorgäng",
    SUCCESSORS: r"succ\b|successor|succeeding|following|follower|subsequent|nachfolg",
}
_JOINS = re.compile(r"\s*[&+/]\s*|\s+and\s+|\s+")


def names_in(text: str, names: Collection[str]) -> list[str]:
    """A name may hold spaces, so they separate names only where the whole is not one."""
    if text in names:
        return [text]
    if text.lower() in _NO_TASK:
        return []
    parts = [part for part in _JOINS.split(text) if part]
    return parts if any(part in names for part in parts) else [text]


def order_column(unread: Unread) -> Column | None:
    """A column that names tasks is never just dropped: a layout would break the order in it."""
    title = unread.heading.title
    (_, names), *others = unread.names.items()
    cells, steps = _references(unread, names)
    if title in names and not title.isdigit() and not all(cells):
        raise InputError("a task heads it, as in a matrix. List the predecessors in one column.")
    if not steps:
        for header in (header for header, names in others if _references(unread, names)[1]):
            raise InputError(f"it names tasks by their '{header}'. Give {option('task', header)}.")
        return None
    has_order = bool(unread.beside.keys() & {PREDECESSORS.name, SUCCESSORS.name})
    # Where tasks are numbered, a count of tools or a station's number looks like a task.
    are_counts = all(len(names) <= 1 and "".join([*names, "0"]).isdigit() for names in cells)
    meant = PREDECESSORS if max(steps) < 0 else SUCCESSORS if min(steps) > 0 else None
    if (has_order and title) or (are_counts and len(steps) < sum(map(len, cells))):
        meant = None
    start = "" if 0 in steps else re.sub(r"^(?:immediate|direct)\w* ", "", title.lower())
    if meant := next((c for c, words in _HEADERS.items() if re.match(words, start)), meant):
        cure = f" If it is not that, give {option(title, '')}." * bool(title)
        warn(f"{unread.where} names tasks, and is read as their {meant.name}.{cure}")
        return meant
    if are_counts and (has_order or 0 in steps or all(cells)):
        return None
    raise InputError(
        f"it names tasks, so it is not left out unasked. Give {option('predecessors', title)}, or "
        f"likewise successors, together_with or apart_from, or {option(title, '')} to ignore it. "
        "In a study, put that under [columns]."
    )


def _references(unread: Unread, names: list[str]) -> tuple[list[list[str]], list[int]]:
    """The names in each cell and, if most are other tasks', how many rows each points down."""

    def key(name: str) -> str:
        return name.casefold().removesuffix(".0")

    rows = {key(name): at for at, name in enumerate(names)}
    cells = [[n for item in listed(c) for n in names_in(key(item), rows)] for c in unread.cells]
    steps = [rows[name] - at for at, found in enumerate(cells) for name in found if name in rows]
    others = len(steps) - steps.count(0)
    return cells, steps if others and 2 * others >= sum(map(len, cells)) else []
