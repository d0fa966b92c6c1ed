"""Independent replications of one line, which advance side by side on all cores."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields

import numpy as np

from evaluators.jit.threads import on_all_cores
from evaluators.model.designs import Floats
from evaluators.model.line import Line
from evaluators.simulation.events import run_events, shift_all_phases, start_up
from evaluators.simulation.layout import lay_out
from evaluators.simulation.state import FINISHED, NEVER, WORKING

REPLICATIONS = 20  # fixed, so that a result does not depend on the number of cores
_EVENTS_PER_CALL = 500_000  # a few hundredths of a second, after which Ctrl-C gets through
_EVENTS_FOR_THREADS = 5_000  # a shorter call costs less than handing it to a thread
_TOTALS = ("cycles", "good", "part_seconds", "held_seconds", "seconds")


@dataclass(frozen=True, eq=False)
class Tally:
    """The totals of a stretch of time, one row a replication."""

    duration: Floats
    # Replications x stations
    cycles: Floats
    good: Floats
    part_seconds: Floats  # in the buffer after each
    held_seconds: Floats  # of the parts on its machines
    seconds: Floats  # ... x (up, down) x phase, summed over the places
    failures: Floats  # ... x columns of stops
    waited: Floats  # likewise, for a crew

    def __add__(self, later: "Tally") -> "Tally":
        return Tally(*(getattr(self, f.name) + getattr(later, f.name) for f in fields(self)))

    @property
    def parts(self) -> int:
        return int(self.good[:, -1].sum())


class Ensemble:
    """The replications' states. Their memory does not depend on how long they run."""

    def __init__(
        self,
        line: Line,
        seed: int,
        on_parts: Callable[[int], None],
        streams: Sequence[int] | None = None,
    ) -> None:
        plan = lay_out(line)
        plan.stations["number"] = streams or range(len(line.stations))
        self._arrays = {
            name: np.repeat(array[None], REPLICATIONS, axis=0)
            for name, array in plan._asdict().items()
            if isinstance(array, np.ndarray)
        }
        self._states = [
            plan._replace(**{name: array[number] for name, array in self._arrays.items()})
            for number in range(REPLICATIONS)
        ]
        self._stations = self._arrays["stations"]
        self._clock = np.zeros(REPLICATIONS)
        self._on_parts = on_parts
        self._parts = self.events = 0
        self._epoch = _seconds_per_phase(line)
        self._next_shift = np.full(REPLICATIONS, self._epoch)
        keys = np.random.SeedSequence(seed).generate_state(REPLICATIONS, np.uint64)
        for state, key in zip(self._states, keys, strict=True):
            start_up(state, key)

    @property
    def levels(self) -> Floats:
        """Parts in each buffer, as replications x gaps. It may be written to during warm-up."""
        return self._stations["level"][:, :-1]

    def advance(self, parts: int, events: float) -> Tally:
        """Finish `parts` more over all replications, or as many as `events` more allow."""
        good, start = self._stations["good"][:, -1], self._clock.copy()
        goals = (parts + np.arange(REPLICATIONS)) // REPLICATIONS
        limit = self.events + events
        short = parts * self._stations.shape[1] < _EVENTS_FOR_THREADS * REPLICATIONS

        def run(number: int) -> int:
            return self._run(number, goals[number], math.inf, _EVENTS_PER_CALL)

        while (unfinished := np.flatnonzero(good < goals).tolist()) and self.events < limit:
            self.events += sum(map(run, unfinished) if short else on_all_cores(run, unfinished))
            self._on_parts(self._parts + int(good.sum()))
            short = False
        return self._close_books(start)

    def outputs(self, seconds: float, periods: int, lead_in: Floats) -> Floats:
        """Replications x periods: the good parts of successive periods, after a `lead_in` each."""
        good = self._stations["good"][:, -1]
        ends = (self._clock + lead_in)[:, None] + seconds * np.arange(periods + 1)
        totals, done = np.zeros(ends.shape), np.zeros(REPLICATIONS, int)

        def run(number: int) -> int:
            events = 0
            while done[number] <= periods and events < _EVENTS_PER_CALL:
                end = ends[number, done[number]]
                events += self._run(number, NEVER, end, _EVENTS_PER_CALL - events) + 1
                if self._clock[number] == end and events <= _EVENTS_PER_CALL:
                    totals[number, done[number]] = good[number]
                    done[number] += 1
            return events

        while unfinished := np.flatnonzero(done <= periods).tolist():
            self.events += sum(on_all_cores(run, unfinished))
            self._on_parts(self._parts + int(good.sum()))
        return np.diff(totals)

    def _run(self, number: int, parts: int, until: float, events: int) -> int:
        """Advance one replication, and shift its phases whenever that is due."""
        state, done = self._states[number], 0
        while True:
            end = min(until, self._next_shift[number])
            self._clock[number], more = run_events(
                state, self._clock[number], parts, end, events - done
            )
            done += more
            if self._clock[number] < self._next_shift[number]:
                return done
            shift_all_phases(state, self._clock[number])
            self._next_shift[number] += self._epoch

    def _close_books(self, start: Floats) -> Tally:
        """Take the totals up to each replication's clock, and set them back to 0."""
        stations, stops, clock = self._stations, self._arrays["stops"], self._clock[:, None]
        places = self._arrays["places"][:, : self._states[0].working]
        totals = {name: stations[name].astype(float) for name in _TOTALS}
        totals["seconds"] = totals["seconds"].reshape(REPLICATIONS, -1, 2, 3)
        owners = np.arange(REPLICATIONS)[:, None], places["station"]
        open_time = clock - places["counted_until"]
        np.add.at(totals["seconds"], (*owners, np.sign(places["down"]), places["phase"]), open_time)
        np.add.at(totals["held_seconds"], owners, places["held"] * open_time)
        if self._states[0].flow_rules is None:
            totals["held_seconds"] = totals["seconds"][..., [WORKING, FINISHED]].sum(axis=(2, 3))
        totals["part_seconds"] += stations["level"] * (clock - stations["level_since"])
        totals |= {name: stops[name].astype(float) for name in ("failures", "waited")}
        tally = Tally(self._clock - start, **totals)
        stations["level_since"] = places["counted_until"] = clock
        stops["failures"] = stops["waited"] = 0
        for name in _TOTALS:
            stations[name] = 0
        self._parts += tally.parts
        return tally


def _seconds_per_phase(line: Line) -> float:
    """The time after which a replication's fixed counts start again from new random points.

    Fixed counts keep their phase for ever, and throughput is the mean over all phases. Twenty
    replications would be too few of them. This is long against the time that a change takes to
    settle, so that the changes cost no bias.
    """
    rate = min(s.machines / s.part_time for s in line.stations)
    counts = [
        rate / stop.rate + rate * stop.repair.mean
        for station in line.stations
        for stop in station.stops
        if not stop.up.cv and (stop.clock, stop.up.mean) != ("parts", 1)  # which has no phase
    ]
    held = sum(s.machines * s.parts_per_cycle + min(s.buffer, 500) for s in line.stations)
    return (1000 + 25 * (max(counts) + held)) / rate if counts else math.inf
