"""Design production lines. This package gathers the public names of the three that do the work."""

import os
import signal
import sys

# Loading takes a moment, in which Ctrl-C must end the command as quietly as it does later.
_PROGRAM = sys.orig_argv[-len(sys.argv)] if sys.argv[:1] == ["-m"] else "".join(sys.argv[:1])
_IS_COMMAND = _PROGRAM.rpartition(os.sep)[2].removesuffix(".exe") in ("linewright", "-mlinewright")
if _IS_COMMAND and callable(signal.getsignal(signal.SIGINT)):
    signal.signal(signal.SIGINT, lambda *_: os._exit(130))

import importlib
import runpy
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from evaluators import (
        Cause,
        Economics,
        Evaluation,
        InfeasibleError,
        InputError,
        Line,
        LinewrightWarning,
        Simulation,
        Station,
        evaluate,
        evaluate_batch,
        simulate,
    )
    from optimizer import Front, LineSpace, Space, search
    from studies import Result, read_line, run_study

__all__ = [
    "Cause",
    "Economics",
    "Evaluation",
    "Front",
    "InfeasibleError",
    "InputError",
    "Line",
    "LineSpace",
    "LinewrightWarning",
    "Result",
    "Simulation",
    "Space",
    "Station",
    "evaluate",
    "evaluate_batch",
    "read_line",
    "run_study",
    "search",
    "simulate",
]

# Read by its path, since a file of the user's may hide `evaluators` too.
_exports = runpy.run_path(str(Path(__file__).parents[1] / "evaluators" / "exports.py"))
_packages = _exports["PACKAGES"]
try:
    _exports["check_not_hidden"](*_packages)
except ImportError as _hidden:
    if not _IS_COMMAND:
        raise
    print(f"Error: {_hidden}", file=sys.stderr)  # a command shows no traceback
    sys.exit(2)


def __getattr__(name: str) -> Any:
    if name != "__version__" and name not in __all__:
        raise AttributeError(f"module 'linewright' has no attribute {name!r}")
    if name == "__version__":
        return importlib.import_module("studies.version").__version__
    packages = map(importlib.import_module, _packages)
    return next(getattr(package, name) for package in packages if name in package.__all__)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
