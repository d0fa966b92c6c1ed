"""A line: its stations, who feeds whom, and what they share."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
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
    """Stations in series, with the spares and the crews that they share.

    `shared_spares` is a count for each `machine_type`. `crew_size` is the people of each crew, and
    `crew_cost` the yearly cost of one. `upgrades` are on offer, and `upgrade` is 1 for each that
    has been bought, whose effect is then part of its station's figures.
    """

    stations: tuple[Station, ...]
    shared_spares: tuple[tuple[str, int], ...]
    crew_size: tuple[tuple[str, int], ...]
    crew_cost: tuple[tuple[str, float], ...]
    upgrades: tuple[Upgrade, ...]
    upgrade: tuple[tuple[str, int], ...]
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
        self._set_crews(dict(crew_size), dict(crew_cost))
        self._set_upgrades(tuple(upgrades), dict(upgrade))
        if math.prod(station.good_share for station in stations) < _LEAST_YIELD:
            raise InputError("hardly any part gets through this line. Check its scrap.")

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

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(station.name for station in self.stations)

    def position(self, name: str) -> int:
        if name not in self.names:
            raise InputError(f"the line has no station '{name}'. {nearest(name, self.names)}")
        return self.names.index(name)

    @property
    def successors(self) -> tuple[int, ...]:
        """For each gap, the position of the station that draws from it.

        A gap has the position of the station that fills it, so the last station has none.
        """
        return tuple(range(1, len(self.stations)))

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
