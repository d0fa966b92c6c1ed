"""The line table: a row for each station, and one for each further cause or product."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from evaluators.errors import InputError
from evaluators.model.checks import MAX_STATIONS
from evaluators.model.line import Line
from evaluators.model.shape import successors_of, way_from
from studies.formats.lines.columns import COLUMNS
from studies.formats.lines.flow_cells import settle_flows
from studies.formats.lines.plausibility import warn_of_slips
from studies.formats.lines.products import check_on_main_line, warn_of_misspelt
from studies.formats.lines.speeds import speed_unit
from studies.formats.lines.stations import station_of
from studies.formats.lines.tentative import settle_tentative
from studies.formats.tables import Row, Source, read_table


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
    settle_flows(rows)
    settle_tentative(rows)
    groups = _by_station(rows)
    firsts = [group[0] for group in groups]
    names = [row.values["station"] for row in firsts]
    batches = {row.values["product"]: 1 for row in rows if "product" in row.values}
    batches |= _stated_once(rows, "batch", "product")
    stations = [station_of(group, names, batches) for group in groups]
    for row in firsts:
        if row.values.get("shared_spares") and "machine_type" not in row.values:
            raise InputError(
                f"{row.where}: shared spares serve the stations of one machine_type, and this "
                "station has none. Give it one."
            )
    spares, unit = _stated_once(firsts, "shared_spares", "machine_type"), speed_unit(rows)
    sizes, costs = (_stated_once(rows, column, "crew") for column in ("crew_size", "crew_cost"))
    with _at_its_row(firsts):
        main_line = way_from(0, successors_of(stations))
    check_on_main_line(rows, [names[at] for at in main_line])
    with _at_its_row(firsts):
        line = Line(
            stations, spares, crew_size=sizes, crew_cost=costs, batches=batches, speed_unit=unit
        )
    warn_of_misspelt(rows)
    causes = [[row.where for row in group if "product" not in row.values] for group in groups]
    warn_of_slips(line, stations[-1].buffer, causes)
    return line


@contextmanager
def _at_its_row(firsts: Sequence[Row]) -> Iterator[None]:
    """An error that begins with a station gets that station's row, and any other the table."""
    try:
        yield
    except InputError as error:
        named = (r for r in firsts if str(error).startswith(f"station {r.values['station']}: "))
        place = next((row.where for row in named), firsts[0].table)
        raise InputError(f"{place}: {error}") from None


def _by_station(rows: Sequence[Row]) -> list[list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row.values["station"], []).append(row)
        if len(groups) > MAX_STATIONS:
            raise InputError(
                f"{row.where}: the line is longer than the limit of {MAX_STATIONS:,} stations. "
                "Check that the table has one row per station."
            )
    return list(groups.values())


def _stated_once(rows: Sequence[Row], column: str, owner: str) -> dict[str, Any]:
    """The value of a column for each machine type, crew or product. Its rows must agree."""
    stated: dict[str, Row] = {}
    for row in (row for row in rows if column in row.values and owner in row.values):
        name, value = row.values[owner], row.values[column]
        earlier = stated.setdefault(name, row)
        if earlier.values[column] != value:
            raise InputError(
                f"{row.where}: {column} is {value:,.15g}, but {earlier.values[column]:,.15g} in "
                f"row {earlier.number}, which is also of {name}. Give the same in each row of that "
                f"{owner}, or give it in just one."
            )
    return {name: row.values[column] for name, row in stated.items()}
