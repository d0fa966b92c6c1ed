"""What the search remembers beside the front, as arrays that are saved with its state."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from evaluators.model.designs import Floats
from optimizer.engine.space import Keys, Points
from optimizer.engine.state import State, is_among

_MOST_KNOWN = 400_000


@dataclass(frozen=True, eq=False)
class Notes:
    """A machine set is all of a design but its slots and pallets."""

    known: Keys  # sorted: the designs that need no second evaluation
    rows: NDArray[np.int32]  # of each of those in `figures`
    figures: Floats  # designs x the few figures that the search follows
    waiting: Points  # on the front or just behind it, and not yet probed
    costs: Floats  # of those that wait
    probed_sets: Keys  # sorted: the machine set of each design that has been probed
    probed_costs: Floats  # the front of those designs

    @classmethod
    def of(cls, state: State, figures: int, costs: Floats) -> "Notes":
        """A state that has none begins with its front, whose `costs` these are."""
        if state.notes:
            return cls(**state.notes)
        keys, rows = state.seen[:0], np.empty(0, np.int32)
        return cls(keys, rows, np.empty((0, figures)), state.points, costs, keys, costs[:0])

    def kept_in(self, state: State) -> State:
        return replace(state, notes=dict(vars(self)))

    def knows(self, keys: Keys) -> NDArray[np.bool_]:
        return is_among(keys, self.known)

    def figures_of(self, keys: Keys) -> Floats:
        return self.figures[self.rows[np.searchsorted(self.known, keys)]]

    def knowing(self, keys: Keys, figures: Floats) -> "Notes":
        order = np.argsort(keys)
        at = np.searchsorted(self.known, keys[order])
        return replace(
            self,
            known=np.insert(self.known, at, keys[order]),
            rows=np.insert(self.rows, at, len(self.rows) + order),
            figures=np.concatenate([self.figures, figures]),
        )

    def awaiting(self, points: Points, costs: Floats) -> "Notes":
        waiting = np.concatenate([self.waiting, points])
        return replace(self, waiting=waiting, costs=np.concatenate([self.costs, costs]))

    def trimmed(self) -> "Notes":
        """A long search starts its table of figures afresh, which bounds its memory."""
        if len(self.known) < _MOST_KNOWN:
            return self
        return replace(self, known=self.known[:0], rows=self.rows[:0], figures=self.figures[:0])
