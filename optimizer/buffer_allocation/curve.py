"""The best throughput for each total of slots, and the knee beyond which more gain little."""

import numpy as np

from evaluators.model.designs import Floats, Integers
from optimizer.buffer_allocation.evaluators import Evaluators
from optimizer.buffer_allocation.exchange import best_for_total, best_of, resized
from optimizer.buffer_allocation.targets import fewest_from_scratch

MOST_POINTS = 100
_GAIN_SHOWN = 0.9  # of what the largest allowed buffers add to the smallest
_SEARCH_SECONDS = 6.0
_POLISH_SECONDS = 7.5


def natural_end(evaluators: Evaluators) -> int:
    """The total by which buffers have given most of what they can."""
    gaps, scorer = evaluators.gaps, evaluators.analytic("fast", _SEARCH_SECONDS)
    low, high = scorer.of(gaps.lowest), scorer.of(gaps.highest)
    end = fewest_from_scratch(scorer, gaps, low + _GAIN_SHOWN * (high - low) - 1e-9 * high)
    return min(max(int(end.sum()), gaps.least + 2 * gaps.size), gaps.most)


def curve_totals(first: int, last: int) -> list[int]:
    """Every total, or `MOST_POINTS` of them, which lie closest where the curve bends most."""
    if last - first <= MOST_POINTS:
        return list(range(first, last + 1))
    steps = np.arange(MOST_POINTS + 1)
    extra = np.floor((last - first - MOST_POINTS) * (steps / MOST_POINTS) ** 3)
    return (first + steps + extra).astype(int).tolist()


def best_allocations(evaluators: Evaluators, totals: list[int]) -> Integers:
    """One row for each total. Each search also starts from the last, so the curve never falls."""
    gaps, rows = evaluators.gaps, []
    first = best = gaps.lowest
    for done, total in enumerate(totals):
        evaluators.progress("Tracing the curve", done, len(totals))
        quick = evaluators.analytic("fast", _SEARCH_SECONDS / len(totals))
        close = evaluators.analytic(evaluators.method, _POLISH_SECONDS / len(totals))
        first = best_for_total(quick, gaps, resized(quick, gaps, first, total), widely=True)
        best = best_for_total(close, gaps, best_of(close, first, resized(quick, gaps, best, total)))
        rows.append(best)
    return np.array(rows)


def knee(totals: Floats, throughput: Floats) -> int:
    """The row that stands highest above the straight line between the curve's ends."""
    chord = np.interp(totals, totals[[0, -1]], throughput[[0, -1]])
    above = throughput - chord
    return int(np.argmax(above >= above.max() - 1e-9 * throughput.max()))
