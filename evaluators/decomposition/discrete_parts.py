"""Fluid is not parts: what a block of continuous flow needs, to behave as the real stations do.

Everything is counted for one part. A station takes its `takt` to work it, and loses further seconds
to stops of several kinds, each with its mean length.
"""

import math
from typing import Any

from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.outages import effective_cycle_time
from evaluators.decomposition.workspace import DOWNSTREAM, UPSTREAM, Workspace
from evaluators.jit.compilation import inlined

UNLIMITED = 1e8  # the slots that stand for an unlimited buffer
_LEAST_NOISE = 1e-9  # so that a station that never stops is no special case


@inlined
def describe_stations(c: Corrections, work: Workspace, rate: float) -> None:
    """Equations (P1), (D4) and (P4), for a line that makes `rate` and waits as `work.lost` says.

    Time-dependent failures also begin while a station waits, so they are more frequent per part.
    With parallel machines the line runs on during a repair, and what it waits then is no loss.
    """
    for i in range(len(work.stations)):
        station = work.stations[i]
        m, cv, alone = station.machines, station.cycle_cv, effective_cycle_time(station)
        takt, others = station.cycle_time / m, (1 - 1 / m) / alone
        at_risk, unrest = 1.0, 0.0  # `at_risk` is the time so far, per second of processing
        for k in range(work.outages.shape[1]):
            outage = work.outages[i, k]
            waits = _waits_within(c, work, i, outage.length)
            if outage.on_clock:
                outage.loss = takt * at_risk * outage.down_ratio * (1 + waits / (m * alone))
                at_risk *= 1 + outage.down_ratio
            else:
                ratio = outage.down_ratio / (1 + others * waits)
                outage.loss = takt * ratio
                at_risk += ratio
            outage.loss_length = outage.length / (1 + c.repair_while_waiting * others * waits)
            unrest += outage.loss / (outage.loss_length + c.jitter_stop * takt)
        root = math.sqrt(m)
        noise = c.noise * cv / root + _LEAST_NOISE
        station.takt, station.noise = takt, takt * noise / (1 + noise)
        variance = takt * takt * (c.noise_variance * cv * cv + _LEAST_NOISE)
        station.noise_length = variance / (2 * station.noise)
        station.idle, station.width = (m - 1) * max(1 - rate * alone, 0.0), root - 1
        station.unrest = unrest + c.jitter_cv * cv / (1 + c.jitter_cv_peak * cv * cv)


@inlined
def _waits_within(c: Corrections, work: Workspace, i: int, length: float) -> float:
    """The seconds per part that station i waits, as far as they fit into such a repair."""
    waits, standstills = 0.0, work.lengths.shape[2]
    for side in range(2):
        for kind in range(standstills):
            outlasted = c.overlap * work.lengths[side, i, kind]
            waits += work.lost[side, i, kind] * length / (length + outlasted)
        for kind in range(standstills, work.lost.shape[2]):
            waits += work.lost[side, i, kind]
    return waits


@inlined
def storage(c: Corrections, work: Workspace, gap: int, slots: float, rate: float) -> float:
    """Equation (D5): the fluid that a gap holds, in its slots and on the machines at both ends.

    An idle machine holds a part. So does a working one, which is of use only while the two sides
    are out of step: after each stop, and always if cycle times vary.
    """
    slots = min(slots, UNLIMITED)
    size, stops, failures, noise = c.slot * slots + c.held, 0.0, 0.0, 0.0
    for side in (UPSTREAM, DOWNSTREAM):
        i = gap + side
        station, cv = work.stations[i], work.stations[i].cycle_cv
        size += station.idle * (c.held_idle + c.held_idle_cv * cv / (1 + cv))
        noise = max(noise, cv * (c.held_cv + c.held_cv_wide * station.width))
        for kind in range(work.lengths.shape[2]):
            stops += work.lost[side, i, kind] / (work.lengths[side, i, kind] + 1 / rate)
        for k in range(work.outages.shape[1]):
            failures += work.outages[i, k].loss / (work.outages[i, k].loss_length + 1 / rate)
    before, after = work.stations[gap], work.stations[gap + 1]
    both_wide = min(before.width, after.width)
    size += noise + c.held_both_wide * both_wide * (before.cycle_cv + after.cycle_cv)
    size += stops * (c.held_stop + c.held_stop_square * stops)
    return size + c.held_failure * failures * slots / (1 + slots)


@inlined
def jitter(c: Corrections, station: Any, neighbour: Any) -> tuple[float, float]:
    """Equation (P4): the seconds of the takt that a neighbour feels as stops, and their length.

    Each disturbance bunches the parts of parallel machines. A neighbour with as many machines takes
    a bunch as it comes, and a narrower one needs slots to even it out.
    """
    wider = max(station.width - c.jitter_neighbour * neighbour.width, 0.0)
    ratio = c.jitter * wider * station.unrest / (1 + c.jitter_limit * station.unrest)
    ratio /= 1 + c.jitter_idle * station.idle
    loss = (station.takt - station.noise) * ratio / (1 + ratio)
    return loss, c.jitter_length * station.takt * (1 + ratio)


@inlined
def clustered(c: Corrections, length: float, passed: float, size: float) -> float:
    """Equation (D6): the length with which stops go on, if the share `passed` got through a buffer.

    One that gets through leaves the buffer at its end, where the next gets through at once.
    """
    return length * (
        1 + c.clustering * max(1 - passed, 0.0) ** 2 * size / (size + c.clustering_slots)
    )
