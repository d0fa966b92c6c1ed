"""Simulation has the last word among near-equal allocations."""

import numpy as np

from evaluators.model.designs import Integers
from optimizer.buffer_allocation.evaluators import PROFIT, THROUGHPUT, Allocation, Evaluators
from optimizer.buffer_allocation.exchange import best_of, climb
from optimizer.confirmation.rule import clearly_better, profit_slope
from optimizer.confirmation.trust import Trust

_SEARCH_SECONDS = 6.0
_FINAL_SECONDS = 1.2  # for each finalist
_SEARCH_PARTS = (80_000, 200_000)  # a shorter run is mostly warm-up and noise
_FINAL_PARTS = (100_000, 2_000_000)


def final_parts(evaluators: Evaluators) -> int:
    return int(round(np.clip(evaluators.parts_in(_FINAL_SECONDS), *_FINAL_PARTS), -3))


def simulated_search(
    evaluators: Evaluators, starts: Integers, figure: str, trust: Trust
) -> Integers:
    """Climb on one fixed set of random numbers, where the line is short enough to afford it.

    Where the calculation is in doubt it climbs longer, in larger steps, from the best start.
    """
    gaps, budget = evaluators.gaps, evaluators.parts_in(_SEARCH_SECONDS * trust.effort)
    parts = int(np.clip(budget / (12 * gaps.size), *_SEARCH_PARTS))
    scorer = evaluators.simulated(parts, budget // parts, stream=1, figure=figure)
    start = best_of(scorer, starts) if trust.is_low else starts[0]
    return climb(scorer, gaps, start, rough=trust.is_low, keep_total=figure == THROUGHPUT)


def confirm_best(
    evaluators: Evaluators, favourite: Integers, rivals: list[Integers], figure: str
) -> Allocation:
    """The analytic favourite, unless a rival is clearly better on fresh random numbers."""
    evaluators.reached(favourite)
    evaluators = evaluators.with_lots_for(favourite)
    finalists = np.array(list(dict.fromkeys(map(tuple, [favourite, *rivals]))))
    runs = evaluators.simulations(finalists, final_parts(evaluators))
    calculated = evaluators.figures(favourite[None], evaluators.method)[THROUGHPUT]
    trust = evaluators.trust_in(favourite).seeing(runs[:1], calculated)
    found = simulated_search(evaluators, finalists, figure, trust)
    if (found != finalists).any(axis=1).all():
        finalists = np.vstack([finalists, found])
        runs += evaluators.simulations(found[None], final_parts(evaluators))
    economics = evaluators.economics if figure == PROFIT else None
    values = [
        evaluators.simulated_figure(*one, figure) for one in zip(finalists, runs, strict=True)
    ]
    winner = 0
    for at, run in enumerate(runs):
        slope = profit_slope(economics, run, runs[0]) if economics else 1.0
        if values[at] > values[winner] and clearly_better(
            run, runs[0], (values[at], values[0]), slope
        ):
            winner = at
    return Allocation(finalists[winner], favourite, runs[winner], evaluators.lot, trust=trust)
