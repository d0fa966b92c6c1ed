"""How designs hold up when the failure data are off, as plant data always are."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from evaluators.model.designs import Designs
from evaluators.model.line import LONGEST_TIME, SHORTEST_TIME, Station
from optimizer.engine.problem import Objective

ERROR_PERCENT = 20
# The changes to every MTBF and every MTTR, from the worst case to the best.
_CASES = ERROR_PERCENT * np.array([(-1, 1), (-1, 0), (0, 1), (0, 0), (1, 0), (0, -1), (1, -1)])


def robustness(designs: Designs, names: list[str], objective: Objective) -> pd.DataFrame:
    """Throughput and profit of each named design in each case."""
    tables = []
    for mtbf, mttr in _CASES.tolist():
        catalogue = tuple(_scaled(station, mtbf, mttr) for station in designs.catalogue)
        figures = objective(replace(designs, catalogue=catalogue))
        case = {"design": names, "mtbf_change_percent": mtbf, "mttr_change_percent": mttr}
        shown = {n: figures[n] for n in ("throughput_per_hour", "profit_per_year") if n in figures}
        tables.append(pd.DataFrame(case | shown))
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)


def _scaled(station: Station, mtbf_percent: int, mttr_percent: int) -> Station:
    percents = dict.fromkeys(("mtbf", "time_mtbf"), mtbf_percent)
    percents |= dict.fromkeys(("mttr", "time_mttr"), mttr_percent)
    times: dict[str, Any] = {
        name: min(max(time * (1 + percent / 100), SHORTEST_TIME), LONGEST_TIME)
        for name, percent in percents.items()
        if (time := getattr(station, name))
    }
    return replace(station, **times)
