"""The batches of a line's products, and each product's cycle times."""

import functools
from collections.abc import Sequence

from evaluators.model.checks import check_range, check_time
from evaluators.model.line import Line
from studies.analyses.what_if.inputs import Input, Inputs


def product_inputs(line: Line) -> Inputs:
    if not (sizes := dict(line.batches)):
        return {}
    common = min(sizes.values()) if len(set(sizes.values())) == 1 else None
    inputs = {
        "batch.*": Input("count", common, functools.partial(_with_batch, list(sizes))),
        "batch_factor": Input("number", 1.0, _with_batches_times),
    }
    for product, size in sizes.items():
        setter = functools.partial(_with_batch, [product])
        inputs[f"batch.{product}"] = Input("count", size, setter, (product,))
        for station in (line.stations[at] for at in line.main_line):
            inputs[f"stations.{station.name}.products.{product}.cycle_time"] = Input(
                "time",
                station.cycle_time * station.factor_of(product),
                functools.partial(_with_cycle_time, station.name, product),
                (station.name, product),
            )
    return inputs


def _with_batch(products: Sequence[str], line: Line, size: float) -> Line:
    return line.changed(batches=dict(line.batches) | dict.fromkeys(products, size))


def _with_batches_times(line: Line, factor: float) -> Line:
    """The mix stays as it is, but for the rounding to whole parts."""
    check_range("batch_factor", factor, 0)
    return line.changed(batches={name: max(round(size * factor), 1) for name, size in line.batches})


def _with_cycle_time(name: str, product: str, line: Line, time: float) -> Line:
    check_time("cycle_time", time)
    station = line.stations[line.position(name)]
    factors = dict(station.product_factors) | {product: time / station.cycle_time}
    return line.with_station(name, product_factors=tuple(factors.items()))
