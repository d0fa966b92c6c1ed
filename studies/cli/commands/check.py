from pathlib import Path
from typing import Annotated

import typer

from studies.cli.options import AsJson, Sheet, TimeUnit


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A table of stations, tasks or components; a study; or a model."
        ),
    ],
    time_unit: TimeUnit = None,
    sheet: Sheet = None,
    as_json: AsJson = False,
) -> None:
    """Show how a table or a study is understood, without computing anything."""
    from studies.checking.files import check_file
    from studies.output.terminal import show

    show(check_file(file, time_unit=time_unit, sheet=sheet), as_json)
