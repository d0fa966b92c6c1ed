"""A problem as arrays, for the bounds, the search and the integer program.

Tasks that must share a station become one *job*. A *fit* is one way to equip a station: a type
of machine, a setup, and a number of machines.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluators.errors import InputError
from evaluators.model.designs import Floats, Integers
from evaluators.numerals import significant
from optimizer.line_balancing.problem import Machine, Problem, Workstation
from optimizer.line_balancing.tasks import Task, listed

Flags = NDArray[np.bool_]


class TooLongError(InputError):
    """A job does not fit the takt, even at the widest station."""


_TOLERANCE = 1e-10  # so that rounding does not turn away a load that equals the takt
_FINEST_GRAIN = 1e-3


class Fit(NamedTuple):
    machine: Machine
    setup: str | None
    machines: int


class Load(NamedTuple):
    fit: int
    jobs: tuple[int, ...]


Plan = tuple[Load, ...]  # one load for each station, in the order of the line


@dataclass(frozen=True, eq=False)
class Instance:
    """Jobs are numbered so that each comes after its predecessors."""

    problem: Problem
    jobs: tuple[tuple[Task, ...], ...]
    time: Floats
    before: Flags  # jobs x jobs: the first precedes the second, directly or not
    arcs: Flags  # the same, without what follows from the others
    apart: Flags  # jobs x jobs
    fits: tuple[Fit, ...]
    able: Flags  # fits x jobs
    capacity: Floats  # the most work that each fit can take
    cost: Integers  # of each fit, in `cost_unit`s
    cost_unit: float
    grain: float  # every time is a multiple of this; 0 if there is no such number

    @classmethod
    def of(cls, problem: Problem, like: "Instance | None" = None) -> "Instance":
        """Raises `TooLongError` if a job fits no station. Otherwise a balance exists.

        `like` has the same tasks, which saves putting them in order again.
        """
        jobs, before = (like.jobs, like.before) if like else _jobs(problem.tasks)
        time = np.array([math.fsum(task.time for task in job) for job in jobs])
        grain, fits = _grain(time), _fits(problem, time.sum())
        capacity = np.array([_capacity(problem, fit, grain) for fit in fits])
        kinds = dict.fromkeys((fit.machine.name, fit.setup) for fit in fits)
        allows = {kind: [all(t.allows(*kind) for t in job) for job in jobs] for kind in kinds}
        allowed = np.array([allows[fit.machine.name, fit.setup] for fit in fits])
        able = allowed & (time <= capacity[:, None])
        for job in np.flatnonzero(~able.any(axis=0)):
            _refuse(problem, jobs[job], [fits[f].machine for f in np.flatnonzero(allowed[:, job])])
        useful = able.any(axis=1)
        fits = [fit for fit, keep in zip(fits, useful, strict=True) if keep]
        return cls(
            problem,
            jobs,
            time,
            before,
            like.arcs if like else _direct(before),
            _apart(jobs),
            tuple(fits),
            able[useful],
            capacity[useful],
            *_costs(problem, fits),
            grain,
        )

    def cost_of(self, plan: Plan) -> int:
        return sum(int(self.cost[load.fit]) for load in plan)

    def most_stations(self, plan: Plan) -> int:
        """No balance that costs as little as this one has more stations."""
        return min(self.cost_of(plan) // int(self.cost.min()), len(self.jobs))

    def work_of(self, load: Load) -> float:
        return math.fsum(self.time[list(load.jobs)])

    def paces(self, plan: Plan) -> list[float]:
        """The effective cycle time of each station."""
        speeds = (self.fits[x.fit].machines * self.fits[x.fit].machine.efficiency for x in plan)
        cycles = (self.work_of(load) + self.problem.loading_time for load in plan)
        return [cycle / speed for cycle, speed in zip(cycles, speeds, strict=True)]

    def pace_of(self, plan: Plan) -> float:
        return max(self.paces(plan))

    def unevenness(self, plan: Plan) -> float:
        return float(np.var(self.paces(plan)))

    def cheapest_fits(self, plan: Plan) -> Plan:
        """The same loads, each on the cheapest fit that keeps the takt, and the fastest of those.

        The plan may be of another instance with the same tasks.
        """
        loads, order = [], np.lexsort((-self.capacity, self.cost))
        for load in plan:
            suits = self.able[:, load.jobs].all(axis=1) & (self.work_of(load) <= self.capacity)
            loads.append(Load(int(order[suits[order]][0]), load.jobs))
        return tuple(loads)

    def stations(self, plan: Plan) -> tuple[Workstation, ...]:
        return tuple(map(self._station, plan))

    def _station(self, load: Load) -> Workstation:
        machine, setup, machines = self.fits[load.fit]
        names = {task.name for job in load.jobs for task in self.jobs[job]}
        tasks = _in_order([task for task in self.problem.tasks if task.name in names])
        cycle_time = math.fsum([self.problem.loading_time, *(task.time for task in tasks)])
        setup = setup if any(task.setups for task in tasks) else None
        return Workstation(tasks, machine, machines, setup, cycle_time)


def _in_order(tasks: Sequence[Task]) -> tuple[Task, ...]:
    """The order of the table, but that a predecessor is pulled ahead where it stands later."""
    waiting, ordered = {task.name: task for task in tasks}, []
    while waiting:
        free = next(t for t in waiting.values() if waiting.keys().isdisjoint(t.predecessors))
        ordered.append(waiting.pop(free.name))
    return tuple(ordered)


def _jobs(tasks: Sequence[Task]) -> tuple[tuple[tuple[Task, ...], ...], Flags]:
    """The jobs and their order. Two tasks that each come no later than the other share a station,
    which takes in every task that lies between two that are to be together."""
    number = {task.name: at for at, task in enumerate(tasks)}
    no_later = np.eye(len(tasks), dtype=bool)
    for at, task in enumerate(tasks):
        no_later[[number[name] for name in (*task.predecessors, *task.together_with)], at] = True
        no_later[at, [number[name] for name in task.together_with]] = True
    for via in range(len(tasks)):
        no_later[no_later[:, via]] |= no_later[via]
    first = (no_later & no_later.T).argmax(axis=0)
    leaders = np.unique(first)
    leaders = leaders[np.argsort(no_later[:, leaders].sum(axis=0), kind="stable")]
    jobs = tuple(tuple(compress(tasks, first == leader)) for leader in leaders)
    return jobs, no_later[np.ix_(leaders, leaders)] & ~np.eye(len(jobs), dtype=bool)


def _direct(before: Flags) -> Flags:
    steps = before.astype(np.float32)
    direct: Flags = before & (steps @ steps == 0)
    return direct


def _apart(jobs: Sequence[Sequence[Task]]) -> Flags:
    job_of = {task.name: at for at, job in enumerate(jobs) for task in job}
    apart = np.zeros((len(jobs), len(jobs)), bool)
    for at, job in enumerate(jobs):
        for task, other in ((own, name) for own in job for name in own.apart_from):
            if job_of[other] == at:
                raise InputError(
                    f"tasks {task.name} and {other} are to be apart, but together_with and the "
                    f"precedences put {listed(job)} at one station. Drop one of the rules."
                )
            apart[at, job_of[other]] = apart[job_of[other], at] = True
    return apart


def _grain(time: Floats) -> float:
    steps = np.rint(time / _FINEST_GRAIN)
    if steps.max() > 2**53 or not np.allclose(steps * _FINEST_GRAIN, time, rtol=1e-13, atol=0):
        return 0.0
    return int(np.gcd.reduce(steps.astype(np.int64))) * _FINEST_GRAIN


def _fits(problem: Problem, work: float) -> list[Fit]:
    """Every fit, up to the width that could do all the work. Widths of one kind are adjacent."""
    setups: list[str | None] = [*dict.fromkeys(s for task in problem.tasks for s in task.setups)]
    return [
        Fit(machine, setup, machines)
        for machine in problem.machines
        for setup in setups or [None]
        for machines in range(
            1, min(problem.max_parallel, _machines_for(problem, machine, work)) + 1
        )
    ]


def _machines_for(problem: Problem, machine: Machine, work: float) -> int:
    needed = (work + problem.loading_time) / (problem.takt * machine.efficiency)
    return max(math.ceil(needed * (1 - _TOLERANCE / 2)), 1)


def _capacity(problem: Problem, fit: Fit, grain: float) -> float:
    cycle = fit.machines * problem.takt * fit.machine.efficiency
    room = cycle * (1 + _TOLERANCE) - problem.loading_time
    return math.floor(room / grain) * grain * (1 + _TOLERANCE) if grain else room


def _costs(problem: Problem, fits: Sequence[Fit]) -> tuple[Integers, float]:
    """Whole numbers with no common divisor, so that a bound can be rounded up."""
    machines = np.array([fit.machines for fit in fits], np.int64)
    if problem.minimize == "machines":
        return machines, 1.0
    cents = machines * np.array([round(100 * fit.machine.pattern.machine_cost) for fit in fits])
    divisor = int(np.gcd.reduce(cents))
    return cents // divisor, divisor / 100


def _seconds(time: float) -> str:
    return significant(time, 6)


def _refuse(problem: Problem, job: Sequence[Task], machines: Sequence[Machine]) -> None:
    if not machines:
        raise InputError(
            f"tasks {listed(job)} must share a station, but have no setup and machine type in "
            "common. Change together_with, or allow them one."
        )
    best = max(machines, key=lambda machine: machine.efficiency)
    work = sum(task.time for task in job)
    effective = (work + problem.loading_time) / best.efficiency
    who = f"task {job[0].name} is" if len(job) == 1 else f"tasks {listed(job)} together are"
    losses = f", or {_seconds(effective)} s with loading and failures" if effective > work else ""
    raise TooLongError(
        f"{who} too long for the takt of {_seconds(problem.takt)} s: {_seconds(work)} s"
        f"{losses}. That needs {_machines_for(problem, best, work)} machines in parallel, and "
        f"the limit is {problem.max_parallel}. Raise max-parallel or the takt, or split the work."
    )
