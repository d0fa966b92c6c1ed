"""What a few observed stops cannot tell: how sure a throughput is, and how sure a gain."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from evaluators.economics import Economics
from evaluators.evaluation import score
from evaluators.model.designs import Floats
from evaluators.model.line import Line
from evaluators.model.resampling import relative_half_width, resamples

_RATE = "throughput_per_hour"


class Uncertainty(NamedTuple):
    """`causes` has `station`, `cause`, `observed_stops` and `uncertainty_share`, largest first."""

    half_width_95: float  # parts per hour
    causes: pd.DataFrame
    data_to_halve: float  # the further data that would halve it, as a multiple of today's


def data_uncertainty(line: Line, per_hour: float) -> Uncertainty:
    """Equation (F6). The fast method gives the spread, as a share of the throughput `per_hour`."""
    drawn = resamples(line)
    rates = score(drawn.designs, "fast")[_RATE]
    share = relative_half_width(rates)
    spread = drawn.down - drawn.down.mean(axis=0)
    variances = (spread**2).mean(axis=0)
    explained = ((rates[1:] - rates[1:].mean()) @ spread) ** 2 / np.where(variances, variances, 1)
    causes = pd.DataFrame(
        [(s.name, row.cause or "failures", row.observed_stops) for s, row in drawn.rows],
        columns=["station", "cause", "observed_stops"],
    ).assign(uncertainty_share=explained / (explained.sum() or 1))
    causes = causes.sort_values("uncertainty_share", ascending=False, ignore_index=True)
    # With many stops, four times the data halve it. With few, the skew of the errors changes that.
    later = relative_half_width(score(resamples(line, 4).designs, "fast")[_RATE])
    halvings = math.log2(share / later) if share > later > 0 else 1.0
    return Uncertainty(share * per_hour, causes, 4 ** (1 / max(halvings, 0.5)) - 1)


def gain_errors(today: Line, lines: Sequence[Line], economics: Economics | None) -> list[Floats]:
    """For each line, what each resample adds to its gain over today's: in profit, if there is one.

    All lines meet the same errors, so what they have in common cancels.
    """

    def errors(line: Line) -> Floats:
        figures = score(resamples(line).designs, "fast", economics)
        values = figures[_RATE if economics is None else "profit_per_year"]
        return values[1:] - values[0] if len(values) > 1 else values * 0

    found = {line: errors(line) for line in dict.fromkeys([today, *lines])}
    return [found[line] - found[today] for line in lines]
