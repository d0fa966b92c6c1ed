"""Plan, simulate the plan's designs, and plan again until every design in it has been simulated."""

from dataclasses import dataclass

import numpy as np

from evaluators.model.designs import Integers
from optimizer.capacity_planning.candidates import TODAY, Candidates
from optimizer.capacity_planning.feasibility import check_reach, first_shortfall, why_short
from optimizer.capacity_planning.problem import CapacityProblem
from optimizer.capacity_planning.program import choose_plan
from optimizer.capacity_planning.search.exploration import first_plan, improvements
from optimizer.capacity_planning.search.scan import scan_all, scanned_the_rest
from optimizer.capacity_planning.sequencing import best_sequence
from optimizer.confirmation.simulator import Simulator
from optimizer.confirmation.trust import Trust
from optimizer.memory import Memory, forgetful
from optimizer.progress import Progress, silent
from optimizer.replay import Replay

SMALL_SPACE = 2000  # designs; all of them are evaluated at once
_SEARCH_EFFORT = 4e5  # designs times stations
_LONG_LINE = 25  # stations, beyond which the effort allows for the cost of a design
_MANY_DECISIONS = 40  # beyond which it allows for the cost of pricing a design in each
_DEARER = 4  # what it allows for the cost of a design with pallets or products
_ALLOWANCE = 0.01  # of throughput
_FREE_ROUNDS, _FREE_WORK = 15, 1.5e8  # before caution sets in; work is parts times stations
_MOST_ROUNDS = 30
_MOST_SHORT_ROUNDS = 4
_PALLET_ROUNDS, _PALLET_RIVALS = 2, 4  # the rivals are for each decision in each round


@dataclass(frozen=True, eq=False)
class Plan:
    candidates: Candidates
    rows: Integers  # the design of each decision
    complete: bool  # every design that could be in a better plan was evaluated
    rounds: int  # of simulation
    unconfirmed_gain: float  # of the best plan that trusts designs that were not simulated
    trust: Trust
    partial: bool = False

    @property
    def confirmed(self) -> bool:
        return self.rounds > 0 and not self.partial

    @property
    def proven_optimal(self) -> bool:
        return self.complete and not self.unconfirmed_gain


def best_plan(
    problem: CapacityProblem,
    method: str = "fast",
    simulator: Simulator | None = None,
    progress: Progress = silent,
    memory: Memory = forgetful,
) -> Plan:
    """The plan with the highest expected net present value, or `InfeasibleError`.

    At Ctrl-C it is the best so far, and `partial`.
    """
    candidates = Candidates(problem, method, progress, Replay(memory))
    check_reach(candidates)
    planner = _Planner(candidates)
    try:
        return planner.finished(simulator)
    except KeyboardInterrupt:
        candidates.caution = 0.0
        return Plan(
            candidates, planner.rows, False, planner.rounds, 0.0, planner.trust, partial=True
        )


class _Planner:
    """`rows` is a plan within the budgets at every moment."""

    def __init__(self, candidates: Candidates) -> None:
        problem, self._candidates = candidates.problem, candidates
        self.rows = candidates.add(problem.least[None]).repeat(len(problem.decisions))
        self.rounds, self._pallet_rounds = 0, _PALLET_ROUNDS
        self._complete = self._small = problem.space.size <= SMALL_SPACE

    @property
    def trust(self) -> Trust:
        """In the designs of the plan as it stands, and in all that have been simulated."""
        candidates, runs = self._candidates, self._candidates.simulations
        trust = Trust.of(map(candidates.line, np.unique(self.rows)), candidates.method)
        return trust.seeing([*runs.values()], candidates.figures["analytic"][[*runs]])

    def finished(self, simulator: Simulator | None) -> Plan:
        candidates = self._candidates
        if self._small:
            scan_all(candidates)
        else:
            self.rows = first_plan(candidates, self.rows)
        # With simulation, most of the effort waits until the analytic figures are corrected.
        self._replan(_SEARCH_EFFORT * (0.5 if simulator else 3))
        if simulator:
            self._confirm(simulator)
        if first_shortfall(candidates, self.rows):
            raise why_short(candidates, self.rows, self._complete)
        candidates.caution = 0.0
        hopeful = best_sequence(candidates, np.arange(len(candidates)), self.rows)
        gain = candidates.worth_of(hopeful).sum() - candidates.worth_of(self.rows).sum()
        gain *= gain > 1e-9 * candidates.problem.money_scale
        return Plan(candidates, self.rows, self._complete, self.rounds, gain, self.trust)

    def _replan(self, effort: float) -> None:
        candidates = self._candidates
        if not self._small:
            self.rows = best_sequence(candidates, np.arange(len(candidates)), self.rows)
            stations = len(candidates.problem.space.line.stations)
            designs = effort / stations / max(stations / _LONG_LINE, 1)
            designs /= max(len(self.rows) / _MANY_DECISIONS, 1)
            if candidates.problem.space.line.loops or candidates.problem.space.line.batches:
                designs /= _DEARER
            for better in improvements(candidates, self.rows, designs):
                self.rows = better
            self._complete = scanned_the_rest(candidates, self.rows)
        self.rows = choose_plan(candidates, np.arange(len(candidates)), self.rows)

    def _confirm(self, simulator: Simulator) -> None:
        candidates, short_rounds = self._candidates, 0
        while new := self._to_simulate():
            _simulate(simulator, candidates, new, self.rows)
            self.rounds += 1
            if self.rounds == _MOST_ROUNDS or short_rounds == _MOST_SHORT_ROUNDS:
                simulated = np.array(sorted(candidates.simulations))
                self.rows = choose_plan(candidates, simulated, self.rows)
                return
            candidates.caution = _caution(candidates, self.rounds, simulator.precision, self.trust)
            self._replan(_SEARCH_EFFORT / self.rounds**2)
            if candidates.caution > 0 and first_shortfall(candidates, self.rows):
                candidates.caution = 0.0
                self._replan(_SEARCH_EFFORT / self.rounds**2)
            short_rounds += first_shortfall(candidates, self.rows) is not None

    def _to_simulate(self) -> list[int]:
        """The designs of the plan and, once those are known, their rivals with other pallets."""
        candidates, problem = self._candidates, self._candidates.problem
        known = candidates.simulations.keys()
        new = {TODAY, *self.rows.tolist()} - known
        if new or not problem.space.is_pallets.any() or not self._pallet_rounds:
            return sorted(new)
        self._pallet_rounds -= 1
        trust, caution = self.trust, candidates.caution
        candidates.caution = -max(trust.margin, trust.expected.worst)
        for at, row in enumerate(self.rows):
            others = problem.space.other_pallets(candidates.points[row])
            rows = np.append(row, candidates.add(others))
            worth = candidates.worth(rows)[at]
            hopeful = [r for r in rows[worth > worth[0]].tolist() if r not in known]
            apart = abs(candidates.points[hopeful] - candidates.points[row]).sum(axis=1)
            new.update(hopeful[i] for i in np.argsort(apart, kind="stable")[:_PALLET_RIVALS])
        candidates.caution = caution
        return sorted(new)


def _caution(candidates: Candidates, rounds: int, precision: float, trust: Trust) -> float:
    """The share of its throughput that is held back from a design that was not simulated.

    Where simulation is cheap, near misses are first given an allowance, which is larger and lasts
    longer the less the calculation is trusted. In the end the share doubles with each round, which
    stops the plan from moving on for ever.
    """
    work: float = sum(s.parts * len(s.stations) for s in candidates.simulations.values())
    work /= trust.effort
    if rounds <= trust.effort:
        return -_ALLOWANCE * (trust.effort + 1 - rounds) if work < _FREE_WORK / 4 else 0.0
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
    candidates.learn(
        new, simulator.confirm(lines, analytic.tolist(), [names.get(row, "a rival") for row in new])
    )
