from pathlib import Path
from typing import Annotated

import typer

from studies.cli.options import AsJson


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The results of a run.")],
    as_json: AsJson = False,
) -> None:
    """Draw the report again from saved results."""
    from studies.output.files.folder import save
    from studies.output.files.saved import DAMAGE, damaged, load_result
    from studies.output.json_text import to_json
    from studies.output.report.page import report_html

    result, path = load_result(folder), folder / "report.html"
    try:
        page = report_html(result)
    except DAMAGE:  # the same result was drawn when it was saved
        raise damaged(folder) from None
    save({path.name: page}, folder, whole=False)
    if as_json:
        typer.echo(to_json({**result.to_dict(), "report": str(path)}), nl=False)
    typer.echo(f"The report is in {path}.", err=as_json)
