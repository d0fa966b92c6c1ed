"""Read a file of any kind as a run would, and describe what was understood."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import pandas as pd

from evaluators.errors import InputError, recorded_warnings, warn
from evaluators.model.line import Line
from evaluators.reliability.fault_trees.tree import FaultTree
from studies.checking.settings import model_keys, study_keys
from studies.checking.tables import in_full, table_figures, table_views
from studies.context import Context
from studies.formats import component_table
from studies.formats.lines import columns as line_columns
from studies.formats.lines.table import read_line
from studies.formats.lines.writing import line_table
from studies.formats.logs import reasons
from studies.formats.logs.columns import is_stop_log
from studies.formats.models.model_file import read_model, tree_format
from studies.formats.study_file import MODELS, read_toml
from studies.formats.tables import Column, Reading
from studies.formats.tables.reader import table_fit, tables_read
from studies.formats.tables.sources.grid import Fit
from studies.formats.tables.vocabulary import Vocabulary
from studies.formats.tasks import table as task_table
from studies.formats.tasks.graphs import is_task_graph
from studies.kinds import read_study
from studies.output.content import View
from studies.output.features import features
from studies.output.labels import counted
from studies.output.sketch import flow_figures, sketch
from studies.result import Result
from studies.sections.line import LineSettings, load_line

_KEYS_SHOWN = 200


class _TableKind(NamedTuple):
    name: str
    columns: Sequence[Column]
    read: Callable[..., object]


_TABLE_KINDS = (
    _TableKind("line table", line_columns.COLUMNS, read_line),
    _TableKind("task table", task_table.COLUMNS, task_table.read_tasks),
    _TableKind("component table", component_table.COLUMNS, component_table.read_components),
    _TableKind("mapping of reasons", reasons.COLUMNS, reasons.read_mapping),
)


class _Reading(NamedTuple):
    read_as: str
    figures: dict[str, Any]
    views: tuple[View, ...] = ()
    line: Line | None = None


def check_file(path: Path, *more: Path, **given: Unpack[Reading]) -> Result:
    is_toml = path.suffix.lower() == ".toml"
    with recorded_warnings() as noted, tables_read() as tables:
        if not more and is_task_graph(path):
            reading = _task_graph(path, given)
        elif more or is_toml or tree_format(path):
            if any(given.values()):
                warn("the options for reading a table are ignored. A study has keys for them.")
            is_study = is_toml and not more and read_toml(path)["kind"] not in MODELS
            reading = _study(path) if is_study else _model(path, *more)
        elif is_stop_log(path, **given):
            reading = _stop_log(path, given)
        else:
            reading = _table(path, given)
    distinct = list({table.grid.name: table for table in tables}.values())
    count = counted(len(noted), "warning") if noted else "no warning"
    result = Result(
        kind="check",
        table=pd.DataFrame(),
        figures={
            "file": str(path),
            "read_as": reading.read_as,
            **reading.figures,
            "tables": [table_figures(table) for table in distinct],
        },
        summary=(f"{path} is read as a {reading.read_as}, with {count}.",),
        views=(*reading.views, *(view for table in distinct for view in table_views(table))),
        warnings=tuple(noted),
    )
    return _with_line(result, reading.line) if reading.line else result


def _with_line(result: Result, line: Line) -> Result:
    """The line is shown too, if an availability or a machine type makes it differ from its rows."""
    stations = line_table(line)
    rows = [row for table in result.figures["tables"] for row in table["rows"]]
    records = stations.astype(object).where(stations.notna(), None).to_dict("records")
    given, used = ([row for row in each if not row.get("product")] for each in (rows, records))
    differs = len(given) != len(used) or any(
        value != (row.get(key) or (1 if key == "machines" else None))
        for row, record in zip(given, used, strict=True)
        for key, value in record.items()
        if value
    )
    view = View("The line that follows", in_full(records))
    return replace(
        result,
        figures={**result.figures, "stations": stations, "flow": flow_figures(line)},
        sketch=sketch(line),
        summary=(*result.summary, *features(line)),
        views=(*result.views, view) if differs else result.views,
    )


def _table(path: Path, given: Reading) -> _Reading:
    kind = _table_kind(path, given)
    read = kind.read(path, **given)
    return _Reading(kind.name, {}, line=read if isinstance(read, Line) else None)


def _stop_log(path: Path, given: Reading) -> _Reading:
    from studies.formats.logs.history import read_log

    log = read_log(path, **given)
    columns = pd.DataFrame(log.titles.items(), columns=["column", "header"])
    view = View("The columns", columns, note="`linewright fit` gives its causes of stop.")
    return _Reading("stop log", {"columns": log.titles, "rows": log.tally.counts()}, (view,))


def _table_kind(path: Path, given: Reading) -> _TableKind:
    """The kind that knows the most of the table's columns."""
    fits: list[tuple[Fit, _TableKind]] = []
    errors = []
    for kind in [kind for kind in _TABLE_KINDS if _takes(kind, given)] or _TABLE_KINDS:
        try:
            with recorded_warnings(quietly=True):  # the real reading gives them
                fits.append((table_fit(path, kind.columns, given), kind))
        except InputError as error:
            if not fits:
                raise
            errors.append(str(error))  # two sheets may pass for a kind that the table is not
    (has_all, _), best = max(fits, key=lambda found: found[0][::-1])
    if errors and not has_all:
        raise InputError(errors[0])
    return best


def _takes(kind: _TableKind, given: Reading) -> bool:
    """Whether it has the columns that the user names."""
    with suppress(InputError):
        return bool(Vocabulary(kind.columns, given.get("columns") or {}))
    return False


def _task_graph(path: Path, given: Reading) -> _Reading:
    tasks, takt, stations = task_table.read_tasks(path, **given)
    rows = [
        {
            {"name": "task", "time": "time_s"}.get(key, key): value
            for key, value in asdict(t).items()
        }
        for t in tasks
    ]
    shown = in_full(rows)
    note = "" if takt is None else f"The takt is {takt:g} s."
    note += "" if stations is None else f" The number of stations is {stations}."
    view = View("The tasks as read", shown.loc[:, shown.ne("").any()], note=note.strip())
    figures = {"takt_s": takt, "number_of_stations": stations, "tasks": rows}
    return _Reading("task graph", figures, (view,))


def _study(path: Path) -> _Reading:
    kind, document, settings = read_study(path)
    context = Context(path)
    kind.read(settings, context)
    line = None
    if isinstance(settings, LineSettings) and settings.line:
        line = load_line(settings, context)
    keys = list(study_keys(settings, document))
    shown = [key | {"default": "yes" if key["default"] else ""} for key in keys]
    figures = {"settings": keys, "files": list(context.files)}
    return _Reading(f"{settings.kind} study", figures, (_keys_view(shown),), line)


def _model(*paths: Path) -> _Reading:
    model = read_model(*paths)
    keys = list(model_keys(model))
    read_as = "fault tree" if isinstance(model, FaultTree) else "repairable system"
    return _Reading(read_as, {"settings": keys}, (_keys_view(keys),))


def _keys_view(keys: list[dict[str, Any]]) -> View:
    note = f"These are the first of {len(keys):,}; --json gives all." * (len(keys) > _KEYS_SHOWN)
    return View("The keys as read", in_full(keys[:_KEYS_SHOWN]), note=note)
