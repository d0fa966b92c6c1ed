"""An approximate mean time to first failure of a coherent system, with any lives and repairs.

Vesely takes the rate of the first failure to be that of all failures, given that the system is up.
With availability A and a frequency v of the system's repairs, reliability is then A exp(-∫ v / A).
"""

import math

import numpy as np
import scipy  # its subpackages load on first use

from evaluators.model.designs import Floats
from evaluators.reliability.fault_trees.events.probabilities import Events, repaired_roughly
from evaluators.reliability.fault_trees.mean_times.life import ALL_TIMES
from evaluators.reliability.fault_trees.structure import Structure

_POINTS = 200
_HARDLY_BEGUN, _AS_GOOD_AS_OVER = 0.999, 1e-9  # of the reliability at the start


def time_to_failure(events: Events, structure: Structure) -> float:
    """In seconds."""
    coarse = _reliability(events, structure, ALL_TIMES)
    over = coarse <= _AS_GOOD_AS_OVER * coarse[0]
    if over[0] or not over.any():
        return 0.0 if over[0] else math.inf
    first = ALL_TIMES[max(int(np.argmax(coarse < _HARDLY_BEGUN * coarse[0])) - 1, 1)]
    times = np.append(0.0, np.geomspace(first, ALL_TIMES[np.argmax(over)], _POINTS))
    return float(scipy.integrate.trapezoid(_reliability(events, structure, times), times))


def _reliability(events: Events, structure: Structure, times: Floats) -> Floats:
    down, up = repaired_roughly(events, times)
    repair_rates = np.array([1 / e.repair.mean if e.repair else 0.0 for e in events.values()])
    availability = structure.top(down, up)[1]
    restored = repair_rates @ (structure.birnbaum(down, up) * down)
    rate = np.divide(restored, availability, out=np.zeros_like(times), where=availability > 1e-200)
    lost = scipy.integrate.cumulative_trapezoid(rate, times, initial=0)
    return np.minimum.accumulate(availability * np.exp(-lost))
