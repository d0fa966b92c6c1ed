"""Results and progress in the terminal. Names from users' files are always plain text."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import pandas as pd
from rich import box, progress
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from optimizer.progress import Progress
from studies.output.content import Content, View
from studies.output.json_text import to_json
from studies.output.labels import as_text, speeds_in
from studies.output.printable import printable
from studies.output.sketch import IN_ASCII, MARK

_BRIEF_LINES = 26  # of an answer in brief; a command may add where its files are
_SHORT, _FEWEST_ROWS = 7, 5  # rows of a table that is never cut, and of one that is
_FIRST_NEWS, _NEXT_NEWS = 10.0, 30.0  # seconds until a line of progress in a log
_GAP = 2  # between columns
_LONGEST_WORD = 24  # a longer one may be folded


def show(result: Content, as_json: bool, verbose: bool = True) -> None:
    """The answer, and then every table or, in brief, the main one."""
    if as_json:
        sys.stdout.write(to_json(result.to_dict()))
        return
    console = Console(highlight=False, markup=False, emoji=False)
    said = [_plain(sentence) for sentence in result.summary[: None if verbose else result.lead]]
    views = [view for view in result.views if len(view.table)]
    left_out = len(said) < len(result.summary)
    if views and not verbose:
        main = [view for view in views if view.main] or [min(views, key=lambda view: view.check)]
        room = _BRIEF_LINES - sum(len(text.wrap(console, console.width)) for text in said)
        short = [*main[:-1], _shortened(console, main[-1], room if len(main) == 1 else 0)]
        left_out, views = left_out or short != views, short
    if result.title:
        console.print(_plain(result.title), style="bold")
    for text in said:
        console.print(text)
    with speeds_in(result.speed_unit):
        for view in views:
            console.print()
            _show_view(console, view)
    if result.sketch:
        _show_sketch(console, result.sketch)
    if left_out:
        console.print("Add --verbose for the rest.", style="dim")


def _show_sketch(console: Console, rows: tuple[str, ...]) -> None:
    console.print("\nThe line as understood", style="bold")
    for row in rows:
        text = _plain(row.translate(IN_ASCII) if console.options.ascii_only else row)
        console.print(text, soft_wrap=MARK in row)  # folding would break the drawing


def _shortened(console: Console, view: View, room: int) -> View:
    """The view's first rows, in about that many lines. A short table stays whole."""
    count = len(view.table)
    if view.transposed or count <= _SHORT:
        return view
    for rows in range(max(min(count, room), _FEWEST_ROWS), _FEWEST_ROWS - 1, -1):
        note = f"The first {rows} of {count:,} rows. {view.note}".strip()
        short = view if rows == count else replace(view, table=view.table.head(rows), note=note)
        with console.capture() as printed:
            _show_view(console, short)
        if printed.get().count("\n") < room:
            break
    return short


def _show_view(console: Console, view: View) -> None:
    """A table that is too wide goes on in further ones, which repeat its first column."""
    columns = list(zip(*as_text(view.table, view.transposed), strict=True))
    words = [
        at == 0 if view.transposed else not pd.api.types.is_numeric_dtype(view.table.iloc[:, at])
        for at in range(len(columns))
    ]
    least = [_narrowest(*column) for column in zip(columns, words, strict=True)]
    parts = [[0]]
    for at in range(1, len(columns)):
        if sum(least[each] + _GAP for each in parts[-1]) + least[at] > console.width:
            parts += [[0]] if len(parts[-1]) > 1 else []
        parts[-1].append(at)
    console.print(_plain(view.title), style="bold")
    for part in parts:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        cells = [columns[at] for at in part]
        widths = _widths(cells, [least[at] for at in part], console.width)
        for at, width in zip(part, widths, strict=True):
            side: JustifyMethod = "left" if words[at] else "right"
            table.add_column(_plain(columns[at][0]), justify=side, overflow="fold", width=width)
        for row in list(zip(*cells, strict=True))[1:]:
            table.add_row(*map(_plain, row))
        if part is not parts[0]:
            console.print()
        console.print(table)
    if view.note:
        console.print(_plain(view.note), style="dim")


def _narrowest(column: tuple[str, ...], is_words: bool) -> int:
    """A number is never cut or folded; words wrap between themselves."""
    heading, *cells = column
    pieces = " ".join(column).split() if is_words else heading.split()
    longest = min(max(map(cell_len, pieces), default=1), _LONGEST_WORD)
    if is_words:
        return max(longest, min(max(map(cell_len, cells), default=0), _LONGEST_WORD // 2))
    return max(longest, *(min(cell_len(cell), 2 * _LONGEST_WORD) for cell in cells), 1)


def _widths(columns: list[tuple[str, ...]], least: list[int], room: int) -> list[int]:
    """Spare room goes to the cells that would wrap, and then to the headings."""
    widths, room = list(least), room - _GAP * (len(columns) - 1)
    for first_row in (1, 0):
        wanted = [max(map(cell_len, column[first_row:]), default=0) for column in columns]
        while sum(widths) < room and (
            short := [at for at, w in enumerate(wanted) if w > widths[at]]
        ):
            widths[min(short, key=widths.__getitem__)] += 1
    return widths


def _plain(text: str) -> Text:
    return Text(printable(text))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """One bar on standard error, for whichever task reported last."""
    console = Console(stderr=True)
    if not console.is_terminal:
        with _progress_in_lines() as report_in_lines:
            yield report_in_lines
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


@contextmanager
def _progress_in_lines() -> Iterator[Progress]:
    """A log cannot hold a bar, so long work leaves a line there now and then."""
    news, over = [""], threading.Event()

    def report(task: str, done: float, total: float | None) -> None:
        news[0] = f"{task}: {100 * min(done / total, 1):.0f} %" if total else f"{task}..."

    def tell() -> None:
        wait = _FIRST_NEWS
        while not over.wait(wait):
            with suppress(OSError, ValueError):
                print(printable(news[0] or "Working..."), file=sys.stderr)
            wait = _NEXT_NEWS

    threading.Thread(target=tell, daemon=True).start()
    try:
        yield report
    finally:
        over.set()
