"""From a line to the table that reads back as that line."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import MISSING, fields
from typing import Any

import pandas as pd

from evaluators.model.line import Line
from evaluators.model.station import Station
from studies.formats.lines.columns import COLUMNS
from studies.formats.lines.flow_columns import FLOW_COLUMNS, OF_A_LOOP
from studies.formats.tables.sources.grid import VERBATIM

_DEFAULTS = {f.name: None if f.default is MISSING else f.default for f in fields(Station)}
_ALWAYS_SHOWN = ("machines", "buffer")


def line_table(line: Line) -> pd.DataFrame:
    shared = (dict(line.shared_spares), dict(line.crew_size), dict(line.crew_cost))
    return station_table(line.stations, *shared, dict(line.batches))


def station_table(stations: Sequence[Station], *shared: Mapping[str, float]) -> pd.DataFrame:
    """A row for each cause and product of each station, in seconds, without idle columns."""
    rows, table = [*_rows(stations, *shared)], {}
    for column in COLUMNS:
        values = [row.get(column.name) for row in rows]
        says_more = any(value not in (None, _DEFAULTS.get(column.name)) for value in values)
        if says_more or column.name in _ALWAYS_SHOWN:
            has_gaps = column.kind == "count" and not all(isinstance(v, int) for v in values)
            title = f"{column.name}_s" if column.kind == "time" else column.name
            table[title] = pd.Series(values, dtype=object if has_gaps else None)  # 3, not 3.0
    frame = pd.DataFrame(table)
    frame.attrs[VERBATIM] = True
    return frame


def _rows(
    stations: Sequence[Station],
    shared_spares: Mapping[str, float] = {},
    crew_size: Mapping[str, float] = {},
    crew_cost: Mapping[str, float] = {},
    batches: Mapping[str, float] = {},
) -> Iterator[dict[str, Any]]:
    """The first station has a row for every product, which keeps their order and batches."""
    for station in stations:
        for cause in station.causes:
            row = {field.name: getattr(cause, field.name) for field in fields(cause)}
            if station.product_factors:
                row["cycle_time"] = None
            for name in (column.name for column in FLOW_COLUMNS):
                is_idle = name in OF_A_LOOP and not station.pallets
                if is_idle or row.get(name) == _DEFAULTS.get(name):
                    row[name] = None
            yield row | {
                "station": station.name,
                "shared_spares": shared_spares.get(row.get("machine_type") or ""),
                "crew_size": crew_size.get(cause.crew or ""),
                "crew_cost": crew_cost.get(cause.crew or ""),
            }
        is_first = station is stations[0]
        for product in dict(station.product_factors) or (batches if is_first else ()):
            # Rounding undoes the last digit's error of the factor, and gives the time as typed.
            time = float(f"{station.cycle_time * station.factor_of(product):.14g}")
            yield {
                "station": station.name,
                "product": product,
                "cycle_time": time if station.product_factors else None,
                "batch": batches.get(product) if is_first else None,
            }
