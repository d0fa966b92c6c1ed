"""Plan, simulate the plan's designs, and plan again until every design in it has been simulated."""

from dataclasses import dataclass

import numpy as np

from evaluators.model.designs import Integers
from optimizer.capacity_planning.candidates import TODAY, Candidates
from optimizer.capacity_planning.feasibility import check_reach, first_shortfall, why_short
from optimizer.capacity_planning.problem import CapacityProblem
from optimizer.capacity_planning.program import choose_plan
from optimizer.capacity_planning.search.exploration import first_plan, improved
from optimizer.capacity_planning.search.scan import scan_all, scanned_the_rest
from optimizer.capacity_planning.sequencing import best_sequence
from optimizer.confirmation.simulator import Simulator
from optimizer.progress import Progress, silent

SMALL_SPACE = 2000  # designs; all of them are evaluated at once
_SEARCH_EFFORT = 4e5  # designs times stations
_ALLOWANCE = 0.01  # of throughput
_FREE_ROUNDS, _FREE_WORK = 15, 1.5e8  # before caution sets in; work is parts times stations
_MOST_ROUNDS = 30
_MOST_SHORT_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class Plan:
    candidates: Candidates
    rows: Integers  # the design of each decision
    complete: bool  # every design that could be in a better plan was evaluated
    rounds: int  # of simulation
    unconfirmed_gain: float  # of the best plan that trusts designs that were not simulated

    @property
    def proven_optimal(self) -> bool:
        return self.complete and not self.unconfirmed_gain


@dataclass(frozen=True, kw_only=True)
class Planner:
    method: str = "fast"
    simulator: Simulator | None = None
    progress: Progress = silent

    def plan(self, problem: CapacityProblem) -> Plan:
        """The plan with the highest expected net present value, or `InfeasibleError`."""
        candidates = Candidates(problem, self.method)
        check_reach(candidates)
        rows = candidates.add(problem.least[None]).repeat(len(problem.decisions))
        if problem.space.size <= SMALL_SPACE:
            scan_all(candidates)
        else:
            rows = first_plan(candidates, rows)
        # With simulation, most of the effort waits until the analytic figures are corrected.
        effort = _SEARCH_EFFORT * (0.1 if self.simulator else 3)
        rows, complete = self._replanned(candidates, rows, effort)
        rounds = 0
        if self.simulator:
            rows, complete, rounds = self._confirmed(self.simulator, candidates, rows, complete)
        if first_shortfall(candidates, rows):
            raise why_short(candidates, rows, complete)
        candidates.caution = 0.0
        hopeful = best_sequence(candidates, np.arange(len(candidates)), rows)
        gain = candidates.worth_of(hopeful).sum() - candidates.worth_of(rows).sum()
        return Plan(candidates, rows, complete, rounds, gain * (gain > 1e-9 * problem.money_scale))

    def _replanned(
        self, candidates: Candidates, rows: Integers, effort: float
    ) -> tuple[Integers, bool]:
        complete = candidates.problem.space.size <= SMALL_SPACE
        if not complete:
            rows = best_sequence(candidates, np.arange(len(candidates)), rows)
            designs = effort / len(candidates.problem.space.line.stations)
            rows = improved(candidates, rows, designs, self.progress)
            complete = scanned_the_rest(candidates, rows)
        return choose_plan(candidates, np.arange(len(candidates)), rows), complete

    def _confirmed(
        self, simulator: Simulator, candidates: Candidates, rows: Integers, complete: bool
    ) -> tuple[Integers, bool, int]:
        rounds = short_rounds = 0
        while new := sorted({TODAY, *rows.tolist()} - candidates.simulations.keys()):
            _simulate(simulator, candidates, new, rows)
            rounds += 1
            if rounds == _MOST_ROUNDS or short_rounds == _MOST_SHORT_ROUNDS:
                simulated = np.array(sorted(candidates.simulations))
                return choose_plan(candidates, simulated, rows), complete, rounds
            candidates.caution = _caution(candidates, rounds, simulator.precision)
            effort = _SEARCH_EFFORT / rounds**2
            rows, complete = self._replanned(candidates, rows, effort)
            if candidates.caution > 0 and first_shortfall(candidates, rows):
                candidates.caution = 0.0
                rows, complete = self._replanned(candidates, rows, effort)
            short_rounds += first_shortfall(candidates, rows) is not None
        return rows, complete, rounds


def _caution(candidates: Candidates, rounds: int, precision: float) -> float:
    """The share of its throughput that is held back from a design that was not simulated.

    Where simulation is cheap, near misses are first given an allowance. In the end the
    share doubles with each round, which stops the plan from moving on for ever.
    """
    work = sum(s.parts * len(s.stations) for s in candidates.simulations.values())
    if rounds == 1:
        return -_ALLOWANCE if work < _FREE_WORK / 4 else 0.0
    if rounds < _FREE_ROUNDS and work < _FREE_WORK:
        return 0.0
    return min(max(2 * candidates.caution, precision / 3), 0.5)


def _simulate(simulator: Simulator, candidates: Candidates, new: list[int], rows: Integers) -> None:
    problem = candidates.problem
    names = {
        row: f"a design for year {problem.first_year + decision.year}"
        for row, decision in zip(rows, problem.decisions, strict=True)
    } | {TODAY: "today's line"}
    lines, analytic = [candidates.line(row) for row in new], candidates.figures["analytic"][new]
    candidates.learn(new, simulator.confirm(lines, analytic.tolist(), [names[row] for row in new]))
