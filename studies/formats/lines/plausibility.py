"""Figures in a line table that can be right, but more often are a slip."""

import math
import statistics
from collections.abc import Iterator, Sequence

from evaluators.errors import warn
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.model.stops import STOP_COLUMNS, Cause

_MANY_TIMES = 2.5  # a line is seldom so far out of balance where it pays for parallel machines
_FAR_MORE = 10  # a single quick station, such as a washer, is usual up to here
_TOO_FEW = 2.5  # times fewer pallets than the line needs
_IN_STEP = 1.5  # one machine alone keeps up with the line, to within this factor


def warn_of_slips(line: Line, last_buffer: float, rows: Sequence[Sequence[str]]) -> None:
    """`rows` gives the file and the row of each cause of each station."""
    stations = line.stations
    rates, places = [_rate(station) for station in stations], [own[0] for own in rows]
    spellings: dict[str, str] = {}
    for at, (station, place) in enumerate(zip(stations, places, strict=True)):
        for cause, row in zip(station.causes, rows[at], strict=True):
            _warn_of_stops(station.name, cause, row)
        if len(stations) > 1 and (warning := _too_fast(station, rates[:at] + rates[at + 1 :])):
            warn(f"{place}: {warning}")
        if (other := spellings.setdefault(station.name.casefold(), station.name)) != station.name:
            warn(f"{place}: {station.name} and {other} are read as two stations. Check the names.")
    for at, warning in (*_of_branches(line), *_of_loops(line), *_of_products(line)):
        warn(f"{places[at]}: {warning}")
    if last_buffer:
        warn(
            f"{places[-1]}: the buffer after the last station, {stations[-1].name}, is ignored. "
            "If each row gives the buffer before its station, move the column up by one row."
        )


def _of_branches(line: Line) -> Iterator[tuple[int, str]]:
    """A branch that leads back in is no branch, unless the row before it leads past it."""
    stating = [at for at, station in enumerate(line.stations) if station.next]
    if line.main_line == tuple(range(len(line.stations))) and 0 < len(stating) < len(line.gaps) / 2:
        warning = (
            "this next names the following station, so the line is a plain chain. If a side branch "
            "ends here, the station in the row before that branch needs a next too."
        )
        yield from [(at, warning) for at in stating if at][:1]


def _of_loops(line: Line) -> Iterator[tuple[int, str]]:
    for loop in line.loops:
        first = line.stations[loop.first]
        inside = [line.stations[at] for at in loop.stations]
        lap = sum(s.part_time for s in inside) + sum(s.transit_time for s in inside[:-1])
        needed = lap * min(map(_rate, line.stations))
        if first.pallets < needed / _TOO_FEW:
            warning = (
                f"the loop from {first.name} needs at least {math.ceil(needed):,} pallets to keep "
                f"up with the line, and has {first.pallets:,}. Check pallets and pallets_to."
            )
            yield loop.first, warning


def _of_products(line: Line) -> Iterator[tuple[int, str]]:
    main = set(line.main_line)
    for at, station in enumerate(line.stations):
        if station.changeover and (at not in main or len(line.batches) < 2):
            why = "the line has one product" if at in main else "it is on a side branch"
            yield at, f"{station.name} never changes over, as {why}. Its changeover has no effect."
        factors = dict(station.product_factors)
        if factors and (ratio := max(factors.values()) / min(factors.values())) >= _FAR_MORE:
            slow, quick = max(factors, key=station.factor_of), min(factors, key=station.factor_of)
            warning = f"at {station.name}, {slow} takes {ratio:,.0f} times as long as {quick}."
            yield at, f"{warning} Check their cycle times, and the units."
    changing = [at for at in line.main_line if line.stations[at].changeover]
    if changing and len(line.batches) > 1 and max(batch for _, batch in line.batches) == 1:
        warning = f"every batch is 1, so {line.names[changing[0]]} changes over all the time."
        yield changing[0], f"{warning} If the products run in batches, state them under batch."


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
