"""The ladder, the cheapest way and the design that removes nothing: their tables and sentences."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from evaluators.economics import payback_years
from evaluators.numerals import number, speed
from optimizer.pareto.changes import changes
from optimizer.pareto.ladder import COST, LEAST_SHARE, THROUGHPUT
from studies.kinds.pareto.change_words import decision, purchase
from studies.kinds.pareto.findings import TODAY, Findings, Ladder, Option
from studies.output.content import Chart, Mark, View

_RUNNING_COSTS = ("upkeep_per_year", "crew_cost_per_year")
_LONGEST_CHANGE = 130  # letters, in a sentence


def ladder_table(findings: Findings, ladder: Ladder) -> pd.DataFrame:
    """Cost, gain and `step_payback_years` are those of one step. The figures are totals."""
    designs = ladder.designs
    figures = pd.DataFrame({n: values for n, values in ladder.figures.items() if values.ndim == 1})
    each = [designs[at : at + 1] for at in range(len(designs))]
    bought = [purchase(b, changes(a, b)) for a, b in pairwise(each)]
    steps = {
        "step": range(len(designs)),
        "change": ["Today's line", *bought],
        COST: figures.pop(COST),
        "step_cost": np.diff(ladder.figures[COST], prepend=0.0),
        "gain_per_hour": figures[THROUGHPUT].diff().fillna(0.0),
    }
    if "operating_profit_per_year" in figures:
        steps["gain_per_year"] = figures["operating_profit_per_year"].diff()
        years = payback_years(steps["step_cost"], steps["gain_per_year"])
        steps["step_payback_years"] = years
        steps["gain_per_year"].iloc[0] = 0.0
    columns = findings.question.space.columns(designs)
    return pd.concat([pd.DataFrame(steps), figures, columns], axis=1)


def ladder_view(table: pd.DataFrame) -> View:
    shown = ["step", "change", "step_cost", THROUGHPUT, "gain_per_year", "step_payback_years"]
    if "gain_per_year" not in table:
        shown.insert(3, "gain_per_hour")
    steps = table.loc[1:, [name for name in shown if name in table]]
    if "step_payback_years" in steps:
        steps = steps.fillna({"step_payback_years": math.inf})
    names = {"change": "add", "step_cost": "cost", "step_payback_years": "payback_years"}
    return View("What to buy first, and next", steps.rename(columns=names), main=True)


def ladder_chart(findings: Findings, table: pd.DataFrame) -> Chart:
    places = table[[COST, THROUGHPUT]].itertuples()
    marks = [Mark(f"Step {step}" if step else "Today", x, y) for step, x, y in places]
    if wanted := findings.question.wanted(findings.today):
        marks.append(Mark("Demand" if wanted.name == "demand" else "Wanted", y=wanted.bound))
    return Chart(
        "The ladder of spending",
        "step",
        table[[COST, THROUGHPUT]],
        COST,
        (THROUGHPUT,),
        marks=tuple(marks),
        note="Each step keeps all that the steps before it bought, so you can stop after any.",
    )


def ladder_method(ladder: Ladder) -> str:
    best = "the best addition" if ladder.exact else "the best addition that was found"
    return (
        f"Each step of the ladder gains at least {100 * LEAST_SHARE:.0f} % of what {best} for the "
        "same money gains. Its figures are calculated, and its gain per year is before the charge "
        "for capital."
    )


def option_figures(findings: Findings, option: Option | None) -> dict[str, Any] | None:
    if option is None:
        return None
    columns = findings.question.space.columns(option.design).to_dict("records")[0]
    return findings.figures_of_option(option) | {str(name): v for name, v in columns.items()}


def removing_nothing(findings: Findings) -> Iterator[str]:
    if "removes_nothing" not in findings.options:
        return
    if (option := findings.options["removes_nothing"]) is None:
        yield "No design was found that removes nothing and keeps the limits."
        return
    figures, pick = findings.figures_of_option(option), findings.picks[findings.recommended]
    less = findings.figures_of(pick).get("profit_per_year", math.nan)
    less -= figures.get("profit_per_year", math.nan)
    earns = f"makes {_rate(findings, figures)}"
    if math.isfinite(less):
        earns = f"earns {number(round(abs(less)))} {'less' if less >= 0 else 'more'} per year"
    if changes(findings.question.space.today, option.design):
        yield (
            f"The best design that removes nothing costs {number(figures[COST])} and {earns}: "
            f"{_what(findings, 'removes_nothing', option)}"
        )
    else:
        yield f"The best design that removes nothing is today's line, which {earns}."


def cheapest_way(findings: Findings) -> Iterator[str]:
    wanted = findings.question.wanted(findings.today)
    if wanted is None:
        return
    unit = findings.question.space.line.speed_unit
    goal = f"{'the demand of ' * (wanted.name == 'demand')}{speed(wanted.bound, unit)}"
    if "cheapest_way" not in findings.options:
        if not wanted.excess(findings.figures_of(TODAY)[THROUGHPUT]) and not findings.partial:
            yield f"Today's line already reaches {goal}."
    elif (option := findings.options["cheapest_way"]) is None:
        yield f"No design was found within the ranges and limits that reaches {goal}."
    else:
        way, today = findings.figures_of_option(option), findings.figures_of(TODAY)
        yearly = sum(way[name] - today[name] for name in _RUNNING_COSTS if name in way)
        cost = number(way[COST]) + (f", and {number(yearly)} per year" if yearly > 0 else "")
        yield (
            f"The cheapest way found to {goal} costs {cost}: "
            f"{_what(findings, 'cheapest_way', option)}"
        )


def _what(findings: Findings, name: str, option: Option) -> str:
    """Ends a sentence with a design's changes, or with where to find them."""
    if not changes(findings.design(findings.picks[findings.recommended]), option.design):
        return "it is the design above."
    steps = findings.ladder.designs if findings.ladder else option.design[:0]
    for step in range(1, len(steps)):
        if not changes(steps[step : step + 1], option.design):
            return f"take the ladder up to step {step}."
    text = decision(option.design, changes(findings.question.space.today, option.design))
    return f"see {name}.csv." if len(text) > _LONGEST_CHANGE else text[0].lower() + text[1:]


def _rate(findings: Findings, figures: dict[str, Any]) -> str:
    return speed(figures[THROUGHPUT], findings.question.space.line.speed_unit)
