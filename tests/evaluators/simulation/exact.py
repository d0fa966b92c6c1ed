"""What the simulator is held against: a tolerance, and the solution of a small Markov chain."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from evaluators import simulate

HOUR = 3600


def agrees(line, per_second, parts=400_000):
    """Within twice a half-width that is itself narrow enough to mean something."""
    run = simulate(line, parts=parts, seed=1)
    assert run.half_width_95 < 0.01 * run.throughput_per_hour
    assert run.throughput_per_hour == pytest.approx(per_second * HOUR, abs=2 * run.half_width_95)
    return run


def stationary(start, moves):
    """The long-run probability of each state of the chain that `moves` describes."""
    states, number, entries = [start], {start: 0}, []
    for row, state in enumerate(states):
        for rate, after in moves(state):
            if number.setdefault(after, len(states)) == len(states):
                states.append(after)
            entries += [(rate, number[after], row), (-rate, row, row)]
    rates, rows, columns = zip(*entries, strict=True)
    balance = sparse.csc_array((rates, (rows, columns)))
    weights = np.append(1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray()))
    return dict(zip(states, weights / weights.sum(), strict=True))
