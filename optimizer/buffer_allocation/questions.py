"""The three questions. Each is searched with `fast`, polished, and confirmed by simulation."""

import math
from dataclasses import dataclass

import numpy as np

from evaluators.errors import InfeasibleError, InputError, warn
from evaluators.model.checks import MAX_BUFFER, check_range
from evaluators.model.designs import Floats, Integers
from evaluators.simulation.replications import Simulation
from optimizer.buffer_allocation import targets
from optimizer.buffer_allocation.confirming import confirm_best, hold_target, trade_down
from optimizer.buffer_allocation.evaluators import PROFIT, THROUGHPUT, Evaluators, Scorer
from optimizer.buffer_allocation.exchange import best_for_total, best_of, climb
from optimizer.buffer_allocation.gaps import Gaps
from optimizer.confirmation.rule import Verdict, verdict

_SEARCH_SECONDS = 3.0
_POLISH_SECONDS = 4.5
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Allocation:
    slots: Integers
    analytic: Integers  # what the analytic method chose; simulation may have overturned it
    simulation: Simulation | None = None


def most_throughput(evaluators: Evaluators, total: int) -> Allocation:
    gaps = evaluators.gaps
    gaps.check_total(total)
    quick, close = _scorers(evaluators, THROUGHPUT)
    even = gaps.split(total)
    first = best_for_total(quick, gaps, even, widely=True)
    best = best_for_total(close, gaps, best_of(close, first, even))
    return _confirmed(evaluators, best, [first, even], THROUGHPUT)


def meet_target(evaluators: Evaluators, target: float, by_cost: bool = False) -> Allocation:
    """The fewest slots, or the cheapest, that make `target` parts per hour."""
    gaps = evaluators.gaps
    check_range("the target", target, -math.inf)
    if target <= 0:
        raise InputError(f"the target is {target:g} parts per hour, and must be above 0.")
    quick, close = _scorers(evaluators, THROUGHPUT)
    needed, prices = target * (1 - _ROUNDING), None
    if (reach := close.of(gaps.highest)) < needed:
        raise InfeasibleError(_out_of_reach(gaps, target, reach))

    rough = min(needed, quick.of(gaps.highest) * (1 - 1e-4))
    best = targets.fewest_from_scratch(quick, gaps, rough)
    if by_cost:
        gaps.check_prices("the cheapest allocation")
        prices = _prices(gaps)
        best = targets.cheapest_from_scratch(quick, gaps, best, rough, prices)
        best = targets.cheapest(close, quick, gaps, best, needed, prices)
    else:
        best = targets.fewest(close, quick, gaps, best, needed)
    if not evaluators.confirm:
        return Allocation(best, best)

    start = best if by_cost else confirm_best(evaluators, best, [], THROUGHPUT)[0]
    slots, run = hold_target(evaluators, quick, start, needed, prices)
    if prices is not None and slots.sum() > start.sum():
        slots, run = trade_down(evaluators, quick, slots, run, needed, prices)
    found = (
        f"with {slots.sum():,} slots the line made {run.throughput_per_hour:.5g} ± "
        f"{run.half_width_95:.2g}. {_ceiling_text(gaps)}"
    )
    if verdict(run, target) is Verdict.RULED_OUT:
        raise InfeasibleError(
            f"simulation does not bear out the target of {target:g} parts per hour: even {found} "
            "Lower the target."
        )
    if verdict(run, target) is Verdict.UNLIKELY:
        warn(
            f"the target is too near the most that buffers give for simulation to confirm: {found}"
        )
    return Allocation(slots, best, run)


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
    best = _most_profitable_near(close, gaps, first)
    return _confirmed(evaluators, best, [first], PROFIT)


def _ladder(evaluators: Evaluators, profit: Scorer) -> list[Integers]:
    """The most profitable allocations of growing totals, until profit has clearly turned down."""
    gaps, found, total = evaluators.gaps, [evaluators.gaps.lowest], evaluators.gaps.least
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


def _ceiling_text(gaps: Gaps) -> str:
    rate, station = gaps.ceiling
    return f"Unlimited buffers give at most {rate:.5g} parts per hour, which {station} sets."


def _out_of_reach(gaps: Gaps, target: float, reach: float) -> str:
    if (gaps.highest < MAX_BUFFER).any() and target < gaps.ceiling[0]:
        return (
            f"the upper bounds on the buffers allow {reach:.5g} parts per hour, short of the "
            f"target of {target:g}. {_ceiling_text(gaps)} Raise the bounds, or lower the target."
        )
    return (
        f"no buffers reach the target of {target:g} parts per hour. {_ceiling_text(gaps)} "
        "Lower the target, or add capacity there."
    )


def _scorers(evaluators: Evaluators, figure: str) -> tuple[Scorer, Scorer]:
    """One for the search and one for the polish."""
    evaluators.progress("Placing the slots", 0, None)
    return (
        evaluators.analytic("fast", _SEARCH_SECONDS, figure),
        evaluators.analytic(evaluators.method, _POLISH_SECONDS, figure),
    )


def _confirmed(
    evaluators: Evaluators, best: Integers, rivals: list[Integers], figure: str
) -> Allocation:
    if not evaluators.confirm:
        return Allocation(best, best)
    slots, simulation = confirm_best(evaluators, best, rivals, figure)
    return Allocation(slots, best, simulation)
