"""A line: its stations, who feeds whom, and what they share."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from evaluators.errors import InputError, nearest
from evaluators.model.checks import MAX_SPARES, MAX_STATIONS, count
from evaluators.model.station import Station


class SpeedUnit(NamedTuple):
    """How a line's table states its speeds, such as in cans per minute."""

    items: str = "parts"
    per: str = "h"
    seconds: float = 3600.0  # in that unit of time


@dataclass(frozen=True, init=False)
class Line:
    """Stations in series, and the spares that they share: a count for each `machine_type`."""

    stations: tuple[Station, ...]
    shared_spares: tuple[tuple[str, int], ...]
    speed_unit: SpeedUnit | None = field(compare=False)  # for showing results to people

    def __init__(
        self,
        stations: Sequence[Station],
        shared_spares: Mapping[str, int] | Sequence[tuple[str, int]] = (),
        *,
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
        object.__setattr__(self, "stations", (*stations[:-1], replace(stations[-1], buffer=0)))
        object.__setattr__(self, "shared_spares", tuple(pools))
        object.__setattr__(self, "speed_unit", speed_unit)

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
