"""How a table was understood: each column's meaning and unit, and the rows as read."""

import math
from typing import Any

import pandas as pd

from studies.formats.tables import Column
from studies.formats.tables.reader import Table
from studies.formats.tables.sources.delimited import SEPARATORS
from studies.formats.tables.sources.grid import column_letter
from studies.output.content import View

_SKIPPED_SHOWN = 10


def table_figures(table: Table) -> dict[str, Any]:
    """For `--json`. Times are in seconds, and their names end in _s."""
    return {
        "name": table.grid.name,
        "separator": table.grid.separator,
        "decimal_mark": table.decimal,
        "header_row": table.header_row,
        "columns": _columns(table),
        "rows": _rows(table),
        "skipped_rows": [{"row": row, "taken_for": what} for row, what in _skipped(table)],
    }


def table_views(table: Table) -> tuple[View, View]:
    columns = pd.DataFrame(_columns(table))
    columns["read_as"] = columns["read_as"].fillna("(ignored)")
    skipped = [f"{row} ({what})" for row, what in _skipped(table)]
    more = ", ..." if len(skipped) > _SKIPPED_SHOWN else ""
    return (
        View(f"The columns of {table.grid.name}", columns.fillna(""), note=_form(table)),
        View(
            "The rows as read",
            in_full(_rows(table)),
            note=f"Rows skipped: {', '.join(skipped[:_SKIPPED_SHOWN])}{more}." if skipped else "",
        ),
    )


def in_full(records: list[dict[str, Any]]) -> pd.DataFrame:
    """A table of text, since a rounded number would hide how it was read."""
    return pd.DataFrame([{key: as_text(value) for key, value in r.items()} for r in records])


def as_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return "unlimited" if value == math.inf else f"{value:.10g}"
    if isinstance(value, list | tuple):
        return ", ".join(map(as_text, value))
    return "" if value is None else str(value)


def _read_as(table: Table, at: int) -> Column | None:
    column = table.headings[at].column if at in table.headings else None
    return column and table.rows[0].read_as.get(column.name, column)


def _columns(table: Table) -> list[dict[str, str | None]]:
    described = []
    for at, title in table.titles.items():
        column = _read_as(table, at)
        described.append(
            {
                "column": column_letter(at),
                "header": title,
                "read_as": column.name if column else None,
                "unit": ", ".join(table.units.get(column.name, ())) or None if column else None,
                "meaning": column.meaning.replace("`", "") if column else None,
            }
        )
    return described


def _rows(table: Table) -> list[dict[str, Any]]:
    columns = [column for at in table.headings if (column := _read_as(table, at))]
    keys = {c.name: f"{c.name}_s" if c.kind == "time" else c.name for c in columns}
    return [
        {"row": row.number} | {key: row.values.get(name) for name, key in keys.items()}
        for row in table.rows
    ]


def _skipped(table: Table) -> list[tuple[int, str]]:
    return sorted(table.skipped.items())


def _form(table: Table) -> str:
    facts = [f"The header is in row {table.header_row}."]
    if separator := table.grid.separator:
        facts.append(f"Cells are separated by {SEPARATORS.get(separator, separator)}.")
    if table.decimal:
        facts.append(f"The decimal mark is a {'comma' if table.decimal == ',' else 'point'}.")
    return " ".join(facts)
