"""Simulate a line for a number of parts, or until its throughput is known well enough."""

import functools
import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from evaluators.bounds import standalone_rates
from evaluators.economics import Economics
from evaluators.errors import InputError, warn
from evaluators.figures import Evaluation, evaluation_fields
from evaluators.model.checks import HOUR, check_range, check_time, count
from evaluators.model.designs import Designs, Floats
from evaluators.model.line import Line
from evaluators.simulation.as_flow import flow_error, flows_in_periods, likely_precision, may_flow
from evaluators.simulation.controls import controlled
from evaluators.simulation.departures import may_recur
from evaluators.simulation.engines import DEPARTURES, EVENTS, FLOW, Engine
from evaluators.simulation.ensemble import REPLICATIONS, Ensemble
from evaluators.simulation.estimates import (
    WIDENED_T,
    Flows,
    half_width,
    has_mixed,
    standard_error,
    station_figures,
    waiting_for_crews,
)
from evaluators.simulation.ledger import Tally
from evaluators.simulation.pace import good_parts_of_round, top_rate
from evaluators.simulation.warm_up import Buffers, warm_up_parts

PRECISION = 0.005
MAX_EVENTS = 2e9  # where a run for a precision gives up: about a minute of one core
FEWEST_PARTS = 5 * REPLICATIONS
_LONGEST_ROUND = 100_000  # of batches, in parts, that each replication makes whole in a short run
_WARM_UP_SHARE = 0.1  # of a long run, so that what is left of the start fades faster than the noise

Watcher = Callable[[float, float], None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation(Evaluation):
    """Simulated figures. The long-run throughput is within `half_width_95`, 19 times in 20."""

    half_width_95: float  # parts per hour
    parts: int  # over all replications, without the warm-up
    # 0 if single parts moved. Of a fast line that was simulated as a flow, the most that this
    # changes the throughput, as a share. It is part of `half_width_95`.
    flow_error: float = 0.0
    # Each replication's throughput, for paired comparisons on common random numbers.
    _replications: Floats = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in super().to_dict().items() if name[0] != "_"}

    def gain_over(self, other: "Simulation") -> tuple[float, float]:
        """The parts per hour gained over another design, and the 95 % half-width of that gain.

        With one seed and one number of parts, it is far narrower than either's own interval.
        """
        gains = self._replications - other._replications
        unlike = abs(self.flow_error - other.flow_error) * self.throughput_per_hour
        half_width = WIDENED_T * standard_error(gains) + unlike
        return self.throughput_per_hour - other.throughput_per_hour, half_width


def simulate(
    line: Line,
    *,
    precision: float = PRECISION,
    parts: int | None = None,
    seed: int = 0,
    economics: Economics | None = None,
) -> Simulation:
    """Move discrete parts through a line, in independent replications on all cores.

    It runs until the 95 % half-width is at most `precision` times the throughput, or, if `parts`
    is given, for that many. A seed gives the same result on any number of cores, and gives two
    variants of a line common random numbers. A line with many parts between stops, such as a
    bottling line, is simulated as a flow if the error of that is far below the half-width.
    """
    simulation, warnings = simulate_quietly(
        line, precision=precision, parts=parts, seed=seed, economics=economics
    )
    for warning in warnings:
        warn(warning)
    return simulation


def simulate_quietly(
    line: Line,
    *,
    precision: float = PRECISION,
    parts: int | None = None,
    seed: int = 0,
    economics: Economics | None = None,
    watch: Watcher = lambda done, planned: None,
    streams: Sequence[int] | None = None,
    as_flow: bool | None = None,
) -> tuple[Simulation, list[str]]:
    """`simulate`, with its warnings as a list. `watch` hears of the parts done and planned.

    `streams` numbers each station's random numbers, in place of its position. `as_flow` settles
    whether a fast line is simulated as a flow, which else depends on the half-width to be expected.
    """
    design = Designs.of(line)
    check_range("precision", precision, -math.inf)
    if not 0 < precision < 1:
        raise InputError(
            f"precision is {precision:g}, and must be between 0 and 1. Write 0.5 % as 0.005."
        )
    count("seed", seed, 0, 2**128)
    if parts is not None:
        # Parallel machines can finish together, so a replication must outlast two such rounds.
        last = line.stations[-1]
        fewest = max(FEWEST_PARTS, 2 * REPLICATIONS * last.machines * last.parts_per_cycle)
        parts = count("parts", parts, fewest, 10**15)
    if as_flow is None:
        as_flow = may_flow(line, precision if parts is None else likely_precision(line, parts))
    standalone = standalone_rates(design)[0]
    recurs = may_recur(line, warm_up_parts(line, standalone.min()) / REPLICATIONS)
    engine = FLOW if as_flow else DEPARTURES if recurs else EVENTS
    run = _Run(line, standalone, int(seed), watch, streams, engine)
    if parts is None:
        run.until(precision)
    else:
        run.for_parts(parts)

    stations = station_figures(line, run.tally)
    stations["parts_in_buffer"][run.buffers.endless] = math.inf
    converged = parts is not None or run.half_width <= precision * run.rate
    simulation = Simulation(
        method="simulation",
        converged=bool(converged),
        half_width_95=run.half_width * HOUR,
        parts=run.tally.parts,
        flow_error=run.flow_error,
        _replications=run.replications * HOUR,
        **evaluation_fields(
            design, run.rate, stations, economics, waiting_for_crews(line, run.tally)
        ),
    )
    warnings = []
    if unsettled := [line.names[gap] for gap in run.buffers.unsettled]:
        warnings.append(
            f"the level of the buffer after {', '.join(unsettled)} did not settle in this run. The "
            "throughput holds; parts in buffers, work in process and lead time are rough."
        )
    if not converged:
        warnings.append(
            f"the simulation stopped at ±{100 * run.half_width / run.rate:.2g} % after "
            f"{run.tally.parts:,} parts, short of the ±{100 * precision:.2g} % that was asked. "
            "To go further, ask for a number of parts."
        )
    return simulation, warnings


def period_outputs(
    line: Line,
    seconds: float,
    seed: int = 0,
    periods: int = 2000,
    watch: Watcher = lambda done, planned: None,
) -> Floats:
    """The good parts of at least that many periods of a running line, such as shifts.

    The periods of one replication follow each other, and the first begins at a random moment.
    """
    check_time("the period", seconds)
    count("seed", seed, 0, 2**128)
    engine = FLOW if flows_in_periods(line, seconds * top_rate(line)) else EVENTS
    run = _Run(line, standalone_rates(Designs.of(line))[0], int(seed), watch, None, engine)
    return run.for_periods(seconds, math.ceil(periods / REPLICATIONS)).ravel()


class _Run:
    """The replications, and the estimate from the stretch of them that counts."""

    def __init__(
        self,
        line: Line,
        standalone: Floats,
        seed: int,
        watch: Watcher,
        streams: Sequence[int] | None,
        engine: Engine,
    ) -> None:
        self._line, self._standalone, self._planned = line, standalone, 0
        self._ensemble = Ensemble(
            line, seed, lambda done: watch(done, self._planned), streams, engine
        )
        self.flow_error = flow_error(line) if engine is FLOW else 0.0
        self._asked = 0  # the events that a long run's warm-up may take
        self._warm_up = warm_up_parts(line, standalone.min())
        self.buffers = Buffers(line, self._ensemble.levels, standalone, engine is not DEPARTURES)
        self._ensemble.load_pallets()
        self._round = good_parts_of_round(line)

    def for_parts(self, parts: int) -> None:
        self._asked = 10 * parts
        while True:
            self._drop(max(self._warm_up, int(_WARM_UP_SHARE * parts)))
            self._estimate(self._advance(parts, math.inf))
            if not self.buffers.settle(self._flows):
                return

    def for_periods(self, seconds: float, periods: int) -> Floats:
        self.for_parts(self._in_rounds(max(self._warm_up, 1000 * REPLICATIONS)))
        self._planned += int(self.rate * seconds * periods * REPLICATIONS)
        # A warm-up ends as a part is finished, which is not a typical moment.
        span = self.tally.duration.mean()
        if a_round := self._round / self.rate:
            span = a_round * math.ceil(span / a_round)
        lead_in = span * np.random.default_rng(0).random(REPLICATIONS)
        return self._ensemble.outputs(seconds, periods, lead_in)

    def until(self, precision: float) -> None:
        self._drop(self._warm_up)
        stretches: list[Tally] = []
        more = max(2 * self._warm_up, 1000 * REPLICATIONS)
        while True:
            stretches.append(
                self._advance(self._in_rounds(more), max(self._events_left, MAX_EVENTS / 10))
            )
            counted = sum(stretch.parts for stretch in stretches)
            while stretches[0].parts < 2 * _WARM_UP_SHARE * counted - self._dropped:
                self._dropped += stretches.pop(0).parts
            self._estimate(functools.reduce(operator.add, stretches))
            excess = (self.half_width / self.rate - self.flow_error) / (precision - self.flow_error)
            if self._events_left <= 0:
                return
            if self.buffers.settle(self._flows):
                self._drop(max(self._warm_up, self.tally.parts // 2))
                stretches = []
            elif excess <= 1:
                return
            else:
                # Long strides: many looks at the interval would stop on one that is small by luck.
                more = int(self.tally.parts * np.clip(1.3 * min(excess, 3) ** 2 - 1, 0.5, 4))

    def _in_rounds(self, parts: int) -> int:
        """At least `parts`, so that each replication makes whole rounds, or else all together."""
        step = self._round * (REPLICATIONS if self._round <= max(parts, _LONGEST_ROUND) else 1)
        return round(step * math.ceil(parts / step)) if step else parts

    @property
    def _events_left(self) -> float:
        return MAX_EVENTS - self._ensemble.events

    def _drop(self, parts: int) -> None:
        """Warm up, and again whenever a buffer has been filled or emptied."""
        self._dropped = parts
        while True:
            events = min(max(MAX_EVENTS / 10, 100 * parts), max(MAX_EVENTS / 2, self._asked))
            flows = Flows(self._line, self._advance(parts, events).by_replication())
            if self._events_left <= 0 or not self.buffers.settle(flows):
                return

    def _advance(self, parts: int, events: float) -> Tally:
        self._planned += parts
        tally = self._ensemble.advance(parts, events)
        if tally.parts < FEWEST_PARTS or not tally.duration.any():
            raise InputError(
                "this line cannot be simulated: millions of events pass for each finished part. "
                "Check the units of its times."
            )
        return tally

    def _estimate(self, batches: Tally) -> None:
        # Throughput is read at the bottleneck, whose flow depends least on the buffers' levels.
        paced = self.buffers.paced
        gauge = paced[np.argmin(self._standalone[paced])]
        tally = self.tally = controlled(self._line, batches, self._warm_up / REPLICATIONS)
        self._flows = Flows(self._line, tally)
        self.rate = float(self._flows.rates[gauge])
        self.replications = self.rate + self._flows.residuals[:, gauge]
        self.half_width = half_width(self._line, tally, self._flows, gauge, paced)
        if not has_mixed(batches, self.buffers.endless):
            # What is left of the start is small only beside the noise that was taken out.
            plain = batches.by_replication()
            wide = half_width(self._line, plain, Flows(self._line, plain), gauge, paced)
            self.half_width = max(self.half_width, wide)
        self.half_width += self.flow_error * self.rate
