"""The figures of a line, which every evaluator gives in the same form."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from evaluators.bounds import rated_capacity, standalone_rates
from evaluators.economics import Economics, investment_figures, profit_figures
from evaluators.measures import STATION_FIGURES, Solution
from evaluators.model.checks import HOUR
from evaluators.model.designs import Designs, Floats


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
    good_share: float = 1.0
    scrap_cost_per_hour: float = 0.0
    waiting_for_crew: dict[str, float] = field(default_factory=dict)  # the stops, for each crew
    products_per_hour: dict[str, float] = field(default_factory=dict)
    investment: float
    profit_per_year: float | None
    stations: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        figures = {f.name: getattr(self, f.name) for f in fields(self)}
        return figures | {"stations": self.stations.to_dict("records")}


def line_figures(
    designs: Designs, solution: Solution, economics: Economics | None
) -> dict[str, Floats]:
    """Every figure of each design but its payback."""

    def total(name: str) -> Floats:
        return np.einsum("ds->d", solution.stations[name])

    throughput = solution.throughput
    in_buffers, on_machines = total("parts_in_buffer"), total("parts_on_machines")
    held, scrap_cost, good_share = in_buffers + on_machines, 0 * throughput, 0 * throughput + 1
    main = list(designs.line.main_line)
    if len(main) < len(designs.line.stations) or any(entry.scrap for entry in designs.catalogue):
        intake, passed = designs.intake(), designs.field("good_share")
        # Little's law at each station, through which more parts flow than reach the end.
        parts = (
            solution.stations["parts_on_machines"] + solution.stations["parts_in_buffer"] / passed
        )
        held, good_share = (parts / intake)[:, main].sum(axis=1), 1 / intake[:, 0]
        scrap_cost = (intake * (1 - passed) * designs.field("scrap_cost")).sum(axis=1)
    figures = {
        "throughput_per_hour": throughput * HOUR,
        "availability": throughput / rated_capacity(designs),
        "parts_in_buffers": in_buffers,
        "parts_on_machines": on_machines,
        "work_in_process": in_buffers + on_machines,
        "lead_time_h": held / np.where(throughput > 0, throughput, np.nan) / HOUR,
        "repairs_under_way": total("repairs_under_way"),
        "repairs_per_hour": total("repair_rate") * HOUR,
        "good_share": good_share,
        "scrap_cost_per_hour": scrap_cost * throughput * HOUR,
    } | investment_figures(designs)
    return figures | (profit_figures(designs, figures, economics) if economics else {})


def bottlenecks(alone: Floats, stations: Any) -> Any:
    """The slowest station, of one design or of each. Among equals, the one that waits least."""
    slowest = alone <= alone.min(axis=-1, keepdims=True) * (1 + 1e-9)
    waiting = stations["starved"] + stations["blocked"]
    return np.where(slowest, waiting, np.inf).argmin(axis=-1)


def evaluation_fields(
    design: Designs,
    throughput: float,
    stations: NDArray[Any],
    economics: Economics | None,
    waiting: ArrayLike = (),
) -> dict[str, Any]:
    """The fields of an `Evaluation` of a single design, but for `method` and `converged`."""
    solution = Solution(
        np.array([throughput]), np.array([True]), stations[None], np.array([waiting])
    )
    figures = line_figures(design, solution, economics)
    alone = standalone_rates(design)[0]
    names = design.line.names
    table: dict[str, Any] = {
        "station": names,
        "machines": design.machines[0].copy(),
        "spares": design.spares[0].copy(),
        "buffer": np.append(design.buffers[0], 0),
        "standalone_per_hour": alone * HOUR,
        **{name: stations[name] for name in STATION_FIGURES.names or ()},
    }
    table["repairs_per_hour"] = table.pop("repair_rate") * HOUR
    return {
        "profit_per_year": None,
        **{f.name: float(figures[f.name][0]) for f in fields(Evaluation) if f.name in figures},
        "waiting_for_crew": dict(
            zip(design.owners["crew_size"], solution.waiting[0].tolist(), strict=True)
        ),
        "products_per_hour": {
            product: share * float(throughput) * HOUR
            for product, share in design.line.product_shares.items()
        },
        "bottleneck": names[bottlenecks(alone, stations)],
        "stations": pd.DataFrame(table, copy=False),
    }
