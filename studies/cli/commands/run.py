from pathlib import Path
from typing import Annotated

import typer

from studies.cli.options import AsJson, Scheduler, Verbose
from studies.cli.process import INTERRUPTED


def command(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study file (TOML).")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the results go. [default: ./<study>_results]"),
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on with the unfinished search in that folder.")
    ] = False,
    scheduler: Scheduler = None,
    verbose: Verbose = False,
    as_json: AsJson = False,
) -> None:
    """Run a study, and save its results and report."""
    from studies.output.files.folder import folder_for
    from studies.output.terminal import progress_bar, show
    from studies.run import run_study

    folder = out or Path(f"{study.stem}_results")
    with progress_bar() as progress:
        result = run_study(study, folder, resume=resume, scheduler=scheduler, progress=progress)
    folder = folder_for(folder, result.partial)
    show(result, as_json, verbose)
    typer.echo(f"\nThe results are in {folder}. Start with report.html.", err=True)
    if result.partial:
        raise typer.Exit(INTERRUPTED)
