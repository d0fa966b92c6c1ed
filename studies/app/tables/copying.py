"""Copy a file's cells into a sheet, so that each means there what it meant in the file."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal

from evaluators.errors import InputError, recorded_warnings, warn
from studies.app.tables.sheet import IN_DOUBT, VOCABULARY, Sheet, header_of, plainly, typed
from studies.formats.tables.cells import CellReader
from studies.formats.tables.columns import is_ornament, unit_of
from studies.formats.tables.decimal_marks import DecimalMarks
from studies.formats.tables.sources.grid import Cell, Fault, GridRow, Quantity, is_empty, shown
from studies.formats.tables.vocabulary import Heading
from studies.formats.text.literal_text import as_name
from studies.formats.text.numerals import split_amount


def copied(rows: Sequence[GridRow], headings: Mapping[int, Heading], decimal: str | None) -> Sheet:
    """`decimal` is the mark that the file's form leads one to expect."""
    columns = {at: heading.column for at, heading in headings.items() if heading.column}
    cells = ((row.cells[at], c) for row in rows for at, c in columns.items() if at in row.cells)
    marks = DecimalMarks((pair for pair in cells if pair[1].is_numeric), decimal)
    reader = CellReader(marks, None, are_names_whole=True)

    def text(row: GridRow, at: int) -> str:
        """A cell that the reader refuses must not pass for sound once it is written plainly."""
        cell, heading = row.cells.get(at), headings[at]
        own = _text(cell, heading, marks)
        try:
            reader.value(cell, heading, columns[at])
        except InputError as error:
            if isinstance(cell, Fault) or (own and is_sound(own, heading)):
                warn(f"Row {row.number} of the file, {heading.title}: {error}")
                return f"{own} {IN_DOUBT}".strip() * columns[at].is_numeric
        return own

    order = sorted(columns, key=lambda at: columns[at].name != "station")
    sheet = Sheet(
        tuple(_header(headings[at]) for at in order),
        tuple(tuple(text(row, at) for at in order) for row in rows),
    )
    with suppress(InputError):  # it is marked in the sheet too
        reader.check_together("The file")
    return sheet


@recorded_warnings(quietly=True)
def is_sound(cell: Cell, heading: Heading) -> bool:
    assert heading.column
    reader = CellReader(DecimalMarks([("0.5", heading.column)], "."), None, are_names_whole=True)
    with suppress(InputError):
        return reader.value(cell, heading, heading.column) is not None
    return False


def _header(heading: Heading) -> str:
    """Our name with the unit, if that means the same as the user's header."""
    assert heading.column
    column, unit = heading.column, heading.unit.label if heading.unit else ""
    names = [*(["speed"] if "speed" in column.rates else column.rates[:1])] * heading.is_rate
    for header in [*(f"{n} ({unit})" if unit else n for n in names), header_of(column, unit)]:
        own = VOCABULARY.heading(header)
        if (own.column, own.unit, own.problem) == (column, heading.unit, ""):
            return header
    is_known = VOCABULARY.heading(heading.title).column is column
    return heading.title if is_known else header_of(column, unit)


def _text(cell: Cell | None, heading: Heading, marks: DecimalMarks) -> str:
    assert heading.column
    column = heading.column
    if not column.is_numeric:
        return "" if is_empty(cell) else as_name(shown(cell))
    if isinstance(cell, Quantity) and ":" not in cell.shown:
        own = unit_of(cell.unit, column)
        is_looks = (own and own.currency and own.size == 1) or is_ornament(cell.unit, column)
        number = plainly(Decimal(cell.number))
        return number if is_looks else f"{number} {cell.unit}".strip()
    amount = split_amount(shown(cell).lower()[:200])
    return typed(shown(cell), column, marks.settle(*amount, column) if amount else None)
