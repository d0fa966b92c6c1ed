"""A layout's stations and tasks as tables, and the chart of their loads."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from optimizer.line_balancing.problem import Workstation, line_of
from studies.output.content import Chart, Mark, View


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


def station_view(title: str, stations: Sequence[Workstation], table: pd.DataFrame) -> View:
    """`table` is their `station_table`. A type of machine that all share leaves room for tasks."""
    table = table.assign(tasks=[*map(described, stations)])
    if len({station.machine for station in stations}) == 1:
        table = table.drop(columns="machine_type", errors="ignore")
    note = (
        "The effective cycle time is the mean time between a station's parts, with all its "
        "machines and their failures. Utilization is that time over the takt."
    )
    if (table["pace_s"] == table["cycle_time_s"]).all():
        table, note = table.drop(columns="pace_s"), "Utilization is cycle time over takt."
    return View(title, table, note=note, main=True)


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
