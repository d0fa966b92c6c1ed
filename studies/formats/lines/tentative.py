"""Columns whose headers an older table may have for something else.

Such a column is used if its cells are of the kind that it needs. If none is, it is ignored with a
warning. One wrong cell among right ones is an error, and so is any in a table with further rows.
"""

from collections.abc import Callable, Sequence

from evaluators.errors import InputError, warn
from studies.formats.tables import Column, Row

Check = Callable[[Row, Sequence[Row]], str | None]  # why the cell of this row is not of its kind


def _share(name: str) -> Check:
    def check(row: Row, rows: Sequence[Row]) -> str | None:
        share = row.values[name]
        cure = f" Write {share:g} % as {share / 100:g}, or with its percent sign." * (
            1 < share < 100
        )
        return None if 0 <= share <= 1 else f"{share:g} is not a share from 0 to 1.{cure}"

    return check


def positive(name: str) -> Check:
    return lambda row, rows: None if row.values[name] > 0 else "it must be above 0, or empty."


def _crew(row: Row, rows: Sequence[Row]) -> str | None:
    crew = row.values["crew"]
    if any(other.values.get("crew") == crew and "crew_size" in other.values for other in rows):
        return None
    return f"the crew '{crew}' has no size. Give it a crew_size, on at least one of its rows."


def _of_a_crew(row: Row, rows: Sequence[Row]) -> str | None:
    return None if "crew" in row.values else "the row names no crew. Name one in the column crew."


def _crew_size(row: Row, rows: Sequence[Row]) -> str | None:
    return _of_a_crew(row, rows) or positive("crew_size")(row, rows)


def _observed(row: Row, rows: Sequence[Row]) -> str | None:
    has_times = any(row.values.get(time) for time in ("mttr", "time_mttr", "availability"))
    return positive("observed_stops")(row, rows) if has_times else None


_CHECKS: dict[str, Check] = {
    "parts_per_cycle": positive("parts_per_cycle"),
    "mtbf_parts": positive("mtbf_parts"),
    "observed_stops": _observed,
    "crew_size": _crew_size,
    "crew": _crew,
    "crew_cost": _of_a_crew,
    "scrap": _share("scrap"),
    "rework": _share("rework"),
    "scrap_cost": lambda row, rows: None,
    "transit_time": lambda row, rows: None,
}


def settle_tentative(rows: Sequence[Row]) -> None:
    """Take each column that cannot be used out of the rows."""
    for name, check in _CHECKS.items():
        settle(rows, name, check)


def settle(
    rows: Sequence[Row], name: str, check: Check = lambda row, rows: None, is_meant: bool = False
) -> None:
    """`is_meant` says that other columns leave no doubt about this one."""
    filled = [row for row in rows if name in row.values or name in row.faults]
    reasons = [(row, row.faults.get(name) or check(row, rows)) for row in filled]
    wrong = [(row, reason) for row, reason in reasons if reason]
    if not wrong:
        return
    row, reason = wrong[0]
    # An empty cell is often written as 0, so those do not show that the column is meant.
    is_meant |= any(other.values[name] for other, fault in reasons if not fault)
    if is_meant or len({row.values["station"] for row in rows}) < len(rows):
        raise InputError(f"{row.where}, {name}: {reason}")
    ignore(rows, name, f"Row {row.number}: {reason}")


def ignore(rows: Sequence[Row], name: str, reason: str) -> None:
    if any(name in row.values or name in row.faults for row in rows):
        warn(f"{rows[0].table}: the column {name} is ignored. {reason}")
        read_as(rows, name, None)


def read_as(rows: Sequence[Row], name: str, column: Column | None) -> None:
    """Give the cells of a column to another, or to none."""
    for row in rows:
        row.read_as.update({old: column for old, c in row.read_as.items() if c and c.name == name})
        row.read_as[name] = column
        for cells in (row.values, row.faults):
            cell = cells.pop(name, None)
            if column and cell is not None:
                cells[column.name] = cell
