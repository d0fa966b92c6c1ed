"""What a layout study has found."""

from dataclasses import dataclass, field

from evaluators.simulation.replications import Simulation
from optimizer.engine.state import Columns
from optimizer.line_balancing.balancing import Balance
from optimizer.line_balancing.layouts.scoring import Layout
from optimizer.pareto.confirming.picks import Overturned
from studies.kinds.layout.settings import Question


@dataclass(frozen=True, eq=False)
class Findings:
    """The first `on_front` layouts are the front. The best of each other shape follow."""

    question: Question
    layouts: list[Layout]
    figures: Columns
    on_front: int
    balances: int
    scored: int
    picks: dict[str, int]
    partial: bool
    fastest: Balance | None  # for a given number of stations, with one machine at each
    simulations: dict[int, Simulation] = field(default_factory=dict)
    simulated_profit: dict[int, float] = field(default_factory=dict)
    overturned: dict[str, Overturned] = field(default_factory=dict)

    @property
    def recommended(self) -> str:
        return next(iter(self.picks))
