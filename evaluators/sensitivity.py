"""What would help a line most: one more machine, one more slot, or shorter repairs."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from evaluators.evaluation import score
from evaluators.model.designs import Designs
from evaluators.model.line import MAX_BUFFER, MAX_MACHINES, Line, Station

SHORTER = 0.9


def rank_improvements(line: Line, method: str) -> pd.DataFrame:
    """Each single change at each station, the greatest gain in throughput first."""
    changes: list[tuple[int, str, Station, float]] = []
    for at, s in enumerate(line.stations):
        if s.machines < MAX_MACHINES:
            more = replace(s, machines=s.machines + 1)
            changes.append((at, "one more machine", more, s.machine_cost or math.nan))
        if at < len(line.stations) - 1 and s.buffer < MAX_BUFFER:
            more = replace(s, buffer=s.buffer + 1)
            changes.append((at, "one more slot", more, s.buffer_cost or math.nan))
        if s.mttr or s.time_mttr:
            mttr, time_mttr = (time and time * SHORTER for time in (s.mttr, s.time_mttr))
            quicker = replace(s, mttr=mttr, time_mttr=time_mttr)
            changes.append((at, "10 % shorter repairs", quicker, math.nan))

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
        buffers=np.array([s.buffer for s in catalogue])[choice[:, :-1]],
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
