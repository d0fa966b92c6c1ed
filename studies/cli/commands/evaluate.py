from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from evaluators.errors import InputError
from studies.cli.options import AsJson, LineFile, Reading, Report, Verbose, reads_a_table

if TYPE_CHECKING:
    from studies.result import Result


@reads_a_table
def command(
    line_file: LineFile,
    method: Annotated[
        Literal["markov", "fast"] | None,
        typer.Option(help="markov is closer; fast is quicker. [default: markov]"),
    ] = None,
    synchronous: Annotated[
        bool,
        typer.Option(
            "--synchronous", help="Stations index together, in sections between the buffers."
        ),
    ] = False,
    shared_spares: Annotated[
        int | None, typer.Option(metavar="N", help="Synchronous: spares that serve any station.")
    ] = None,
    repairers: Annotated[
        int | None, typer.Option(metavar="N", help="Synchronous: repairs at once. [default: 1]")
    ] = None,
    repair_order: Annotated[
        Literal["latest", "earliest"] | None,
        typer.Option(help="Synchronous: which failure is repaired first. [default: latest]"),
    ] = None,
    spares_fail: Annotated[
        bool, typer.Option("--spares-fail", help="Synchronous: a spare at work can fail too.")
    ] = False,
    report: Report = None,
    verbose: Verbose = False,
    as_json: AsJson = False,
    *,
    reading: Reading,
) -> None:
    """How a line performs, where its bottleneck is, and what would help."""
    from studies.cli.answering import answer
    from studies.formats.lines.table import read_line
    from studies.formats.text.places import located
    from studies.output.terminal import progress_bar

    options: dict[str, Any] = {
        "shared_spares": shared_spares,
        "repairers": repairers,
        "repair_order": repair_order,
        "spares_fail": spares_fail or None,
    }
    policy = {name: value for name, value in options.items() if value is not None}
    for name in () if synchronous else policy:
        raise InputError(
            f"--{name.replace('_', '-')} is for a synchronous line. Add --synchronous."
        )

    def compute() -> "Result":
        line = read_line(line_file, **reading)
        if not synchronous:
            from studies.analyses.performance import evaluation_result

            with progress_bar() as progress:
                return evaluation_result(line, method or "markov", progress)
        from evaluators.reliability.synchronous.line import policy_for
        from evaluators.reliability.synchronous.sections import is_cut
        from studies.analyses.reliability.synchronous_result import synchronous_result

        if method and not is_cut(line):
            raise InputError(
                "a synchronous line with no buffers is solved exactly. Leave out --method."
            )
        spare_policy = policy_for(line, **policy)
        with located(line_file), progress_bar() as progress:
            return synchronous_result(line, spare_policy, method or "markov", progress)

    answer(compute, line_file, report, as_json, verbose or synchronous)
