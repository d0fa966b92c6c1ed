"""Many variants of one line, as arrays: the form in which evaluators take their work."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evaluators.errors import InputError, nearest
from evaluators.model.decisions import BUFFER, DECISIONS, Decision, Listed
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.model.upgrades import Upgrade, variants_of

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Counts = dict[str, NDArray[Any]]  # for each decision, designs x its owners


@dataclass(frozen=True, eq=False)
class Designs:
    """Each row is a design. `catalogue[choice[d, i]]` is the machine at station i of design d.

    With the design's upgrades, that machine is `variants[variant[d, i]]`.
    """

    line: Line  # today's line, against which `added_investment` is measured
    catalogue: tuple[Station, ...]  # today's stations, then the alternatives to them
    choice: Integers  # designs x stations
    owners: Mapping[str, tuple[str, ...]]  # for each decision
    counts: Counts
    installed: Counts  # today's line, as a single row

    @classmethod
    def of(
        cls,
        line: Line,
        *,
        alternatives: Sequence[Station] = (),
        choice: ArrayLike | None = None,
        **given: Any,
    ) -> "Designs":
        """Check and gather the counts, which are given by the name of their decision.

        Each is designs x owners or, if it is shared, a count per design for some owners. What is
        left out, or given as one row, is common to all designs.
        """
        if not isinstance(line, Line):
            raise InputError(f"expected a Line, not {type(line).__name__}. Use read_line first.")
        catalogue = (*line.stations, *alternatives)
        owners, installed, counts = {}, {}, {}
        for name, decision in DECISIONS.items():
            today, stated = decision.today(line), given.pop(name, None)
            if decision.shared_by and stated:
                today |= {owner: 0 for owner in stated if owner not in today}
                stated = _by_owner(
                    decision, {**today, **stated}, decision.owners(line, alternatives)
                )
            elif decision.shared_by:
                stated = None
            dtype = np.float64 if decision.may_be_unlimited else np.int64
            owners[name], installed[name] = tuple(today), np.array([[*today.values()]], dtype)
            counts[name] = installed[name]
            if stated is not None:
                counts[name] = _checked(decision, stated, len(today)).astype(dtype, copy=False)
                _check_least(decision, line, owners[name], counts[name])
        for name in given:
            raise TypeError(f"'{name}' is not a decision.")
        choice = np.atleast_2d(np.arange(len(line.stations)) if choice is None else choice)
        rows = _common_length([choice, *counts.values()])

        def full(array: NDArray[Any]) -> NDArray[Any]:
            return np.broadcast_to(array, (rows, array.shape[1])).copy()

        counts = {name: full(array) for name, array in counts.items()}
        return cls(line, catalogue, full(choice.astype(np.int64)), owners, counts, installed)

    @property
    def machines(self) -> Integers:
        return self.counts["machines"]

    @property
    def buffers(self) -> Floats:
        return self.counts["buffer"]

    @property
    def spares(self) -> Integers:
        return self.counts["spares"]

    @property
    def shared_spares(self) -> Integers:
        return self.counts["shared_spares"]

    @property
    def pools(self) -> tuple[str, ...]:
        """The machine types that have shared spares in some design."""
        return self.owners["shared_spares"]

    @property
    def crew_size(self) -> Integers:
        return self.counts["crew_size"]

    @property
    def pallets(self) -> Integers:
        return self.counts["pallets"]

    @property
    def variants(self) -> tuple[Station, ...]:
        """Each entry of the catalogue, with each set of the upgrades that it can still be given."""
        if not self.line.upgrades:
            return self.catalogue
        offers = self._offers()
        return tuple(
            variant
            for entry in self.catalogue
            for variant in variants_of(entry, [*offers.get(entry.name, {}).values()])
        )

    @property
    def variant(self) -> Integers:
        if not self.line.upgrades:
            return self.choice
        offers = self._offers()
        sizes = [1 << len(offers.get(entry.name, ())) for entry in self.catalogue]
        variant = np.cumsum([0, *sizes])[self.choice]
        for station, columns in offers.items():
            bought = self.counts["upgrade"][:, list(columns)]
            variant[:, self.line.position(station)] += bought @ (1 << np.arange(len(columns)))
        return variant

    def _offers(self) -> dict[str, dict[int, Upgrade]]:
        """For each station, the upgrades that today's line lacks, by their column."""
        offers: dict[str, dict[int, Upgrade]] = {}
        for column, upgrade in enumerate(self.line.upgrades):
            if not self.installed["upgrade"][0, column]:
                offers.setdefault(upgrade.station, {})[column] = upgrade
        return offers

    def __len__(self) -> int:
        return len(self.choice)

    def __getitem__(self, rows: slice | NDArray[Any]) -> "Designs":
        counts = {name: array[rows] for name, array in self.counts.items()}
        return replace(self, choice=self.choice[rows], counts=counts)

    def pieces(self, rows: int) -> list["Designs"]:
        """At least one piece, of at most that many designs each."""
        return [self[start : start + rows] for start in range(0, len(self) or 1, rows)]

    def line_at(self, row: int) -> Line:
        """One design as a line of its own."""
        design = self[np.array([row])]
        own: dict[str, dict[str, Any]] = {name: {} for name in self.line.names}
        shared: dict[str, Any] = {}
        for name, decision in DECISIONS.items():
            counts = dict(zip(self.owners[name], design.in_use(decision)[0].tolist(), strict=True))
            if decision.shared_by:
                shared[name] = counts
            else:
                for station, count in counts.items():
                    own[station][name] = count
        entries = zip(own, design.variant[0].tolist(), strict=True)
        variants = self.variants
        stations = {name: replace(variants[entry], **own[name]) for name, entry in entries}
        return self.line.changed(stations, **shared)

    def field(self, name: str, default: float = 0.0) -> Floats:
        """One field of `Station`, as designs x stations."""
        values = (getattr(station, name) for station in self.variants)
        return np.array([default if v is None else v for v in values], float)[self.variant]

    def intake(self) -> Floats:
        """Designs x stations: the parts that each takes, for one good part of the line."""
        if not any(entry.scrap for entry in self.catalogue):
            return np.ones(self.choice.shape)
        intake = 1 / self.field("good_share")
        for at in self.line.flow_order[-2::-1]:
            intake[:, at] *= intake[:, self.line.successors[at]]
        return intake

    def loop_places(self) -> Floats:
        """Designs x loops: the machines, slots and return places. As many pallets jam the loop."""
        places = np.empty(self.pallets.shape)
        for column, loop in enumerate(self.line.loops):
            inside = list(loop.stations)
            places[:, column] = self.line.stations[loop.first].return_buffer
            places[:, column] += self.machines[:, inside].sum(1) + self.buffers[:, inside[:-1]].sum(
                1
            )
        return places

    def jammed(self) -> NDArray[np.bool_]:
        """The designs that have too many pallets. They make nothing, and `line_at` refuses them."""
        return np.asarray((self.pallets >= self.loop_places()).any(axis=1))

    def listed(self, decision: Decision, values: Listed) -> Floats:
        """What the line lists for each of a decision's owners, as designs x owners."""
        stated, owners = values(self.line), self.owners[decision.name]
        row = np.array([stated.get(owner, 0.0) for owner in owners], float)
        return np.broadcast_to(row, (len(self), len(owners)))

    def of_owners(self, decision: Decision, by_station: NDArray[Any]) -> NDArray[Any]:
        """From designs x stations to designs x owners. A shared one has its stations' highest."""
        owners = self.owners[decision.name]
        if decision.shared_by is None:
            places = decision.places(self.line)
            is_head = not places or places[-1] == len(places) - 1
            return by_station[:, : len(places)] if is_head else by_station[:, places]
        highest = np.zeros((len(self), len(owners)), by_station.dtype)
        shared = [decision.shared_by(self.line, entry) for entry in self.catalogue if owners]
        for column, owner in enumerate(owners):
            served = np.array([owner in names for names in shared])
            highest[:, column] = (by_station * served[self.choice]).max(axis=1)
        return highest

    def in_use(self, decision: Decision) -> NDArray[Any]:
        """The decision's counts, where a shared one that serves no station is 0."""
        counts = self.counts[decision.name]
        if decision.shared_by is None or not counts.size:
            return counts
        return counts * self.of_owners(decision, np.ones_like(self.choice))

    def pool_of_variants(self) -> Integers:
        """For each of the `variants`, its column of `shared_spares`, or -1."""
        column: dict[str | None, int] = {pool: at for at, pool in enumerate(self.pools)}
        return np.array([column.get(s.machine_type, -1) for s in self.variants], np.int64)


def _common_length(arrays: Sequence[NDArray[Any]]) -> int:
    sizes = {len(array) for array in arrays} - {1}
    if len(sizes) > 1:
        raise InputError(f"the arrays hold {sorted(sizes)} designs. Give each the same rows.")
    return sizes.pop() if sizes else 1


def _by_owner(decision: Decision, counts: Mapping[str, Any], known: Sequence[str]) -> NDArray[Any]:
    """Shared counts, from a column for each owner to designs x owners."""
    for owner in counts.keys() - set(known):
        raise InputError(f"{decision.name}: no station has '{owner}'. {nearest(owner, known)}")
    columns = [_checked(decision, np.reshape(column, (-1, 1)), 1) for column in counts.values()]
    rows = _common_length(columns)
    return np.hstack([np.broadcast_to(column, (rows, 1)) for column in columns])


def _check_least(decision: Decision, line: Line, owners: Sequence[str], counts: Any) -> None:
    for owner, least in decision.least(line).items():
        if (counts[:, owners.index(owner)] < least).any():
            why = "has a transit_time" if decision is BUFFER else "is part of today's line"
            raise InputError(f"{decision.name}: {owner} {why}, so this must be at least {least}.")


def _checked(decision: Decision, values: ArrayLike, columns: int) -> NDArray[Any]:
    name = "buffers" if decision is BUFFER else decision.name  # as `evaluate_batch` calls it
    try:
        array = np.atleast_2d(values)
        array = array if array.dtype.kind in "iu" else array.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a table of numbers, with one row per design.") from None
    if array.ndim != 2 or array.shape[1] != columns:
        each = "gap between stations" if decision is BUFFER else "station"
        raise InputError(
            f"{name} has the shape {array.shape}, and needs one row per design with "
            f"{columns} columns, one for each {each}."
        )
    sound = (array >= decision.lowest) & (array <= decision.highest)
    if array.dtype.kind == "f":
        sound &= array == np.floor(array)
        sound |= decision.may_be_unlimited & (array == math.inf)
    if not sound.all():
        row, column = np.argwhere(~sound)[0]
        raise InputError(
            f"{name}[{row}, {column}] is {array[row, column]:g}, and must be a whole number "
            f"from {decision.lowest} to {decision.highest:,}."
        )
    return array
