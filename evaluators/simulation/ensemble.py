"""Independent replications of one line, which advance side by side on all cores."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields

import numpy as np

from evaluators.errors import InputError
from evaluators.jit.threads import on_all_cores
from evaluators.model.designs import Floats
from evaluators.model.line import Line
from evaluators.model.shape import Loop
from evaluators.simulation.events import run_events, shift_all_phases, start_up
from evaluators.simulation.layout import lay_out
from evaluators.simulation.state import FINISHED, NEVER, PHASES, WORKING

REPLICATIONS = 20  # fixed, so that a result does not depend on the number of cores
_EVENTS_PER_CALL = 500_000  # a few hundredths of a second, after which Ctrl-C gets through
_EVENTS_FOR_THREADS = 5_000  # a shorter call costs less than handing it to a thread
WAITS = ("waiting_for_pallet", "waiting_for_mate", "starving_next")
_TOTALS = ("cycles", "good", "part_seconds", "held_seconds", "seconds", *WAITS)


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
    waiting_for_pallet: Floats  # in seconds of a machine
    waiting_for_mate: Floats
    starving_next: Floats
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
        self._line = line
        if len(line.batches) > 1:
            self._spread_over_batches(np.random.default_rng(keys).random())

    def _spread_over_batches(self, offset: float) -> None:
        """Start the replications at even steps of the round of batches, from a random point."""
        ends = np.cumsum([batch for _, batch in self._line.batches])
        started = ((np.arange(REPLICATIONS) + offset) / REPLICATIONS * ends[-1]).astype(int)
        product = np.searchsorted(ends, started, side="right")
        self._stations["product"][:, 0] = product
        self._stations["left_of_batch"][:, 0] = ends[product] - started
        self._stations["last_product"] = (product[:, None] - 1) % len(ends)

    @property
    def levels(self) -> Floats:
        """Parts in each buffer, as replications x gaps. It may be written to during warm-up."""
        return self._stations["level"][:, :-1]

    def load_pallets(self) -> None:
        """Give each part that has been put into a loop's buffers a pallet, before the start."""
        for loop in self._line.loops:
            loaded = self.levels[:, list(loop.stations[:-1])].sum(axis=1)
            self._stations["free_pallets"][:, loop.first] -= loaded.astype(int)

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
                state, state.flow_rules, self._clock[number], parts, end, events - done
            )
            done += more
            if end == self._clock[number] == math.inf or done >= events:
                self._check_for_deadlock(number)
            if self._clock[number] < self._next_shift[number]:
                return done
            shift_all_phases(state, self._clock[number])
            self._next_shift[number] += self._epoch

    def _check_for_deadlock(self, number: int) -> None:
        """No timer is set, or only those of stops while every place of a loop is taken."""
        state = self._states[number]
        places, stations = state.places[: state.working], state.stations
        jammed = any(
            stations["free_pallets"][loop.first] >= stations["return_places"][loop.first]
            and (places["phase"][np.isin(places["station"], loop.stations)] == FINISHED).all()
            and (stations["level"] >= stations["capacity"])[list(loop.stations[:-1])].all()
            for loop in self._line.loops
        )
        if jammed or self._clock[number] == math.inf:
            blocked = np.unique(places["station"][places["phase"] == FINISHED])
            raise InputError(
                "the line ran into a deadlock, in which no part can ever move again. Blocked: "
                f"{', '.join(self._line.names[at] for at in blocked)}. "
                "Use fewer pallets, or add places to their loop."
            )

    def _close_books(self, start: Floats) -> Tally:
        """Take the totals up to each replication's clock, and set them back to 0."""
        stations, stops, clock = self._stations, self._arrays["stops"], self._clock[:, None]
        places = self._arrays["places"][:, : self._states[0].working]
        totals = {name: stations[name].astype(float) for name in _TOTALS}
        totals["seconds"] = totals["seconds"].reshape(REPLICATIONS, -1, 2, PHASES)
        owners = np.arange(REPLICATIONS)[:, None], places["station"]
        open_time = clock - places["counted_until"]
        np.add.at(totals["seconds"], (*owners, np.sign(places["down"]), places["phase"]), open_time)
        np.add.at(totals["held_seconds"], owners, places["held"] * open_time)
        if self._states[0].flow_rules is None:
            totals["held_seconds"] = totals["seconds"][..., [WORKING, FINISHED]].sum(axis=(2, 3))
        totals["part_seconds"] += stations["level"] * (clock - stations["level_since"])
        idle = stations["idle"] * (clock - stations["idle_since"])
        totals["waiting_for_pallet"] += idle * stations["lacks_pallet"]
        totals["waiting_for_mate"] += idle * stations["lacks_mate"]
        totals["starving_next"] += idle[:, stations["next"][0]] * stations["is_missing"]
        totals |= {name: stops[name].astype(float) for name in ("failures", "waited")}
        tally = Tally(self._clock - start, **totals)
        stations["level_since"] = stations["idle_since"] = places["counted_until"] = clock
        stops["failures"] = stops["waited"] = 0
        for name in _TOTALS:
            stations[name] = 0
        self._parts += tally.parts
        return tally


def round_trip(line: Line, loop: Loop) -> float:
    """The seconds that a pallet takes if it never waits."""
    inside = [line.stations[at] for at in loop.stations]
    return sum(s.part_time for s in inside) + sum(s.transit_time for s in inside[:-1])


def top_rate(line: Line) -> float:
    """The parts per second that the stations and the pallets would allow with no stops."""
    loops = (line.stations[loop.first].pallets / round_trip(line, loop) for loop in line.loops)
    return min([*(s.machines / s.part_time for s in line.stations), *loops])


def _seconds_per_phase(line: Line) -> float:
    """The time after which a replication's fixed counts start again from new random points.

    Fixed counts keep their phase for ever, and throughput is the mean over all phases. Twenty
    replications would be too few of them. This is long against the time that a change takes to
    settle, so that the changes cost no bias.
    """
    rate = top_rate(line)
    counts = [
        rate / stop.rate + rate * stop.repair.mean
        for station in line.stations
        for stop in station.stops
        if not stop.up.cv and (stop.clock, stop.up.mean) != ("parts", 1)  # which has no phase
    ]
    held = sum(s.machines * s.parts_per_cycle + min(s.buffer, 500) for s in line.stations)
    return (1000 + 25 * (max(counts) + held)) / rate if counts else math.inf
