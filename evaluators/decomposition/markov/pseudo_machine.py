"""The whole line on one side of a buffer, as a small Markov chain.

Its states are a few speeds and a few kinds of stop, fitted on the moments of all that the station
and the line beyond it do. So its size does not grow with the line.
"""

from typing import Any, NamedTuple

import numpy as np

from evaluators.decomposition.batch import Records
from evaluators.decomposition.markov.levels import LEVELS
from evaluators.decomposition.markov.lumping import POINT, lump
from evaluators.decomposition.markov.two_station import Chain
from evaluators.jit.compilation import allocating

SPEEDS, STOPS = 3, 2
# A slow speed that a neighbour imposes on a station.
IMPOSED = np.dtype(
    [
        ("lost", "f8"),  # seconds per part
        ("time", "f8"),  # seconds per part
        ("excess", "f8"),  # by how much that exceeds the station's own time, on average
        ("memory", "f8"),  # the parts for which it lasts
    ]
)


class PseudoMachine(NamedTuple):
    """The states of `chain` are its speeds, slowest first, and then its stops, shortest first.

    After a short stop it goes on at the speed that it had, so each such kind has a state for each
    speed. The longest of several kinds has one state, and a speed is drawn anew after it.
    """

    chain: Chain
    speeds: int
    stops: Records  # the length and the seconds lost per part, of each kind
    times: Records  # the seconds that a part runs, and the shares of the parts, before lumping
    memory: float  # the parts for which such a time lasts
    offset: float  # what those times have beyond a level's or an imposed time
    variation: float  # the seconds per part of stops and slowing that the buffer does not absorb
    from_beyond: float  # the part of them that comes from the far side


@allocating
def pseudo_machine(
    levels: Records,
    points: Records,
    own: int,
    variation: Any,
    imposed: Records,
    offset: float,
    horizon: float,
) -> PseudoMachine:
    """Equation (D9): a station with what it loses to the far side.

    `points` are stops, of which the first are its `own`. `offset` is added to each running time.
    """
    felt = beyond = 0.0
    for k in range(len(points)):
        length, loss = points[k].value, points[k].weight
        outlasts = loss * length / (length + horizon / 16)
        felt, beyond = felt + outlasts, beyond + (k >= own) * outlasts
        points[k].value = length / (length + horizon)
    stops = lump(points, STOPS)
    for k in range(len(stops)):
        outlasts = min(max(stops[k].value, 1e-14), 1 - 1e-14)
        stops[k].value = horizon * outlasts / (1 - outlasts)
    times, memory, offset, slowing = _running_times(levels, variation, imposed, offset)
    felt += slowing / (horizon / 16 + memory * levels[0].value)
    points = np.empty(len(times), POINT)
    for k in range(len(times)):
        points[k].value, points[k].weight = 1 / times[k].value, times[k].weight * times[k].value
    speeds = lump(points, SPEEDS)
    return PseudoMachine(
        _chain(speeds, stops, memory), len(speeds), stops, times, memory, offset, felt, beyond
    )


@allocating
def _running_times(
    levels: Records, variation: Any, imposed: Records, offset: float
) -> tuple[Records, float, float, float]:
    """A part runs for the longer of the station's own time and an imposed one.

    What is lost to the neighbour's full speed is spread over all parts, since it comes and goes
    with the station's own stops. So is a loss that no share of the parts can account for.
    """
    times, shares = np.empty(LEVELS + len(imposed), POINT), np.empty(len(imposed))
    for row in range(len(times)):
        times[row].weight = 0.0
    total = 0.0
    for k in range(len(imposed)):
        shares[k] = imposed[k].lost / (imposed[k].excess + 1e-4 * imposed[k].time + 1e-300)
        total += shares[k]
    # A little variation that soon passes keeps the memory defined where there is none.
    least = 1e-6 * levels[0].value ** 2
    variance, lasting = variation.variance + least, variation.lasting + least
    for k in range(len(imposed)):
        share = shares[k] / max(total, 1.0)
        offset += imposed[k].lost - share * imposed[k].excess
        for level in range(LEVELS):
            both, over = share * levels[level].weight, imposed[k].time - levels[level].value
            times[LEVELS + k if over > 0 else level].weight += both
            variance += both * max(over, 0.0) ** 2
            lasting += both * max(over, 0.0) ** 2 * imposed[k].memory
    for row in range(len(times)):
        if row < LEVELS:
            times[row].weight += levels[row].weight * max(1 - total, 0.0)
            times[row].value = levels[row].value + offset
        else:
            slowed = times[row].weight > 0
            times[row].value = imposed[row - LEVELS].time + offset if slowed else times[0].value
    return times, lasting / variance, offset, lasting


@allocating
def _chain(speeds: Records, stops: Records, memory: float) -> Chain:
    """The reversible chain with these speeds and stops, whose speed lasts for `memory` parts."""
    running, short = len(speeds), min(len(stops), STOPS - 1)
    states = running * (1 + short) + len(stops) - short
    chain = Chain(np.zeros(states), np.zeros(states), np.zeros((states, states)))
    total, redraws = 0.0, 1 / memory
    for j in range(running):
        total += speeds[j].weight
    for k in range(len(stops)):
        total += stops[k].weight
    if len(stops) > short:  # which does some of the drawing
        redraws *= redraws / (redraws + stops[-1].weight / stops[-1].value)
    for j in range(running):
        parts = speeds[j].value * speeds[j].weight / total  # made per second in this state
        chain.speed[j], chain.share[j] = speeds[j].value, speeds[j].weight / total
        for other in range(running):
            chain.flows[j, other] = parts * speeds[other].value * speeds[other].weight * redraws
        for k in range(len(stops)):
            state = running * (1 + k) + (j if k < short else 0)
            chain.share[state] += parts * stops[k].weight
            flow = parts * stops[k].weight / stops[k].value
            chain.flows[j, state] = chain.flows[state, j] = flow
    return chain
