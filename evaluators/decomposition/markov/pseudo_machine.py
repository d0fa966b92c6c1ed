"""The whole line on one side of a buffer, as a small Markov chain.

Its states are a few speeds and a few kinds of stop, fitted on the moments of all that the station
and the line beyond it do. So its size does not grow with the line.
"""

from typing import NamedTuple

import numpy as np

from evaluators.decomposition.markov.levels import LEVELS, OWN_STOPS, VARIATION
from evaluators.decomposition.markov.lumping import VALUE, WEIGHT, lump
from evaluators.decomposition.markov.two_station import FLOWS, SHARE, SPEED
from evaluators.jit.compilation import kernel
from evaluators.model.designs import Floats

SPEEDS, STOPS = 3, 2
# For each slow pace that a neighbour imposes: the seconds a part, by how much that exceeds the
# station's own on average, and for how many parts it lasts.
PACE, EXCESS, MEMORY = range(3)


class PseudoMachine(NamedTuple):
    """The states of `chain` are its speeds, slowest first, and then its stops, shortest first.

    After a short stop it goes on at the speed that it had, so each such kind has a state for each
    speed. The longest of several kinds has one state, and a speed is drawn anew after it.
    """

    chain: Floats  # as `two_station` takes it
    speeds: int
    stops: Floats  # the length and the seconds lost a part, of each kind
    times: Floats  # the seconds that a part runs, and the shares of the parts, before lumping
    memory: float  # the parts for which such a time lasts
    offset: float  # what those times have beyond a level's or an imposed pace


@kernel
def pseudo_machine(
    station: Floats,
    lost: Floats,
    lengths: Floats,
    imposed: Floats,
    jitter: tuple[float, float],
    horizon: float,
) -> PseudoMachine:
    """A station with what it loses to the far side. Stops near `horizon` seconds fit best."""
    points = np.empty((OWN_STOPS + STOPS + 1, 2))
    for k in range(OWN_STOPS):
        points[k, VALUE], points[k, WEIGHT] = (
            station[LEVELS + k, VALUE],
            station[LEVELS + k, WEIGHT],
        )
    for k in range(STOPS):
        points[OWN_STOPS + k, VALUE], points[OWN_STOPS + k, WEIGHT] = lengths[k], lost[k]
    points[-1, WEIGHT], points[-1, VALUE] = jitter
    for k in range(len(points)):
        points[k, VALUE] /= points[k, VALUE] + horizon
    stops = lump(points, STOPS)
    for k in range(len(stops)):
        outlasts = min(max(stops[k, VALUE], 1e-14), 1 - 1e-14)
        stops[k, VALUE] = horizon * outlasts / (1 - outlasts)

    # Noise and jitter are among the stops, and were part of the takt.
    within = station[LEVELS + OWN_STOPS - 1, WEIGHT] + jitter[0]
    times, memory, offset = _running_times(station, lost, imposed, within)
    points = np.empty((len(times), 2))
    for k in range(len(times)):
        points[k, VALUE], points[k, WEIGHT] = (
            1 / times[k, VALUE],
            times[k, WEIGHT] * times[k, VALUE],
        )
    speeds = lump(points, SPEEDS)
    return PseudoMachine(_chain(speeds, stops, memory), len(speeds), stops, times, memory, offset)


@kernel
def _running_times(
    station: Floats, lost: Floats, imposed: Floats, within: float
) -> tuple[Floats, float, float]:
    """A part runs for the longer of the station's own time and an imposed one.

    What is lost to the neighbour's full speed is spread over all parts, since it comes and goes
    with the station's own stops. So is a loss that no share of the parts can account for.
    """
    times, shares = np.zeros((LEVELS + SPEEDS - 1, 2)), np.empty(SPEEDS - 1)
    total = 0.0
    for k in range(SPEEDS - 1):
        shares[k] = lost[STOPS + 1 + k] / (imposed[k, EXCESS] + 1e-4 * imposed[k, PACE] + 1e-300)
        total += shares[k]
    # A little variation that soon passes keeps the memory defined where there is none.
    least = 1e-6 * station[0, VALUE] ** 2
    variance, lasting = station[VARIATION, VALUE] + least, station[VARIATION, WEIGHT] + least
    offset = lost[STOPS] - within
    for k in range(SPEEDS - 1):
        share = shares[k] / max(total, 1.0)
        offset += lost[STOPS + 1 + k] - share * imposed[k, EXCESS]
        for level in range(LEVELS):
            both, over = share * station[level, WEIGHT], imposed[k, PACE] - station[level, VALUE]
            times[LEVELS + k if over > 0 else level, WEIGHT] += both
            variance += both * max(over, 0.0) ** 2
            lasting += both * max(over, 0.0) ** 2 * imposed[k, MEMORY]
    for row in range(len(times)):
        if row < LEVELS:
            times[row, WEIGHT] += station[row, WEIGHT] * max(1 - total, 0.0)
            times[row, VALUE] = station[row, VALUE] + offset
        else:
            paced = times[row, WEIGHT] > 0
            times[row, VALUE] = imposed[row - LEVELS, PACE] + offset if paced else times[0, VALUE]
    return times, lasting / variance, offset


@kernel
def _chain(speeds: Floats, stops: Floats, memory: float) -> Floats:
    running, short = len(speeds), min(len(stops), STOPS - 1)
    states = running * (1 + short) + len(stops) - short
    chain, total, redraws = np.zeros((states, FLOWS + states)), 0.0, 1 / memory
    for j in range(running):
        total += speeds[j, WEIGHT]
    for k in range(len(stops)):
        total += stops[k, WEIGHT]
    if len(stops) > short:  # which does some of the drawing
        redraws *= redraws / (redraws + stops[-1, WEIGHT] / stops[-1, VALUE])
    for j in range(running):
        parts = speeds[j, VALUE] * speeds[j, WEIGHT] / total  # made a second in this state
        chain[j, SPEED], chain[j, SHARE] = speeds[j, VALUE], speeds[j, WEIGHT] / total
        for other in range(running):
            chain[j, FLOWS + other] = parts * speeds[other, VALUE] * speeds[other, WEIGHT] * redraws
        for k in range(len(stops)):
            state = running * (1 + k) + (j if k < short else 0)
            chain[state, SHARE] += parts * stops[k, WEIGHT]
            flow = parts * stops[k, WEIGHT] / stops[k, VALUE]
            chain[j, FLOWS + state] = chain[state, FLOWS + j] = flow
    return chain
