"""The examples that the first page offers."""

import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from evaluators.errors import recorded_warnings
from studies.app.tables.sheet import Sheet
from studies.app.work.project import Project
from studies.formats.lines.table import read_line

FOLDER = Path(__file__).parents[2] / "examples"
TASKS = FOLDER / "layout_tasks.csv"


class Example(NamedTuple):
    title: str
    about: str
    table: str
    study: str = ""  # whose economics it has

    def _text(self) -> str:
        return (FOLDER / self.study).read_text(encoding="utf-8") if self.study else ""

    def money(self) -> dict[str, Any]:
        return tomllib.loads(self._text()).get("economics", {})

    def prepare_log(self, project: Project) -> None:
        """The study of a stop log begins with the command that fits it."""
        options = dict(re.findall(r'--(\w+) "?((?<=")[^"]+|\S+)', self._text()))
        if "shifts" in options:
            reasons = project.copy_of(FOLDER / options["reasons"]).name
            project.log = {"shifts": options["shifts"], "parts": int(options["parts"])}
            project.log["reasons"] = reasons
            with recorded_warnings(quietly=True):
                project.edit(Sheet.of(read_line(FOLDER / options["line"])), as_today=True)


EXAMPLES = (
    Example(
        "Cylinder head",
        "Five stations of parallel machines",
        "cylinder_head.csv",
        "cylinder_head.toml",
    ),
    Example(
        "Machining cell",
        "Operators, tool changes and scrap",
        "machining_cell.csv",
        "machining_cell.toml",
    ),
    Example("Engine line", "Branches, pallets and two products", "engine_line.csv"),
    Example(
        "A stop log", "Six weeks of a valve line's stops", "stop_log_export.csv", "stop_log.toml"
    ),
    Example("A new line", "Tasks to share out among stations", TASKS.name, "layout.toml"),
)
