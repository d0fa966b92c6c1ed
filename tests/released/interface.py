"""What an installed Linewright offers to programs, as a list of facts that must stay true.

To pin a release, install it and run:  python tests/released/interface.py > VERSION/interface.json
"""

import contextlib
import importlib
import inspect
import json
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd
import typer
from typer.testing import CliRunner

import studies
from studies.cli import app

EXAMPLES = Path(studies.__file__).parent / "examples"
LINE = "cylinder_head.csv"
COMMANDS = {
    "check": ["check", LINE],
    "check study": ["check", "cylinder_head.toml"],
    "evaluate": ["evaluate", LINE],
    "evaluate synchronous": ["evaluate", "indexed.csv", "--synchronous", "--shared-spares", "1"],
    "simulate": ["simulate", LINE, "--parts", "2000"],
    "buffers": ["buffers", LINE, "--total", "3", "--method", "fast", "--no-confirm"],
    "layout": ["layout", "layout_tasks.csv", "--takt", "300 s", "--time-limit", "1"],
    "new": ["new", "copy"],
    "error": ["evaluate", "missing.csv"],
}
_INDEXED = "station,cycle_time_s,mtbf_h,mttr_min\nA,30,10,20\nB,28,12,30\n"
_NAMED_BY_THE_DATA = ("inputs.settings", "overturned")


def python_facts():
    facts = []
    for package in ("evaluators", "optimizer", "studies"):
        module = importlib.import_module(package)
        for name in module.__all__:
            facts += _facts_of(f"{package}.{name}", getattr(module, name))
    return facts


def _facts_of(name, thing):
    yield name
    if inspect.isclass(thing):
        yield from (f"{name} is a {base.__name__}" for base in thing.__mro__[1:-1])
        if issubclass(thing, BaseException):
            return
        for member in (member for member in dir(thing) if member[0] != "_"):
            yield from _facts_of(f"{name}.{member}", getattr(thing, member))
        fields = getattr(thing, "__dataclass_fields__", ())
        yield from (f"{name}.{field}" for field in fields if field[0] != "_")
    if inspect.isclass(thing) or inspect.isfunction(thing):
        for at, given in enumerate(inspect.signature(thing).parameters.values()):
            if given.kind in (given.POSITIONAL_ONLY, given.POSITIONAL_OR_KEYWORD):
                yield f"{name} takes {given.name} in place {at}"
            if given.kind is not given.POSITIONAL_ONLY:
                yield f"{name} takes {given.name} by name"
            if given.default is not given.empty:
                plain = isinstance(given.default, str | int | float | tuple | None)
                plain &= given.name != "version"
                yield f"{name} needs no {given.name}" + f": {given.default!r}" * plain


def command_facts():
    return [
        f"{name} {flag}"
        for name, command in typer.main.get_command(app).commands.items()
        for parameter in command.params
        for flag in parameter.opts
    ]


def keys_of(value, path=""):
    """The path of every key in a JSON value. The items of a list count as one."""
    if isinstance(value, list):
        return sorted({key for item in value for key in keys_of(item, f"{path}[]")})
    if not isinstance(value, dict) or path in _NAMED_BY_THE_DATA:
        return []
    paths = {f"{path}.{key}".lstrip("."): item for key, item in value.items()}
    return sorted({*paths, *(key for at, item in paths.items() for key in keys_of(item, at))})


def printed_keys(*words):
    """Run a command in the current folder, with the examples at hand."""
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    Path("indexed.csv").write_text(_INDEXED, encoding="utf-8")
    return keys_of(json.loads(CliRunner().invoke(app, [*words, "--json"]).stdout))


def written_columns(folder):
    """The files of a run, and the columns of those that are tables."""
    files = sorted(path for path in Path(folder).glob("[a-z]*") if "layout_" not in path.name)
    tables = [path for path in files if path.suffix == ".csv"]
    return [f.name for f in files] + [f"{t.name}: {c}" for t in tables for c in pd.read_csv(t)]


def _of_example(study):
    if any(kind in study.read_text(encoding="utf-8") for kind in ('"fault_tree"', '"repairable_s')):
        return printed_keys("reliability", study.name)
    return printed_keys("run", study.name, "--out", study.stem) + written_columns(study.stem)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        interface = {
            "python": sorted(set(python_facts())),
            "flags": command_facts(),
            "commands": {name: printed_keys(*words) for name, words in COMMANDS.items()},
            "examples": {s.stem: _of_example(s) for s in sorted(EXAMPLES.glob("*.toml"))},
        }
    # One row for each list keeps the file short.
    text = (
        json.dumps(interface, ensure_ascii=False)
        .replace('], "', '],\n "')
        .replace(': {"', ': {\n "')
    )
    sys.stdout.write(text + "\n")
