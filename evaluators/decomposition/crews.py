"""How long a stop waits for its crew, and what that makes of the stop."""

from typing import Any

from evaluators.decomposition.batch import Records
from evaluators.decomposition.corrections import Corrections
from evaluators.jit.compilation import inlined, inner

_DAMPING = 0.5


@inner
def wait_for_crews(c: Corrections, stations: Records, outages: Records, rate: float) -> None:
    """Set each outage's wait. At a `rate` of 0, each station is alone and never waits for parts."""
    for i in range(len(stations)):
        for k in range(outages.shape[1]):
            if outages[i, k].people:
                _set_demand(c, stations[i], outages, i, k, rate)
    for i in range(len(stations)):
        for k in range(outages.shape[1]):
            if outages[i, k].people:
                _set_wait(c, stations, outages, i, k, rate)


@inlined
def _set_demand(
    c: Corrections, station: Any, outages: Records, i: int, k: int, rate: float
) -> None:
    """Equation (C1): what one machine asks of a crew, for each second that it is away from it."""
    outage, m = outages[i, k], station.machines
    mine, working, clock, on_clock, in_work = outage.stop, 1.0, 1.0, 0.0, 0.0
    for at in range(outages.shape[1]):
        other = outages[i, at].stop
        if other.crew == mine.crew:
            on_clock += other.rate if other.on_clock else 0.0
            in_work += 0.0 if other.on_clock else other.rate
        elif other.on_clock:
            clock *= 1 + other.down_ratio
        else:  # while a station stands, its neighbours often do too, and nobody calls
            parts = other.length * rate
            working += other.down_ratio * (1 - parts / (parts + c.crew_own * m * station.room) / m)
    idle = (station.filling + station.emptying + station.waits) * m + station.setup
    at_risk = 1 / (working * clock + idle / station.cycle_time)
    outage.demand = mine.rate * mine.mttr * (1.0 if mine.on_clock else at_risk)
    outage.between = 1 / (on_clock + in_work * at_risk)


@inlined
def _set_wait(
    c: Corrections, stations: Records, outages: Records, i: int, k: int, rate: float
) -> None:
    """Equations (C2) and (C4): the wait of stop k at station i, behind all other machines."""
    outage = outages[i, k]
    mine, room = outage.stop, c.crew_room * stations[i].room * stations[i].machines
    # `total` and `squares` sum the other machines' demands. The rest sum their repair times: as
    # they are, as a random moment would meet them, as a call does, and as that costs output.
    total = squares = service = loose = met_busy = felt = 1e-300
    for j in range(len(stations)) if rate > 0 else range(i, i + 1):
        others = stations[j].machines - (j == i)
        each = 0.0
        for at in range(outages.shape[1] if others else 0):
            stop = outages[j, at].stop
            if stop.crew == mine.crew:
                # A machine that calls often meets a long repair only once.
                met = (outage.between + mine.mttr) / (outage.between + stop.mttr)
                each += outages[j, at].demand * met
                weight = others * outages[j, at].demand * met * stop.mttr
                chance = _by_chance(c, stations[i], mine, stations[j], stop, j == i, rate)
                service, loose = service + weight, loose + weight * stop.length / stop.mttr
                met_busy += weight * chance * stop.length / stop.mttr
                if j != i and not mine.on_clock:  # it would have stood for that repair anyway
                    chance *= room / (room + stop.length * rate)
                felt += weight * chance * stop.length / stop.mttr
        total, squares = total + others * each, squares + others * each * each
    if total < 1e-200:
        outage.queued = outage.wait = 0.0
        return
    ahead, forced, busy = _queue(total * total / squares, squares / total, outage.people)
    # What a full crew forces on a machine does not depend on chance or on variation.
    random = (
        (ahead - forced) * (1 + (loose / service - 1) * max(1 - busy * c.crew_evened, 0.0)) / loose
    )
    outage.queued = (forced + random * met_busy) * service / total
    wait = (forced + random * felt) * service / total
    # At a full crew, the stations' waits would swing against each other from sweep to sweep.
    kept = _DAMPING * forced / ahead if rate > 0 and forced > 0 else 0.0
    outage.wait = wait + kept * (outage.wait - wait) if kept else wait


@inlined
def _by_chance(
    c: Corrections, caller: Any, mine: Any, other: Any, stop: Any, same: bool, rate: float
) -> float:
    """Equation (C4): how far a call meets another machine's stop as a random moment would.

    A stop soon halts the stations near it, which then do not call. Machines that call after every
    part fall into step, one after the other, until something disturbs them.
    """
    steady = mine.in_cycle * stop.in_cycle * max(1 - caller.cycle_cv * other.cycle_cv, 0.0)
    apart = stop.repair_cv * (c.step_repair + c.step_square * stop.repair_cv)
    apart += c.step_cycle * (caller.cycle_cv + other.cycle_cv)
    if not same:
        apart += c.step_apart + c.step_room * min(caller.room, other.room)
    chance = 1 - steady / (1 + apart)
    if same or mine.on_clock:
        return chance
    parts, m = stop.length * rate, other.machines
    halted = parts / (parts + c.crew_reach * m * abs(caller.place - other.place))
    halted /= 1 + c.crew_wide * (m - 1)
    return chance * (1 - halted)


@inlined
def _queue(sources: float, demand: float, people: int) -> tuple[float, float, float]:
    """Equation (C3): a call's wait in repair times, if `sources` like machines can be ahead of it.

    Gives the mean, the part of it that even steady machines could not avoid, and the probability
    of waiting. This is the machine-repairman queue, as the arrival theorem has it.
    """
    weight, total, waits, ahead, down = 1.0, 0.0, 0.0, 0.0, 0
    while weight > 1e-12 * total:
        total += weight
        if down >= people:
            waits, ahead = waits + weight, ahead + weight * (down - people + 1)
        weight *= max(sources - down, 0.0) * demand / min(down + 1, people)
        down += 1
        if total > 1e100:
            weight, waits, ahead, total = weight / total, waits / total, ahead / total, 1.0
    ahead /= total * people
    forced = min(max((sources + 1) / people - 1 - 1 / demand, 0.0), ahead)
    return ahead, forced, waits / total


@inner
def lengthen(c: Corrections, stop: Any, station: Any, outage: Any) -> None:
    """Equations (R4) and (C5): add the wait to an outage, and say what of it is in every cycle."""
    wait = outage.wait if stop.crew >= 0 else 0.0
    outage.down_ratio = stop.down_ratio + stop.rate * wait
    outage.length = stop.mttr * (stop.length + wait) / (stop.mttr + wait)
    calls = stop.in_cycle * stop.rate * station.cycle_time / station.cycles
    own = calls * (stop.mttr * stop.repair_cv) ** 2
    outage.variance = own + calls * c.wait_variance * wait * (wait + stop.length)
    outage.spread = own
