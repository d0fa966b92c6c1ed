"""What a few observed stops cannot tell: how sure a throughput is, and how sure a gain."""

import functools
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
    slopes = (rates[0] / rates[1:]) @ spread / len(spread) / np.where(variances, variances, 1)
    explained = slopes**2 * variances
    causes = pd.DataFrame(
        [(s.name, row.cause or "failures", row.observed_stops) for s, row in drawn.rows],
        columns=["station", "cause", "observed_stops"],
    ).assign(uncertainty_share=explained / (explained.sum() or 1))
    stops = causes["observed_stops"].to_numpy(float)

    def width(times: float) -> float:
        """With that many times the stops. With few, the errors are skew."""
        down = drawn.down ** np.sqrt((stops + 0.5) / (times * stops + 0.5))
        errors = np.sort(np.abs(1 / (1 + (down - 1) @ slopes) - 1))
        return float(errors[-len(errors) // 5 :].mean())  # steadier than one quantile

    halvings = math.log2(width(1) / width(4)) if width(4) > 0 else 1.0
    causes = causes.sort_values("uncertainty_share", ascending=False, ignore_index=True)
    return Uncertainty(share * per_hour, causes, 4 ** (1 / max(halvings, 0.5)) - 1)


def chances_of_gain(
    today: Line, options: Sequence[tuple[Line, float]], economics: Economics | None
) -> list[float]:
    """Equation (F7): for each line with its estimated gain over today's, the chance of a true gain.

    A gain is in profit if there are `economics`, and otherwise in throughput. All lines meet the
    same errors, so what they have in common cancels.
    """

    @functools.cache
    def errors(line: Line) -> Floats:
        figures = score(resamples(line).designs, "fast", economics)
        values = figures[_RATE if economics is None else "profit_per_year"]
        return values[1:] - values[0]

    return [float(np.mean(gain + (errors(line) - errors(today)) > 0)) for line, gain in options]
