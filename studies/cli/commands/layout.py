from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from evaluators.errors import InputError
from studies.cli.options import AsJson, Reading, Report, Verbose, reads_a_table

if TYPE_CHECKING:
    from studies.result import Result


@reads_a_table
def command(
    task_file: Annotated[
        Path, typer.Argument(metavar="TASKS", help="A task table (CSV, TSV or XLSX) or .alb file.")
    ],
    takt: Annotated[
        str | None,
        typer.Option(metavar="TIME", help='Such as "90 s". [default: that of an .alb file]'),
    ] = None,
    demand: Annotated[
        float | None, typer.Option(metavar="PARTS_PER_HOUR", help="Sets the takt instead.")
    ] = None,
    stations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Find the shortest takt for this many stations instead."),
    ] = None,
    max_parallel: Annotated[
        int, typer.Option(metavar="N", help="The most machines at one station.")
    ] = 1,
    loading_time: Annotated[
        str | None, typer.Option(metavar="TIME", help="Added to the cycle of every station.")
    ] = None,
    machine_types: Annotated[
        Path | None,
        typer.Option(metavar="STUDY", help="Take failures and prices from its [machine_types]."),
    ] = None,
    minimize: Annotated[
        Literal["machines", "investment"], typer.Option(help="What to keep lowest.")
    ] = "machines",
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Then give the best balance so far.")
    ] = 20,
    report: Report = None,
    verbose: Verbose = False,
    as_json: AsJson = False,
    *,
    reading: Reading,
) -> None:
    """Which tasks go to which station: on the fewest machines, or at the shortest takt."""
    from evaluators.model.checks import MAX_MACHINES, MAX_STATIONS, check_range
    from optimizer.line_balancing.balancing import balance, shortest_takt
    from optimizer.line_balancing.problem import Problem
    from studies.analyses.balancing.balance_result import balance_result
    from studies.analyses.balancing.machines import read_machines
    from studies.cli.answering import answer
    from studies.formats.tasks.graphs import is_task_graph
    from studies.formats.tasks.table import read_tasks
    from studies.formats.text.places import located
    from studies.output.terminal import progress_bar

    check_range("--max-parallel", max_parallel, 1, MAX_MACHINES)
    check_range("--time-limit", time_limit, 0)
    if minimize == "investment" and machine_types is None:
        raise InputError("--minimize investment needs prices. Add --machine-types STUDY.")
    unit = reading["time_unit"] or ("s" if is_task_graph(task_file) else None)
    chosen_takt = _takt(_seconds("--takt", takt, unit), demand)
    if stations is not None:
        check_range("--stations", stations, 1, MAX_STATIONS)
        if chosen_takt:
            raise InputError("--stations finds the takt, so leave out --takt and --demand.")
    loading = _seconds("--loading-time", loading_time, unit) or 0.0

    def compute() -> "Result":
        tasks, own_takt, own_stations = read_tasks(task_file, **reading)
        machines = read_machines(machine_types) if machine_types else ()
        with located(task_file), progress_bar() as progress:
            seconds = None if stations else chosen_takt or own_takt
            if not (size := stations or own_stations) and seconds is None:
                raise InputError(
                    'there is no takt. Add --takt "90 s", say, or --demand, or --stations.'
                )
            problem = Problem(
                tasks,
                seconds or 1.0,
                machines=machines,
                max_parallel=max_parallel,
                loading_time=loading,
                minimize=minimize,
            )
            if size and seconds is None:
                found = shortest_takt(problem, size, time_limit, progress)
            else:
                found = balance(problem, time_limit, progress)
            return balance_result(problem, found, time_limit, progress)

    answer(compute, task_file, report, as_json, verbose)


def _seconds(option: str, text: str | None, unit: str | None) -> float | None:
    from studies.formats.text.places import located
    from studies.formats.text.units import parse_time

    with located(option):
        return None if text is None else parse_time(text, unit)


def _takt(takt: float | None, demand: float | None) -> float | None:
    from evaluators.numerals import number

    if takt is not None and demand is not None:
        raise InputError("--takt and --demand both set the takt. Give one of them.")
    for option, value in (("--takt", takt), ("--demand", demand)):
        if value is not None and not 0 < value < float("inf"):
            raise InputError(f"{option} is {number(value)}, and must be above 0.")
    return takt if demand is None else 3600 / demand
