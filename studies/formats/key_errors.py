"""Pydantic's findings, in the words of someone who edits a TOML file."""

import json
import math
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

_TYPES = {
    "int": "a whole number",
    "float": "a number",
    "finite": "a finite number",
    "bool": "true or false",
    "string": "text in quotes",
    "list": "a list in [ ]",
    "tuple": "a list in [ ]",
    "dict": "a table of keys",
    "model": "a table of keys",
}
_BOUNDS = {
    "greater_than": "above {gt}",
    "greater_than_equal": "{ge} or more",
    "less_than": "below {lt}",
    "less_than_equal": "at most {le}",
    "too_short": "a list of at least {min_length}",
    "too_long": "a list of at most {max_length}",
    "literal_error": "{expected}",
}
_SECTIONS = {
    "vary": "Add [vary] with the ranges to search, such as machines = [1, 4] and buffer = [0, 10].",
    "economics": "Add [economics] with hours_per_year and margin_per_part.",
}


def described(invalid: ValidationError, document: Any) -> tuple[str, str]:
    """The key of the first fault, and what is wrong with it."""
    errors = invalid.errors(include_url=False)[:50]
    # Each form that a value may take reports a fault of its own. The one that got furthest tells.
    stem = _keys(errors[0], document)[: _before_a_choice(errors[0], document)]
    rivals = [e for e in errors if _keys(e, document)[: len(stem)] == stem]
    if len(stem) == len(errors[0]["loc"]):
        rivals = errors[:1]
    error = max(rivals, key=lambda e: (len(_keys(e, document)), not e["type"].endswith("_type")))
    keys = _keys(error, document)
    key = "".join(f", item {k + 1}" if isinstance(k, int) else f".{k[:60]}" for k in keys)[1:]
    if error["type"] in ("value_error", "assertion_error"):
        return key, str(error["ctx"]["error"])
    if error["type"] == "missing":
        return key, f"this is missing. {_SECTIONS.get(key, 'Add it.')}"
    if error["type"] in ("too_long", "too_short") and isinstance(error["input"], dict):
        bound = _wanted(error).removeprefix("a list of ")
        return key, f"there are {len(error['input'])} of them, and there must be {bound}."
    alike = rivals if error["type"].endswith("_type") else [error]
    wanted = dict.fromkeys(_wanted(e) for e in alike if _keys(e, document) == keys)
    return key, f"must be {' or '.join(wanted)}, not {toml_value(error['input'])}.{_hint(error)}"


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return "a table"
    is_json = isinstance(value, str | list | int) or (
        isinstance(value, float) and math.isfinite(value)
    )
    text = json.dumps(value, ensure_ascii=False, default=str) if is_json else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _keys(error: ErrorDetails, document: Any) -> list[str | int]:
    """The error's place, without the names that pydantic gives to the members of a union."""
    keys: list[str | int] = []
    for at, part in enumerate(error["loc"], 1):
        in_list = isinstance(document, list) and isinstance(part, int) and part < len(document)
        if in_list or (isinstance(document, dict) and part in document):
            keys.append(part)
            document = document[part]
        elif error["type"] == "missing" and at == len(error["loc"]):
            keys.append(part)
    return keys


def _before_a_choice(error: ErrorDetails, document: Any) -> int:
    """How many parts of the error's place come before the first union."""
    keys = _keys(error, document)
    same = (key == part for key, part in zip(keys, error["loc"], strict=False))
    return next((at for at, is_same in enumerate(same) if not is_same), len(keys))


def _wanted(error: ErrorDetails) -> str:
    if error["type"] in _BOUNDS:
        bounds = {
            k: f"{v:,.15g}" if isinstance(v, int | float) else v for k, v in error["ctx"].items()
        }
        return _BOUNDS[error["type"]].format(**bounds).replace("'", '"')
    return _TYPES.get(error["type"].split("_")[0], f"sound ({error['msg']})")


def _hint(error: ErrorDetails) -> str:
    given = error["input"]
    if error["type"] in ("int_type", "float_type", "bool_type") and isinstance(given, str):
        is_bare = given in ("true", "false") or given.replace(".", "").lstrip("-").isdigit()
        return " Leave out the quotes." if is_bare else ""
    return ""
