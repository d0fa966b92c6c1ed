"""A synchronous line: all stations index together with the slowest, and one stop stops all."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from evaluators.economics import Economics
from evaluators.errors import InputError, warn
from evaluators.figures import Evaluation, evaluation_fields
from evaluators.measures import STATION_FIGURES
from evaluators.model.checks import HOUR
from evaluators.model.designs import Designs, Floats
from evaluators.model.line import Line
from evaluators.reliability.synchronous.shared_spares import SparePolicy, stops

_ANY_MACHINE = "any"
_REFUSED = (
    ("machines", 1, "parallel machines"),
    ("buffer", 0, "a buffer"),
    ("time_mtbf", None, "time-dependent failures"),
    ("spares", 0, "spares of its own (here all spares are shared)"),
    ("mtbf_parts", None, "stops that are counted in parts"),
    ("crew", None, "a crew (here the repairers are shared by all)"),
    ("scrap", 0, "scrap"),
    ("rework", 0, "rework"),
    ("parts_per_cycle", 1, "several parts per cycle"),
    ("further_causes", (), "several causes of stop"),
)


@dataclass(frozen=True, eq=False, kw_only=True)
class SynchronousEvaluation(Evaluation):
    """With the mean up and down times of the one machine that is equivalent to the line."""

    mtbf_h: float
    mttr_h: float
    states: int | None  # of the Markov chain, where no closed form holds


def evaluate_synchronous(
    line: Line, policy: SparePolicy, *, economics: Economics | None = None
) -> SynchronousEvaluation:
    """The exact long-run figures.

    A station is `blocked` while it waits for the index, or for another station's repair.
    """
    failure, mttr, cycle = machines_of(line, policy)
    stopping = stops(failure, mttr, policy)
    running, stopped = stopping.availability, float(stopping.down.sum())
    stations = np.zeros(len(cycle), STATION_FIGURES)
    stations["busy"] = running * cycle / cycle.max()
    stations["down"] = stopping.down
    stations["blocked"] = running * (1 - cycle / cycle.max()) + stopped - stopping.down
    stations["parts_on_machines"] = 1.0
    stations["repair_rate"] = stopping.repair_rate
    stations["repairs_under_way"] = stopping.repair_rate * mttr
    pooled = line.changed(
        {station.name: replace(station, machine_type=_ANY_MACHINE) for station in line.stations},
        shared_spares={_ANY_MACHINE: policy.shared_spares},
    )
    figures = evaluation_fields(Designs.of(pooled), running / cycle.max(), stations, economics)
    figures["stations"]["standalone_per_hour"] = HOUR / cycle / (1 + failure * mttr)
    # The slowest station sets the takt. Among equally slow ones, that which stops the line most.
    figures["bottleneck"] = line.names[np.lexsort((-failure * mttr, -stopping.down, -cycle))[0]]
    stops_per_hour = stopping.stop_rate * HOUR
    return SynchronousEvaluation(
        method="synchronous",
        converged=True,
        mtbf_h=running / stops_per_hour if stops_per_hour else math.inf,
        mttr_h=stopped / stops_per_hour if stops_per_hour else math.nan,
        states=stopping.states,
        **{f.name: figures[f.name] for f in fields(Evaluation) if f.name in figures},
    )


def policy_for(line: Line, **stated: Any) -> SparePolicy:
    """Unless a number is stated, the shared spares are the line's own, and serve any station."""
    own: dict[str, Any] = {"shared_spares": sum(spares for _, spares in line.shared_spares)}
    return SparePolicy(**own | stated)


def machines_of(line: Line, policy: SparePolicy) -> tuple[Floats, Floats, Floats]:
    """Each station's failure rate, MTTR and cycle time. A line that does not fit is refused."""
    for station in line.stations:
        for name, usual, what in _REFUSED:
            if getattr(station, name) != usual:
                raise InputError(
                    f"station {station.name} has {what}, which a synchronous line cannot have. "
                    f"Clear the column {name}, or evaluate it as an ordinary line."
                )
    if any(station.cycle_cv for station in line.stations):
        warn("a synchronous line indexes at the longest mean cycle time, so cycle_cv is not used.")
    if policy.shared_spares:
        if any(station.switch_time for station in line.stations):
            warn("on a synchronous line a spare takes over at once, so switch_time is not used.")
        if any(stop.up.cv != 1 or stop.repair.cv != 1 for s in line.stations for stop in s.stops):
            warn("with shared spares, a synchronous line takes up and repair times as exponential.")
    table = np.array(
        [(1 / (s.mtbf or math.inf), s.mttr or 1.0, s.cycle_time) for s in line.stations]
    )
    return table[:, 0], table[:, 1], table[:, 2]
