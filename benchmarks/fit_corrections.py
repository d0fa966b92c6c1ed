"""Fit the constants of an analytic method on lines that are generated and simulated here.

python benchmarks/fit_corrections.py fast|markov [--store FILE]

It starts from the constants in evaluators/decomposition/corrections.py, and prints those to put there.
Repeat that until the error no longer falls. A constant of 0 is not fitted.
"""

import argparse
from pathlib import Path

import numpy as np
from known_lines import FITTED_SEEDS, KnownLine, simulated_lines
from scipy.optimize import least_squares

from evaluators.decomposition.corrections import FAST, MARKOV, Corrections
from evaluators.evaluation import solve
from evaluators.jit.compilation import on_all_cores
from evaluators.model.designs import Designs
from evaluators.model.line import HOUR

START = {"fast": FAST, "markov": MARKOV}
LEAST = 0.01  # some constants divide
ANCHOR = 1.0  # holds a constant that the lines leave open


def errors(method: str, constants: Corrections, cases: list[KnownLine]) -> np.ndarray:
    """Percent above the simulated throughput."""

    def error(case: KnownLine) -> float:
        rate = solve(Designs.of(case.line), method, constants)[0][0]
        return 100 * (rate * HOUR / case.throughput_per_hour - 1)

    return np.array(on_all_cores(error, cases))


def fit(method: str, cases: list[KnownLine]) -> Corrections:
    """Least squares that forgive a few large errors. The costly slopes are taken only once."""
    names = [name for name, value in START[method]._asdict().items() if value]
    start = np.array([max(getattr(START[method], name), 2 * LEAST) for name in names])
    scale = np.maximum(start, 0.3)

    def constants(values: np.ndarray) -> Corrections:
        return START[method]._replace(**dict(zip(names, values.tolist(), strict=True)))

    def residuals(values: np.ndarray) -> np.ndarray:
        return np.append(
            errors(method, constants(values), cases), ANCHOR * (values - start) / scale
        )

    before = residuals(start)
    slopes = np.transpose([(residuals(start + h) - before) / h.sum() for h in np.diag(scale / 20)])
    best = least_squares(
        residuals,
        start,
        lambda _: slopes,
        (LEAST, np.inf),
        loss="soft_l1",
        f_scale=0.5,
        x_scale=scale,
        max_nfev=6,
    )
    for when, found in ("before", before), ("after", best.fun):
        size = np.abs(found[: len(cases)])
        print(f"# {len(cases)} lines, {when}: mean {size.mean():.3f} %, worst {size.max():.2f} %")
    return constants(best.x.round(3))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("method", choices=list(START))
    parser.add_argument("--store", type=Path, help="keeps the simulations for the next fit")
    arguments = parser.parse_args()
    lines = simulated_lines(FITTED_SEEDS, arguments.store)
    if arguments.method == "markov":  # long lines would take most of the time
        lines = [
            case for at, case in enumerate(lines) if len(case.line.stations) <= 22 or at % 3 == 0
        ]
    print(f"{arguments.method.upper()} = {fit(arguments.method, lines)!r}")
