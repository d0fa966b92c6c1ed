"""Score one design or many with an analytic method."""

import importlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from evaluators.decomposition.batch import parameters
from evaluators.decomposition.corrections import Corrections
from evaluators.economics import Economics
from evaluators.errors import InputError, nearest, warn
from evaluators.figures import STATION_FIGURES, Evaluation, evaluation_fields, line_figures
from evaluators.jit.compilation import cores, on_all_cores
from evaluators.model.designs import Designs, Floats
from evaluators.model.line import Line

# Each module has a kernel `solve`, its `CORRECTIONS`, and `SECONDS_A_STATION`, its rough cost.
METHODS = {
    "markov": "evaluators.decomposition.markov.blocks",
    "fast": "evaluators.decomposition.fast.blocks",
}
_SECONDS_A_CHUNK = 0.02


def evaluate(
    line: Line, method: str = "markov", *, economics: Economics | None = None
) -> Evaluation:
    """The long-run figures of a line, by the `markov` or the `fast` method.

    Both are approximations; `simulate` is the check. With `economics`, profit is included.
    """
    design = Designs.of(line)
    throughput, converged, stations = solve(design, method)
    if not converged[0]:
        warn(f"the {method} method did not converge on this line. Check it by simulation.")
    fields = evaluation_fields(design, throughput[0], stations[0], economics)
    return Evaluation(method=method, converged=bool(converged[0]), **fields)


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
    """The figures of many variants of a line, one row a design, computed on all cores.

    `machines` and `spares` are designs x stations, `buffers` is designs x gaps, and
    `shared_spares` gives each machine type one count a design. What is left out stays as it is.
    """
    designs = Designs.of(
        line, machines=machines, buffers=buffers, spares=spares, shared_spares=shared_spares
    )
    return pd.DataFrame(score(designs, method, economics), copy=False)


def score(
    designs: Designs, method: str, economics: Economics | None = None
) -> dict[str, NDArray[Any]]:
    """The columns of `evaluate_batch`, as arrays."""

    def of_chunk(chunk: Designs) -> dict[str, NDArray[Any]]:
        throughput, converged, stations = _solve_chunk(chunk, method, table)
        totals = np.einsum("dsf->df", stations)
        return line_figures(chunk, throughput, totals, economics) | {"converged": converged}

    table = parameters(designs)
    parts = on_all_cores(of_chunk, _chunks(designs, method))
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def solve(
    designs: Designs, method: str, corrections: Corrections | None = None
) -> tuple[Floats, NDArray[np.bool_], Floats]:
    """Parts a second, whether each converged, and designs x stations x `STATION_FIGURES`."""
    table = parameters(designs)
    chunks = _chunks(designs, method)
    parts = on_all_cores(lambda chunk: _solve_chunk(chunk, method, table, corrections), chunks)
    throughput, converged, stations = (np.concatenate(part) for part in zip(*parts, strict=True))
    return throughput, converged, stations


def _module(method: str) -> Any:
    if method not in METHODS:
        raise InputError(f"'{method}' is not a method. {nearest(str(method), METHODS)}")
    return importlib.import_module(METHODS[method])


def _chunks(designs: Designs, method: str) -> list[Designs]:
    """Pieces that keep every core busy, and that are short enough for Ctrl-C to get through."""
    each = _module(method).SECONDS_A_STATION * len(designs.line.stations)
    seconds = min(max(each * len(designs) / cores(), _SECONDS_A_CHUNK / 10), _SECONDS_A_CHUNK)
    rows = int(seconds / each) + 1
    return [designs[start : start + rows] for start in range(0, len(designs) or 1, rows)]


def _solve_chunk(
    designs: Designs, method: str, table: Floats, corrections: Corrections | None = None
) -> tuple[Floats, NDArray[np.bool_], Floats]:
    throughput, converged = np.empty(len(designs)), np.empty(len(designs), np.bool_)
    stations = np.empty((*designs.machines.shape, STATION_FIGURES))
    module = _module(method)
    module.solve(
        corrections or module.CORRECTIONS,
        table,
        designs.choice,
        designs.machines,
        designs.buffers,
        designs.spares,
        designs.shared_spares,
        throughput,
        converged,
        stations,
    )
    return throughput, converged, stations
