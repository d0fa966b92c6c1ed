"""Several products, which the first station starts in batches, in turn."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from evaluators.errors import InputError
from evaluators.model.checks import MAX_BATCH, MAX_PRODUCTS, count
from evaluators.model.station import Station


def batches_of(stations: Sequence[Station], stated: Mapping[str, int]) -> dict[str, int]:
    """The batch of each product, in the order in which they are started. A missing one is 1."""
    named = (product for station in stations for product, _ in station.product_factors)
    products = list(dict.fromkeys([*stated, *named]))
    if len(products) > MAX_PRODUCTS:
        raise InputError(
            f"the line has {len(products)} products, and the limit is {MAX_PRODUCTS}. "
            "Join those with like cycle times."
        )
    return {p: count(f"the batch of {p}", stated.get(p, 1), 1, MAX_BATCH) for p in products}


def in_mix(station: Station, batches: Mapping[str, int], on_main_line: bool) -> Station:
    """The station with the mean of the mix as its `cycle_time`, and each product's time kept."""
    if not on_main_line and station.product_factors:
        raise InputError(
            f"station {station.name}: it has a product row, but is on a side branch, whose parts "
            "fit every product. Give it one cycle_time, and remove its product rows."
        )
    if on_main_line and station.parts_per_cycle > 1:
        raise InputError(
            f"station {station.name}: it takes several parts at once, on a line with products, "
            "which the model does not cover. Clear parts_per_cycle, or remove the products."
        )
    if not station.product_factors:
        return station
    factors = dict.fromkeys(batches, 1.0) | dict(station.product_factors)
    mean = sum(factors[p] * batch for p, batch in batches.items()) / sum(batches.values())
    mean = 1.0 if abs(mean - 1) < 1e-12 else mean
    scaled = tuple((product, factor / mean) for product, factor in factors.items())
    return replace(station, cycle_time=station.cycle_time * mean, product_factors=scaled)
