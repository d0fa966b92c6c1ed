"""A capacity plan, as tables, charts and figures."""

import numpy as np
import pandas as pd

from evaluators.model.line import Line
from optimizer.capacity_planning.accounts import (
    net_present_value,
    orders,
    value_of_buying_nothing,
    yearly_accounts,
)
from optimizer.capacity_planning.candidates import TODAY
from optimizer.capacity_planning.planning import Plan
from studies.analyses.trust import trust_figures
from studies.kinds.capacity.run import Findings
from studies.kinds.capacity.wording import in_words, method, summary
from studies.output.content import Chart, View
from studies.result import Result

_CASH = ["purchases", "operating_profit", "residual_value", "cash_flow", "present_value"]


def present(findings: Findings) -> Result:
    plan = findings.plan
    candidates, problem = plan.candidates, plan.candidates.problem
    accounts, bought = yearly_accounts(candidates, plan.rows), orders(candidates, plan.rows)
    today = candidates.performance(np.array([TODAY])).rate[0] * problem.economics.hours_per_year
    several = len(problem.scenarios) > 1
    scenarios = accounts.groupby(["scenario", "probability"], sort=False, as_index=False).agg(
        purchases=("purchases", "sum"), net_present_value=("present_value", "sum")
    )
    unused = [] if several else ["scenario", "probability"]
    unused += [] if problem.shifts else ["extra_shifts", "shift_cost"]
    table = accounts.drop(columns=unused)
    headline = {
        "net_present_value": net_present_value(accounts),
        "gain_over_buying_nothing": net_present_value(accounts)
        - value_of_buying_nothing(candidates),
        "total_purchases": accounts["probability"] @ accounts["purchases"],
        "meets_demand": bool(accounts["meets_demand"].all()),
    }
    purchases = bought.drop(columns=unused, errors="ignore")
    return Result(
        kind="capacity",
        table=table,
        figures=headline
        | {
            "confirmed": plan.confirmed,
            "proven_optimal": plan.proven_optimal,
            "optimal_over": "all designs" if plan.proven_optimal else "candidates",
            "candidates": len(candidates),
            "simulated_designs": len(candidates.simulations),
            "accuracy": trust_figures(plan.trust, plan.confirmed),
            "purchases": purchases,
            "years": table,
        }
        | ({"scenarios": scenarios} if several else {}),
        summary=summary(plan, accounts, bought, headline),
        headline=headline,
        tables={"purchases": purchases},
        lines=_lines(plan),
        views=(*_views(plan, table, purchases), *[View("The scenarios", scenarios)] * several),
        charts=_charts(accounts.assign(capacity_today=today)),
        method=method(plan),
        seed=findings.seed,
        partial=plan.partial,
    )


def _lines(plan: Plan) -> dict[str, Line]:
    """Today's line, and the line of each year in which it changes."""
    problem, lines = plan.candidates.problem, {"today": plan.candidates.line(TODAY)}
    for row, decision in zip(plan.rows, problem.decisions, strict=True):
        first = decision.earlier is None
        if row != (TODAY if first else plan.rows[decision.earlier]):
            case = "" if first else decision.scenarios[0].name
            name = f"year_{problem.first_year + decision.year}"
            lines[f"{name}_{case}" if case else name] = plan.candidates.line(row)
    return lines


def _views(plan: Plan, table: pd.DataFrame, purchases: pd.DataFrame) -> list[View]:
    def columns(*names: str) -> pd.DataFrame:
        return table[[name for name in ("scenario", "year", *names) if name in table]]

    when = [name for name in ("scenario", "year") if name in table]
    when += ["works_from_year"] * bool(plan.candidates.problem.delivery_years)
    by_year = [
        (*map(str, key), in_words(order), order["cost"].sum())
        for key, order in purchases.groupby(when, sort=False)
    ]
    bought = pd.DataFrame(by_year, columns=[*when, "buy", "cost"])
    note = "purchases.csv has the place and the price of each."
    views = [
        *[View("Purchases", bought, note=note)] * bool(by_year),
        View(
            "Capacity against demand, in parts per year",
            columns("demand", "capacity", "sold", "meets_demand", "extra_shifts"),
        ),
        View(
            "Cash flow",
            columns(*_CASH),
            note="Purchases are paid at the start of a year, and the rest comes at its end.",
        ),
    ]
    if plan.rounds:
        check = columns("analytic_per_hour", "simulated_per_hour", "half_width_95")
        check.insert(len(check.columns), "needed_per_hour", table["demand"] / table["hours"])
        views.append(View("The simulation check", check, check=True))
    return views


def _charts(accounts: pd.DataFrame) -> tuple[Chart, ...]:
    capacity, cash = [], []
    for name, years in accounts.groupby("scenario", sort=False):
        case = f": {name}" if name else ""
        years = years.assign(year=years["year"].astype(str))
        capacity.append(
            Chart(
                f"Capacity against demand{case}",
                "bar",
                years[["year", "capacity", "demand", "capacity_today"]],
                "year",
                ("capacity",),
                "Parts per year",
                overlay=("demand", "capacity_today"),
            )
        )
        cash.append(
            Chart(
                f"Cash flow by year{case}",
                "stacked_bar",
                years[["year", *_CASH]].assign(purchases=-years["purchases"]),
                "year",
                ("operating_profit", "purchases", "residual_value"),
                "Money per year, not discounted",
                overlay=("cash_flow",),
            )
        )
    return (*capacity, *cash)
