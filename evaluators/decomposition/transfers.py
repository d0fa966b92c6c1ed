"""Transfers that take time or room: conveyors, and machines that take several parts at once."""

import math
from typing import Any

from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.workspace import UNLIMITED, Workspace
from evaluators.jit.compilation import inlined, inner
from evaluators.model.designs import Floats


@inner
def set_transfer_waits(c: Corrections, work: Workspace, slots: Floats) -> None:
    """Equations (R5) and (R6): the waits that a line has even if nothing ever stops."""
    for i in range(len(work.stations)):
        station = work.stations[i]
        station.emptying = 0.0
        if station.lot > 1:
            per_part = station.cycles / station.machines
            station.filling = _lot_time(c, work, slots, i, -1) * per_part
            station.emptying = _lot_time(c, work, slots, i, 1) * per_part
        if i < len(slots) and station.transit_time > 0:
            pace = station.transit_time * station.outflow / slots[i]
            station.in_transit = pace / station.flat_out
            own = _steady_time(work, i) + station.filling
            own += min(c.transit_catch_up, 1.0) * _stopped(work, i) * station.flat_out
            station.emptying = max(station.emptying, pace - own)


@inlined
def _steady_time(work: Workspace, i: int) -> float:
    """A station's seconds per part between its stops."""
    ratio = 1.0
    for outage in work.outages[i]:
        ratio += outage.down_ratio * outage.in_cycle
    return work.stations[i].cycle_time * ratio / work.stations[i].machines


@inlined
def _stopped(work: Workspace, i: int) -> float:
    """The share of its time that a station loses to its stops."""
    return max(1 - _steady_time(work, i) / work.stations[i].flat_out, 0.0)


@inlined
def _lot_time(c: Corrections, work: Workspace, slots: Floats, i: int, step: int) -> float:
    """Equation (R6): the time to fill (`step` -1) or to empty (`step` 1) a machine of station i.

    The parts that fit between it and another station move at once, and the rest at that one's pace.
    """
    rest, longest, transit, j = 1 / work.stations[i].cycles, 0.0, 0.0, i + step
    while 0 <= j < len(work.stations):
        gap, other = min(j, j - step), work.stations[j]
        m, steady = other.machines, _steady_time(work, j)
        # Lots of different sizes leave a part of the other's machines unused.
        odd = other.lot - math.gcd(int(other.lot), int(work.stations[i].lot))
        unused = (c.lot_mismatch + c.lot_mismatch_wide * (m - 1)) * odd / other.outflow
        rest -= slots[gap] / work.stations[gap].outflow
        if rest + unused <= 1e-9:
            break
        transit += work.stations[gap].transit_time
        full = m / other.cycles
        needed, rest = min((rest + unused) / full, 1.0), rest - full
        short = (rest + unused) / full  # rounds of the other station
        # Parts on its machines count too, but a stop may have kept them from being ready.
        unready = c.lot_unready * _stopped(work, j) + c.lot_unready_own * _stopped(work, i)
        doubt = needed * math.sqrt(unready * (1 - 1 / (m * other.lot)))
        late = (math.hypot(short, doubt) - abs(short)) / 2
        rounds = max(short, 0.0)
        loose = c.lot_loose * (other.cycle_cv + other.scrap + other.rework)
        rounds += 0.0 if odd else (math.ceil(rounds - 1e-9) - rounds) / (1 + loose)
        pace = steady * (1 + c.lot_stops * _stopped(work, j))
        longest = max(longest, transit + (rounds + late) * pace * full)
        j += step
    return longest


@inlined
def free_slots(c: Corrections, before: Any, after: Any, slots: float, rate: float) -> float:
    """Equations (R5) and (R7): the slots of a gap that can take up a disturbance."""
    slots = min(slots, UNLIMITED)
    if before.transit_time > 0:
        speed = rate + c.transit_speed * (1 / max(before.takt, after.takt) - rate)
        slots = max(slots - before.transit_time * speed * before.outflow, 0.0)
    if before.lot > 1 or after.lot > 1:
        swing = c.lot_swing * (before.lot + after.lot - 2 * min(before.lot, after.lot))
        swing += c.lot_swing_both * (min(before.lot, after.lot) - 1)
        reach = min(slots / (max(before.lot, after.lot) - 1), 1.0)
        slots = max(slots - swing, 0.0)
        for own, other in ((before, after), (after, before)):
            slack = max(1 - rate * other.takt, 0.0)
            held = reach * (c.lot_reach + c.lot_slack * slack)
            slots += (own.lot - 1) * held
    return slots


@inlined
def parts_in_buffer(before: Any, after: Any, slots: float, filled: float, rate: float) -> float:
    """The slots are as full as the block is, beside the parts in transit and the swing of lots.

    An unlimited buffer that fills has no bound.
    """
    if slots > UNLIMITED and filled > 0.01:
        return math.inf
    slots, filled = min(slots, UNLIMITED), min(max(filled, 0.0), 1.0)
    moving = min(before.transit_time * rate * before.outflow, slots)
    swing = min(before.lot + after.lot - 2, slots - moving)
    return moving + filled * (slots - moving - swing) + swing * (0.3 + 0.4 * filled)
