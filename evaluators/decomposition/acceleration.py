"""Steer the sweeps of a decomposition to their fixed point, with Aitken's extrapolation."""

import math

import numpy as np

from evaluators.decomposition.batch import Records
from evaluators.jit.compilation import inlined
from evaluators.model.designs import Floats

_ALIGNED = 0.9  # the cosine above which two sweeps count as going the same way
FIRST_REACH = 4.0  # the longest first leap, in sweeps

# For each of the losses: its value before the last sweep, its change in it, and its last leap.
TRACK = np.dtype([("start", "f8"), ("change", "f8"), ("leap", "f8")])


@inlined
def begin_tracks(losses: Floats, tracks: Records) -> None:
    for i in range(len(losses)):
        tracks[i].start, tracks[i].change, tracks[i].leap = losses[i], 0.0, 0.0


@inlined
def damping(before: float, move: float, last_move: float) -> float:
    """The share of its `move` that the assumed throughput takes, which is less while it swings."""
    return before / 2 if move * last_move < -0.5 * last_move * last_move else min(1.1 * before, 1.0)


@inlined
def extrapolate(
    losses: Floats, tracks: Records, may_leap: bool, reach: float
) -> tuple[bool, float]:
    """Equation (D10): where two sweeps in a row went the same way, move `losses` on to their end.

    Between two bottlenecks of nearly equal rates the sweeps creep on with no end in sight. So the
    reach grows while leaps go the right way, and shrinks when one went too far. Gives whether
    the next sweep may be followed by a leap, and the new reach.
    """
    now = before = along = onward = leapt = 0.0
    for i in range(len(losses)):
        track = tracks[i]
        change = losses[i] - track.start
        now += change * change
        before += track.change**2
        along += change * track.change
        onward += change * track.leap
        leapt += track.leap**2
        track.change, track.start = change, losses[i]
    if not may_leap or not along > _ALIGNED * math.sqrt(now * before):
        return True, reach
    if onward < 0 and now > leapt:
        reach = max(reach / 16, 1.0)
    leap = along / (before - along) if along < before else math.inf
    if leap > reach:
        leap, reach = reach, min(4 * reach, 1e9)
    for i in range(len(losses)):
        track = tracks[i]
        track.leap = track.change
        losses[i] = track.start = max(losses[i] + leap * track.change, losses[i] / 8)
    return False, reach
