"""Whether the cells for branches, pallets and products are meant so. All are tentative."""

import re
from collections.abc import Sequence

from evaluators.errors import InputError, nearest
from evaluators.model.checks import MAX_BATCH
from studies.formats.lines.columns import COLUMNS
from studies.formats.lines.flow_columns import OF_A_LOOP
from studies.formats.lines.products import product_rows
from studies.formats.lines.tentative import Check, ignore, positive, read_as, settle
from studies.formats.tables import Row

_NO_STATION = ("0", "none", "end", "exit", "sink", "out", "finish", "finished", "done")
_BETWEEN_NAMES = re.compile(r"\s*(?:[,;|/&+\n]|\band\b|\bor\b)\s*")
_FIRST = (
    "only a further row with no cause may name a product. Clear it here, and give the product a "
    "further row of its own, with the station's name, the product and its cycle_time."
)
_LOAD = next(column for column in COLUMNS if column.name == "parts_per_cycle")


def settle_flows(rows: Sequence[Row]) -> None:
    """Take each of those columns that cannot be used out of the rows."""
    _settle_products(rows)
    _settle_shape(rows)


def _settle_products(rows: Sequence[Row]) -> None:
    if products := {row.number for row in product_rows(rows)}:
        settle(rows, "product", lambda row, _: None if row.number in products else _FIRST)
        settle(rows, "batch", _batch)
        settle(rows, "changeover")
        return
    needs = "A product needs a further row of its station, with its own cycle_time."
    ignore(rows, "product", f"Its cells are only labels. {needs}")
    if any(row.values.get("changeover") or "changeover" in row.faults for row in rows):
        ignore(rows, "changeover", f"The line has no products to change between. {needs}")
    if any(_LOAD.name in row.values for row in rows):
        ignore(rows, "batch", "The line has no products, and parts_per_cycle has its own column.")
    settle(rows, "batch", positive("batch"))
    if any("batch" in row.values for row in rows):
        read_as(rows, "batch", _LOAD)


def _batch(row: Row, rows: Sequence[Row]) -> str | None:
    if "product" in row.values:
        is_within = 1 <= row.values["batch"] <= MAX_BATCH
        return None if is_within else f"it must be from 1 to {MAX_BATCH:,}, or empty."
    cure = "State a batch on a row of its product, and a machine's load as parts_per_cycle."
    return f"the row names no product. {cure}" if row.values["batch"] else None


def _settle_shape(rows: Sequence[Row]) -> None:
    names = list(dict.fromkeys(row.values["station"] for row in rows))
    for column in ("next", "pallets_to"):
        _spell_as_stations(rows, column, names)
    settle(rows, "next", _a_station("next", names))
    settle(rows, "pallets")
    lone = (row.values.get("pallets") and "pallets_to" not in row.values for row in rows)
    if len(rows) == len(names) > 2 and all(lone):
        reason = "Every station has some, but a loop's pallets stand on its first station alone."
        ignore(rows, "pallets", reason)
    firsts = {row.values["station"] for row in rows if row.values.get("pallets")}
    ends_at_one = any(row.values.get("pallets_to") in names for row in rows)
    for column in OF_A_LOOP:
        settle(rows, column, _of_a_loop(column, firsts), bool(firsts) or ends_at_one)
    settle(rows, "pallets_to", _a_station("pallets_to", names), is_meant=True)
    for row in (row for row in rows if row.values["station"] not in firsts):
        for column in OF_A_LOOP:  # what is left there is a 0, or a price that was filled down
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
        prices = (r.values.get(column) for r in rows if r.values["station"] in firsts)
        if column == "pallet_cost" and row.values[column] in prices:
            return None
        return (
            f"station {row.values['station']} has no pallets. State pallets and {column} together, "
            "on the first station of the loop."
        )

    return check
