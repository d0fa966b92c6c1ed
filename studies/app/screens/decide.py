"""A run: its progress while it lasts, and then its designs, to choose among."""

import asyncio
import re
from functools import partial
from pathlib import Path
from typing import Any

from evaluators.errors import InputError
from studies.app.screens import downloads
from studies.app.screens.designs import Designs
from studies.app.screens.parts import (
    Follower,
    Picture,
    Place,
    button,
    file_address,
    menu,
    progress_bar,
    sentences,
    table,
    tag,
    without_paths,
)
from studies.app.screens.wording import of_the_form
from studies.app.work.outcome import Outcome, growing_front, outcome_in
from studies.app.work.project import TODAY, Project
from studies.app.work.runs import Run
from studies.output.files.folder import CHECKPOINT
from studies.output.labels import counted, speeds_in

_VIEWS = 4  # of the result; the report has the others
_OF_STOPPING = re.compile("^The (search|study|run) was (stopped early|interrupted)")
_FAST = "A search uses a quicker method than the other screens, so its figures can differ a little."


async def show(page: Place, project: Project) -> None:
    runs = {run.study.name: run for run in project.runs}
    run = runs.get(project.answers.get("run", ""), project.runs[-1])

    async def choose(name: str) -> None:
        project.answers["run"] = name
        await page.go("decide")

    outcome, failure, is_running = None, run.failure, run.is_running
    try:
        outcome = await asyncio.to_thread(outcome_in, run.folder) if run.has_result else None
    except InputError as error:
        failure = str(error)
    with tag("div.heading"):
        with tag("h1", run.title * (len(runs) == 1)):
            if len(runs) > 1:
                menu("Run", {name: r.title for name, r in runs.items()}, run.study.name, choose)
            if run.start not in ("", TODAY):
                tag("span", f"for the line “{run.start}”, which counts as today's here")
        with tag("div.choices"):
            for text, file in downloads.FILES.items() if outcome else ():
                tag(
                    "a.as-button",
                    text,
                    href=file_address(project, run.folder.name, file),
                    download="",
                )
    if is_running:
        _running(page, run)
    elif outcome:
        _finished(page, project, run, outcome)
    else:
        tag("p.answer", "This run has no answer." if failure else "This run was stopped.")
        reason = of_the_form(without_paths(failure, project))
        tag("p.warning", reason or "It had found nothing yet.", role="alert")
        button("Back to the question", partial(page.go, "ask"), "primary")


def _running(page: Place, run: Run) -> None:
    def draw(found: tuple[int, dict[str, Any]] | None) -> None:
        if found:
            size.text = f"The front so far holds {counted(found[0], 'design')}."
            front.show(found[1])

    async def look() -> None:
        if not run.is_running:
            return await page.go("decide")
        advance("Stopping, and saving the best so far" if run.is_stopping else run.task, run.share)
        stop.text = "Stop at once" if run.is_stopping else "Stop"
        growth.follow(_written(run.folder / CHECKPOINT))

    with tag("div.running"):
        advance = progress_bar()
        stop = button("Stop", run.stop)
    tag(
        "p.note",
        "You can leave this page, or reload it: the run goes on. Stop keeps the best so far.",
    )
    size, front = tag("h2"), Picture("chart", "The front so far")
    growth: Follower[int, Any] = Follower(front, lambda _: growing_front(run.folder), draw)
    advance(run.task, run.share)
    page.every_moment(look)


def _written(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return 0


def _finished(page: Place, project: Project, run: Run, outcome: Outcome) -> None:
    async def go_on() -> None:
        if not any(other.is_running for other in project.runs):
            run.begin(resume=True)
        await page.go("decide")

    result = outcome.result
    answer, *rest = (text for text in result.summary if not _OF_STOPPING.search(text))
    tag("p.answer", answer)
    if result.partial:
        with tag("p.warning", "This run was stopped, so these are the best designs so far. "):
            button("Go on with it", go_on, "link")
    if run.assumed:
        with tag("p.warning", f"This rests on placeholders. {'; '.join(run.assumed)}. "):
            button("Put in your own", partial(page.go, "ask"), "link")
    with tag("div.deciding"):
        left, right = tag("div"), tag("div.chosen")
    Designs(page, project, run, outcome, left, right)
    with left, speeds_in(result.speed_unit):
        for warning in result.warnings:
            tag("p.warning", f"Warning: {without_paths(warning, project)}")
        tag("h2", "What the run found")
        sentences(rest)
        if result.figures.get("evaluator") == "fast" and outcome.today:
            tag("p.note", _FAST)
        views = [view for view in result.views if len(view.table) and not view.check]
        for view in views[:_VIEWS]:
            table(view)
        tag(
            "p.note",
            f"To get the same result again: linewright run {project.name}/{run.study.name}",
        )
