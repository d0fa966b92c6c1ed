"""What can be swept: a line, a repairable system or a fault tree, and the figures of each."""

import functools
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any

from evaluators.economics import profit_against
from evaluators.errors import InputError
from evaluators.evaluation import evaluate
from evaluators.model.line import Line
from evaluators.reliability.equivalent import Model
from evaluators.reliability.fault_trees.figures import at_times, tree_figures
from evaluators.reliability.fault_trees.structure import structure_of
from evaluators.reliability.fault_trees.tree import FaultTree
from evaluators.reliability.repairable.system import RepairableSystem, solve_system
from evaluators.reliability.synchronous.line import EXACT, evaluate_synchronous, policy_for
from evaluators.reliability.synchronous.sections import is_cut, sections_of
from evaluators.sensitivity.validity import expected_error
from studies.analyses.flows import in_brief
from studies.analyses.reliability.synchronous_result import assumptions
from studies.analyses.reliability.system_result import SYSTEM_FIGURES, SYSTEM_METHOD
from studies.analyses.reliability.tree_result import TREE_METHOD
from studies.analyses.what_if.inputs import Inputs
from studies.analyses.what_if.line_inputs import LineCase, line_inputs
from studies.analyses.what_if.model_inputs import model_inputs
from studies.context import Context
from studies.formats.models.model_file import read_model
from studies.kinds.sweep.keys import Settings
from studies.sections.line import load_line

Figures = dict[str, Any]

_NOT_FIGURES = ("method", "stations", "states", "sections", "products_per_hour", "waiting_for_crew")


@dataclass(frozen=True)
class Subject:
    today: LineCase | Model
    inputs: Inputs
    figures: Callable[[Any], Figures]  # it pickles, for a cluster
    leading: tuple[str, ...]  # the figures to draw, of those that it has
    method: tuple[str, ...]
    resale: str = ""  # what profit assumes about whatever a point removes


def load_subject(settings: Settings, context: Context) -> Subject:
    if settings.line:
        return _line_subject(settings, context)
    model = read_model(context.file(settings.model), noted=context.included)
    if isinstance(model, FaultTree):
        drawn = ("probability", "mtbf_h", "availability_at_time", "reliability_at_time")
        return Subject(model, model_inputs(model), _of_tree, drawn, TREE_METHOD)
    leading = ("profit_per_hour", "availability", "mtsf_h")
    return Subject(model, model_inputs(model), _of_system, leading, SYSTEM_METHOD)


def _line_subject(settings: Settings, context: Context) -> Subject:
    line = load_line(settings, context)
    is_varied = any(each.input.endswith(".buffer") for each in settings.sweep)
    is_exact = settings.synchronous and not (is_varied or is_cut(line))
    if is_exact and "evaluator" in settings.model_fields_set:
        raise InputError(
            f"{context.study}: a synchronous line is solved exactly. Remove the key evaluator."
        )
    case = LineCase(
        line,
        settings.economics.economics() if settings.economics else None,
        policy_for(line, **settings.synchronous.stated()) if settings.synchronous else None,
        {
            name: (read_model(context.file(machine_type.model)), machine_type.failures)
            for name, machine_type in settings.machine_types.items()
            if machine_type.model is not None
        },
    )
    approximate = (
        f"Each point is an approximation by the {settings.evaluator} method. "
        "`linewright simulate` checks a line."
    )
    return Subject(
        case,
        line_inputs(case),
        functools.partial(_of_line, settings.evaluator, line),
        ("profit_per_year", "throughput_per_hour", "availability"),
        assumptions(case.synchronous, cut=not is_exact) if case.synchronous else (approximate,),
        settings.economics.resale_assumption() if settings.economics else "",
    )


def _of_line(method: str, today: Line, case: LineCase) -> Figures:
    evaluation = (
        evaluate_synchronous(case.line, case.synchronous, method, economics=case.economics)
        if case.synchronous
        else evaluate(case.line, method, economics=case.economics)
    )
    figures = evaluation.to_dict() | in_brief(case.line, evaluation)
    figures |= {f"waiting_for_crew.{c}": n for c, n in evaluation.waiting_for_crew.items()}
    solved = sections_of(case.line) if case.synchronous else case.line
    if evaluation.method != EXACT:
        figures["doubts"] = "; ".join(expected_error(solved, method).doubts) or None
    if case.economics and case.economics.resale_share < 1:
        own = figures["profit_per_year"]
        figures["profit_per_year"] = profit_against(today, case.line, own, case.economics)
    converged = {"converged": figures.pop("converged")}
    return {name: value for name, value in figures.items() if name not in _NOT_FIGURES} | converged


def _of_system(system: RepairableSystem) -> Figures:
    figures = solve_system(system)
    return {name: getattr(figures, name) for name in SYSTEM_FIGURES}


def _of_tree(tree: FaultTree) -> Figures:
    structure = structure_of(tree)
    figures = asdict(tree_figures(tree, structure))
    for last in at_times(replace(tree, times=tuple(sorted(tree.times)[-1:])), structure):
        figures |= {f"{name}_at_time": last[name] for name in ("availability", "reliability")}
    return figures
