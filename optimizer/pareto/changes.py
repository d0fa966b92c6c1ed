"""What a design changes in today's line, and what each change is worth."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from evaluators.model.designs import Counts, Designs
from optimizer.engine.problem import Objective

_WORTH = {
    "investment": "investment",
    "added_investment": "added_investment",
    "throughput_per_hour": "gain_per_hour",
    "profit_per_year": "profit_gain_per_year",
}


@dataclass(frozen=True)
class Change:
    """`kind` is a decision or "choice", and `place` is its column in the designs."""

    kind: str
    place: int
    before: float
    after: float
    machines: int = 0  # of a `choice`: all are new, so their count is part of this change


def changes(today: Designs, design: Designs) -> list[Change]:
    """The differences between two single designs."""
    return [c for kind in _arrays(today) for c in _differences(today, design, kind)]


def _arrays(designs: Designs) -> Counts:
    return {"choice": designs.choice, **designs.counts}


def _differences(today: Designs, design: Designs, kind: str) -> Iterator[Change]:
    before, after = _arrays(today)[kind][0], _arrays(design)[kind][0]
    differs = before != after
    if kind == "machines":
        differs &= today.choice[0] == design.choice[0]
    for place in np.flatnonzero(differs).tolist():
        machines = int(design.machines[0, place]) if kind == "choice" else 0
        yield Change(kind, place, before[place].item(), after[place].item(), machines)


def worth(
    today: Designs, design: Designs, groups: list[list[Change]], objective: Objective
) -> pd.DataFrame:
    """For each group of changes, what the design gains over the same design without them.

    It is NaN where that design would jam.
    """
    variants = design[np.zeros(len(groups) + 1, int)]
    for row, group in enumerate(groups, 1):
        for change in group:
            for kind in (change.kind, *["machines"] * (change.kind == "choice")):
                _arrays(variants)[kind][row, change.place] = _arrays(today)[kind][0, change.place]
    rows = np.flatnonzero(~variants.jammed())
    figures = objective(variants[rows])
    with np.errstate(invalid="ignore"):
        gains = {new: figures[n][0] - figures[n][1:] for n, new in _WORTH.items() if n in figures}
    return pd.DataFrame(gains, index=rows[1:] - 1).reindex(range(len(groups)))
