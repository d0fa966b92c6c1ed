"""Figures in a line table that can be right, but more often are a slip."""

import math
import statistics
from collections.abc import Sequence

from evaluators.errors import warn
from evaluators.model.station import Station
from evaluators.model.stops import STOP_COLUMNS, Cause

_MANY_TIMES = 2.5  # a line is seldom so far out of balance where it pays for parallel machines
_FAR_MORE = 10  # a single quick station, such as a washer, is usual up to here
_IN_STEP = 1.5  # one machine alone keeps up with the line, to within this factor


def warn_of_slips(stations: Sequence[Station], rows: Sequence[Sequence[str]]) -> None:
    """`rows` gives the file and the row of each cause of each station."""
    rates, places = [_rate(station) for station in stations], [own[0] for own in rows]
    spellings: dict[str, str] = {}
    for at, (station, place) in enumerate(zip(stations, places, strict=True)):
        for cause, row in zip(station.causes, rows[at], strict=True):
            _warn_of_stops(station.name, cause, row)
        if len(stations) > 1 and (warning := _too_fast(station, rates[:at] + rates[at + 1 :])):
            warn(f"{place}: {warning}")
        if (other := spellings.setdefault(station.name.casefold(), station.name)) != station.name:
            warn(f"{place}: {station.name} and {other} are read as two stations. Check the names.")
    if stations[-1].buffer:
        warn(
            f"{places[-1]}: the buffer after the last station, {stations[-1].name}, is ignored. "
            "If each row gives the buffer before its station, move the column up by one row."
        )


def _warn_of_stops(station: str, cause: Cause, place: str) -> None:
    for up, repair in STOP_COLUMNS.values():
        if (getattr(cause, repair) or 0) > (getattr(cause, up) or math.inf):
            warn(
                f"{place}: {repair} is above {up}, so {station} is down more than it is "
                "up. Check their units, and that the two are not swapped."
            )
    if cause.crew and not (cause.mttr or cause.time_mttr):
        warn(f"{place}: this row has no stop, so its crew '{cause.crew}' has no work here.")


def _rate(station: Station) -> float:
    """Between its stops, but with the loading of every part."""
    loading = sum(s.down_ratio for s in station.stops if s.clock == "parts" and s.up.mean <= 1)
    return station.machines / station.part_time / (1 + loading)


def _too_fast(station: Station, others: Sequence[float]) -> str | None:
    rate = _rate(station)
    usual, slowest = rate / statistics.median(others), rate / min(others)
    # Where every cycle time is the station's, all look fast but those with one machine.
    one_keeps_up = slowest >= _MANY_TIMES and slowest / station.machines > 1 / _IN_STEP
    if station.machines > 1 and (usual >= _MANY_TIMES or one_keeps_up):
        times, rest = (usual, "the rest") if usual >= _MANY_TIMES else (slowest, "the slowest")
        return (
            f"{station.name} is {times:.1f} times faster than {rest}. Its cycle_time must be that "
            f"of one machine: if {station.cycle_time:g} s is for the whole station of "
            f"{station.machines}, write {station.cycle_time * station.machines:g} s."
        )
    if usual >= _FAR_MORE:
        return (
            f"{station.name} is {usual:.0f} times faster than the rest. "
            "Check that its cycle_time is that of one machine for one part, and its unit."
        )
    return None
