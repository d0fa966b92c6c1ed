"""Steer the sweeps of a decomposition to their fixed point, with Aitken's extrapolation."""

import math

import numpy as np

from evaluators.jit.compilation import inlined, kernel
from evaluators.model.designs import Floats, Integers

AGREEMENT = 1e-4  # a line has converged if its blocks' throughputs differ by no more than this

_START, _CHANGE, _LEAP, _STATE = range(4)
_SWEEPS, _REACH, _MOVE, _TRUST = range(4)
_ALIGNED = 0.9  # the cosine above which two sweeps count as going the same way


@kernel
def there_and_back(gaps: int) -> Integers:
    """The gaps of a sweep, in order. A later sweep need not begin where the last one ended."""
    order = np.empty(max(2 * gaps - 1, 0), np.int64)
    for turn in range(len(order)):
        order[turn] = min(turn, len(order) - 1 - turn)
    return order


@kernel
def new_history(losses: Floats) -> Floats:
    history = np.zeros((4, len(losses)))
    for i in range(len(losses)):
        history[_START, i] = losses[i]
    history[_STATE, _REACH], history[_STATE, _TRUST] = 4.0, 1.0
    return history


@inlined
def next_pace(pace: float, rate: float, history: Floats) -> float:
    """Move the throughput that the stations assume towards `rate`, less so while it swings."""
    move, last = rate - pace, history[_STATE, _MOVE]
    trust = history[_STATE, _TRUST]
    trust = trust / 2 if move * last < -0.5 * last * last else min(1.1 * trust, 1.0)
    history[_STATE, _MOVE], history[_STATE, _TRUST] = move, trust
    return pace + trust * move


@inlined
def extrapolate(losses: Floats, history: Floats) -> None:
    """Call after each sweep. Where two in a row went the same way, move `losses` on to their end.

    Between two bottlenecks of nearly equal rates the sweeps creep at a steady pace, with no end in
    sight. So the reach grows while leaps go the right way, and shrinks when one went too far.
    """
    now = before = along = onward = leapt = 0.0
    for i in range(len(losses)):
        change = losses[i] - history[_START, i]
        now += change * change
        before += history[_CHANGE, i] ** 2
        along += change * history[_CHANGE, i]
        onward += change * history[_LEAP, i]
        leapt += history[_LEAP, i] ** 2
        history[_CHANGE, i], history[_START, i] = change, losses[i]
    history[_STATE, _SWEEPS] += 1
    if history[_STATE, _SWEEPS] < 2 or not along > _ALIGNED * math.sqrt(now * before):
        return
    reach = history[_STATE, _REACH]
    if onward < 0 and now > leapt:
        reach = max(reach / 16, 1.0)
    leap = along / (before - along) if along < before else math.inf
    if leap > reach:
        leap, reach = reach, min(4 * reach, 1e9)
    history[_STATE, _SWEEPS], history[_STATE, _REACH] = 0.0, reach
    for i in range(len(losses)):
        history[_LEAP, i] = history[_CHANGE, i]
        losses[i] = history[_START, i] = max(losses[i] + leap * history[_CHANGE, i], losses[i] / 8)
