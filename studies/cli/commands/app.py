import json
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from evaluators.errors import InputError
from studies.cli.options import AsJson


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="The folder in which it saves your work.")
    ] = Path(),
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="N", help="[default: any free port]")
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Open the workbench, a local page that leads from a spreadsheet to a decision."""
    try:
        is_installed = find_spec("nicegui") and find_spec("tomli_w")
    except ImportError:
        is_installed = None
    if not is_installed:
        raise InputError(
            'the workbench needs the extra `app`. Install it with: pip install "linewright[app]" '
            '(in a clone of Linewright: pip install ".[app]")'
        )
    from studies.app.server import serve

    def announce(address: str) -> None:
        print(json.dumps({"address": address}) if as_json else address, flush=True)
        typer.echo(f"The workbench saves in {folder.resolve()}. Ctrl-C ends it.", err=True)

    serve(folder, port or 0, announce, browser=not no_browser)
