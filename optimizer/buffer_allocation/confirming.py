"""Simulation has the last word: among near-equal allocations, and on whether a target is met."""

from functools import cache, partial

import numpy as np

from evaluators.model.designs import Floats, Integers
from evaluators.simulation.replications import Simulation
from optimizer.buffer_allocation.evaluators import PROFIT, THROUGHPUT, Evaluators, Judge
from optimizer.buffer_allocation.exchange import climb, resized
from optimizer.buffer_allocation.targets import cheapest, least_total

_SEARCH_SECONDS = 4.0
_FINAL_SECONDS = 0.8  # for each finalist
_SEARCH_PARTS = (80_000, 200_000)  # a shorter run is mostly warm-up and noise
_FINAL_PARTS = (100_000, 2_000_000)
_WORTH_A_CHANGE = 0.0005  # of throughput
_MOST_GROWTH = 20  # times the analytic total, in search of one that holds in simulation


def final_parts(evaluators: Evaluators) -> int:
    return int(round(np.clip(evaluators.parts_in(_FINAL_SECONDS), *_FINAL_PARTS), -3))


def simulated_search(evaluators: Evaluators, start: Integers, figure: str) -> Integers:
    """Climb on one fixed set of random numbers, where the line is short enough to afford it."""
    gaps, budget = evaluators.gaps, evaluators.parts_in(_SEARCH_SECONDS)
    parts = int(np.clip(budget / (12 * gaps.size), *_SEARCH_PARTS))
    judge = evaluators.simulated(parts, budget // parts, stream=1, figure=figure)
    return climb(judge, gaps, start, keep_total=figure == THROUGHPUT)


def settle(
    evaluators: Evaluators, favourite: Integers, rivals: list[Integers], figure: str
) -> tuple[Integers, Simulation]:
    """The analytic favourite, unless a rival is clearly better on fresh random numbers."""
    finalists = np.array([favourite, simulated_search(evaluators, favourite, figure), *rivals])
    runs = evaluators.simulations(finalists, final_parts(evaluators))
    per_part = 1.0
    if figure == PROFIT and (economics := evaluators.economics):
        per_part = economics.margin_per_part * economics.hours_per_year
    gains = np.array([getattr(run, figure) - getattr(runs[0], figure) for run in runs])
    doubts = np.array([run.gain_over(runs[0])[1] for run in runs])
    needed = per_part * np.maximum(doubts, _WORTH_A_CHANGE * runs[0].throughput_per_hour)
    winner = int(np.argmax(np.where(gains > needed, gains, 0)))
    return finalists[winner], runs[winner]


def hold_target(
    evaluators: Evaluators, guide: Judge, start: Integers, target: float, prices: Floats | None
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

    def holds(total: int, benefit: int) -> bool:
        """`benefit` is that of the doubt, in half-widths. Fewer slots than advised get none."""
        run = trial(total)[1]
        margin = run.half_width_95 * (benefit if total >= analytic else -1)
        return run.throughput_per_hour + margin >= target

    most = min(gaps.most, _MOST_GROWTH * (analytic + gaps.size))
    for benefit in (0, 1):
        if holds(analytic, benefit) or holds(most, benefit):
            total = least_total(partial(holds, benefit=benefit), analytic, gaps.least, most)
            return trial(most if total is None else total)
    return trial(most)


def trade_down(
    evaluators: Evaluators,
    guide: Judge,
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
        if check.throughput_per_hour >= target:
            return rival, check
    return slots, run
