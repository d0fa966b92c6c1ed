"""Design spaces, searches and Pareto fronts: which designs to try."""

from typing import TYPE_CHECKING

from evaluators.exports import load_on_use

if TYPE_CHECKING:
    from optimizer.engine.own_objective import search
    from optimizer.engine.searching import Front
    from optimizer.engine.space import Space
    from optimizer.pareto.space import LineSpace

__all__ = ["Front", "LineSpace", "Space", "search"]

__getattr__, __dir__ = load_on_use(
    __name__,
    {
        "Front": "engine.searching",
        "LineSpace": "pareto.space",
        "Space": "engine.space",
        "search": "engine.own_objective",
    },
)
