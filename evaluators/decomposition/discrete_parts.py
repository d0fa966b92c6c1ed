"""Fluid is not parts: what a block of continuous flow needs, to behave as the real stations do.

Everything is counted for one part. A station takes `TAKT` seconds to work it, and loses further
seconds to stops of several kinds, each with its mean length.
"""

import math

from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.outages import (
    COUNT,
    LENGTH,
    ODDS,
    TIME,
    TIME_CV,
    TIME_LENGTH,
    TIME_ODDS,
    time_per_part,
)
from evaluators.decomposition.waiting import DOWNSTREAM, UNLIMITED, UPSTREAM
from evaluators.jit.compilation import inlined
from evaluators.model.designs import Floats

# The columns of `own`, one row a station. The two kinds of failure lie side by side, and their
# lengths are one machine's. Noise is the variation of the cycle time, as stops within the takt.
TAKT, LOSS, TIME_LOSS, LOSS_LENGTH, TIME_LOSS_LENGTH, NOISE, NOISE_LENGTH, MACHINES, IDLE = range(9)
_WIDTH, _CV, _UNREST = range(9, 12)
OWN_COLUMNS = 12

_LEAST_NOISE = 1e-9  # so that a station that never stops is no special case


@inlined
def describe_stations(
    c: Corrections, places: Floats, lost: Floats, lengths: Floats, pace: float, own: Floats
) -> None:
    """Fill `own` for a line that makes `pace` parts a second, and waits as `lost` says.

    Time-dependent failures also begin while a station waits, so they are more frequent a part.
    With parallel machines the line runs on during a repair, and what it waits then is no loss.
    """
    for i in range(len(places)):
        m, cv, alone = places[i, COUNT], places[i, TIME_CV], time_per_part(places[i])
        takt, length, time_length = places[i, TIME] / m, places[i, LENGTH], places[i, TIME_LENGTH]
        waits = time_waits = 0.0
        for side in range(2):
            for kind in range(lengths.shape[2]):
                outlasted = c.overlap * lengths[side, i, kind]
                waits += lost[side, i, kind] * length / (length + outlasted)
                time_waits += lost[side, i, kind] * time_length / (time_length + outlasted)
            for kind in range(lengths.shape[2], lost.shape[2]):
                waits += lost[side, i, kind]
                time_waits += lost[side, i, kind]
        others = (1 - 1 / m) / alone
        odds = places[i, ODDS] / (1 + others * waits)
        loss, time_loss = takt * odds, takt * (1 + odds) * places[i, TIME_ODDS]
        time_loss *= 1 + time_waits / (m * alone)
        length /= 1 + c.repair_while_waiting * others * waits
        time_length /= 1 + c.repair_while_waiting * others * time_waits
        own[i, TAKT], own[i, LOSS], own[i, TIME_LOSS] = takt, loss, time_loss
        own[i, LOSS_LENGTH], own[i, TIME_LOSS_LENGTH] = length, time_length

        root = math.sqrt(m)
        noise = c.noise * cv / root + _LEAST_NOISE
        own[i, NOISE] = takt * noise / (1 + noise)
        variance = takt * takt * (c.noise_variance * cv * cv + _LEAST_NOISE)
        own[i, NOISE_LENGTH] = variance / (2 * own[i, NOISE])
        own[i, MACHINES], own[i, IDLE] = m, (m - 1) * max(1 - pace * alone, 0.0)
        own[i, _WIDTH], own[i, _CV] = root - 1, cv
        brief = c.jitter_stop * takt
        own[i, _UNREST] = loss / (length + brief) + time_loss / (time_length + brief)
        own[i, _UNREST] += c.jitter_cv * cv / (1 + c.jitter_cv_peak * cv * cv)


@inlined
def storage(
    c: Corrections, own: Floats, lost: Floats, lengths: Floats, gap: int, slots: float, pace: float
) -> float:
    """The fluid that a gap holds: its slots, and what the machines on both sides hold for it.

    An idle machine holds a part. So does a working one, which is of use only while the two sides
    are out of step: after each stop, and always if cycle times vary.
    """
    slots = min(slots, UNLIMITED)
    size, stops, failures, noise = c.slot * slots + c.held, 0.0, 0.0, 0.0
    for side in (UPSTREAM, DOWNSTREAM):
        i = gap + side
        cv = own[i, _CV]
        size += own[i, IDLE] * (c.held_idle + c.held_idle_cv * cv / (1 + cv))
        noise = max(noise, cv * (c.held_cv + c.held_cv_wide * own[i, _WIDTH]))
        for kind in range(lengths.shape[2]):
            stops += lost[side, i, kind] / (lengths[side, i, kind] + 1 / pace)
        for mode in range(2):
            failures += own[i, LOSS + mode] / (own[i, LOSS_LENGTH + mode] + 1 / pace)
    both_wide = min(own[gap, _WIDTH], own[gap + 1, _WIDTH])
    size += noise + c.held_both_wide * both_wide * (own[gap, _CV] + own[gap + 1, _CV])
    size += stops * (c.held_stop + c.held_stop_square * stops)
    return size + c.held_failure * failures * slots / (1 + slots)


@inlined
def jitter(c: Corrections, own: Floats, i: int, neighbour: int) -> tuple[float, float]:
    """The seconds of the takt that count as very short stops towards a neighbour, and their length.

    Each disturbance bunches the parts of parallel machines. A neighbour with as many machines takes
    a bunch as it comes, and a narrower one needs slots to even it out.
    """
    wider = max(own[i, _WIDTH] - c.jitter_neighbour * own[neighbour, _WIDTH], 0.0)
    odds = c.jitter * wider * own[i, _UNREST] / (1 + c.jitter_limit * own[i, _UNREST])
    odds /= 1 + c.jitter_idle * own[i, IDLE]
    loss = (own[i, TAKT] - own[i, NOISE]) * odds / (1 + odds)
    return loss, c.jitter_length * own[i, TAKT] * (1 + odds)


@inlined
def clustered(c: Corrections, length: float, passed: float, size: float) -> float:
    """The length with which stops go on, of which the share `passed` got through a buffer.

    One that gets through leaves the buffer at its end, where the next gets through at once.
    """
    return length * (
        1 + c.clustering * max(1 - passed, 0.0) ** 2 * size / (size + c.clustering_slots)
    )
