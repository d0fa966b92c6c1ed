"""Check by simulation what an analytic method says of a few designs."""

from collections.abc import Sequence
from dataclasses import dataclass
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


@dataclass(kw_only=True)
class Simulator:
    """Simulates lines on common random numbers, for which all runs must be of one length."""

    seed: int = 0
    precision: float = 0.003
    economics: Economics | None = None
    executor: Executor = local
    progress: Progress = silent
    parts: int | None = None  # the first call of `confirm` sets it

    def confirm(
        self, lines: Sequence[Line], analytic_per_hour: Sequence[float], names: Sequence[str]
    ) -> list[Simulation]:
        """Simulate each line, and warn where that contradicts its analytic throughput.

        `names` are the designs as the warning is to call them.
        """
        runs = (
            self.run(lines, self.parts, "Simulating rivals") if self.parts else self._first(lines)
        )
        warn_of_disagreement(runs, analytic_per_hour, names)
        return runs

    def run(self, lines: Sequence[Line], parts: int, task: str = "Simulating") -> list[Simulation]:
        """Each line for that many parts. Equal lines run only once."""
        distinct, done = list(dict.fromkeys(lines)), {}
        self.progress(task, 0, len(distinct))
        outcomes = self.executor(partial(_simulate, parts, self.seed, self.economics), distinct)
        for line, simulation in zip(distinct, outcomes, strict=True):
            done[line] = simulation
            self.progress(task, len(done), len(distinct))
        return [done[line] for line in lines]

    def _first(self, lines: Sequence[Line]) -> list[Simulation]:
        """A pilot run sets the length, which aims at the precision within a bounded effort."""
        self.parts = _PILOT_PARTS
        pilot = self.run(lines, self.parts, "Simulating briefly")
        widest = max(run.half_width_95 / run.throughput_per_hour for run in pilot)
        if widest <= self.precision / 2:  # the pilot's intervals are themselves rough
            return pilot
        most = _MOST_WORK / max(len(line.stations) for line in lines)
        parts = np.clip(_PILOT_PARTS * (widest / self.precision) ** 2, 2 * _PILOT_PARTS, most)
        self.parts = int(round(parts, -3))
        return self.run(lines, self.parts)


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
        f"± {s.half_width_95:.2g} parts per hour ({100 * error:+.1f} %)"
        for error, name, analytic, s in off[:_NAMED]
    ]
    more = f"; and {len(off) - _NAMED} more" if len(off) > _NAMED else ""
    warn(
        f"analytic and simulated throughput differ by more than {100 * TOLERANCE:g} %: "
        f"{'; '.join(cases)}{more}. Go by the simulated figures."
    )
