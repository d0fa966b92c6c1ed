"""Score one design or many with an analytic method."""

import importlib
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any, NamedTuple, Protocol, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from evaluators.decomposition.batch import Batch
from evaluators.economics import Economics
from evaluators.errors import InputError, nearest, warn
from evaluators.exact.reach import make_exact
from evaluators.figures import Evaluation, evaluation_fields, line_figures
from evaluators.flows.solver import Solver
from evaluators.jit.threads import cores, on_all_cores
from evaluators.measures import Solution
from evaluators.model.designs import Designs
from evaluators.model.line import Line
from evaluators.model.resampling import is_estimated, relative_half_width, resamples


class Method(Protocol):
    """What the module of an analytic method holds."""

    def solve(self, batch: Batch, out: Solution) -> None:
        """Fill `out` for a batch of designs. Threads call it at once."""


class _Entry(NamedTuple):
    module: str  # it loads on first use, as its kernels take time to load
    seconds: Callable[[int], float]  # the nominal cost of a design with that many stations
    is_exact_if_small: bool = False  # and if all its times are exponential


METHODS = {
    "markov": _Entry("evaluators.decomposition.markov.blocks", lambda n: 0.8e-3 * n, True),
    "fast": _Entry(
        "evaluators.decomposition.fast.blocks", lambda n: 1.2e-6 * n * min(n, 20) ** 0.6
    ),
}
SECONDS_PER_PART = 6e-8  # and station, in simulation
_SECONDS_PER_PIECE = 0.02


Outcome = TypeVar("Outcome")


class EstimatedEvaluation(Evaluation):
    """That of a line with `observed_stops`. The resampling waits until it is asked for."""

    def __init__(self, line: Line, **fields: Any) -> None:
        super().__init__(**fields)
        self._line = line

    @cached_property
    def data_half_width_95(self) -> float:
        """The uncertainty of the throughput that comes from so few stops, in parts per hour."""
        rates = score(resamples(self._line).designs, "fast")["throughput_per_hour"]
        return relative_half_width(rates) * self.throughput_per_hour


def evaluate(
    line: Line, method: str = "markov", *, economics: Economics | None = None
) -> Evaluation:
    """The long-run figures of a line, by the `markov` or the `fast` method.

    Both are approximations, though `markov` is exact for a small line whose times are all
    exponential. `simulate` is the check. With `economics`, profit is included.
    """
    design = Designs.of(line)
    throughput, converged, stations, waiting = solve(design, method)
    if not converged[0]:
        warn(f"the {method} method did not converge on this line. Check it by simulation.")
    fields = evaluation_fields(design, throughput[0], stations[0], economics, waiting[0])
    kind = partial(EstimatedEvaluation, line) if is_estimated(line) else Evaluation
    return kind(method=method, converged=bool(converged[0]), **fields)


def evaluate_batch(
    line: Line,
    machines: ArrayLike | None = None,
    buffers: ArrayLike | None = None,
    method: str = "fast",
    *,
    spares: ArrayLike | None = None,
    shared_spares: Mapping[str, ArrayLike] | None = None,
    economics: Economics | None = None,
) -> pd.DataFrame:
    """The figures of many variants of a line, with one row per design, computed on all cores.

    `machines` and `spares` are designs x stations, `buffers` is designs x gaps, and
    `shared_spares` gives each machine type one count per design. What is left out stays as it is.
    """
    designs = Designs.of(
        line, machines=machines, buffer=buffers, spares=spares, shared_spares=shared_spares
    )
    if jammed := int(designs.jammed().sum()):
        warn(
            f"{jammed:,} of these designs have too few places for their pallets, and make nothing."
        )
    return pd.DataFrame(score(designs, method, economics), copy=False)


def score(
    designs: Designs, method: str, economics: Economics | None = None
) -> dict[str, NDArray[Any]]:
    """The columns of `evaluate_batch`, as arrays."""

    def figures(piece: Designs, solution: Solution) -> dict[str, NDArray[Any]]:
        return line_figures(piece, solution, economics) | {"converged": solution.converged}

    parts = _in_pieces(designs, method, figures)
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def solve(designs: Designs, method: str) -> Solution:
    return Solution.joined(_in_pieces(designs, method, lambda _, solution: solution))


def nominal_seconds(method: str, stations: int) -> float:
    """The rough cost of one design on one core.

    Budgets rest on it and not on the clock, so that a search repeats exactly on any machine.
    """
    if method not in METHODS:
        raise InputError(f"'{method}' is not a method. {nearest(str(method), METHODS)}")
    return METHODS[method].seconds(stations)


def _in_pieces(
    designs: Designs, method: str, outcome: Callable[[Designs, Solution], Outcome]
) -> list[Outcome]:
    """Pieces that keep every core busy, and that are short enough for Ctrl-C to get through."""
    each = nominal_seconds(method, len(designs.line.stations))
    each *= 1 + bool(designs.line.loops) + len(designs.line.batches)
    solver = Solver(designs, cast(Method, importlib.import_module(METHODS[method].module)).solve)

    def solve_piece(piece: Designs) -> Outcome:
        solution = solver(piece)
        if METHODS[method].is_exact_if_small:
            make_exact(piece, solution)
        return outcome(piece, solution)

    seconds = np.clip(each * len(designs) / cores(), _SECONDS_PER_PIECE / 10, _SECONDS_PER_PIECE)
    pieces = designs.pieces(int(seconds / each) + 1)
    return on_all_cores(solve_piece, pieces, slow=each > _SECONDS_PER_PIECE)
