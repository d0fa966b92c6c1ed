"""The charts of a fit: the causes ranked, the stops over time, and each cause's histograms."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from evaluators.fitting.causes import CauseFit
from evaluators.fitting.choice import FEWEST, cdf
from evaluators.fitting.lines import Fit
from evaluators.measures import TIME_SHARES
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats
from evaluators.model.distributions import Distribution
from evaluators.numerals import significant
from studies.output.content import Chart, Mark

MOST_DRAWN = 40  # causes with histograms
_RANKED, _CURVES = 15, 7


def ranking(title: str, table: pd.DataFrame, column: str, note: str = "") -> Chart:
    top = table.nlargest(_RANKED, column)
    names = [
        f"{station}: {cause}"[:60]
        for station, cause in zip(top["station"], top["cause"], strict=True)
    ]
    rest = f"The first {_RANKED} of {len(table):,} causes." * (len(table) > _RANKED)
    shown = top.assign(cause=names)[["cause", column]]
    return Chart(
        title, "ranking", shown, "cause", (column,), x_title=" ", note=f"{rest} {note}".strip()
    )


def trends(period: str, table: pd.DataFrame, drifts: pd.DataFrame) -> Iterator[Chart]:
    """Per scheduled hour, so that a short week shows no dip."""
    hours = table.groupby("period", observed=True)["scheduled_h"].first()
    names = table["station"] + ": " + table["cause"]
    drifting = list(drifts["station"] + ": " + drifts["cause"])
    for title, column, by, first, y, y_title in (
        ("Stops over time", "stops", names, drifting, "stops_per_hour", "Stops per scheduled hour"),
        (
            "Downtime over time",
            "down_h",
            table["station"],
            [],
            "machines_down",
            "Machines down, on average",
        ),
    ):
        largest = table[column].groupby(by).sum().nlargest(_CURVES).index
        shown = [name for name in dict.fromkeys([*first[:3], *largest]) if (by == name).any()][
            :_CURVES
        ]
        own = table[by.isin(shown)].assign(curve=by)
        wide = own.pivot_table(column, "period", "curve", "sum", observed=True)
        rates = wide.reindex(index=hours.index, columns=shown).fillna(0).div(hours, axis=0)
        long = rates.melt(ignore_index=False, value_name=y).reset_index().astype({"period": str})
        what = "causes" if column == "stops" else "stations"
        yield Chart(
            *(title, "line", long, "period", (y,), y_title),
            x_title="Day" if period == "day" else f"The {period} from",
            group="curve",
            group_title=what[:-1].capitalize(),
            note=f"The {len(shown)} {what} with the most, and any that drifts."
            * (by.nunique() > _CURVES),
        )


def histograms(fit: Fit) -> Iterator[Chart]:
    """Two for each cause, with the most downtime first."""
    causes = [(s, c) for s, own in fit.causes.items() for c in own if len(c.lengths)]
    for station, cause in sorted(causes, key=lambda pair: -pair[1].lengths.sum())[:MOST_DRAWN]:
        name = f"{station}: {cause.name}"
        yield _histogram(f"{name}, length of a stop", cause.lengths, cause.repair, cause, "Length")
        if len(cause.between) >= FEWEST - 1 and (cause.lag == 1 or cause.family == "fixed"):
            yield _between(name, station, cause, fit)


def _between(name: str, station: str, cause: CauseFit, fit: Fit) -> Chart:
    up, times, clock, note = fit.up_time(station, cause), cause.between, "Running time", ""
    if cause.clock == "time":
        times, clock = times - cause.repair.mean, "Scheduled time"
    elif cause.family == "fixed":
        note = " A wait that the log does not show makes a time longer." * (not fit.has_all_waits)
    elif fit.line and station in fit.line.names:
        share = fit.processing[station] / max(fit.stations[station].running, 1)
        times, clock = times * share, "Processing time"
    return _histogram(f"{name}, time between stops", times, up, cause, clock, note)


def time_accounts(shares: pd.DataFrame) -> Chart:
    names = {f"logged_{share}_share": share for share in TIME_SHARES}
    table = shares.rename(columns=names).dropna(axis=1, how="all").fillna(0)
    shown = (*(share for share in TIME_SHARES if share in table), "unexplained_share")
    title = "Where the time goes, by the log"
    return Chart(title, "stacked_bar", table, "station", shown, "Share of time")


def _histogram(
    title: str, times: Floats, fitted: Distribution, cause: CauseFit, axis: str, note: str = ""
) -> Chart:
    reach = max(float(np.quantile(times, 0.99 if len(times) > 100 else 1)), 1.5 * fitted.mean)
    unit, size = ("h", HOUR) if reach > 3 * HOUR else ("min", 60) if reach > 180 else ("s", 1)
    wanted = reach / size / np.clip(2 * np.sqrt(len(times)), 8 + 16 * (fitted.cv < 0.3), 30)
    steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(wanted))
    width = steps[np.abs(np.log(steps / wanted)).argmin()] * size
    edges = np.arange(0, reach + width * 1.001, width)
    counts = np.histogram(times + 1e-6, edges)[0]
    table = pd.DataFrame({"time": (edges[:-1] + width / 2) / size, "logged": counts})
    is_fixed = fitted.family == "fixed"
    if not is_fixed:
        table["fitted"] = len(times) * np.diff(cdf(fitted, edges))
    mean = f"{significant(fitted.mean / size, 3)} {unit}"
    shape = (
        f"Fixed at {mean}"
        if is_fixed
        else f"{fitted.family.capitalize()}, with a mean of {mean} and a cv of {fitted.cv:.2g}"
    )
    beyond = f" Of them, {len(times) - counts.sum():,} lie further right." * bool(
        counts.sum() < len(times)
    )
    return Chart(
        *(title, "histogram", table, "time", ("logged",), "Stops"),
        x_title=f"{axis} ({unit})",
        overlay=() if is_fixed else ("fitted",),
        marks=(Mark("Fitted", x=fitted.mean / size),) if is_fixed else (),
        note=f"{shape}, from {cause.stops:,} stops.{beyond}{note}",
    )
