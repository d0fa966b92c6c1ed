"""A stop log: what only its owner knows, its causes, and the line that is fitted to it."""

import asyncio
import json
import re
from functools import partial
from typing import Any

from nicegui import ui

from studies.app.questions.forms import Field
from studies.app.screens import downloads, fields
from studies.app.screens.intake import intake
from studies.app.screens.parts import (
    Picture,
    Place,
    button,
    menu,
    progress_bar,
    sentences,
    table,
    tag,
    without_paths,
)
from studies.app.screens.wording import in_our_words
from studies.app.tables.changes import sheet_for
from studies.app.work import stop_log
from studies.app.work.errands import Errand
from studies.app.work.project import Project
from studies.formats.logs.columns import COLUMNS
from studies.formats.logs.stamps import DateOrderError
from studies.output.charts import figure
from studies.output.labels import speeds_in, title
from studies.result import Result

_TEXTS = {
    "shifts": ("Shifts", "all the time, or Mon-Fri 06:00-22:00"),
    "since": ("First day", "such as 2026-01-05"),
    "until": ("Last day", "such as 2026-03-27"),
    "time_zone": ("Time zone, for summer time", "such as Europe/Berlin"),
}
_DATES = {"": "(as the dates show)", "dmy": "day first", "mdy": "month first", "ymd": "year first"}
_UNITS = {"": "(as the log says)", "s": "seconds", "min": "minutes", "h": "hours"}
_CHARTS = 2


async def show(page: Place, project: Project) -> None:
    fit = stop_log.fit_of(project)
    headers = await asyncio.to_thread(stop_log.headers_of, project)

    async def again(**answers: str) -> None:
        project.log |= answers
        stop_log.begin_fit(project)
        await page.go("log")

    async def look() -> None:
        if not fit.is_running:
            return await page.go("log")
        advance(fit.task, fit.share)

    is_running = fit.is_running
    with tag("div.form"):
        tag("h1", "The stop log")
        tag("p.note", project.log["file"])
        with tag("div.listing"):
            is_open = fit.error is not None and not isinstance(fit.error, DateOrderError)
            _form(project, headers, again, is_open=is_open)
        with tag("div.closing"):
            button("Fit again", again)
    with tag("div.listing"):
        if is_running:
            with tag("div.running"):
                advance = progress_bar()
                button("Stop", fit.stop)
            advance(fit.task, fit.share)
            page.every_moment(look)
        elif fit.result:
            _fitted(page, project, fit.result)
        else:
            _unfitted(project, fit, again)


def _form(project: Project, headers: list[str], again: Any, *, is_open: bool) -> None:
    log, mapping = project.log, project.log.setdefault("columns", {})

    def text(key: str) -> None:
        label, hint = _TEXTS[key]
        with tag("div.field", label):
            box = ui.input(value=log.get(key, ""), placeholder=hint).props("outlined dense")
        box.on_value_change(lambda event: log.update({key: (event.value or "").strip()}))
        box.props["aria-label"] = label

    text("shifts")
    parts = Field("parts", "Good parts made meanwhile", empty="not known")
    fields.fields([parts], log, log.__setitem__)
    tag("p.note", "With the parts, the model is checked against the plant.")
    with tag("details"):
        tag("summary", "Period")
        for key in ("since", "until", "time_zone"):
            text(key)
    with tag("details", open=bool(log.get("reasons"))):
        tag("summary", "Group the reasons")
        with tag("label.field", "A table with the columns reason and cause") as label:
            send = f"(event) => sendChosen(event.target, {json.dumps(project.name)}, 'reasons')"
            tag("input", type="file").on("change", js_handler=send)
        if log.get("reasons"):
            label.text = f"{log['reasons']} groups them. Or choose another:"
            button("Use the reasons as logged", partial(again, reasons=""), "link")
    with tag("details", open=is_open):
        tag("summary", "Columns and units")
        options = {"": "(find it)"} | {header: header for header in headers}
        named = [Field(c.name, title(c.name), "", options=options) for c in COLUMNS]
        fields.fields(named, mapping, mapping.__setitem__)
        others = [
            Field("time_unit", "Unit of the durations", "", options=_UNITS),
            Field("dates", "Order in a date", "", options=_DATES),
        ]
        fields.fields(others, log, log.__setitem__)


def _unfitted(project: Project, fit: Errand, again: Any) -> None:
    message = in_our_words(without_paths(fit.error or "", project))
    if isinstance(fit.error, DateOrderError):
        tag("p.answer", "Do the dates have the day first, or the month?")
        example = re.search("'[^']*'", message.partition(": ")[2])
        with tag("label.lead", f"Every date fits both. {example[0] if example else 'Each'} has "):
            orders = {"": "(choose)", "dmy": "the day first", "mdy": "the month first"}
            menu("Day or month first", orders, "", lambda order: again(dates=order))
    else:
        tag(
            "p.answer", "The log cannot be read like this." if fit.error else "The fit was stopped."
        )
        tag("p.warning", message, role="alert")


def _fitted(page: Place, project: Project, result: Result) -> None:
    async def adopt() -> None:
        project.edit(sheet_for(result.lines["fitted"], project.draft), as_today=True)
        project.log["is_used"], project.notes = True, []
        await page.go("line")

    async def fill_in() -> None:
        project.edit(
            project.draft or stop_log.stations_to_fill_in(result), as_today=not project.draft
        )
        await page.go("line")

    answer, *rest = map(in_our_words, result.summary)
    lead, is_fitted = max((result.lead or 1) - 1, 0), "fitted" in result.lines
    with tag("div.heading"):
        tag("p.answer", answer if is_fitted else "Now add the line, to see what these stops cost.")
        with tag("div.choices"):
            downloads.offer(project, "log_results", lambda: result)
            if is_fitted:
                button("Use the fitted line", adopt, "primary")
    if not is_fitted:
        with tag("p.lead", "A log has no cycle times or buffers. Bring them as a table, or "):
            button("type them in", fill_in, "link")
        intake("the table of stations", "Station  Cycle time (s)  Buffer", project.name)
    sentences([answer] * (not is_fitted) + rest[:lead])
    for warning in result.warnings[:3]:
        tag("p.warning", in_our_words(without_paths(warning, project)))
    with speeds_in(result.speed_unit):
        with tag("div.pair"):
            for chart in [chart for chart in result.charts if len(chart.table)][:_CHARTS]:
                with tag("div"):
                    tag("h2", chart.title)
                    Picture("chart", chart.title).show(figure(chart))
        sentences(rest[lead:])
        for view in result.views:
            if view.main and len(view.table):
                table(view)
