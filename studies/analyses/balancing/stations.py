"""A layout's stations and tasks as tables, and the chart of their loads."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from optimizer.line_balancing.problem import Workstation, line_of
from studies.output.content import Chart, Mark, View

_LONGEST_DESCRIBED = 600  # characters of all tasks, which take about 15 lines


def station_records(stations: Sequence[Workstation], takt: float) -> list[dict[str, Any]]:
    return [
        {
            "station": name,
            "machines": station.machines,
            "machine_type": station.machine.name,
            "setup": station.setup,
            "cycle_time_s": station.cycle_time,
            "pace_s": station.effective_cycle_time,
            "utilization": station.effective_cycle_time / takt,
            "tasks": [task.name for task in station.tasks],
            "descriptions": [task.description for task in station.tasks],
        }
        for name, station in zip(line_of(stations).names, stations, strict=True)
    ]


def station_table(stations: Sequence[Workstation], takt: float) -> pd.DataFrame:
    table = pd.DataFrame(station_records(stations, takt)).dropna(axis=1, how="all")
    return table.drop(columns="descriptions").assign(tasks=table["tasks"].map(", ".join))


def described(station: Workstation) -> str:
    """Its tasks, each with its description if it has one."""
    between = "; " if any(task.description for task in station.tasks) else ", "
    return between.join(f"{task.name} {task.description}".strip() for task in station.tasks)


def station_views(title: str, stations: Sequence[Workstation], table: pd.DataFrame) -> list[View]:
    """`table` is their `station_table`. Descriptions stand in it, or if they are long, after it."""
    tasks, more = [*map(described, stations)], []
    if sum(map(len, tasks)) <= _LONGEST_DESCRIBED:
        table = table.assign(tasks=tasks)
    elif "description" in (by_task := task_table(stations)):
        more = [View("The tasks of those stations", by_task)]
    if len({station.machine for station in stations}) == 1:
        table = table.drop(columns="machine_type", errors="ignore")
    note = "Utilization is cycle time over takt."
    if (table["pace_s"] != table["cycle_time_s"]).any():
        note = "Utilization is the time per part, with all machines and failures, over the takt."
    return [View(title, table.drop(columns="pace_s"), note=note, main=True), *more]


def task_table(stations: Sequence[Workstation]) -> pd.DataFrame:
    """One row per task, in the order in which they are done."""
    rows = [
        {
            "station": name,
            "task": task.name,
            "description": task.description or None,
            "time_s": task.time,
            "setup": station.setup,
            "machine_type": station.machine.name,
        }
        for name, station in zip(line_of(stations).names, stations, strict=True)
        for task in station.tasks
    ]
    return pd.DataFrame(rows).dropna(axis=1, how="all")


def load_chart(title: str, stations: Sequence[Workstation], takt: float) -> Chart:
    work = [sum(task.time for task in station.tasks) for station in stations]
    parts = pd.DataFrame(
        {
            "tasks": [time / s.machines for s, time in zip(stations, work, strict=True)],
            "loading": [
                (s.cycle_time - t) / s.machines for s, t in zip(stations, work, strict=True)
            ],
            "failures": [s.effective_cycle_time - s.cycle_time / s.machines for s in stations],
        }
    )
    shown = tuple(name for name in parts if parts[name].max() > 1e-9 * takt)
    return Chart(
        title,
        "stacked_bar",
        parts.assign(station=line_of(stations).names),
        "station",
        shown,
        y_title="Seconds per part",
        marks=(Mark("Takt", y=takt),),
        note="Each bar is a station's time for a part, shared among its parallel machines. "
        "The gap up to the takt is idle time.",
    )
