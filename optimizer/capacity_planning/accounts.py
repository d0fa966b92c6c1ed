"""The books of a plan: what it orders, makes, sells and earns in each year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from evaluators.model.designs import Integers
from optimizer.capacity_planning.candidates import TODAY, Candidates
from optimizer.capacity_planning.terms import Scenario


def yearly_accounts(candidates: Candidates, plan: Integers) -> pd.DataFrame:
    """One row for each year of each scenario."""
    books = [_of_scenario(candidates, plan, scenario) for scenario in candidates.problem.scenarios]
    return pd.concat(books, ignore_index=True)


def net_present_value(accounts: pd.DataFrame) -> float:
    """Expected, where there are several scenarios."""
    return float(accounts["probability"] @ accounts["present_value"])


def value_of_buying_nothing(candidates: Candidates) -> float:
    """Today's line sells what it can, with the extra shifts that pay."""
    problem = replace(candidates.problem, meet_demand=False)
    today = candidates.performance(np.array([TODAY]))
    return sum(
        scenario.probability * problem.discount(year) * problem.operation(today, demand).profit[0]
        for scenario in problem.scenarios
        for year, demand in enumerate(scenario.demand, 1)
    )


def orders(candidates: Candidates, plan: Integers) -> pd.DataFrame:
    """One row for each thing that is bought. The order common to all scenarios stands once."""
    problem, rows = candidates.problem, []
    for design, decision in zip(candidates.points[plan], problem.decisions, strict=True):
        first = decision.earlier is None
        added = design - (
            problem.space.lowest if first else candidates.points[plan[decision.earlier]]
        )
        scenario = "all" if first else decision.scenarios[0].name
        arrival = problem.first_year + decision.year
        for at in sorted(np.flatnonzero(added), key=lambda at: problem.is_fine[at]):
            item, _, place = problem.space.names[at].partition(".")
            when = arrival - problem.delivery_years, arrival
            rows.append((scenario, *when, item, place, added[at], added[at] * problem.prices[at]))
    columns = ["scenario", "year", "works_from_year", "item", "place", "count", "cost"]
    return pd.DataFrame(rows, columns=columns)


def _of_scenario(candidates: Candidates, plan: Integers, scenario: Scenario) -> pd.DataFrame:
    problem, rows = candidates.problem, candidates.rows_by_year(plan, scenario)
    years, demand = range(problem.years), np.array(scenario.demand)
    runs = [problem.operation(candidates.performance(rows[[y]]), demand[y]) for y in years]
    schedules = [problem.schedules[run.schedule[0]] for run in runs]
    hours = np.array([schedule.hours for schedule in schedules])
    designs = candidates.performance(rows)
    profit = np.array([run.profit[0] for run in runs])
    arriving = np.diff(designs.price, prepend=0.0)
    paid = np.roll(arriving, -problem.delivery_years)  # nothing arrives before the first delivery
    residual = np.zeros(len(years))
    residual[-1] = arriving @ [problem.residual_share(year) for year in years]
    at_start = np.array([problem.discount(year) for year in years])
    simulations = [candidates.simulations.get(row) for row in rows]
    columns = {
        "scenario": scenario.name,
        "probability": scenario.probability,
        "year": np.add(problem.first_year, years),
        "demand": demand,
        "capacity": designs.rate * hours,
        "sold": np.minimum(designs.rate * hours, demand),
        "meets_demand": [run.shortfall[0] == 0 for run in runs],
        "throughput_per_hour": designs.rate,
        "analytic_per_hour": candidates.figures["analytic"][rows],
        "simulated_per_hour": [s.throughput_per_hour if s else np.nan for s in simulations],
        "half_width_95": [s.half_width_95 if s else np.nan for s in simulations],
        "hours": hours,
        "extra_shifts": [schedule.name for schedule in schedules],
        "shift_cost": [float(schedule.cost) for schedule in schedules],
        "purchases": paid,
        "operating_profit": profit,
        "residual_value": residual,
        "cash_flow": profit + residual - paid,
        "present_value": at_start * ((profit + residual) * problem.discount(1) - paid),
    }
    return pd.DataFrame(columns).join(problem.space.table(candidates.points[rows]))
