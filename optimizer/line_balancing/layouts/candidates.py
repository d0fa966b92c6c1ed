"""Good balances of every shape: each number of stations, of machines, and of lines side by side."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from evaluators.errors import InfeasibleError
from optimizer.engine.fronts import non_dominated
from optimizer.engine.space import Range
from optimizer.line_balancing.beam.passes import ranked_pass
from optimizer.line_balancing.beam.search import Beam, Direction
from optimizer.line_balancing.bounds import Bounds
from optimizer.line_balancing.instance import Instance, TooLongError
from optimizer.line_balancing.problem import Problem, Workstation
from optimizer.line_balancing.smoothing import smoothed
from optimizer.progress import Progress, silent

_SPEEDS = 8  # takts tried, from the problem's to the fastest
_WIDTH = 128
_DIRECTIONS: tuple[Direction, ...] = ("forward", "backward")


@dataclass(frozen=True)
class Candidate:
    """Identical lines side by side, which share the demand."""

    lines: int
    stations: tuple[Workstation, ...]  # of one line

    @property
    def machines(self) -> int:
        return self.lines * sum(station.machines for station in self.stations)

    @property
    def effective_cycle_time(self) -> float:
        return max(station.effective_cycle_time for station in self.stations) / self.lines


def candidate_balances(
    problem: Problem,
    lines: Range,
    stations: Range,
    headroom: float,
    seed: int = 0,
    progress: Progress = silent,
) -> list[Candidate]:
    """For each number of lines and of stations, the balances that no other beats in both cost and
    speed. They are sized for the takt, and for outputs up to `headroom` (a share) above it."""
    speeds = np.unique(np.geomspace(1, 1 + headroom, _SPEEDS)).tolist()
    sizings = [(count, speed) for count in range(lines[0], lines[1] + 1) for speed in speeds]
    # If the most lines cannot keep the takt, none can, and this says which task is too long.
    Instance.of(replace(problem, takt=problem.takt * lines[1]))
    random, shapes, lengths = np.random.default_rng(seed), defaultdict(list), set()
    for done, (count, speed) in enumerate(sizings):
        progress("Balancing", done, len(sizings))
        sized = replace(problem, takt=problem.takt * count / speed)
        for balance in _balances(sized, stations[1], random):
            lengths.add(len(balance))
            if stations[0] <= len(balance) <= stations[1]:
                shapes[count, len(balance)].append(Candidate(count, balance))
    if not shapes:
        nearest = min(lengths, key=lambda length: abs(length - sum(stations) / 2))
        raise InfeasibleError(
            f"stations = {list(stations)} binds: the nearest balance that was found has "
            f"{nearest}. Widen the range, or change max_parallel."
        )
    return [best for shape in sorted(shapes) for best in _unbeaten(problem, shapes[shape])]


def _balances(
    problem: Problem, most: int, random: np.random.Generator
) -> Iterator[tuple[Workstation, ...]]:
    """The cheapest found for each number of stations, until one has `most` or more."""
    try:
        instance = Instance.of(problem)
    except TooLongError:
        return
    beam, ceiling = Beam(instance, Bounds.of(instance)), len(instance.jobs) * instance.cost.max()
    for direction in _DIRECTIONS:
        how = ranked_pass(beam, direction, _WIDTH, random)
        for plan in beam.plans(how, int(ceiling), improving=False):
            yield instance.stations(smoothed(instance, plan))
            if len(plan) >= most:
                break


def _unbeaten(problem: Problem, candidates: list[Candidate]) -> list[Candidate]:
    def cost(candidate: Candidate) -> float:
        if problem.minimize == "machines":
            return candidate.machines
        return sum(station.investment for station in candidate.stations)

    def unevenness(candidate: Candidate) -> float:
        return sum(station.effective_cycle_time**2 for station in candidate.stations)

    ordered = sorted(candidates, key=lambda c: (cost(c), c.effective_cycle_time, unevenness(c)))
    kept = non_dominated(np.array([(cost(c), c.effective_cycle_time) for c in ordered]))
    return [candidate for candidate, keep in zip(ordered, kept, strict=True) if keep]
