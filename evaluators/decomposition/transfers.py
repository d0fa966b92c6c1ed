"""Transfers that take time or room: conveyors, and machines that take several parts at once."""

import math
from typing import Any

from evaluators.decomposition.batch import Records
from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.workspace import UNLIMITED
from evaluators.jit.compilation import inlined, inner


@inner
def set_transfer_waits(c: Corrections, stations: Records, outages: Records) -> None:
    """Equations (R5) and (R6): the waits that a line has even if nothing ever stops."""
    for i in range(len(stations)):
        station = stations[i]
        station.emptying = 0.0
        if station.lot > 1:
            per_part = station.cycles / station.machines
            station.filling = _lot_time(c, stations, outages, i, station.at.before) * per_part
            station.emptying = _lot_time(c, stations, outages, i, station.at.after) * per_part
        if station.at.after >= 0 and station.transit_time > 0:
            pace = station.transit_time * station.outflow / station.slots
            station.in_transit = pace / station.flat_out
            steady, stopped = _between_stops(stations, outages, i)
            own = steady + station.filling
            own += min(c.transit_catch_up, 1.0) * stopped * station.flat_out
            station.emptying = max(station.emptying, pace - own)


@inner
def _between_stops(stations: Records, outages: Records, i: int) -> tuple[float, float]:
    """A station's seconds per part between its stops, and the share of its time lost to them."""
    station, ratio = stations[i], 1.0
    for k in range(outages.shape[1]):
        ratio += outages[i, k].down_ratio * outages[i, k].stop.in_cycle
    steady = (station.cycle_time * ratio + station.setup) / station.machines
    return steady, max(1 - steady / station.flat_out, 0.0)


@inner
def _lot_time(c: Corrections, stations: Records, outages: Records, i: int, j: int) -> float:
    """Equation (R6): the time to fill or to empty a machine of station i, on the side of j.

    The parts that fit between it and another station move at once, and the rest at that one's pace.
    """
    rest, longest, transit, passed = 1 / stations[i].cycles, 0.0, 0.0, i
    onward, own_stopped = j == stations[i].at.after, _between_stops(stations, outages, i)[1]
    while j >= 0:
        other, filler = stations[j], stations[passed if onward else j]
        m, (steady, stopped) = other.machines, _between_stops(stations, outages, j)
        # Lots of different sizes leave a part of the other's machines unused.
        odd = other.lot - math.gcd(int(other.lot), int(stations[i].lot))
        unused = (c.lot_mismatch + c.lot_mismatch_wide * (m - 1)) * odd / other.outflow
        rest -= filler.slots / filler.outflow
        if rest + unused <= 1e-9:
            break
        transit += filler.transit_time if rest > 1e-9 else 0.0  # or the load fits on the conveyor
        full = m / other.cycles
        needed, rest = min((rest + unused) / full, 1.0), rest - full
        short = (rest + unused) / full  # rounds of the other station
        # Parts on its machines count too, but a stop may have kept them from being ready.
        unready = c.lot_unready * stopped + c.lot_unready_own * own_stopped
        doubt = needed * math.sqrt(unready * (1 - 1 / (m * other.lot)))
        late = (math.hypot(short, doubt) - abs(short)) / 2
        rounds = max(short, 0.0)
        loose = c.lot_loose * (other.cycle_cv + other.scrap + other.rework)
        rounds += 0.0 if odd else (math.ceil(rounds - 1e-9) - rounds) / (1 + loose)
        pace = steady * (1 + c.lot_stops * stopped)
        longest = max(longest, transit + (rounds + late) * pace * full)
        passed, j = j, other.at.after if onward else other.at.before
    return longest


@inlined
def free_slots(c: Corrections, before: Any, after: Any, rate: float) -> float:
    """Equations (R5) and (R7): the slots of a gap that can take up a disturbance."""
    slots = min(before.slots, UNLIMITED)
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
def parts_in_buffer(before: Any, after: Any, filled: float, rate: float) -> float:
    """The slots are as full as the block is, beside the parts in transit and the swing of lots.

    An unlimited buffer that fills has no bound.
    """
    if before.slots > UNLIMITED and filled > 0.01:
        return math.inf
    slots, filled = min(before.slots, UNLIMITED), min(max(filled, 0.0), 1.0)
    moving = min(before.transit_time * rate * before.outflow, slots)
    swing = min(before.lot + after.lot - 2, slots - moving)
    return moving + filled * (slots - moving - swing) + swing * (0.3 + 0.4 * filled)
