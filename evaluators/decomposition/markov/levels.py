"""A station by itself, with the number of machines that are up as its state."""

import math
from typing import Any

import numpy as np

from evaluators.decomposition.batch import Records
from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.markov.lumping import POINT, lump
from evaluators.decomposition.workspace import Workspace
from evaluators.jit.compilation import allocating

LEVELS = 4  # many machines are lumped into so many speeds
VARIATION = np.dtype(
    [
        ("variance", "f8"),  # of the seconds that a part takes
        ("lasting", "f8"),  # that variance, times the parts for which a level lasts
    ]
)


@allocating
def describe_levels(
    c: Corrections, work: Workspace, i: int, levels: Records, stops: Records, variation: Any
) -> None:
    """Equation (P3): fill the station's `levels`, its `stops` and their `variation`.

    A level's value is the seconds that a part takes, and its weight the share of the parts. A
    stop's value is its mean length, and its weight the seconds lost per part. The last is noise.

    A repair that is brief against the cycle never shows as a level. It delays one part, and so it
    is a stop of the whole station that is m times shorter, as is one with all m machines down.
    """
    station, outages = work.stations[i], work.outages
    takt, m = station.takt, station.machines
    brief = c.brief_repair * station.beat * (m - 1)
    lasting = 1e-30 * takt
    for k in range(outages.shape[1]):
        lasting += outages[i, k].loss / (1 + brief / outages[i, k].loss_length)
    ratio, speeds = lasting / takt, np.empty(int(m), POINT)
    log_probability = -m * math.log1p(ratio)
    for up in range(int(m), 0, -1):
        speeds[up - 1].value, speeds[up - 1].weight = up / (m * takt), math.exp(log_probability)
        log_probability += math.log(ratio * up / (m - up + 1))
    running = max(1 - math.exp(log_probability) * (1 + ratio) / ratio, 0.0) if m > 1 else 0.0
    variation.variance = variation.lasting = 0.0
    for k in range(outages.shape[1]):
        loss, length = outages[i, k].loss, outages[i, k].loss_length
        slowed = running * loss / (1 + brief / length)
        stops[k].value, stops[k].weight = length / m, loss - slowed
        variation.lasting += c.memory * slowed * length / m
    stops[-1].value, stops[-1].weight = station.noise_length, station.noise
    lumped = lump(speeds, LEVELS)
    for level in range(LEVELS):
        time, share = takt, 0.0
        if level < len(lumped):
            time = 1 / lumped[level].value
            share = lumped[level].weight * (takt + lasting) / time
        levels[level].value, levels[level].weight = time, share
        variation.variance += share * (time - takt - lasting * running) ** 2
