"""The unit of a table's speeds, in which all its stations and buffers must count."""

from collections.abc import Sequence

from evaluators.errors import InputError, warn
from evaluators.model.line import SpeedUnit
from studies.formats.tables import Row
from studies.formats.text.items import ABBREVIATED_SPEED, AMOUNTS
from studies.formats.text.units import period_name

_ANYTHING = ("", "parts", "units", "jobs", "strokes", "containers")


def speed_unit(rows: Sequence[Row]) -> SpeedUnit | None:
    """None for a table of cycle times."""
    paces = [(row, unit) for row in rows if (unit := row.units.get("cycle_time"))]
    named = [unit for _, unit in paces if unit.items not in _ANYTHING]
    items = named[0].items if named else next((u.items for _, u in paces if u.items), "parts")
    is_open = all(ABBREVIATED_SPEED.fullmatch(unit.label) for unit in named) and items != "t"
    for row, unit in paces:
        if not _agree(unit.items, items):
            raise _mixed(row, "cycle_time", unit.items or "parts", items)
    for row in rows:
        held = row.units["buffer"].items if "buffer" in row.units else ""
        if not held or _agree(held, items):
            items = held if held and items in _ANYTHING else items
        elif held in AMOUNTS or not is_open:
            raise _mixed(row, "buffer", held, items)
        else:  # the b of bpm may stand for bags, and a can line may keep the term
            if held[0] != items[0]:
                warn(f"{row.where}: the buffers count {held}, so the speeds are read in {held}.")
            items, is_open = held, False
    period = next((unit.size for _, unit in paces if unit.is_rate), None)
    if period is None and items not in AMOUNTS:
        return None
    return SpeedUnit(items, *period_name(period))


def _agree(one: str, other: str) -> bool:
    if one in AMOUNTS or other in AMOUNTS:
        return one == other
    return one == other or one in _ANYTHING or other in _ANYTHING


def _mixed(row: Row, column: str, own: str, items: str) -> InputError:
    return InputError(
        f"{row.where}, {column}: this counts {own}, and the line's speeds count {items}. "
        f"Give every speed and every buffer in {items}."
    )
