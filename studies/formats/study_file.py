"""TOML files, and the check of their keys against a kind's settings."""

import re
import tomllib
from numbers import Integral
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    GetCoreSchemaHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

from evaluators.errors import InputError, nearest
from studies.formats.key_errors import described, toml_value
from studies.formats.text.contents import MEGABYTE, read_bytes
from studies.formats.text.decoding import decode
from studies.formats.text.units import parse_rate, parse_time

FORMAT = 1
MODELS = ("fault_tree", "repairable_system")  # the kinds that `reliability` reads
MAX_SIZE = 2 * MEGABYTE
MAX_DEPTH = 20
MAX_TABLES = 200_000  # with lists and dots in keys; each costs tomllib about a kilobyte

Seconds = Annotated[float, BeforeValidator(lambda value: parse_time(value))]
PerSecond = Annotated[float, BeforeValidator(parse_rate)]

_DEEP_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MAX_DEPTH}}}"""
)
_SLIPS = (  # what a faulty line may show, and the cure
    (r"^\s*```", "Delete the line with the backticks."),
    ("[“”‘’„]", 'Use straight quotes (").'),
    (r"[^\S \t]", "It holds a no-break space: type the spaces again."),
    (r'"[^"]*\\', "Write a path with / in place of \\."),
    (r"=\s*(#.*)?$", "Give a value after the = sign."),
    (
        r"=\s*-?[\d.]+,\d",
        "Write a number with a decimal point, and with _ or nothing in thousands.",
    ),
    (r"=\s*[\d.]+\s*%", "Write a share as a fraction, such as 0.08."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true or false in small letters."),
    (
        r"=\s*([^\W\d]|[\d.]+\s*[^\W\d_])",
        'Put text, and a time with its unit, in quotes: "59 min".',
    ),
)


def _make_strict(schema: Any) -> None:
    """No "12" for 12 and no true for 1. Pydantic's own strict mode takes no list for a tuple."""
    if isinstance(schema, list | tuple):
        for item in schema:
            _make_strict(item)
    elif isinstance(schema, dict) and schema.get("strict") is not True:
        kind = schema.get("type")
        if kind == "int":
            inner: Any = {**schema, "strict": True}
            schema.clear()
            schema.update(core_schema.no_info_before_validator_function(_whole, inner))
        elif kind in ("float", "bool", "str"):
            schema["strict"] = True
        else:
            is_node = isinstance(kind, str)  # and not a model's fields, by their names
            skipped = ("default", "metadata") if is_node else ()
            _make_strict([item for key, item in schema.items() if key not in skipped])


def _whole(value: Any) -> Any:
    """1e6 is a fair way to write a count."""
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    return int(value) if is_whole and not isinstance(value, bool) else value


class Section(BaseModel):
    """A table of a study file. A validator raises `InputError`, and the key is put before it."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, dict) else ():
            if key not in known:
                raise InputError(f"the key '{key[:60]}' is not known. {nearest(key[:60], known)}")
        return given

    @classmethod
    def __get_pydantic_core_schema__(
        cls, source: type[BaseModel], handler: GetCoreSchemaHandler, /
    ) -> CoreSchema:
        schema = handler(source)
        _make_strict(schema)
        return schema


class StudySettings(Section):
    format: int
    kind: str


Settings = TypeVar("Settings", bound=Section)


def read_toml(path: Path) -> dict[str, Any]:
    """The contents of a study or model file, whose `format` and `kind` are sound."""
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls", ".ods"):
        raise InputError(
            f"{path}: this is a table, and a study (TOML) is needed. `linewright new` gives one "
            "to edit, and `linewright evaluate` takes a line table."
        )
    document = _parsed(decode(read_bytes(path, MAX_SIZE, "a study or a model"), path), path)
    if "format" not in document:
        raise InputError(f"{path}: the key `format` is missing. Begin with format = {FORMAT}.")
    if type(document["format"]) is not int or document["format"] != FORMAT:
        raise InputError(
            f"{path}, format: this version reads format = {FORMAT}, not "
            f"{toml_value(document['format'])}. Write it so, with no quotes, or update Linewright."
        )
    if not isinstance(document.get("kind"), str):
        raise InputError(
            f'{path}: the key `kind` is missing, or is not text. Write, say, kind = "pareto".'
        )
    return document


def validate(settings: type[Settings], document: dict[str, Any], path: Path) -> Settings:
    try:
        return settings.model_validate(document)
    except ValidationError as invalid:
        key, problem = described(invalid, document)
        raise InputError(f"{path}{', ' if key else ''}{key}: {problem}") from None


def _parsed(text: str, path: Path) -> dict[str, Any]:
    too_deep = InputError(f"{path}: it is nested deeper than the limit of {MAX_DEPTH}. Flatten it.")
    if _DEEP_KEY.search(text):  # tomllib's time and memory grow as the square of a key's depth
        raise too_deep
    if sum(map(text.count, ".[{")) > MAX_TABLES:
        raise InputError(f"{path}: it has more than {MAX_TABLES:,} entries. Make it smaller.")
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}{_syntax_error(str(error), text)}") from None
    except ValueError:
        raise InputError(f"{path}: a number has thousands of digits. Check it.") from None
    level: list[Any] = [document]
    for _ in range(MAX_DEPTH + 1):
        level = [inner for outer in level for inner in _inside(outer, path)]
    if level:
        raise too_deep
    return document


def _inside(value: Any, path: Path) -> Any:
    if isinstance(value, int) and value.bit_length() > 64:
        raise InputError(f"{path}: a whole number has more than the 19 digits that TOML allows.")
    return value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()


def _syntax_error(message: str, text: str) -> str:
    lines = text.split("\n")
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", message)
    number = int(place[1]) if place and place[1] else len(text.rstrip().split("\n"))
    line, cause = lines[number - 1][:200], message[: place.start() if place else None][:100]
    if "overwrite" in cause or "twice" in cause:
        cure = "The key or table is given twice: keep one."
    else:
        cures = (cure for pattern, cure in _SLIPS if re.search(pattern, line))
        cure = next(cures, "Each line is key = value, a [table] or a # comment.")
    return f", line {number}: `{line.strip()[:80]}` is not valid TOML ({cause}). {cure}"
