"""A synchronous line: all stations index together with the slowest, and one stop stops all."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from evaluators.economics import Economics
from evaluators.errors import warn
from evaluators.evaluation import evaluate
from evaluators.figures import Evaluation, evaluation_fields
from evaluators.measures import STATION_FIGURES, TIME_SHARES
from evaluators.model.checks import HOUR
from evaluators.model.designs import Designs, Floats
from evaluators.model.line import Line
from evaluators.reliability.synchronous.sections import (
    check_no_shared_spares,
    check_synchronous,
    is_cut,
    sections_of,
    spans_of,
)
from evaluators.reliability.synchronous.shared_spares import SparePolicy, stops

_ANY_MACHINE = "any"
EXACT = "synchronous"  # the method, where no buffer cuts the line


@dataclass(frozen=True, eq=False, kw_only=True)
class SynchronousEvaluation(Evaluation):
    """With the mean up and down times of the one machine that is equivalent to the line.

    A line of several `sections` has no such machine, and those times are NaN.
    """

    mtbf_h: float
    mttr_h: float
    states: int | None  # of the Markov chain, where no closed form holds
    sections: pd.DataFrame | None = None

    def to_dict(self) -> dict[str, Any]:
        figures = super().to_dict()
        sections = figures.pop("sections")
        return figures | ({} if sections is None else {"sections": sections.to_dict("records")})


def evaluate_synchronous(
    line: Line, policy: SparePolicy, method: str = "markov", *, economics: Economics | None = None
) -> SynchronousEvaluation:
    """The long-run figures, which are exact unless buffers cut the line and `method` is needed.

    A station is `blocked` while it waits for the index, or for another station's repair.
    """
    failure, mttr, cycle = machines_of(line, policy)
    if is_cut(line):
        return _in_sections(line, failure, mttr, cycle, method, economics)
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
        method=EXACT,
        converged=True,
        mtbf_h=running / stops_per_hour if stops_per_hour else math.inf,
        mttr_h=stopped / stops_per_hour if stops_per_hour else math.nan,
        states=stopping.states,
        **{f.name: figures[f.name] for f in fields(Evaluation) if f.name in figures},
    )


def _in_sections(
    line: Line,
    failure: Floats,
    mttr: Floats,
    cycle: Floats,
    method: str,
    economics: Economics | None,
) -> SynchronousEvaluation:
    """The sections are solved as an ordinary line, and each one's time is shared out again."""
    whole, spans = evaluate(sections_of(line), method), spans_of(line)
    own = whole.stations.iloc[np.repeat(np.arange(len(spans)), [len(span) for span in spans])]
    running, takt = (
        own["busy"].to_numpy(),
        np.concatenate([[cycle[s].max()] * len(s) for s in spans]),
    )
    stations = np.zeros(len(cycle), STATION_FIGURES)
    stations["busy"], stations["starved"] = running * cycle / takt, own["starved"]
    stations["repair_rate"] = running * failure
    stations["down"] = stations["repairs_under_way"] = running * failure * mttr
    stations["blocked"] = (1 - stations["busy"] - stations["starved"] - stations["down"]).clip(0)
    stations["parts_on_machines"] = 1.0
    stations["parts_in_buffer"][[span[-1] for span in spans]] = whole.stations["parts_in_buffer"]
    rate = whole.throughput_per_hour / HOUR
    figures = evaluation_fields(Designs.of(line), rate, stations, economics)
    setters = [max(span, key=lambda at: (cycle[at], failure[at] * mttr[at])) for span in spans]
    slowest = whole.stations["station"].tolist().index(whole.bottleneck)
    figures["bottleneck"] = line.names[setters[slowest]]
    about = {
        "first_station": [line.names[span[0]] for span in spans],
        "last_station": [line.names[span[-1]] for span in spans],
        "takt_s": cycle[setters],
        "is_bottleneck": np.arange(len(spans)) == slowest,
    }
    shared = whole.stations[["standalone_per_hour", *TIME_SHARES, "buffer", "parts_in_buffer"]]
    return SynchronousEvaluation(
        method=method,
        converged=whole.converged,
        mtbf_h=math.nan,
        mttr_h=math.nan,
        states=None,
        sections=pd.DataFrame(about).join(shared),
        **{f.name: figures[f.name] for f in fields(Evaluation) if f.name in figures},
    )


def policy_for(line: Line, **stated: Any) -> SparePolicy:
    """Unless a number is stated, the shared spares are the line's own, and serve any station."""
    own: dict[str, Any] = {"shared_spares": sum(spares for _, spares in line.shared_spares)}
    return SparePolicy(**own | stated)


def machines_of(line: Line, policy: SparePolicy) -> tuple[Floats, Floats, Floats]:
    """Each station's failure rate, MTTR and cycle time. A line that does not fit is refused."""
    check_synchronous(line)
    check_no_shared_spares(line, policy.shared_spares)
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
