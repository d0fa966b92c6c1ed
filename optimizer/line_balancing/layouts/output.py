"""What a balanced line really makes, and what would bring it to the demand.

A balance keeps the takt at each station by itself. With no buffers, every long cycle and every stop
holds up the neighbours, so the line makes less.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from evaluators.errors import InfeasibleError
from evaluators.evaluation import solve
from evaluators.model.checks import HOUR, MAX_MACHINES
from evaluators.model.designs import Designs
from evaluators.model.line import Line
from optimizer.buffer_allocation.evaluators import Evaluators
from optimizer.buffer_allocation.gaps import Gaps
from optimizer.buffer_allocation.questions import meet_target
from optimizer.confirmation.rule import Verdict
from optimizer.confirmation.simulator import Simulator
from optimizer.line_balancing.balancing import Balance, balance
from optimizer.line_balancing.instance import TooLongError
from optimizer.line_balancing.problem import Problem, Workstation, line_of
from optimizer.progress import Progress

_MOST_SIMULATED = 60  # stations
_EFFORT = 0.15  # of what the `buffers` command spends
_MOST_BALANCES = 8
_HEADROOM = 0.005  # below the ceiling, without which buffers are no cure


class Output(NamedTuple):
    per_hour: float
    half_width_95: float
    method: str  # "exact", "simulation" or "fast"

    def verdict(self, needed: float) -> Verdict:
        return Verdict.of(self.per_hour, self.half_width_95, needed)


class WithBuffers(NamedTuple):
    slots: list[int]
    output: Output


class WithMachines(NamedTuple):
    problem: Problem  # at a shorter takt
    balance: Balance
    output: Output


def steady_output(stations: Sequence[Workstation]) -> Output | None:
    """That of the slowest station, where nothing varies or there is no other to hold it up."""
    patterns = [station.machine.pattern for station in stations]
    if len(stations) > 1 and any(pattern.stops or pattern.cycle_cv for pattern in patterns):
        return None
    return Output(HOUR / max(s.effective_cycle_time for s in stations), 0.0, "exact")


def output_of(stations: Sequence[Workstation], progress: Progress) -> Output:
    """With no buffers."""
    if steady := steady_output(stations):
        return steady
    line = line_of(stations)
    if len(stations) > _MOST_SIMULATED:
        return _calculated(line)
    run = Simulator(progress=progress).to_precision([line])[0]
    return Output(run.throughput_per_hour, run.half_width_95, "simulation")


def with_buffers(
    stations: Sequence[Workstation], needed: float, progress: Progress
) -> WithBuffers | None:
    """The fewest slots that meet the demand; None if the slowest station leaves no room."""
    gaps = Gaps(line_of(stations))
    confirm = len(stations) <= _MOST_SIMULATED
    if needed > (1 - _HEADROOM) * gaps.ceiling[0]:
        return None
    with suppress(InfeasibleError):
        evaluators = Evaluators(gaps, "fast", confirm, progress=progress, effort=_EFFORT)
        found = meet_target(evaluators, needed)
        if not (run := found.simulation):
            return WithBuffers(found.slots.tolist(), _calculated(gaps.line_with(found.slots)))
        if found.target_met:
            output = Output(run.throughput_per_hour, run.half_width_95, "simulation")
            return WithBuffers(found.slots.tolist(), output)
    return None


def with_machines(
    problem: Problem, found: Balance, output: Output, time_limit: float, progress: Progress
) -> WithMachines | None:
    """A balance at a shorter takt that meets the demand with no buffers.

    The takt shrinks by nearly the share that is missing, and then by a machine at a time. Stations
    get wider only where a task needs it.
    """
    needed = HOUR / problem.takt
    for _ in range(_MOST_BALANCES):
        share = (output.per_hour - output.half_width_95) / needed + 2 / found.machines
        takt = found.pace * min(share, 0.999)
        unit = 10.0 ** (math.floor(math.log10(takt)) - 2)  # three digits, for people to type
        takt = math.floor(takt / unit) * unit
        problem = replace(problem, takt=takt)
        while True:
            try:
                found = balance(problem, time_limit / _MOST_BALANCES, progress)
                break
            except TooLongError:
                if problem.max_parallel == MAX_MACHINES:
                    return None
                problem = replace(problem, max_parallel=problem.max_parallel + 1)
        if found.partial:
            raise KeyboardInterrupt
        output = output_of(found.stations, progress)
        if output.verdict(needed) is Verdict.MET:
            return WithMachines(problem, found, output)
    return None


def _calculated(line: Line) -> Output:
    return Output(float(solve(Designs.of(line), "fast").throughput[0] * HOUR), 0.0, "fast")
