"""The output of one shift or week, added to a simulated line: what `simulate --period` shows."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from evaluators.errors import InputError
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats
from evaluators.model.line import Line, SpeedUnit
from evaluators.numerals import number, significant
from evaluators.simulation.as_flow import events_per_part, flows_in_periods
from evaluators.simulation.ensemble import REPLICATIONS
from evaluators.simulation.estimates import T_95, standard_error
from evaluators.simulation.replications import period_outputs
from optimizer.progress import Progress
from studies.output.content import Chart, Mark, View
from studies.result import Result

_FEWEST, _MOST = 200, 20_000  # periods
_USUAL_WORK, _MOST_WORK = 3e8, 3e10  # parts times stations: about 20 s of one core, and 30 min
_PERCENTILES = (5, 25, 50, 75, 95)
_BARS = 40


def with_period(
    result: Result, line: Line, seconds: float, target: float | None, seed: int, progress: Progress
) -> Result:
    outputs = period_outputs(
        line,
        seconds,
        seed,
        _periods(line, result.figures["throughput_per_hour"] * seconds / HOUR),
        partial(progress, "Simulating periods"),
    )
    spread = {
        f"p{p}": float(np.percentile(outputs, p, method="inverted_cdf")) for p in _PERCENTILES
    }
    chance, noise = _chance(outputs >= target) if target is not None else (None, None)
    figures: dict[str, float | None] = {"hours": seconds / HOUR, "periods": len(outputs)}
    figures |= (
        {"mean": float(outputs.mean())}
        | spread
        | {
            "target": target,
            "chance_of_target": chance,
            "chance_half_width_95": noise,
        }
    )
    items, length = (line.speed_unit or SpeedUnit()).items, _length(seconds)
    said = [
        f"In {length} the line makes {number(outputs.mean())} {items} on average, and from "
        f"{number(spread['p5'])} to {number(spread['p95'])} nine times in ten."
    ]
    if target is not None and chance is not None and noise is not None:
        said.insert(0, _on_target(f"{number(target)} {items} in {length}", chance, noise, outputs))
    how = f"The spread is that of {len(outputs):,} simulated periods of a line that is running."
    table = pd.DataFrame(
        {
            "Reached in": [f"{100 - p} % of periods" for p in _PERCENTILES],
            f"{items[:1].upper()}{items[1:]}": list(spread.values()),
        }
    )
    return replace(
        result,
        figures={**result.figures, "period": figures},
        summary=(*said, *result.summary, how),
        lead=len(said) + 2,
        views=(
            View(f"The output of {length}", table, main=True),
            *(replace(view, main=False) for view in result.views),
        ),
        charts=(_histogram(outputs, f"{table.columns[1]} in {length}", target), *result.charts),
        method=(*result.method, how),
    )


def _periods(line: Line, parts_each: float) -> int:
    work = max(parts_each, 1) * events_per_part(line, flows_in_periods(line, parts_each))
    if work * _FEWEST > _MOST_WORK:
        raise InputError(
            f"--period: one period is about {parts_each:,.0f} parts, which is too many to simulate "
            f"{_FEWEST} times. Give a shorter period; a long one stays close to the throughput."
        )
    return int(np.clip(_USUAL_WORK / work, _FEWEST, _MOST))


def _chance(met: np.ndarray) -> tuple[float, float]:
    """Successive periods are alike, so the interval comes from the independent replications."""
    shares = met.reshape(REPLICATIONS, -1).mean(axis=1)
    return float(met.mean()), max(T_95 * standard_error(shares), 3 / len(met))


def _on_target(goal: str, chance: float, noise: float, outputs: Floats) -> str:
    if chance in (0, 1):
        return f"The line made {goal} in {'all' if chance else 'none'} of {len(outputs):,} periods."
    decimals = max(-math.floor(math.log10(100 * min(noise, chance, 1 - chance))), 0)
    return (
        f"The chance of making {goal} is {100 * chance:.{decimals}f} % "
        f"(± {significant(100 * noise, 1)})."
    )


def _length(seconds: float) -> str:
    return (
        f"{significant(seconds / HOUR, 4)} h"
        if seconds >= HOUR
        else f"{significant(seconds / 60, 4)} min"
    )


def _histogram(outputs: Floats, axis: str, target: float | None) -> Chart:
    """Each bar holds equally many whole numbers."""
    low, width = outputs.min(), math.ceil((np.ptp(outputs) + 1) / _BARS)
    counts = np.bincount(((outputs - low) // width).astype(int))
    middles = low + width * np.arange(len(counts)) + (width - 1) / 2
    return Chart(
        "How the output varies",
        "bar",
        pd.DataFrame({"output": middles, "period_share": counts / len(outputs)}),
        "output",
        ("period_share",),
        "Share of periods",
        axis,
        marks=() if target is None else (Mark("Target", x=target),),
    )
