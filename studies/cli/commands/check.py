from pathlib import Path
from typing import Annotated

import typer

from studies.cli.options import AsJson, Reading, reads_a_table


@reads_a_table
def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A table of stations, tasks or components; a study; or a model."
        ),
    ],
    more: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[MORE]...", help="The other files of an Open-PSA model."),
    ] = None,
    as_json: AsJson = False,
    *,
    reading: Reading,
) -> None:
    """Show how a table or a study is understood, without computing anything."""
    from studies.checking.files import check_file
    from studies.output.terminal import show

    show(check_file(file, *more or (), **reading), as_json)
