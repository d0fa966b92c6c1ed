"""An allocation of components, as tables, charts and sentences."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from evaluators.model.designs import Integers
from evaluators.numerals import significant
from evaluators.reliability.redundant_stage import Stage
from optimizer.redundancy_allocation.allocation import (
    Allocation,
    Front,
    RedundancyProblem,
    probability_text,
)
from studies.kinds.redundancy.run import Findings
from studies.output.content import Chart, Mark, View
from studies.output.labels import counted, evenly, number, title
from studies.result import Result

_FRONT_ROWS_SHOWN = 10
_WEAKEST_DRAWN = 25
_STOPPED = ("The study was stopped, so this is the best so far. Go on with --resume.",)


def present(findings: Findings) -> Result:
    problem, best, front, interrupted = findings
    measure, value = problem.measure, math.exp(-best.loss)
    totals = dict(zip(problem.resources, best.totals.tolist(), strict=True))
    reached = value if problem.target is None else totals[problem.cost]
    gap = 0.0 if best.proven_optimal else abs(best.bound - reached) / max(best.bound, reached)
    stages = _stage_table(problem, best)
    figures: dict[str, Any] = {
        "reliability": None,
        measure: value,
        f"un{measure}": -math.expm1(-best.loss),
        "proven_optimal": best.proven_optimal,
        "bound": reached if best.proven_optimal else best.bound,
        "gap": gap,
        "totals": totals,
        "stages": stages,
    }
    tables = {"stages": stages}
    views = [
        View("The design", stages.drop(columns=f"un{measure}"), main=True),
        _use_view(problem, totals),
    ]
    charts = [_design_chart(problem, best), _weakest_chart(problem, stages)]
    if front is not None:
        tables["front"] = designs = _front_table(problem, front)
        figures |= {"front_designs": len(designs), "front_complete": front.whole}
        views.append(_front_view(problem, designs))
        charts.insert(
            0, _front_chart(problem, designs, Mark("Chosen", totals[problem.cost], value))
        )
    return Result(
        kind="redundancy",
        table=_chosen_table(problem, best),
        figures=figures,
        summary=_summary(findings, totals, gap),
        partial=interrupted,
        headline={measure: value, **totals, "proven_optimal": best.proven_optimal},
        tables=tables,
        views=tuple(views),
        input_views=(View("The components", _component_table(problem)),),
        charts=tuple(charts),
        method=_method(problem),
    )


def _summary(findings: Findings, totals: Mapping[str, float], gap: float) -> tuple[str, ...]:
    problem, best = findings.problem, findings.best
    measure, stages = problem.measure, problem.stages
    count = sum(int(counts.sum()) for counts in best.counts)
    spare = count - sum(stage.required for stage in stages)
    use = ", and its ".join(
        f"{name.replace('_', ' ')} is {number(totals[name])}"
        + (f" of the {number(problem.limits[name])} allowed" if name in problem.limits else "")
        for name in dict.fromkeys([problem.cost, *problem.limits])
    )
    sentences = [
        f"Fit {counted(count, 'component')}, with {spare or 'none'} redundant, "
        f"for a system {measure} of {probability_text(math.exp(-best.loss))}.",
        *_STOPPED * findings.interrupted,
        f"Its {use}.",
    ]
    if len(stages) > 1 and best.loss > 0:
        weakest = int(best.stage_losses.argmax())
        value = probability_text(math.exp(-best.stage_losses[weakest]))
        sentences.append(
            f"The weakest is stage {stages[weakest].name}, whose {measure} is {value}."
        )
    return (*sentences, _certainty(findings, gap))


def _certainty(findings: Findings, gap: float) -> str:
    problem, best, _, interrupted = findings
    measure, cost = problem.measure, problem.cost.replace("_", " ")
    if problem.target is None:
        claim, bound = f"has a higher {measure}", f"above {probability_text(best.bound)}"
    else:
        claim = f"reaches {problem.target} for less {cost}"
        bound = f"below {number(best.bound)} in {cost}"
    if best.proven_optimal:
        return f"It is proven that no design within the limits {claim}."
    return (
        f"{'It' if interrupted else 'Time ran out, so it'} may be that another design {claim}. "
        f"None is {bound}: a gap of {significant(100 * gap, 2)} %."
    )


def _method(problem: RedundancyProblem) -> tuple[str, ...]:
    sentences = [
        "The stages stand in series and fail independently. The configurations of each stage that "
        "no other beats were listed, and an integer program (Pyomo and HiGHS) chose one for each "
        "stage. The design was then worked out again from its components, outside the solver."
    ]
    if any(stage.cold for stage in problem.stages):
        sentences.append(
            "In cold standby, lives are exponential, a waiting component does not fail, switching "
            "is perfect, and the sound components with the longest lives are the ones that run."
        )
    if problem.measure == "availability":
        sentences.append(
            "Availability is the long-run share of time that the system is up. All repairs run at "
            "once, and running components can fail while the system is down."
        )
    return tuple(sentences)


def _chosen_table(problem: RedundancyProblem, best: Allocation) -> pd.DataFrame:
    return pd.DataFrame(
        {"stage": stage.name, "option": option.name, "count": count}
        | {
            f"total_{name}": count * each
            for name, each in zip(problem.resources, option.resources, strict=True)
        }
        for stage, counts in zip(problem.stages, best.counts, strict=True)
        for option, count in zip(stage.options, counts.tolist(), strict=True)
        if count
    )


def _component_table(problem: RedundancyProblem) -> pd.DataFrame:
    return pd.DataFrame(
        {"stage": stage.name, "option": option.name, problem.measure: option.probabilities[0]}
        | dict(zip(problem.resources, option.resources, strict=True))
        for stage in problem.stages
        for option in stage.options
    )


def _stage_table(problem: RedundancyProblem, best: Allocation) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "stage": stage.name,
            "components": _in_words(stage, counts),
            "arrangement": f"{stage.required} of {counts.sum()}" + ", cold" * stage.cold,
            problem.measure: math.exp(-loss),
            f"un{problem.measure}": -math.expm1(-loss),
        }
        | dict(zip(problem.resources, counts @ stage.resources, strict=True))
        for stage, counts, loss in zip(problem.stages, best.counts, best.stage_losses, strict=True)
    )


def _in_words(stage: Stage, counts: Integers) -> str:
    return " + ".join(
        f"{count} × {'option ' * option.name.isdigit()}{option.name}"
        for option, count in zip(stage.options, counts.tolist(), strict=True)
        if count
    )


def _front_table(problem: RedundancyProblem, front: Front) -> pd.DataFrame:
    columns = dict(zip(problem.resources, front.totals.T, strict=True)) | {
        problem.measure: np.exp(-front.losses),
        f"un{problem.measure}": -np.expm1(-front.losses),
    }
    for stage, counts in zip(problem.stages, front.counts, strict=True):
        distinct, which = np.unique(counts, axis=0, return_inverse=True)
        words = np.array([_in_words(stage, held) for held in distinct], object)
        columns[f"components.{stage.name}"] = words[which]
    return pd.DataFrame(columns)


def _use_view(problem: RedundancyProblem, totals: Mapping[str, float]) -> View:
    rows = [
        {"resource": title(name), "used": used, "limit": problem.limits.get(name, math.inf)}
        for name, used in totals.items()
    ]
    return View("Resources", pd.DataFrame(rows))


def _front_view(problem: RedundancyProblem, designs: pd.DataFrame) -> View:
    rows = evenly(len(designs), _FRONT_ROWS_SHOWN)
    return View(
        f"{title(problem.cost)} against {problem.measure}",
        designs.iloc[rows][[*problem.resources, problem.measure, f"un{problem.measure}"]],
        note=f"These are {len(rows)} of the {len(designs):,} designs in front.csv.",
    )


def _front_chart(problem: RedundancyProblem, designs: pd.DataFrame, chosen: Mark) -> Chart:
    return Chart(
        f"{title(problem.cost)} against {problem.measure}",
        "step",
        designs[[problem.cost, problem.measure]],
        problem.cost,
        (problem.measure,),
        marks=(chosen,),
        note=f"The highest {problem.measure} that each amount buys, within the limits.",
    )


def _design_chart(problem: RedundancyProblem, best: Allocation) -> Chart:
    table = pd.DataFrame(
        {"stage": stage.name, "required": stage.required, "redundant": held.sum() - stage.required}
        for stage, held in zip(problem.stages, best.counts, strict=True)
    )
    parts = ("required", "redundant")
    return Chart("Where the redundancy goes", "stacked_bar", table, "stage", parts, "Components")


def _weakest_chart(problem: RedundancyProblem, stages: pd.DataFrame) -> Chart:
    fails = f"un{problem.measure}"
    weakest = stages.nlargest(_WEAKEST_DRAWN, fails)[["stage", fails]]
    meaning = (
        "Share of time down" if problem.measure == "availability" else "Probability of failure"
    )
    note = "The system fails when any one stage does."
    return Chart("The weakest stages", "ranking", weakest, "stage", (fails,), meaning, note=note)
