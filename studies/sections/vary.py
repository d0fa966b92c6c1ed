"""`[vary]`: what a study may change, and within which ranges."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field, PlainValidator, create_model

from evaluators.errors import InputError, nearest
from evaluators.model.decisions import DECISIONS, PALLETS, UPGRADE, Decision
from evaluators.model.line import Line
from evaluators.model.station import Station
from optimizer.engine.space import Range, checked_range
from optimizer.pareto.space import LineSpace
from studies.context import Context
from studies.formats.study_file import Section
from studies.formats.text.places import located


def _key(decision: Decision) -> tuple[Any, Any]:
    """A range for all stations or, if the decision is shared, a table of ranges by name."""
    ends = decision.lowest, decision.highest
    span: Any = Annotated[
        Range, PlainValidator(lambda span: checked_range("the range", span, *ends))
    ]
    return (
        (dict[str, span], Field(default_factory=dict))
        if decision.shared_by
        else (span | None, None)
    )


def _with_keys(base: type[Section], shared: bool) -> Any:
    listed = (d for d in DECISIONS.values() if bool(d.shared_by) == shared and d is not UPGRADE)
    keys: dict[str, Any] = {d.vary or d.name: _key(d) for d in listed}
    return create_model("Ranges", __base__=base, **keys)


_Ranges = _with_keys(Section, shared=False)
_AllRanges = _with_keys(_Ranges, shared=True)


class StationRanges(_Ranges):  # type: ignore[misc, valid-type]
    machine_types: tuple[str, ...] = ()


class VarySection(_AllRanges):  # type: ignore[misc, valid-type]
    keep_existing: bool = False
    stations: dict[str, StationRanges] = Field(default_factory=dict)


def line_space(
    line: Line, vary: VarySection, context: Context, alternatives: Sequence[Station] = ()
) -> LineSpace:
    """The designs that `[vary]` allows. `alternatives` are the machines of its `machine_types`."""
    try:
        check_stations(line, vary)
        ranges: dict[str, Any] = {
            name: ranges_of(decision, line, vary, alternatives)
            for name, decision in DECISIONS.items()
        }
    except InputError as error:
        raise InputError(f"{context.study}, {error}") from None
    with located(f"{context.study}, vary"):
        return LineSpace(line, alternatives=alternatives, **ranges)


def check_stations(line: Line, vary: VarySection) -> None:
    loops = PALLETS.owners(line)
    cure = (
        f"Give the range to a station at which a loop begins: {', '.join(loops)}."
        if loops
        else "State today's pallets in the line table, on the station at which their loop begins."
    )
    if vary.pallets and not loops:
        raise InputError(f"vary.pallets: the line has no pallet loop. {cure}")
    for name, own in vary.stations.items():
        if name not in line.names:
            raise InputError(
                f"vary.stations.{name}: the line has no station '{name}'. "
                + nearest(name, line.names)
            )
        if name not in line.gaps and own.buffer not in (None, (0, 0)):
            raise InputError(
                f"vary.stations.{name}.buffer: a buffer stands after its station, and {name} is "
                "the last. Give the range to the station before it."
            )
        if own.pallets and name not in loops:
            raise InputError(f"vary.stations.{name}.pallets: no loop begins at {name}. {cure}")


def ranges_of(
    decision: Decision, line: Line, vary: VarySection, alternatives: Sequence[Station] = ()
) -> dict[str, Range]:
    """The range of each owner that has one. With `keep_existing`, it begins at today's count."""
    kind, owners = decision.vary or decision.name, decision.owners(line, alternatives)
    if decision is UPGRADE:  # each that the study offers may be bought
        return dict.fromkeys(owners, (0, 1))
    given = getattr(vary, kind)
    if not decision.shared_by:
        given = {name: getattr(vary.stations.get(name), kind, None) or given for name in owners}
    ranges, today = {}, decision.today(line) if vary.keep_existing else {}
    for name, (low, high) in ((name, span) for name, span in given.items() if span):
        if name not in owners:
            raise InputError(f"vary.{kind}: no station has '{name}'. {nearest(name, owners)}")
        if today.get(name, 0) > high:
            raise InputError(
                f"vary.keep_existing: {name} has {decision.name} = {today[name]:g} today, "
                f"but its range ends at {high}. Raise that end, or allow removal."
            )
        ranges[name] = max(low, int(today.get(name, 0))), high
    return ranges
