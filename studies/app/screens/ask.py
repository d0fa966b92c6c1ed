"""Choose a question, look over its form, and run it."""

import asyncio
from functools import partial
from typing import Any

from evaluators.errors import InputError
from studies.app.questions.asking import QUESTIONS, ask, subject_of
from studies.app.questions.forms import Question, Subject
from studies.app.screens import fields
from studies.app.screens.intake import intake
from studies.app.screens.parts import Place, button, menu, set_flag, tag, without_paths
from studies.app.screens.wording import of_the_form
from studies.app.work.examples import TASKS
from studies.app.work.project import TODAY, Project

OF_TASKS = next(name for name, question in QUESTIONS.items() if question.of_tasks)
_SAMPLE = "Task  Time (s)  Predecessors\nA     42\nB     18        A\nC     27        A; B"
_MAIN_TERMS = 5


async def show(page: Place, project: Project) -> None:
    usual = next(iter(QUESTIONS)) if project.draft else OF_TASKS
    question = QUESTIONS.get(project.answers.get("question", ""), QUESTIONS[usual])
    sheets, start = project.sheets(), project.answers.get("start")
    start = (
        start if start in sheets else next((n for n in sheets if sheets[n] == project.draft), TODAY)
    )
    problem = ""
    try:
        subject = await asyncio.to_thread(subject_of, project, question, start)
    except InputError as error:
        subject, problem = None, without_paths(error, project)

    async def choose(key: str, value: str) -> None:
        project.answers[key] = value
        await page.go("ask")

    with tag("div.questions", role="group", aria_label="Questions"):
        for other in QUESTIONS.values():
            pressed = str(other is question).lower()
            with button("", partial(choose, "question", other.name), "tile", aria_pressed=pressed):
                tag("strong", other.title)
                tag("span", other.about)
    with tag("div.form"):
        with tag("div.heading"):
            tag("h1", question.title)
            if len(sheets) > 1 and not question.of_tasks:
                with tag("label", "Start from "):
                    menu("Start from", {n: n for n in sheets}, start, partial(choose, "start"))
            elif subject and question.of_tasks:
                button(
                    f"Use other tasks than {project.tasks['file']}",
                    partial(_drop, page, project),
                    "link",
                )
        if subject:
            _form(page, project, question, subject, start)
        else:
            _what_is_missing(page, project, question, problem)


def _form(page: Place, project: Project, question: Question, subject: Subject, start: str) -> None:
    given = project.answers.setdefault(question.name, {})
    refused: dict[str, str | None] = {}

    def keep(key: str, value: Any) -> None:
        given[key], verdict.text = value, ""

    def keep_money(key: str, value: Any) -> str | None:
        refused[key], verdict.text = fields.keep_money(project, key, value), ""
        return refused[key]

    async def run() -> None:
        if any(refused.values()):
            verdict.text = "Correct the field that is marked."
            return
        set_flag(go, "aria-busy", "true")
        try:
            await asyncio.to_thread(ask, project, question, start)
        except InputError as error:
            verdict.text = of_the_form(without_paths(error, project))
            return set_flag(go, "aria-busy", "false")
        project.answers.pop("start", None)
        project.answers["run"] = project.runs[-1].study.name
        await page.go("decide")

    def look() -> None:
        busy = next((run for run in project.runs if run.is_running), None)
        set_flag(go, "disabled", busy is not None)
        waiting.text = f"“{busy.title}” is still running." if busy else ""

    groups = question.form(subject)
    with tag("div.listing"):
        for group in (group for group in groups if not group.folded):
            fields.group(group, given, keep)
        main = fields.money(project, slice(_MAIN_TERMS), "Money")
        shared = [field for field in main.fields if field.key not in question.own_money]
        fields.group(main._replace(fields=shared), {}, keep_money)
        more = fields.money(project, slice(_MAIN_TERMS, None), "Running costs", folded=True)
        fields.group(more, {}, keep_money)
        for group in (group for group in groups if group.folded):
            fields.group(group, given, keep)
    with tag("div.closing"):
        go = button("Run", run, "primary")
        verdict, waiting = tag("span.objection", role="alert"), tag("span.note")
    look()
    page.every_moment(look)


def _what_is_missing(page: Place, project: Project, question: Question, problem: str) -> None:
    async def example() -> None:
        await page.receive(project, project.copy_of(TASKS).name)

    if problem:
        tag("p.warning", problem)
    if question.of_tasks:
        tag("p.lead", "This needs a table of tasks, each with its time and the tasks before it.")
        intake("a table of tasks", _SAMPLE, project.name)
        with tag("p"):
            button("Use the example's tasks", example, "link")
    elif project.draft:
        with tag("p.lead", "Some cells of this line are wrong. "):
            button("Correct them", partial(page.go, "line"), "link")
    else:
        tag("p.lead", "This needs a line. Bring its table, or take a layout as a scenario.")
        intake("a table of stations", "Station  Cycle time (s)", project.name)


async def _drop(page: Place, project: Project) -> None:
    project.tasks = {}
    await page.go("ask" if project.draft else "start")
