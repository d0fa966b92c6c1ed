"""The findings of a layout study as a result: its tables, files, views and charts."""

from typing import Any

import pandas as pd

from evaluators.errors import warn
from evaluators.evaluation import solve
from optimizer.engine.fronts import representatives
from optimizer.line_balancing.layouts.scoring import Layout
from studies.analyses.balancing.stations import (
    described,
    load_chart,
    station_table,
    station_views,
    task_table,
)
from studies.kinds.layout.findings import Findings
from studies.kinds.layout.wording import method, summary
from studies.output.content import Chart, DesignDetails, View
from studies.output.design_details import design_details, joined
from studies.output.labels import title
from studies.result import Result

_SHAPE = ("lines", "stations", "machines", "total_buffer")
_OUTPUT = ("throughput_per_hour", "simulated_per_hour", "half_width_95", "availability")
_MONEY = ("investment", "profit_per_year")


def present(findings: Findings) -> Result:
    question, picks = findings.question, findings.picks
    every = _table(findings)
    table = _front(findings, every)
    if stuck := int((~table["converged"]).sum()):
        warn(f"the method did not converge on {stuck:,} layouts of the front: see `converged`.")
    shapes = every.loc[every.groupby(["lines", "stations"])["profit_per_year"].idxmax()]
    shapes = shapes.assign(on_front=shapes.index < findings.on_front).reset_index(drop=True)
    named = {name: findings.layouts[row] for name, row in picks.items()}
    numbered = dict(enumerate(findings.layouts, 1))
    tasks = {n: task_table(layout.candidate.stations) for n, layout in numbered.items()}
    by_station = pd.concat(tasks, names=["layout"]).reset_index(level=0).reset_index(drop=True)
    return Result(
        kind="layout",
        table=table,
        figures=_figures(findings, table),
        summary=summary(findings, every),
        lead=4 + findings.partial,
        tables={"shapes": shapes, "tasks_by_station": by_station}
        | {f"{name}_tasks": tasks[row + 1] for name, row in picks.items()},
        lines={name: layout.line for name, layout in named.items()}
        | {f"layout_{number}": layout.line for number, layout in numbered.items()},
        views=(_picks_view(findings, table), *_stations_views(findings), _shapes_view(shapes)),
        charts=(*_load_charts(findings), _shapes_chart(shapes)),
        designs=joined([_details(findings, one) for one in findings.layouts[: len(table)]]),
        method=method(findings),
        seed=question.settings.search.seed,
        partial=findings.partial,
    )


def _table(findings: Findings) -> pd.DataFrame:
    table, runs = pd.DataFrame(findings.figures), findings.simulations
    table.insert(0, "layout", table.index + 1)
    simulated = {
        "simulated_per_hour": {row: run.throughput_per_hour for row, run in runs.items()},
        "half_width_95": {row: run.half_width_95 for row, run in runs.items()},
        "simulated_profit_per_year": findings.simulated_profit,
    }
    return table.assign(**{name: pd.Series(rows, dtype=float) for name, rows in simulated.items()})


def _front(findings: Findings, every: pd.DataFrame) -> pd.DataFrame:
    table, picks = every.head(findings.on_front), findings.picks
    shown, _ = representatives(findings.question.goals.costs(table), picks.values())
    names = [", ".join(name for name in picks if picks[name] == row) for row in table.index]
    return table.assign(representative=shown, pick=names)


def _figures(findings: Findings, table: pd.DataFrame) -> dict[str, Any]:
    question, rows = findings.question, table.to_dict("records")
    return {
        "recommended": findings.recommended,
        "picks": {name: {"row": row, **rows[row]} for name, row in findings.picks.items()},
        "overturned": {name: change.reason for name, change in findings.overturned.items()},
        "objectives": question.goals.objectives,
        "limits": {limit.name: limit.bound for limit in question.goals.limits},
        "takt_s": question.problem.takt,
        "evaluator": question.settings.search.evaluator,
        "exact": False,
        "balances": findings.balances,
        "evaluations": findings.scored,
        "designs_on_front": len(table),
    } | _shortest_takt(findings)


def _shortest_takt(findings: Findings) -> dict[str, Any]:
    if (fastest := findings.fastest) is None:
        return {}
    names = ("takt_s", "lower_bound", "proven_optimal")
    values = (fastest.pace, fastest.lower_bound, fastest.proven_optimal)
    return {"shortest_takt": dict(zip(names, values, strict=True))}


def _details(findings: Findings, layout: Layout) -> DesignDetails:
    stations = solve(layout.design, findings.question.settings.search.evaluator).stations
    notes = [*map(described, layout.candidate.stations)]
    return design_details(layout.design, stations, notes)


def _picks_view(findings: Findings, table: pd.DataFrame) -> View:
    rows = table.loc[list(findings.picks.values()), ["layout", *_SHAPE, *_OUTPUT, *_MONEY]]
    rows.insert(0, "design", [title(name) for name in findings.picks])
    return View(
        "The picks",
        rows.dropna(axis=1, how="all"),
        transposed=True,
        note="Stations are those of one line, and the other figures are for all the lines. "
        "Availability is throughput over rated capacity, not a machine's uptime.",
    )


def _takt_of(findings: Findings, layout: Layout) -> float:
    """Of one line. Where none is asked for, it is that of the slowest station."""
    question, candidate = findings.question, layout.candidate
    takt = question.problem.takt if question.has_takt else candidate.effective_cycle_time
    return takt * candidate.lines


def _name_of(findings: Findings, row: int) -> str:
    picks = ", ".join(title(name).lower() for name, at in findings.picks.items() if at == row)
    return f"layout {row + 1}, the {picks}"


def _stations_views(findings: Findings) -> list[View]:
    row = findings.picks[findings.recommended]
    layout = findings.layouts[row]
    table = station_table(layout.candidate.stations, _takt_of(findings, layout))
    table.insert(2, "buffer", [station.buffer for station in layout.line.stations])
    return station_views(
        f"The stations of {_name_of(findings, row)}", layout.candidate.stations, table
    )


def _load_charts(findings: Findings) -> list[Chart]:
    return [
        load_chart(
            f"Load against takt: {_name_of(findings, row)}",
            findings.layouts[row].candidate.stations,
            _takt_of(findings, findings.layouts[row]),
        )
        for row in dict.fromkeys(findings.picks.values())
    ]


def _shapes_view(shapes: pd.DataFrame) -> View:
    """The best few for each number of lines; the file has them all."""
    best = shapes.sort_values("profit_per_year", ascending=False).groupby("lines").head(4)
    return View(
        "The most profitable shapes, for each number of lines",
        best.sort_index()[["layout", *_SHAPE, "throughput_per_hour", "profit_per_year"]],
        note="shapes.csv has the most profitable layout of every shape.",
    )


def _shapes_chart(shapes: pd.DataFrame) -> Chart:
    return Chart(
        "Few wide stations, or many narrow ones?",
        "line",
        shapes,
        "stations",
        ("profit_per_year",),
        x_title="Stations in a line",
        group="lines",
        group_title="Lines",
        note="The most profitable layout that was found for each number of stations and of lines.",
    )
