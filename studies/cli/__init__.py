"""The `linewright` command. Each module of `commands` is the command of that name."""

import importlib
import pkgutil
from typing import Annotated

import typer

import studies.cli.commands as commands
from studies.cli.failures import Commands
from studies.cli.process import run_to_exit
from studies.version import __version__

app = typer.Typer(
    cls=Commands,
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


for _found in pkgutil.iter_modules(commands.__path__):
    _module = importlib.import_module(f"{commands.__name__}.{_found.name}")
    app.command(_found.name)(_module.command)


def main() -> None:
    run_to_exit(lambda: app(prog_name="linewright"))
