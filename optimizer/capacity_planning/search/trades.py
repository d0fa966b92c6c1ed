"""Trade one purchase for another, or move it in time, and fit the buffers to each such plan.

A machine can be needless only with quite other buffers, so no trade is judged before they fit.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice, product

import numpy as np

from evaluators.model.designs import Floats, Integers
from optimizer.capacity_planning.candidates import Candidates
from optimizer.capacity_planning.problem import CapacityProblem
from optimizer.capacity_planning.search.slots import Fit, ever_better_fits, rounded
from optimizer.capacity_planning.terms import Performance
from optimizer.engine.space import Points

Trade = tuple[Points, Integers]  # the designs, and the extra shifts

_LONG_SHOTS = 12  # trades that are fitted although they promise no gain
_MOST_FITTED = 60  # of the trades from one plan
_MOST_RANKED = 6_000_000  # trades times decisions times variables
_PATIENCE = 3  # a fit is given up if this many times its last gain would not bring it level
_THRESHOLDS = (1e-3, 0.25, 0.5, 0.75, 1.0)


class Trades:
    """A descent on plans whose slots are divisible. It remembers which it has fitted."""

    def __init__(self, left: Callable[[], float]) -> None:
        self._left = left  # the designs that it may still evaluate
        self._fitted: set[bytes] = set()
        self._changes: set[bytes] = set()

    def __call__(self, candidates: Candidates, plan: Integers) -> Integers:
        """The whole designs around each plan that may be better than this one."""
        to_beat = candidates.worth_of(plan).sum()
        schedules = candidates.problem.schedules_of(candidates.performance(plan))
        best = self._fit(candidates, candidates.points[plan], schedules, -np.inf)
        hopeful = [best] if best else []
        while best and self._left() >= best.counts.size:
            for designs, schedules in self._untried_first(candidates, best):
                fit = self._fit(candidates, designs, schedules, best.worth)
                if fit and fit.worth > to_beat:
                    hopeful.append(fit)
                if fit and fit.worth > best.worth:
                    best = fit
                if best is fit or self._left() < designs.size:
                    break
            else:
                break
        leaders = sorted(hopeful, key=lambda fit: -fit.worth)[:_LONG_SHOTS]
        whole = [rounded(fit.counts, up_from) for fit in leaders for up_from in _THRESHOLDS]
        return candidates.add(np.vstack([candidates.points[plan], *whole]))

    def _untried_first(self, candidates: Candidates, fit: Fit) -> Iterator[Trade]:
        """A change that did not help an earlier plan seldom helps this one."""
        tried_before = []
        for designs, schedules in _trades(candidates, fit):
            change = (designs - rounded(fit.counts, 0.5)).tobytes()
            change += (schedules - fit.schedules).tobytes()
            if change in self._changes:
                tried_before.append((designs, schedules))
            else:
                self._changes.add(change)
                yield designs, schedules
        yield from tried_before

    def _fit(
        self, candidates: Candidates, designs: Points, schedules: Integers, to_beat: float
    ) -> Fit | None:
        key = designs[:, ~candidates.problem.is_fine].tobytes() + schedules.tobytes()
        if key in self._fitted or self._left() < designs.size:
            return None
        self._fitted.add(key)
        last = None
        for fit in ever_better_fits(candidates, designs, schedules):
            change = abs(fit.worth - last.worth) if last else np.inf
            last = fit
            hope = fit.worth + _PATIENCE ** (1 + fit.short) * change
            if hope < to_beat or self._left() < designs.size:
                break
        return last


def _trades(candidates: Candidates, fit: Fit) -> Iterator[Trade]:
    """Other plans, the most promising first."""
    problem, designs = candidates.problem, rounded(fit.counts, 0.5)
    room = min(_MOST_RANKED // designs.size, 4 * candidates.affordable // len(designs)) // 3 + 1
    order = np.random.default_rng(0).permutation(len(designs))  # in case there are too many
    drops, adds = ([*islice(_moved(problem, designs, by, order), room)] for by in (-1, 1))
    # A purchase is dropped or put off, and another is made in the years that lack it, or for good.
    pairs = (
        both
        for drop in sorted(drops, key=lambda drop: (drop[-1] == designs[-1]).all())
        for both in _moved(problem, drop, 1, [(drop != designs).any(axis=1).argmax()])
        if (both < designs).any()
    )
    if plans := [*drops, *adds, *islice(pairs, room)]:
        promise = _promise(candidates, np.array(plans), designs, fit)
        ranked = np.argsort(-promise, kind="stable")[: np.isfinite(promise).sum()]
        # Slots gain most where a machine is dropped, which the promise does not see.
        chosen = (np.arange(len(ranked)) < (promise > 0).sum() + _LONG_SHOTS) | (
            ranked < len(drops)
        )
        chosen &= (chosen.cumsum() <= _MOST_FITTED) | (ranked < len(drops))
        for at in ranked[chosen]:
            yield plans[at], fit.schedules
            if problem.shifts:
                own = problem.schedules_of(candidates.estimated(candidates.probed(plans[at])))
                changed = (plans[at] != designs).any(axis=1)[problem.cases.decision]
                yield plans[at], np.where(changed, own, fit.schedules)
    for case, other in product(range(len(fit.schedules)), range(len(problem.schedules))):
        yield designs, np.where(np.arange(len(fit.schedules)) == case, other, fit.schedules)


def _moved(
    problem: CapacityProblem, designs: Points, change: int, decisions: Iterable[int]
) -> Iterator[Points]:
    """Plans with one more of something from a decision on, or one less up to it. Slots stay."""
    for at in decisions:
        goals = designs[at] + change
        possible = (problem.least <= goals) & (goals <= problem.space.highest)
        bound, reached = (
            (np.maximum, problem.follows[:, at])
            if change > 0
            else (np.minimum, problem.follows[at])
        )
        for variable in np.flatnonzero(possible & ~problem.is_fine):
            plan = designs.copy()
            plan[reached, variable] = bound(designs[reached, variable], goals[variable])
            yield plan


def _promise(candidates: Candidates, plans: Points, designs: Points, fit: Fit) -> Floats:
    """What each plan gains if slots buy or save throughput at the price that they have in `fit`.

    It is minus infinity for a plan that breaks a rule, or that no buffers could make the better.
    """
    problem = candidates.problem
    bare = np.where(problem.is_fine, problem.least, plans)
    at_best = [candidates.at_best(bare[:, at]) for at in range(len(designs))]
    hope: Floats = np.sum([*map(problem.worth, at_best, problem.decisions)], axis=0)
    bought = problem.growth @ np.array([design.price for design in at_best])
    open_ = ([problem.budget(decision) for decision in problem.decisions] >= bought.T).all(axis=1)
    open_ &= hope > fit.worth
    for at in range(len(designs)):
        open_ &= problem.allows(bare[:, at])
    if not problem.space.is_pallets.any():  # else the fullest design need not be the fastest
        fullest = candidates.probed(np.where(problem.is_fine, problem.space.highest, plans[open_]))
        hope[open_] = 0
        for at, (free, decision) in enumerate(zip(at_best, problem.decisions, strict=True)):
            most = candidates.estimated({name: values[:, at] for name, values in fullest.items()})
            costs = (free.hourly_cost[open_], free.yearly_cost[open_], free.price[open_])
            hope[open_] += problem.worth(Performance(most.rate, most.sure_rate, *costs), decision)
        open_ &= hope > fit.worth
    figures = candidates.probed(np.vstack([designs[None], plans[open_]]))
    cases, hours = problem.cases, np.array([s.hours for s in problem.schedules])[fit.schedules]
    running = hours * figures["hourly_cost"][:, cases.decision]
    running += figures["yearly_cost"][:, cases.decision]
    worth = figures["analytic"] @ fit.rate_prices - figures["price"] @ problem.rents
    worth -= running @ cases.weight
    promise = np.full(len(plans), -np.inf)
    promise[open_] = np.minimum(worth[1:] - worth[0], (hope - fit.worth)[open_])
    return promise
