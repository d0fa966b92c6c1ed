"""A line: its stations, who feeds whom, and what they share."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from evaluators.errors import InputError, nearest
from evaluators.model.checks import (
    MAX_CREW,
    MAX_SPARES,
    MAX_STATIONS,
    MAX_UPGRADES,
    check_range,
    count,
)
from evaluators.model.products import batches_of, in_mix
from evaluators.model.shape import Loop, loops_of, successors_of, way_from
from evaluators.model.station import Station
from evaluators.model.upgrades import Upgrade

_Number = TypeVar("_Number")
ByName = Mapping[str, _Number] | Sequence[tuple[str, _Number]]
_LEAST_YIELD = 1e-6


class SpeedUnit(NamedTuple):
    """How a line's table states its speeds, such as in cans per minute."""

    items: str = "parts"
    per: str = "h"
    seconds: float = 3600.0  # in that unit of time


@dataclass(frozen=True, init=False)
class Line:
    """Stations that feed each other, with the spares and the crews that they share.

    `shared_spares` is a count for each `machine_type`. `crew_size` is the people of each crew, and
    `crew_cost` the yearly cost of one. `upgrades` are on offer, and `upgrade` is 1 for each that
    has been bought, whose effect is then part of its station's figures. `batches` are the
    products in the order in which they are started, each with the number started in a row.
    """

    stations: tuple[Station, ...]
    shared_spares: tuple[tuple[str, int], ...]
    crew_size: tuple[tuple[str, int], ...]
    crew_cost: tuple[tuple[str, float], ...]
    upgrades: tuple[Upgrade, ...]
    upgrade: tuple[tuple[str, int], ...]
    batches: tuple[tuple[str, int], ...]
    speed_unit: SpeedUnit | None = field(compare=False)  # for showing results to people

    def __init__(
        self,
        stations: Sequence[Station],
        shared_spares: ByName[int] = (),
        *,
        crew_size: ByName[int] = (),
        crew_cost: ByName[float] = (),
        upgrades: Sequence[Upgrade] = (),
        upgrade: ByName[int] = (),
        batches: ByName[int] = (),
        speed_unit: SpeedUnit | None = None,
    ) -> None:
        stations = tuple(stations)
        if not 1 <= len(stations) <= MAX_STATIONS:
            raise InputError(f"a line has 1 to {MAX_STATIONS} stations, not {len(stations)}.")
        name, times = Counter(station.name for station in stations).most_common(1)[0]
        if times > 1:
            raise InputError(f"station {name} is named twice. Give each station its own name.")
        types = machine_types(stations)
        pools = []
        for machine_type, spares in sorted(dict(shared_spares).items()):
            if not count(f"shared spares of {machine_type}", spares, 0, MAX_SPARES):
                continue
            if machine_type not in types:
                raise InputError(
                    f"shared spares: no station has the machine_type '{machine_type}'. "
                    + nearest(machine_type, types)
                )
            pools.append((machine_type, int(spares)))
        # Nothing follows the last station, so slots after it would only be paid for.
        last = replace(stations[-1], buffer=0, transit_time=0.0)
        object.__setattr__(self, "stations", (*stations[:-1], last))
        object.__setattr__(self, "shared_spares", tuple(pools))
        object.__setattr__(self, "speed_unit", speed_unit)
        self._check_shape()
        self._set_products(batches_of(stations, dict(batches)))
        self._set_crews(dict(crew_size), dict(crew_cost))
        self._set_upgrades(tuple(upgrades), dict(upgrade))
        if math.prod(station.good_share for station in stations) < _LEAST_YIELD:
            raise InputError("hardly any part gets through this line. Check its scrap.")

    def _check_shape(self) -> None:
        for at, feeders in enumerate(self.feeders):
            if len(feeders) > 1 and self.stations[at].parts_per_cycle > 1:
                raise InputError(
                    f"station {self.names[at]}: it assembles, and takes several parts at once, "
                    "which the model does not cover. Put an assembly station before it."
                )
        self.loops  # noqa: B018

    def _set_products(self, batches: dict[str, int]) -> None:
        object.__setattr__(self, "batches", tuple(batches.items()))
        if batches:
            main = set(self.main_line)
            mixed = (in_mix(s, batches, at in main) for at, s in enumerate(self.stations))
            object.__setattr__(self, "stations", tuple(mixed))

    def _set_crews(self, sizes: dict[str, int], costs: dict[str, float]) -> None:
        """A crew that no stop needs is dropped."""
        used = {crew: s.name for s in self.stations for crew in s.crews}
        for crew, station in used.items():
            if crew not in sizes:
                raise InputError(
                    f"station {station}: the crew '{crew}' has no crew_size. Give one."
                )
            sizes[crew] = count(f"crew_size of {crew}", sizes[crew], 1, MAX_CREW)
            check_range(f"crew_cost of {crew}", costs.get(crew, 0), 0)
        for name, values in (("crew_size", sizes), ("crew_cost", costs)):
            kept = tuple((crew, values[crew]) for crew in sorted(used) if values.get(crew))
            object.__setattr__(self, name, kept)

    def _set_upgrades(self, offered: tuple[Upgrade, ...], bought: dict[str, int]) -> None:
        for station, offers in Counter(upgrade.station for upgrade in offered).items():
            self.position(station)
            if offers > MAX_UPGRADES:
                raise InputError(
                    f"station {station} has {offers} upgrades, and the limit is {MAX_UPGRADES}. "
                    "Join those that would be bought together."
                )
        counts = tuple((u.name, count(u.name, bought.get(u.name, 0), 0, 1)) for u in offered)
        object.__setattr__(self, "upgrades", offered)
        object.__setattr__(self, "upgrade", counts)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(station.name for station in self.stations)

    def position(self, name: str) -> int:
        if name not in self.names:
            raise InputError(f"the line has no station '{name}'. {nearest(name, self.names)}")
        return self.names.index(name)

    @cached_property
    def successors(self) -> tuple[int, ...]:
        """For each gap, the position of the station that draws from it.

        A gap has the position of the station that fills it, so the last station has none.
        """
        return successors_of(self.stations)

    @cached_property
    def feeders(self) -> tuple[tuple[int, ...], ...]:
        """For each station, those that feed it. With several, it is an assembly station."""
        feeders: list[list[int]] = [[] for _ in self.stations]
        for gap, fed in enumerate(self.successors):
            feeders[fed].append(gap)
        return tuple(map(tuple, feeders))

    @cached_property
    def main_line(self) -> tuple[int, ...]:
        """The way from the table's first station to its last."""
        return way_from(0, self.successors)

    @cached_property
    def flow_order(self) -> tuple[int, ...]:
        """All stations, each after those that feed it, and with each branch in one piece."""
        order, waiting = [], [len(self.successors)]
        while waiting:
            order.append(waiting.pop())
            waiting += self.feeders[order[-1]]
        return tuple(order[::-1])

    @cached_property
    def loops(self) -> tuple[Loop, ...]:
        """The pallet loops, in the order of their first stations."""
        return loops_of(self.stations, self.successors)

    @property
    def product_shares(self) -> dict[str, float]:
        """Each product's share of the throughput."""
        total = sum(batch for _, batch in self.batches)
        return {product: batch / total for product, batch in self.batches}

    @property
    def gaps(self) -> tuple[str, ...]:
        """Each gap goes by the name of the station that fills it."""
        return self.names[: len(self.successors)]

    def changed(self, stations: Mapping[str, Station] | None = None, **fields: Any) -> "Line":
        """A copy in which the named stations, and the given fields of the line, are replaced.

        Every changed line is made here, so that no other field can be dropped on the way.
        """
        kept = list(self.stations)
        positions = {name: at for at, name in enumerate(self.names)}
        for name, station in (stations or {}).items():
            kept[positions[name] if name in positions else self.position(name)] = station
        return replace(self, stations=tuple(kept), **fields)

    def with_station(self, name: str, /, **changes: Any) -> "Line":
        """A copy in which one station differs: `line.with_station("OP20", machines=4)`."""
        return self.changed({name: replace(self.stations[self.position(name)], **changes)})


def machine_types(stations: Iterable[Station]) -> list[str]:
    return sorted({station.machine_type for station in stations if station.machine_type})
