"""The timers of a simulated line, and its lists of what waits."""

from typing import Any

import numpy as np

from evaluators.jit.compilation import inlined
from evaluators.simulation.state import LineState


@inlined
def set_timer(state: LineState, timer: int, time: float) -> None:
    """Set a timer, and replay its matches up the tournament tree.

    Times that are not negative sort as their bits do. With the timer's number in the lowest bits,
    a match is one integer minimum, with no branch to mispredict. The timers of work are set far
    more often than the others, so their branch of the tree ends early, at node 0.
    """
    timers = state.due.shape[0]
    state.due[timer] = time
    key = (np.float64(time).view(np.int64) & -timers) | timer
    node, is_work = timers + timer, timer < state.machines
    top = state.work_root if is_work else 1
    while node > top:
        state.calendar[node] = key
        key = min(key, state.calendar[node ^ 1])
        node >>= 1
    state.calendar[0 if is_work else 1] = key


@inlined
def next_timer(state: LineState) -> int:
    return min(state.calendar[0], state.calendar[1]) & (state.due.shape[0] - 1)


@inlined
def stop_timer(state: LineState, at: int, column: int) -> int:
    return (1 + column) * state.machines + at


@inlined
def conveyor_timer(state: LineState, gap: int) -> int:
    return (1 + state.wear.shape[1]) * state.machines + gap


@inlined
def leave_queue(state: LineState, at: int) -> None:
    place = state.places[at]
    state.places[place.before].behind = place.behind
    state.places[place.behind].before = place.before


@inlined
def join_queue(state: LineState, at: int, head: int) -> None:
    """Join in the order of waiting. A machine back from repair keeps its turn."""
    place, before = state.places[at], state.places[head].before
    while state.places[before].waiting_since > place.waiting_since:
        before = state.places[before].before
    place.before, place.behind = before, state.places[before].behind
    state.places[before].behind = state.places[place.behind].before = at


@inlined
def ring_slot(ring: Any, position: int) -> int:
    """Where the entry at this position of a `RING` is kept."""
    slot = ring.first + position
    return ring.start + (slot - ring.size if slot >= ring.size else slot)


@inlined
def drop_first(ring: Any) -> None:
    ring.first, ring.length = ring_slot(ring, 1) - ring.start, ring.length - 1
