"""What a change to a line would gain, and what an error in its failure data would do."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from evaluators.evaluation import score
from evaluators.model.checks import MAX_BUFFER, MAX_MACHINES
from evaluators.model.designs import Designs
from evaluators.model.line import Line
from evaluators.model.station import Station

SHORTER = 0.9
ERROR_PERCENT = 20
# The changes to every MTBF and every MTTR, from the worst case to the best.
_CASES = ERROR_PERCENT * np.array([(-1, 1), (-1, 0), (0, 1), (0, 0), (1, 0), (0, -1), (1, -1)])


def rank_improvements(line: Line, method: str) -> pd.DataFrame:
    """Each single change at each station, the greatest gain in throughput first."""
    changes: list[tuple[int, str, Station, float]] = []
    for at, s in enumerate(line.stations):
        if s.machines < MAX_MACHINES:
            more = replace(s, machines=s.machines + 1)
            changes.append((at, "one more machine", more, s.machine_cost or math.nan))
        if at < len(line.successors) and s.buffer < MAX_BUFFER:
            more = replace(s, buffer=s.buffer + 1)
            changes.append((at, "one more slot", more, s.buffer_cost or math.nan))
        if s.stops:
            changes.append((at, "10 % shorter repairs", s.scaled(repair=SHORTER), math.nan))

    # Row 0 is the line as it is.
    count = len(line.stations)
    choice = np.tile(np.arange(count), (len(changes) + 1, 1))
    for row, (at, *_) in enumerate(changes):
        choice[row + 1, at] = count + row
    catalogue = [*line.stations, *(station for _, _, station, _ in changes)]
    designs = Designs.of(
        line,
        alternatives=catalogue[count:],
        choice=choice,
        machines=np.array([s.machines for s in catalogue])[choice],
        buffer=np.array([s.buffer for s in catalogue])[choice[:, : len(line.successors)]],
    )
    throughput = score(designs, method)["throughput_per_hour"]
    gain = throughput[1:] - throughput[0]
    gain[np.abs(gain) < 1e-6 * throughput[0]] = 0  # within the iteration's tolerance
    table = pd.DataFrame(
        {
            "station": [line.names[at] for at, *_ in changes],
            "change": [change for _, change, *_ in changes],
            "gain_per_hour": gain,
            "gain_percent": 100 * gain / throughput[0],
            "cost": [cost for *_, cost in changes],
        }
    )
    return table.sort_values("gain_per_hour", ascending=False, kind="stable", ignore_index=True)


def robustness(
    designs: Designs, names: list[str], objective: Callable[[Designs], Mapping[str, Any]]
) -> pd.DataFrame:
    """Throughput and profit of each named design if all failure data are off, in each way."""
    tables = []
    for mtbf, mttr in _CASES.tolist():
        catalogue = tuple(
            s.scaled(up=1 + mtbf / 100, repair=1 + mttr / 100) for s in designs.catalogue
        )
        figures = objective(replace(designs, catalogue=catalogue))
        case = {"design": names, "mtbf_change_percent": mtbf, "mttr_change_percent": mttr}
        shown = {n: figures[n] for n in ("throughput_per_hour", "profit_per_year") if n in figures}
        tables.append(pd.DataFrame(case | shown))
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)
