"""One balance as a result: what `linewright layout` shows."""

from typing import Any

from evaluators.model.checks import HOUR
from optimizer.line_balancing.balancing import Balance
from optimizer.line_balancing.problem import Problem, line_of
from studies.analyses.balancing.stations import (
    load_chart,
    station_records,
    station_table,
    station_view,
    task_table,
)
from studies.output.content import View
from studies.output.labels import counted, number, percent
from studies.result import Result

_PROOFS = {
    "bound": "It meets a lower bound, so the integer program was not needed.",
    "search": "The search ruled out every cheaper balance.",
    "integer program": "The integer program, solved by HiGHS, ruled out every cheaper balance.",
    None: "The search ended before it could rule out a cheaper balance.",
}


def balance_result(problem: Problem, balance: Balance) -> Result:
    stations, takt = balance.stations, problem.takt
    table, slowest = (
        station_table(stations, takt),
        max(station.effective_cycle_time for station in stations),
    )
    in_machines = problem.minimize == "machines"
    figures: dict[str, Any] = {
        "stations": station_records(stations, takt),
        "machines": balance.machines,
        "investment": sum(station.investment for station in stations),
        "minimized": problem.minimize,
        "lower_bound": round(balance.lower_bound) if in_machines else balance.lower_bound,
        "proven_optimal": balance.proven_optimal,
        "takt_s": takt,
        "pace_s": slowest,
        "utilization": sum(s.effective_cycle_time * s.machines for s in stations)
        / (balance.machines * takt),
    }
    price = f", for {number(figures['investment'])}" if figures["investment"] else ""
    summary = [
        f"A takt of {number(takt)} s takes {counted(balance.machines, 'machine')} at "
        f"{counted(len(stations), 'station')}{price}.",
        _certainty(problem, balance),
        f"The machines are {percent(figures['utilization'])} used, and the slowest station "
        f"makes {number(HOUR / slowest)} parts per hour.",
    ]
    if len(stations) > 1 and any(station.machine.efficiency < 1 for station in stations):
        summary.append(
            "That is each station by itself. The line makes less, as one station's failures "
            "hold up the others: a layout study sizes the buffers for that."
        )
    shown = ["machines", *["investment"] * bool(price), "lower_bound", "utilization"]
    return Result(
        kind="balance",
        table=table,
        figures=figures,
        summary=tuple(summary),
        lines={"line": line_of(stations)},
        views=(station_view("The stations", table),),
        charts=(load_chart("Load against takt", stations, takt),),
        headline={name: figures[name] for name in shown},
        input_views=(View("The tasks, by station", task_table(stations)),),
        method=(
            f"A beam search over the stations found this balance. {_PROOFS[balance.proof]}",
            "Tasks were then moved between the stations to even out their loads.",
        ),
    )


def _certainty(problem: Problem, balance: Balance) -> str:
    best = "fewest machines" if problem.minimize == "machines" else "lowest investment"
    if balance.proven_optimal:
        return f"That is proven to be the {best}."
    return (
        f"That is the {best} found in the time, and is not proven: the lower bound is "
        f"{number(balance.lower_bound)}. A longer --time-limit may close the gap."
    )
