"""The stop log of a piece of work, fitted as `linewright fit` does it."""

from typing import Any

from evaluators.errors import InputError, recorded_warnings
from studies.analyses.fitting.fit import fit_log
from studies.app.tables.reading import read
from studies.app.tables.sheet import Sheet
from studies.app.work.errands import Errand
from studies.app.work.project import Project
from studies.formats.logs.columns import read_header
from studies.result import Result

OPTIONS = ("shifts", "parts", "since", "until", "dates", "time_zone", "time_unit")
_KEY = "stop log"


def begin_fit(project: Project) -> None:
    """With the line in the grid, if it is sound, and with what the user has said of the log."""
    log, line = project.log, read(project.draft).line if project.draft else None
    path = project.original(log["file"])
    given: dict[str, Any] = {key: log[key] for key in OPTIONS if log.get(key)}
    given["columns"] = {ours: theirs for ours, theirs in log.get("columns", {}).items() if theirs}
    given["reasons"] = project.original(log["reasons"]) if log.get("reasons") else None
    if earlier := project.errands.get(_KEY):
        earlier.stop()
    project.errands[_KEY] = Errand(lambda progress: fit_log(path, line, progress=progress, **given))


def fit_of(project: Project) -> Errand:
    if _KEY not in project.errands:
        begin_fit(project)
    return project.errands[_KEY]


def headers_of(project: Project) -> list[str]:
    try:
        with recorded_warnings(quietly=True):
            header = read_header(project.original(project.log["file"]), {})
    except InputError:  # the fit says why
        return []
    return [heading.title for heading in header.headings.values() if heading.title]


def stations_to_fill_in(result: Result) -> Sheet:
    """A table of the log's stations, whose cycle times only the user knows."""
    rows = tuple((str(name),) for name in result.table["station"].unique())
    return Sheet(("station",), rows).with_columns("machines", "cycle_time", "buffer")
