"""How a study or a model was understood: each key's value, and the defaults that apply."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from pydantic import BaseModel

from evaluators.model.checks import HOUR
from evaluators.model.distributions import Distribution
from studies.checking.tables import as_text
from studies.formats.models.open_psa.terms import Term
from studies.formats.text.units import is_rate


def study_keys(value: Any, given: Any, key: str = "") -> Iterator[dict[str, Any]]:
    """A record for each key that has a value. `given` is what the file says there, if anything."""
    if isinstance(value, BaseModel):
        declared = type(value).model_fields.items()
        value = {field.alias or name: getattr(value, name) for name, field in declared}
        if given is not None and not isinstance(given, Mapping):  # a short form of a table
            yield {"key": key, "value": given, "unit": None, "default": False}
            return
    if isinstance(value, list | tuple) and any(isinstance(item, BaseModel) for item in value):
        value = dict(enumerate(value, 1))
        given = dict(enumerate(given, 1)) if isinstance(given, list) else {1: given}
    if isinstance(value, Mapping):
        for name, item in value.items():
            inner = given.get(name) if isinstance(given, Mapping) else None
            yield from study_keys(item, inner, f"{key}.{name}".lstrip("."))
    elif value is not None and value != ():
        yield {"key": key, "value": value, "unit": _unit(value, given), "default": given is None}


def model_keys(value: Any, key: str = "") -> Iterator[dict[str, Any]]:
    """A record for each part of a fault tree or a repairable system, with its times in hours."""
    if key == "times":
        value = [f"{as_text(time / HOUR)} h" for time in value]
    if isinstance(value, Distribution):
        value = f"{value.family}, mean {as_text(value.mean / HOUR)} h, cv {value.cv:.4g}"
    if isinstance(value, Term):
        value = str(value)
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from model_keys(item, f"{key}.{name}".lstrip("."))
    elif value not in (None, []) and value is not False:
        yield {"key": key, "value": value}


def _unit(value: Any, given: Any) -> str | None:
    """Typing is strict, so text that has become a number was a time or a rate."""
    if isinstance(value, list | tuple) and isinstance(given, list) and value and given:
        return _unit(value[0], given[0])
    if isinstance(value, float) and isinstance(given, str):
        return "1/s" if is_rate(given) else "s"
    return None
