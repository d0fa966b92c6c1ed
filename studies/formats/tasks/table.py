"""The task table: one row per task."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import pandas as pd

from evaluators.errors import InputError, warn
from optimizer.line_balancing.tasks import Task, check_references, check_tasks
from studies.formats.tables import Column, Row, Source, read_table
from studies.formats.tasks.alb import TaskList, read_alb
from studies.formats.text.places import located

COLUMNS = (
    Column(
        "task",
        "text",
        "the task's name",
        required=True,
        aliases=("task_id", "id", "task_no", "task_number", "operation", "task_name", "name"),
    ),
    Column(
        "time",
        "time",
        "the time that one machine takes for it",
        required=True,
        aliases=("task_time", "duration", "processing_time", "operation_time", "cycle_time"),
    ),
    Column(
        "predecessors",
        "list",
        "the tasks that must be done before it",
        aliases=(
            *("predecessor", "immediate_predecessors", "immediate_predecessor"),
            *("after", "preceded_by", "depends_on", "precedence"),
        ),
    ),
    Column(
        "setup", "list", "the setups in which it can be done; any if empty", aliases=("setups",)
    ),
    Column(
        "machine_types",
        "list",
        "the types of machine that can do it; any if empty",
        aliases=("machine_type",),
    ),
    Column("together_with", "list", "tasks that must be at its station", aliases=("together",)),
    Column("apart_from", "list", "tasks that must not be at its station", aliases=("apart",)),
    Column("description", "text", "what the task is; copied to the lists of tasks by station"),
)
_NO_TASK = ("none", "0")  # as textbooks write it, unless a task has that name


def read_tasks(
    source: Source,
    *,
    time_unit: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> TaskList:
    """The tasks of a CSV, TSV, XLSX or .alb file, or of a DataFrame."""
    if not isinstance(source, pd.DataFrame) and is_alb(Path(source)):
        return read_alb(Path(source), encoding)
    rows = read_table(
        source, COLUMNS, time_unit=time_unit, sheet=sheet, columns=columns, encoding=encoding
    )
    places: dict[str, str] = {}
    for row in rows:
        if (name := row.values["task"]) in places:
            raise InputError(
                f"{row.where}: task {name} is named twice ({places[name]}). "
                "Give each task its own name."
            )
        places[name] = row.where
    tasks = tuple(_task(row, places) for row in rows)
    table = "the table" if isinstance(source, pd.DataFrame) else str(source)
    with located(table):
        check_tasks(tasks)
    _warn_of_slips(tasks, table)
    return TaskList(tasks)


def _warn_of_slips(tasks: Sequence[Task], table: str) -> None:
    if len(tasks) > 1 and not any(task.predecessors for task in tasks):
        warn(f"{table}: no task has predecessors, so the tasks may be done in any order.")
    for column, field in (("setup", "setups"), ("machine_types", "machine_types")):
        spellings: dict[str, str] = {}
        for label in dict.fromkeys(label for task in tasks for label in getattr(task, field)):
            bare = re.sub(r"[\s._]", "", unicodedata.normalize("NFKC", label).casefold())
            if (twin := spellings.setdefault(bare, label)) != label:
                warn(
                    f"{table}, {column}: '{twin}' and '{label}' count as two. "
                    "If they are one, spell them alike."
                )


def is_alb(path: Path) -> bool:
    return path.suffix.lower() == ".alb"


def _task(row: Row, names: Collection[str]) -> Task:
    def tasks_in(column: str) -> tuple[str, ...]:
        found = (part for text in row.values.get(column, ()) for part in _names_in(text, names))
        return tuple(dict.fromkeys(found))

    with located(row.where):
        task = Task(
            row.values["task"],
            row.values["time"],
            tasks_in("predecessors"),
            setups=row.values.get("setup", ()),
            machine_types=row.values.get("machine_types", ()),
            together_with=tasks_in("together_with"),
            apart_from=tasks_in("apart_from"),
            description=row.values.get("description", ""),
        )
        check_references(task, names)
    return task


def _names_in(text: str, names: Collection[str]) -> list[str]:
    """A name may hold spaces, so they separate names only where the whole is not one."""
    if text in names:
        return [text]
    if text.lower() in _NO_TASK:
        return []
    return text.split() if any(part in names for part in text.split()) else [text]
