"""The task table: one row per task."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Unpack

import pandas as pd

from evaluators.errors import InputError, nearest, warn
from optimizer.line_balancing.tasks import Task, check_references, check_tasks
from studies.formats.tables import Column, Reading, Row, Source, read_table
from studies.formats.tasks.graphs import TaskList, is_task_graph, read_task_graph
from studies.formats.tasks.references import PREDECESSORS, SUCCESSORS, names_in, order_column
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
    PREDECESSORS,
    SUCCESSORS,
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


def read_tasks(source: Source, **reading: Unpack[Reading]) -> TaskList:
    """The tasks of a table, or of a task graph."""
    if not isinstance(source, pd.DataFrame) and is_task_graph(Path(source)):
        return read_task_graph(Path(source), reading.get("encoding"))
    rows = read_table(source, COLUMNS, order_column, **reading)
    places: dict[str, str] = {}
    for row in rows:
        if (name := row.values["task"]) in places:
            raise InputError(
                f"{row.where}: task {name} is named twice ({places[name]}). "
                "Give each task its own name."
            )
        places[name] = row.where
    followed: defaultdict[str, list[str]] = defaultdict(list)
    for row in rows:
        for name in _tasks_in(row, "successors", places):
            if name not in places:
                cure = nearest(name, places)
                raise InputError(f"{row.where}, successors: there is no task '{name}'. {cure}")
            followed[name].append(row.values["task"])
    tasks = tuple(_task(row, places, followed[row.values["task"]]) for row in rows)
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


def _task(row: Row, names: Collection[str], followed: Sequence[str]) -> Task:
    with located(row.where):
        task = Task(
            row.values["task"],
            row.values["time"],
            tuple(dict.fromkeys([*_tasks_in(row, "predecessors", names), *followed])),
            setups=row.values.get("setup", ()),
            machine_types=row.values.get("machine_types", ()),
            together_with=_tasks_in(row, "together_with", names),
            apart_from=_tasks_in(row, "apart_from", names),
            description=row.values.get("description", ""),
        )
        check_references(task, names)
    return task


def _tasks_in(row: Row, column: str, names: Collection[str]) -> tuple[str, ...]:
    found = (name for text in row.values.get(column, ()) for name in names_in(text, names))
    return tuple(dict.fromkeys(found))
