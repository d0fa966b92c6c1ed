"""A capacity plan in words: what to buy, what it earns, and how sure that is."""

from collections.abc import Iterable, Mapping

import pandas as pd

from evaluators.model.decisions import BUFFER, CREW_SIZE, DECISIONS, UPGRADE
from optimizer.capacity_planning.planning import Plan
from studies.analyses.trust import trust_text
from studies.output.labels import counted, joined, number

_MOST_NAMED = 3  # places of slots, and twice as many of anything else
_SLOTS_LAST = sorted(DECISIONS.values(), key=lambda decision: decision is BUFFER)


def summary(
    plan: Plan, accounts: pd.DataFrame, orders: pd.DataFrame, figures: Mapping[str, float]
) -> tuple[str, ...]:
    several = len(plan.candidates.problem.scenarios) > 1
    expected, gain = "expected " * several, round(figures["gain_over_buying_nothing"])
    money = f"The {expected}net present value is {figures['net_present_value']:,.0f}"
    if len(orders):
        money += (
            f", after {expected}purchases of {figures['total_purchases']:,.0f}. That is "
            f"{abs(gain):,} {'more' if gain >= 0 else 'less'} than buying nothing and selling what "
            "today's line makes"
        )
    stopped = "The study was stopped early, so this is the best plan so far, and not confirmed."
    return (
        *[stopped] * plan.partial,
        _decision(plan, orders[orders["item"] != CREW_SIZE.name]),
        *_hires(orders[orders["item"] == CREW_SIZE.name]),
        *_shifts(accounts),
        f"{money}.",
        _demand(plan, accounts),
        *trust_text(plan.trust, plan.confirmed),
        *[_certainty(plan)] * (not plan.partial),
    )


def in_words(order: pd.DataFrame) -> str:
    """Such as "2 machines (1 at OP10, 1 at OP30) and 3 buffer slots after OP20"."""
    parts = []
    for item, rows in order.groupby("item", sort=False):
        if item == UPGRADE.name:
            names = joined([f"'{name}'" for name in rows["place"]])
            parts.append(f"the upgrade{'s' * (len(rows) > 1)} {names}")
            continue
        places = [f"{DECISIONS[item].preposition} {place}" for place in rows["place"]]
        each = ", ".join(f"{n:,} {place}" for n, place in zip(rows["count"], places, strict=True))
        where = places[0] if len(rows) == 1 else f"({each})"
        if len(rows) > _MOST_NAMED * (1 if item == BUFFER.name else 2):
            where = f"in {len(rows):,} places"
        parts.append(f"{_totals(rows)} {where}")
    return joined(parts)


def method(plan: Plan) -> tuple[str, ...]:
    candidates = plan.candidates
    sentences = [
        f"The {candidates.method} method, an approximation with blocking and failures, evaluated "
        f"{len(candidates):,} designs. Dynamic programming shortlisted them, and an integer "
        "program (Pyomo and HiGHS) chose one for each year.",
        "Nothing is removed, and parts are not stocked from one year for the next. After the last "
        "year, purchases keep their straight-line value. Today's equipment is neither paid for "
        "nor valued. Tax is left out.",
    ]
    if plan.confirmed:
        sentences.append(
            f"{len(candidates.simulations)} designs were simulated, and the plan was made again "
            "after each round of simulation until it held only simulated designs. Sales rest on "
            "the simulated throughput, and a demand counts as met only if the lower end of the "
            "95 % interval meets it. Repair, scrap and holding costs are analytic. A line with "
            "large buffers is simulated as a flow or in lots, where that hardly changes its output."
        )
    if len(candidates.problem.scenarios) > 1:
        sentences.append(
            "The first year's order is common to all scenarios. Later orders, and all extra "
            "shifts, are chosen knowing which scenario holds."
        )
    return tuple(sentences)


def _decision(plan: Plan, orders: pd.DataFrame) -> str:
    problem = plan.candidates.problem
    if orders.empty:
        return "Buy nothing: keep the line as it is."
    if len(problem.scenarios) > 1:
        now = orders[orders["year"] == problem.first_year]
        first = f"Buy {in_words(now) if len(now) else 'nothing'} in year {problem.first_year}"
        return first + (", and more as demand shows itself." if len(now) < len(orders) else ".")
    years = _years(orders["year"].unique())
    if orders["year"].nunique() == 1:
        return f"Buy {in_words(orders)} in {years}."
    totals = _totals(orders)
    first = orders[orders["year"] == orders["year"].min()]
    return f"Buy {totals} over {years}, beginning with {in_words(first)}."


def _hires(orders: pd.DataFrame) -> list[str]:
    cases = [
        f"{in_words(rows)} from year {year}" + f" of scenario {name}" * (name not in ("all", ""))
        for (name, year), rows in orders.groupby(["scenario", "works_from_year"], sort=False)
    ]
    return [f"Hire {'; '.join(cases)}."] if cases else []


def _shifts(accounts: pd.DataFrame) -> list[str]:
    worked = accounts[accounts["extra_shifts"] != ""]
    cases = [
        f"{shifts} in {_years(rows['year'])}" + (f" of scenario {name}" if name else "")
        for (name, shifts), rows in worked.groupby(["scenario", "extra_shifts"], sort=False)
    ]
    if len(cases) > _MOST_NAMED:
        cases = [f"in {len(worked):,} of the {len(accounts):,} yearly rows of capacity.csv"]
    return [f"Work extra shifts: {'; '.join(cases)}."] if cases else []


def _demand(plan: Plan, accounts: pd.DataFrame) -> str:
    basis = "Simulation shows" if plan.confirmed else "An estimate that was not simulated says"
    short = accounts[~accounts["meets_demand"]]
    several = len(plan.candidates.problem.scenarios) > 1
    if short.empty:
        return f"{basis} that the plan meets the demand of every year{' and scenario' * several}."
    unsold = accounts["probability"] @ (accounts["demand"] - accounts["sold"])
    why = f"{'on average ' * several}{unsold:,.0f} parts go unsold in all"
    return (
        f"{basis} that the plan is not sure to meet demand in "
        f"{_years(sorted(set(short['year'])))}{' of some scenario' * several}: "
        f"{why if round(unsold) else 'capacity is too close to demand to tell'}."
    )


def _certainty(plan: Plan) -> str:
    if plan.proven_optimal:
        return "By these figures, no other plan within the study's ranges is worth more."
    if plan.complete:
        over = "the simulated designs"
    elif plan.unconfirmed_gain:
        over = f"the simulated ones of {len(plan.candidates):,} candidate designs"
    else:
        over = f"{len(plan.candidates):,} candidate designs"
    hope = f" Those not simulated might add about {number(plan.unconfirmed_gain)}."
    return f"The optimum is proven only over {over}.{hope * bool(plan.unconfirmed_gain)}"


def _totals(orders: pd.DataFrame) -> str:
    counts = orders.groupby("item")["count"].sum()
    totals = [counted(counts[d.name], d.noun) for d in _SLOTS_LAST if d.name in counts]
    return joined(totals).replace("persons", "people")


def _years(years: Iterable[int]) -> str:
    numbers = list(years)
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"years {numbers[0]} to {numbers[-1]}"
    return f"year{'s' * (len(numbers) > 1)} {joined([str(year) for year in numbers])}"
