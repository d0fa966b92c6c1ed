"""Results and progress in the terminal. Names from users' files are always plain text."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd
from rich import box, progress
from rich.console import Console
from rich.table import Table
from rich.text import Text

from optimizer.progress import Progress, silent
from studies.output.content import Content, View
from studies.output.json_text import to_json
from studies.output.labels import as_text
from studies.output.printable import printable

_UNWRAPPED = 10_000


def show(result: Content, as_json: bool) -> None:
    if as_json:
        sys.stdout.write(to_json(result.to_dict()))
        return
    console = Console(highlight=False, markup=False, emoji=False)
    if result.title:
        console.print(_plain(result.title), style="bold")
    for view in result.views:
        console.print()
        _show_view(console, view)
    console.print()
    for sentence in result.summary:
        console.print(_plain(sentence))


def _show_view(console: Console, view: View) -> None:
    headings, *rows = as_text(view.table, view.transposed)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for at, heading in enumerate(headings):
        words = at == 0 if view.transposed else not _is_numeric(view.table.iloc[:, at])
        cells = [heading, *(row[at] for row in rows)]
        # A number is never cut or folded; words wrap between themselves.
        pieces = [*heading.split(), *(" ".join(cells[1:]).split() if words else cells[1:])]
        if view.transposed:
            pieces = " ".join(cells).replace(" %", "_%").split()
        table.add_column(
            _plain(heading),
            justify="left" if words else "right",
            overflow="fold",
            min_width=min(max(map(len, pieces), default=1), 30),
        )
    for row in rows:
        table.add_row(*map(_plain, row))
    console.print(_plain(view.title), style="bold")
    narrowest = sum((column.min_width or 0) + 2 for column in table.columns)
    if narrowest > console.width:
        console = Console(width=min(narrowest + 2, _UNWRAPPED), highlight=False)
    console.print(table, crop=False)
    if view.note:
        console.print(_plain(view.note), style="dim")


def _is_numeric(column: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(column))


def _plain(text: str) -> Text:
    return Text(printable(text))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """One bar on standard error, for whichever task reported last."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield silent
        return
    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=console,
        transient=True,
    )

    def report(task: str, done: float, total: float | None) -> None:
        if not bar.tasks or bar.tasks[0].description != task:
            for finished in bar.task_ids:
                bar.remove_task(finished)
            bar.add_task(task, total=total)
        bar.update(bar.task_ids[0], completed=done, total=total)

    with bar:
        yield report
