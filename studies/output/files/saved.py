"""A whole result as one plain JSON file, from which its report can be drawn again.

Every later version must open format 1. So a key is never renamed or given a new meaning, a new
key has a default, and an unknown key is passed over. docs/reference/results.md has the format.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evaluators.errors import InputError
from evaluators.model.line import Line, SpeedUnit
from evaluators.model.station import Station
from evaluators.model.stops import Cause
from evaluators.model.upgrades import Upgrade
from studies.formats.text.contents import MEGABYTE, read_bytes
from studies.output.content import Chart, Content, DesignDetails, Mark, View
from studies.output.json_text import plain

SAVED = "saved_result.json"
FORMAT = 1

_LARGEST = 1000 * MEGABYTE
# What data of the wrong shape raises, while it is read or drawn.
DAMAGE = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError)
_BY_NAME = ("shared_spares", "crew_size", "crew_cost", "upgrade", "batches")  # fields of a line
_TYPES = {"b": "boolean", "i": "integer", "u": "integer", "f": "number"}
_NULLABLE = {"boolean": "boolean", "integer": "Int64"}


def to_saved(result: Content) -> bytes:
    headline = pd.DataFrame([dict(result.headline)])  # a table keeps "no bound" apart from "none"
    document = {"format": FORMAT, **_encoded(result), "headline": _encoded(headline)}
    return json.dumps(document, allow_nan=False, separators=(",", ":")).encode() + b"\n"


def load_result(folder: Path) -> Content:
    """The result that a run saved in this folder."""
    path = folder / SAVED
    if not folder.is_dir():
        raise InputError(f"{folder}: this is not a folder. Name the folder of a run's results.")
    if not path.exists():
        raise InputError(
            f"{folder}: there is no {SAVED} here. "
            "Name the folder of a run's results, or run the study again."
        )
    content = read_bytes(path, _LARGEST, "saved results")
    try:
        document = json.loads(content)
        if document["format"] <= FORMAT:
            return _result(document)
    except DAMAGE:
        raise damaged(folder) from None
    raise InputError(
        f"{path}: these results have format {document['format']}, and this version reads up to "
        f"{FORMAT}. Upgrade Linewright."
    )


def damaged(folder: Path) -> InputError:
    return InputError(f"{folder / SAVED}: the file is damaged or was edited. Run the study again.")


def _encoded(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return [_encoded_column(str(name), column) for name, column in value.items()]
    if isinstance(value, Cause):
        given = {f.name: v for f in fields(value) if (v := getattr(value, f.name)) != f.default}
        return _encoded(given) | ({"buffer": "inf"} if given.get("buffer") == math.inf else {})
    if isinstance(value, Line):
        unit = {"speed_unit": list(value.speed_unit)} if value.speed_unit else {}
        shared = {name: dict(getattr(value, name)) for name in _BY_NAME}
        return _encoded({"stations": value.stations, "upgrades": value.upgrades, **shared, **unit})
    if is_dataclass(value):
        return {
            f.name: (plain if f.name in ("figures", "inputs") else _encoded)(getattr(value, f.name))
            for f in fields(value)
        }
    if isinstance(value, Mapping):
        return {name: _encoded(item) for name, item in value.items()}
    return [_encoded(item) for item in value] if isinstance(value, tuple | list) else plain(value)


def _encoded_column(name: str, column: pd.Series) -> dict[str, Any]:
    kind = _TYPES.get(column.dtype.kind, "mixed")
    values = column.tolist()
    if kind == "mixed":
        values = [{"number": str(v)} if _is_infinite(v) else plain(v) for v in values]
    elif column.hasnans or np.isinf(column).any():
        values = [str(v) if _is_infinite(v) else plain(v) for v in values]
    return {"name": name, "type": kind, "values": values}


def _is_infinite(value: object) -> bool:
    return isinstance(value, float) and math.isinf(value)


def _result(saved: Mapping[str, Any]) -> Content:
    return _built(
        Content,
        saved,
        table=_table,
        figures=dict,
        inputs=dict,
        tables=lambda tables: {name: _table(table) for name, table in tables.items()},
        lines=lambda lines: {name: _line(line) for name, line in lines.items()},
        views=_views,
        input_views=_views,
        charts=lambda charts: tuple(_built(Chart, c, table=_table, marks=_marks) for c in charts),
        headline=lambda table: {name: column.tolist()[0] for name, column in _table(table).items()},
        designs=_details,
        today=_details,
    )


def _built(model: Any, saved: Mapping[str, Any], /, **readers: Any) -> Any:
    """An instance of a dataclass, from the keys that it knows."""
    given = {f.name: saved[f.name] for f in fields(model) if f.name in saved}
    return model(**{name: readers.get(name, _frozen)(value) for name, value in given.items()})


def _frozen(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


def _table(columns: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame({c["name"]: _column(c["type"], c["values"]) for c in columns})


def _column(kind: str, values: list[Any]) -> Any:
    if kind == "number":
        return np.array(values, float)  # this reads null and "inf" too
    if kind in _NULLABLE:
        return pd.array(values, _NULLABLE[kind]) if None in values else np.array(values)
    mixed = [float(v["number"]) if isinstance(v, dict) and "number" in v else v for v in values]
    return np.fromiter(mixed, object, len(mixed))


def _views(views: list[dict[str, Any]]) -> tuple[View, ...]:
    return tuple(_built(View, view, table=_table) for view in views)


def _marks(marks: list[dict[str, Any]]) -> tuple[Mark, ...]:
    return tuple(_built(Mark, mark) for mark in marks)


def _stations(stations: list[dict[str, Any]]) -> tuple[Station, ...]:
    return tuple(_built(Station, s, buffer=float, further_causes=_causes) for s in stations)


def _causes(causes: list[dict[str, Any]]) -> tuple[Cause, ...]:
    return tuple(_built(Cause, cause) for cause in causes)


def _line(line: Mapping[str, Any]) -> Line:
    unit = SpeedUnit(*line["speed_unit"]) if "speed_unit" in line else None
    upgrades = [_built(Upgrade, upgrade) for upgrade in line.get("upgrades", ())]
    shared = {name: line[name] for name in _BY_NAME if name in line}
    return Line(_stations(line["stations"]), upgrades=upgrades, speed_unit=unit, **shared)


def _details(details: Mapping[str, Any] | None) -> DesignDetails | None:
    if details is None:
        return None
    return _built(DesignDetails, details, catalogue=_stations, stations=_table, shared=_table)
