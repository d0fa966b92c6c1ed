"""Good balances of every shape: each number of stations, of machines, and of lines side by side."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from evaluators.errors import InfeasibleError
from optimizer.engine.fronts import non_dominated
from optimizer.engine.space import Range
from optimizer.line_balancing.balancing import Balance
from optimizer.line_balancing.beam.passes import ranked_pass
from optimizer.line_balancing.beam.search import Beam, Direction
from optimizer.line_balancing.bounds import Bounds
from optimizer.line_balancing.instance import Instance, Load, Plan, TooLongError
from optimizer.line_balancing.problem import Problem, Workstation
from optimizer.line_balancing.smoothing import evened, smoothed
from optimizer.memory import Memory, forgetful
from optimizer.progress import Progress, silent

_SPEEDS = 8  # takts tried, from the problem's to the fastest
_WIDTH, _MANY_JOBS = 128, 100  # the beam is narrower for more jobs than that
_MOST_LENGTHS = 40  # of line, from one pass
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
    memory: Memory = forgetful,
    found: Callable[[Candidate], None] = lambda candidate: None,
) -> list[Candidate]:
    """For each number of lines and of stations, the balances that no other beats in both cost and
    speed. They are sized for the takt, and for outputs up to `headroom` (a share) above it.

    `found` hears of each balance on the way.
    """
    speeds = np.unique(np.geomspace(1, 1 + headroom, _SPEEDS)).tolist()
    sizings = [(count, speed) for count in range(lines[0], lines[1] + 1) for speed in speeds]
    # If the most lines cannot keep the takt, none can, and this says which task is too long.
    widest = Instance.of(replace(problem, takt=problem.takt * lines[1]))
    shapes, lengths = defaultdict(list), set()
    for done, (count, speed) in enumerate(sizings):
        progress("Balancing", done, len(sizings))
        try:
            instance = Instance.of(replace(problem, takt=problem.takt * count / speed), like=widest)
        except TooLongError:
            continue
        name, plans = f"balances {done}", []
        kept = [tuple(Load(*load) for load in plan) for plan in memory.recall(name) or ()]
        for plan in kept or _balances(instance, stations, np.random.default_rng([seed, done])):
            plans.append(plan)
            lengths.add(len(plan))
            if stations[0] <= len(plan) <= stations[1]:
                shapes[count, len(plan)].append(
                    candidate := Candidate(count, instance.stations(plan))
                )
                found(candidate)
            progress("Balancing", done, len(sizings))
        memory.keep(name, plans)
    if not shapes:
        nearest = min(lengths, key=lambda length: abs(length - sum(stations) / 2))
        raise InfeasibleError(
            f"stations = {list(stations)} binds: the nearest balance that was found has "
            f"{nearest}. Widen the range, or change max_parallel."
        )
    return [best for shape in sorted(shapes) for best in _unbeaten(problem, shapes[shape])]


def widened(problem: Problem, fastest: Balance, lines: Range, has_takt: bool) -> list[Candidate]:
    """The loads of a balance with one machine to a station, on as many as the takt needs.

    With no takt, they are on each number of machines up to `max_parallel`.
    """
    candidates = []
    for count in range(lines[0], lines[1] + 1):
        needed = min(math.ceil(fastest.pace / count / problem.takt - 1e-9), problem.max_parallel)
        for width in [needed] if has_takt else range(1, problem.max_parallel + 1):
            shares = (station.effective_cycle_time / fastest.pace for station in fastest.stations)
            stations = (
                replace(station, machines=max(math.ceil(width * share - 1e-9), 1))
                for station, share in zip(fastest.stations, shares, strict=True)
            )
            candidates.append(Candidate(count, tuple(stations)))
    return candidates


def _balances(instance: Instance, stations: Range, random: np.random.Generator) -> Iterator[Plan]:
    """The cheapest found for each number of stations, until one has the most or more."""
    beam, ceiling = Beam(instance, Bounds.of(instance)), len(instance.jobs) * instance.cost.max()
    width = int(np.clip(_WIDTH * (_MANY_JOBS / len(instance.jobs)) ** 2, 2, _WIDTH))
    for direction in _DIRECTIONS:
        how, lengths = ranked_pass(beam, direction, width, random), set()
        for plan in beam.plans(how, int(ceiling), improving=False):
            is_wanted = len(plan) >= stations[0]
            yield evened(instance, smoothed(instance, plan)) if is_wanted else plan
            lengths |= {len(plan)} if is_wanted else set()
            if len(plan) >= stations[1] or len(lengths) == _MOST_LENGTHS:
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
