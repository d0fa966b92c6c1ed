"""The product rows of a line table."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import combinations

from evaluators.errors import InputError, warn
from evaluators.model.checks import MAX_PRODUCTS, check_time
from evaluators.model.station import Station
from studies.formats.tables import Row
from studies.formats.text.places import located

_ALIKE = 0.8  # difflib's ratio: one letter wrong in five
_ADDED = ("product", "cause")


def product_rows(rows: Sequence[Row]) -> list[Row]:
    """The further rows that add a product, and do not just repeat a label of their first row."""
    firsts: dict[str, Row] = {}
    found = []
    for row in rows:
        first = firsts.setdefault(row.values["station"], row).values
        is_new = {key: row.values.get(key) not in (None, first.get(key)) for key in _ADDED}
        if is_new["product"] and is_new["cause"]:
            raise InputError(
                f"{row.where}: a further row adds one cause or one product, and this one has "
                "both. A station's stops are the same for all products, so give each its own row."
            )
        found += [row] * is_new["product"]
    return found


def warn_of_misspelt(rows: Sequence[Row]) -> None:
    """A slip in a product's name would add a product, with a batch of 1."""
    stations: dict[str, set[str]] = {}
    firsts: dict[str, Row] = {}
    for row in (row for row in rows if "product" in row.values):
        stations.setdefault(row.values["product"], set()).add(row.values["station"])
        firsts.setdefault(row.values["product"], row)
    for earlier, later in combinations(list(stations)[:MAX_PRODUCTS], 2):
        likeness = SequenceMatcher(None, earlier.casefold(), later.casefold()).ratio()
        if likeness >= _ALIKE and not stations[earlier] & stations[later]:
            warn(
                f"{firsts[later].where}: '{later}' and '{earlier}' are read as two products. "
                "Check the names."
            )


def check_on_main_line(rows: Sequence[Row], main_line: Sequence[str]) -> None:
    for row in rows:
        if "product" in row.values and row.values["station"] not in main_line:
            raise InputError(
                f"{row.where}, product: {row.values['station']} is on a side branch, whose parts "
                f"fit every product. The main line runs from {main_line[0]}, the table's first "
                f"station, to {main_line[-1]}. Give this station one cycle_time and no product "
                "rows, or begin the table with the branch that starts the products."
            )


def with_products(
    station: Station, first: Row, rows: Sequence[Row], batches: Mapping[str, int]
) -> Station:
    """The station with the cycle times of its product rows."""
    seen: dict[str, Row] = {}
    times = dict.fromkeys(batches, first.values.get("cycle_time", math.nan))
    for row in rows:
        product = row.values["product"]
        if (earlier := seen.setdefault(product, row)) is not row:
            raise InputError(
                f"{row.where}: station {station.name} has the product '{product}' twice, here and "
                f"in row {earlier.number}. Keep one of the two rows."
            )
        if "cycle_time" in row.values:
            times[product] = row.values["cycle_time"]
            with located(row.where):
                check_time("cycle_time", times[product])
                _check_spread(row, station, first)
    if lacking := [product for product, time in times.items() if math.isnan(time)]:
        raise InputError(
            f"{seen.get(lacking[0], first).where}, cycle_time: station {station.name} has none "
            f"for the product '{lacking[0]}'. Give it in a row of that product, or give a "
            f"cycle_time in row {first.number}, for the products that have none of their own."
        )
    if len(distinct := set(times.values())) == 1:
        return replace(station, cycle_time=distinct.pop())
    mean = math.fsum(times[p] * batch for p, batch in batches.items()) / sum(batches.values())
    factors = tuple((product, time / mean) for product, time in times.items())
    return replace(station, cycle_time=mean, product_factors=factors)


def _check_spread(row: Row, station: Station, first: Row) -> None:
    if (given := row.distributions.get("cycle_time")) is None:
        return
    own = station.distribution("cycle_time")
    if not (own and given.family == own.family and math.isclose(given.cv, own.cv, rel_tol=1e-3)):
        raise InputError(
            "the cycle times of a station's products vary alike. Give the mean here, and "
            f"cycle_cv and cycle_distribution in row {first.number}."
        )
