"""The event loop of one replication."""

from typing import Any

import numpy as np

from evaluators.jit.bare import bare
from evaluators.jit.compilation import lean_kernel
from evaluators.simulation.calendar import next_timer, set_timer
from evaluators.simulation.failures import handle_incident, shift_phases, switch_on
from evaluators.simulation.flow import move_in_chain, work_on
from evaluators.simulation.ledger import Ledger, close_batches, first_open
from evaluators.simulation.network import move_in_network
from evaluators.simulation.sampling import substream
from evaluators.simulation.state import CHANGING, NOBODY, WORKING, LineState

_QUALITY = -2  # the number of a place's stream for scrap and rework


@lean_kernel
def start_up(arrays: LineState, key: Any) -> None:
    """Give each working place its streams, which depend only on its station and its number."""
    state = bare(arrays)
    for at in range(state.working):
        place = state.places[at]
        number = at - state.stations[place.station].places[0]
        own = substream(substream(key, state.stations[place.station].number), number)
        place.cycles.stream, place.quality.stream = own, substream(own, _QUALITY)
        for column in range(state.wear.shape[1]):
            stop = state.stops[place.station, column]
            state.wear[at, column].times.stream = substream(own, stop.number)
        switch_on(state, at, state.wear.shape[1], 0.0)
        set_timer(state, at, 0.0)


@lean_kernel
def shift_all_phases(arrays: LineState, now: float) -> None:
    state = bare(arrays)
    for at in range(state.working):
        shift_phases(state, at, now)


@lean_kernel
def run_events(
    arrays: LineState, flow_rules: bool | None, books: Ledger, now: float, until: float, events: int
) -> tuple[float, int]:
    """Go on until the ledger's batches are done or the clock is at `until`, for at most `events`.

    Gives the clock and the events. With `flow_rules` as an argument, None drops their code unread.
    """
    state, ledger = bare(arrays), bare(books)
    last, batch = state.stations[state.stations.shape[0] - 1], first_open(ledger)
    for event in range(events):
        if last.good >= ledger.goals[batch]:
            batch = close_batches(state, ledger, batch, now)
            if batch == ledger.rows.shape[0]:
                return now, event
        at = timer = next_timer(state)
        if state.due[at] > until or state.due[at] == np.inf:
            return until, event
        now = state.due[at]
        if at >= state.working or state.places[at].down or state.places[at].work > 0:
            at = handle_incident(state, timer, now)
            if at != NOBODY and state.places[at].phase == WORKING:
                work_on(state, at, now)
                continue
            if at != NOBODY and state.places[at].phase == CHANGING:
                set_timer(state, at, now + state.places[at].changeover)
                continue
        if flow_rules is not None:
            move_in_network(state, timer, at, now)
        elif at != NOBODY:
            move_in_chain(state, at, now)
    return now, events
