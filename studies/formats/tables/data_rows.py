"""Tell the rows of data under a header from the totals, notes and repeated headers among them."""

import re
from collections.abc import Mapping, Sequence

from evaluators.errors import InputError, warn
from studies.formats.tables.cells import is_number_like
from studies.formats.tables.columns import Column
from studies.formats.tables.sources.grid import GridRow, is_empty, quoted, shown
from studies.formats.tables.totals import is_named_totals, label_of, rows_of_totals, stem

_NOTE = re.compile(r"(?:notes?|nb|remarks?|comments?|sources?)\b|[#*]+ |\*+\w|//|\W*$", re.I)
_CAPTION = re.compile(r"[^:]{1,40}:(?: |$)")  # as in "Shifts: 2", but also in "Cell B: wash"
_WORDS_IN_A_SENTENCE = 5


class DataRows:
    """`rows` are the data, and `skipped` says of each other row what it is.

    A row is skipped without a warning only where it cannot be data.
    """

    def __init__(
        self, header: GridRow, below: Sequence[GridRow], columns: Mapping[int, Column], name: str
    ) -> None:
        """`columns` are by position. The first of them names a row."""
        self._header, self._columns, self._name = header, columns, name
        self._numeric = [at for at, column in columns.items() if column.is_numeric]
        self.skipped: dict[int, str] = {}
        filled = [row for row in below if self._has_content(row)]
        rest = self._without_notes(filled)
        self.skipped |= dict.fromkeys(rows_of_totals(rest, columns, name), "totals")
        self.rows = [row for row in rest if row.number not in self.skipped]
        for row in self.rows:
            _check_fields(row, self.rows, header, columns, self._where(row))
            if re.match(r"(?:#|//) ?[^\W\d]", self._label(row)):
                warn(f"{self._where(row)}: it looks commented out, but is read. Delete it if so.")

    def _label(self, row: GridRow) -> str:
        return label_of(row, self._columns)

    def _has_content(self, row: GridRow) -> bool:
        if row.cells == self._header.cells:
            self.skipped[row.number] = "the header again"
            warn(f"{self._where(row)}: the header stands again. All rows are read as one table.")
        elif not all(is_empty(row.cells.get(at)) for at in self._columns) or self._is_totals(row):
            if self._has_numbers(row) or not re.match(r"# |//|[\W_]+$", _first_text(row)):
                return True
            self.skipped[row.number] = "a note"
        elif not all(map(is_empty, row.cells.values())):
            self.skipped[row.number] = "a note"
        return False

    def _has_numbers(self, row: GridRow) -> bool:
        numbers = [at for at in self._numeric if is_number_like(row.cells.get(at))]
        # A sentence with commas in it spreads over the columns, and may put a year in one.
        words = [at for at in self._numeric if not is_empty(row.cells.get(at))]
        return bool(numbers) and not (_is_prose(row) and len(words) >= 2 * len(numbers))

    def _without_notes(self, rows: list[GridRow]) -> list[GridRow]:
        """Notes stand at the end. A name that stands alone there may be a row left unfinished."""
        data = {self._label(row): at for at, row in enumerate(rows) if self._is_data(row, rows[0])}
        if not data:
            return rows
        further = (at for at, row in enumerate(rows) if (self._label(row) or None) in data)
        end = max(*data.values(), *further, 0)  # a station may take several rows
        stems = {stem(self._label(row)) for row in rows[: end + 1]}
        is_apart, unsure = False, []
        for before, row in zip(rows[end:], rows[end + 1 :], strict=False):
            is_apart |= row.number > before.number + 1 or self._is_totals(before)
            text, label = _first_text(row), self._label(row)
            is_named_alike = 0 < len(label.split()) <= 3 and stem(label) in stems
            if self._is_totals(row):
                self.skipped[row.number] = "totals"
            elif is_named_alike or not (is_apart or _is_prose(row)):
                return [row for row in rows if row.number not in self.skipped]  # to be refused
            else:
                is_marked = _NOTE.match(text) or (is_apart and _CAPTION.match(text))
                if not is_marked or self._is_complete(row):
                    unsure.append(row)
                self.skipped[row.number], is_apart = "a note", True
        for row in unsure[:1]:
            more = f" So is all below it, to row {rows[-1].number}." * (len(unsure) > 1)
            text = quoted(_first_text(row))
            warn(f"{self._where(row)}: {text} is taken for a note, and is ignored.{more}")
        return rows[: end + 1]

    def _is_data(self, row: GridRow, first: GridRow) -> bool:
        """Lines such as "Demand, 80000" and "Takt:, 60, s" are not, though they have a number."""
        is_remark = self._label(row).endswith(":") and len(row.cells) < min(4, len(first.cells))
        is_pair = len(row.cells) <= 2 and bool(self._label(row)) and not self._is_complete(row)
        return self._has_numbers(row) and not (is_remark or is_pair)

    def _is_totals(self, row: GridRow) -> bool:
        return is_named_totals(row, self._columns)

    def _is_complete(self, row: GridRow) -> bool:
        needed = [at for at in self._numeric if self._columns[at].required]
        numbers = [at for at in self._numeric if is_number_like(row.cells.get(at))]
        return bool(self._label(row) and numbers) and set(needed) <= set(numbers)

    def _where(self, row: GridRow) -> str:
        return f"{self._name}, row {row.number}"


def _check_fields(
    row: GridRow,
    rows: Sequence[GridRow],
    header: GridRow,
    columns: Mapping[int, Column],
    where: str,
) -> None:
    """In a line of text with a separator too many or too few, the values shift columns."""
    if row.fields is None or header.fields is None:
        if row.warning:
            warn(f"{where}: {row.warning}.")
        return
    if row.warning:
        raise InputError(f'{where}: {row.warning}. Close or remove its quote (").')
    counted = f"{where}: the row has {row.fields} cells, and the header {header.fields}"
    last_read = max(columns)
    spills = max(row.cells) >= header.fields
    ends_in_text = last_read == header.fields - 1 and not columns[last_read].is_numeric
    beyond = [cell for at, cell in row.cells.items() if at > last_read]
    if spills and (ends_in_text or any(map(is_number_like, beyond))):
        raise InputError(
            f"{counted}. Put quotes round a number, a name or a list that holds the separator, "
            "or give the last column a header."
        )
    # The last station's buffer is often left off, and some programs end each row with one more.
    is_short = 1 < row.fields <= last_read - (row is rows[-1])
    is_long = row.fields > header.fields and (spills or row.fields != rows[0].fields)
    if is_short or is_long:
        warn(f"{counted}. Check that its values stand in the right columns.")


def _first_text(row: GridRow) -> str:
    return shown(row.cells[min(row.cells)])[:200]


def _is_prose(row: GridRow) -> bool:
    text = _first_text(row)
    return bool(
        len(text.split()) >= _WORDS_IN_A_SENTENCE or _NOTE.match(text) or _CAPTION.match(text)
    )
