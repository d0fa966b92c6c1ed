"""The other machines that `[vary]` lets a station have."""

from dataclasses import fields, replace
from typing import Any

from evaluators.errors import InputError, nearest, warn
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.model.stops import FAILURE_TIMES, STOP_COLUMNS
from studies.context import Context
from studies.sections.line import LineSettings
from studies.sections.machine_types import MachineType, of_type
from studies.sections.vary import VarySection

# What belongs to a machine, and not to its station's work, and so never passes to another type.
_OF_THE_MACHINE = {
    field.name: field.default
    for field in fields(Station)
    if field.name.startswith(FAILURE_TIMES) or field.name in ("machine_cost", "observed_stops")
}


def alternatives(
    line: Line, settings: LineSettings, vary: VarySection, context: Context
) -> list[Station]:
    """A station for each choice other than today's. Warns of a type that nothing uses."""
    chosen = [
        _fitted(station, name, line, settings, context)
        for station in line.stations
        if station.name in vary.stations
        for name in dict.fromkeys(vary.stations[station.name].machine_types)
        if name != station.machine_type
    ]
    used = {station.machine_type for station in (*line.stations, *chosen)}
    for name in (name for name in settings.machine_types if name not in used):
        warn(
            f"nothing uses the machine type '{name}'. Name it in the line's machine_type column, "
            "or in a station's machine_types under [vary]."
        )
    return chosen


def _fitted(
    station: Station, name: str, line: Line, settings: LineSettings, context: Context
) -> Station:
    key = f"{context.study}, vary.stations.{station.name}.machine_types"
    owners = [s for s in line.stations if s.machine_type == name]
    if not owners and name not in settings.machine_types:
        known = {*settings.machine_types, *(s.machine_type or "" for s in line.stations)} - {""}
        raise InputError(f"{key}: '{name}' is not a machine type. {nearest(name, sorted(known))}")
    definition = settings.machine_types.get(name, MachineType())
    if not owners and station.machine_cost and definition.machine_cost is None:
        raise InputError(f"{key}: '{name}' has no price. Give machine_types.{name} a machine_cost.")
    bare = replace(station, **(_as_in_table(owners, key) if owners else _OF_THE_MACHINE))
    fitted = of_type(bare, name, definition, context)
    for kind, (up, repair) in STOP_COLUMNS.items():
        if not owners and getattr(station, up) and not getattr(fitted, up):
            warn(
                f"the machine type '{name}' has no {kind}-dependent failures, unlike the machine "
                f"that it may replace. If it has some, give it {up} and {repair}."
            )
    return fitted


def _as_in_table(owners: list[Station], key: str) -> dict[str, Any]:
    """The failures and price of a type that the line has already."""
    first, *others = ({name: getattr(s, name) for name in _OF_THE_MACHINE} for s in owners)
    for other in others:
        for name in (name for name in first if first[name] != other[name]):
            if name == "observed_stops":
                continue
            raise InputError(
                f"{key}: the stations of type '{owners[0].machine_type}' differ in {name}, so it "
                "is unclear which is meant. Define a type of its own in [machine_types]."
            )
    return first
