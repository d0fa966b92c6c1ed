"""The stops of a synchronous line whose machines share spares (Świć and Mazurek, generalised).

A state is the failed machines in the order of their failure. The line stands when they outnumber
the spares, and nothing fails then. With rho = MTTR / MTBF, the weight of a state is the product of
its machines' rho wherever one repairer takes the latest failure, or nobody waits for a repairer,
or the machines are alike. Any other case is solved as a sparse Markov chain.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from evaluators.errors import InputError
from evaluators.model.checks import MAX_SPARES, count
from evaluators.model.designs import Floats
from evaluators.reliability.chains import MAX_STATES, stationary

RepairOrder = Literal["latest", "earliest"]


@dataclass(frozen=True, kw_only=True)
class SparePolicy:
    """The defaults are the paper's. A spare that can fail does so as the machine it replaces."""

    shared_spares: int = 0
    repairers: int = 1
    spares_fail: bool = False
    repair_order: RepairOrder = "latest"

    def __post_init__(self) -> None:
        for name, lowest, highest in (("shared_spares", 0, MAX_SPARES), ("repairers", 1, 1000)):
            object.__setattr__(self, name, count(name, getattr(self, name), lowest, highest))
        if self.repair_order not in ("latest", "earliest"):
            raise InputError(f"repair_order is '{self.repair_order}'. Use latest or earliest.")


@dataclass(frozen=True, eq=False)
class Stops:
    """Long-run figures; the arrays have one entry per machine. Rates are per second."""

    availability: float
    stop_rate: float
    down: Floats  # the share of time stopped, charged in equal parts to the machines that are down
    repair_rate: Floats
    states: int | None = None  # of the Markov chain, where no closed form holds


def stops(failure: Floats, mttr: Floats, policy: SparePolicy) -> Stops:
    """The figures of machines with these failure rates (0 for never) and mean repair times."""
    if has_closed_form(failure, mttr, policy):
        return _by_product_form(failure, mttr, policy)
    return _by_chain(failure, mttr, policy)


def has_closed_form(failure: Floats, mttr: Floats, policy: SparePolicy) -> bool:
    failing = failure > 0
    return bool(
        policy.repairers > policy.shared_spares
        or (policy.repairers == 1 and policy.repair_order == "latest")
        or all(len(np.unique(figure[failing])) <= 1 for figure in (failure, mttr))
    )


def growing_line(failure: Floats, mttr: Floats, policy: SparePolicy) -> tuple[Floats, Floats]:
    """The shares of time running and stopped of the first machine, the first two, and so on."""
    if not has_closed_form(failure, mttr, policy):
        sizes = range(len(failure), 0, -1)  # the longest first: it is the one that may be refused
        lines = [stops(failure[:size], mttr[:size], policy) for size in sizes][::-1]
        return np.array([s.availability for s in lines]), np.array([s.down.sum() for s in lines])
    levels = _log_sums(failure * mttr, policy)[:, 1:] + _log_orderings(policy)[:, None]
    shares = np.exp(levels - np.logaddexp.reduce(levels))
    return shares[:-1].sum(axis=0), shares[-1]


def _log_sums(rho: Floats, policy: SparePolicy) -> Floats:
    """[k, n]: the log of the sum of rho's products over the choices of k of the first n machines.

    Where spares fail a machine can be chosen again, and the sum is (the sum of rho)^k / k!.
    """
    sums = np.full((policy.shared_spares + 2, len(rho) + 1), -np.inf)
    sums[0] = 0.0
    with np.errstate(divide="ignore"):
        for k in range(1, len(sums)):
            if policy.spares_fail:
                sums[k, 1:] = sums[k - 1, 1:] + np.log(np.cumsum(rho) / k)
            else:
                sums[k, 1:] = np.logaddexp.accumulate(np.log(rho) + sums[k - 1, :-1])
    return sums


def _log_orderings(policy: SparePolicy) -> Floats:
    """For k failed machines: the log of k!, over the repairers at work with 1, 2 ... k failed."""
    failed = np.arange(1, policy.shared_spares + 2)
    return np.append(0.0, np.cumsum(np.log(failed / np.minimum(failed, policy.repairers))))


def _by_product_form(failure: Floats, mttr: Floats, policy: SparePolicy) -> Stops:
    spares, rho = policy.shared_spares, failure * mttr
    before, orderings = _log_sums(rho, policy), _log_orderings(policy)
    total = np.logaddexp.reduce(before[:, -1] + orderings)
    # [k, i]: the sum over the choices of k failed machines after which machine i can still fail
    if policy.spares_fail:
        others = before[:-1, -1:]
    else:
        after = _log_sums(rho[::-1], policy)[:, -2::-1]
        others = np.array(
            [np.logaddexp.reduce(before[: k + 1, :-1] + after[k::-1]) for k in range(spares + 1)]
        )
    exposed = np.exp(others + orderings[:-1, None] - total)
    return Stops(
        availability=float(np.exp(before[:-1, -1] + orderings[:-1] - total).sum()),
        stop_rate=float((failure * exposed[-1]).sum()),
        down=rho * exposed[-1] / min(spares + 1, policy.repairers),
        repair_rate=failure * exposed.sum(axis=0),
    )


def _by_chain(failure: Floats, mttr: Floats, policy: SparePolicy) -> Stops:
    """Like machines are told apart only by their number, which keeps the chain small."""
    kinds, kind_of, machines = np.unique(
        np.column_stack([failure, mttr]), axis=0, return_inverse=True, return_counts=True
    )
    states, failures = _states(kinds[:, 0].tolist(), machines.tolist(), policy)
    number = {state: at for at, state in enumerate(states)}
    repairs = [
        (at, number[state[:place] + state[place + 1 :]], 1 / kinds[state[place], 1])
        for at, state in enumerate(states)
        for place in _places_under_repair(len(state), policy)
    ]
    source, target, rate = (np.array(part) for part in zip(*failures, *repairs, strict=True))
    shares = stationary(len(states), source, target, rate)
    flow = (shares[source] * rate)[: len(failures)]  # into states 1, 2, ... in their order
    stopped = np.array([len(state) > policy.shared_spares for state in states])
    down = np.zeros(len(kinds))
    for failed in np.array([s for s in states if len(s) > policy.shared_spares], int).T:
        down += np.bincount(failed, shares[stopped], len(kinds)) / (policy.shared_spares + 1)
    repaired = np.bincount([state[-1] for state in states[1:]], flow, len(kinds))
    return Stops(
        availability=float(shares[~stopped].sum()),
        stop_rate=float(flow[stopped[1:]].sum()),
        down=(down / machines)[kind_of],
        repair_rate=(repaired / machines)[kind_of],
        states=len(states),
    )


def _states(
    failure: list[float], machines: list[int], policy: SparePolicy
) -> tuple[list[tuple[int, ...]], list[tuple[int, int, float]]]:
    """The states, the shortest first, and the failure that leads to each: from, to and rate."""
    states: list[tuple[int, ...]] = [()]
    failures = []
    for at, state in enumerate(states):
        if len(state) > policy.shared_spares:
            break
        for kind, rate in enumerate(failure):
            working = machines[kind] - (0 if policy.spares_fail else state.count(kind))
            if rate * working > 0:
                failures.append((at, len(states), rate * working))
                states.append((*state, kind))
        if len(states) > MAX_STATES:
            raise InputError(
                f"{len(failure)} unlike machines with {policy.shared_spares} shared spares make "
                f"more than {MAX_STATES:,} states. Use fewer spares, or one repairer who takes the "
                f"latest failure first, or {policy.shared_spares + 1} repairers."
            )
    return states, failures


def _places_under_repair(failed: int, policy: SparePolicy) -> range:
    busy = min(failed, policy.repairers)
    return range(failed - busy, failed) if policy.repair_order == "latest" else range(busy)
