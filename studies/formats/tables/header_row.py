"""Find a table's header among its first rows, and settle which column is read from where."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

from evaluators.errors import InputError, warn
from studies.formats.tables.cells import is_number_like
from studies.formats.tables.columns import Column, not_a_unit, unit_of
from studies.formats.tables.sources.grid import (
    HEADER_ROWS,
    Fit,
    GridRow,
    column_letter,
    is_empty,
    quoted,
    shown,
)
from studies.formats.tables.suggestions import has_unit, option, suggested
from studies.formats.tables.vocabulary import Heading, Vocabulary, with_unit
from studies.formats.text.headers import plain_name
from studies.formats.text.units import time_size

Headings = dict[int, Heading]  # by position

_UNREAD_NAMED = 20  # columns; a wide export would bury every other warning
_UNITS_LABELS = ("unit", "units", "uom", "einheit", "text", "name", "id", "")


def find_header(rows: Sequence[GridRow], vocabulary: Vocabulary) -> tuple[int, Headings]:
    """The first of the rows that name the most columns: its index, and its headings."""

    def merit(headings: Headings) -> Fit:
        has_all, count = fit(headings, vocabulary)
        words = sum(not is_number_like(heading.title) for heading in headings.values())
        return has_all, count if has_all else 2 * count + words  # a header may be all its own

    best: tuple[int, Headings] = (0, {})
    above: Headings = {}
    for index, row in enumerate(rows[:HEADER_ROWS]):
        own = {at: vocabulary.heading(c) for at, c in row.cells.items() if isinstance(c, str)}
        is_next = index > 0 and rows[index - 1].number == row.number - 1
        headings = _stacked(own, above, vocabulary) if is_next else own
        if not index or merit(headings) > merit(best[1]):
            best = index, headings
        above = own
    return best


def fit(headings: Headings, vocabulary: Vocabulary) -> Fit:
    found = {heading.column.name for heading in headings.values() if heading.column}
    return all(c.name in found for c in vocabulary.columns if c.required), len(found)


def _stacked(own: Headings, above: Headings, vocabulary: Vocabulary) -> Headings:
    """A header of two rows: "Time-dependent" above MTBF and MTTR, and "Station" above nothing."""
    if not any(heading.column for heading in own.values()):
        return own
    headings = {at: heading for at, heading in above.items() if heading.column} | own
    starts = sorted(above) if len(above) > 1 else []  # a lone cell is a title
    for at, heading in own.items():
        if heading.column and (before := bisect_right(starts, at)):
            group = starts[before - 1]
            joined = vocabulary.heading(f"{above[group].title} {heading.title}")
            is_other = joined.column not in (None, heading.column, above[group].column)
            if is_other and not joined.problem:
                headings[at] = joined
    return dict(sorted(headings.items()))


def with_units_row(headings: Headings, row: GridRow) -> Headings | None:
    """The headings with the units that this row gives, or None if it is not a row of units."""
    stated: Headings = {}
    is_labelled = True  # as a row of units is, and not as a row of data
    for at, cell in row.cells.items():
        heading = headings.get(at)
        if not heading or not heading.column or is_empty(cell) or cell == heading.title:
            continue
        text, column = shown(cell).strip("()[]（） ").removeprefix("in "), heading.column
        if not column.is_numeric:
            is_labelled &= plain_name(text) in _UNITS_LABELS
        elif isinstance(cell, str) and (unit := unit_of(text, column)):
            stated[at] = with_unit(heading, unit) if unit.label else heading
        elif is_number_like(cell):
            return None
        elif column.kind in ("time", "money") or time_size(text):
            stated[at] = replace(heading, problem=not_a_unit(text, column))
    gives_a_unit = any(heading.unit != headings[at].unit for at, heading in stated.items())
    return headings | stated if gives_a_unit or (stated and is_labelled) else None


def chosen(found: Headings, rows: Sequence[GridRow], vocabulary: Vocabulary, name: str) -> Headings:
    """The headings that are read. Only a list may take several."""
    kept: Headings = {}
    for column in vocabulary.columns:
        rivals = {at: heading for at, heading in found.items() if heading.column is column}
        kept |= {at: rivals[at] for at in _best_of(rivals, column, name)}
    _check_missing(found, kept, rows, vocabulary, name)
    for heading in kept.values():
        if heading.problem and not (heading.column and heading.column.tentative):
            raise InputError(f"{name}, column {quoted(heading.title)}: {heading.problem}")
    return dict(sorted(kept.items()))


def warn_of_unread(
    found: Headings, read: Headings, rows: Sequence[GridRow], vocabulary: Vocabulary, name: str
) -> None:
    titles = {heading.column: heading.title for heading in read.values()}
    unread = {at: h for at, h in found.items() if at not in read and (h.column or h.rank >= 0)}
    unknown = {at: h for at, h in unread.items() if not (h.column and h.column.is_numeric)}
    meant = suggested(unknown, rows, vocabulary, titles)
    for count, (at, heading) in enumerate(unread.items()):
        start = f"{name}: the column {quoted(heading.title)}"
        if like := meant.get(at):
            warn(
                f"{start} is not known, and is ignored. Did you mean '{like.name}'? If so, rename "
                f"it or give {option(like.name, heading.title)}: as it is, the table is read with "
                f"NO {like.name}."
            )
        elif count >= _UNREAD_NAMED:
            continue
        elif not heading.title:
            warn(f"{name}: column {column_letter(at)} has no header, and is ignored.")
        elif (own := heading.column) and own not in titles:
            warn(f"{start} is ignored, as another column may give {own.name} too. Rename one.")
        elif own:
            warn(f"{start} is ignored, as {quoted(titles[own])} is read as {own.name}.")
        else:
            warn(f"{start} is not known, and is ignored.")
    if len(unread) > _UNREAD_NAMED:
        warn(f"{name}: {len(unread)} columns are ignored in all. `linewright check` lists them.")


def _best_of(rivals: Headings, column: Column, name: str) -> list[int]:
    def precedence(at: int) -> tuple[bool, bool, int]:
        heading = rivals[at]
        # "MTBF (source)", or a bare "Capacity", beside a sound column is about something else.
        is_bare = heading.is_unit_alone or (heading.is_rate and not heading.unit)
        is_uncertain = bool(heading.problem) or is_bare
        return heading.rank >= 0, is_uncertain, 0 if column.is_numeric else heading.rank

    best = [at for at in rivals if precedence(at) == min(map(precedence, rivals))]
    if len(best) > 1 and column.tentative:
        return []
    if len(best) > 1 and column.kind != "list":
        first, second = (rivals[at].title for at in best[:2])
        raise InputError(
            f"{name}: two columns, {quoted(first)} and {quoted(second)}, both give {column.name}. "
            f"Remove or rename one, or choose with {option(column.name, first)}."
        )
    return best


def _check_missing(
    found: Headings, kept: Headings, rows: Sequence[GridRow], vocabulary: Vocabulary, name: str
) -> None:
    """One message names all that is missing, with the options that would supply it."""
    titles = [quoted(heading.title) for heading in found.values()]
    header = f"The header is {', '.join(titles[:12])}{', ...' if len(titles) > 12 else ''}."
    header = header if titles else "The first row must name the columns."
    met = [heading.column for heading in kept.values() if heading.rank < 0]
    if absent := [quoted(theirs) for theirs, h in vocabulary.mapped.items() if h.column not in met]:
        raise InputError(
            f"{name}: there is no column {' or '.join(absent)}, which --column or [columns] names. "
            + header
        )
    read = [heading.column for heading in kept.values()]
    if not (missing := [c for c in vocabulary.columns if c.required and c not in read]):
        return
    unread = {at: h for at, h in found.items() if at not in kept and h.rank >= 0}
    meant = suggested(unread, rows, vocabulary, read)
    options = [option(*pair) for pair in vocabulary.given.items()]
    options += [option(column.name, found[at].title) for at, column in meant.items()]
    options += [option(column.name, "HEADER") for column in missing if column not in meant.values()]
    cells = {at: [row.cells[at] for row in rows[:20] if at in row.cells] for at in meant}
    if any(
        c.kind == "time" and not has_unit(found[at].title, cells[at]) for at, c in meant.items()
    ):
        options.append("--time-unit UNIT")
    lacks = " and no column ".join(f"'{column.name}' ({column.meaning})" for column in missing)
    raise InputError(
        f"{name}: there is no column {lacks}. {header} Add or rename columns, or say which is "
        f"which, here as a guess to check (in a study, under [columns]):\n  {' '.join(options)}"
    )
