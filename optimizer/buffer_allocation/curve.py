"""The best throughput for each total of slots, and the knee beyond which more gain little."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from evaluators.model.designs import Floats, Integers
from evaluators.sensitivity.improvements import design_seconds
from optimizer.buffer_allocation.evaluators import Evaluators
from optimizer.buffer_allocation.exchange import best_for_total, best_of, resized
from optimizer.buffer_allocation.targets import fewest_from_scratch
from optimizer.progress import Progress

MOST_POINTS = 100
_GAIN_SHOWN = 0.9  # of what the largest allowed buffers add to the smallest
_SEARCH_SECONDS = 6.0
_POLISH_SECONDS = 7.5


def natural_end(evaluators: Evaluators) -> int:
    """The total by which buffers have given most of what they can."""
    gaps, scorer = evaluators.gaps, evaluators.analytic("fast", _SEARCH_SECONDS)
    low, high = scorer.of(gaps.smallest), scorer.of(gaps.highest)
    end = fewest_from_scratch(scorer, gaps, low + _GAIN_SHOWN * (high - low) - 1e-9 * high)
    return min(max(int(end.sum()), gaps.least + 2 * gaps.size), gaps.most)


def most_points(evaluators: Evaluators) -> int:
    """Fewer on a very long line, where each takes seconds."""
    each = design_seconds(evaluators.method, evaluators.gaps.line)
    return int(np.clip(_POLISH_SECONDS / each, 10, MOST_POINTS))


def curve_totals(first: int, last: int, points: int = MOST_POINTS) -> list[int]:
    """Every total, or that many of them, which lie closest where the curve bends most."""
    if last - first <= points:
        return list(range(first, last + 1))
    steps = np.arange(points + 1)
    extra = np.floor((last - first - points) * (steps / points) ** 3)
    return (first + steps + extra).astype(int).tolist()


def best_allocations(evaluators: Evaluators, totals: list[int]) -> Iterator[Integers]:
    """One for each total. Each search also starts from the last, so the curve never falls."""
    gaps = evaluators.gaps
    first = best = gaps.smallest
    for done, total in enumerate(totals):
        here = replace(evaluators, progress=_fixed(evaluators.progress, done, len(totals)))
        quick = here.analytic("fast", _SEARCH_SECONDS / len(totals))
        close = here.analytic(evaluators.method, _POLISH_SECONDS / len(totals))
        first = best_for_total(quick, gaps, resized(quick, gaps, first, total), widely=True)
        best = best_for_total(close, gaps, best_of(close, first, resized(quick, gaps, best, total)))
        yield best


def _fixed(progress: Progress, point: int, points: int) -> Progress:
    return lambda task, done, total: progress("Tracing the curve", point, points)


def knee(totals: Floats, throughput: Floats) -> int:
    """The row that stands highest above the straight line between the curve's ends."""
    chord = np.interp(totals, totals[[0, -1]], throughput[[0, -1]])
    above = throughput - chord
    return int(np.argmax(above >= above.max() - 1e-9 * throughput.max()))
