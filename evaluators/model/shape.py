"""Who feeds whom, and where the pallets ride. Stations are given by their positions."""

from collections.abc import Sequence
from typing import NamedTuple

from evaluators.errors import InputError, nearest
from evaluators.model.station import Station


class Loop(NamedTuple):
    """Pallets that carry each part along these stations, and then return to the first."""

    stations: tuple[int, ...]

    @property
    def first(self) -> int:
        return self.stations[0]

    @property
    def last(self) -> int:
        return self.stations[-1]


def successors_of(stations: Sequence[Station]) -> tuple[int, ...]:
    """The station that each but the last feeds. From each, the way leads to the last."""
    positions = {station.name: at for at, station in enumerate(stations)}
    *feeding, last = stations
    if last.next is not None:
        raise InputError(
            f"station {last.name}: it is the last of the table, and so the end of the line, but "
            f"its next is '{last.next}'. Clear next, or move the true end to the last row."
        )
    successors = tuple(
        at + 1 if station.next is None else _position(station, "next", positions)
        for at, station in enumerate(feeding)
    )
    reaches_end = {len(feeding)}
    for at in range(len(feeding)):
        way: list[int] = []
        while at not in reaches_end:
            if at in way:
                raise _circle([stations[i] for i in way[way.index(at) :]])
            way.append(at)
            at = successors[at]
        reaches_end.update(way)
    return successors


def way_from(start: int, successors: Sequence[int]) -> tuple[int, ...]:
    """The stations through which a part goes, from this one to the end of the line."""
    way = [start]
    while way[-1] < len(successors):
        way.append(successors[way[-1]])
    return tuple(way)


def loops_of(stations: Sequence[Station], successors: Sequence[int]) -> tuple[Loop, ...]:
    positions = {station.name: at for at, station in enumerate(stations)}
    loops: list[Loop] = []
    taken: dict[int, str] = {}
    for at, first in enumerate(stations):
        if not first.pallets:
            continue
        way = way_from(at, successors)
        end = way[-1] if first.pallets_to is None else _position(first, "pallets_to", positions)
        if end not in way:
            raise InputError(
                f"station {first.name}: its parts never reach its pallets_to, {first.pallets_to}. "
                "Name a station after it, or state the pallets where the loop begins."
            )
        loop = Loop(way[: way.index(end) + 1])
        for i in loop.stations:
            if taken.setdefault(i, first.name) != first.name:
                raise InputError(
                    f"station {first.name}: its pallet loop and that of {taken[i]} overlap at "
                    f"{stations[i].name}. Loops share no station, so end one of them earlier with "
                    "pallets_to, or state a loop's pallets on its first station alone."
                )
        _check_loop([stations[i] for i in loop.stations])
        loops.append(loop)
    return tuple(loops)


def _check_loop(stations: Sequence[Station]) -> None:
    first = stations[0]
    for station in stations:
        if station.parts_per_cycle > 1:
            raise InputError(
                f"station {station.name}: it takes several parts at once, inside the pallet loop "
                f"of {first.name}, which the model does not cover. End the loop before it."
            )
    machines, slots = sum(s.machines for s in stations), sum(s.buffer for s in stations[:-1])
    places = machines + slots + first.return_buffer
    if first.pallets >= places:
        raise InputError(
            f"station {first.name}: {first.pallets:,} pallets would jam its loop, which has "
            f"{places:,.0f} places ({machines:,} on machines, {slots:,.0f} in buffers and "
            f"{first.return_buffer:,.0f} on the return). Use at most {places - 1:,.0f} pallets, "
            "or add places."
        )


def _position(station: Station, column: str, positions: dict[str, int]) -> int:
    name = getattr(station, column)
    if name not in positions:
        raise InputError(
            f"station {station.name}: its {column} is '{name}', and there is no such station. "
            + nearest(str(name), list(positions))
        )
    return positions[name]


def _circle(stations: Sequence[Station]) -> InputError:
    """The message begins with the last station that states its next, which closes the circle."""
    closing = [station for station in stations if station.next is not None][-1]
    names = [station.name for station in (*stations, stations[0])]
    return InputError(
        f"station {closing.name}: its next closes a circle, {' → '.join(names)}. Rework loops are "
        "not in the model: lead it on towards the last station, and use rework for a second pass "
        "on one machine, or pallets for carriers that return."
    )
