"""Components in series, with cold standby units and one repairer (Kumar and Kumar, generalised).

A state is the queue of failed units: first come, first served. The process regenerates whenever
the repairer starts a job or falls idle. While the system is up each component has one unit at
work, so failures are a Poisson stream, which stops when a component has no unit left. That gives
the chain of regeneration points and the mean times between them exactly, for any repair
distribution.
"""

import functools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluators.errors import InputError
from evaluators.model.checks import HOUR, MAX_SPARES, check_range, count
from evaluators.model.designs import Floats, Integers
from evaluators.model.distributions import Distribution
from evaluators.reliability.chains import MAX_STATES, stationary
from evaluators.reliability.repairable.failure_counts import failure_counts

_REPAIR, _REPLACEMENT = 0, 1
_LEAST_PROBABILITY = 1e-200  # of a repair with no new failure; at 0 the queue could never shorten


@dataclass(frozen=True)
class Replacement:
    """With this probability a repair is in vain, and the repairer goes on to replace the unit."""

    probability: float
    time: Distribution

    def __post_init__(self) -> None:
        check_range("probability", self.probability, 0, 1)


@dataclass(frozen=True)
class Component:
    life: Distribution
    repair: Distribution
    standby: int = 0
    replacement: Replacement | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "standby", count("standby", self.standby, 0, MAX_SPARES))
        if self.life.family != "exponential":
            raise InputError(
                f"the life is {self.life.family}, and a repairable system needs exponential lives. "
                "Give only its mean, or use a fault tree."
            )


@dataclass(frozen=True, kw_only=True)
class Profit:
    revenue_per_up_hour: float = 0.0
    cost_per_repair_hour: float = 0.0
    cost_per_replacement_hour: float = 0.0
    cost_per_visit: float = 0.0

    def __post_init__(self) -> None:
        for field in fields(self):
            check_range(field.name, getattr(self, field.name), 0)


@dataclass(frozen=True)
class RepairableSystem:
    components: Mapping[str, Component]
    profit: Profit | None = None

    def __post_init__(self) -> None:
        if not self.components:
            raise InputError("the system has no components. Add a table [components.NAME].")


@dataclass(frozen=True, kw_only=True)
class SystemFigures:
    """`mtsf_h` starts from a sound system; `mtbf_h` and `mttr_h` are long-run up and down times."""

    mtsf_h: float
    mtbf_h: float
    mttr_h: float
    availability: float
    unavailability: float
    repair_share: float
    replacement_share: float
    visits_per_hour: float
    profit_per_hour: float | None
    states: int
    components: tuple[dict[str, Any], ...]


@dataclass(frozen=True, eq=False)
class _Queues:
    """Every queue of failed units, the shortest first. Queue 0 is empty."""

    length: Integers
    first: Integers  # the component in the repairer's hands
    last: Integers
    without_first: Integers
    without_last: Integers
    down: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class _Courses:
    """Ways in which a job can go: the queue at its start and at its end, and the probability of
    that."""

    start: Integers
    end: Integers
    probability: Floats
    outcome: Floats  # mean up time, mean down time and system failures, times that probability


def solve_system(system: RepairableSystem) -> SystemFigures:
    parts = list(system.components.values())
    queues = _queues(tuple(part.standby for part in parts))
    rate = sum(1 / part.life.mean for part in parts)
    share = np.array([1 / part.life.mean / rate for part in parts])
    replaced = np.array([part.replacement.probability if part.replacement else 0 for part in parts])
    jobs = list(_jobs(parts, queues, rate, share))
    visits, outcome = _regenerate(jobs, queues, rate, share, replaced, until_failure=False)
    up, down, failures = outcome.sum(axis=0).tolist()
    first_up, _, first_failures = (
        _regenerate(jobs, queues, rate, share, replaced, until_failure=True)[1].sum(axis=0).tolist()
    )
    components = tuple(_component_figures(system, outcome))
    shares = (
        up / (up + down),
        sum(part["repair_share"] for part in components),
        sum(part["replacement_share"] for part in components),
        visits / (up + down) * HOUR,
    )
    return SystemFigures(
        mtsf_h=first_up / first_failures / HOUR if first_failures else math.inf,
        mtbf_h=up / failures / HOUR if failures else math.inf,
        mttr_h=down / failures / HOUR if failures else math.nan,
        availability=shares[0],
        unavailability=down / (up + down),
        repair_share=shares[1],
        replacement_share=shares[2],
        visits_per_hour=shares[3],
        profit_per_hour=_profit(system.profit, *shares) if system.profit else None,
        states=len(queues.length),
        components=components,
    )


def _component_figures(system: RepairableSystem, outcome: Floats) -> Iterator[dict[str, Any]]:
    """A component fails at its own rate whenever the system is up, and each failure is a job."""
    up, down, _ = outcome.sum(axis=0).tolist()
    for (name, part), (_, own_down, stops) in zip(
        system.components.items(), (outcome / (up + down)).tolist(), strict=True
    ):
        failures, vain = up / (up + down) / part.life.mean, part.replacement
        yield {
            "component": name,
            "standby": part.standby,
            "failures_per_hour": failures * HOUR,
            "stops_per_hour": stops * HOUR,
            "down_share": own_down,
            "repair_share": failures * part.repair.mean,
            "replacement_share": failures * vain.probability * vain.time.mean if vain else 0.0,
        }


def _profit(prices: Profit, up: float, repair: float, replacement: float, visits: float) -> float:
    return (
        prices.revenue_per_up_hour * up
        - prices.cost_per_repair_hour * repair
        - prices.cost_per_replacement_hour * replacement
        - prices.cost_per_visit * visits
    )


@functools.lru_cache(maxsize=4)
def _queues(standby: tuple[int, ...]) -> _Queues:
    queues: list[tuple[int, ...]] = [()]
    down = [False]
    for at, queue in enumerate(queues):
        for part, units in enumerate(() if down[at] else standby):
            queues.append((*queue, part))
            down.append(queue.count(part) == units)
        if len(queues) > MAX_STATES:
            raise InputError(
                f"the system has more than {MAX_STATES:,} states, one for each queue of failed "
                "units. Use fewer standby units, or merge components that have none."
            )
    number = {queue: at for at, queue in enumerate(queues)}
    rows = [(len(q), q[0], q[-1], number[q[1:]], number[q[:-1]]) for q in queues[1:]]
    length, first, last, without_first, without_last = np.array([(0, 0, 0, 0, 0), *rows]).T
    return _Queues(length, first, last, without_first, without_last, np.array(down))


def _jobs(
    parts: list[Component], queues: _Queues, rate: float, share: Floats
) -> Iterator[_Courses]:
    """The courses of a repair, then those of a replacement."""
    most = int(queues.length.max())
    replacements = [part.replacement.time if part.replacement else part.repair for part in parts]
    counts_of = functools.cache(lambda distribution: failure_counts(rate, distribution, most))
    for distributions in ([part.repair for part in parts], replacements):
        exactly, at_least, excess = (
            np.array([getattr(counts_of(distribution), name) for distribution in distributions])
            for name in ("exactly", "at_least", "excess")
        )
        exactly[:, 0] = np.maximum(exactly[:, 0], _LEAST_PROBABILITY)
        start = end = np.arange(1, len(queues.length))
        these_parts = np.ones(
            len(end)
        )  # the probability that the new failures are of just these parts
        pieces = []
        for new in range(most):
            part, down = queues.first[end], queues.down[end]
            probability = these_parts * np.where(down, at_least[part, new], exactly[part, new])
            time = these_parts * np.where(down, excess[part, new], at_least[part, new + 1]) / rate
            outcome = np.column_stack([time * ~down, time * down, probability * down * (new > 0)])
            pieces.append((start, end, probability, outcome))
            longer = queues.length[start] > 1
            these_parts = (these_parts * share[queues.last[start]])[longer]
            start, end = queues.without_last[start[longer]], end[longer]
        yield _Courses(*map(np.concatenate, zip(*pieces, strict=True)))


def _regenerate(
    jobs: list[_Courses],
    queues: _Queues,
    rate: float,
    share: Floats,
    replaced: Floats,
    *,
    until_failure: bool,
) -> tuple[float, Floats]:
    """For one step of the chain: the calls to an idle repairer, and each component's outcome.

    State 2 q + phase starts a job with queue q. With `until_failure`, the system is made new as
    soon as it fails, so that its mean up time is the MTSF.
    """
    single = np.arange(1, len(share) + 1)
    called = np.column_stack([share / rate, 0 * share, share * queues.down[single]])
    moves = [(0 * single, 2 * single + _REPAIR, share, called, single)]
    for phase, job in enumerate(jobs):
        again = replaced[queues.first[job.end]]
        kept = (again > 0) | (phase == _REPAIR)
        start, end, probability = 2 * job.start[kept] + phase, job.end[kept], job.probability[kept]
        again = again[kept] * (phase == _REPAIR)
        done = 2 * queues.without_first[end] + _REPAIR
        moves.append((start, done, probability * (1 - again), job.outcome[kept], end))
        vain = again > 0
        nothing = np.zeros((vain.sum(), 3))  # the job's outcome is counted in the move above
        replace = 2 * end[vain] + _REPLACEMENT
        moves.append((start[vain], replace, (probability * again)[vain], nothing, end[vain]))
    source, target, probability, outcome, end = map(np.concatenate, zip(*moves, strict=True))
    if until_failure:
        target = np.where(queues.down[end], 0, target)
    states, numbers = np.unique(np.append(source, target), return_inverse=True)
    source, target = np.split(numbers, 2)
    visits = stationary(len(states), source, target, probability)
    totals = [
        np.bincount(queues.last[end], visits[source] * part, len(share)) for part in outcome.T
    ]
    return float(visits[0]), np.column_stack(totals)
