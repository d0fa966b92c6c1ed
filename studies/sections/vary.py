"""`[vary]`: what a study may change, and within which ranges."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import Field, PlainValidator

from evaluators.errors import InputError, nearest
from evaluators.model.line import Line, Station
from optimizer.engine.space import Range, checked_range
from optimizer.pareto.space import EXTREMES, LineSpace
from studies.context import Context
from studies.formats.study_file import Section


def _range_of(kind: str) -> PlainValidator:
    return PlainValidator(lambda span: checked_range("the range", span, *EXTREMES[kind]))


class _Ranges(Section):
    machines: Annotated[Range, _range_of("machines")] | None = None
    buffer: Annotated[Range, _range_of("buffer")] | None = None
    spares: Annotated[Range, _range_of("spares")] | None = None


class StationRanges(_Ranges):
    machine_types: tuple[str, ...] = ()


class VarySection(_Ranges):
    keep_existing: bool = False
    shared_spares: dict[str, Annotated[Range, _range_of("shared_spares")]] = Field(
        default_factory=dict
    )
    stations: dict[str, StationRanges] = Field(default_factory=dict)


def line_space(
    line: Line, vary: VarySection, context: Context, alternatives: Sequence[Station] = ()
) -> LineSpace:
    """The designs that `[vary]` allows. `alternatives` are the machines of its `machine_types`."""
    types = sorted({s.machine_type for s in (*line.stations, *alternatives) if s.machine_type})
    try:
        check_stations(line, vary)
        for name in vary.shared_spares:
            if name not in types:
                raise InputError(
                    f"vary.shared_spares: no station has the machine_type '{name}'. "
                    + nearest(name, types)
                )
        ranges: dict[str, Any] = {k: ranges_by_station(line, vary, k) for k in _Ranges.model_fields}
        ranges["shared_spares"] = _kept(
            vary, "shared_spares", vary.shared_spares, dict(line.shared_spares)
        )
    except InputError as error:
        raise InputError(f"{context.study}, {error}") from None
    return LineSpace(line, alternatives=alternatives, **ranges)


def check_stations(line: Line, vary: VarySection) -> None:
    for name, own in vary.stations.items():
        if name not in line.names:
            raise InputError(
                f"vary.stations.{name}: the line has no station '{name}'. "
                + nearest(name, line.names)
            )
        if name == line.names[-1] and own.buffer not in (None, (0, 0)):
            raise InputError(
                f"vary.stations.{name}.buffer: a buffer stands after its station, and {name} is "
                "the last. Give the range to the station before it."
            )


def ranges_by_station(line: Line, vary: VarySection, kind: str) -> dict[str, Range]:
    """The range of `machines`, `buffer` or `spares` at each station that has one."""
    stations = line.stations[:-1] if kind == "buffer" else line.stations
    given = {
        s.name: getattr(vary.stations.get(s.name), kind, None) or getattr(vary, kind)
        for s in stations
    }
    today = {s.name: getattr(s, kind) for s in stations}
    return _kept(vary, kind, {name: span for name, span in given.items() if span}, today)


def _kept(
    vary: VarySection, kind: str, ranges: Mapping[str, Range], today: Mapping[str, float]
) -> dict[str, Range]:
    """The ranges, which with `keep_existing` begin at what the line has."""
    floors = {name: today.get(name, 0) if vary.keep_existing else 0 for name in ranges}
    for name, (_, high) in ranges.items():
        if floors[name] > high:
            raise InputError(
                f"vary.keep_existing: {name} has {kind} = {floors[name]:g} today, but its range "
                f"ends at {high}. Raise that end, or allow removal."
            )
    return {name: (max(low, int(floors[name])), high) for name, (low, high) in ranges.items()}
