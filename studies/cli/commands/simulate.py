from typing import Annotated

import typer

from studies.cli.options import AsJson, LineFile, Reading, Report, Seed, Verbose, reads_a_table


@reads_a_table
def command(
    line_file: LineFile,
    precision: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="Run until the 95 % half-width is this share of throughput. [default: 0.005]",
        ),
    ] = None,
    parts: Annotated[
        int | None, typer.Option(metavar="N", help="Run for this many parts instead.")
    ] = None,
    seed: Seed = 0,
    report: Report = None,
    verbose: Verbose = False,
    as_json: AsJson = False,
    *,
    reading: Reading,
) -> None:
    """How a line performs, by simulation, with a 95 % interval."""
    from evaluators.errors import InputError
    from studies.analyses.simulation import simulation_result
    from studies.cli.answering import answer
    from studies.formats.lines.table import read_line
    from studies.output.terminal import progress_bar
    from studies.result import Result

    if precision is not None and parts is not None:
        raise InputError("--precision and --parts both say when to stop. Give one of them.")

    def compute() -> Result:
        line = read_line(line_file, **reading)
        with progress_bar() as progress:
            return simulation_result(line, precision, parts, seed, progress)

    answer(compute, line_file, report, as_json, verbose)
