"""Fluid is not parts: what a block of continuous flow needs, to behave as the real stations do.

Everything is counted for one good part of the line. A station takes its `takt` to work it, and
loses further seconds to stops of several kinds, each with its mean length.
"""

import math
from typing import Any

from evaluators.decomposition.batch import Records
from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.outages import effective_cycle_time
from evaluators.decomposition.transfers import free_slots
from evaluators.decomposition.workspace import KINDS, UPSTREAM, Workspace
from evaluators.jit.compilation import inlined

_LEAST_NOISE = 1e-9  # so that a station that never stops is no special case


@inlined
def set_evenness(work: Workspace) -> None:
    """How much more alike the line's repairs are than exponential ones: 1 if all are equal."""
    total = count = long = 1e-100
    for i in range(len(work.stations)):
        for k in range(work.outages.shape[1]):
            ratio, stop = work.outages[i, k].down_ratio, work.outages[i, k].stop
            total, count, long = (
                total + ratio,
                count + ratio / stop.mttr,
                long + ratio * stop.length,
            )
    for i in range(len(work.stations)):
        work.stations[i].evenness = max(total * total / (count * long) - 1, 0.0)


@inlined
def describe_stations(c: Corrections, work: Workspace, rate: float) -> None:
    """Equations (P1), (D4) and (P4), for a line that makes `rate` and waits as its links say.

    Time-dependent failures also begin while a station waits, so they are more frequent per part.
    With parallel machines the line runs on during a repair, and what it waits then is no loss.
    """
    for i in range(len(work.stations)):
        station = work.stations[i]
        m, work_time = station.machines, station.cycle_time / station.machines
        transfers = station.filling + station.emptying
        alone = effective_cycle_time(station) + transfers * (1 + station.clock_ratio)
        takt, others = work_time + transfers + station.setup / m, (1 - 1 / m) / alone
        at_risk = takt / work_time  # the time so far, per second of processing
        unrest = variance = spread = stopped = 0.0
        for k in range(work.outages.shape[1]):
            outage = work.outages[i, k]
            stop, waits = outage.stop, 0.0
            if stop.on_clock or m > 1:
                waits = _waits_within(c, station, work.links, outage.length)
            if stop.on_clock:
                outage.loss = work_time * at_risk * outage.down_ratio * (1 + waits / (m * alone))
                at_risk *= 1 + outage.down_ratio
            else:
                steady = outage.down_ratio * stop.in_cycle
                ratio = (outage.down_ratio - steady) / (1 + others * waits)
                outage.loss, takt = work_time * ratio, takt + work_time * steady
                at_risk += ratio + steady
                variance, spread = variance + outage.variance, spread + outage.spread
            outage.loss_length = outage.length / (1 + c.repair_while_waiting * others * waits)
            if (
                stop.repair_cv != 1
            ):  # a small buffer takes as much off a short stop as off a long one
                bridged = math.sqrt(c.tail_reach * station.room * m / (rate * outage.length))
                outage.loss_length *= (1 + bridged) / (stop.length / stop.mttr + bridged)
            if stop.regular != 0:
                bridged = c.regular * station.room * m / (rate * station.outflow * outage.length)
                outage.loss_length *= 1 - stop.regular * bridged / (1 + bridged)
            stopped += outage.loss
            unrest += outage.loss / (
                station.cycles * outage.loss_length + c.jitter_stop * work_time
            )
        cv, beat = station.cycle_cv, takt / station.cycles
        squared = cv * cv
        if takt > work_time or station.rework > 0:
            own, rework = (work_time / takt) ** 2, station.rework
            rare = min(c.rework_shape * rework * rework, rework)
            cv = math.sqrt(own * (squared + rare) + spread / (beat * m) ** 2)
            squared = own * (squared + rework) + variance / (beat * m) ** 2
        root, cv = math.sqrt(m), cv * cv / math.sqrt(cv * cv + c.noise_least**2 + 1e-300)
        noise = c.noise * cv / root + _LEAST_NOISE
        station.takt, station.noise = takt, takt * noise / (1 + noise)
        station.beat, station.takt_cv, station.time = beat, cv, takt + stopped
        # A longer cycle also meets more stops.
        squared *= (1 + stopped / takt) ** 2
        variance = takt * beat * (c.noise_variance * squared + _LEAST_NOISE)
        station.noise_length = variance / (2 * station.noise)
        station.idle = (m - 1) * max(1 - rate * alone, 0.0)
        station.width = root - 1
        station.unrest = unrest + c.jitter_cv * cv / (1 + c.jitter_cv_peak * cv * cv)
        station.unrest += c.jitter_scrap * station.scrap


@inlined
def _waits_within(c: Corrections, station: Any, links: Records, length: float) -> float:
    """The seconds per part that a station waits, as far as they fit into such a repair."""
    waits = 0.0
    for at in range(station.at.links_from, station.at.links_to):
        link = links[at]
        for kind in range(KINDS):
            waits += link.lost[kind] / (length + c.overlap * link.lengths[kind])
    return waits * length


@inlined
def storage(c: Corrections, work: Workspace, gap: Any, rate: float) -> float:
    """Equation (D5): the fluid that a gap holds, in its slots and on the machines at both ends.

    An idle machine holds a part. So does a working one, which is of use only while the two sides
    are out of step: after each stop, and always if cycle times vary.
    """
    before, after = work.stations[gap.up], work.stations[gap.down]
    slots, between = free_slots(c, before, after, rate), 1 / (rate * before.outflow)
    unrest = before.unrest + after.unrest
    size = (c.slot + c.slot_unrest * unrest / (0.2 + unrest)) * slots + c.held
    stops, failures, noise, slack, standing = 0.0, 0.0, 0.0, 0.0, 1.0
    for i, own in ((gap.up, gap.blocked), (gap.down, gap.starved)):
        station, cv = work.stations[i], work.stations[i].takt_cv
        size += station.idle * (c.held_idle + c.held_idle_cv * cv / (1 + cv))
        far = station.time - station.takt
        lot = 1 + c.lot_noise * (station.lot - 1)
        noise = max(
            noise, lot * cv * (c.held_cv + (c.held_cv_wide + c.held_cv_square * cv) * station.width)
        )
        slack += max(1 - rate * station.time, 0.0)
        for at in range(station.at.links_from, station.at.links_to):
            link = work.links[at]
            for kind in range(KINDS - 1 if at != own else 0):
                if link.lengths[kind] > 0:
                    each = link.lost[kind] / (link.lengths[kind] + between)
                    stops, far = stops + each, far + each * link.lengths[kind]
        standing *= far * rate
        for k in range(work.outages.shape[1]):
            failures += work.outages[i, k].loss / (work.outages[i, k].loss_length + between)
    stops, failures = stops / before.outflow, failures / before.outflow
    both_wide = min(before.width, after.width)
    size += (
        noise / (1 + c.held_cv_both * min(before.takt_cv, after.takt_cv))
        + c.held_both_wide * both_wide * (before.takt_cv + after.takt_cv)
        + c.held_scrap * before.scrap
    )
    waiting = rate * math.sqrt(work.links[gap.blocked].total * work.links[gap.starved].total)
    overlap = c.held_standing * math.sqrt(max(standing, 0.0)) + c.held_waiting * waiting * slack
    size += overlap * (1 + c.held_even * before.evenness / (1 + slots))
    size += (
        slack * max(before.takt_cv, after.takt_cv) * c.held_slack_cv * math.sqrt(min(slots, 25.0))
    )
    size += stops * (c.held_stop + c.held_stop_square * stops)
    size += c.held_failure * failures * slots / (1 + slots)
    return size / (
        before.outflow * (1 + c.held_cv_waiting * (before.takt_cv + after.takt_cv) * waiting)
    )


@inlined
def jitter(c: Corrections, station: Any, neighbour: Any, side: int) -> tuple[float, float]:
    """Equation (P4): the seconds of the takt that a neighbour feels as stops, and their length.

    Each disturbance bunches the parts of parallel machines. A neighbour with as many machines takes
    a bunch as it comes, and a narrower one needs slots to even it out. By (R3), scrap leaves gaps
    in what a station delivers, though not in what it takes.
    """
    wider = max(station.width - c.jitter_neighbour * neighbour.width, 0.0)
    ratio = c.jitter * wider * station.unrest / (1 + c.jitter_limit * station.unrest)
    ratio /= 1 + c.jitter_idle * station.idle
    ratio *= c.lot_jitter if station.lot > 1 else 1.0
    running, length = station.takt - station.noise, c.jitter_length * station.beat * (1 + ratio)
    loss = running * ratio / (1 + ratio)
    if side == UPSTREAM and station.scrap > 0:
        gaps = (
            (running - loss) * station.scrap / (station.scrap + c.scrap_gaps * (1 - station.scrap))
        )
        variance = c.scrap_variance * station.scrap * station.takt**2 / station.outflow
        loss, length = loss + gaps, (loss * length + variance / 2) / (loss + gaps)
    return loss, length


@inlined
def clustered(c: Corrections, length: float, passed: float) -> float:
    """Equation (D6): the length with which stops go on, if the share `passed` got through a buffer.

    One that gets through leaves the buffer at its end, where the next gets through at once.
    """
    absorbed = max(1 - passed, 0.0)
    return length * (1 + absorbed * (c.clustering_few + c.clustering * absorbed))
