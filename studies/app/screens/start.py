"""The first screen: bring a table, take an example, or go on with earlier work."""

from functools import partial
from pathlib import Path

from evaluators.errors import InputError
from studies.app.screens.intake import intake
from studies.app.screens.parts import Place, button, say, tag
from studies.app.work.examples import EXAMPLES, FOLDER, Example

_SAMPLE = (
    "Station  Machines  Cycle time (s)  MTBF (h)  MTTR (min)  Buffer\n"
    "Saw      1         52              8         20          5\n"
    "Mill     2         115             14        45          10\n"
    "Wash     1         48              30        25"
)
_MOST_LISTED = 12


def show(page: Place) -> None:
    tag("h1", "What does your line make, and what would make it better?")
    tag(
        "p.lead",
        "Bring a table with a name and a cycle time for each station. "
        "Failures, buffers and prices make the answer better.",
    )
    intake("a table or a stop log", _SAMPLE)
    tag("h2", "Or try an example, with illustrative figures")
    with tag("div.tiles"):
        for example in EXAMPLES:
            with button("", partial(_open, page, FOLDER / example.table, example), "tile"):
                tag("strong", example.title)
                tag("span", example.about)
    with tag("div.pair"):
        if names := page.bench.projects():
            with tag("div"):
                tag("h2", "Go on with earlier work")
                with tag("div.choices"):
                    for name in names[:_MOST_LISTED]:
                        button(name, partial(_resume, page, name))
        if tables := page.bench.tables():
            with tag("div"):
                tag("h2", "Open a table from the folder")
                with tag("div.choices"):
                    for path in tables[:_MOST_LISTED]:
                        button(path.name, partial(_open, page, path))
    tag("p.note", f"Nothing leaves this computer. Your work is saved in {page.bench.folder}.")


async def _open(page: Place, path: Path, example: Example | None = None) -> None:
    project = page.bench.new_project(path.name)
    try:
        copy = project.copy_of(path)
    except InputError as error:
        page.bench.discard_if_empty(project)
        return say(str(error), is_fault=True)
    if example:
        project.money = example.money()
        example.prepare_log(project)
    await page.receive(project, copy.name)


async def _resume(page: Place, name: str) -> None:
    try:
        await page.go("line", page.bench.project(name))
    except InputError as error:
        say(str(error), is_fault=True)
