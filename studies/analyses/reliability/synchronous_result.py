"""How a synchronous line performs, and what its shared spares add."""

import math
from dataclasses import asdict, replace

import pandas as pd

from evaluators.measures import TIME_SHARES
from evaluators.model.line import Line
from evaluators.numerals import speed
from evaluators.reliability.synchronous.line import SynchronousEvaluation, evaluate_synchronous
from evaluators.reliability.synchronous.sections import sections_of
from evaluators.reliability.synchronous.shared_spares import SparePolicy
from optimizer.progress import Progress, silent
from studies.analyses.accuracy import with_accuracy
from studies.analyses.performance import performance_result
from studies.output.content import View
from studies.output.labels import number, percent
from studies.result import Result

_BLOCKED = "A station is blocked while it waits for the index, or for another station's repair."
IN_SECTIONS = (
    "Buffers cut the line into synchronous sections. Each is one machine of an ordinary line, with "
    "the cycle time of its slowest station and the stops of all its stations. That line is solved "
    "by an approximation."
)
_COMPARED = ("throughput_per_hour", "availability", "mtbf_h", "mttr_h", "repairs_per_hour")


def synchronous_result(
    line: Line, policy: SparePolicy, method: str = "markov", progress: Progress = silent
) -> Result:
    evaluation = evaluate_synchronous(line, policy, method)
    result = performance_result(line, evaluation)
    if evaluation.sections is not None:
        result = _of_sections(result, line, evaluation.sections)
        return with_accuracy(result, sections_of(line), evaluation, progress)
    figures = {**result.figures, **asdict(policy)}
    summary = [result.summary[0], _equivalent_machine(evaluation)]
    cases = {"Value": evaluation}
    if policy.shared_spares:
        without = evaluate_synchronous(line, replace(policy, shared_spares=0))
        gain = evaluation.throughput_per_hour - without.throughput_per_hour
        figures |= {
            "availability_without": without.availability,
            "gain_per_hour": gain,
            "gain_percent": 100 * gain / evaluation.throughput_per_hour,
        }
        cases = {f"With {spares_text(policy)}": evaluation, "With none": without}
        summary.append(
            f"Sharing {spares_text(policy)} adds {number(gain)} parts per hour: "
            f"with none, availability is {percent(without.availability)}."
        )
        if not policy.spares_fail:
            summary.append("This assumes that a spare does not fail while it works.")
    compared = [
        {"figure": name} | {figure: getattr(case, figure) for figure in _COMPARED}
        for name, case in cases.items()
    ]
    shares = [share for share in TIME_SHARES if share != "starved"]
    return replace(
        result,
        figures=figures,
        summary=(*summary, f"{evaluation.bottleneck} sets the takt."),
        views=(
            View("The line", pd.DataFrame(compared), transposed=True),
            View(
                "The stations",
                result.table[["station", *shares, "repairs_per_hour"]],
                note=_BLOCKED,
            ),
        ),
        headline={name: figures[name] for name in _COMPARED[:4]},
        method=assumptions(policy),
    )


def _of_sections(result: Result, line: Line, sections: pd.DataFrame) -> Result:
    first, last = sections["first_station"], sections["last_station"]
    names = first.where(first == last, first + " to " + last)
    at = sections["is_bottleneck"].argmax()
    alone = speed(sections["standalone_per_hour"].iloc[at], line.speed_unit)
    shown = sections.drop(columns=["first_station", "last_station", "is_bottleneck"])
    shown.insert(0, "section", names)
    whole, stations = result.views
    return replace(
        result,
        summary=(
            result.summary[0],
            f"Its buffers cut it into {len(sections)} sections. The slowest is {names.iloc[at]}: "
            f"never starved or blocked, it would make {alone}.",
        ),
        views=(
            whole,
            View("The sections", shown),
            replace(stations, table=stations.table[["station", *TIME_SHARES]], note=_BLOCKED),
        ),
        method=(IN_SECTIONS,),
    )


def spares_text(policy: SparePolicy) -> str:
    return "one spare" if policy.shared_spares == 1 else f"{policy.shared_spares} spares"


def assumptions(policy: SparePolicy, cut: bool = False) -> tuple[str, ...]:
    if cut:
        return (IN_SECTIONS,)
    line = (
        "The figures are exact for a synchronous line (Świć and Mazurek): all stations index "
        "together with the slowest, one stop stops all, and nothing fails while the line stands."
    )
    if not policy.shared_spares:
        return (line,)
    crew = "One repairer takes" if policy.repairers == 1 else f"{policy.repairers} repairers take"
    failing = "fails as the machine that it replaces" if policy.spares_fail else "never fails"
    return (
        line,
        f"A spare serves any station, takes over at once, and {failing}. {crew} the "
        f"{policy.repair_order} failure first. Up and repair times are exponential.",
    )


def _equivalent_machine(evaluation: SynchronousEvaluation) -> str:
    if evaluation.mtbf_h == math.inf:
        return "It never stops."
    return (
        f"It is as one machine with an MTBF of {number(evaluation.mtbf_h)} h "
        f"and an MTTR of {number(evaluation.mttr_h)} h."
    )
