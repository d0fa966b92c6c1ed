"""Simulate a fast line in lots, which reaches a narrow interval many times sooner.

A line that makes thousands of parts between two stops spends nearly all of a run on parts that
tell nothing. Where its buffers hold many parts too, it flows as a line of lots does: each takes as
long as all its parts, and the buffers hold that many fewer. The stops are as they were.

A line that the simulator can run as a flow needs no such change. Its lot only says how many times
more parts that makes in the same time.
"""

import math
from dataclasses import replace

from evaluators.errors import InputError
from evaluators.evaluation import solve
from evaluators.model.designs import Designs
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.simulation.as_flow import events_per_part, flow_error, may_flow
from evaluators.simulation.replications import Simulation

_SMALLEST_LOT = 4  # a smaller one saves too little
_LOTS_IN_A_BUFFER = 16  # at least, on average
_LARGEST_LOT = 4096
_FLOW_PRECISION = 0.003
_TOLERANCE = 0.002  # of the calculated throughput, by which lots may change it


def lot_of_a_flow(line: Line) -> int:
    """A power of two, or 1 if the line is not to be simulated as a flow."""
    if not may_flow(line, _FLOW_PRECISION):
        return 1
    gain = events_per_part(line, False) / events_per_part(line, True)
    return 1 << int(math.log2(min(max(gain, 1), _LARGEST_LOT)))


def runs_as_flow(line: Line, lot: int) -> bool:
    """A design may have smaller buffers than the one that set the lot, and still flow."""
    return lot > 1 and flow_error(line) <= _TOLERANCE


def lot_size(line: Line) -> int:
    """The largest lot that hardly changes the calculated throughput, or else 1.

    That test also turns lots down where anything else in the line is counted in parts.
    """
    if (lot := lot_of_a_flow(line)) > 1:
        return lot
    if line.loops or line.batches or any(s.parts_per_cycle > 1 for s in line.stations):
        return 1
    held = [station.buffer for station in line.stations[:-1] if station.buffer < math.inf]
    lot, best = _SMALLEST_LOT, 1
    while lot * _LOTS_IN_A_BUFFER * max(len(held), 1) <= sum(held):
        try:
            if abs(_parts_per_lot(line, lot) / lot - 1) > _TOLERANCE:
                break
        except InputError:  # a lot would take longer than any cycle may
            break
        best, lot = lot, 2 * lot
    return best


def in_lots(line: Line, lot: int) -> Line:
    return line if lot == 1 else line.changed({s.name: _in_lots(s, lot) for s in line.stations})


def in_parts(run: Simulation, line: Line, lot: int) -> Simulation:
    """A run of the line in lots, with its throughput in parts. Other figures stay those of lots.

    The little that lots change the calculated throughput is taken out again.
    """
    factor = 1 if lot == 1 else _parts_per_lot(line, lot)
    names = ("throughput_per_hour", "half_width_95", "_replications")
    return replace(run, **{name: factor * getattr(run, name) for name in names})


def _in_lots(station: Station, lot: int) -> Station:
    """The lot on a machine is stock too, so it comes off the buffer."""
    slots, fewest = station.buffer, int(station.transit_time > 0)
    return replace(
        station,
        cycle_time=lot * station.cycle_time,
        cycle_cv=station.cycle_cv / math.sqrt(lot),
        cycle_distribution=None,
        cycle_peak=None,
        buffer=slots if slots == math.inf else max(round((slots + 1) / lot) - 1, fewest),
    )


def _parts_per_lot(line: Line, lot: int) -> float:
    parts, lots = (solve(Designs.of(form), "fast") for form in (line, in_lots(line, lot)))
    return float(parts.throughput[0] / lots.throughput[0])
