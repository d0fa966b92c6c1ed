"""Check by simulation what an analytic method says of a few designs."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from evaluators.economics import Economics
from evaluators.errors import warn
from evaluators.model.line import Line
from evaluators.simulation.replications import Simulation, simulate_quietly
from optimizer.backends.executors import Executor, local
from optimizer.progress import Progress, silent

TOLERANCE = 0.03  # between analytic and simulated throughput
_PILOT_PARTS = 40_000
_MOST_WORK = 4e7  # parts times stations, for one design: about two seconds of one core
_NAMED = 3


def confirm(
    lines: Sequence[Line],
    analytic_per_hour: Sequence[float],
    names: Sequence[str],
    *,
    seed: int = 0,
    precision: float = 0.003,
    economics: Economics | None = None,
    executor: Executor = local,
    progress: Progress = silent,
) -> list[Simulation]:
    """Simulate each line, and warn where that contradicts its analytic throughput.

    A pilot run sets one length for all, as common random numbers need. That length aims at
    `precision`, within a bounded effort. `names` are the designs as the warning is to call them.
    """
    if not len(lines):
        return []
    run = partial(simulate_all, lines, seed=seed, economics=economics, executor=executor)
    simulations = run(_PILOT_PARTS, progress=progress, task="Simulating briefly")
    widest = max(s.half_width_95 / s.throughput_per_hour for s in simulations)
    if widest > precision / 2:  # the pilot's intervals are themselves rough
        most = _MOST_WORK / max(len(line.stations) for line in lines)
        parts = np.clip(_PILOT_PARTS * (widest / precision) ** 2, 2 * _PILOT_PARTS, most)
        simulations = run(int(round(parts, -3)), progress=progress)
    warn_of_disagreement(simulations, analytic_per_hour, names)
    return simulations


def simulate_all(
    lines: Sequence[Line],
    parts: int,
    *,
    seed: int = 0,
    economics: Economics | None = None,
    executor: Executor = local,
    progress: Progress = silent,
    task: str = "Simulating",
) -> list[Simulation]:
    """Each line for the same number of parts, on common random numbers. Twins run only once."""
    distinct, done = list(dict.fromkeys(lines)), {}
    progress(task, 0, len(distinct))
    outcomes = executor(partial(_simulate, parts, seed, economics), distinct)
    for line, simulation in zip(distinct, outcomes, strict=True):
        done[line] = simulation
        progress(task, len(done), len(distinct))
    return [done[line] for line in lines]


def _simulate(parts: int, seed: int, economics: Economics | None, line: Line) -> Simulation:
    return simulate_quietly(line, parts=parts, seed=seed, economics=economics)[0]


def warn_of_disagreement(
    simulations: Sequence[Simulation], analytic_per_hour: Sequence[float], names: Sequence[str]
) -> None:
    """One warning for all designs that are off by more than `TOLERANCE`, the worst first."""
    errors = [
        (analytic / s.throughput_per_hour - 1, name, analytic, s)
        for s, analytic, name in zip(simulations, analytic_per_hour, names, strict=True)
    ]
    off = sorted((e for e in errors if abs(e[0]) > TOLERANCE), key=lambda e: -abs(e[0]))
    if not off:
        return
    cases = [
        f"{name}, {analytic:.4g} against a simulated {s.throughput_per_hour:.4g} "
        f"± {s.half_width_95:.2g} parts an hour ({100 * error:+.1f} %)"
        for error, name, analytic, s in off[:_NAMED]
    ]
    more = f"; and {len(off) - _NAMED} more" if len(off) > _NAMED else ""
    warn(
        f"analytic and simulated throughput differ by more than {100 * TOLERANCE:g} %: "
        f"{'; '.join(cases)}{more}. Go by the simulated figures."
    )
