"""Fit the constants of the analytic methods on lines that are generated and simulated here.

python benchmarks/fit_corrections.py [--only fast|markov] [--group NAME] [--refine] [--store FILE]

It needs no earlier fit: `fast` starts with every constant at 1, and `markov` starts from the result
for `fast`. The constants of plain lines come first, and then each group of a real plant's. It
prints the constants to put into the two modules named `fitted` in evaluators/, with their
error on lines that took no part in the fit.
"""

import argparse
import importlib
from functools import partial
from pathlib import Path

import numpy as np
from flow_families import FLOW_FAMILIES
from known_lines import FITTED_SEEDS, UNSEEN_SEEDS, KnownLine, simulated_lines
from line_families import FAMILIES
from scipy.optimize import least_squares

from evaluators.decomposition.corrections import Corrections
from evaluators.decomposition.fitted import FAST, MARKOV
from evaluators.evaluation import METHODS
from evaluators.flows.fitted import FLOWS, FlowCorrections
from evaluators.flows.solver import Solver
from evaluators.model.checks import HOUR
from evaluators.model.designs import Designs

Constants = Corrections | FlowCorrections
IN_USE = {"fast": FAST, "markov": MARKOV}
STEPS = {"fast": 60, "markov": 8}  # of the least-squares solver
LEAST = 0.01  # some constants divide
ANCHOR = 0.3  # holds a constant that the lines leave open near its start
# The families that fit each group, and how the names of its constants begin.
GROUPS = {
    "plain": ((*FAMILIES, "causes"), ()),
    "quality": (("quality",), ("rework_", "scrap_", "held_scrap", "jitter_scrap")),
    "conveyors": (("conveyors",), ("transit_",)),
    "ovens": (("ovens",), ("lot_",)),
    "crews": (("crews", "operators", "tending", "manned"), ("crew_", "step_", "wait_")),
    "pallets": (("pallets",), ("pallet_",)),
    "mix": (("mix",), ("batch_",)),
}
CHOSEN = ("noise_least",)  # a compromise between the groups, which no fit changes
# The bound on throughput uses these, and it is one bound for both methods.
AS_IN_FAST = ("step_repair", "step_square", "step_cycle", "crew_evened")


class Cases:
    """Known lines, made ready for one method."""

    def __init__(self, method: str, lines: list[KnownLine]) -> None:
        module = importlib.import_module(METHODS[method].module)
        self._constants = module.CONSTANTS

        def solve(batch, solution) -> None:
            module.solve(batch, solution, self._constants)

        designs = [Designs.of(case.line) for case in lines]
        self._solvers = [partial(Solver(design, solve), design) for design in designs]
        self._simulated = np.array([case.throughput_per_hour for case in lines])

    def errors(self, constants: Constants) -> np.ndarray:
        """Percent above the simulated throughput."""
        flows = constants if isinstance(constants, FlowCorrections) else FLOWS
        self._constants = constants if isinstance(constants, Corrections) else self._constants
        rates = np.array([solver(flows).throughput[0] * HOUR for solver in self._solvers])
        return np.nan_to_num(100 * (rates / self._simulated - 1), nan=100)

    def summary(self, constants: Constants) -> str:
        size = np.abs(self.errors(constants))
        return f"mean {size.mean():.2f} %, worst {size.max():.1f} % on {len(size)} lines"


def names_of(group: str, method: str) -> list[str]:
    if flows := [name for name in FLOWS._fields if name.startswith(GROUPS[group][1])]:
        return flows
    fixed = CHOSEN + AS_IN_FAST * (method != "fast")
    names = [
        name for name, value in IN_USE[method]._asdict().items() if value and name not in fixed
    ]
    if group != "plain":
        return [name for name in names if name.startswith(GROUPS[group][1])]
    return [name for name in names if not any(name.startswith(own) for _, own in GROUPS.values())]


def fit(
    method: str, cases: Cases, names: list[str], start: dict[str, float], rest: Constants
) -> Constants:
    """Least squares that forgive a few large errors. A constant that `start` lacks starts at 1."""
    first = np.array([max(start.get(name) or 1.0, 2 * LEAST) for name in names])

    def constants(values: np.ndarray) -> Constants:
        return rest._replace(**dict(zip(names, values.tolist(), strict=True)))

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
    parser.add_argument("--group", nargs="+", choices=list(GROUPS), default=list(GROUPS))
    arguments = parser.parse_args()
    start: dict[str, float] = {}
    flows = FLOWS
    for method in [arguments.only] if arguments.only else IN_USE:
        found = IN_USE[method]._replace(**{n: start[n] for n in AS_IN_FAST if n in start})
        start = found._asdict() if arguments.refine else start
        for group in arguments.group:
            families = GROUPS[group][0]
            fitted = simulated_lines(FITTED_SEEDS, arguments.store, families)
            if group in FLOW_FAMILIES:  # both methods share these, and `fast` is fitted first
                if method == "fast":
                    cases, first = (
                        Cases(method, fitted),
                        FLOWS._asdict() if arguments.refine else {},
                    )
                    cases.errors(found)
                    flows = fit(method, cases, names_of(group, method), first, flows)
                    print(f"FLOWS = {flows!r}", flush=True)
                continue
            if method == "markov":  # long lines would take most of the time
                fitted = [case for case in fitted if len(case.line.stations) <= 12]
            found = fit(method, Cases(method, fitted), names_of(group, method), start, found)
            held_out = Cases(method, simulated_lines(UNSEEN_SEEDS, arguments.store, families))
            print(f"# {group}, unseen lines, with these: {held_out.summary(found)}")
            print(f"# with the constants in use: {held_out.summary(IN_USE[method])}", flush=True)
        print(f"{method.upper()} = {found!r}", flush=True)
        start = found._asdict()
