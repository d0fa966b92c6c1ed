"""Designs as the arrays that the analytic kernels read."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluators.model.designs import Designs, Floats, Integers
from evaluators.model.stops import Stop

MACHINE = np.dtype(
    [
        ("cycle_time", "f8"),
        ("cycle_cv", "f8"),
        ("switch_time", "f8"),
        ("pool", "i8"),  # its column of the shared spares, or -1
    ]
)
STOP = np.dtype(
    [
        ("on_clock", "?"),  # it ages always, and not only while processing
        ("rate", "f8"),  # failures per second at risk
        ("mttr", "f8"),
        ("repair_cv", "f8"),
        ("down_ratio", "f8"),  # seconds lost per second at risk
        ("length", "f8"),  # the mean rest of a repair under way
    ],
    align=True,
)
Records = NDArray[Any]  # an array of one of the structured types


class Catalogue(NamedTuple):
    """An entry's stops that age on the clock follow its others. Unused columns have a rate of 0."""

    machines: Records  # entries of `MACHINE`
    stops: Records  # entries x stops of `STOP`


class Batch(NamedTuple):
    """The arrays of `Designs`, under the same names."""

    catalogue: Catalogue
    choice: Integers
    machines: Integers
    buffers: Floats
    spares: Integers
    shared_spares: Integers


def catalogue_of(designs: Designs) -> Catalogue:
    entries = designs.catalogue
    pools = zip(entries, designs.pool_of_catalogue(), strict=True)
    machines = np.array(
        [(s.cycle_time, s.cycle_cv, s.switch_time, pool) for s, pool in pools], MACHINE
    )
    stops = np.zeros((len(entries), max(len(s.stops) for s in entries) or 1), STOP)
    stops["mttr"] = stops["length"] = machines["cycle_time"][:, None]
    for row, station in zip(stops, entries, strict=True):
        for column, stop in enumerate(sorted(station.stops, key=lambda s: s.clock == "time")):
            row[column] = _stop_record(stop, station.stops)
    return Catalogue(machines, stops)


def batch_of(designs: Designs, catalogue: Catalogue) -> Batch:
    return Batch(catalogue, *(getattr(designs, name) for name in Batch._fields[1:]))


def _stop_record(stop: Stop, of_machine: Sequence[Stop]) -> tuple[Any, ...]:
    """Equation (D2). The part of a repair that a time-dependent stop covers costs nothing."""
    rate, mttr, cv = 1 / stop.up.mean, stop.repair.mean, stop.repair.cv
    down_ratio, on_clock = rate * mttr, stop.clock == "time"
    for other in of_machine:
        if other.clock == "time" and not on_clock:
            begins = 1 / other.up.mean
            down_ratio *= 1 - begins / (begins + 1 / other.repair.mean + 1 / mttr)
    return on_clock, rate, mttr, cv, down_ratio, mttr * (1 + cv**2) / 2
