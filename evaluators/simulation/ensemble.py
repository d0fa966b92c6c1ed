"""Independent replications of one line, which advance side by side on all cores."""

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from evaluators.jit.threads import on_all_cores
from evaluators.model.designs import Floats
from evaluators.model.line import Line
from evaluators.simulation.events import run_events, start_up
from evaluators.simulation.state import lay_out

REPLICATIONS = 20  # fixed, so that a result does not depend on the number of cores
_EVENTS_PER_CALL = 500_000  # a few hundredths of a second, after which Ctrl-C gets through
_EVENTS_FOR_THREADS = 5_000  # a shorter call costs less than handing it to a thread


@dataclass(frozen=True, eq=False)
class Tally:
    """The totals of a stretch of time, one row a replication."""

    duration: Floats
    finished: Floats  # replications x stations
    part_seconds: Floats  # replications x stations, in the buffer after each
    seconds: Floats  # replications x stations x (up, down) x phase, summed over the places
    failures: Floats  # replications x stations x kind

    def __add__(self, later: "Tally") -> "Tally":
        return Tally(*(getattr(self, f.name) + getattr(later, f.name) for f in fields(self)))

    @property
    def parts(self) -> int:
        return int(self.finished[:, -1].sum())


class Ensemble:
    """The replications' states. Their memory does not depend on how long they run."""

    def __init__(self, line: Line, seed: int, on_parts: Callable[[int], None]) -> None:
        plan = lay_out(line)
        self._stations, self._places, due, calendar = (
            np.tile(array, (REPLICATIONS, 1))
            for array in (plan.stations, plan.places, plan.due, plan.calendar)
        )
        self._states = [
            plan._replace(stations=s, places=p, due=d, calendar=c)
            for s, p, d, c in zip(self._stations, self._places, due, calendar, strict=True)
        ]
        self._clock = np.zeros(REPLICATIONS)
        self._on_parts = on_parts
        self._parts = self.events = 0
        keys = np.random.SeedSequence(seed).generate_state(REPLICATIONS, np.uint64)
        for state, key in zip(self._states, keys, strict=True):
            start_up(state, key)

    @property
    def levels(self) -> Floats:
        """Parts in each buffer, as replications x gaps. It may be written to during warm-up."""
        return self._stations["level"][:, :-1]

    def advance(self, parts: int, events: float) -> Tally:
        """Finish `parts` more over all replications, or as many as `events` more allow."""
        finished, start = self._stations["finished"][:, -1], self._clock.copy()
        goals = (parts + np.arange(REPLICATIONS)) // REPLICATIONS
        limit = self.events + events
        short = parts * self._stations.shape[1] < _EVENTS_FOR_THREADS * REPLICATIONS

        def run(number: int) -> int:
            state, now = self._states[number], self._clock[number]
            self._clock[number], done = run_events(state, now, goals[number], _EVENTS_PER_CALL)
            return done

        while (unfinished := np.flatnonzero(finished < goals).tolist()) and self.events < limit:
            self.events += sum(map(run, unfinished) if short else on_all_cores(run, unfinished))
            self._on_parts(self._parts + int(finished.sum()))
            short = False
        return self._close_books(start)

    def _close_books(self, start: Floats) -> Tally:
        """Take the totals up to each replication's clock, and set them back to 0."""
        stations, clock = self._stations, self._clock[:, None]
        places = self._places[:, : self._states[0].working]
        seconds = stations["seconds"].reshape(REPLICATIONS, -1, 2, 3).copy()
        rows, down = np.arange(REPLICATIONS)[:, None], np.sign(places["down"])
        open_time = clock - places["counted_until"]
        np.add.at(seconds, (rows, places["station"], down, places["phase"]), open_time)
        tally = Tally(
            self._clock - start,
            stations["finished"].astype(float),
            stations["part_seconds"] + stations["level"] * (clock - stations["level_since"]),
            seconds,
            stations["failures"].astype(float),
        )
        stations["level_since"] = places["counted_until"] = clock
        for total in ("finished", "part_seconds", "seconds", "failures"):
            stations[total] = 0
        self._parts += tally.parts
        return tally
