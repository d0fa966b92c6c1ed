"""The totals of a run, kept for each of its batches."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluators.jit.compilation import inner
from evaluators.model.designs import Floats
from evaluators.simulation.flow import change_level, count_time
from evaluators.simulation.state import STATION_TOTALS, STOP_TOTALS, LineState

_OF_A_STATION, _OF_A_STOP = STATION_TOTALS.itemsize // 8, STOP_TOTALS.itemsize // 8


class Ledger(NamedTuple):
    """Of one replication. A batch ends when the line has made its goal of parts."""

    goals: Floats  # NaN once it is done, and one more that is endless
    rows: Floats  # for each batch: the clock at its end, the stations' totals, the stops' totals
    stations: Floats  # the state's records as plain numbers, of which the totals come first
    stops: Floats


@inner
def first_open(ledger: Ledger) -> int:
    batch = 0
    while ledger.goals[batch] != ledger.goals[batch]:
        batch += 1
    return batch


@inner
def close_batches(state: LineState, ledger: Ledger, batch: int, now: float) -> int:
    """Close each batch that has its parts, and return the next. What is over counts for that."""
    last = state.stations[state.stations.shape[0] - 1]
    while last.good >= ledger.goals[batch]:
        ledger.goals[batch + 1] -= last.good - ledger.goals[batch]
        _close_batch(state, ledger, batch, now)
        batch += 1
    return batch


@inner
def _close_batch(state: LineState, ledger: Ledger, batch: int, now: float) -> None:
    """Bring the running totals up to now, and move them to the batch's row."""
    for at in range(state.working):
        count_time(state, at, now)
    for number in range(state.stations.shape[0]):
        station = state.stations[number]
        change_level(state, number, 0.0, now)
        if state.flow_rules is not None:
            idle = station.idle * (now - station.idle_since)
            station.waiting_for_mate += idle * station.lacks_mate
            station.waiting_for_pallet += idle * station.lacks_pallet
            gap, station.idle_since = station.feeder, now
            while gap >= 0:
                state.stations[gap].starving_next += idle * state.stations[gap].is_missing
                gap = state.stations[gap].sibling
        for column in range(state.stops.shape[1]):
            count_stopped(state.stops[number, column], 0, now)
    ledger.rows[batch, 0], ledger.goals[batch] = now, np.nan
    first_stop = _move(ledger.stations, _OF_A_STATION, ledger.rows, batch, 1)
    _move(ledger.stops, _OF_A_STOP, ledger.rows, batch, first_stop)


@inner
def _move(records: Floats, totals: int, rows: Floats, batch: int, column: int) -> int:
    for record in range(records.shape[0]):
        for at in range(totals):
            rows[batch, column], records[record, at] = records[record, at], 0.0
            column += 1
    return column


@inner
def count_stopped(stop: Any, change: int, now: float) -> None:
    """Change the number of working places whose machine is down for this stop."""
    stop.stopped_seconds += stop.stopped * (now - stop.stopped_since)
    stop.stopped, stop.stopped_since = stop.stopped + change, now


def open_ledger(state: LineState, goals: Floats, rows: Floats) -> Ledger:
    numbers = (records.reshape(-1, 1).view(np.float64) for records in (state.stations, state.stops))
    return Ledger(goals, rows, *numbers)


def row_length(state: LineState) -> int:
    return 1 + state.stations.size * _OF_A_STATION + state.stops.size * _OF_A_STOP


@dataclass(frozen=True, eq=False)
class Tally:
    """The totals of a stretch of time. `rows` are replications, or replications x batches."""

    rows: Floats  # as in a `Ledger`, but each begins with its duration
    size: int  # stations
    parts: int  # that the line made in all

    def __add__(self, later: "Tally") -> "Tally":
        return Tally(np.hstack([self.rows, later.rows]), self.size, self.parts + later.parts)

    def by_replication(self) -> "Tally":
        return Tally(self.rows.sum(axis=1), self.size, self.parts)

    @property
    def duration(self) -> Floats:
        return self.rows[..., 0]

    @property
    def stations(self) -> NDArray[Any]:
        """... x stations of `STATION_TOTALS`."""
        return self.rows[..., 1 : self._first_stop].view(STATION_TOTALS)

    @property
    def stops(self) -> NDArray[Any]:
        """... x stations x columns of `STOP_TOTALS`."""
        stops = self.rows[..., self._first_stop :].view(STOP_TOTALS)
        return stops.reshape(*stops.shape[:-1], self.size, -1)

    @property
    def _first_stop(self) -> int:
        return 1 + self.size * _OF_A_STATION
