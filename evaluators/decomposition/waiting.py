"""How long each station waits: where the sweeps start, and the figures that follow at their end."""

from typing import Any

from evaluators.decomposition.batch import Records
from evaluators.decomposition.outages import highest_rate
from evaluators.decomposition.transfers import parts_in_buffer
from evaluators.decomposition.workspace import KINDS, Workspace
from evaluators.jit.compilation import inlined, inner
from evaluators.model.designs import Floats

_ROUNDING = 1e-6  # a line this near to its slowest station's rate makes that rate


@inner
def start_from_bottleneck(work: Workspace, slowed: int) -> float:
    """Set the waits that (D1) gives for unlimited buffers, and return that throughput."""
    stations, slowest, at = work.stations, 0.0, 0
    for i in range(len(stations)):
        if stations[i].flat_out > slowest:
            slowest, at = stations[i].flat_out, i
    # The stations from the slowest to the end are starved, and all others are blocked.
    for turn in range(len(work.blocks)):
        gap = work.blocks[turn].gap
        _wait(work.links[gap.blocked], slowed, 0.0)
        _wait(work.links[gap.starved], slowed, 0.0)
        i, link = (gap.down, gap.starved) if gap.up == at else (gap.up, gap.blocked)
        at = gap.down if gap.up == at else at
        stations[i].waits = slowest - stations[i].flat_out
        _wait(work.links[link], slowed, stations[i].waits)
    return 1 / slowest


@inlined
def _wait(link: Any, slowed: int, seconds: float) -> None:
    for kind in range(KINDS):
        link.lost[kind] = link.lengths[kind] = link.reached[kind] = 0.0
    link.lost[slowed] = link.total = link.start = seconds
    link.change = 0.0


@inner
def conclude(
    work: Workspace, rate: float, limit: float, figures: Records, for_crew: Floats
) -> float:
    """Equation (D11): the throughput, from the blocks' `rate`, and the stations' figures."""
    stations = work.stations
    for i in range(len(stations)):
        limit = min(limit, highest_rate(stations[i]))
        if stations[i].in_transit > 0:
            limit = min(limit, 1 / (stations[i].in_transit * stations[i].flat_out))
    if rate > limit * (1 - _ROUNDING):
        rate = limit
    for i in range(len(stations)):
        station, out = stations[i], figures[i]
        m, off = station.machines, station.clock_ratio / (1 + station.clock_ratio)
        out.busy, out.changing_over = rate * station.cycle_time / m, rate * station.setup / m
        down = off + out.busy * station.work_ratio + out.changing_over
        out.down = max(min(down, 1 - out.busy), 0.0)
        idle = max(1 - out.busy - out.down, 0.0)
        blocked = work.links[station.at.links_to - 1].total if station.at.after >= 0 else 0.0
        starved = max(station.waits - blocked, 0.0) + station.filling + 1e-300
        blocked += station.emptying
        out.starved = idle * (starved / (starved + blocked)) if station.at.before >= 0 else 0.0
        out.blocked = idle - out.starved if station.at.after >= 0 else 0.0
        failures = under_repair = waiting = 0.0
        empty = out.starved / (1 - off)
        for k in range(work.outages.shape[1]):
            outage = work.outages[i, k]
            stop = outage.stop
            each = stop.rate * (1 / (1 + outage.down_ratio) if stop.on_clock else out.busy)
            failures, under_repair = failures + each, under_repair + each * stop.mttr
            if stop.crew >= 0:
                waiting += each * outage.queued
                for_crew[stop.crew] += m * each * outage.queued
            empty += 0.0 if stop.holds_part else out.busy * outage.down_ratio
        out.repair_rate, out.repairs_under_way = m * failures, m * under_repair
        out.waiting_for_crew = m * waiting
        # One machine at a time is filled, and one is emptied.
        part_full = min(m * out.starved, 1.0) - min(m * out.blocked, 1.0)
        out.parts_on_machines = (
            m * max(1 - empty, 0.0) * station.lot + part_full * (station.lot - 1) / 2
        )
    for turn in range(len(work.blocks)):
        block = work.blocks[turn]
        before, after, out = stations[block.gap.up], stations[block.gap.down], figures[block.gap.up]
        out.parts_in_buffer = parts_in_buffer(before, after, block.level / block.size, rate)
        if after.at.links_to - after.at.links_from - (after.at.after >= 0) > 1:
            fed = figures[block.gap.down]
            blocked = work.links[after.at.links_to - 1].total if after.at.after >= 0 else 0.0
            share = work.links[block.gap.starved].total / (after.waits - blocked + 1e-300)
            out.starving_next = min(max(share, 0.0), 1.0) * fed.starved
            # The other branches go on while one stands, so they seldom all lack a part at once.
            fed.waiting_for_mate += out.starving_next * (1 - fed.starved + out.starving_next)
    return rate
