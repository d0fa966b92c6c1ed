"""A stop log as a result: its causes and, with a line, the fitted line and its validation."""

import math
from dataclasses import replace
from typing import Unpack

import pandas as pd

from evaluators.errors import InputError
from evaluators.fitting.lines import Fit, fit_history
from evaluators.model.checks import HOUR, check_range
from evaluators.model.line import Line
from evaluators.numerals import significant, speed
from evaluators.sensitivity.losses import STOPS, losses
from optimizer.progress import Progress, silent
from studies.analyses.fitting import pictures, tables, validation, wording
from studies.analyses.uncertainty import with_uncertainty
from studies.formats.logs.history import Log, read_log
from studies.formats.logs.shifts import WEEK
from studies.formats.tables import Reading, Source
from studies.output.content import View
from studies.output.labels import percent
from studies.result import Result

_IN_BRIEF = ["station", "cause", "stops", "down_h", "mtbf_h", "mttr_min"]
_MOST_IN_BRIEF = 12  # stations
_LOSSES = ["station", "cause", "loss_per_hour", "gain_per_hour", "time_share"]
_LOSS_NOTE = (
    "The losses share out the gap to rated capacity. The gain is what ending that cause alone "
    "would "
    "bring. A buffer hides short stops, so this order differs from that by downtime."
)


def fit_log(
    log: Source,
    line: Line | None = None,
    *,
    shifts: str | None = None,
    parts: float | None = None,
    reasons: Source | None = None,
    since: str | None = None,
    until: str | None = None,
    dates: str | None = None,
    time_zone: str | None = None,
    seed: int = 0,
    progress: Progress = silent,
    **reading: Unpack[Reading],
) -> Result:
    """The causes of stop in a log, from a path or a DataFrame, as `linewright fit` finds them.

    With a `line`, which gives the cycle times and buffers, `lines["fitted"]` is that line with the
    log's stops. With the good `parts` made meanwhile, it is set against the plant's throughput.
    """
    if line is not None and not isinstance(line, Line):
        raise InputError(f"expected a Line, not {type(line).__name__}. Use read_line first.")
    if parts is not None:
        check_range("--parts", parts, 1, 10**15)
    read = read_log(
        log,
        line,
        shifts=shifts,
        since=since,
        until=until,
        reasons=reasons,
        dates=dates,
        time_zone=time_zone,
        progress=progress,
        **reading,
    )
    progress("Fitting", 0, None)
    fit = fit_history(read.history, line, parts)
    settings = {"shifts": shifts, "parts": parts, "since": since, "until": until, "dates": dates}
    result = replace(
        _of_log(read, fit, parts), inputs={"settings": settings | {"time_zone": time_zone}}
    )
    if line is None or fit.line is None:
        return result
    wording.warn_of_mismatches(read, fit, line)
    weeks = (read.schedule.end[-1] - read.schedule.start[0]) / WEEK
    weeks = math.ceil(weeks - 0.01) if weeks % 1 > 0.6 else weeks  # it ends before a weekend
    return _with_line(result, fit, fit.line, parts, weeks, shifts is not None, seed, progress)


def _of_log(log: Log, fit: Fit, parts: float | None) -> Result:
    stops = tables.all_stops(log)
    wording.warn_of_doubts(log, stops)
    causes, fits = tables.causes_table(log, fit, stops), tables.fits_table(fit)
    aside, drifts = tables.set_aside_table(log), tables.drifts_table(fit)
    period, over_time = tables.over_time(log, stops)
    hours, method = log.history.seconds / HOUR, wording.method(log, fit)
    first = (
        wording.period(log),
        wording.account(log),
        *wording.set_aside(aside),
        *wording.drift(drifts),
    )
    return Result(
        kind="fit",
        table=causes,
        figures={
            "scheduled_hours": hours,
            **({"observed_per_hour": parts / hours} if parts else {}),
            "causes": causes,
            "fits": fits,
            "processing_time_from": fit.basis,
            "rows": log.tally.counts(),
            "set_aside": aside,
            "drifts": drifts,
            "columns": log.titles,
        },
        summary=(*first, *wording.most_downtime(causes), *wording.regular(fits), *method[:2]),
        lead=len(first),
        tables={"fits": fits, "over_time": over_time},
        headline={"scheduled_hours": hours, "stops": len(stops), "down_h": causes["down_h"].sum()},
        views=(
            View(
                "The causes, by downtime",
                causes[_IN_BRIEF],
                note=method[0] * (not fit.line),
                main=True,
            ),
            View(
                "The fitted causes",
                fits.drop(columns=["down_h", "regular"]).dropna(axis=1, how="all"),
            ),
            View("Causes that drift", drifts),
            View("What became of the rows", tables.rows_table(log)),
            View("Reasons that are no stop", aside),
        ),
        charts=(
            pictures.ranking("The causes, by downtime", causes, "down_h"),
            *pictures.trends(period, over_time, drifts),
            *pictures.histograms(fit),
        )
        if len(stops)
        else (),
        method=method,
    )


def _with_line(
    result: Result,
    fit: Fit,
    line: Line,
    parts: float | None,
    weeks: float,
    has_shifts: bool,
    seed: int,
    progress: Progress,
) -> Result:
    simulation = validation.simulated(line, seed, progress)
    rate = simulation.throughput_per_hour
    shares = validation.shares_table(fit, line, simulation)
    verdict = validation.verdict(fit, line, rate, parts, shares, has_shifts)
    progress("Weighing the causes", 0, None)
    lost = losses(line, simulation).table
    lost = lost.loc[lost["kind"] == STOPS, _LOSSES].dropna()
    first = (
        f"The fitted line makes {speed(rate, line.speed_unit)}.",
        verdict.sentence,
        *verdict.hints,
    )
    observed = result.figures.get("observed_per_hour")
    causes, *others = result.views
    tolerance = percent(validation.TOLERANCE, 0)
    result = replace(
        result,
        figures={
            "throughput_per_hour": rate,
            "half_width_95": simulation.half_width_95,
            "data_half_width_95": 0.0,
            **({"error_percent": 100 * (rate / observed - 1)} if observed else {}),
            "trusted": verdict.trusted,
            "where_to_look": verdict.hints,
            **result.figures,
            "stations": shares,
            "losses": lost,
        },
        summary=(*first, *result.summary),
        lead=len(first) + (result.lead or 0),
        lines={"fitted": line},
        views=(
            _waits_view(fit, shares),
            causes,
            View("The causes, by output lost", lost, note=_LOSS_NOTE),
            _shares_view(shares),
            *others,
        ),
        charts=(
            *result.charts[:1],
            pictures.ranking("The causes, by output lost", lost, "loss_per_hour"),
            pictures.time_accounts(shares),
            *result.charts[1:],
        ),
        method=(
            *result.method,
            f"The throughput is that of a simulation of {simulation.parts:,} parts, which is not "
            f"scaled to the plant's. The model is trusted within {tolerance} of that.",
        ),
        seed=seed,
    )
    progress("Resampling the data", 0, None)
    result = with_uncertainty(result, line, rate, len(first), weeks)
    cards = ("throughput_per_hour", "observed_per_hour", "data_half_width_95", "scheduled_hours")
    return replace(result, headline={name: result.figures.get(name) for name in cards})


def _shares_view(shares: pd.DataFrame) -> View:
    note = "The unexplained time is neither processing nor in the log: waits, or a slower cycle."
    shown = shares.filter(regex="station|busy|down|unexplained")
    return View("The stations' time, logged and modelled", shown, note=note)


def _waits_view(fit: Fit, shares: pd.DataFrame) -> View:
    """It is empty if the log has no waits."""
    least = validation.shortest_wait(fit)
    shown = shares.filter(regex="station|starved|blocked")[: 0 if math.isnan(least) else None]
    note = (
        f"The log has few waits under {significant(least / 60, 2)} min, and so shows less waiting "
        "than the model."
    ) * (least > 30 and not fit.has_all_waits)
    is_main = len(shown) <= _MOST_IN_BRIEF
    return View(
        "Waits, logged and modelled", shown.dropna(axis=1, how="all"), note=note, main=is_main
    )
