"""Today's line and the scenarios side by side, with a simulation to confirm their differences."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

from evaluators.model.line import Line
from evaluators.numerals import significant
from optimizer.progress import Progress, silent
from studies.analyses.comparison import comparison_result
from studies.app.screens import downloads
from studies.app.screens.parts import Picture, Place, button, progress_bar, sentences, tag
from studies.app.screens.wording import gain_text, money_change, money_text, payback_text, rate_text
from studies.app.tables.changes import differences
from studies.app.tables.reading import read
from studies.app.work import answers
from studies.app.work.errands import Errand
from studies.app.work.project import EDITED, TODAY, Project
from studies.output.labels import percent, rounded
from studies.result import Result
from studies.sections.line import EconomicsSection

Figures = dict[str, Any]
_MOST_CHANGES = 8


def _payback(figures: Figures) -> str:
    return payback_text(figures["payback_years"]) if figures["added_investment"] else ""


# Each row's title, its text, whether today's line has it, and the figure of which most is best.
_ROWS: tuple[tuple[str, Callable[[Figures], str], bool, str], ...] = (
    ("Throughput per hour", lambda f: rate_text(f["throughput_per_hour"]), True, "gain_per_hour"),
    ("Gain on today", lambda f: gain_text(f["gain_percent"]), False, ""),
    ("Profit per year", lambda f: money_text(f["profit_per_year"]), True, "profit_per_year"),
    ("Gain in profit", lambda f: money_change(f["profit_gain_per_year"]), False, ""),
    ("Added investment", lambda f: money_text(f["added_investment"]), False, ""),
    ("Payback", _payback, False, ""),
    ("Availability (line efficiency)", lambda f: percent(f["availability"]), True, ""),
    ("Lead time (h)", lambda f: rounded("lead_time_h", f["lead_time_h"]), True, ""),
    ("Bottleneck", lambda f: f["bottleneck"], True, ""),
)


async def show(page: Place, project: Project) -> None:
    lines, economics = await asyncio.to_thread(project.lines), project.economics()
    if TODAY not in lines:
        with tag("p.lead", "Some cells of today's line are wrong. "):
            button("Correct them", partial(page.go, "line"), "link")
        return
    figures = await asyncio.to_thread(
        lambda: {
            name: answers.against_today(
                line, answers.evaluated(line, economics), lines[TODAY], economics
            )
            for name, line in lines.items()
        }
    )
    key = (tuple(lines.items()), economics)
    errand = project.errands.get(key)

    def compared(progress: Progress = silent) -> Result:
        if (earlier := project.errands.get(key)) and earlier.result:
            return earlier.result
        terms = EconomicsSection(**project.economics_keys())
        return comparison_result(lines, terms, None, None, 0, progress)

    async def confirm() -> None:
        if errand and errand.is_running:
            project.errands.pop(key).stop()
        else:
            project.errands[key] = Errand(compared)
        await page.go("scenarios")

    async def bring_back() -> None:
        project.pin(*project.unpinned.pop())
        await page.go("scenarios")

    with tag("div.heading"):
        tag("h1", "Scenarios side by side")
        with tag("div.choices"):
            if len(lines) > 1:
                downloads.offer(project, "scenarios_results", compared)
            if len(lines) > 1 and not (errand and (errand.is_running or errand.result)):
                button("Confirm by simulation", confirm, "primary")
    _simulation(page, errand, confirm)
    with tag("div.sides"):
        with tag("div"):
            _table(page, project, figures, errand.result if errand else None)
            if len(lines) == 1:
                tag("p.lead", "Nothing is pinned yet. Edit the line, or take a design of a run.")
            if project.unpinned:
                button(f"Bring back “{project.unpinned[-1][0]}”", bring_back, "link")
        with tag("div"):
            for name, line in lines.items():
                _diagram(name, line, lines[TODAY], figures[name]["bottleneck"])


def _simulation(page: Place, errand: Errand | None, stop: Callable[[], object]) -> None:
    async def look() -> None:
        assert errand is not None
        if errand.is_running:
            return advance(errand.task, errand.share)
        await page.go("scenarios")

    if errand and errand.is_running:
        with tag("div.running"):
            advance = progress_bar()
            button("Stop", stop)
        advance(errand.task, errand.share)
        page.every_moment(look)
    elif errand and errand.result:
        tag("p.answer", errand.result.summary[0])
        for warning in errand.result.warnings:
            tag("p.warning", warning)
    elif errand and errand.error:
        tag("p.warning", str(errand.error), role="alert")


def _table(
    page: Place, project: Project, figures: dict[str, Figures], check: Result | None
) -> None:
    sheets = project.sheets()
    with tag("div.scroll"), tag("table.scenarios"):
        with tag("tr"):
            tag("td")
            for name in figures:
                tag("th", "As edited, not pinned" if name == EDITED else name, scope="col")
        for title, text, of_today, merit in _ROWS:
            best = (
                max(figures, key=lambda n: figures[n][merit]) if merit and len(figures) > 1 else ""
            )
            with tag("tr"):
                tag("th", title, scope="row")
                for name, own in figures.items():
                    tag("td" + ".best" * (name == best), text(own) * (of_today or name != TODAY))
        if check:
            _simulated_row(check)
        with tag("tr.changes"):
            tag("th", "What differs", scope="row")
            for name in figures:
                changes = differences(read(sheets[name]), read(sheets[TODAY]))
                rest = len(changes) - _MOST_CHANGES
                with tag("td"):
                    for change in changes[:_MOST_CHANGES] + [f"and {rest} more"] * (rest > 0):
                        tag("div", change)
        with tag("tr.actions"):
            tag("td")
            for name in figures:
                with tag("td"):
                    _actions(page, project, name)
    if check:
        sentences(check.summary[1:])


def _simulated_row(check: Result) -> None:
    with tag("tr.simulated"):
        tag("th", "Simulated throughput", scope="row")
        for row in check.figures["lines"]:
            noise = significant(round(row["half_width_95"], 6), 2)
            tag("td", f"{rate_text(row['throughput_per_hour'])} ± {noise}")


def _actions(page: Place, project: Project, name: str) -> None:
    sheet = project.sheets()[name]

    async def edit() -> None:
        project.edit(sheet)
        await page.go("line")

    async def pin() -> None:
        project.pin(f"Scenario {len(project.scenarios) + 1}", sheet)
        await page.go("scenarios")

    async def remove() -> None:
        project.unpin(name)
        await page.go("scenarios")

    button("Edit", edit, "link", aria_label=f"Edit {name}")
    if name == EDITED:
        button("Pin", pin, "link")
    elif name != TODAY:
        button("Remove", remove, "link", aria_label=f"Remove {name}")


def _diagram(name: str, line: Line, today: Line, bottleneck: str) -> None:
    tag("h2", "As edited" if name == EDITED else name)
    Picture("drawing", f"The line of {name}").classes("diagram").show(
        answers.drawing(line, today, bottleneck)
    )
