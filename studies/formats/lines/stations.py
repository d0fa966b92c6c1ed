"""From the rows of one station to a `Station`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from decimal import Decimal
from typing import Any

from evaluators.errors import InputError, nearest
from evaluators.model.station import Station
from evaluators.model.stops import STOP_COLUMNS, Cause
from studies.formats.lines.columns import COLUMNS
from studies.formats.lines.products import with_products
from studies.formats.tables import EMPTY_CELL, Row
from studies.formats.text.places import located

_FAMILIES = {"exp": "exponential", "constant": "fixed", "deterministic": "fixed"}
_ROUNDING = 0.0051  # of an availability that is shown in whole percent
_OF_A_STATION = {field.name for field in fields(Station)}
_OF_A_CAUSE = {field.name for field in fields(Cause)}
_OF_ANY_CAUSE = {*_OF_A_CAUSE, "availability", "crew_size", "crew_cost"}
_OF_A_PRODUCT = {"product", "batch", "cycle_time"}


def station_of(rows: Sequence[Row], names: Sequence[str], batches: Mapping[str, int]) -> Station:
    """The first row describes the station, and each further one adds a cause or a product."""
    first, name = rows[0], rows[0].values["station"]
    products = [row for row in rows if "product" in row.values]
    if "cycle_time" not in first.values and not products:
        others = [other for other in names if other != name]
        cure = f" A further cause needs the name of its station. {nearest(name, others)}"
        is_cause = "cause" in first.values and bool(others)
        raise InputError(f"{first.where}, cycle_time: {EMPTY_CELL}{cure * is_cause}")
    with located(first.where):
        values = _fields(first, _OF_A_STATION)
        values.setdefault("cycle_time", 1.0)  # a stand-in, until the products are known
        station = Station(name, **values)
    for row in rows[1:]:
        _check_further(row, first)
        if "product" in row.values:
            continue
        with located(row.where):
            values = _fields(row, _OF_A_CAUSE)
            with located(f"station {name}"):
                cause = Cause(**values)
            station = replace(station, further_causes=(*station.further_causes, cause))
    return with_products(station, first, products, batches) if products else station


def _check_further(row: Row, first: Row) -> None:
    """It may repeat what the first row says of the whole station, as filling down does."""
    name = first.values["station"]
    if "cause" not in row.values and "product" not in row.values:
        raise InputError(
            f"{row.where}: station {name} is named twice, here and in row {first.number}. Give "
            "each station its own name; parallel machines share one row, and are counted in "
            "`machines`. A further row for another cause of stop needs its name under `cause`, "
            "and one for a product under `product`."
        )
    own = _OF_A_PRODUCT if "product" in row.values else _OF_ANY_CAUSE
    for key, value in row.values.items():
        if key not in own and value and value != first.values.get(key):
            raise InputError(
                f"{row.where}, {key}: this holds for the whole of station {name}, and differs from "
                f"its first row. State it in row {first.number} alone."
            )


def _fields(row: Row, wanted: set[str]) -> dict[str, Any]:
    values = dict(row.values)
    for key in values:
        if key.endswith("_distribution"):
            family = values[key].lower().replace("-", "").replace(" ", "")
            values[key] = _FAMILIES.get(family, family)
    with located(f"station {values['station']}"):
        _apply_distributions(row, values)
        _apply_availability(values)
        _drop_failures_that_never_come(values)
    return {key: value for key, value in values.items() if key in wanted}


def _apply_distributions(row: Row, values: dict[str, Any]) -> None:
    """A time such as Uniform(20, 60) fills the columns that describe its distribution."""
    for time in (column.name for column in COLUMNS if column.varies):
        if (given := row.distributions.get(time)) is None:
            continue
        prefix = time.removesuffix("_time")
        described = {f"{prefix}_distribution": given.family, f"{prefix}_cv": given.cv}
        if given.family == "triangular":
            described[f"{prefix}_peak"] = given.peak
        for key, value in described.items():
            if values.setdefault(key, value) != value:
                raise InputError(f"{time} states its own distribution. Leave {key} empty.")


def _apply_availability(values: dict[str, Any]) -> None:
    """Any two of availability, mtbf and mttr give the third."""
    share = values.pop("availability", None)
    up, repair = values.get("mtbf"), values.get("mttr")
    if share is None:
        return
    if "mtbf_parts" in values:
        raise InputError("availability and mtbf_parts both say how often it stops. Clear one.")
    if share == 0:
        raise InputError("availability is 0, so the line would make nothing. Check it.")
    if up is not None and repair is not None:
        _check_agreement(share, values)
    elif share == 1:
        values["mtbf"] = math.inf
    elif repair is not None:
        values["mtbf"] = repair * _up_over_down(share)
    elif up is not None and up < math.inf:
        values["mttr"] = up / _up_over_down(share)
    else:
        raise InputError(
            "availability is given without mttr. Buffers cannot be sized from availability "
            "alone: a few slots ride out many short stops, but not one long stop that loses as "
            "much time. Add a column mttr, the mean time to repair."
        )


def _up_over_down(share: float) -> float:
    """In decimals, so that 95 % gives exactly 19."""
    written = Decimal(repr(share))
    return float(written / (1 - written))


def _check_agreement(share: float, values: Mapping[str, Any]) -> None:
    def uptime(prefix: str) -> float:
        return 1 / (1 + values.get(f"{prefix}mttr", 0) / (values.get(f"{prefix}mtbf") or math.inf))

    own = uptime("")
    if min(abs(share - own), abs(share - own * uptime("time_"))) > _ROUNDING:
        raise InputError(
            f"availability is {share:.1%}, but mtbf and mttr give {own:.1%}: two columns give the "
            "same quantity, and disagree. Remove availability or mtbf, or check their units."
        )


def _drop_failures_that_never_come(values: dict[str, Any]) -> None:
    for up, repair in STOP_COLUMNS.values():
        if values.get(up) == math.inf:
            del values[up]
            values.pop(repair, None)
        elif 0 in (values.get(up), values.get(repair)):
            raise InputError(
                f"{up if values.get(up) == 0 else repair} is 0, and must be above 0. "
                f"For a machine that never fails, leave {up} and {repair} empty."
            )
