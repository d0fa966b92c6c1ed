"""One balance as a result: what `linewright layout` shows."""

from dataclasses import dataclass
from typing import Any

from evaluators.model.checks import HOUR
from optimizer.confirmation.rule import Verdict
from optimizer.line_balancing.balancing import Balance
from optimizer.line_balancing.layouts.output import (
    Output,
    WithBuffers,
    WithMachines,
    output_of,
    steady_output,
    with_buffers,
    with_machines,
)
from optimizer.line_balancing.problem import Problem, line_of
from optimizer.progress import Progress
from studies.analyses.balancing import wording
from studies.analyses.balancing.stations import (
    load_chart,
    station_records,
    station_table,
    station_views,
    task_table,
)
from studies.output.content import View
from studies.result import Result


@dataclass
class _Line:
    """What is known of the balanced line as a whole."""

    output: Output | None
    partial: bool
    buffers: WithBuffers | None = None
    machines: WithMachines | None = None


def balance_result(
    problem: Problem, balance: Balance, time_limit: float, progress: Progress
) -> Result:
    """Where the number of stations was given, the takt is the balance's and there is no demand."""
    stations, takt_given = balance.stations, balance.stations_needed is None
    takt, needed = (problem.takt, HOUR / problem.takt) if takt_given else (balance.cost, None)
    line = _as_a_whole(problem, balance, needed, time_limit, progress)
    minimized = problem.minimize if takt_given else "takt_s"
    figures: dict[str, Any] = {
        "stations": station_records(stations, takt),
        "machines": balance.machines,
        "investment": sum(station.investment for station in stations),
        "minimized": minimized,
        "lower_bound": round(balance.lower_bound)
        if minimized == "machines"
        else balance.lower_bound,
        "proven_optimal": balance.proven_optimal,
        "takt_s": takt,
        "pace_s": balance.pace,
        "utilization": sum(s.effective_cycle_time * s.machines for s in stations)
        / (balance.machines * takt),
        **_figures(line.output),
    }
    if needed:
        figures |= {"needed_per_hour": needed, **_cures(line)}
    summary = [
        *[wording.STOPPED] * line.partial,
        *wording.answer(balance, figures),
        wording.output(line.output, needed, HOUR / balance.pace),
    ]
    if needed and line.output and line.output.verdict(needed) < Verdict.MET and not line.partial:
        summary += wording.cures(line.buffers, line.machines, balance, problem)
    shown = [
        "machines",
        "investment",
        "takt_s",
        "throughput_per_hour",
        "lower_bound",
        "utilization",
    ]
    table = station_table(stations, takt)
    views = tuple(station_views("The stations", stations, table))
    return Result(
        kind="balance",
        table=table,
        figures=figures,
        summary=tuple(summary),
        lines={"line": line_of(stations)},
        views=views,
        charts=(load_chart("Load against takt", stations, takt),),
        headline={name: figures[name] for name in shown if figures[name]},
        input_views=(View("The tasks, by station", task_table(stations)),) * (len(views) == 1),
        method=wording.method(balance, line.output),
        partial=line.partial,
    )


def _as_a_whole(
    problem: Problem, balance: Balance, needed: float | None, time_limit: float, progress: Progress
) -> _Line:
    line = _Line(steady_output(balance.stations), balance.partial)
    try:
        if not line.partial:
            line.output = output_of(balance.stations, progress)
            if needed and line.output.verdict(needed) < Verdict.MET:
                line.buffers = with_buffers(balance.stations, needed, progress)
                line.machines = with_machines(problem, balance, line.output, time_limit, progress)
    except KeyboardInterrupt:
        line.partial = True
    return line


def _figures(output: Output | None) -> dict[str, Any]:
    names = ("throughput_per_hour", "half_width_95", "method")
    return dict(zip(names, output or (None, None, None), strict=True))


def _cures(line: _Line) -> dict[str, Any]:
    buffers, machines = line.buffers, line.machines
    return {
        "with_buffers": buffers and {"buffers": buffers.slots, **_figures(buffers.output)},
        "with_machines": machines
        and {
            "machines": machines.balance.machines,
            "takt_s": machines.problem.takt,
            "max_parallel": machines.problem.max_parallel,
            "stations": station_records(machines.balance.stations, machines.problem.takt),
            **_figures(machines.output),
        },
    }
