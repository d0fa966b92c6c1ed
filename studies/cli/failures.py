"""Every failure of a command becomes one message, an exit status and, with --json, one object."""

import itertools
import json
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import typer
from typer.core import TyperGroup

from evaluators.errors import InfeasibleError, InputError, LinewrightWarning
from evaluators.jit.notice import on_first_compilation
from studies.cli.process import BAD_INPUT, INTERRUPTED, interrupted
from studies.output.printable import printable

FAULT, NO_DESIGN = 1, 3

_COMPILING = "Compiling for this machine. Only a first run waits for this."


class Commands(TyperGroup):
    def make_context(self, info_name: Any, args: list[str], *more: Any, **extra: Any) -> Any:
        # Read from the words themselves, since a mistyped option ends the parsing.
        as_json = "--json" in itertools.takewhile(lambda word: word != "--", args)
        with _failure_told(as_json):
            return super().make_context(info_name, args, *more, obj=as_json, **extra)

    def invoke(self, ctx: Any) -> Any:
        announced = on_first_compilation(lambda: _say(_COMPILING))
        with _failure_told(ctx.obj), warnings.catch_warnings(), announced:
            warnings.simplefilter("default", LinewrightWarning)
            warnings.showwarning = lambda message, *_, **__: _say(f"Warning: {message}")
            return super().invoke(ctx)


@contextmanager
def _failure_told(as_json: bool) -> Iterator[None]:
    try:
        yield
    except (typer.Exit, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in a Rust library is no `Exception`
        message, status = _explained(error)
        if hasattr(error, "show"):
            error.show()
        elif status == INTERRUPTED:
            _say(message)
        else:
            if status == FAULT and not isinstance(error, MemoryError):
                traceback.print_exception(error)
            _say(f"Error: {message}")
        if as_json:
            print(json.dumps({"error": message, "status": status, **_figures(error)}, indent=2))
        raise typer.Exit(status) from None


def _explained(error: BaseException) -> tuple[str, int]:
    if isinstance(error, InputError | InfeasibleError):
        return str(error), BAD_INPUT if isinstance(error, InputError) else NO_DESIGN
    if hasattr(error, "format_message"):  # Typer keeps the class of a usage error private
        return error.format_message(), BAD_INPUT
    # An import that Ctrl-C cuts short may fail with any error.
    if isinstance(error, KeyboardInterrupt) or interrupted.is_set():
        return "Interrupted, with no result to save.", INTERRUPTED
    if isinstance(error, MemoryError):
        return "there is too little memory. Allow more, or make the problem smaller.", FAULT
    return f"Linewright met a fault that it did not expect: {error!r}", FAULT


def _figures(error: BaseException) -> dict[str, Any]:
    if not isinstance(error, InfeasibleError):
        return {}
    from studies.output.json_text import plain  # it loads pandas

    return dict(plain(error.figures))


def _say(text: str) -> None:
    print(printable(text), file=sys.stderr)
