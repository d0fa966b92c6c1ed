"""The `linewright` command: it finds the commands, and turns errors into an exit status."""

import functools
import importlib
import io
import pkgutil
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

import studies.cli.commands as commands
from evaluators.errors import InfeasibleError, InputError, LinewrightWarning
from evaluators.jit.notice import on_first_compilation
from studies.output.printable import printable
from studies.version import __version__

BAD_INPUT, NO_DESIGN = 2, 3

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


@app.callback(invoke_without_command=True)
def _linewright(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Design production lines: how many machines, how much buffer, which spares, and does it pay?

    To begin: linewright new my_line
    """
    if version:
        print(f"linewright {__version__}")
        raise typer.Exit


def _say(text: str) -> None:
    print(printable(text), file=sys.stderr)


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        compiling = "Compiling for this machine. Only a first run waits for this."
        try:
            with warnings.catch_warnings(), on_first_compilation(lambda: _say(compiling)):
                warnings.simplefilter("default", LinewrightWarning)
                warnings.showwarning = lambda message, *_, **__: _say(f"Warning: {message}")
                command(**arguments)
        except (InputError, InfeasibleError) as error:
            status = BAD_INPUT if isinstance(error, InputError) else NO_DESIGN
            _say(f"Error: {error}")
            if arguments.get("as_json"):
                from studies.output.json_text import to_json

                figures = getattr(error, "figures", {})
                print(to_json({"error": str(error), "status": status, **figures}), end="")
            raise typer.Exit(status) from None

    return guarded


for _found in pkgutil.iter_modules(commands.__path__):
    _module = importlib.import_module(f"{commands.__name__}.{_found.name}")
    app.command(_found.name)(_guarded(_module.command))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe cannot hold every name
    app(prog_name="linewright")
