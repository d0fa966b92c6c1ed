"""What a plant asks beside the front: what to buy first, and the cheapest way to a throughput."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evaluators.model.decisions import BUFFER
from evaluators.model.designs import Designs
from optimizer.engine.goals import Goals, Limit
from optimizer.engine.searching import Front, Plan
from optimizer.engine.space import Points
from optimizer.pareto.changes import changes
from optimizer.pareto.ladder import COST, THROUGHPUT, ladder
from optimizer.pareto.objective import LineObjective
from optimizer.pareto.picks import best_first
from optimizer.pareto.space import LineSpace
from optimizer.pareto.survey import Additions, Survey
from optimizer.progress import Progress

_STARTS = 200  # designs of the front from which a search begins
_ATTEMPTS = 6  # at a design that a closer evaluator bears out
_ROOM = 1.02  # above a wanted throughput, in case the calculation is too hopeful
_NEARLY_ALL = 0.99  # of the highest gain in throughput; the rest is not worth a step
_NOTHING_REMOVED = Limit("removed", "removed_investment", 0.0)


@dataclass(frozen=True, eq=False)
class Spending:
    """`recommended` is a row of the front's points, and `aim` the figure that it is best in."""

    space: LineSpace
    objective: LineObjective
    plan: Plan
    front: Front
    recommended: int
    aim: Goals
    progress: Progress

    def steps(self) -> tuple[Designs, bool]:
        """The ladder without today's line, and whether every design was weighed for it."""
        point = self.front.points[self.recommended][None]
        by_profit = self.aim.maximize == ("profit_per_year",)
        is_open = self.aim.maximize == (THROUGHPUT,)
        changed = changes(self.space.today, self.space.designs(point))
        stands = not is_open and all(change.after > change.before for change in changed)
        stands &= bool((point >= self.space.landmarks()[0]).all())
        if not is_open and not changed:
            return self.space.designs(point[:0]), True
        survey = self._additions
        best = self._best_addition(self.aim, _NEARLY_ALL if is_open else None)
        tops = np.vstack([point[: int(stands)], best])
        points = ladder(survey, tops, self.aim.limits, by_profit) if len(tops) else tops
        return survey.space.designs(points), survey.is_whole and not survey.is_guide

    def removing_nothing(self) -> Designs:
        """The best design that keeps all of today's line, or none if the limits allow none."""
        aim = replace(self.aim, limits=(*self.aim.limits, _NOTHING_REMOVED))
        return self._additions.space.designs(self._best_addition(aim))

    def cheapest(self, wanted: float, makes: Callable[[Designs], float]) -> Designs:
        """The design that adds least, among those that keep the limits and make that throughput.

        `makes` has the last word on a design's throughput. There may be no such design.
        """
        survey = Survey(self.space, self.objective, self.plan, self.progress)
        rate, cost = (self.front.figures[name] for name in (THROUGHPUT, COST))
        known = self.front.points[np.lexsort((cost, np.maximum(wanted - rate, 0)))[:_STARTS]]
        limits = (*self.aim.limits, Limit("wanted", THROUGHPUT, wanted, is_minimum=True))
        if (rate >= _ROOM * wanted).any():
            limits += (Limit("money", COST, cost[rate >= _ROOM * wanted].min()),)
        goals, lowest = Goals((), (COST,), limits), self.space.landmarks()[0]
        survey.search("Finding the cheapest way", goals, np.vstack([known, np.fmax(known, lowest)]))
        points, figures = survey.found()
        best = points[best_first(figures, goals)[:_STARTS]]
        survey.evaluate(np.maximum(best, lowest))  # removing saves no money, and seldom helps
        points, figures = survey.found()
        rate = figures[THROUGHPUT]
        order = np.lexsort((-rate, figures["removed_investment"] > 0, figures[COST]))
        rows = order[Goals((), (COST,), limits).met(figures)[order]]
        not_slots = [not name.startswith(f"{BUFFER.name}.") for name in self.space.names]
        for _ in range(_ATTEMPTS):
            design = self.space.designs(points[rows[:1]])
            if not len(rows) or (made := makes(design)) >= wanted * (1 - 1e-12):
                return design
            # Designs that differ only in their buffers are taken to share its error.
            alike = (points[rows] == points[rows[0]])[:, not_slots].all(axis=1)
            rows = rows[~alike | (rate[rows] * made / rate[rows[0]] >= wanted)]
        return self.space.designs(points[:0])

    @cached_property
    def _additions(self) -> Survey:
        survey = Survey(Additions(self.space), self.objective, self.plan, self.progress)
        rows = np.append(self.recommended, best_first(self.front.figures, self.aim)[:_STARTS])
        survey.search("Finding what to add", self.aim, self.front.points[rows])
        return survey

    def _best_addition(self, aim: Goals, enough: float | None = None) -> Points:
        """One point or none. With `enough`, the cheapest that has that share of the best gain."""
        survey = self._additions
        points, figures = survey.found()
        if _NOTHING_REMOVED in aim.limits and figures["removed_investment"].any():
            survey.search("Finding what to add", aim, points[best_first(figures, aim)[:_STARTS]])
            points, figures = survey.found()
        rows = best_first(figures, aim)
        if enough and len(rows):
            gain = figures[THROUGHPUT] - survey.figures_of(self.space.today)[THROUGHPUT]
            rows = rows[gain[rows] >= min(enough * gain[rows[0]], gain[rows[0]])]
            rows = rows[np.argsort(figures[COST][rows], kind="stable")]
        return points[rows[:1]]
