"""The findings of a pareto study as a result: its table, figures and views."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from evaluators.errors import recorded_warnings, warn
from evaluators.evaluation import evaluate
from evaluators.measures import TIME_SHARES
from evaluators.model.designs import Designs
from evaluators.sensitivity.robustness import ERROR_PERCENT
from optimizer.engine.fronts import representatives
from optimizer.engine.state import Columns, rows_of
from optimizer.pareto.budgets import line_problem
from optimizer.pareto.changes import changes
from optimizer.pareto.objective import SHARE_UNIT
from studies.analyses.losses import with_losses
from studies.analyses.trust import trust_figures
from studies.analyses.uncertainty import with_chances
from studies.kinds.pareto import advice
from studies.kinds.pareto.change_words import described, listed
from studies.kinds.pareto.findings import TODAY, Findings, Option, grouped, only_removes
from studies.kinds.pareto.wording import method, overturned, summary
from studies.output.content import DesignDetails, View
from studies.output.design_details import design_details
from studies.output.labels import title
from studies.result import Result

_ALWAYS_SHOWN = ("throughput_per_hour", "simulated_per_hour", "half_width_95", "availability")
_MONEY = ("profit_per_year", "investment", "added_investment", "payback_years")
_COUNTS = ("total_machines", "total_spares", "total_buffer")
_SIMULATED = ("simulated_per_hour", "half_width_95", "simulated_profit_per_year")
_OPTIONS = ("cheapest_way", "removes_nothing")
_MOST_CHANGES_SHOWN = 12


def present(findings: Findings) -> Result:
    question, front = findings.question, findings.front
    single = len(question.goals.objectives) == 1
    rows = np.array(list(findings.picks.values())) if single else np.arange(len(front.table))
    picks = dict.fromkeys(findings.picks, 0) if single else findings.picks
    figures = rows_of(findings.figures, rows)
    table, ties = _table(findings, rows, figures, picks)
    _warn_of_weak_figures(table)
    lines = {name: findings.designs.line_at(row) for name, row in findings.picks.items()}
    lines |= {name: option.design.line_at(0) for name, option in findings.options.items() if option}
    tables = {} if findings.robustness is None else {"robustness": findings.robustness}
    views, charts = _views(findings), []
    if ladder := findings.ladder:
        steps = tables["ladder"] = advice.ladder_table(findings, ladder)
        if len(steps) > 1:
            views = (advice.ladder_view(steps), *views)
            charts.append(advice.ladder_chart(findings, steps))
    answer, details = summary(findings, len(table))
    result = Result(
        kind="pareto",
        table=table,
        figures=_figures(findings, table, picks) | {"ladder": tables.get("ladder")},
        summary=(*answer, *details),
        lead=len(answer),
        tables=tables,
        lines={"today": question.space.line, **lines},
        views=views,
        charts=tuple(charts),
        designs=_details(findings.designs[rows], figures),
        today=_details(question.space.today, findings.today),
        method=method(findings, int(table["representative"].sum()), ties),
        seed=question.plan.seed,
        partial=findings.partial,
    )
    if findings.partial:
        return result
    line, result = question.space.line, with_chances(result, findings.objective.economics)
    with recorded_warnings(quietly=True):  # the front says where the method does not converge
        return with_losses(result, line, evaluate(line, "fast"), "today's line")


def _table(
    findings: Findings, rows: np.ndarray, figures: Columns, picks: dict[str, int]
) -> tuple[pd.DataFrame, dict[str, float]]:
    """The front, and the difference in each objective that its representatives ignore."""
    space, goals = findings.question.space, findings.question.goals
    table = line_problem(space, findings.objective, goals).table(
        findings.front.points[rows], figures
    )
    if "payback_years" in table:
        table.loc[only_removes(findings.designs[rows]), "payback_years"] = np.nan
    shown, ties = representatives(goals.costs(figures), picks.values())
    names = {row: ", ".join(n for n in picks if picks[n] == row) for row in picks.values()}
    simulated = pd.DataFrame.from_dict(
        {row: findings.figures_of(row) for row in findings.simulations}, orient="index"
    ).reindex(rows, columns=_SIMULATED[: 3 if findings.objective.economics else 2])
    marks = pd.DataFrame({"representative": shown, "pick": [names.get(r, "") for r in table.index]})
    table = pd.concat([table, marks, simulated.astype(float).reset_index(drop=True)], axis=1)
    return table, dict(zip(goals.objectives, ties.tolist(), strict=True))


def _warn_of_weak_figures(table: pd.DataFrame) -> None:
    if stuck := int((~table["converged"]).sum()):
        warn(f"the method did not converge on {stuck:,} designs of the front: see `converged`.")
    if np.isinf(table["parts_in_buffers"]).any():
        warn(
            "an unlimited buffer fills without end in some designs of the front, so their parts "
            "in buffers, work in process, lead time and holding cost have no bound."
        )


def _figures(findings: Findings, table: pd.DataFrame, picks: dict[str, int]) -> dict[str, Any]:
    question, front = findings.question, findings.front
    size, economics = question.space.size, findings.objective.economics
    resumed = {} if findings.resumed_from is None else {"resumed_from": findings.resumed_from}
    return {
        "recommended": findings.recommended,
        "picks": {n: {"row": r, **table.iloc[[r]].to_dict("records")[0]} for n, r in picks.items()},
        "today": findings.figures_of(TODAY),
        **{name: advice.option_figures(findings, findings.options.get(name)) for name in _OPTIONS},
        "resale_share": economics.resale_share if economics else None,
        "overturned": {name: change.reason for name, change in findings.overturned.items()},
        "accuracy": trust_figures(findings.trust, bool(findings.simulations)),
        "robustness": findings.robustness,
        "objectives": question.goals.objectives,
        "limits": {limit.name: limit.bound for limit in question.goals.limits},
        "method": front.method,
        "evaluator": findings.objective.evaluator,
        "exact": front.exact,
        "stopped_by": front.stopped_by,
        "designs_in_space": size if size < 10**300 else None,
        "designs_on_front": len(table),
        "evaluations": front.evaluations,
        **resumed,
    }


def _details(designs: Designs, figures: Columns) -> DesignDetails:
    shares = np.moveaxis(figures["time_shares"] * SHARE_UNIT, -1, 0)
    return design_details(designs, dict(zip(TIME_SHARES, shares, strict=True)))


def _views(findings: Findings) -> tuple[View, ...]:
    today = findings.question.space.today
    changed = [
        {"design": title(name), "changes": listed(option.design, changes(today, option.design))}
        for name, option in _put_forward(findings).items()
    ]
    differences = View("What changes from today", pd.DataFrame(changed), note=overturned(findings))
    views = [_comparison(findings), differences]
    if findings.worth is not None and len(findings.worth):
        views.append(_worth(findings, findings.worth))
    if findings.robustness is not None:
        shown = findings.robustness["design"].isin(["today", *_put_forward(findings)])
        views.append(_robustness(findings.robustness[shown]))
    if findings.simulations:
        views.append(_check(findings))
    return tuple(views)


def _put_forward(findings: Findings) -> dict[str, Option]:
    """The picks, and the other options. The cheapest way to demand stands for the front's."""
    shown = {name: findings.option(row) for name, row in findings.picks.items()}
    shown |= {name: option for name, option in findings.options.items() if option}
    wanted = findings.question.wanted(findings.today)
    if wanted and wanted.name == "demand" and "cheapest_way" in shown:
        shown.pop("cheapest_for_demand", None)
    return shown


def _comparison(findings: Findings) -> View:
    goals = findings.question.goals
    options = {"today": findings.option(TODAY)} | _put_forward(findings)
    table = pd.DataFrame(
        {"design": title(name), **findings.figures_of_option(o)} for name, o in options.items()
    )
    if "payback_years" in table:
        years = table["payback_years"].fillna(np.inf)
        table["payback_years"] = years.where(table["added_investment"] > 0)
    counts = [name for name in _COUNTS if table[name].any()]
    shown = dict.fromkeys(("design", *_ALWAYS_SHOWN, *_MONEY, *counts, *goals.figures))
    return View(
        "Today's line and the picks",
        table[[name for name in shown if name in table]],
        transposed=True,
        note="Availability is throughput over rated capacity, not a machine's uptime.",
    )


def _worth(findings: Findings, worth: pd.DataFrame) -> View:
    row = findings.picks[findings.recommended]
    design, groups = findings.design(row), grouped(findings.changes_of(row))
    words = pd.DataFrame({"change": [described(design, group) for group in groups]})
    worth = worth.drop(columns={"investment", "added_investment"} - {findings.price})
    view = View(
        f"What each change buys ({title(findings.recommended).lower()})",
        words.join(worth),
        note="Each is the pick against the same design without that change, so they do not add up."
        + " A blank means that the pallets would jam without it."
        * bool(worth["gain_per_hour"].isna().any()),
    )
    if len(worth) <= _MOST_CHANGES_SHOWN:
        return view
    largest = worth[findings.price].abs().nlargest(_MOST_CHANGES_SHOWN).index.sort_values()
    return replace(view, table=view.table.loc[largest], note=f"The dearest changes. {view.note}")


def _robustness(cases: pd.DataFrame) -> View:
    """The worst case, the data as given, and the best case."""
    ends = cases[cases["mtbf_change_percent"] == -cases["mttr_change_percent"]]
    labels = {-ERROR_PERCENT: "if worse", 0: "as given", ERROR_PERCENT: "if better"}
    table = {"design": [title(name) for name in ends["design"].unique()]}
    for figure in ("throughput_per_hour", "profit_per_year"):
        for change, label in labels.items() if figure in cases else ():
            table[f"{figure}.{label}"] = ends[figure][
                ends["mtbf_change_percent"] == change
            ].tolist()
    return View(
        f"If the failure data are {ERROR_PERCENT} % off",
        pd.DataFrame(table),
        transposed=True,
        note=f"Worse: every MTBF {ERROR_PERCENT} % shorter, and every MTTR {ERROR_PERCENT} % "
        "longer. Better: the reverse.",
    )


def _check(findings: Findings) -> View:
    names = {change.row: "Overturned pick" for change in findings.overturned.values()}
    names |= {row: title(name) for name, row in reversed(findings.picks.items())}
    table = pd.DataFrame(
        {"design": names.get(row, findings.name_of(row).capitalize()), **findings.figures_of(row)}
        for row in sorted(findings.simulations)
    )[["design", *_ALWAYS_SHOWN[:3]]]
    error = 100 * (table["throughput_per_hour"] / table["simulated_per_hour"] - 1)
    return View("Checked by simulation", table.assign(error_percent=error.round(2)), check=True)
