"""Why no plan meets the demand or the limits: which limit binds, and what would cure it."""

import numpy as np

from evaluators.bounds import slowest_station
from evaluators.economics import investment_figures
from evaluators.errors import InfeasibleError
from evaluators.model.designs import Integers
from evaluators.numerals import significant
from optimizer.capacity_planning.candidates import TODAY, Candidates
from optimizer.capacity_planning.problem import CapacityProblem
from optimizer.capacity_planning.terms import Performance, Scenario

_OTHER_CURES = "add extra_shifts, or set meet_demand = false"


def check_reach(candidates: Candidates) -> None:
    """Refuse at once what no search could mend."""
    problem = candidates.problem
    smallest = investment_figures(problem.space.designs(problem.least[None]))
    for limit in problem.limits:
        if limit.excess(smallest[limit.figure])[0]:
            raise InfeasibleError(
                f"no plan is within {limit}: nothing is removed, and the smallest design "
                f"has {significant(smallest[limit.figure][0], 10)}. Raise the limit."
            )
    if smallest["added_investment"][0] > problem.budget(problem.decisions[0]):
        raise InfeasibleError(
            f"the lowest counts in [vary] cost {smallest['added_investment'][0]:,.0f} to reach, "
            "more than the first year's budget_per_year. Lower them, or raise the budget."
        )
    largest = candidates.at_best(problem.fastest[None])
    for year in range(problem.years):
        for scenario in problem.scenarios:
            if _misses(problem, largest, scenario, year):
                raise _beyond_ranges(candidates, scenario, year)


def first_shortfall(candidates: Candidates, plan: Integers) -> tuple[Scenario, int, int] | None:
    """The scenario, the year and the design of the first demand that must be met and is not."""
    problem = candidates.problem
    for year in range(problem.years):
        for scenario in problem.scenarios:
            row = candidates.rows_by_year(plan, scenario)[year]
            if _misses(problem, candidates.performance(np.array([row])), scenario, year):
                return scenario, year, row
    return None


def why_short(candidates: Candidates, plan: Integers, complete: bool) -> InfeasibleError:
    """For the plan that comes nearest to a demand that it misses."""
    problem = candidates.problem
    scenario, year, row = first_shortfall(candidates, plan) or (problem.scenarios[0], 0, TODAY)
    if year < problem.delivery_years:
        return InfeasibleError(
            f"no plan meets {_demand(problem, scenario, year)}: with delivery_years = "
            f"{problem.delivery_years} nothing has arrived by then, and today's line is sure of "
            f"{_most(candidates, row)}. Shorten the delivery, {_OTHER_CURES}."
        )
    largest = candidates.performance(candidates.add(problem.fastest[None]))
    binding = [str(limit) for limit in problem.limits] + ["budget_per_year"] * bool(problem.budgets)
    if _misses(problem, largest, scenario, year) or not binding:
        return _beyond_ranges(candidates, scenario, year)
    everything = candidates.performance(np.arange(len(candidates)))
    enough = problem.operation(everything, scenario.demand[year]).shortfall == 0
    allowed = enough & candidates.figures["allowed"]
    if problem.budgets and allowed.any():
        enough, binding = allowed, binding[-1:]
    return InfeasibleError(
        f"no plan {'' if complete else 'that was found '}meets {_demand(problem, scenario, year)} "
        f"within {' and '.join(binding)}: the nearest is sure of {_most(candidates, row)}. "
        f"The cheapest design found that meets it takes purchases of "
        f"{everything.price[enough].min():,.0f} by then. Raise the limit, {_OTHER_CURES}."
    )


def _beyond_ranges(candidates: Candidates, scenario: Scenario, year: int) -> InfeasibleError:
    problem, space = candidates.problem, candidates.problem.space
    largest = space.designs(problem.fastest[None])
    slowest = space.line.position(slowest_station(largest))
    row = candidates.add(problem.fastest[None])[0]
    return InfeasibleError(
        f"no plan meets {_demand(problem, scenario, year)}: the largest line that [vary] allows "
        f"is sure of {_most(candidates, row)}. Its slowest station is {space.line.names[slowest]}, "
        f"with machines = {largest.machines[0, slowest]}. Widen [vary], {_OTHER_CURES}."
    )


def _misses(problem: CapacityProblem, design: Performance, scenario: Scenario, year: int) -> bool:
    return problem.meet_demand and problem.operation(design, scenario.demand[year]).shortfall[0] > 0


def _demand(problem: CapacityProblem, scenario: Scenario, year: int) -> str:
    case = f" of scenario {scenario.name}" if len(problem.scenarios) > 1 else ""
    return f"the demand of {scenario.demand[year]:,.0f} in year {problem.first_year + year}{case}"


def _most(candidates: Candidates, row: int) -> str:
    hours = max(schedule.hours for schedule in candidates.problem.schedules)
    return f"{candidates.performance(np.array([row])).sure_rate[0] * hours:,.0f} parts per year"
