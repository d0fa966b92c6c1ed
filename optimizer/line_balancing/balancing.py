"""The two questions of balancing: the cheapest line for a takt, and the fastest for a size."""

import functools
import itertools
import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace

from evaluators.errors import InfeasibleError
from evaluators.model.checks import MAX_STATIONS, check_range, count
from optimizer.line_balancing.instance import Instance, Load, Plan
from optimizer.line_balancing.problem import Problem, Workstation
from optimizer.line_balancing.searches.cheapest import Search
from optimizer.line_balancing.searches.fastest import Takts
from optimizer.line_balancing.smoothing import evened, smoothed
from optimizer.line_balancing.tasks import Task
from optimizer.progress import Progress, silent

_QUICK_PASSES = 18  # before the bound from bin packing is worth its time
_QUICK_ROUNDS = (3, 12)  # passes for each takt, where the shortest need not be proven
# Shares of the time limit.
_PACKING, _BEFORE_PROGRAM, _PROGRAM, _EVENING = 0.1, 0.4, 0.25, 0.1


@dataclass(frozen=True)
class Balance:
    """`cost` and `lower_bound` are in machines, money or seconds, whichever was minimized."""

    stations: tuple[Workstation, ...]
    cost: float
    lower_bound: float
    proof: str | None  # "bound", "search" or "integer program"; None if the time ran out
    partial: bool = False  # Ctrl-C ended the search
    stations_needed: int | None = None  # for that takt, where their number was given

    @property
    def proven_optimal(self) -> bool:
        return self.proof is not None

    @property
    def machines(self) -> int:
        return sum(station.machines for station in self.stations)

    @property
    def pace(self) -> float:
        return max(station.effective_cycle_time for station in self.stations)


def balance(problem: Problem, time_limit: float = 20.0, progress: Progress = silent) -> Balance:
    """The fewest machines, or the lowest investment, that can be found in `time_limit` seconds.

    Among such balances it seeks the fastest, and then the most even. The limit does not count the
    compilation of a first run.
    """
    check_range("the time limit", time_limit, 0)
    instance = Instance.of(problem)
    _compile()
    started = time.monotonic()
    deadline = started + (1 - _EVENING) * time_limit
    search, takts, stopped = Search(instance, deadline, progress), None, False
    try:
        search.widen(passes=_QUICK_PASSES)
        search.tighten_bounds(_PACKING * time_limit)
        search.widen(until=started + _BEFORE_PROGRAM * time_limit)
        search.solve_program(min(_PROGRAM * time_limit, deadline - time.monotonic()))
        search.widen()
        takts = Takts(instance, search.plan, search.cost, progress)
        deadline = time.monotonic() + _EVENING * time_limit
        takts.shorten(_QUICK_ROUNDS, deadline)
        takts.even_out(deadline)
    except KeyboardInterrupt:
        stopped = True
    if takts:
        stations = takts.instance.stations(takts.plan)
    else:
        stations = instance.stations(smoothed(instance, search.plan))
    in_money = problem.minimize == "investment"
    cost = math.fsum(s.investment if in_money else s.machines for s in stations)
    bound = search.lower_bound * instance.cost_unit
    proof = search.proof or ("bound" if cost <= bound * (1 + 1e-12) else None)
    return Balance(stations, cost, bound, proof, stopped)


def shortest_takt(
    problem: Problem, stations: int, time_limit: float | None = 20.0, progress: Progress = silent
) -> Balance:
    """The fastest balance with that many stations, whatever the problem's own takt.

    Each may have `max_parallel` machines, and gets those that it needs. With no time limit, the
    effort is fixed instead.
    """
    count("the number of stations", stations, 1, MAX_STATIONS)
    check_range("the time limit", time_limit or 0, 0)
    single = replace(problem, takt=problem.ample_takt, max_parallel=1, minimize="machines")
    instance = Instance.of(single)
    _compile()
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    rounds: Iterable[int] = itertools.chain(_QUICK_ROUNDS, [_QUICK_PASSES])
    if time_limit is not None:
        rounds = itertools.chain(rounds, itertools.count(_QUICK_PASSES + 6, 6))
    takts = Takts(instance, _any_plan(instance, stations, progress), stations, progress)
    stopped = False
    try:
        takts.shorten(rounds, deadline - _EVENING * (time_limit or 0))
        takts.even_out(deadline)
    except KeyboardInterrupt:
        stopped = True
    spread = evened(takts.instance, _split(takts.instance, takts.plan, stations))
    width = problem.max_parallel
    takt = takts.instance.pace_of(spread) / width
    bound = takt if takts.proven else takts.lower_bound / width
    final = Instance.of(replace(problem, takt=takt), like=instance)
    return Balance(
        final.stations(final.cheapest_fits(spread)),
        takt,
        min(bound, takt),
        "search" if bound >= takt * (1 - 1e-8) else None,
        stopped,
        len(takts.plan if takts.takt <= takt * width * (1 + 1e-9) else spread),
    )


def _any_plan(instance: Instance, stations: int, progress: Progress) -> Plan:
    search = Search(instance, math.inf, progress, enough=stations)
    search.widen(_QUICK_PASSES)
    if search.cost > stations:
        proven = search.lower_bound > stations
        raise InfeasibleError(
            f"no balance {'has' if proven else 'was found with'} only {stations:,} "
            f"station{'s' * (stations > 1)}, at any takt: the setups, machine types and apart_from "
            f"take {f'at least {search.lower_bound:,}' if proven else f'up to {search.cost:,}'}. "
            "Allow more stations."
        )
    return search.plan


def _split(instance: Instance, plan: Plan, stations: int) -> Plan:
    """Halve the largest loads until there are that many, or each is a single job."""
    loads = list(plan)
    while len(loads) < min(stations, len(instance.jobs)):
        at = loads.index(max((x for x in loads if len(x.jobs) > 1), key=instance.work_of))
        fit, jobs = loads[at].fit, tuple(sorted(loads[at].jobs))
        loads[at : at + 1] = Load(fit, jobs[: len(jobs) // 2]), Load(fit, jobs[len(jobs) // 2 :])
    return tuple(loads)


@functools.cache
def _compile() -> None:
    instance = Instance.of(Problem((Task("one", 1.0),), 1.0))
    smoothed(instance, Search(instance, math.inf, silent).others(1, 1)[0])
