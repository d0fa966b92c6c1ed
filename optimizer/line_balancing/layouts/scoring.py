"""Give each balance its buffers, and score it as a whole: all its lines, side by side."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from evaluators.economics import Economics, profit_figures
from evaluators.evaluation import nominal_seconds, score, solve
from evaluators.measures import MEASURES, measures_from
from evaluators.model.designs import Designs, Floats, Integers
from evaluators.model.line import Line
from evaluators.simulation.replications import Simulation
from optimizer.buffer_allocation.evaluators import Scorer
from optimizer.buffer_allocation.exchange import best_of, climb
from optimizer.buffer_allocation.gaps import Gaps
from optimizer.engine.goals import Goals
from optimizer.engine.space import Range
from optimizer.engine.state import Columns
from optimizer.line_balancing.layouts.candidates import Candidate
from optimizer.line_balancing.problem import line_of

_NOT_SUMMED = ("converged", *(name for name, measure in MEASURES.items() if not measure.adds_up))
_MOST_EVALUATIONS, _MOST_SECONDS = 3000, 0.25  # for one allocation
_ALLOCATIONS = 8  # of a balance, as a rule
_PENALTY = 1000  # times the size of the profit, for breaking a limit by 100 %
_RESERVE = 0.02  # over demand, in one allocation, for the error of the analytic method


@dataclass(frozen=True, eq=False)
class Layout:
    candidate: Candidate
    line: Line  # one of them, with its buffers

    @classmethod
    def of(cls, candidate: Candidate, slots: ArrayLike) -> "Layout":
        gaps = Gaps(line_of(candidate.stations))
        return cls(candidate, gaps.line_with(np.broadcast_to(slots, gaps.size).astype(int)))

    @cached_property
    def design(self) -> Designs:
        return Designs.of(self.line)


def figures_of(designs: Designs, lines: int, method: str, economics: Economics) -> Columns:
    """The figures of that many copies of each design. There is no line today, so all is added."""
    figures = _for_all(score(designs, method, _for_one(economics, lines)), lines)
    return figures | {"added_investment": figures["investment"]}


def profit_of(layout: Layout, figures: Columns, economics: Economics) -> Columns:
    """The profit and its terms, from other figures of the whole layout, such as simulated ones."""
    lines = layout.candidate.lines
    of_one = _for_all(figures, 1 / lines)
    return _for_all(profit_figures(layout.design, of_one, _for_one(economics, lines)), lines)


def side_by_side(simulation: Simulation, lines: int) -> Simulation:
    """The simulation of one line, with the figures of several."""
    summed = [name for name in measures_from("flow") if name not in _NOT_SUMMED]
    names = (*summed, "investment", "half_width_95", "_replications")
    return replace(simulation, **{name: lines * getattr(simulation, name) for name in names})


def _for_one(economics: Economics, lines: int) -> Economics:
    demand = economics.demand_per_year
    return economics if demand is None else replace(economics, demand_per_year=demand / lines)


def _for_all(figures: Columns, lines: float) -> Columns:
    return {n: values if n in _NOT_SUMMED else lines * values for n, values in figures.items()}


def with_buffers(
    candidate: Candidate, slots: Range, goals: Goals, economics: Economics
) -> Integers:
    """The balance's most profitable buffers within the limits, and others that trade profit for the
    other objectives."""
    gaps = Gaps(line_of(candidate.stations), *slots)
    if not gaps.size:
        return gaps.lowest[None]

    ladder = _ladder(gaps)

    def figures(allocations: Integers, prices: Economics) -> Columns:
        return figures_of(gaps.designs(allocations), candidate.lines, "fast", prices)

    penalty = _PENALTY * (np.abs(figures(ladder, economics)["profit_per_year"]).max() + 1)

    def most_profitable(prices: Economics) -> Integers:
        def worth(allocations: Integers) -> Floats:
            scored = figures(allocations, prices)
            return scored["profit_per_year"] - penalty * goals.violation(scored)

        scorer = Scorer(worth, _budget(gaps))
        return climb(scorer, gaps, best_of(scorer, ladder), keep_total=False)

    best = map(most_profitable, dict.fromkeys([economics, _with_reserve(economics)]))
    return np.unique(np.vstack([ladder, *best]), axis=0)


def _ladder(gaps: Gaps) -> Integers:
    """The fewest slots, then 1, 2, 4, ... for each gap up to the most, placed for throughput."""

    def throughput(allocations: Integers) -> Floats:
        return solve(gaps.designs(allocations), "fast").throughput

    doubling = gaps.size * 2 ** np.arange(int(gaps.highest.max()).bit_length() + 1)
    rungs = [gaps.lowest]
    for total in np.unique(np.clip([0, *doubling], gaps.least, gaps.most)).tolist()[1:]:
        scorer = Scorer(throughput, _budget(gaps))
        rungs.append(climb(scorer, gaps, gaps.split(total, like=rungs[-1])))
    return np.array(rungs)


def _budget(gaps: Gaps) -> int:
    return min(_MOST_EVALUATIONS, int(_MOST_SECONDS / nominal_seconds("fast", gaps.size + 1)))


def seconds_for(candidate: Candidate, method: str) -> float:
    """About the most nominal seconds that its buffers and their figures take."""
    fast, final = (nominal_seconds(name, len(candidate.stations)) for name in ("fast", method))
    return _ALLOCATIONS * (min(_MOST_EVALUATIONS * fast / 10, _MOST_SECONDS) + fast + final)


def _with_reserve(economics: Economics) -> Economics:
    demand = economics.demand_per_year
    return replace(economics, demand_per_year=demand and demand * (1 + _RESERVE))
