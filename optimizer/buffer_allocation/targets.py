"""The fewest slots, or the cheapest, with which an evaluator says that a target is met."""

from collections.abc import Callable
from functools import cache

import numpy as np

from evaluators.model.designs import Floats, Integers
from optimizer.buffer_allocation.evaluators import Scorer
from optimizer.buffer_allocation.exchange import best_for_total, best_of, climb, resized
from optimizer.buffer_allocation.gaps import Gaps

_PRICES_TRIED = 12
_LONG_LINE = 100  # gaps, beyond which a spent budget ends a search at once


def least_total(meets: Callable[[int], bool], guess: int, low: int, high: int) -> int | None:
    """The least total from `low` to `high` that meets, sought outward from a guess."""
    failing, meeting, total, stride = low - 1, high + 1, guess, guess // 64 + 1
    while meeting - failing > 1:
        failing, meeting = (failing, total) if meets(total) else (total, meeting)
        if failing < low:
            total = max(meeting - stride, low)
        elif meeting > high:
            total = min(failing + stride, high)
        else:
            total = (failing + meeting) // 2
        stride *= 2
    return meeting if meeting <= high else None


def fewest_from_scratch(
    scorer: Scorer,
    gaps: Gaps,
    target: float,
    reached: Callable[[Integers], None] = lambda slots: None,
) -> Integers:
    """For a quick evaluator, which can afford to search widely."""
    even = gaps.split(min(gaps.least + 2 * gaps.size, gaps.most))
    reached(start := rescaled(scorer, scorer, gaps, even, target, None))
    if scorer.left < gaps.size > _LONG_LINE:
        return start
    start = climb(scorer, gaps, start, rough=True)
    start = best_for_total(scorer, gaps, fewest(scorer, scorer, gaps, start, target), widely=True)
    best = fewest(scorer, scorer, gaps, start, target)
    if best.sum() > gaps.least and any(s.parts_per_cycle > 1 for s in gaps.line.stations):
        # Slots beside an oven help in whole loads, so a better placing may lie far from this one.
        other = best_for_total(scorer, gaps, gaps.split(int(best.sum()) - 1), widely=True)
        best = fewest(scorer, scorer, gaps, other, target) if scorer.of(other) >= target else best
    return best


def rescaled(
    scorer: Scorer, guide: Scorer, gaps: Gaps, start: Integers, target: float, prices: Floats | None
) -> Integers:
    """`start`, grown or shrunk as the quick `guide` advises, until it just meets the target."""
    of_total = cache(lambda total: resized(guide, gaps, start, total, prices))
    total = least_total(
        lambda n: scorer.of(of_total(n)) >= target, int(start.sum()), gaps.least, gaps.most
    )
    return gaps.highest if total is None else of_total(total)


def fewest(scorer: Scorer, guide: Scorer, gaps: Gaps, start: Integers, target: float) -> Integers:
    """Take slots away for as long as the best placing of the rest meets the target."""
    best = rescaled(scorer, guide, gaps, start, target, None)
    if scorer.left < gaps.size > _LONG_LINE:
        return best
    while (total := int(best.sum())) > gaps.least:
        fewer = best_for_total(scorer, gaps, resized(guide, gaps, best, total - 1))
        if scorer.of(fewer) < target:
            return best_for_total(
                scorer, gaps, best_of(scorer, best, resized(guide, gaps, fewer, total))
            )
        best = rescaled(scorer, guide, gaps, fewer, target, None)
        if not scorer.left:
            break
    return best


def cheapest_from_scratch(
    scorer: Scorer, gaps: Gaps, start: Integers, target: float, prices: Floats
) -> Integers:
    """Put a price on throughput, and seek the price at which the best buy meets the target."""
    best = at = start
    gain = scorer.of(start) - scorer.of(gaps.smallest)
    if gain <= 0:
        return start
    low = high = None
    price = float(start @ prices) / gain
    for _ in range(_PRICES_TRIED * (scorer.left > 2 * gaps.size)):
        at = climb(scorer, gaps, at, keep_total=False, worth=_net(scorer, price, prices))
        low, high = (low, price) if scorer.of(at) >= target else (price, high)
        price = (low * high) ** 0.5 if low and high else price * (4 if low else 1 / 4)
        fitted = rescaled(scorer, scorer, gaps, at, target, prices)
        best = min(best, fitted, key=lambda allocation: float(allocation @ prices))
    return cheapest(scorer, scorer, gaps, best, target, prices)


def _net(scorer: Scorer, price: float, prices: Floats) -> Callable[[Integers], Floats]:
    return lambda allocations: price * scorer(allocations) - allocations @ prices


def cheapest(
    scorer: Scorer, guide: Scorer, gaps: Gaps, start: Integers, target: float, prices: Floats
) -> Integers:
    """Trade dear slots for cheap ones while the target holds; scan where that is affordable."""
    best = rescaled(scorer, guide, gaps, start, target, prices)
    if scorer.left < gaps.size > _LONG_LINE:
        return best
    moves = trades(prices)
    while scorer.left:
        rivals = gaps.between(-np.inf, float(best @ prices), scorer.scannable, prices)
        if rivals is not None:
            return _cheapest_of(scorer, np.vstack([best, rivals]), target, prices)
        rivals = gaps.allowed(best + moves)[: guide.left]
        likely = np.argsort(-guide(rivals), kind="stable")[: max(scorer.left // 4, 1)]
        found = _cheapest_of(scorer, np.vstack([best, rivals[likely]]), target, prices)
        if (found == best).all():
            break
        best = found
    return best


def _cheapest_of(scorer: Scorer, allocations: Integers, target: float, prices: Floats) -> Integers:
    """The cheapest that meets the target, and at equal cost the best. The first is the fallback."""
    throughput = scorer(allocations)
    meeting = throughput >= target
    if not meeting.any():
        return allocations[0]
    costs = np.where(meeting, allocations @ prices, np.inf)
    return best_of(scorer, allocations[costs <= costs.min() * (1 + 1e-12)])


def trades(prices: Floats) -> Integers:
    """Moves between two gaps that cost nothing or save money."""
    size = len(prices)
    unit = np.eye(size, dtype=np.int64)
    gap, shift = np.divmod(np.arange(size * min(size - 1, 40)), max(min(size - 1, 40), 1))
    other = (gap + 1 + shift) % size
    ratio = (prices[gap] / prices[other]).clip(1e-3, 1e3)[:, None]
    moves = [-unit]
    for slots in (1, 2, 3):
        moves.append(np.floor(slots * ratio).astype(np.int64) * unit[other] - slots * unit[gap])
        moves.append(slots * unit[gap] - np.ceil(slots * ratio).astype(np.int64) * unit[other])
    return np.unique(np.vstack(moves), axis=0)
