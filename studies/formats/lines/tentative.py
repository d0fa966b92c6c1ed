"""Columns whose headers an older table may have for something else.

Such a column is used if its cells are of the kind that it needs. If none is, it is ignored with a
warning. One wrong cell among right ones is an error, and so is any in a table with further rows.
"""

import re
from collections.abc import Callable, Sequence

from evaluators.errors import InputError, nearest, warn
from studies.formats.lines.products import product_rows
from studies.formats.tables import Row

Check = Callable[[Row, Sequence[Row]], str | None]  # why the cell of this row is not of its kind

_NO_STATION = ("0", "none", "end", "exit", "sink", "out", "finish", "finished", "done")
_BETWEEN_NAMES = re.compile(r"\s*(?:[,;|/&+\n]|\band\b|\bor\b)\s*")
_FIRST = (
    "a station's first row describes the station, and a row with a cause describes that cause. "
    "Give this product a further row of its own, with the station's name, the product and its "
    "cycle_time."
)
_OF_A_LOOP = ("pallets_to", "return_buffer", "pallet_cost")


def _share(name: str) -> Check:
    def check(row: Row, rows: Sequence[Row]) -> str | None:
        share = row.values[name]
        cure = f" Write {share:g} % as {share / 100:g}, or with its percent sign." * (
            1 < share < 100
        )
        return None if 0 <= share <= 1 else f"{share:g} is not a share from 0 to 1.{cure}"

    return check


def _positive(name: str) -> Check:
    return lambda row, rows: None if row.values[name] > 0 else "it must be above 0, or empty."


def _crew(row: Row, rows: Sequence[Row]) -> str | None:
    crew = row.values["crew"]
    if any(other.values.get("crew") == crew and "crew_size" in other.values for other in rows):
        return None
    return f"the crew '{crew}' has no size. Give it a crew_size, on at least one of its rows."


def _of_a_crew(row: Row, rows: Sequence[Row]) -> str | None:
    return None if "crew" in row.values else "the row names no crew. Name one in the column crew."


def _crew_size(row: Row, rows: Sequence[Row]) -> str | None:
    return _of_a_crew(row, rows) or _positive("crew_size")(row, rows)


def _observed(row: Row, rows: Sequence[Row]) -> str | None:
    has_times = any(row.values.get(time) for time in ("mttr", "time_mttr", "availability"))
    return _positive("observed_stops")(row, rows) if has_times else None


_CHECKS: dict[str, Check] = {
    "parts_per_cycle": _positive("parts_per_cycle"),
    "mtbf_parts": _positive("mtbf_parts"),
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
    is_strict = len({row.values["station"] for row in rows}) < len(rows)
    _settle_products(rows)
    for name, check in _CHECKS.items():
        _settle(rows, name, check, is_strict)
    _settle_shape(rows, is_strict)


def _settle(rows: Sequence[Row], name: str, check: Check, is_strict: bool) -> None:
    filled = [row for row in rows if name in row.values or name in row.faults]
    reasons = [(row, row.faults.get(name) or check(row, rows)) for row in filled]
    wrong = [(row, reason) for row, reason in reasons if reason]
    if not wrong:
        return
    row, reason = wrong[0]
    # An empty cell is often written as 0, so those do not show that the column is meant.
    if is_strict or any(other.values[name] for other, fault in reasons if not fault):
        raise InputError(f"{row.where}, {name}: {reason}")
    _ignore(rows, name, f"Row {row.number}: {reason}")


def _ignore(rows: Sequence[Row], name: str, reason: str) -> None:
    """A column that says nothing is dropped with no warning."""
    if any(row.values.get(name) or name in row.faults for row in rows) or reason.startswith("Row"):
        warn(f"{rows[0].table}: the column {name} is ignored. {reason}")
    for row in rows:
        row.values.pop(name, None)
        row.faults.pop(name, None)


def _settle_products(rows: Sequence[Row]) -> None:
    if products := {row.number for row in product_rows(rows)}:
        _settle(rows, "product", lambda row, _: None if row.number in products else _FIRST, True)
        _settle(rows, "batch", _batch, True)
        _settle(rows, "changeover", lambda row, _: None, True)
        return
    needs = "A product needs a further row of its station, with its own cycle_time."
    _ignore(rows, "product", needs)
    _ignore(rows, "changeover", f"The line has no products to change between. {needs}")
    if any("parts_per_cycle" in row.values for row in rows):
        _ignore(rows, "batch", "The line has no products, and parts_per_cycle has its own column.")
    for row in rows:
        for cells in (row.values, row.faults):
            if "batch" in cells:
                cells["parts_per_cycle"] = cells.pop("batch")


def _batch(row: Row, rows: Sequence[Row]) -> str | None:
    if "product" in row.values:
        return _positive("batch")(row, rows)
    return "the row names no product. State a batch on a row of its product." * bool(
        row.values["batch"]
    )


def _settle_shape(rows: Sequence[Row], is_strict: bool) -> None:
    names = list(dict.fromkeys(row.values["station"] for row in rows))
    for column in ("next", "pallets_to"):
        _spell_as_stations(rows, column, names)
    _settle(rows, "next", _a_station("next", names), is_strict)
    _settle(rows, "pallets", lambda row, _: None, is_strict)
    is_everywhere = all(
        row.values.get("pallets") and "pallets_to" not in row.values for row in rows
    )
    if is_everywhere and len(rows) > 2 and not is_strict:
        reason = "Every station has some, but a loop's pallets stand on its first station alone."
        _ignore(rows, "pallets", reason)
    firsts = {row.values["station"] for row in rows if row.values.get("pallets")}
    is_strict |= bool(firsts)
    for column in _OF_A_LOOP:
        _settle(rows, column, _of_a_loop(column, firsts), is_strict)
    _settle(rows, "pallets_to", _a_station("pallets_to", names), is_strict)
    for row in rows:
        for column in _OF_A_LOOP * (row.values["station"] not in firsts):
            row.values.pop(column, None)


def _spell_as_stations(rows: Sequence[Row], column: str, names: Sequence[str]) -> None:
    """Letter case does not matter where it leaves no doubt, and a word for the end says nothing."""
    known = set(names)
    for row in (row for row in rows if row.values.get(column, names[0]) not in known):
        cell = row.values[column]
        if len(alike := [name for name in names if name.casefold() == cell.casefold()]) == 1:
            row.values[column] = alike[0]
        elif cell.lower() in _NO_STATION:
            is_last = row.values["station"] == names[-1]
            if is_last or column != "next" or cell.lower() in ("0", "none"):
                del row.values[column]
        elif column == "next" and any(
            len(known.intersection(parts)) > 1
            for parts in (_BETWEEN_NAMES.split(cell), cell.split())
        ):
            raise InputError(
                f"{row.where}, next: '{cell}' names several stations, and a station feeds only "
                "one. Splits and rework loops are not in the model. Name the one that most parts "
                "go to, or make stations that work side by side one station with several machines."
            )


def _a_station(column: str, names: Sequence[str]) -> Check:
    def check(row: Row, rows: Sequence[Row]) -> str | None:
        if (cell := row.values[column]) in names:
            return None
        if column == "next" and row.values["station"] == names[-1]:
            return f"'{cell}' is not a station, and this one ends the line. Clear the cell."
        return f"'{cell}' is not a station of this table, and must be one. {nearest(cell, names)}"

    return check


def _of_a_loop(column: str, firsts: set[str]) -> Check:
    def check(row: Row, rows: Sequence[Row]) -> str | None:
        if row.values["station"] in firsts or not row.values[column]:
            return None
        return (
            f"station {row.values['station']} has no pallets. State pallets and {column} together, "
            "on the first station of the loop."
        )

    return check
