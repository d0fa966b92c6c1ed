"""The tables of a fit: the causes as logged and as fitted, what is set aside, and the trend."""

import numpy as np
import pandas as pd
from scipy import special

from evaluators.fitting.lines import Fit
from evaluators.model.checks import HOUR
from studies.formats.logs import words
from studies.formats.logs.history import Log
from studies.formats.logs.schedule import date_text
from studies.formats.logs.shifts import FIRST_MONDAY, WEEK
from studies.formats.logs.tally import FATES, REMARKS
from studies.formats.text.units import DAY

_COUNTED_IN = {"operation": "processing time", "parts": "parts", "time": "scheduled time"}
_FITS = [
    *("station", "cause", "stops", "down_h", "counted_in", "mtbf_h", "mtbf_parts", "mtbf_cv"),
    *("mtbf_distribution", "regular", "mttr_min", "mttr_cv", "mttr_distribution"),
]
_FALSE_ALARM = 0.01  # the chance that a steady log shows any drift
_MATERIAL = 1.2  # the ratio of the stops in the two halves of a log
_MOST_PERIODS = 110


def all_stops(log: Log) -> pd.DataFrame:
    own = (station.stops for station in log.history.stations.values())
    stops = pd.concat([frame[["row", "kind", "start", "end", "timed"]] for frame in own])
    return stops.assign(length=(stops["end"] - stops["start"]).where(stops["timed"]))


def causes_table(log: Log, fit: Fit, stops: pd.DataFrame) -> pd.DataFrame:
    """Every reason for a stop as it is logged, with the most downtime first."""
    kinds = log.kinds[log.kinds["role"] == words.STOP]
    fitted = {(s, m): c.name for s, own in fit.causes.items() for c in own for m in c.members}
    pairs = zip(kinds["station"], kinds["cause"], strict=True)
    kinds = kinds.assign(fitted_as=[fitted.get(pair) for pair in pairs])
    group = kinds.groupby(["station", "reason"], sort=False).ngroup()
    lengths = stops["length"].groupby(group.reindex(stops["kind"]).to_numpy())
    found = lengths.agg(["size", "sum", "mean", "std", "max"]).reindex(range(group.nunique()))
    first = kinds[~group.duplicated()].reset_index(drop=True)
    count = found["size"].fillna(0).astype(int)
    table = pd.DataFrame(
        {
            "station": first["station"],
            "cause": first["reason"],
            "stops": count,
            "down_h": found["sum"].fillna(0) / HOUR,
            "mtbf_h": first["station"].map(fit.processing).astype(float)
            / count.where(count > 0)
            / HOUR,
            "mttr_min": found["mean"] / 60,
            "mttr_cv": found["std"] / found["mean"],
            "longest_min": found["max"] / 60,
            "fitted_as": first["fitted_as"],
        }
    )
    return table.sort_values("down_h", ascending=False, kind="stable", ignore_index=True)


def fits_table(fit: Fit) -> pd.DataFrame:
    """Each cause as it is fitted, in the order of the line."""
    stated = {station.name: station for station in fit.line.stations} if fit.line else {}
    rows = []
    for name in dict.fromkeys([*stated, *fit.causes]):
        for at, cause in enumerate(fit.causes.get(name, ())):
            up, repair = fit.up_time(name, cause), cause.repair
            parts = stated[name].causes[at].mtbf_parts if name in stated else None
            clock = "operation" if cause.clock == "parts" and not parts else cause.clock
            counted_in = _COUNTED_IN[clock] if name in stated or clock == "time" else "running time"
            rows.append(
                (
                    *(name, cause.name, cause.stops, cause.lengths.sum() / HOUR, counted_in),
                    *(up.mean / HOUR, parts or np.nan, up.cv, up.family, up.family == "fixed"),
                    *(repair.mean / 60, repair.cv, repair.family),
                )
            )
    return pd.DataFrame(rows, columns=_FITS)


def set_aside_table(log: Log) -> pd.DataFrame:
    """The reasons that are no stop, over all stations."""
    kinds = log.kinds[log.kinds["role"] != words.STOP].rename(columns={"role": "read_as"})
    table = kinds.groupby(["reason", "read_as"], as_index=False)[["rows", "hours"]].sum()
    table = table.sort_values("hours", ascending=False, ignore_index=True)
    return table.rename(columns={"hours": "logged_h"})


def rows_table(log: Log) -> pd.DataFrame:
    tally = log.tally
    rows = [
        (
            f"Also {text}" if what in REMARKS else text[0].upper() + text[1:],
            count,
            tally.examples(what),
        )
        for what, text in (FATES | REMARKS).items()
        if (count := tally.count(what))
    ]
    return pd.DataFrame(
        [*rows, ("All that were read", tally.read, "")], columns=["what", "rows", "first_rows"]
    )


def over_time(log: Log, stops: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """The name of a period, and each cause's stops and downtime in each such period."""
    clock, schedule = log.clock, log.schedule
    first, last = clock.shown(np.array([schedule.start[0], schedule.end[-1]]))
    weeks = int(np.ceil((last - first) / WEEK / _MOST_PERIODS))
    step = DAY if last - first < 4 * WEEK else weeks * WEEK
    name = "day" if step == DAY else "week" if weeks == 1 else f"{weeks} weeks"
    edges = clock.true(
        np.arange(first - (first - FIRST_MONDAY) % min(step, WEEK), last + step, step)
    )
    hours = np.diff(schedule.elapsed(edges)) / HOUR
    kept = np.flatnonzero(hours > 0)
    period = np.searchsorted(schedule.elapsed(edges[kept]), stops["start"], "right") - 1
    found = stops["length"].groupby([stops["kind"].to_numpy(), period]).agg(["size", "sum"])
    kind, at = (found.index.get_level_values(level).to_numpy(int) for level in (0, 1))
    labels = [date_text(edge, clock, "%Y-%m-%d") for edge in edges[kept]]
    return name, pd.DataFrame(
        {
            "period": pd.Categorical.from_codes(at, labels),
            "station": log.kinds["station"].to_numpy()[kind],
            "cause": log.kinds["cause"].to_numpy()[kind],
            "stops": found["size"].to_numpy(),
            "down_h": found["sum"].to_numpy() / HOUR,
            "scheduled_h": hours[kept][at],
        }
    )


def drifts_table(fit: Fit) -> pd.DataFrame:
    """The causes whose stops come more often, or less, as the log goes on: Laplace's test."""
    causes = [(station, cause) for station, own in fit.causes.items() for cause in own]
    limit = -special.ndtri(_FALSE_ALARM / 2 / max(len(causes), 1))
    rows = []
    for station, cause in causes:
        score = (cause.at.mean() - 0.5) * np.sqrt(12 * cause.stops) / max(cause.cv, 1)
        early = int((cause.at < 0.5).sum())
        late = cause.stops - early
        if abs(score) > limit and max(early, late) > _MATERIAL * min(early, late):
            rows.append((abs(score), station, cause.name, early, late))
    columns = ["station", "cause", "stops_in_first_half", "stops_in_second_half"]
    return pd.DataFrame([row[1:] for row in sorted(rows, reverse=True)], columns=columns)
