"""A station by itself, with the number of machines that are up as its state."""

import math

import numpy as np

from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.discrete_parts import (
    LOSS,
    LOSS_LENGTH,
    MACHINES,
    NOISE,
    NOISE_LENGTH,
    TAKT,
)
from evaluators.decomposition.markov.lumping import VALUE, WEIGHT, lump
from evaluators.jit.compilation import kernel
from evaluators.model.designs import Floats

# A station's rows of `VALUE` and `WEIGHT`. First its levels: the seconds that a part takes, and the
# share of the parts. Then its kinds of stop: the mean length, and the seconds lost a part. Last,
# the variance of the levels' times, and that variance times the parts for which a level lasts.
LEVELS, OWN_STOPS = 4, 3
VARIATION = LEVELS + OWN_STOPS
STATION_ROWS = VARIATION + 1


@kernel
def describe_levels(c: Corrections, own: Floats, station: Floats) -> None:
    """Fill `station` from its row of `own`. Many machines are lumped into `LEVELS` levels.

    A repair that is brief against the cycle never shows as a level. It delays one part, and so it
    is a stop of the whole station that is m times shorter, as is one with all m machines down.
    """
    takt, m = own[TAKT], own[MACHINES]
    brief = c.brief_repair * takt * (m - 1)
    lasting = 1e-30 * takt
    for mode in range(2):
        lasting += own[LOSS + mode] / (1 + brief / own[LOSS_LENGTH + mode])

    odds, speeds = lasting / takt, np.empty((int(m), 2))
    log_chance = -m * math.log1p(odds)
    for up in range(int(m), 0, -1):
        speeds[up - 1, VALUE], speeds[up - 1, WEIGHT] = up / (m * takt), math.exp(log_chance)
        log_chance += math.log(odds * up / (m - up + 1))
    running = max(1 - math.exp(log_chance) * (1 + odds) / odds, 0.0) if m > 1 else 0.0

    station[VARIATION, VALUE] = station[VARIATION, WEIGHT] = 0.0
    for mode in range(2):
        loss, length = own[LOSS + mode], own[LOSS_LENGTH + mode]
        slowed = running * loss / (1 + brief / length)
        station[LEVELS + mode, VALUE], station[LEVELS + mode, WEIGHT] = length / m, loss - slowed
        station[VARIATION, WEIGHT] += c.memory * slowed * length / m
    station[LEVELS + 2, VALUE], station[LEVELS + 2, WEIGHT] = own[NOISE_LENGTH], own[NOISE]

    levels = lump(speeds, LEVELS)
    for level in range(LEVELS):
        time, share = takt, 0.0
        if level < len(levels):
            time = 1 / levels[level, VALUE]
            share = levels[level, WEIGHT] * (takt + lasting) / time
        station[level, VALUE], station[level, WEIGHT] = time, share
        station[VARIATION, VALUE] += share * (time - takt - lasting * running) ** 2
