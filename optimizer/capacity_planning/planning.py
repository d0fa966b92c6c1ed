"""Plan, simulate the plan's designs, and plan again until every design in it has been simulated."""

from dataclasses import dataclass

import numpy as np

from evaluators.model.designs import Integers
from optimizer.backends.executors import Executor, local
from optimizer.capacity_planning.candidates import TODAY, Candidates
from optimizer.capacity_planning.feasibility import check_reach, first_shortfall, why_short
from optimizer.capacity_planning.problem import CapacityProblem
from optimizer.capacity_planning.program import choose_plan
from optimizer.capacity_planning.search.exploration import first_plan, improved
from optimizer.capacity_planning.search.scan import scan_all, scanned_the_rest
from optimizer.capacity_planning.sequencing import best_sequence
from optimizer.confirmation.simulator import confirm, simulate_all
from optimizer.progress import Progress, silent

SMALL_SPACE = 2000  # designs; all of them are evaluated at once
_SEARCH_EFFORT = 4e5  # designs times stations
_BENEFIT_OF_DOUBT = 0.01  # of throughput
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
    simulate: bool = True
    precision: float
    seed: int = 0
    executor: Executor = local
    progress: Progress = silent

    def plan(self, problem: CapacityProblem) -> Plan:
        """The plan with the highest expected net present value, or `InfeasibleError`."""
        candidates = Candidates(problem, self.method)
        check_reach(candidates)
        rows = candidates.add(problem.floor[None]).repeat(len(problem.decisions))
        if problem.space.size <= SMALL_SPACE:
            scan_all(candidates)
        else:
            rows = first_plan(candidates, rows)
        # With simulation, most of the effort waits until the analytic figures are corrected.
        effort = _SEARCH_EFFORT * (0.1 if self.simulate else 3)
        rows, complete = self._replanned(candidates, rows, effort)
        rounds = 0
        if self.simulate:
            rows, complete, rounds = self._confirmed(candidates, rows, complete)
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
        self, candidates: Candidates, rows: Integers, complete: bool
    ) -> tuple[Integers, bool, int]:
        rounds = short_rounds = 0
        while new := sorted({TODAY, *rows.tolist()} - candidates.simulations.keys()):
            self._simulate(candidates, new, rows)
            rounds += 1
            if rounds == _MOST_ROUNDS or short_rounds == _MOST_SHORT_ROUNDS:
                simulated = np.array(sorted(candidates.simulations))
                return choose_plan(candidates, simulated, rows), complete, rounds
            candidates.caution = self._caution(candidates, rounds)
            effort = _SEARCH_EFFORT / rounds**2
            rows, complete = self._replanned(candidates, rows, effort)
            if candidates.caution > 0 and first_shortfall(candidates, rows):
                candidates.caution = 0.0
                rows, complete = self._replanned(candidates, rows, effort)
            short_rounds += first_shortfall(candidates, rows) is not None
        return rows, complete, rounds

    def _caution(self, candidates: Candidates, rounds: int) -> float:
        """The share of its throughput that is held back from a design that was not simulated.

        Where simulation is cheap, near misses first get the benefit of the doubt. In the end the
        share doubles with each round, which stops the plan from moving on for ever.
        """
        work = sum(s.parts * len(s.stations) for s in candidates.simulations.values())
        if rounds == 1:
            return -_BENEFIT_OF_DOUBT if work < _FREE_WORK / 4 else 0.0
        if rounds < _FREE_ROUNDS and work < _FREE_WORK:
            return 0.0
        return min(max(2 * candidates.caution, self.precision / 3), 0.5)

    def _simulate(self, candidates: Candidates, new: list[int], rows: Integers) -> None:
        """The first round sets one length for all, as common random numbers need."""
        problem, lines = candidates.problem, [candidates.line(row) for row in new]
        if candidates.simulations:
            parts = candidates.simulations[TODAY].parts
            simulations = simulate_all(
                lines, parts, seed=self.seed, executor=self.executor, progress=self.progress
            )
        else:
            names = {
                row: f"a design for year {problem.first_year + decision.year}"
                for row, decision in zip(rows, problem.decisions, strict=True)
            }
            simulations = confirm(
                lines,
                candidates.figures["analytic"][new].tolist(),
                [(names | {TODAY: "today's line"})[row] for row in new],
                seed=self.seed,
                precision=self.precision,
                executor=self.executor,
                progress=self.progress,
            )
        candidates.learn(new, simulations)
