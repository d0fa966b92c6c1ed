"""The three questions. Each is searched with `fast`, polished, and confirmed by simulation."""

import math
from dataclasses import replace

import numpy as np

from evaluators.errors import InfeasibleError, InputError
from evaluators.model.checks import MAX_BUFFER, check_range
from evaluators.model.designs import Floats, Integers
from evaluators.numerals import number, speed
from optimizer.buffer_allocation import targets
from optimizer.buffer_allocation.confirming import confirm_best
from optimizer.buffer_allocation.evaluators import (
    PROFIT,
    THROUGHPUT,
    Allocation,
    Evaluators,
    Scorer,
)
from optimizer.buffer_allocation.exchange import best_for_total, best_of, climb
from optimizer.buffer_allocation.gaps import Gaps
from optimizer.buffer_allocation.verdict import hold_target
from optimizer.confirmation.trust import TOLERANCE

_SEARCH_SECONDS = 3.0
_POLISH_SECONDS = 4.5
_ROUNDING = 1e-9
_SIMULATED_ROUNDING = 1e-8  # above the interval of a line in which nothing varies


def most_throughput(evaluators: Evaluators, total: int) -> Allocation:
    gaps = evaluators.gaps
    gaps.check_total(total)
    quick, close = _scorers(evaluators, THROUGHPUT)
    even = gaps.split(total)
    evaluators.reached(even)
    first = best_for_total(quick, gaps, even, widely=True)
    evaluators.reached(first)
    best = best_for_total(close, gaps, best_of(close, first, even))
    return _confirmed(evaluators, best, [first, even], THROUGHPUT)


def meet_target(evaluators: Evaluators, target: float, by_cost: bool = False) -> Allocation:
    """The fewest slots, or the cheapest, that make `target` parts per hour."""
    gaps = evaluators.gaps
    check_range("the target", target, -math.inf)
    if target <= 0:
        raise InputError(f"the target is {number(target)} parts per hour, and must be above 0.")
    quick, close = _scorers(evaluators, THROUGHPUT)
    needed, prices = target * (1 - _ROUNDING), None
    reach = close.of(gaps.highest)
    # Simulation may find the calculation a little low.
    leeway = max(TOLERANCE, evaluators.trust_in(gaps.highest).expected.worst) * evaluators.confirm
    if min(reach * (1 + leeway), gaps.ceiling[0]) < needed:
        raise InfeasibleError(_out_of_reach(gaps, target, reach), figures=_ruled_out(gaps))
    if by_cost:
        gaps.check_prices("the cheapest allocation")

    rough = min(needed, quick.of(gaps.highest) * (1 - 1e-4))
    calculated = needed if needed <= reach else reach * (1 - 1e-4)
    best = targets.fewest_from_scratch(quick, gaps, rough, evaluators.reached)
    if by_cost:
        prices = _prices(gaps)
        best = targets.cheapest_from_scratch(quick, gaps, best, rough, prices)
        evaluators.reached(best)
        best = targets.cheapest(close, quick, gaps, best, calculated, prices)
    else:
        best = targets.fewest(close, quick, gaps, best, calculated)
    evaluators.reached(best)
    trust = evaluators.trust_in(best)
    if not evaluators.confirm:
        return Allocation(best, best, trust=trust)

    start = best
    if not by_cost:
        placed = confirm_best(evaluators, best, [], THROUGHPUT)
        start, trust = placed.slots, placed.trust
    found = hold_target(evaluators, quick, start, target * (1 - _SIMULATED_ROUNDING), prices)
    if found.target_met is False and (run := found.simulation):
        unit = gaps.line.speed_unit
        raise InfeasibleError(
            f"simulation does not bear out the target of {speed(target, unit)}: even with the "
            f"largest buffers allowed, the line made "
            f"{speed(run.throughput_per_hour, unit, run.half_width_95, bare=True)}. "
            f"Lower the target{', or raise the bounds' * _bounded(gaps)}.",
            figures=_ruled_out(gaps),
        )
    return replace(found, analytic=best, trust=trust)


def a_percent_less(evaluators: Evaluators, slots: Integers) -> Integers:
    """The allocation of that shape which the calculation gives 1 % less throughput."""
    guide = evaluators.analytic("fast", _SEARCH_SECONDS)
    return targets.rescaled(guide, guide, evaluators.gaps, slots, 0.99 * guide.of(slots), None)


def most_profit(evaluators: Evaluators) -> Allocation:
    gaps, economics = evaluators.gaps, evaluators.economics
    if economics is None or not economics.margin_per_part:
        raise InputError("the most profitable allocation needs economics.margin_per_part.")
    if (gaps.highest == MAX_BUFFER).any() and not economics.holding_cost_per_part_year:
        gaps.check_prices("the most profitable allocation")
        if not economics.capital_charge:
            raise InputError(
                "slots cost nothing per year, so more always pay. Give economics an interest_rate, "
                "life_years or holding_cost_per_part_year, or give the buffers an upper bound."
            )
    quick, close = _scorers(evaluators, PROFIT)
    # Profit has a ridge where throughput meets demand, which single moves cannot follow. The best
    # allocations for a ladder of totals cross it.
    starts = [best_of(quick, np.array(_ladder(evaluators, quick)))]
    if economics.resale_share < 1:  # profit then has a ridge at today's slots too; they win a tie
        starts.insert(0, gaps.today)
    evaluators.reached(best_of(quick, *starts))
    if economics.demand_per_year:
        demand = economics.demand_per_year / economics.hours_per_year
        guide = evaluators.analytic("fast", _SEARCH_SECONDS)
        if guide.of(gaps.highest) > demand * (1 + 1e-4):
            fewest = targets.fewest_from_scratch(guide, gaps, demand)
            starts += [
                fewest,
                targets.cheapest_from_scratch(guide, gaps, fewest, demand, _prices(gaps)),
            ]
    first = best_of(
        quick, np.array([_most_profitable_near(quick, gaps, start) for start in starts])
    )
    evaluators.reached(first)
    best = _most_profitable_near(close, gaps, first)
    return _confirmed(evaluators, best, [first], PROFIT)


def _ladder(evaluators: Evaluators, profit: Scorer) -> list[Integers]:
    """The most profitable allocations of growing totals, until profit has clearly turned down."""
    gaps, found, total = evaluators.gaps, [evaluators.gaps.smallest], evaluators.gaps.least
    while total < gaps.most and profit.of(found[-1]) >= profit(np.array(found[-4:])).mean():
        total = min(total + max((total - gaps.least) // 2, gaps.size // 2, 1), gaps.most)
        scorer = evaluators.analytic("fast", _SEARCH_SECONDS / 20, PROFIT)
        found.append(climb(scorer, gaps, gaps.split(total, like=found[-1]), rough=True))
        if len(found) > 4 and np.ptp(profit(np.array(found[-4:]))) <= _ROUNDING:
            break
    return found


def _most_profitable_near(scorer: Scorer, gaps: Gaps, start: Integers) -> Integers:
    best = climb(scorer, gaps, start, keep_total=False)
    everything = gaps.between(0, 2 * int(best.sum()) + gaps.size, scorer.scannable)
    if everything is not None:
        return best_of(scorer, best, everything)
    if scorer.left < 2 * gaps.size:
        return best
    # Along the ridge at demand, only a trade of dear slots for cheap ones can gain.
    moves = np.unique(
        np.vstack([targets.trades(p) for p in (_prices(gaps), np.ones(gaps.size))]), axis=0
    )
    moves = np.vstack([moves, -moves])
    while scorer.left >= len(moves):
        found = best_of(scorer, best, gaps.allowed(best + moves))
        if (found == best).all():
            break
        best = climb(scorer, gaps, found, keep_total=False)
    return best


def _prices(gaps: Gaps) -> Floats:
    """A free slot gets a token price, so that no more of them are used than help."""
    return np.maximum(gaps.prices, 1e-6 * (gaps.prices.max() or 1))


def _bounded(gaps: Gaps) -> bool:
    return bool((gaps.highest < MAX_BUFFER).any())


def _ruled_out(gaps: Gaps) -> dict[str, object]:
    return {"target_met": False, "ceiling_per_hour": gaps.ceiling[0], "bottleneck": gaps.ceiling[1]}


def _out_of_reach(gaps: Gaps, target: float, reach: float) -> str:
    most, unit = gaps.ceiling[0], gaps.line.speed_unit
    if target < most and not _bounded(gaps):  # waiting for a crew or a pallet remains
        most = reach
    ceiling = (
        f"Unlimited buffers give at most {speed(most, unit)}, which {gaps.what_sets_the_ceiling}."
    )
    if _bounded(gaps) and target < most:
        return (
            f"the upper bounds on the buffers allow {speed(reach, unit)}, short of the target of "
            f"{speed(target, unit, bare=True)}. {ceiling} Raise the bounds, or lower the target."
        )
    return (
        f"no buffers reach the target of {speed(target, unit)}. {ceiling} "
        "Lower the target, or add capacity there."
    )


def _scorers(evaluators: Evaluators, figure: str) -> tuple[Scorer, Scorer]:
    """One for the search and one for the polish."""
    return (
        evaluators.analytic("fast", _SEARCH_SECONDS, figure),
        evaluators.analytic(evaluators.method, _POLISH_SECONDS, figure),
    )


def _confirmed(
    evaluators: Evaluators, best: Integers, rivals: list[Integers], figure: str
) -> Allocation:
    if not evaluators.confirm:
        return Allocation(best, best, trust=evaluators.trust_in(best))
    return confirm_best(evaluators, best, rivals, figure)
