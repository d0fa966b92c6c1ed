"""The kinds of study. Each folder here is the kind of that name, and has three modules.

- `settings` has `Settings`, the keys of the file, and `read(settings, context)`. That reads and
  checks every input, computes nothing, and gives the question.
- `run` has `run(question, context)`, which gives the findings. At Ctrl-C it gives the best so far,
  for a result that is `partial`. It sets `RESUMABLE` if it keeps its work in `context.memory`.
- `present` has `present(findings)`, which gives the `Result`.

Its `__init__` has `tables(settings)`: regular expressions for the further CSV files that it may
write, so that a file of the user's with such a name is noticed before the work.
"""

import importlib
import pkgutil
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from evaluators.errors import InputError, nearest
from studies.context import Context
from studies.formats.study_file import MODELS, StudySettings, read_toml, validate
from studies.result import Result


class Kind(NamedTuple):
    settings: type[StudySettings]
    read: Callable[[Any, Context], Any]
    run: Callable[[Any, Context], Any]
    present: Callable[[Any], Result]
    resumable: bool
    tables: Callable[[Any], list[str]]


def kind_names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__)]


def load_kind(name: str) -> Kind:
    settings, run, present = (
        importlib.import_module(f"{__name__}.{name}.{part}")
        for part in ("settings", "run", "present")
    )
    resumable = getattr(run, "RESUMABLE", False)
    tables: Any = getattr(
        importlib.import_module(f"{__name__}.{name}"), "tables", lambda settings: []
    )
    return Kind(settings.Settings, settings.read, run.run, present.present, resumable, tables)


def read_study(path: Path) -> tuple[Kind, dict[str, Any], StudySettings]:
    """The study's kind, the file's contents, and its validated settings."""
    document = read_toml(path)
    name, known = document["kind"], kind_names()
    if name in MODELS:
        raise InputError(f"{path}: a {name} is a model. Use: linewright reliability {path}")
    if name not in known:
        raise InputError(f"{path}, kind: '{name}' is not a kind of study. {nearest(name, known)}")
    kind = load_kind(name)
    return kind, document, validate(kind.settings, document, path)
