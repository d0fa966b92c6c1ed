"""Fit the constants of the analytic methods on lines that are generated and simulated here.

python benchmarks/fit_corrections.py [--only fast|markov] [--refine] [--store FILE]

It needs no earlier fit: `fast` starts with every constant at 1, and `markov` starts from the result
for `fast`. It prints the constants to put into evaluators/decomposition/corrections.py, with their
error on lines that took no part in the fit.
"""

import argparse
import importlib
from pathlib import Path

import numpy as np
from known_lines import FITTED_SEEDS, UNSEEN_SEEDS, KnownLine, simulated_lines
from scipy.optimize import least_squares

from evaluators.decomposition.batch import batch_of, catalogue_of
from evaluators.decomposition.corrections import FAST, MARKOV, Corrections
from evaluators.evaluation import METHODS
from evaluators.jit.threads import on_all_cores
from evaluators.measures import Solution
from evaluators.model.checks import HOUR
from evaluators.model.designs import Designs

IN_USE = {"fast": FAST, "markov": MARKOV}
STEPS = {"fast": 60, "markov": 8}  # of the least-squares solver
LEAST = 0.01  # some constants divide
ANCHOR = 0.3  # holds a constant that the lines leave open near its start


class Cases:
    """Known lines, made ready for one method."""

    def __init__(self, method: str, lines: list[KnownLine]) -> None:
        self._solve = importlib.import_module(METHODS[method].module).solve
        designs = [Designs.of(case.line) for case in lines]
        self._batches = [batch_of(design, catalogue_of(design)) for design in designs]
        self._simulated = np.array([case.throughput_per_hour for case in lines])

    def errors(self, constants: Corrections) -> np.ndarray:
        """Percent above the simulated throughput."""

        def per_hour(batch) -> float:
            solution = Solution.empty(*batch.choice.shape)
            self._solve(batch, solution, constants)
            return solution.throughput[0] * HOUR

        rates = np.array(on_all_cores(per_hour, self._batches))
        return np.nan_to_num(100 * (rates / self._simulated - 1), nan=100)

    def summary(self, constants: Corrections) -> str:
        size = np.abs(self.errors(constants))
        return f"mean {size.mean():.2f} %, worst {size.max():.1f} % on {len(size)} lines"


def fit(method: str, cases: Cases, start: dict[str, float]) -> Corrections:
    """Least squares that forgive a few large errors. A constant that `start` lacks starts at 1."""
    names = [name for name, value in IN_USE[method]._asdict().items() if value]
    first = np.array([max(start.get(name) or 1.0, 2 * LEAST) for name in names])

    def constants(values: np.ndarray) -> Corrections:
        return Corrections(**dict(zip(names, values.tolist(), strict=True)))

    def residuals(logs: np.ndarray) -> np.ndarray:
        """The unknowns are 1 + log(constant / start), so that all have the same scale."""
        return np.append(cases.errors(constants(first * np.exp(logs - 1))), ANCHOR * (logs - 1))

    best = least_squares(
        residuals,
        np.ones(len(names)),
        bounds=(1 + np.log(LEAST / first), np.inf),
        loss="soft_l1",
        f_scale=0.5,
        diff_step=0.02,
        ftol=1e-4,
        max_nfev=STEPS[method],
    )
    return constants((first * np.exp(best.x - 1)).round(3))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(IN_USE))
    parser.add_argument("--refine", action="store_true", help="start from the constants in use")
    parser.add_argument("--store", type=Path, help="keeps the simulations for the next fit")
    arguments = parser.parse_args()
    fitted, unseen = (simulated_lines(s, arguments.store) for s in (FITTED_SEEDS, UNSEEN_SEEDS))
    start: dict[str, float] = {}
    for method in [arguments.only] if arguments.only else IN_USE:
        if method == "markov":  # long lines would take most of the time
            fitted = [case for case in fitted if len(case.line.stations) <= 12]
        start = IN_USE[method]._asdict() if arguments.refine else start
        found, held_out = fit(method, Cases(method, fitted), start), Cases(method, unseen)
        print(f"# unseen lines, with these: {held_out.summary(found)}")
        print(f"# with the constants in use: {held_out.summary(IN_USE[method])}")
        print(f"{method.upper()} = {found!r}", flush=True)
        start = found._asdict()
