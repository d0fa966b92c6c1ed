"""How long each station waits: where the sweeps start, and the figures that follow at their end."""

from evaluators.decomposition.batch import Batch, Records
from evaluators.decomposition.crews import crews_limit
from evaluators.decomposition.outages import highest_rate
from evaluators.decomposition.transfers import parts_in_buffer
from evaluators.decomposition.workspace import DOWNSTREAM, UPSTREAM, Workspace
from evaluators.jit.compilation import inlined
from evaluators.model.designs import Floats

_ROUNDING = 1e-6  # a line this near to its slowest station's rate makes that rate


@inlined
def start_from_bottleneck(work: Workspace) -> float:
    """Set the waits that (D1) gives for unlimited buffers, and return that throughput."""
    slowest, at, standstills = 0.0, 0, work.lengths.shape[2]
    for i in range(len(work.stations)):
        if work.stations[i].flat_out > slowest:
            slowest, at = work.stations[i].flat_out, i
    for i in range(len(work.stations)):
        for side in range(2):
            for kind in range(work.lost.shape[2]):
                work.lost[side, i, kind] = 0.0
            for kind in range(standstills):
                work.lengths[side, i, kind] = slowest
        waits = slowest - work.stations[i].flat_out
        work.lost[DOWNSTREAM if i < at else UPSTREAM, i, standstills] = waits
    return 1 / slowest


@inlined
def conclude(
    batch: Batch, d: int, work: Workspace, rate: float, figures: Records, for_crew: Floats
) -> float:
    """Equation (D11): the throughput, from the last block's `rate`, and the stations' figures.

    Until now, `parts_in_buffer` holds the share of each block that is filled.
    """
    ceiling = crews_limit(batch, d, work)
    for station in work.stations:
        ceiling = min(ceiling, highest_rate(station))
        if station.in_transit > 0:
            ceiling = min(ceiling, 1 / (station.in_transit * station.flat_out))
    if rate > ceiling * (1 - _ROUNDING):
        rate = ceiling
    last = len(work.stations) - 1
    for i in range(last + 1):
        station, out = work.stations[i], figures[i]
        off = station.clock_ratio / (1 + station.clock_ratio)
        out.busy = rate * station.cycle_time / station.machines
        out.down = max(min(off + out.busy * station.work_ratio, 1 - out.busy), 0.0)
        idle = max(1 - out.busy - out.down, 0.0)
        starved, blocked = station.filling + 1e-300, station.emptying
        for kind in range(work.lost.shape[2]):
            starved += work.lost[UPSTREAM, i, kind]
            blocked += work.lost[DOWNSTREAM, i, kind]
        out.starved = idle * (starved / (starved + blocked)) if i > 0 else 0.0
        out.blocked = idle - out.starved if i < last else 0.0
        failures = under_repair = waiting = 0.0
        empty = out.starved / (1 - off)
        for k in range(work.outages.shape[1]):
            stop, outage = batch.catalogue.stops[batch.choice[d, i], k], work.outages[i, k]
            each = stop.rate * (1 / (1 + outage.down_ratio) if stop.on_clock else out.busy)
            failures, under_repair = failures + each, under_repair + each * stop.mttr
            if stop.crew >= 0:
                waiting += each * outage.queued
                for_crew[stop.crew] += station.machines * each * outage.queued
            empty += 0.0 if stop.holds_part else out.busy * outage.down_ratio
        m = station.machines
        out.repair_rate, out.repairs_under_way = m * failures, m * under_repair
        out.waiting_for_crew = m * waiting
        # One machine at a time is filled, and one is emptied.
        part_full = min(m * out.starved, 1.0) - min(m * out.blocked, 1.0)
        out.parts_on_machines = (
            m * max(1 - empty, 0.0) * station.lot + part_full * (station.lot - 1) / 2
        )
        if i < last:
            after, slots = work.stations[i + 1], batch.buffers[d, i]
            out.parts_in_buffer = parts_in_buffer(station, after, slots, out.parts_in_buffer, rate)
    figures[last].parts_in_buffer = 0.0
    return rate
