"""A command that answers from its files: it prints the result, and may write a report of it."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import typer

from evaluators.errors import recorded_warnings, warn
from studies.cli.process import INTERRUPTED
from studies.output.files.folder import check_report
from studies.output.terminal import show
from studies.result import Result


def answer(
    compute: Callable[[], Result],
    source: Path | Sequence[Path],
    report: Path | None,
    as_json: bool,
    verbose: bool = True,
) -> None:
    """`source` is every file that is read, and `compute` may add to a list of them.

    The first one names the report. A result that is `partial` ends with the status of Ctrl-C.
    """
    sources = [source] if isinstance(source, Path) else source
    if report is not None:
        check_report(report, inputs=sources)
    with recorded_warnings() as noted:
        result = compute()
        if result.partial and report is not None and report.exists():
            report = report.with_stem(f"{report.stem}.unfinished")
            warn(f"the earlier report stays, and this unfinished one is {report}.")
    result = replace(
        result, warnings=tuple(noted), inputs={"sha256": _digests(sources), **result.inputs}
    )
    if report is not None:
        from studies.output.files.result_files import write_report

        title = result.title or sources[0].stem.replace("_", " ").capitalize()
        write_report(replace(result, title=title), report, inputs=sources)
    show(result, as_json, verbose)
    if result.partial:
        raise typer.Exit(INTERRUPTED)


def _digests(sources: Sequence[Path]) -> dict[str, str]:
    """By each file's name, or by its path where two files have one name."""
    paths = list(dict.fromkeys(sources))
    names = [path.name for path in paths]
    return {
        path.name if names.count(path.name) == 1 else path.as_posix(): (
            hashlib.sha256(path.read_bytes()).hexdigest()
        )
        for path in paths
    }
