"""Simulation has the last word: among near-equal allocations, and on whether a target is met."""

from functools import cache, partial

import numpy as np

from evaluators.model.designs import Floats, Integers
from evaluators.simulation.replications import Simulation
from optimizer.buffer_allocation.evaluators import PROFIT, THROUGHPUT, Evaluators, Scorer
from optimizer.buffer_allocation.exchange import climb, resized
from optimizer.buffer_allocation.targets import cheapest, least_total
from optimizer.confirmation.rule import Verdict, clearly_better, profit_slope, verdict

_SEARCH_SECONDS = 6.0
_FINAL_SECONDS = 1.2  # for each finalist
_SEARCH_PARTS = (80_000, 200_000)  # a shorter run is mostly warm-up and noise
_FINAL_PARTS = (100_000, 2_000_000)
_MOST_GROWTH = 20  # times the analytic total, in search of one that holds in simulation


def final_parts(evaluators: Evaluators) -> int:
    return int(round(np.clip(evaluators.parts_in(_FINAL_SECONDS), *_FINAL_PARTS), -3))


def simulated_search(evaluators: Evaluators, start: Integers, figure: str) -> Integers:
    """Climb on one fixed set of random numbers, where the line is short enough to afford it."""
    gaps, budget = evaluators.gaps, evaluators.parts_in(_SEARCH_SECONDS)
    parts = int(np.clip(budget / (12 * gaps.size), *_SEARCH_PARTS))
    scorer = evaluators.simulated(parts, budget // parts, stream=1, figure=figure)
    return climb(scorer, gaps, start, keep_total=figure == THROUGHPUT)


def confirm_best(
    evaluators: Evaluators, favourite: Integers, rivals: list[Integers], figure: str
) -> tuple[Integers, Simulation]:
    """The analytic favourite, unless a rival is clearly better on fresh random numbers."""
    finalists = np.array([favourite, simulated_search(evaluators, favourite, figure), *rivals])
    runs = evaluators.simulations(finalists, final_parts(evaluators))
    economics = evaluators.economics if figure == PROFIT else None
    winner, values = 0, [getattr(run, figure) for run in runs]
    for at, run in enumerate(runs):
        slope = profit_slope(economics, run, runs[0]) if economics else 1.0
        if values[at] > values[winner] and clearly_better(
            run, runs[0], (values[at], values[0]), slope
        ):
            winner = at
    return finalists[winner], runs[winner]


def hold_target(
    evaluators: Evaluators, guide: Scorer, start: Integers, target: float, prices: Floats | None
) -> tuple[Integers, Simulation]:
    """Add slots until simulation meets the target, or drop those that it clearly does not need.

    If no total within reach meets it, this gives the least whose interval reaches it, or else the
    largest.
    """
    gaps, parts, analytic = evaluators.gaps, final_parts(evaluators), int(start.sum())

    @cache
    def trial(total: int) -> tuple[Integers, Simulation]:
        allocation = resized(guide, gaps, start, total, prices)
        return allocation, evaluators.simulations(allocation[None], parts)[0]

    def holds(total: int, needed: Verdict) -> bool:
        """Fewer slots than the calculation advises must be sure to do."""
        return verdict(trial(total)[1], target) >= (needed if total >= analytic else Verdict.MET)

    most = min(gaps.most, _MOST_GROWTH * (analytic + gaps.size))
    for needed in (Verdict.LIKELY, Verdict.UNLIKELY):
        if holds(analytic, needed) or holds(most, needed):
            total = least_total(partial(holds, needed=needed), analytic, gaps.least, most)
            return trial(most if total is None else total)
    return trial(most)


def trade_down(
    evaluators: Evaluators,
    guide: Scorer,
    slots: Integers,
    run: Simulation,
    target: float,
    prices: Floats,
) -> tuple[Integers, Simulation]:
    """A slot that simulation added may be dear, so search again with the guide's bias known."""
    biased = target * guide.of(slots) / run.throughput_per_hour
    rival = cheapest(guide, guide, evaluators.gaps, slots, biased, prices)
    if rival @ prices < slots @ prices:
        check = evaluators.simulations(rival[None], final_parts(evaluators))[0]
        if verdict(check, target) >= Verdict.LIKELY:
            return rival, check
    return slots, run
