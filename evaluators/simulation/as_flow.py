"""When a line may be simulated as a flow, how far off that can be, and how it is laid out."""

import math
from dataclasses import replace

import numpy as np

from evaluators.model.designs import Designs, Floats
from evaluators.model.line import Line
from evaluators.simulation.layout import columns_of, lay_out
from evaluators.simulation.ledger import Tally
from evaluators.simulation.sampling import SAMPLER, sampler_of
from evaluators.simulation.state import OPERATION, WORKING, LineState

_FEWEST_SLOTS = 50  # for each machine, or the odd part would show in the work in process
# The parts by which a flow is off for each stop: twice the most that `benchmarks/simulator.py` met.
_PARTS_OFF, _OFF_AT_A_SMALL_BUFFER, _SMALL_BUFFER = 0.08, 0.02, 4
_EVENTS_PER_STOP = 2.0  # and station
_LEFT_BY_CONTROLS = 0.4  # of a standard deviation, as a 95 % half-width
_MARGIN = 5  # times its error, that the half-width must be


def flow_error(line: Line) -> float:
    """Equation (E4): the most by which a flow's throughput is off, as a share, or infinity."""
    stations = line.stations
    if len(stations) == 1 or line.loops or line.batches:
        return math.inf
    if any(s.transit_time or s.parts_per_cycle > 1 for s in stations):
        return math.inf
    if not any(s.stops for s in stations):
        return math.inf
    noise = [s.cycle_cv**2 + s.scrap + s.rework for s in stations]
    error, parts_off = 0.0, _PARTS_OFF
    for gap, fed in enumerate(line.successors):
        variance, slots = noise[gap] + noise[fed], stations[gap].buffer
        error += variance / (2 * slots) if slots else math.sqrt(variance)
        machines = max(stations[gap].machines, stations[fed].machines)
        parts_off += _OFF_AT_A_SMALL_BUFFER * machines * (slots < _SMALL_BUFFER * machines)
    return error + parts_off * stops_per_part(line)


def stops_per_part(line: Line) -> float:
    """Of all machines, for each good part of a line that runs at its rated capacity."""
    work = _work(line)
    cycle = max(work / [s.machines for s in line.stations])
    return float(
        sum(
            stop.rate * (s.machines * cycle if stop.clock == "time" else seconds)
            for s, seconds in zip(line.stations, work, strict=True)
            for stop in s.stops
        )
    )


def events_per_part(line: Line, as_flow: bool) -> float:
    """The cost of a part, in ends of a cycle. Each change of a flow visits every station."""
    return len(line.stations) * (_EVENTS_PER_STOP * stops_per_part(line) if as_flow else 1)


def may_flow(line: Line, precision: float) -> bool:
    """Whether a flow's error is far below this half-width, which is a share of the throughput."""
    gaps = line.stations[:-1]
    if sum(s.buffer for s in gaps) < _FEWEST_SLOTS * sum(s.machines for s in gaps):
        return False
    return _MARGIN * flow_error(line) <= precision


def flows_in_periods(line: Line, parts_each: float) -> bool:
    """A period must be so long that a flow's odd part is nothing beside it."""
    return parts_each >= 5000 and may_flow(line, 0.003)


def likely_precision(line: Line, parts: int) -> float:
    """The half-width that a run of this length may reach, by the variance of the time lost."""
    work = _work(line)
    variance = 0.0
    for s, seconds in zip(line.stations, work, strict=True):
        for stop in s.stops:
            spread = stop.up.cv**2 + stop.repair.cv**2
            variance += seconds * stop.rate * spread * (stop.repair.mean / s.machines) ** 2
    cycle = max(work / [s.machines for s in line.stations])
    return float(_LEFT_BY_CONTROLS * math.sqrt(variance / parts) / cycle)


def _work(line: Line) -> Floats:
    """The seconds of processing at each station, for one good part of the line."""
    return np.asarray(Designs.of(line).intake()[0] * [s.part_time for s in line.stations])


def _capacities(line: Line) -> Floats:
    """A machine with time to spare holds parts as a slot does, half of them for either side."""
    work, machines = _work(line), np.array([s.machines for s in line.stations])
    spare = machines - work / max(work / machines)
    extra = np.maximum((spare[:-1] + spare[list(line.successors)]) / 2, 1e-3)
    return np.asarray(extra + [s.buffer for s in line.stations[:-1]])


def lay_out_flow(line: Line) -> LineState:
    """A count of parts becomes the processing time of that many."""
    state, work = lay_out(line), _work(line)
    samplers = state.samplers.tolist()
    for at, station in enumerate(line.stations):
        for column, stop in columns_of(station).items():
            if stop.clock == "parts":
                life = sampler_of(replace(stop.up, mean=stop.up.mean * stop.unit))
                samplers += [life] * (life not in samplers)
                record = state.stops[at, column]
                record["clock"], record["up_sampler"] = OPERATION, samplers.index(life)
    stations = state.stations
    stations["pace"], stations["in_flow_order"] = 1 / work, line.flow_order
    stations["capacity"][:-1] = _capacities(line)
    stations["parts_per_good"][:-1] = Designs.of(line).intake()[0, list(line.successors)]
    return state._replace(samplers=np.array(samplers, SAMPLER), flow_rules=None)


def count_parts(line: Line, batches: Tally) -> None:
    """Fill in the totals that a flow leaves open, from the time at work."""
    totals, stations = batches.stations, line.stations
    working = totals["seconds"][..., WORKING]
    totals["cycles"] = working / [s.cycle_time for s in stations]
    totals["counted_parts"] = working / [s.part_time for s in stations]
    good = totals["counted_parts"] * [s.good_share for s in stations]
    totals["good"][..., :-1] = good[..., :-1]
    slots = np.minimum([s.buffer for s in stations[:-1]], 1e18)
    totals["part_seconds"][..., :-1] *= slots / np.minimum(_capacities(line), 1e18)
