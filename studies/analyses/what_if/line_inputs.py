"""The numeric inputs of a line, of its economics, and of the models inside its machines."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from evaluators.economics import Economics
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.model.stops import FAILURE_TIMES, Cause, Clock
from evaluators.reliability.equivalent import Model
from evaluators.reliability.synchronous.shared_spares import SparePolicy
from studies.analyses.what_if.inputs import Input, Inputs, Quantity, field_inputs, nested
from studies.analyses.what_if.model_inputs import model_inputs
from studies.analyses.what_if.product_inputs import product_inputs
from studies.formats.lines.columns import COLUMNS
from studies.formats.lines.flow_columns import OF_A_LOOP
from studies.sections.machine_types import failure_fields

_KINDS: dict[str, Quantity] = {"time": "time", "count": "count"}
_QUANTITIES = {
    column.name: _KINDS.get(column.kind, "number")
    for column in COLUMNS
    if column.kind != "text" and column.name in {field.name for field in fields(Station)}
}


@dataclass(frozen=True)
class LineCase:
    """A line with all that its figures depend on. With a `synchronous` policy it is synchronous."""

    line: Line
    economics: Economics | None = None
    synchronous: SparePolicy | None = None
    models: Mapping[str, tuple[Model, Clock]] = field(default_factory=dict)  # by machine type


def line_inputs(case: LineCase) -> Inputs:
    stations = case.line.stations
    groups = {"stations.*": list(stations)} | {f"stations.{s.name}": [s] for s in stations}
    inputs: Inputs = {}
    for machine_type in dict.fromkeys(s.machine_type for s in stations if s.machine_type):
        groups[f"machine_types.{machine_type}"] = _of_type(case, machine_type)
        inputs |= _model_inputs(case, machine_type)
        if not case.synchronous:
            inputs[f"shared_spares.{machine_type}"] = _shared_input(
                case.line, "shared_spares", machine_type, "count"
            )
    for prefix, group in groups.items():
        owners = () if prefix == "stations.*" else (prefix.partition(".")[2],)
        for column in _QUANTITIES:
            if own := _able(case.line, group, column):
                inputs[f"{prefix}.{column}"] = replace(_column_input(own, column), owners=owners)
    del inputs[f"stations.{stations[-1].name}.buffer"]
    for station in stations:
        inputs |= _cause_inputs(station)
    inputs |= {name: each.inside("line") for name, each in product_inputs(case.line).items()}
    for crew, _ in case.line.crew_size:
        inputs[f"crew_size.{crew}"] = _shared_input(case.line, "crew_size", crew, "count")
        inputs[f"crew_cost.{crew}"] = _shared_input(case.line, "crew_cost", crew, "number")
    if case.economics:
        money = field_inputs(case.economics, "number", *(f.name for f in fields(Economics)))
        inputs |= nested(money, "economics")
    if case.synchronous:
        policy = field_inputs(case.synchronous, "count", "shared_spares", "repairers")
        inputs |= nested(policy, "synchronous")
    return inputs


def _able(line: Line, stations: Sequence[Station], column: str) -> Sequence[Station]:
    """Those on which the column can have an effect. One station by itself may begin a new loop."""
    if column in OF_A_LOOP or (column == "pallets" and len(stations) > 1):
        return [station for station in stations if station.pallets]
    return () if column == "changeover" and len(line.batches) < 2 else stations


def _column_input(stations: Sequence[Station], column: str) -> Input:
    """One column of these stations. In a group, a machine that never fails stays so."""
    if column in (*FAILURE_TIMES, "mtbf_parts", "transit_time", "changeover"):
        stations = [s for s in stations if getattr(s, column)] or stations
    values = {getattr(station, column) for station in stations}
    return Input(
        _QUANTITIES[column],
        values.pop() if len(values) == 1 else None,
        lambda case, value: _with_fields(case, stations, {column: value}),
    )


def _shared_input(line: Line, name: str, owner: str, quantity: Quantity) -> Input:
    """What the line holds for one machine type or one crew."""

    def with_value(line: Line, value: Any) -> Line:
        changed: dict[str, Any] = {name: dict(getattr(line, name)) | {owner: value}}
        return line.changed(**changed)

    today = dict(getattr(line, name)).get(owner, 0)
    return Input(quantity, today, with_value, (owner,)).inside("line")


def _cause_inputs(station: Station) -> Inputs:
    """The numbers that each named cause of stop states."""

    def with_value(row: int, column: str, line: Line, value: Any) -> Line:
        causes = line.stations[line.position(station.name)].causes
        rows = [replace(c, **{column: value}) if at == row else c for at, c in enumerate(causes)]
        changed: Any = rows[0]
        return line.changed({station.name: replace(changed, further_causes=tuple(rows[1:]))})

    return {
        f"stations.{station.name}.causes.{cause.cause}.{column}": Input(
            _QUANTITIES[column],
            getattr(cause, column),
            functools.partial(with_value, row, column),
            (station.name, cause.cause),
        ).inside("line")
        for row, cause in enumerate(station.causes)
        for column in (field.name for field in fields(Cause) if field.name in _QUANTITIES)
        if cause.cause and getattr(cause, column) is not None
    }


def _model_inputs(case: LineCase, machine_type: str) -> Inputs:
    def with_value(inner: Input, case: LineCase, value: float) -> LineCase:
        model, failures = case.models[machine_type]
        model = inner.set(model, value)
        case = replace(case, models={**case.models, machine_type: (model, failures)})
        group = _of_type(case, machine_type)
        priced = case.economics is None or group[0].upkeep is not None
        return _with_fields(case, group, failure_fields(model, failures, priced=priced))

    if machine_type not in case.models:
        return {}
    return {
        f"machine_types.{machine_type}.{name}": replace(
            inner, set=functools.partial(with_value, inner), owners=(machine_type, *inner.owners)
        )
        for name, inner in model_inputs(case.models[machine_type][0]).items()
        if name.startswith(("components.", "events."))  # the model's prices do not reach the line
    }


def _of_type(case: LineCase, machine_type: str) -> list[Station]:
    return [station for station in case.line.stations if station.machine_type == machine_type]


def _with_fields(case: LineCase, group: Sequence[Station], changes: dict[str, Any]) -> LineCase:
    names = {station.name for station in group}
    stations = {s.name: replace(s, **changes) for s in case.line.stations if s.name in names}
    return replace(case, line=case.line.changed(stations))
