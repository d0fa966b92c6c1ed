"""An evaluator of lines as the objective of a search, with the bounds that spare it work."""

from dataclasses import dataclass, replace

import numpy as np

from evaluators.bounds import ceiling, rated_capacity
from evaluators.economics import Economics, investment_figures, payback_years, profit_figures
from evaluators.figures import line_figures
from evaluators.measures import TIME_SHARES, measures_from
from evaluators.model.checks import HOUR
from evaluators.model.designs import Designs
from evaluators.model.line import Line
from optimizer.backends.batches import seconds_per_design, solve_on
from optimizer.backends.executors import Executor, local
from optimizer.engine.problem import Bounds
from optimizer.engine.state import Columns

SHARE_UNIT = 1e-4  # of `time_shares`, which are kept as small integers

_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class LineObjective:
    evaluator: str
    economics: Economics | None = None
    seed: int = 0
    executor: Executor = local
    operating_profit_today: float | None = None

    def __call__(self, designs: Designs) -> Columns:
        """The figures of `score`, with payback, and each station's four shares of time."""
        solution = solve_on(self.executor, designs, self.evaluator, self.seed)
        shares = np.stack([solution.stations[name] for name in TIME_SHARES], axis=-1)
        return self.priced(designs, line_figures(designs, solution, None)) | {
            "converged": solution.converged,
            "time_shares": np.rint(shares / SHARE_UNIT).astype(np.int16),
        }

    def priced(self, designs: Designs, figures: Columns) -> Columns:
        """The figures, with the profit and payback that follow from them."""
        if self.economics is None:
            return figures
        figures = figures | profit_figures(designs, figures, self.economics)
        if self.operating_profit_today is None:
            return figures
        with np.errstate(invalid="ignore"):
            gain = figures["operating_profit_per_year"] - self.operating_profit_today
        return figures | {"payback_years": payback_years(figures["added_investment"], gain)}

    def against(self, today: Columns) -> "LineObjective":
        """The objective that also gives payback, over the line with these figures."""
        if self.economics is None:
            return self
        return replace(self, operating_profit_today=float(today["operating_profit_per_year"][0]))

    def bounds(self, designs: Designs) -> Bounds:
        """No line makes more than its slowest station would alone, and no cost is below 0."""
        exact = investment_figures(designs)
        rate, rated = ceiling(designs) * _ROUNDING, rated_capacity(designs)
        most = exact | {"throughput_per_hour": rate * HOUR, "availability": rate / rated}
        if self.economics:
            free = dict.fromkeys(measures_from("flow"), np.zeros(len(rated)))
            money = profit_figures(designs, free | most, self.economics)
            exact |= {name: money[name] for name in ("upkeep_per_year", "capital_cost_per_year")}
            most |= {name: money[name] for name in ("profit_per_year", "operating_profit_per_year")}
        return exact, most | exact

    def seconds_each(self, line: Line) -> float:
        return seconds_per_design(self.evaluator, line)
