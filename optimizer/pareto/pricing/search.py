"""A Pareto local search that forecasts its designs, and evaluates only the promising ones.

docs/theory/searches.md describes the method.
"""

from dataclasses import replace

import numpy as np

from evaluators.economics import Economics
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats
from optimizer.engine.fronts import non_dominated, ranges
from optimizer.engine.methods.local import LocalSearch
from optimizer.engine.space import Points
from optimizer.engine.state import State
from optimizer.pareto.pricing.anchors import Choice
from optimizer.pareto.pricing.forecasts import Forecaster
from optimizer.pareto.pricing.margins import Margins
from optimizer.pareto.pricing.notes import Notes
from optimizer.pareto.pricing.reach import shortfall
from optimizer.pareto.space import LineSpace

_OFFERS_EACH = 3  # of an anchor, for each of its probes
_MOST_NUMBERS = 500_000  # in the offers of one step
_JOINING = 0.6  # the most offers of a step that should join the front, as a share of a batch
_OPTIMISM = 3e-4  # of a forecast, as a share of the front's range in money
_STRIDES = (0.01, 0.12)  # of a probe, as shares of a large buffer
_REFITS = 0.15  # designs with a machine more or fewer and other slots beside it, for each probe
_WITH_MACHINES = 0.5
_OWN = 0.15  # offers that each anchor is sure to have evaluated, for each probe
_FAR = 0.25  # designs that are made without a forecast, for each probe
_FAR_KINDS = (0.5, 0.1, 0.02, 0.03)  # the probabilities of a splice, a leap, a shake, a fresh start


class PricedSearch:
    """The plain search, `local`, takes over where this one has no design to go on from."""

    def __init__(self, local: LocalSearch, space: LineSpace, economics: Economics | None) -> None:
        self.problem, self._local, self._space = local.problem, local, space
        self._forecaster = Forecaster(space, self.problem.goals, economics)
        self._probes = 2 * len(space.names) + 1  # of one anchor, with itself

    def __call__(self, state: State, room: int, random: np.random.Generator) -> State:
        if len(state.queue):
            # A forecast has done what bounds would.
            problem = replace(self.problem, bounds=None) if state.steps else self.problem
            return self._evaluated(*problem.next_of_queue(state, room))
        if not state.feasible or room < self._probes or not len(self._notes(state).waiting):
            return self._local(state, room, random)
        count = min(self.problem.batch, room) // self._probes or 1
        state, anchors = self._anchors(state, count, random)
        state, margins = self._probed(state, anchors, random)
        offers = self._offers(state, anchors, margins, random)
        rows = np.flatnonzero(np.isin(self._space.keys(state.points), self._space.keys(anchors)))
        far = self._local.afar(state, rows.repeat(int(_FAR * self._probes) + 1), _FAR_KINDS, random)
        rows = np.arange(len(anchors)).repeat(int(_REFITS * self._probes) + 1)
        refits = self._space.refitted(anchors[rows], margins.here[rows, 0] / HOUR, random)
        return replace(state, queue=np.vstack([offers, refits, self._space.clipped(far)]))

    def _notes(self, state: State) -> Notes:
        goals = self.problem.goals
        costs = goals.costs(state.figures or dict.fromkeys(goals.objectives, ()))
        front = state if state.feasible else replace(state, points=state.points[:0])
        return Notes.of(front, len(self._forecaster.names), costs[: len(front.points)])

    def _evaluated(self, state: State, points: Points) -> State:
        if not len(points):
            return state
        goals, notes = self.problem.goals, self._notes(state)
        state, figures = self.problem.evaluated(state, points)
        met = goals.met(figures)
        notes = notes.knowing(self._space.keys(points), self._forecaster.followed(figures))
        return notes.awaiting(points[met], goals.costs(figures)[met]).kept_in(state)

    def _anchors(
        self, state: State, count: int, random: np.random.Generator
    ) -> tuple[State, Points]:
        goals, notes = self.problem.goals, self._notes(state).trimmed()
        names = self._local.asked.objectives
        if len(names) == len(goals.objectives):  # none was added as a stepping stone
            names = tuple({"profit_per_year"} & {*names})
        leading = [goals.objectives.index(name) for name in names]
        choice = Choice(goals.costs(state.figures), self._forecaster.money, leading, random)
        with np.errstate(invalid="ignore"):  # a figure may have no bound
            left, rows = choice.taken(notes, self._space.machine_sets(notes.waiting), count)
        return left.kept_in(state), notes.waiting[rows]

    def _probed(
        self, state: State, anchors: Points, random: np.random.Generator
    ) -> tuple[State, Margins]:
        """Evaluate a step up and a step down in each variable of each anchor."""
        space, width = self._space, len(self._space.names)
        share = _STRIDES[0] * (_STRIDES[1] / _STRIDES[0]) ** random.random((len(anchors), 1))
        stride = np.maximum(anchors * share * space.is_fine, 1).astype(np.int32)
        room = np.hstack([space.highest - anchors, anchors - space.lowest]) // np.tile(stride, 2)
        unit = np.eye(width, dtype=np.int32)
        near = anchors[:, None] + np.vstack([unit, -unit]) * stride[:, None]
        # Machines are probed on the front, and there only now and then: they change little.
        whole = np.isin(space.keys(anchors), space.keys(state.points))
        whole &= random.random(len(anchors)) < _WITH_MACHINES
        room *= np.tile(space.is_fine | whole[:, None] | ~space.is_fine.any(), 2)
        room *= space.is_sound(near.reshape(-1, width)).reshape(room.shape)
        near = np.where(room[:, :, None] > 0, near, anchors[:, None])
        near = np.concatenate([anchors[:, None], near], axis=1).reshape(-1, width)

        keys = space.keys(near)
        distinct, first = np.unique(keys, return_index=True)
        new = np.sort(first[~self._notes(state).knows(distinct)])
        state = state.seeing(distinct[~state.has_seen(distinct)])
        # An anchor counts even if all its probes are known, so that a search of a small space ends.
        state = self._evaluated(replace(state, fruitless=state.fruitless + len(anchors)), near[new])

        figures = self._notes(state).figures_of(keys).reshape(len(anchors), self._probes, -1)
        with np.errstate(invalid="ignore"):
            slopes = np.nan_to_num(figures[:, 1:] - figures[:, :1], posinf=0, neginf=0)
        up, down = np.split(slopes, 2, axis=1)
        above, below = np.split(room, 2, axis=1)
        return state, Margins(figures[:, 0], up, down, above, below, stride, space.is_fine)

    def _offers(
        self, state: State, anchors: Points, margins: Margins, random: np.random.Generator
    ) -> Points:
        """The offers that should join the front, and those of each anchor that come nearest."""
        goals, forecaster = self.problem.goals, self._forecaster
        count = min(_OFFERS_EACH * self._probes, _MOST_NUMBERS // anchors.size + 1)
        steps = margins.offers(forecaster.burdens, count, random)
        points = anchors[:, None] + steps * margins.stride[:, None]
        points = points.reshape(-1, anchors.shape[1])
        rows = self.problem.unseen(state, points)
        with np.errstate(invalid="ignore"):
            figures = forecaster(points[rows], margins.sums(steps, rows))
        met = goals.met(figures)
        front = goals.costs(state.figures)
        costs: Floats = goals.costs(figures)[met]
        costs[:, forecaster.money] -= _OPTIMISM * ranges(front)[1][forecaster.money]
        joins = non_dominated(np.vstack([front, costs]))[len(front) :]
        rows, behind = rows[met], shortfall(costs, front, forecaster.money)
        order = np.lexsort((random.random(len(rows)), behind, rows // count))
        anchor = rows[order] // count
        own = order[np.arange(len(order)) - np.searchsorted(anchor, anchor) < _OWN * self._probes]
        joining = random.permutation(np.flatnonzero(joins))[
            : int(_JOINING * self.problem.batch) + 1
        ]
        return points[rows[np.append(own, joining)]]
