"""Spread the work evenly over stations that are already chosen.

The search fills each station in turn and leaves the idle time at one end. Here jobs move and swap
between stations, by threshold accepting, to lower the sum of a power of their effective cycle
times.
"""

from typing import NamedTuple

import numpy as np

from evaluators.jit.compilation import inlined, kernel
from evaluators.model.designs import Floats, Integers
from optimizer.line_balancing.instance import Flags, Instance, Load, Plan

_TRIES_A_JOB = 2000
_MOST_TRIES = 300_000
_FIRST_THRESHOLD = 0.15  # of the best sum so far, shared among the stations


class _Rules(NamedTuple):
    time: Floats
    first_tie: Integers  # job j is tied to the jobs ties[first[j] : first[j + 1], 0] ...
    ties: Integers  # ... which come before it (-1), after it (1), or apart from it (0)
    able: Flags  # stations x jobs
    capacity: Floats
    loading_time: float
    power: int
    scale: Floats  # from a station's cycle time to its effective one, over the mean of those


def smoothed(instance: Instance, plan: Plan) -> Plan:
    """The same stations within the same takt, with the slowest as fast as could be found."""
    return _exchanged(instance, plan, 24)


def evened(instance: Instance, plan: Plan) -> Plan:
    """The same stations, none slower than the slowest was, with loads as even as could be found."""
    return _exchanged(instance, plan, 2)


def _exchanged(instance: Instance, plan: Plan, power: int) -> Plan:
    place = np.zeros(len(instance.time), np.int64)
    for station, load in enumerate(plan):
        place[list(load.jobs)] = station
    work, best = np.array([instance.work_of(load) for load in plan]), place.copy()
    tries = min(_TRIES_A_JOB * len(place), _MOST_TRIES)
    draws = np.random.default_rng(0).integers(2**30, size=(tries, 2))
    _exchange(_rules(instance, plan, work, power), draws, place, np.bincount(place), work, best)
    return tuple(
        Load(load.fit, tuple(np.flatnonzero(best == station).tolist()))
        for station, load in enumerate(plan)
    )


def _rules(instance: Instance, plan: Plan, work: Floats, power: int) -> _Rules:
    fits, loading_time = [load.fit for load in plan], float(instance.problem.loading_time)
    speed = np.array(
        [instance.fits[f].machines * instance.fits[f].machine.efficiency for f in fits]
    )
    slowest = instance.pace_of(plan)
    job, other, side = np.nonzero(np.dstack([instance.arcs.T, instance.apart, instance.arcs]))
    return _Rules(
        time=instance.time,
        first_tie=np.searchsorted(job, np.arange(len(instance.time) + 1)),
        ties=np.column_stack([other, side - 1]),
        able=np.ascontiguousarray(instance.able[fits]),
        capacity=np.minimum(instance.capacity[fits], slowest * (1 + 1e-12) * speed - loading_time),
        loading_time=loading_time,
        power=power,
        scale=speed.sum() / (work + loading_time).sum() / speed,
    )


@kernel
def _exchange(
    rules: _Rules, draws: Integers, place: Integers, jobs: Integers, work: Floats, best: Integers
) -> None:
    """Each row of `draws` names a job, and a station to move it to or a job to swap it with."""
    time, scale, loading = rules.time, rules.scale, rules.loading_time
    total = 0.0
    for station in range(len(work)):
        total += ((work[station] + loading) * scale[station]) ** rules.power
    lowest = total
    for number in range(len(draws)):
        job, target = draws[number, 0] % len(place), draws[number, 1] % (len(place) + len(work))
        swap = target < len(place)
        here, there = place[job], place[target] if swap else target - len(place)
        if here == there or not rules.able[there, job] or not (swap or jobs[here] > 1):
            continue
        moved = time[job] - time[target] if swap else time[job]
        if work[there] + moved > rules.capacity[there] or work[here] - moved > rules.capacity[here]:
            continue
        change = 0.0
        for station, more in ((here, -moved), (there, moved)):
            change += ((work[station] + more + loading) * scale[station]) ** rules.power
            change -= ((work[station] + loading) * scale[station]) ** rules.power
        if change > _FIRST_THRESHOLD * lowest / len(work) * (1 - number / len(draws)):
            continue
        other = target if swap else job
        place[other] = here
        place[job] = there
        if not (rules.able[place[other], other] and _in_place(rules, place, job, other)):
            place[other] = there
            place[job] = here
            continue
        work[here], work[there], total = work[here] - moved, work[there] + moved, total + change
        if not swap:
            jobs[here], jobs[there] = jobs[here] - 1, jobs[there] + 1
        if total < lowest * (1 - 1e-9):
            lowest = total
            for each in range(len(place)):
                best[each] = place[each]


@inlined
def _in_place(rules: _Rules, place: Integers, one: int, other: int) -> bool:
    for job in (one, other):
        for tie in range(rules.first_tie[job], rules.first_tie[job + 1]):
            distance, side = place[rules.ties[tie, 0]] - place[job], rules.ties[tie, 1]
            if distance * side < 0 or (side == 0 and distance == 0):
                return False
    return True
