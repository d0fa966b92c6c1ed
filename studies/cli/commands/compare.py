from pathlib import Path
from typing import Annotated

import typer

from studies.cli.options import AsJson, Reading, Report, Seed, Verbose, reads_a_table


@reads_a_table
def command(
    line_files: Annotated[
        list[Path],
        typer.Argument(metavar="LINE LINE...", help="Line tables. The first is today's line."),
    ],
    study: Annotated[
        Path | None,
        typer.Option("--study", metavar="STUDY", help="Weigh them by this study's [economics]."),
    ] = None,
    precision: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="Run until each gain is known to this share of the first line's throughput. "
            "[default: 0.002]",
        ),
    ] = None,
    parts: Annotated[
        int | None, typer.Option(metavar="N", help="Run each line for this many parts instead.")
    ] = None,
    seed: Seed = 0,
    report: Report = None,
    verbose: Verbose = False,
    as_json: AsJson = False,
    *,
    reading: Reading,
) -> None:
    """Simulate two or more lines side by side, with an interval on each difference."""
    from evaluators.errors import InputError
    from studies.analyses.compared_lines import read_lines
    from studies.analyses.comparison import comparison_result
    from studies.cli.answering import answer
    from studies.context import Context
    from studies.kinds import read_study
    from studies.output.terminal import progress_bar
    from studies.result import Result

    if len(line_files) < 2:
        raise InputError("compare needs two line tables or more. For one, use: linewright simulate")
    if precision is not None and parts is not None:
        raise InputError("--precision and --parts both say when to stop. Give one of them.")
    sources = [*line_files, *filter(None, [study])]

    def compute() -> Result:
        known, economics = None, None
        if study is not None:
            known = read_study(study)[2], Context(study)
            if (economics := getattr(known[0], "economics", None)) is None:
                raise InputError(f"{study}, economics: this is missing. Add it, or drop --study.")
        lines = read_lines(line_files, reading, known)
        sources.extend(known[1].files.values() if known else ())
        with progress_bar() as progress:
            return comparison_result(lines, economics, precision, parts, seed, progress)

    answer(compute, sources, report, as_json, verbose)
