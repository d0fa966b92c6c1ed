"""The figures of a line, which every evaluator gives in the same form."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from evaluators.bounds import standalone_rates
from evaluators.economics import Economics, investment_figures, profit_figures
from evaluators.model.designs import Designs, Floats
from evaluators.model.line import HOUR

# What a kernel reports for each station. The first four are shares of a working place's time.
BUSY, STARVED, BLOCKED, DOWN, IN_BUFFER, ON_MACHINES, UNDER_REPAIR, REPAIR_RATE = range(8)
STATION_FIGURES = 8


@dataclass(frozen=True, eq=False, kw_only=True)
class Evaluation:
    """How one line performs in the long run. A figure that has no bound is `math.inf`."""

    method: str
    converged: bool
    throughput_per_hour: float
    availability: float
    bottleneck: str
    parts_in_buffers: float
    parts_on_machines: float
    work_in_process: float
    lead_time_h: float
    repairs_under_way: float
    repairs_per_hour: float
    investment: float
    profit_per_year: float | None
    stations: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        figures = {field.name: getattr(self, field.name) for field in fields(self)}
        return figures | {"stations": self.stations.to_dict("records")}


def line_figures(
    designs: Designs, throughput: Floats, totals: Floats, economics: Economics | None
) -> dict[str, Floats]:
    """Every figure of each design, from its parts a second and its stations' summed figures."""
    rated = (designs.machines / designs.field("cycle_time")).min(axis=1)
    in_process = totals[:, IN_BUFFER] + totals[:, ON_MACHINES]
    figures = {
        "throughput_per_hour": throughput * HOUR,
        "availability": throughput / rated,
        "parts_in_buffers": totals[:, IN_BUFFER],
        "parts_on_machines": totals[:, ON_MACHINES],
        "work_in_process": in_process,
        "lead_time_h": in_process / throughput / HOUR,
        "repairs_under_way": totals[:, UNDER_REPAIR],
        "repairs_per_hour": totals[:, REPAIR_RATE] * HOUR,
    } | investment_figures(designs)
    return figures | (profit_figures(designs, figures, economics) if economics else {})


def bottlenecks(alone: Floats, stations: Floats) -> Any:
    """The slowest station, of one design or of each. Among equals, the one that waits least."""
    slowest = alone <= alone.min(axis=-1, keepdims=True) * (1 + 1e-9)
    waiting = stations[..., STARVED] + stations[..., BLOCKED]
    return np.where(slowest, waiting, np.inf).argmin(axis=-1)


def evaluation_fields(
    design: Designs, throughput: float, stations: Floats, economics: Economics | None
) -> dict[str, Any]:
    """The fields of an `Evaluation` of a single design, but for `method` and `converged`."""
    figures = line_figures(design, np.array([throughput]), stations.sum(axis=0)[None], economics)
    alone = standalone_rates(design)[0]
    names = design.line.names
    table = {
        "station": names,
        "machines": design.machines[0],
        "spares": design.spares[0],
        "buffer": np.append(design.buffers[0], 0),
        "standalone_per_hour": alone * HOUR,
        "busy": stations[:, BUSY],
        "starved": stations[:, STARVED],
        "blocked": stations[:, BLOCKED],
        "down": stations[:, DOWN],
        "parts_in_buffer": stations[:, IN_BUFFER],
        "parts_on_machines": stations[:, ON_MACHINES],
        "repairs_under_way": stations[:, UNDER_REPAIR],
        "repairs_per_hour": stations[:, REPAIR_RATE] * HOUR,
    }
    return {
        "profit_per_year": None,
        **{f.name: float(figures[f.name][0]) for f in fields(Evaluation) if f.name in figures},
        "bottleneck": names[bottlenecks(alone, stations)],
        "stations": pd.DataFrame(table),
    }
