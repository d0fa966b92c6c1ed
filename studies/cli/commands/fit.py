from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from studies.cli.options import AsJson, Reading, Report, Seed, Verbose, reads_a_table

if TYPE_CHECKING:
    from studies.result import Result


@reads_a_table
def command(
    log_file: Annotated[
        Path, typer.Argument(metavar="LOG", help="A stop log: CSV, TSV or a workbook.")
    ],
    line: Annotated[
        Path | None,
        typer.Option("--line", metavar="LINE", help="A line table with cycle times and buffers."),
    ] = None,
    shifts: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help='Such as "Mon-Fri 06:00-22:00". [default: all the time]'),
    ] = None,
    parts: Annotated[
        float | None, typer.Option(metavar="N", help="The good parts made in the log's period.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the fitted line table, or else the causes."),
    ] = None,
    reasons: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of reason and cause, to group or ignore codes."),
    ] = None,
    since: Annotated[
        str | None, typer.Option(metavar="DATE", help="The first day, such as 2026-01-05.")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="The last day.")] = None,
    dates: Annotated[
        Literal["dmy", "mdy", "ymd"] | None,
        typer.Option(help="The order of day, month and year, where the dates leave it open."),
    ] = None,
    time_zone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="The plant's, such as Europe/Berlin, for summer time."),
    ] = None,
    seed: Seed = 0,
    report: Report = None,
    verbose: Verbose = False,
    as_json: AsJson = False,
    *,
    reading: Reading,
) -> None:
    """From a stop log to the causes of stop, and to a line table that is checked against it."""
    from dataclasses import replace

    from evaluators.errors import InputError
    from studies.analyses.fitting.fit import fit_log
    from studies.cli.answering import answer
    from studies.formats.lines.table import read_line
    from studies.formats.lines.writing import line_table
    from studies.formats.logs.columns import shared_reading
    from studies.output.files.single_table import check_table, save_table
    from studies.output.terminal import progress_bar

    sources = [path for path in (log_file, line, reasons) if path]
    if out and report and out.resolve() == report.resolve():
        raise InputError("--out and --report name the same file. Give each its own.")
    if out:
        check_table(out, sources)
    of_log, of_line = shared_reading(**reading)

    def compute() -> "Result":
        given = read_line(line, **of_line) if line else None
        with progress_bar() as progress:
            result = fit_log(
                log_file,
                given,
                shifts=shifts,
                parts=parts,
                reasons=reasons,
                since=since,
                until=until,
                dates=dates,
                time_zone=time_zone,
                seed=seed,
                progress=progress,
                **of_log,
            )
        if out is None:
            return result
        save_table(line_table(result.lines["fitted"]) if line else result.table, out, sources)
        said = (
            f"The fitted line is in {out}."
            if line
            else f"The causes are in {out}. A line table needs --line."
        )
        at = result.lead or 0
        return replace(
            result, summary=(*result.summary[:at], said, *result.summary[at:]), lead=at + 1
        )

    answer(compute, sources, report, as_json, verbose)
