"""The uncertainty of a line's data, as a part of a result: of a throughput, and of a gain."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from evaluators.economics import Economics
from evaluators.model.line import Line
from evaluators.model.resampling import is_estimated
from evaluators.numerals import significant, speed
from evaluators.sensitivity.uncertainty import chances_of_gain, data_uncertainty
from studies.output.content import View
from studies.output.labels import counted, percent, title
from studies.result import Result

_RATE, _PROFIT, _CHANCE = "throughput_per_hour", "profit_per_year", "chance_better_than_today"
_SHOWN = 0.01  # the least share of a cause in the view


def with_uncertainty(
    result: Result, line: Line, per_hour: float, at: int = 1, weeks: float | None = None
) -> Result:
    """With sentences at that place of the summary. `weeks` is the length of the log, if known."""
    if not is_estimated(line):
        return result
    half_width, causes, more = data_uncertainty(line, per_hour)
    figures = {"data_half_width_95": half_width, "data_uncertainty": causes, "data_to_halve": more}
    further = f"{significant(more, 2)} times as much data again"
    if weeks is not None:
        figures["weeks_to_halve"] = more * weeks
        further = counted(max(round(more * weeks), 1), "more week")
    top = causes.iloc[0]
    said = (
        f"With the stops observed so far, the throughput is "
        f"{speed(per_hour, line.speed_unit, half_width)}, "
        "with 95 % confidence. "
        f"The largest part of this uncertainty, {percent(top['uncertainty_share'], 0)}, comes "
        f"from '{top['cause']}' at "
        f"{top['station']}, with {counted(top['observed_stops'], 'stop')}. About {further} would "
        "halve it."
        if half_width > 1e-6 * per_hour
        else "The number of observed stops leaves no uncertainty in that throughput."
    )
    view = View(
        "Where the uncertainty comes from",
        causes[causes["uncertainty_share"] >= _SHOWN],
        note="Each cause's share of the variance of the throughput, over resamples of the data.",
    )
    return replace(
        result,
        figures={**result.figures, **figures},
        summary=(*result.summary[:at], said, *result.summary[at:]),
        lead=result.lead and result.lead + 1,
        views=(*result.views, view),
    )


def with_chances(result: Result, economics: Economics | None) -> Result:
    """A study's result in which each of `figures["picks"]` has its `chance_better_than_today`.

    `lines` has the line of each, and today's. Better is more profit or, with none, more throughput.
    """
    today, picks = result.lines["today"], result.figures["picks"]
    if result.partial or not is_estimated(today):
        return result
    profit = result.figures["today"].get(_PROFIT)
    if not (
        economics and economics.margin_per_part and profit is not None and math.isfinite(profit)
    ):
        economics = None
    measure, simulated = (
        (_PROFIT, f"simulated_{_PROFIT}") if economics else (_RATE, "simulated_per_hour")
    )

    def gain(pick: Mapping[str, Any]) -> float:
        """By simulation, where both were simulated."""
        before = result.figures["today"]
        name = (
            simulated
            if pd.notna(pick.get(simulated)) and pd.notna(before.get(simulated))
            else measure
        )
        return float(pick[name] - before[name])

    options = [(result.lines[name], gain(pick)) for name, pick in picks.items()]
    chances = dict(zip(picks, chances_of_gain(today, options, economics), strict=True))
    first, chance = next(iter(chances.items()))
    verb = "earns" if economics else "makes"
    odds = "over 99 %" if chance > 0.99 else "under 1 %" if chance < 0.01 else percent(chance, 0)
    said = (
        f"Given the stops observed so far, the chance that this "
        f"{verb} "
        f"more than today's line is {odds}."
    )
    view = View(
        "The chance of being better than today",
        pd.DataFrame({"design": map(title, chances), _CHANCE: chances.values()}),
        note=f"The share of resamples of the data in which it {verb} more.",
    )

    def marked(table: pd.DataFrame) -> pd.DataFrame:
        """A row of a table may be several picks, which are then one design."""
        if "pick" not in table:
            return table
        return table.assign(
            **{_CHANCE: table["pick"].str.split(",").str[0].map(chances).astype(float)}
        )

    at = result.lead or len(result.summary)
    sentences = [said] * (result.lines[first] != today)
    return replace(
        result,
        table=marked(result.table),
        tables={name: marked(table) for name, table in result.tables.items()},
        figures={
            **result.figures,
            "picks": {name: {**pick, _CHANCE: chances[name]} for name, pick in picks.items()},
            "better_by": measure,
        },
        summary=(*result.summary[:at], *sentences, *result.summary[at:]),
        lead=result.lead and at + len(sentences),
        views=(*result.views, view),
    )
