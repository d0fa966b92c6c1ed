"""A climb by simulation from a pick, to designs that the calculation may have passed over.

It always tries other counts of pallets, since the calculated peak is flat and may be misplaced.
Where the calculation is in doubt, it tries other machines and slots too.
"""

from dataclasses import dataclass, replace
from itertools import chain, zip_longest

import numpy as np
import pandas as pd

from evaluators.evaluation import SECONDS_PER_PART
from evaluators.model.designs import Integers
from optimizer.confirmation.trust import Trust
from optimizer.engine.goals import Goals
from optimizer.engine.problem import Problem
from optimizer.engine.searching import Front
from optimizer.engine.space import Points
from optimizer.engine.state import Columns, rows_of, stacked
from optimizer.pareto.confirming.picks import Confirmation
from optimizer.pareto.objective import LineObjective
from optimizer.pareto.space import LineSpace

_MOST_ROUNDS = 12  # for one pick
_RIVALS, _SECONDS = 5, 12.0  # in a round, and nominal ones in all, for each unit of effort
_SCALES = (1.5, 0.7, 2.5, 0.4)  # of all slots and pallets at once
_STRIDE = 0.4  # of one buffer


@dataclass
class Neighbourhood:
    """The designs of a front, and after them those that have been considered since."""

    space: LineSpace
    objective: LineObjective
    points: Points
    figures: Columns

    def priced(self, figures: Columns) -> Columns:
        return self.objective.priced(self.space.designs(self.points), figures)

    def climb(
        self, check: Confirmation, picks: dict[str, int], trust: Trust
    ) -> tuple[dict[str, int], Trust]:
        """The picks that no neighbour clearly beats. Only the first looks beyond its pallets."""
        before = self._seconds(check)
        for turn in range(len(picks)):
            for _ in range(_MOST_ROUNDS):
                name, row = [*picks.items()][turn]
                rates = self.figures["throughput_per_hour"]
                trust = trust.seeing([check.simulations[row]], [rates[row]])
                affordable = self._seconds(check) - before < _SECONDS * trust.effort
                widely = not turn and trust.is_low and affordable
                rivals = [] if name == "knee" else self._rivals(check, name, row, trust, widely)
                if not rivals:
                    break
                check.run(rivals)
                earlier, picks = picks, check.settled(picks)
                if picks == earlier:
                    break
        return picks, trust

    def amended(self, front: Front, goals: Goals, picks: list[int]) -> tuple[Front, Integers]:
        """The front with the picks in it, and the row that each design here then has.

        A pick that simulation found takes the place of the designs that dominate it by
        calculation, and of those that it dominates.
        """
        costs = goals.costs(self.figures)
        shown = np.arange(len(costs)) < len(front.table)
        found = [row for row in picks if not shown[row] and len(goals.objectives) > 1]
        for row in found:
            shown &= (costs > costs[row]).any(axis=1) & (costs < costs[row]).any(axis=1)
        order = np.arange(len(costs))
        if found:
            shown[picks] = True
            order = np.lexsort((*costs.T[::-1], ~shown))
        # The search's stepping stones stay at the end.
        rest = ~np.isin(self.space.keys(front.points), self.space.keys(self.points))
        points = np.vstack([self.points[order], front.points[rest]])
        figures = stacked([rows_of(self.figures, order), rows_of(front.figures, rest)])
        front = replace(front, points=points, figures=figures)
        if found:
            rows = np.arange(shown.sum())
            problem = Problem(self.space, self.objective, goals, 1)
            table = problem.table(points[rows], rows_of(figures, rows))
            front = replace(front, table=table, exact=False)
        return front, np.argsort(order)

    def _rivals(
        self, check: Confirmation, name: str, row: int, trust: Trust, widely: bool
    ) -> list[int]:
        """Designs that have not been simulated, and that an error could have put behind this."""
        space, point = self.space, self.points[row]
        pallets = self._rows(space.other_pallets(point))
        kinds = [self._rows(points) for points in self._moves(point)] if widely else []
        if not len(pallets) and not kinds:
            return []
        check.front = self.figures
        hopeful = check.hopeful(name, row, max(trust.margin, trust.expected.worst))
        rivals = hopeful[np.isin(hopeful, pallets)].tolist()
        if widely:
            hopeful = check.hopeful(name, row, trust.margin)
            other_sets = ~pd.Index(space.machine_sets(self.points[hopeful])).duplicated()
            queues = [hopeful[other_sets], *(hopeful[np.isin(hopeful, rows)] for rows in kinds)]
            in_turn = dict.fromkeys(chain(*zip_longest(*(queue.tolist() for queue in queues))))
            rivals += [rival for rival in in_turn if rival is not None][: _RIVALS * trust.effort]
        return rivals

    def _moves(self, point: Points) -> list[Points]:
        """All buffers scaled, and then a step up and a step down in each variable."""
        fine = self.space.is_fine
        scaled = np.where(fine, np.round(np.outer(_SCALES, point + 1)) - 1, point)
        steps = np.diag(np.where(fine, np.ceil(_STRIDE * (point + 1)), 1))
        return [scaled, point + steps, point - steps]

    def _rows(self, points: Points) -> Integers:
        """The row of each sound point, after evaluating those that are new."""
        space = self.space
        points = np.unique(space.clipped(points), axis=0) if len(points) else points
        points = points[space.is_sound(points)]
        new = points[~np.isin(space.keys(points), space.keys(self.points))]
        if len(new):
            self.figures = stacked([self.figures, self.objective(space.designs(new))])
            self.points = np.vstack([self.points, new])
        return np.flatnonzero(np.isin(space.keys(self.points), space.keys(points)))

    def _seconds(self, check: Confirmation) -> float:
        parts = sum(run.parts for run in check.simulations.values())
        return parts * len(self.space.line.stations) * SECONDS_PER_PART
