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
    rows = {name.casefold().removesuffix(".0"): at for at, name in enumerate(unread.names)}
    cells = [
        [
            name
            for item in listed(cell)
            for name in names_in(item.casefold().removesuffix(".0"), rows)
        ]
        for cell in unread.cells
    ]
    steps = [rows[name] - at for at, names in enumerate(cells) for name in names if name in rows]
    title = unread.heading.title
    if title.casefold() in rows and not title.isdigit() and not all(cells):
        raise InputError("a task heads it, as in a matrix. List the predecessors in one column.")
    if 2 * (len(steps) - steps.count(0)) <= sum(map(len, cells)):
        return None
    has_order = bool(unread.beside.keys() & {PREDECESSORS.name, SUCCESSORS.name})
    meant = PREDECESSORS if max(steps) < 0 else SUCCESSORS if min(steps) > 0 else None
    # Where tasks are numbered, a count of tools or a station's number looks like a task.
    are_counts = all(len(names) <= 1 and "".join([*names, "0"]).isdigit() for names in cells)
    if meant and (not has_order or not title or unread.resembles is meant):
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
