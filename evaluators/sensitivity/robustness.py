"""What an error in the failure data would do."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from evaluators.model.designs import Designs

ERROR_PERCENT = 20
# The changes to every MTBF and every MTTR, from the worst case to the best.
_CASES = ERROR_PERCENT * np.array([(-1, 1), (-1, 0), (0, 1), (0, 0), (1, 0), (0, -1), (1, -1)])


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
