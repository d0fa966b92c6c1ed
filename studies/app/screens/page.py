"""The frame round the screens, and the way from one to the next."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from typing import Any
from urllib.parse import urlencode

from nicegui import ui

from evaluators.errors import InputError, recorded_warnings
from studies.app.screens import ask, columns, decide, line, log, scenarios, start
from studies.app.screens.parts import Place, button, say, set_flag, tag, without_paths
from studies.app.tables.arrival import Arrival
from studies.app.tables.reading import read
from studies.app.work.answers import assumed_margin
from studies.app.work.bench import Bench
from studies.app.work.project import Project
from studies.app.work.stop_log import begin_fit
from studies.formats.logs.columns import is_stop_log
from studies.formats.tasks.graphs import is_task_graph
from studies.formats.tasks.table import read_tasks

_SCREENS: dict[str, Callable[[Place, Project], Awaitable[None]]] = {
    "columns": columns.show,
    "log": log.show,
    "line": line.show,
    "ask": ask.show,
    "decide": decide.show,
    "scenarios": scenarios.show,
}
_STEPS = {"start": "Start", "log": "Stop log", "line": "The line", "ask": "Ask", "decide": "Decide"}
_STEPS |= {"scenarios": "Scenarios"}
_MOMENT = 0.25  # seconds
_HEAD = (
    '<link rel="stylesheet" href="/page/style.css">'
    '<script defer src="/page/plotly.js"></script>'
    '<script type="module" src="/page/page.js"></script>'
)


class Page:
    """One tab of the browser. Its address names the work and the step, so a reload comes back."""

    def __init__(self, bench: Bench) -> None:
        self.bench, self.step = bench, "start"
        self.project: Project | None = None
        self._watchers: list[Callable[[], Awaitable[None] | None]] = []
        self._turning = asyncio.Lock()
        ui.add_head_html(_HEAD)
        ui.colors(primary="#0072b2")
        ui.on("arrived", self._arrived)
        ui.on("failed", lambda event: say(str(event.args), is_fault=True))
        ui.on_exception(lambda error: say(f"That did not work: {error}", is_fault=True))
        with tag("header.bar"):
            tag("strong", "Linewright")
            with tag("nav", aria_label="Steps"):
                self._tabs = {
                    step: button(title, lambda step=step: self.go(step))  # type: ignore[misc]
                    for step, title in _STEPS.items()
                }
            self._name = tag("span.work")
        self._main = tag("div.stage-of-work", tabindex=-1)
        ui.timer(_MOMENT, self._look)

    async def open(self, work: str, step: str) -> None:
        try:
            self.project = self.bench.project(work) if work else None
        except InputError as error:
            say(str(error), is_fault=True)
        await self._show(step)

    async def go(self, step: str, project: Project | None = None) -> None:
        self.project = project or self.project
        await self._show(step)
        query = urlencode({"work": self.project.name, "step": self.step}) if self.project else ""
        self._main.client.run_javascript(f"arriveAt({json.dumps(f'/?{query}')})")

    def every_moment(self, action: Callable[[], Awaitable[None] | None]) -> None:
        """For as long as this screen is shown."""
        self._watchers.append(action)

    async def _show(self, step: str) -> None:
        async with self._turning:
            self.step, self._watchers = self._possible(step), []
            self._main.clear()
            self._mark_tabs()
            with self._main, tag(f"div.screen-{self.step}"):
                if self.project and self.step in _SCREENS:
                    await _SCREENS[self.step](self, self.project)
                else:
                    start.show(self)

    def _possible(self, step: str) -> str:
        """That step, if there is something to show in it, or else the nearest."""
        project = self.project
        if project is None or step not in _SCREENS:
            return "start"
        has: dict[str, object] = {
            "columns": project.arrival,
            "line": project.draft,
            "decide": project.runs,
        }
        has |= {
            "ask": project.draft or project.tasks,
            "scenarios": project.today,
            "log": project.log,
        }
        return next((own for own in (step, "line", "ask", "log") if has[own]), "start")

    def _mark_tabs(self) -> None:
        project = self.project
        for step, tab in self._tabs.items():
            set_flag(tab, "disabled", self._possible(step) != step)
            set_flag(tab, "aria-current", "step" if step == self.step else "false")
        self._tabs["log"].set_visibility(bool(project and project.log))
        pinned = len(project.scenarios) if project else 0
        self._tabs["scenarios"].text = _STEPS["scenarios"] + f" ({pinned})" * bool(pinned)
        is_running = bool(project and any(run.is_running for run in project.runs))
        set_flag(self._tabs["decide"], "data-running", is_running)
        self._name.text = project.name if project else ""
        set_flag(self._name, "title", f"Saved in {project.folder}" if project else "")

    async def _look(self) -> None:
        """At what a run, a simulation or another tab has changed."""
        if self._turning.locked():
            return
        self._mark_tabs()
        while self.project and self.project.messages:
            say(without_paths(self.project.messages.pop(0), self.project), is_fault=True)
        watchers = self._watchers
        for action in watchers:
            if watchers is self._watchers and (waiting := action()):
                await waiting

    async def _arrived(self, event: Any) -> None:
        project, file = self.bench.project(event.args["work"]), event.args["file"]
        if event.args.get("role") != "reasons":
            return await self.receive(project, file)
        project.log["reasons"] = file
        begin_fit(project)
        await self.go("log", project)

    async def receive(self, project: Project, file: str) -> None:
        """Open one of that work's originals: at once, unless its columns need a word."""
        path = project.original(file)
        try:
            if is_task_graph(path):
                return await self._take_tasks(project, {"file": file})
            if await asyncio.to_thread(is_stop_log, path):
                project.log |= {"file": file, "is_used": False}
                begin_fit(project)
                return await self.go("log", project)
            project.arrival = await asyncio.to_thread(Arrival, path)
            await (
                self.accept(project) if project.arrival.is_clear else self.go("columns", project)
            )
        except InputError as error:
            self._tell(error, project)
            self.bench.discard_if_empty(project)

    async def accept(self, project: Project) -> None:
        """Read the table that has arrived, with its columns as they are now chosen."""
        arrival = project.arrival
        assert arrival is not None
        if arrival.kind == "tasks":
            return await self._take_tasks(project, {"file": arrival.path.name} | arrival.reading())
        sheet = await asyncio.to_thread(arrival.to_sheet)
        line = (await asyncio.to_thread(read, sheet)).line
        project.edit(sheet, as_today=True)
        project.line_file, project.arrival = arrival.path.name, None
        project.notes = [without_paths(text, project) for text in arrival.warnings]
        if self.step != "columns" and (left_out := arrival.left_out()):
            project.notes.append(f"Not used: {', '.join(f'“{t}”' for t in left_out[:12])}.")
        hours = project.economics().hours_per_year
        if line:
            margin = await asyncio.to_thread(assumed_margin, line, hours)
            project.answers["assumed"] = {"margin_per_part": margin}
        if line and project.log and not project.log.get("is_used"):
            begin_fit(project)
            return await self.go("log", project)
        await self.go("line", project)

    async def _take_tasks(self, project: Project, keys: dict[str, Any]) -> None:
        reading = {key: value for key, value in keys.items() if key != "file"}
        with recorded_warnings(quietly=True) as noted:
            await asyncio.to_thread(read_tasks, project.original(keys["file"]), **reading)
        project.tasks, project.arrival = keys, None
        project.answers["question"] = ask.OF_TASKS
        project.messages += noted[:3]
        await self.go("ask", project)

    def _tell(self, error: InputError, project: Project) -> None:
        with self._main:
            say(without_paths(error, project), is_fault=True)
