"""From the answers in a form to a study file that runs."""

from contextlib import ExitStack
from dataclasses import asdict
from itertools import count

import tomli_w

from evaluators.errors import InputError, recorded_warnings
from studies.app.questions.forms import Answers, Field, Question, Subject, money_fields, stated
from studies.app.questions.of_a_line import BUFFERS, BUY, GROWTH
from studies.app.questions.of_tasks import BALANCE
from studies.app.questions.purchases import priced
from studies.app.tables.reading import read
from studies.app.tables.sheet import Sheet
from studies.app.work.answers import evaluated
from studies.app.work.project import Project
from studies.app.work.runs import Run, results_of
from studies.context import Context
from studies.formats.study_file import FORMAT
from studies.formats.tasks.table import read_tasks
from studies.kinds import read_study
from studies.output.files.drafts import disk_errors

QUESTIONS = {question.name: question for question in (BUY, BUFFERS, GROWTH, BALANCE)}


def subject_of(project: Project, question: Question, start: str) -> Subject | None:
    """None while the work has no sound line of that name, or no tasks."""
    money = project.economics_keys()
    if not question.of_tasks:
        line = project.lines().get(start)
        rate = evaluated(line, project.economics()).throughput_per_hour if line else 0
        return Subject(money, line, rate) if line else None
    if not project.tasks:
        return None
    reading = dict(project.tasks)
    with recorded_warnings(quietly=True):
        tasks, takt, _ = read_tasks(project.original(reading.pop("file")), **reading)
    return Subject(money, tasks=tasks, takt=takt)


def answers_to(project: Project, question: Question, subject: Subject) -> Answers:
    given = project.answers.get(question.name, {})
    fields = (field for group in question.form(subject) for field in group.fields)
    return {field.key: field.checked(given.get(field.key, field.default)) for field in fields}


def prepared(project: Project, question: Question, start: str) -> Run:
    """Write the study with its own copy of the table, and check it as the command would."""
    subject = subject_of(project, question, start)
    if subject is None:
        raise InputError("There is nothing to ask this about. Correct the line first.")
    answers = answers_to(project, question, subject)
    keys = question.study(subject, answers)
    number, stem = _unused(project, question.name)
    study, files = project.path(f"{stem}.toml"), {}
    if subject.line:
        sheet = priced(project.sheets()[start], subject.line, answers)
        source, files = {"line": f"{stem}.csv"}, {f"{stem}.csv": sheet.to_csv()}
    else:
        source = dict(project.tasks)
        source["tasks"] = f"originals/{source.pop('file')}"
    text = tomli_w.dumps(stated({"format": FORMAT, "kind": keys["kind"], **source, **keys}))
    with ExitStack() as unless_sound, disk_errors(project.folder):
        for name, content in (files | {study.name: text.encode()}).items():
            with project.path(name).open("xb") as file:
                unless_sound.callback(project.path(name).unlink)
                file.write(content)
        with recorded_warnings(quietly=True):
            kind, _, settings = read_study(study)
            kind.read(settings, Context(study))
        unless_sound.pop_all()
    _keep_prices(project, answers)
    run = Run(study, question.title + f" ({number})" * (number > 1))
    run.assumed = _assumed(project, question, subject)
    if subject.line:
        run.start, run.bought = start, [*map(asdict, sheet.upgrades)]
    return run


def ask(project: Project, question: Question, start: str) -> None:
    run = prepared(project, question, start)
    run.begin()
    project.runs = [*project.runs, run]


def _assumed(project: Project, question: Question, subject: Subject) -> list[str]:
    given = project.answers.get(question.name, {})
    groups = (group for group in question.form(subject) if group.is_assumed)
    fields = [field for group in groups for field in group.fields if field.key not in given]
    if subject.line:  # a placeholder for a price stays in the table for later runs
        kept = project.answers.setdefault("placeholders", {})
        kept |= {field.key: [field.label, field.default] for field in fields}
        fields += [
            Field(key, label, price)
            for key, (label, price) in kept.items()
            if any(getattr(station, key) == price for station in subject.line.stations)
        ]
    if "margin_per_part" not in project.money:
        fields += [
            field for field in money_fields(subject.money)[:2] if field.key not in project.money
        ]
    return list(dict.fromkeys(f"{field.label}: {field.default:,g}" for field in fields))


def _unused(project: Project, name: str) -> tuple[int, str]:
    """Each run has files of its own, so that a later one replaces nothing."""
    taken = {path.name for path in project.folder.iterdir()}
    stems = ((number, name + f"_{number}" * (number > 1)) for number in count(1))
    return next(
        (number, stem)
        for number, stem in stems
        if not taken & {f"{stem}.toml", f"{stem}.csv", results_of(project.folder / stem).name}
    )


def _keep_prices(project: Project, answers: Answers) -> None:
    """All lines get the prices that the form asked for, so that they can still be compared."""

    def with_prices(sheet: Sheet) -> Sheet:
        return priced(sheet, line, answers) if (line := read(sheet).line) else sheet

    project.scenarios = {name: with_prices(sheet) for name, sheet in project.scenarios.items()}
    if project.today and project.draft:
        draft = with_prices(project.draft)
        if (today := with_prices(project.today)) != project.today:
            project.edit(today, as_today=True)
            project.edit(draft, continued=True)
        else:
            project.edit(draft)
