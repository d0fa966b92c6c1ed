"""Which lines are solved exactly, and how that joins the approximation of larger ones."""

import math

import numpy as np

from evaluators.measures import Solution
from evaluators.model.designs import Designs
from evaluators.model.distributions import Distribution
from evaluators.model.line import Line
from evaluators.model.station import Station

# Between these sizes the exact figures fade out, so that one more slot makes no jump.
_EXACT_STATES, _MOST_STATES = 4_000, 10_000


def is_exact(line: Line) -> bool:
    return all(map(_has_no_memory, line.stations)) and _weight(line) == 1


def make_exact(designs: Designs, solution: Solution) -> None:
    """Put the exact figures in the place of the approximate ones, where they can be had."""
    fits = np.array([_has_no_memory(station) for station in designs.variants])
    if not fits.any():
        return
    from evaluators.exact.chain import LineChain  # scipy's sparse solvers are slow to load

    for row in np.flatnonzero(fits[designs.variant].all(axis=1) & ~designs.jammed()):
        line = designs.line_at(int(row))
        if weight := _weight(line):
            rate, figures = LineChain(line, [int(most) for most in _slots(line)]).solve()
            solution.throughput[row] += weight * (rate - solution.throughput[row])
            found = solution.stations[row].view(float)
            found[:] = (1 - weight) * found + weight * figures.view(float)
            solution.converged[row] |= weight == 1


def _has_no_memory(station: Station) -> bool:
    if station.cycle_cv != 1 or station.transit_time or station.parts_per_cycle > 1:
        return False
    times = [time for stop in station.stops for time in (stop.up, stop.repair)]
    return all(map(_is_exponential, (station.distribution("cycle_time"), *times))) and not any(
        stop.crew or stop.clock == "parts" for stop in station.stops
    )


def _is_exponential(time: Distribution | None) -> bool:
    return time is not None and time.cv == 1 and time.family in ("exponential", "gamma", "weibull")


def _weight(line: Line) -> float:
    """The share of the exact figures in the result."""
    if len(line.batches) > 1 or line.shared_spares:
        return 0.0
    size = 1.0
    for s in line.stations:
        on_clock = sum(stop.clock == "time" for stop in s.stops)
        is_in_turn = s.machines > 1 and (on_clock or len(s.stops) > 1)  # the longest down is first
        if s.spares and s.stops and (s.switch_time or is_in_turn):
            return 0.0
        kinds = (1 + len(s.stops) - on_clock) * 2**on_clock
        size *= math.comb(s.machines + kinds - 1, s.machines) * (1 + s.spares / 2) ** len(s.stops)
        size *= (1 + s.machines / 4) ** (on_clock > 0)
        size = min(size * (1 + (s.machines - 1) / 4), 1e12)
    for gap, most in enumerate(_slots(line)):
        ends = line.stations[gap], line.stations[line.successors[gap]]
        size = min(size * (most + 1 + ends[0].machines + ends[1].machines), 1e12)
    fading = math.log(_MOST_STATES / size) / math.log(_MOST_STATES / _EXACT_STATES)
    return min(max(fading, 0.0), 1.0)


def _slots(line: Line) -> list[float]:
    """The most parts that each gap can hold."""
    most = {i: line.stations[loop.first].pallets for loop in line.loops for i in loop.stations[:-1]}
    return [min(s.buffer, most.get(gap, math.inf)) for gap, s in enumerate(line.stations[:-1])]
