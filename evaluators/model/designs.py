"""Many variants of one line, as arrays: the form in which evaluators take their work."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evaluators.errors import InputError, nearest
from evaluators.model.line import MAX_BUFFER, MAX_MACHINES, MAX_SPARES, Line, Station

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Designs:
    """One row a design. `catalogue[choice[d, i]]` is the machine at station i of design d."""

    line: Line  # today's line, against which `added_investment` is measured
    catalogue: tuple[Station, ...]  # today's stations, then the alternatives to them
    pools: tuple[str, ...]  # the machine types that have shared spares in some design
    choice: Integers  # designs x stations
    machines: Integers  # designs x stations
    buffers: Floats  # designs x gaps
    spares: Integers  # designs x stations
    shared_spares: Integers  # designs x pools

    @classmethod
    def of(
        cls,
        line: Line,
        *,
        machines: ArrayLike | None = None,
        buffers: ArrayLike | None = None,
        spares: ArrayLike | None = None,
        shared_spares: Mapping[str, ArrayLike] | None = None,
        alternatives: Sequence[Station] = (),
        choice: ArrayLike | None = None,
    ) -> "Designs":
        """Check and gather the arrays. What is left out, or given as one row, is common to all."""
        if not isinstance(line, Line):
            raise InputError(f"expected a Line, not {type(line).__name__}. Use read_line first.")
        stations = line.stations
        catalogue = (*stations, *alternatives)
        shared = {**dict(line.shared_spares), **(shared_spares or {})}
        types = sorted({s.machine_type for s in catalogue if s.machine_type})
        for pool in shared.keys() - set(types):
            raise InputError(f"shared_spares: no machine_type '{pool}'. {nearest(pool, types)}")
        given = [
            _counts("choice", choice, range(len(stations)), 0, len(catalogue) - 1),
            _counts("machines", machines, [s.machines for s in stations], 1, MAX_MACHINES),
            _counts("buffers", buffers, [s.buffer for s in stations[:-1]], 0, MAX_BUFFER),
            _counts("spares", spares, [s.spares for s in stations], 0, MAX_SPARES),
            *(
                _counts("shared_spares", np.reshape(counts, (-1, 1)), [0], 0, MAX_SPARES)
                for counts in shared.values()
            ),
        ]
        sizes = {len(array) for array in given} - {1}
        if len(sizes) > 1:
            raise InputError(f"the arrays hold {sorted(sizes)} designs. Give each the same rows.")
        rows = sizes.pop() if sizes else 1
        full = [np.broadcast_to(array, (rows, array.shape[1])) for array in given]
        pooled = np.hstack([np.empty((rows, 0)), *full[4:]])
        return cls(
            line,
            catalogue,
            tuple(shared),
            choice=full[0].astype(np.int64, order="C"),
            machines=full[1].astype(np.int64, order="C"),
            buffers=full[2].astype(np.float64, order="C"),
            spares=full[3].astype(np.int64, order="C"),
            shared_spares=pooled.astype(np.int64, order="C"),
        )

    def __len__(self) -> int:
        return len(self.machines)

    def __getitem__(self, rows: slice | NDArray[Any]) -> "Designs":
        return replace(
            self,
            choice=self.choice[rows],
            machines=self.machines[rows],
            buffers=self.buffers[rows],
            spares=self.spares[rows],
            shared_spares=self.shared_spares[rows],
        )

    def line_at(self, row: int) -> Line:
        """One design as a line of its own. A shared spare that serves no station is left out."""
        stations = [
            replace(self.catalogue[choice], machines=machines, buffer=buffer, spares=spares)
            for choice, machines, buffer, spares in zip(
                self.choice[row].tolist(),
                self.machines[row].tolist(),
                [*self.buffers[row].tolist(), 0],
                self.spares[row].tolist(),
                strict=True,
            )
        ]
        in_use = {station.machine_type for station in stations}
        pools = zip(self.pools, self.shared_spares[row].tolist(), strict=True)
        return Line(stations, {pool: spares for pool, spares in pools if pool in in_use})

    def field(self, name: str, default: float = 0.0) -> Floats:
        """One field of `Station`, as designs x stations."""
        values = (getattr(station, name) for station in self.catalogue)
        return np.array([default if v is None else v for v in values], float)[self.choice]

    def pool_of_catalogue(self) -> Integers:
        """For each entry of the catalogue, its column of `shared_spares`, or -1."""
        column: dict[str | None, int] = {pool: at for at, pool in enumerate(self.pools)}
        return np.array([column.get(s.machine_type, -1) for s in self.catalogue], np.int64)


def _counts(
    name: str, values: ArrayLike | None, today: Sequence[float], lowest: int, highest: int
) -> NDArray[Any]:
    if values is None:
        return np.array([today], float)
    try:
        array = np.atleast_2d(values)
        array = array if array.dtype.kind in "iu" else array.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a table of numbers, one row a design.") from None
    if array.ndim != 2 or array.shape[1] != len(today):
        each = "gap between stations" if name == "buffers" else "station"
        raise InputError(
            f"{name} has the shape {array.shape}, and needs one row a design with "
            f"{len(today)} columns, one for each {each}."
        )
    sound = (array >= lowest) & (array <= highest)
    if array.dtype.kind == "f":
        sound &= array == np.floor(array)
        if name == "buffers":
            sound |= array == math.inf
    if not sound.all():
        row, column = np.argwhere(~sound)[0]
        raise InputError(
            f"{name}[{row}, {column}] is {array[row, column]:g}, and must be a whole number "
            f"from {lowest} to {highest:,}."
        )
    return array
