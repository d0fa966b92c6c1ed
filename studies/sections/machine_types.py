"""`[machine_types]`: what a study says of a type of machine, over what the line table says."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

from pydantic import model_validator

from evaluators.errors import InputError, nearest, warn
from evaluators.model.line import Line, machine_types
from evaluators.model.station import Station
from evaluators.model.stops import STOP_COLUMNS, Clock
from evaluators.reliability.equivalent import Model, equivalent_machine
from studies.context import Context
from studies.formats.models.model_file import read_model
from studies.formats.study_file import Seconds, Section
from studies.formats.text.places import located

_FEW_UNSEEN = 0.1  # of repairs; parts in series overlap less than this


class MachineType(Section):
    cycle_time: Seconds | None = None
    cycle_cv: float | None = None
    mtbf: Seconds | None = None
    mttr: Seconds | None = None
    time_mtbf: Seconds | None = None
    time_mttr: Seconds | None = None
    switch_time: Seconds | None = None
    changeover: Seconds | None = None
    machine_cost: float | None = None
    upkeep: float | None = None
    retrofit_of: str | None = None
    model: str | None = None
    failures: Clock = "operation"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.model is None and "failures" in self.model_fields_set:
            raise InputError('failures says how a model counts. Add model = "FILE.toml".')
        for time in STOP_COLUMNS[self.failures] if self.model is not None else ():
            if getattr(self, time) is not None:
                raise InputError(f"both the model and the key {time} give {time}. Remove one.")
        return self

    def station_fields(self, context: Context) -> dict[str, Any]:
        """The fields of `Station` that this type sets."""
        stated = self.model_dump(exclude_none=True, exclude={"model", "failures"})
        stated["retrofit_of"] = self.retrofit_of
        if self.model or any(time in stated for pair in STOP_COLUMNS.values() for time in pair):
            stated["observed_stops"] = None  # these are not the times that were observed
        if self.model is None:
            return stated
        path = context.file(self.model)
        model = read_model(path, noted=context.included)
        with located(path):
            return stated | failure_fields(model, self.failures, priced=self.upkeep is not None)


def failure_fields(model: Model, failures: Clock, *, priced: bool) -> dict[str, Any]:
    """The model's mean up and down times, as exponential failures of one kind.

    `priced` says that repairs which the line does not see are paid for in some other way.
    """
    mtbf, mttr, unseen_repairs = equivalent_machine(model)
    if unseen_repairs > _FEW_UNSEEN and not priced:
        warn(
            "some repairs in a machine's model, such as those behind a standby unit, do not stop "
            "the machine, so the line's repair costs leave them out. If they cost money, count "
            "them in the upkeep of its machine type."
        )
    times = STOP_COLUMNS[failures]
    exponential = {f"{time}_{key}": None for time in times for key in ("distribution", "cv")}
    return exponential | dict(zip(times, (mtbf, mttr), strict=True))


def of_type(station: Station, name: str, machine_type: MachineType, context: Context) -> Station:
    """The station, fitted with the named type of machine."""
    return _fitted([station], name, machine_type, context)[0]


def with_machine_types(line: Line, types: Mapping[str, MachineType], context: Context) -> Line:
    stations = {station.name: station for station in line.stations}
    known = sorted({*types, *machine_types(line.stations)})
    for name, machine_type in types.items():
        if (base := machine_type.retrofit_of) is not None and base not in known:
            raise InputError(
                f"{context.study}, machine_types.{name}.retrofit_of: '{base}' is not a machine "
                f"type. {nearest(base, known)}"
            )
        alike = [station for station in line.stations if station.machine_type == name]
        stations |= {s.name: s for s in _fitted(alike, name, machine_type, context)}
    return line.changed(stations)


def _fitted(
    stations: list[Station], name: str, machine_type: MachineType, context: Context
) -> list[Station]:
    with located(f"{context.study}, machine_types.{name}"):
        fields = machine_type.station_fields(context)
        return [replace(station, machine_type=name, **fields) for station in stations]
