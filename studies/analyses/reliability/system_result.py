"""The figures of a repairable system, and the break-even value of one of its inputs."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from evaluators.errors import InputError
from evaluators.reliability.repairable.system import RepairableSystem, SystemFigures, solve_system
from studies.analyses.reliability.parts import distribution_columns
from studies.analyses.what_if.break_even import nearest_break_even
from studies.analyses.what_if.inputs import HOURLY, find_input, in_words
from studies.analyses.what_if.model_inputs import model_inputs
from studies.output.content import Chart, View
from studies.output.labels import number, percent, rounded
from studies.result import Result

SYSTEM_FIGURES = (
    "mtsf_h",
    "mtbf_h",
    "mttr_h",
    "availability",
    "repair_share",
    "replacement_share",
    "visits_per_hour",
    "profit_per_hour",
)
SYSTEM_METHOD = (
    "The figures are exact, by regenerative points (Kumar and Kumar). The components are in "
    "series, with exponential lives. A standby unit takes over at once, and nothing fails while it "
    "stands by or while the system is down.",
    "One repairer works first come, first served, and finishes the repair in hand. A visit is a "
    "call to an idle repairer.",
)
_HEADLINE = ("availability", "mtbf_h", "mttr_h", "profit_per_hour")


def system_result(system: RepairableSystem, break_even: str | None = None) -> Result:
    solved = solve_system(system)
    figures, components = asdict(solved), pd.DataFrame(solved.components)
    shown = {name: figures[name] for name in SYSTEM_FIGURES if figures[name] is not None}
    summary = _summary(solved, components)
    if break_even is not None:
        figures["break_even"], sentence = _break_even(system, break_even)
        summary.insert(0, sentence)
    ranked = components.sort_values("down_share", ascending=False)
    note = "MTSF starts from a sound system. MTBF and MTTR are the long-run mean up and down times."
    return Result(
        kind="repairable_system",
        table=components,
        figures=figures,
        summary=tuple(summary),
        headline={name: shown[name] for name in _HEADLINE if name in shown},
        views=(
            View("The system", pd.DataFrame([{"figure": "Value"} | shown]), True, note),
            View("The components", components, note="A stop counts against the last to fail."),
        ),
        charts=(Chart("What stops the system", "ranking", ranked, "component", ("down_share",)),),
        input_views=_input_views(system),
        method=SYSTEM_METHOD,
    )


def _summary(solved: SystemFigures, components: pd.DataFrame) -> list[str]:
    profit = solved.profit_per_hour
    money = (
        f", and {'earns' if profit > 0 else 'loses'} {number(abs(profit))} per hour"
        if profit
        else ""
    )
    sentences = [f"The system is up {percent(solved.availability, 2)} of the time{money}."]
    if solved.unavailability:
        worst = components.loc[components["down_share"].idxmax()]
        sentences += [
            f"On average it runs for {rounded('mtbf_h', solved.mtbf_h)} h, then stands for "
            f"{number(solved.mttr_h)} h.",
            f"The largest cause of down time is {worst['component']}, with "
            f"{percent(worst['down_share'] / solved.unavailability)} of it.",
        ]
    return sentences


def _break_even(system: RepairableSystem, name: str) -> tuple[dict[str, Any], str]:
    if system.profit is None:
        raise InputError("--break-even needs prices. Add a table [profit].")
    varied = find_input(name, model_inputs(system))
    unit = HOURLY[varied.quantity]
    crossing, tried = nearest_break_even(
        lambda value: solve_system(varied.set(system, value)).profit_per_hour or 0.0, varied
    )
    figures = {"input": name, "unit": unit.name, "value": None, "profitable": None}
    if crossing is None:
        lowest, highest = (unit.text(value / unit.size) for value in tried)
        return (
            figures,
            f"Profit does not cross zero with {in_words(name, varied)} from {lowest} to {highest}.",
        )
    value = crossing.value / unit.size
    sentence = f"It is profitable with {in_words(name, varied)} {crossing.where(unit)}."
    return figures | {"value": value, "profitable": crossing.profitable}, sentence


def _input_views(system: RepairableSystem) -> tuple[View, ...]:
    rows = [
        {"component": name, "standby": part.standby}
        | distribution_columns("life", part.life)
        | distribution_columns("repair", part.repair)
        | ({"replacement_probability": part.replacement.probability} if part.replacement else {})
        | distribution_columns("replacement", part.replacement.time if part.replacement else None)
        for name, part in system.components.items()
    ]
    prices = [View("Prices", pd.DataFrame([asdict(system.profit)]))] if system.profit else []
    return (View("Components as given", pd.DataFrame(rows)), *prices)
