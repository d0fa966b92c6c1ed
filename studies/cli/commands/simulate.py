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
    period: Annotated[
        str | None,
        typer.Option(metavar="TIME", help='Also give the spread of one period\'s output: "8 h".'),
    ] = None,
    target: Annotated[
        float | None,
        typer.Option(metavar="PARTS", help="With --period: the chance of making this many."),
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
    from evaluators.model.checks import check_range, check_time
    from studies.analyses.periods import with_period
    from studies.analyses.simulation import simulation_result
    from studies.cli.answering import answer
    from studies.formats.lines.table import read_line
    from studies.formats.text.places import located
    from studies.formats.text.units import parse_time
    from studies.output.terminal import progress_bar
    from studies.result import Result

    if precision is not None and parts is not None:
        raise InputError("--precision and --parts both say when to stop. Give one of them.")

    if target is not None and period is None:
        raise InputError('--target counts the parts of one period. Add one, as in --period "8 h".')
    if target is not None:
        check_range("--target", target, 0)
    with located("--period"):
        seconds = None if period is None else parse_time(period, reading.get("time_unit"))
        if seconds is not None:
            check_time("the period", seconds)

    def compute() -> Result:
        line = read_line(line_file, **reading)
        with progress_bar() as progress:
            result = simulation_result(line, precision, parts, seed, progress)
            return with_period(result, line, seconds, target, seed, progress) if seconds else result

    answer(compute, line_file, report, as_json, verbose)
