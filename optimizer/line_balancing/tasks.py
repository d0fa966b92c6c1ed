"""The tasks that make a part, and the rules between them. Times are in seconds."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from graphlib import CycleError, TopologicalSorter

from evaluators.errors import InputError, nearest
from evaluators.model.checks import LONGEST_TIME, MAX_STATIONS, check_range

MAX_TASKS = MAX_STATIONS  # each may need a station of its own
_NAMES_SHOWN = 8


@dataclass(frozen=True)
class Task:
    """One piece of work. With no `setups` or `machine_types`, any will do."""

    name: str
    time: float
    predecessors: tuple[str, ...] = ()
    _: KW_ONLY
    setups: tuple[str, ...] = ()
    machine_types: tuple[str, ...] = ()
    together_with: tuple[str, ...] = ()
    apart_from: tuple[str, ...] = ()
    description: str = ""

    def __post_init__(self) -> None:
        check_range(f"the time of task {self.name}", self.time, 0, LONGEST_TIME)

    def allows(self, machine_type: str | None, setup: str | None) -> bool:
        return (not self.machine_types or machine_type in self.machine_types) and (
            not self.setups or setup in self.setups
        )


def check_tasks(tasks: Sequence[Task]) -> None:
    """Refuse a name that is repeated or unknown, and a cycle in the precedences."""
    if not 1 <= len(tasks) <= MAX_TASKS:
        raise InputError(f"there are {len(tasks):,} tasks. Give 1 to {MAX_TASKS:,}.")
    names = Counter(task.name for task in tasks)
    name, times = names.most_common(1)[0]
    if times > 1:
        raise InputError(f"task {name} is named twice. Give each task its own name.")
    if not any(task.time for task in tasks):
        raise InputError("every task takes no time. Give the tasks their times.")
    for task in tasks:
        check_references(task, names)
    try:
        TopologicalSorter({task.name: task.predecessors for task in tasks}).prepare()
    except CycleError as error:
        raise InputError(
            f"the precedences form a cycle: {' -> '.join(error.args[1])}. Remove one of them."
        ) from None


def check_references(task: Task, names: Collection[str]) -> None:
    for column in ("predecessors", "together_with", "apart_from"):
        for other in getattr(task, column):
            if other not in names:
                raise InputError(
                    f"task {task.name}, {column}: there is no task '{other}'. "
                    + nearest(other, names)
                )
    if task.name in task.apart_from:
        raise InputError(f"task {task.name} is to be apart from itself. Name another task.")


def listed(tasks: Sequence[Task]) -> str:
    """The names of some tasks, for a message."""
    more = f" and {len(tasks) - _NAMES_SHOWN} more" if len(tasks) > _NAMES_SHOWN else ""
    return ", ".join(task.name for task in tasks[:_NAMES_SHOWN]) + more
