"""Check by simulation what an analytic method says of a few designs."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from evaluators.economics import Economics
from evaluators.errors import warn
from evaluators.model.line import Line, SpeedUnit
from evaluators.numerals import speed
from evaluators.simulation.replications import Simulation, Watcher, simulate_quietly
from optimizer.backends.executors import Executor, local
from optimizer.confirmation.lots import in_lots, in_parts, lot_of_a_flow, lot_size, runs_as_flow
from optimizer.confirmation.trust import TOLERANCE, error
from optimizer.memory import Memory, forgetful
from optimizer.progress import Progress, silent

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
    memory: Memory = forgetful
    lot: int | None = 1  # that stands for a part; None gives each line the largest that suits it
    parts: int | None = None  # the first call of `alike` sets it

    def confirm(
        self, lines: Sequence[Line], analytic_per_hour: Sequence[float], names: Sequence[str]
    ) -> list[Simulation]:
        """Simulate each line, and warn where that contradicts its analytic throughput.

        `names` are the designs as the warning is to call them.
        """
        runs = self.alike(lines)
        warn_of_disagreement(runs, analytic_per_hour, names, lines[0].speed_unit if lines else None)
        return runs

    def alike(self, lines: Sequence[Line]) -> list[Simulation]:
        """Runs of the one length that the first of these calls has set."""
        if self.parts:
            return self.run(lines, self.parts, "Simulating rivals")
        return self.to_precision(lines)

    def run(self, lines: Sequence[Line], parts: int, task: str = "Simulating") -> list[Simulation]:
        """Each line for that many parts. Equal lines run only once."""
        names = {line: self._name(line, parts) for line in lines}
        done = {line: _revived(kept) for line in names if (kept := self.memory.recall(names[line]))}
        new = [line for line in names if line not in done]

        def watch(finished: float, planned: float) -> None:
            self.progress(task, len(done) + finished / max(planned, parts), len(names))

        watch(0, parts)
        work = partial(_simulate, parts, self.seed, self.economics, self.lot)
        outcomes = self.executor(
            partial(work, watch=watch) if self.executor is local else work, new
        )
        for line, simulation in zip(new, outcomes, strict=True):
            done[line] = simulation
            self.memory.keep(names[line], _plain(simulation))
            watch(0, parts)
        return [done[line] for line in lines]

    def _name(self, line: Line, parts: int) -> str:
        run = repr((line, parts, self.seed, self.economics, self.lot))
        return f"simulation {hashlib.sha256(run.encode()).hexdigest()[:24]}"

    def to_precision(self, lines: Sequence[Line]) -> list[Simulation]:
        """A pilot run sets the length, which aims at the precision within a bounded effort."""
        self.parts = _PILOT_PARTS
        if self.lot == 1:
            self.lot = min(map(lot_of_a_flow, lines))
        pilot = self.run(lines, self.parts, "Simulating briefly")
        widest = max(run.half_width_95 / run.throughput_per_hour for run in pilot)
        if widest <= self.precision / 2:  # the pilot's intervals are themselves rough
            return pilot
        most = _MOST_WORK / max(len(line.stations) for line in lines)
        parts = np.clip(_PILOT_PARTS * (widest / self.precision) ** 2, 2 * _PILOT_PARTS, most)
        self.parts = int(round(parts, -3))
        return self.run(lines, self.parts)


def _simulate(
    parts: int,
    seed: int,
    economics: Economics | None,
    lot: int | None,
    line: Line,
    watch: Watcher = lambda *_: None,
) -> Simulation:
    lot = lot or lot_size(line)
    simulated = partial(simulate_quietly, seed=seed, economics=economics, watch=watch)
    if runs_as_flow(line, lot):  # budgets count a run's parts in lots
        return replace(simulated(line, parts=parts * lot, as_flow=True)[0], parts=parts)
    run, _ = simulated(in_lots(line, lot), parts=parts, as_flow=False)
    return in_parts(run, line, lot)


def _plain(run: Simulation) -> dict[str, Any]:
    """The run in the form that a memory keeps."""
    values = {field.name: getattr(run, field.name) for field in fields(run)}
    tables = {n: v.to_dict("list") for n, v in values.items() if isinstance(v, pd.DataFrame)}
    return {"tables": tables, "others": {n: v for n, v in values.items() if n not in tables}}


def _revived(kept: dict[str, Any]) -> Simulation:
    return Simulation(**kept["others"], **{n: pd.DataFrame(t) for n, t in kept["tables"].items()})


def warn_of_disagreement(
    simulations: Sequence[Simulation],
    analytic_per_hour: Sequence[float],
    names: Sequence[str],
    unit: SpeedUnit | None = None,
) -> None:
    """One warning for all designs that are off by more than `TOLERANCE`, the worst first."""
    errors = [
        (error(s, analytic), name, analytic, s)
        for s, analytic, name in zip(simulations, analytic_per_hour, names, strict=True)
    ]
    off = sorted((e for e in errors if abs(e[0]) > TOLERANCE), key=lambda e: -abs(e[0]))
    if not off:
        return
    cases = [
        f"{name}, {speed(analytic, unit, bare=True)} against a simulated "
        f"{speed(s.throughput_per_hour, unit, s.half_width_95)} ({100 * share:+.1f} %)"
        for share, name, analytic, s in off[:_NAMED]
    ]
    more = f"; and {len(off) - _NAMED} more" if len(off) > _NAMED else ""
    warn(
        f"analytic and simulated throughput differ by more than {100 * TOLERANCE:g} %: "
        f"{'; '.join(cases)}{more}. Go by the simulated figures."
    )
