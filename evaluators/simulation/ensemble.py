"""Independent replications of one line, which advance side by side on all cores."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from evaluators.errors import InputError
from evaluators.jit.threads import on_all_cores
from evaluators.model.designs import Floats
from evaluators.model.line import Line
from evaluators.simulation.as_flow import events_per_part
from evaluators.simulation.engines import EVENTS, FLOW, Engine
from evaluators.simulation.events import shift_all_phases, start_up
from evaluators.simulation.ledger import Tally, open_ledger, row_length
from evaluators.simulation.pace import good_parts_of_round, seconds_per_phase
from evaluators.simulation.state import FINISHED, PHASES, WORKING

REPLICATIONS = 20  # fixed, so that a result does not depend on the number of cores
_EVENTS_PER_CALL = 500_000  # a few hundredths of a second, after which Ctrl-C gets through
_EVENTS_FOR_THREADS = 5_000  # a shorter call costs less than handing it to a thread
_MOST_BATCHES = 32  # of a replication, in one stretch
_FEWEST_PARTS = 50  # of a batch
_MOST_NUMBERS = 50_000  # in a replication's ledger


class Ensemble:
    """The replications' states. Their memory does not depend on how long they run."""

    def __init__(
        self,
        line: Line,
        seed: int,
        on_parts: Callable[[int], None],
        streams: Sequence[int] | None = None,
        engine: Engine = EVENTS,
    ) -> None:
        plan, self._engine = engine.lay_out(line), engine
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
        self._row_length = row_length(plan)
        self._clock = np.zeros(REPLICATIONS)
        self._on_parts = on_parts
        self._parts = self.events = 0
        self._epoch = seconds_per_phase(line)
        self._next_shift = np.full(REPLICATIONS, self._epoch)
        keys = np.random.SeedSequence(seed).generate_state(REPLICATIONS, np.uint64)
        for state, key in zip(self._states, keys, strict=True):
            start_up(state, key)
        self._line = line
        self._events_per_part = events_per_part(line, engine is FLOW)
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
        start, limit = self._clock.copy(), self.events + events
        planned = self._batches(parts)
        goals, rows = self._open_ledgers(planned)
        short = parts * self._events_per_part < _EVENTS_FOR_THREADS * REPLICATIONS

        def run(number: int) -> int:
            return self._run(number, math.inf, _EVENTS_PER_CALL)

        while unfinished := np.flatnonzero(~np.isnan(goals[:, -2])).tolist():
            if self.events >= limit:
                goals[:, :-1] *= 0  # the batches end at once
            self.events += sum(map(run, unfinished) if short else on_all_cores(run, unfinished))
            done = planned[np.isnan(goals[:, :-1])].sum() + self._stations["good"][:, -1].sum()
            self._on_parts(self._parts + int(done))
            short = False
        rows[..., 0] = np.diff(rows[..., 0], prepend=start[:, None])
        batches = Tally(rows, self._stations.shape[1], 0)
        self._engine.complete(self._line, batches)
        totals = batches.stations
        if self._states[0].flow_rules is None:
            holding = [WORKING, FINISHED, PHASES + WORKING, PHASES + FINISHED]
            totals["held_seconds"] = totals["seconds"][..., holding].sum(axis=-1)
        made = round(totals["good"][..., -1].sum())
        self._parts += made
        return replace(batches, parts=made)

    def _batches(self, parts: int) -> Floats:
        """Replications x batches: the parts of each, in whole rounds of products if those fit."""
        each = (parts + np.arange(REPLICATIONS)) // REPLICATIONS
        most = min(_MOST_BATCHES, _MOST_NUMBERS // self._row_length, each[0] // _FEWEST_PARTS)
        ends = np.outer(each, np.linspace(0, 1, max(most, 1) + 1))
        step = good_parts_of_round(self._line)
        if 0 < step <= ends[0, 1]:
            ends[:, :-1] = ends[:, :-1] // step * step
        return np.diff(np.round(ends))

    def _open_ledgers(self, parts: Floats) -> tuple[Floats, Floats]:
        goals = np.hstack([parts, np.full((REPLICATIONS, 1), math.inf)])
        rows = np.zeros((*parts.shape, self._row_length))
        self._ledgers = list(map(open_ledger, self._states, goals, rows))
        return goals, rows

    def outputs(self, seconds: float, periods: int, lead_in: Floats) -> Floats:
        """Replications x periods: the good parts of successive periods, after a `lead_in` each."""
        good = self._stations["good"][:, -1]
        ends = (self._clock + lead_in)[:, None] + seconds * np.arange(periods + 1)
        totals, done = np.zeros(ends.shape), np.zeros(REPLICATIONS, int)
        self._open_ledgers(np.full((REPLICATIONS, 1), math.inf))

        def run(number: int) -> int:
            events = 0
            while done[number] <= periods and events < _EVENTS_PER_CALL:
                end = ends[number, done[number]]
                events += self._run(number, end, _EVENTS_PER_CALL - events) + 1
                if self._clock[number] == end and events <= _EVENTS_PER_CALL:
                    totals[number, done[number]] = good[number]
                    done[number] += 1
            return events

        while unfinished := np.flatnonzero(done <= periods).tolist():
            self.events += sum(on_all_cores(run, unfinished))
            self._on_parts(self._parts + int(good.sum()))
        return np.diff(np.floor(totals))

    def _run(self, number: int, until: float, events: int) -> int:
        """Advance one replication, and shift its phases whenever that is due."""
        state, ledger, done = self._states[number], self._ledgers[number], 0
        while True:
            end = min(until, self._next_shift[number])
            now = self._clock[number]
            self._clock[number], more = self._engine.run(state, ledger, now, end, events - done)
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
