"""The uncertainty of a line's data, as a part of a result."""

from dataclasses import replace

from evaluators.model.line import Line
from evaluators.model.resampling import is_estimated
from evaluators.numerals import significant, speed
from evaluators.sensitivity.uncertainty import data_uncertainty
from studies.output.content import View
from studies.output.labels import counted, percent
from studies.result import Result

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
        further = counted(float(significant(more * weeks, 2).replace(",", "")), "more week")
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
