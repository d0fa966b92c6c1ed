"""Write a result's files into the work's folder, and hand one to the browser."""

import asyncio
from collections.abc import Callable
from dataclasses import replace

from nicegui import ui

from evaluators.errors import InputError, recorded_warnings
from studies.app.screens.parts import button, file_address, say, set_flag, without_paths
from studies.app.work.project import Project
from studies.output.files.folder import save
from studies.output.files.result_files import result_files
from studies.result import Result

FILES = {"Download the report": "report.html", "Download the workbook": "results.xlsx"}


def offer(project: Project, folder: str, compute: Callable[[], Result]) -> None:
    """A button for each file. `compute` may take some seconds."""

    def write() -> None:
        with recorded_warnings(quietly=True) as noted:
            result = compute()
            title, warnings = (
                project.name.replace("_", " ").capitalize(),
                (*result.warnings, *noted),
            )
            save(
                result_files(replace(result, title=title, warnings=warnings)), project.path(folder)
            )

    def add(text: str, file: str) -> None:
        async def fetch() -> None:
            set_flag(made, "aria-busy", "true")
            made.text = "Writing…"
            try:
                await asyncio.to_thread(write)
                ui.download.from_url(file_address(project, folder, file))
            except InputError as error:
                say(without_paths(error, project), is_fault=True)
            finally:
                set_flag(made, "aria-busy", "false")
                made.text = text

        made = button(text, fetch)

    for text, file in FILES.items():
        add(text, file)
