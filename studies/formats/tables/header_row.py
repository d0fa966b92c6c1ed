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
from studies.formats.tables.vocabulary import Heading, Vocabulary, with_unit
from studies.formats.text.headers import plain_name
from studies.formats.text.units import time_size

Headings = dict[int, Heading]  # by position

_UNITS_LABELS = ("unit", "units", "uom", "einheit", "text", "name", "id", "")


def find_header(rows: Sequence[GridRow], vocabulary: Vocabulary) -> tuple[int, Headings]:
    """The first of the rows that name the most columns: its index, and its headings."""
    best: tuple[int, Headings] = (0, {})
    above: Headings = {}
    for index, row in enumerate(rows[:HEADER_ROWS]):
        own = {at: vocabulary.heading(c) for at, c in row.cells.items() if isinstance(c, str)}
        is_next = index > 0 and rows[index - 1].number == row.number - 1
        headings = _stacked(own, above, vocabulary) if is_next else own
        if not index or fit(headings, vocabulary) > fit(best[1], vocabulary):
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


def chosen(headings: Headings, vocabulary: Vocabulary, name: str) -> Headings:
    """The one heading that each column is read from."""
    for theirs, ours in vocabulary.mapped.items():
        if not any(h.rank < 0 and h.column is ours.column for h in headings.values()):
            raise InputError(
                f"{name}: there is no column '{theirs}', which `columns` names. {_listed(headings)}"
            )
    kept: Headings = {}
    for column in vocabulary.columns:
        rivals = {at: heading for at, heading in headings.items() if heading.column is column}
        if rivals:
            at = _one_of(rivals, column, name)
            kept[at] = rivals[at]
        elif column.required:
            raise InputError(f"{name}: {_missing(column, headings, vocabulary)}")
    for heading in kept.values():
        if heading.problem:
            raise InputError(f"{name}, column {quoted(heading.title)}: {heading.problem}")
    return dict(sorted(kept.items()))


def warn_of_unread(title: str, at: int, read: Headings, vocabulary: Vocabulary, name: str) -> None:
    if not title:
        warn(f"{name}: column {column_letter(at)} has no header, and is ignored.")
        return
    titles = {heading.column: heading.title for heading in read.values()}
    own, like = vocabulary.heading(title).column, vocabulary.resembled(title, titles)
    start = f"{name}: the column {quoted(title)}"
    if like and not (own and own.is_numeric):
        warn(
            f"{start} is not known, and is ignored. Did you mean '{like.name}'? "
            f"If so, rename it: as it is, the table is read with NO {like.name}."
        )
    elif own and own in titles:
        warn(f"{start} is ignored, as {quoted(titles[own])} is read as {own.name}.")
    else:
        warn(f"{start} is not known, and is ignored.")


def _one_of(rivals: Headings, column: Column, name: str) -> int:
    def precedence(at: int) -> tuple[bool, bool, int]:
        heading = rivals[at]
        # "MTBF (source)", or a bare "Capacity", beside a sound column is about something else.
        is_bare = heading.is_unit_alone or (heading.is_rate and not heading.unit)
        is_uncertain = bool(heading.problem) or is_bare
        return heading.rank >= 0, is_uncertain, 0 if column.is_numeric else heading.rank

    first, *others = sorted(rivals, key=precedence)
    if others and precedence(first) == precedence(others[0]):
        raise InputError(
            f"{name}: two columns, {quoted(rivals[first].title)} and "
            f"{quoted(rivals[others[0]].title)}, both give {column.name}. Remove or rename one."
        )
    return first


def _missing(column: Column, headings: Headings, vocabulary: Vocabulary) -> str:
    for heading in headings.values():
        if not heading.column and vocabulary.resembled(heading.title) is column:
            return (
                f"there is no column '{column.name}'. If {quoted(heading.title)} is meant, "
                "rename it, or map it under [columns] in a study."
            )
    return (
        f"there is no column '{column.name}' ({column.meaning}). "
        f"Add it, or rename yours. {_listed(headings)}"
    )


def _listed(headings: Headings) -> str:
    titles = [quoted(heading.title) for heading in headings.values()]
    if not titles:
        return "The first row must name the columns."
    return f"The header is {', '.join(titles[:10])}{', ...' if len(titles) > 10 else ''}."
