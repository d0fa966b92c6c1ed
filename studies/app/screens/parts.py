"""The small pieces of a screen. Text enters the page only as text, so a name is never markup."""

import asyncio
import json
import os
from collections.abc import Awaitable, Callable, Iterable, Mapping
from typing import Any, Generic, Protocol, TypeVar
from urllib.parse import quote

from nicegui import background_tasks, ui
from nicegui.elements.mixins.text_element import TextElement

from studies.app.work.bench import Bench
from studies.app.work.project import Project
from studies.output.content import View
from studies.output.labels import as_text

Key = TypeVar("Key")
Found = TypeVar("Found")
_MOST_ROWS = 60


class Place(Protocol):
    """What a screen knows of the page that it is on."""

    bench: Bench
    project: Project | None

    async def go(self, step: str, project: Project | None = None) -> None: ...

    async def receive(self, project: Project, file: str) -> None: ...

    async def accept(self, project: Project) -> None: ...

    def every_moment(self, action: Callable[[], Awaitable[None] | None]) -> None: ...


class Picture(ui.element, component="../browser/picture.js"):
    """A chart, a front, a design or a line, drawn by the report's own scripts."""

    def __init__(self, kind: str, label: str) -> None:
        super().__init__()
        self.props.update({"kind": kind, "role": "group", "aria-label": label})

    def show(self, data: object, **details: object) -> None:
        self.props.update({"data": json.dumps(data), **details})


class Follower(Generic[Key, Found]):
    """Keeps a part of the screen in step with its input, and skips inputs that came too fast."""

    def __init__(
        self, place: ui.element, compute: Callable[[Key], Found], show: Callable[[Found], object]
    ) -> None:
        self._place, self._compute, self._show = place, compute, show
        self._wanted: Key | None = None
        self._is_busy = False

    def follow(self, key: Key) -> None:
        if key != self._wanted:
            self._wanted = key
            if not self._is_busy:
                self._is_busy = True
                background_tasks.create(self._catch_up(), context=self._place.client)

    async def _catch_up(self) -> None:
        shown = None
        try:
            while (key := self._wanted) is not shown and key is not None:
                found, shown = await asyncio.to_thread(self._compute, key), key
                if self._place.is_deleted:
                    return
                self._show(found)
        except Exception:
            set_flag(self._place, "data-stale", True)  # it still shows an earlier input's answer
            raise
        finally:
            self._is_busy = False


def tag(selector: str, text: str = "", **attributes: object) -> TextElement:
    """tag("p.note", "Hello", aria_live="polite"): an element with its classes."""
    name, *classes = selector.split(".")
    made = TextElement(tag=name, text=text).classes(" ".join(classes))
    made.props.update({key.replace("_", "-"): value for key, value in attributes.items()})
    return made


def button(text: str, action: Callable[[], object], kind: str = "", **more: object) -> TextElement:
    return tag(f"button.{kind}".rstrip("."), text, type="button", **more).on("click", action, [])


def set_flag(element: ui.element, attribute: str, value: object) -> None:
    """An update costs a redrawing, so only a change is sent."""
    if element.props.get(attribute) != value:
        element.props[attribute] = value


def menu(
    label: str, options: Mapping[Any, str], value: Any, chosen: Callable[[Any], object]
) -> ui.element:
    """The browser's own menu, which every keyboard and screen reader knows."""
    keys = list(options)
    with tag("select", aria_label=label, value=str(keys.index(value))) as made:
        for at, text in enumerate(options.values()):
            tag("option", text, value=str(at))

    def changed(event: Any) -> object:
        made.props["value"] = event.args
        return chosen(keys[int(event.args)])

    return made.on("change", changed, js_handler="(event) => emit(event.target.value)")


def table(view: View) -> None:
    """A result's table, titled and rounded as in the report."""
    headings, *rows = as_text(view.table.head(_MOST_ROWS), view.transposed)
    numeric = [dtype.kind in "iuf" for dtype in view.table.dtypes]
    kinds = [
        ".number" * (at > 0 and (view.transposed or numeric[at])) for at in range(len(headings))
    ]
    with tag("section"):
        tag("h2", view.title)
        with tag("div.scroll"), tag("table"):
            for cells, cell in ((headings, "th"), *((row, "td") for row in rows)):
                with tag("tr"):
                    for kind, text in zip(kinds, cells, strict=True):
                        tag(cell + kind, text)
        rest = len(view.table) - _MOST_ROWS
        tag("p.note", view.note + f" The report has {rest:,} more rows." * (rest > 0))


def sentences(texts: Iterable[str]) -> None:
    with tag("ul.summary"):
        for text in texts:
            tag("li", text)


def progress_bar() -> Callable[[str, float | None], None]:
    """Gives the function that shows a task, and the share of it that is done."""
    with tag("div.progress"):
        words = tag("span", role="status")
        bar = ui.linear_progress(0, show_value=False, size="8px").props("rounded instant-feedback")

    def show(task: str, share: float | None) -> None:
        words.text, bar.value = f"{task}…", round(share or 0, 2)
        set_flag(bar, "indeterminate", share is None)

    return show


def file_address(project: Project, *names: str) -> str:
    return "/files/" + "/".join(quote(name, safe="") for name in (project.name, *names))


def without_paths(message: object, project: Project) -> str:
    """A reader's message, with each file by its name alone."""
    text = str(message)
    for folder in (project.folder / "originals", project.folder):
        text = text.replace(f"{folder}{os.sep}", "")
    return text


def say(message: str, *, is_fault: bool = False) -> None:
    look: dict[str, Any] = {"color": "deep-orange-10", "timeout": 12_000} if is_fault else {}
    ui.notify(message, multi_line=is_fault, close_button="Close" if is_fault else False, **look)
