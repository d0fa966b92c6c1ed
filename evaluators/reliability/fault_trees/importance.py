"""How much each event matters to the top event."""

import math
from typing import Any

import numpy as np

from evaluators.errors import warn
from evaluators.model.designs import Floats
from evaluators.reliability.fault_trees.minimal_sets import MinimalSets
from evaluators.reliability.fault_trees.structure import Structure


def importance(
    structure: Structure, cut_sets: MinimalSets | None, down: Floats, up: Floats
) -> dict[str, Any]:
    """Columns with a row for each event. A measure that cannot be had is NaN.

    Birnbaum: P(top | event) - P(top | no event). Criticality: 1 - P(top | no event) / P(top).
    Fussell-Vesely: P(some minimal cut set that holds the event has occurred) / P(top).
    """
    top = float(structure.top(down[:, None], up[:, None])[0][0]) or math.nan
    birnbaum = structure.birnbaum(down, up)
    unions = None if cut_sets is None else cut_sets.unions(down, up)
    if cut_sets is not None and unions is None:
        warn(
            "the tree is too large for the exact Fussell-Vesely importance. Use criticality: it "
            "is exact, never higher, and nearly the same where events are rare."
        )
    return {
        "event": structure.events,
        "probability": down,
        "birnbaum": birnbaum,
        "criticality": birnbaum * down / top,
        "fussell_vesely": math.nan if unions is None else np.minimum(unions / top, 1.0),
    }
