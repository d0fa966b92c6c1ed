"""A line as a chain of Markov fluid blocks (Liu, Jia, Qi and Shao; Colledani and Gershwin)."""

import math

import numpy as np

from evaluators.decomposition.acceleration import (
    AGREEMENT,
    extrapolate,
    new_history,
    next_pace,
    there_and_back,
)
from evaluators.decomposition.corrections import MARKOV, Corrections
from evaluators.decomposition.discrete_parts import (
    OWN_COLUMNS,
    clustered,
    describe_stations,
    jitter,
    storage,
)
from evaluators.decomposition.markov.levels import STATION_ROWS, describe_levels
from evaluators.decomposition.markov.lumping import VALUE, WEIGHT
from evaluators.decomposition.markov.pseudo_machine import (
    EXCESS,
    MEMORY,
    PACE,
    SPEEDS,
    STOPS,
    PseudoMachine,
    pseudo_machine,
)
from evaluators.decomposition.markov.two_station import SHARE, SPEED, solve_block
from evaluators.decomposition.outages import PLACE_COLUMNS, describe_places
from evaluators.decomposition.waiting import UPSTREAM, conclude, start_from_bottleneck
from evaluators.figures import IN_BUFFER
from evaluators.jit.compilation import inlined, kernel
from evaluators.model.designs import Floats, Integers

CORRECTIONS = MARKOV
SECONDS_A_STATION = 1.5e-3

_TOLERANCE, _MOST_SWEEPS = 1e-6, 1000


@kernel
def solve(
    c: Corrections,
    table: Floats,
    choice: Integers,
    machines: Integers,
    buffers: Floats,
    spares: Integers,
    shared: Integers,
    throughput: Floats,
    converged: np.ndarray,
    figures: Floats,
) -> None:
    n = machines.shape[1]
    places, own = np.empty((n, PLACE_COLUMNS)), np.empty((n, OWN_COLUMNS))
    lost, lengths = np.empty((2, n, STOPS + SPEEDS)), np.empty((2, n, STOPS))
    stations, losses = np.empty((n, STATION_ROWS, 2)), lost.reshape(-1)
    gaps = there_and_back(n - 1)
    for d in range(len(machines)):
        describe_places(table, choice[d], machines[d], spares[d], shared[d], math.inf, places)
        rate = pace = low = high = start_from_bottleneck(places, lost, lengths)
        imposed, history = np.zeros((2, n, SPEEDS - 1, 3)), new_history(losses)
        for sweep in range(_MOST_SWEEPS if n > 1 else 0):
            describe_places(table, choice[d], machines[d], spares[d], shared[d], pace, places)
            describe_stations(c, places, lost, lengths, pace, own)
            for i in range(n):
                describe_levels(c, own[i], stations[i])
            low = high = pace
            for gap in gaps[1:] if sweep > 0 and n > 2 else gaps:
                size = storage(c, own, lost, lengths, gap, buffers[d, gap], pace)
                rate, level = _solve_gap(c, own, stations, gap, size, pace, lost, lengths, imposed)
                figures[d, gap, IN_BUFFER] = level / size
                low, high = min(low, rate), max(high, rate)
            if not high - low > _TOLERANCE * high:
                break
            pace = next_pace(pace, rate, history)
            extrapolate(losses, history)
        converged[d] = abs(rate - pace) + high - low <= AGREEMENT * high
        throughput[d] = conclude(table, choice[d], buffers[d], places, lost, rate, figures[d])


@kernel
def _solve_gap(
    c: Corrections,
    own: Floats,
    stations: Floats,
    gap: int,
    size: float,
    pace: float,
    lost: Floats,
    lengths: Floats,
    imposed: Floats,
) -> tuple[float, float]:
    """Solve one block, and note what each of its stations loses to the other."""
    horizon, sides = (c.horizon * size + 0.5) / pace, []
    for side in range(2):
        i, other = gap + side, gap + 1 - side
        far = (lost[side, i], lengths[side, i], imposed[side, i])
        sides.append(pseudo_machine(stations[i], *far, jitter(c, own, i, other), horizon))
    rate, level, starved, blocked = solve_block(sides[0].chain, sides[1].chain, size)
    for side in range(2):
        i, caused = gap + 1 - side, starved if side == UPSTREAM else blocked
        near = (lost[side, i], lengths[side, i], imposed[side, i])
        _pass_on(c, sides[side], sides[1 - side], caused, rate, size, *near)
    return rate, level


@inlined
def _pass_on(
    c: Corrections,
    cause: PseudoMachine,
    held: PseudoMachine,
    caused: Floats,
    rate: float,
    size: float,
    lost: Floats,
    lengths: Floats,
    imposed: Floats,
) -> None:
    """`caused` is the share of time that `held` loses to each state of `cause`."""
    for kind in range(len(lost)):
        lost[kind] = 0.0
    for state in range(cause.speeds, len(caused)):
        lost[state // cause.speeds - 1] += caused[state] / rate
    for kind in range(len(cause.stops)):
        passed = lost[kind] / cause.stops[kind, WEIGHT]
        lengths[kind] = clustered(c, cause.stops[kind, VALUE], passed, size)
    lost[STOPS] = caused[cause.speeds - 1] / rate
    for k in range(cause.speeds - 1):
        state = cause.speeds - 2 - k
        time, excess = 1 / cause.chain[state, SPEED], 0.0
        for row in range(len(held.times)):
            excess += held.times[row, WEIGHT] * max(time - held.times[row, VALUE], 0.0)
        lost[STOPS + 1 + k] = caused[state] / rate
        imposed[k, PACE], imposed[k, EXCESS] = max(time - held.offset, 1e-3 * time), excess
        passed = caused[state] * time / (cause.chain[state, SHARE] * (excess + 1e-4 * time))
        imposed[k, MEMORY] = cause.memory * (1 + c.pace_clustering * max(1 - passed, 0.0))
