from typing import Annotated, Literal

import typer

from studies.cli.options import (
    AsJson,
    LineFile,
    Reading,
    Report,
    Scheduler,
    Seed,
    Verbose,
    reads_a_table,
)


@reads_a_table
def command(
    line_file: LineFile,
    total: Annotated[
        int | None, typer.Option(metavar="N", help="Place this many slots for most throughput.")
    ] = None,
    target: Annotated[
        float | None,
        typer.Option(metavar="PARTS_PER_HOUR", help="Find the fewest slots that make this."),
    ] = None,
    minimize: Annotated[
        Literal["slots", "cost"] | None,
        typer.Option(help="With --target: cost counts each buffer_cost. [default: slots]"),
    ] = None,
    method: Annotated[
        Literal["markov", "fast"], typer.Option(help="markov is closer; fast is quicker.")
    ] = "markov",
    synchronous: Annotated[
        bool, typer.Option("--synchronous", help="Size the buffers between indexed sections.")
    ] = False,
    no_confirm: Annotated[
        bool, typer.Option("--no-confirm", help="Do not confirm the answer by simulation.")
    ] = False,
    seed: Seed = 0,
    scheduler: Scheduler = None,
    report: Report = None,
    verbose: Verbose = False,
    as_json: AsJson = False,
    *,
    reading: Reading,
) -> None:
    """Where the buffer slots go: for most throughput, or for a target."""
    from evaluators.errors import InputError

    if (total is None) == (target is None):
        raise InputError("give either --total N, or --target PARTS_PER_HOUR.")
    if minimize and target is None:
        raise InputError("--minimize says how to meet a --target. Leave it out.")

    from optimizer.backends.executors import open_executor
    from optimizer.buffer_allocation.evaluators import Evaluators
    from studies.analyses.reliability.section_buffers import on_the_stations, section_gaps
    from studies.cli.answering import answer
    from studies.context import Context
    from studies.formats.lines.table import read_line
    from studies.formats.text.places import located
    from studies.kinds.buffers.present import present
    from studies.kinds.buffers.run import run
    from studies.kinds.buffers.settings import Question, gaps_of
    from studies.output.terminal import progress_bar
    from studies.result import Result

    def compute() -> Result:
        line = read_line(line_file, **reading)
        with located(line_file):
            gaps = section_gaps(line, total) if synchronous else gaps_of(line)
        with open_executor(scheduler) as executor, progress_bar() as progress:
            evaluators = Evaluators(
                gaps, method, not no_confirm, seed, executor=executor, progress=progress
            )
            question = Question(evaluators, total, target, minimize == "cost")
            result = present(run(question, Context(line_file)))
        return on_the_stations(result, line) if synchronous else result

    answer(compute, line_file, report, as_json, verbose)
