"""The one rule by which simulation overrules a calculation.

A target is met if the whole 95 % interval reaches it. A rival is better if it gains more than the
interval of that gain on common random numbers, and more than is worth changing a decision for.
"""

import math
from enum import IntEnum

import numpy as np
from scipy.spatial.distance import cdist

from evaluators.economics import Economics
from evaluators.model.designs import Integers
from evaluators.simulation.replications import Simulation

WORTH_A_CHANGE = 0.0005  # a share of the figure that is compared
_ROUNDING = 1e-9
_ROWS_AT_ONCE = 50_000


class Verdict(IntEnum):
    RULED_OUT = 0  # the interval lies below the target
    UNLIKELY = 1  # the interval holds the target, and the mean misses it
    LIKELY = 2  # the interval holds the target, and the mean reaches it
    MET = 3

    @classmethod
    def of(cls, rate: float, half_width: float, target: float) -> "Verdict":
        ends = (rate - half_width, rate, rate + half_width)
        return cls(sum(bool(end >= target * (1 - _ROUNDING)) for end in ends))


def verdict(run: Simulation, target_per_hour: float) -> Verdict:
    return Verdict.of(run.throughput_per_hour, run.half_width_95, target_per_hour)


def assured_per_hour(run: Simulation) -> float:
    """The highest target that the run meets."""
    return run.throughput_per_hour - run.half_width_95


def clearly_better(
    rival: Simulation, holder: Simulation, values: tuple[float, float], slope: float = 1.0
) -> bool:
    """`values` are the rival's and the holder's, of a figure of which more is better.

    `slope` is the change in that figure for one part per hour.
    """
    noise = slope * rival.gain_over(holder)[1]
    return bool(values[0] - values[1] > max(noise, WORTH_A_CHANGE * abs(values[1])))


def profit_slope(economics: Economics, *runs: Simulation) -> float:
    """What one part per hour adds to yearly profit, which is nothing if all runs meet demand."""
    demand = economics.demand_per_year
    needed = math.inf if demand is None else demand / economics.hours_per_year
    sold_out = all(verdict(run, needed) is Verdict.MET for run in runs)
    return 0.0 if sold_out else economics.margin_per_part * economics.hours_per_year


def nearest_simulated(places: np.ndarray, simulated: np.ndarray) -> Integers:
    """For each design, the simulated one whose error it is taken to share."""
    parts = np.split(places, range(_ROWS_AT_ONCE, len(places), _ROWS_AT_ONCE))
    return np.concatenate([cdist(part, simulated, "cityblock").argmin(axis=1) for part in parts])
