"""The line table: one row per station."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from decimal import Decimal
from typing import Any

import pandas as pd

from evaluators.errors import InputError
from evaluators.model.checks import MAX_STATIONS
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.model.stops import STOP_COLUMNS
from studies.formats.lines.columns import COLUMNS
from studies.formats.lines.plausibility import warn_of_slips
from studies.formats.lines.speeds import speed_unit
from studies.formats.tables import Row, Source, read_table
from studies.formats.tables.sources.grid import VERBATIM
from studies.formats.text.places import located

_FAMILIES = {"exp": "exponential", "constant": "fixed", "deterministic": "fixed"}
_ROUNDING = 0.0051  # of an availability that is shown in whole percent


def read_line(
    source: Source,
    *,
    time_unit: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Line:
    """A line from a CSV or TSV file, from a workbook, or from a DataFrame.

    `time_unit` is the unit of times that state none. `columns` maps our name of a column to yours.
    `encoding` is that of a text file which is not in Unicode.
    """
    rows = read_table(
        source, COLUMNS, time_unit=time_unit, sheet=sheet, columns=columns, encoding=encoding
    )
    _check_names(rows)
    stations = [_station(row) for row in rows]
    shared, unit = _shared_spares(rows), speed_unit(rows)
    with located(rows[0].table):
        line = Line(stations, shared, speed_unit=unit)
    warn_of_slips(stations, [row.where for row in rows])
    return line


def line_table(line: Line) -> pd.DataFrame:
    """The table that `read_line` reads back as this line."""
    return station_table(line.stations, dict(line.shared_spares))


def station_table(
    stations: Sequence[Station], shared_spares: Mapping[str, int] | None = None
) -> pd.DataFrame:
    """A row for each station, in seconds, without the columns that say nothing."""
    defaults = {field.name: field.default for field in fields(Station)}
    pools = shared_spares or {}
    table = {}
    for column in COLUMNS:
        if column.name == "shared_spares":
            values = [pools.get(station.machine_type or "") for station in stations]
        elif column.name != "availability":
            field = "name" if column.name == "station" else column.name
            values = [getattr(station, field) for station in stations]
        else:
            continue
        is_always_shown = column.name in ("machines", "buffer")
        if is_always_shown or any(value != defaults.get(column.name) for value in values):
            has_gaps = column.kind == "count" and not all(isinstance(v, int) for v in values)
            title = f"{column.name}_s" if column.kind == "time" else column.name
            table[title] = pd.Series(values, dtype=object if has_gaps else None)  # 3, not 3.0
    frame = pd.DataFrame(table)
    frame.attrs[VERBATIM] = True
    return frame


def _check_names(rows: Sequence[Row]) -> None:
    if len(rows) > MAX_STATIONS:
        raise InputError(
            f"{rows[MAX_STATIONS].where}: the line is longer than the limit of "
            f"{MAX_STATIONS:,} stations. Check that the table has one row per station."
        )
    first: dict[str, Row] = {}
    for row in rows:
        name = row.values["station"]
        if first.setdefault(name, row) is not row:
            raise InputError(
                f"{row.where}: station {name} is named twice, here and in row "
                f"{first[name].number}. Give each station its own name; "
                "parallel machines share one row, and are counted in `machines`."
            )


def _station(row: Row) -> Station:
    values = dict(row.values)
    name = values.pop("station")
    values.pop("shared_spares", None)
    for key in values:
        if key.endswith("_distribution"):
            family = values[key].lower().replace("-", "").replace(" ", "")
            values[key] = _FAMILIES.get(family, family)
    with located(row.where):
        with located(f"station {name}"):
            _apply_distributions(row, values)
            _apply_availability(values)
            _drop_failures_that_never_come(values)
        return Station(name, **values)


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


def _shared_spares(rows: Sequence[Row]) -> dict[str, int]:
    shared: dict[str, int] = {}
    for row in rows:
        spares, machine_type = row.values.get("shared_spares"), row.values.get("machine_type")
        if spares and machine_type is None:
            raise InputError(
                f"{row.where}: shared spares serve the stations of one machine_type, and this "
                "station has none. Give it one."
            )
        if spares is None or machine_type is None:
            continue
        if shared.setdefault(machine_type, spares) != spares:
            raise InputError(
                f"{row.where}: shared_spares is {spares}, but {shared[machine_type]} in an earlier "
                f"row of {machine_type}. Give the type's whole count in each row, or in just one."
            )
    return shared
