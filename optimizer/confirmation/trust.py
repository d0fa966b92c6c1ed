"""How far a search may trust its calculation, and so how much it leans on simulation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from evaluators.evaluation import METHODS
from evaluators.model.line import Line
from evaluators.sensitivity.validity import Accuracy, expected_error
from evaluators.simulation.replications import Simulation

TOLERANCE = 0.03  # between analytic and simulated throughput
_ERROR_PER_EFFORT = 0.02
_MOST_EFFORT = 4


@dataclass(frozen=True)
class Trust:
    """Errors are shares of throughput. `observed` is the largest that simulation has shown."""

    expected: Accuracy = Accuracy(0.0, 0.0, ())  # noqa: RUF009
    observed: float = 0.0

    @classmethod
    def of(cls, lines: Iterable[Line], evaluator: str) -> "Trust":
        """What is known of these lines before any is simulated."""
        if evaluator not in METHODS:
            return cls()
        usual, worst, doubts = zip(*(expected_error(x, evaluator) for x in lines), strict=True)
        return cls(Accuracy(max(usual), max(worst), tuple(dict.fromkeys(sum(doubts, ())))))

    def seeing(self, runs: Sequence[Simulation], analytic_per_hour: Iterable[float]) -> "Trust":
        errors = (abs(error(*pair)) for pair in zip(runs, analytic_per_hour, strict=True))
        return replace(self, observed=max([self.observed, *errors]))

    @property
    def margin(self) -> float:
        """By how much a design may be better than it is calculated to be."""
        usual, worst, doubts = self.expected
        return max(worst if doubts else usual, self.observed)

    @property
    def is_low(self) -> bool:
        return bool(self.expected.doubts) or self.margin > TOLERANCE

    @property
    def effort(self) -> int:
        """Times the usual work of simulation."""
        wanted = max(round(self.margin / _ERROR_PER_EFFORT), 2)
        return min(wanted, _MOST_EFFORT) if self.is_low else 1


def error(run: Simulation, analytic_per_hour: float) -> float:
    """The calculation's error as a share of the simulated throughput, or 0 if it may be noise."""
    excess = analytic_per_hour - run.throughput_per_hour
    return float(excess / run.throughput_per_hour) if abs(excess) > 2 * run.half_width_95 else 0.0
