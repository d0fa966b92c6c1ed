"""What the report and the workbook both show: the key figures, the check and the inputs."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from evaluators.model.line import Line
from studies.formats.lines.writing import line_table
from studies.output.content import Content, View
from studies.output.front import front_table, pick_titles, recommended_row
from studies.output.json_text import plain

LEFT_OUT = (
    "Linewright leaves out splits, rework loops and shifts that differ between stations, and any "
    "stop, crew, scrap, pallet or changeover that the line table does not state. "
    "Where these matter, expect less from the real plant."
)
_LEADING = (
    "throughput_per_hour",
    "availability",
    "reliability",
    "probability",
    "bottleneck",
    "mtbf_h",
    "mttr_h",
    "mtsf_h",
    "profit_per_year",
    "lead_time_h",
)
_MOST_LEADING = 4
_UNITS = {"h": 3600, "min": 60}


def headline(result: Content) -> dict[str, Any]:
    """The figures that the result names, or those of its recommended design, or the usual ones."""
    if result.headline:
        return {name: value for name, value in result.headline.items() if not pd.isna(value)}
    if result.designs:
        design = front_table(result).iloc[recommended_row(result)]
        cost = "added_investment" if result.today else "investment"
        names = ("throughput_per_hour", cost, "profit_per_year", "payback_years", "availability")
        found = [(name, design[name]) for name in names if not pd.isna(design.get(name))]
    else:
        figures = plain({name: result.figures.get(name) for name in _LEADING})
        found = [(n, v) for n, v in figures.items() if isinstance(v, str | int | float)]
    return dict(found[:_MOST_LEADING])


def check_views(result: Content) -> list[View]:
    """The result's own account of its simulation check, or else its simulated rows."""
    table, columns = result.table, ["throughput_per_hour", "simulated_per_hour", "half_width_95"]
    if own := [view for view in result.views if view.check]:
        return own
    if not set(columns) <= set(table) or table["simulated_per_hour"].isna().all():
        return []
    names = design_names(result) if result.designs else table.iloc[:, 0]
    rows = table[columns].assign(
        difference_percent=100 * (table[columns[0]] / table[columns[1]] - 1)
    )
    rows.insert(0, "design" if result.designs else table.columns[0], names, allow_duplicates=True)
    note = "The difference is that of the calculated throughput from the simulated one."
    return [View("Calculated against simulated", rows[rows[columns[1]].notna()], note=note)]


def design_names(result: Content) -> list[str]:
    """A design of a front is named by its layout, or by its place in the table, and its picks."""
    table = front_table(result).iloc[: len(result.table)]
    word = "Layout" if "layout" in table else "Design"
    numbers = table["layout"] if "layout" in table else range(1, len(table) + 1)
    names = [number if isinstance(number, str) else f"{word} {number:.0f}" for number in numbers]
    picks = table["pick"]
    return [f"{n}: {pick_titles(p).lower()}" if p else n for n, p in zip(names, picks, strict=True)]


def input_views(result: Content) -> list[View]:
    line = result.lines.get("today") or result.lines.get("line")
    views = [View("The line table", in_round_units(line))] if line else []
    given = plain(result.inputs)
    settings = [*_flattened(given.pop("settings", {}))]
    digests = given.pop("sha256", {})
    record = [*_flattened(given), ("seed", result.seed), ("Linewright version", result.version)]
    record += [(f"SHA-256 of {name}", digest) for name, digest in digests.items()]
    for heading, rows in (("The settings", settings), ("The record of this run", record)):
        if known := [row for row in rows if row[1] is not None]:
            views.append(View(heading, pd.DataFrame(known, columns=["key", "value"], dtype=object)))
    after_line = int(line is not None)
    return [*views[:after_line], *result.input_views, *views[after_line:]]


def in_round_units(line: Line) -> pd.DataFrame:
    """The line table, with each time in the largest unit in which it is whole or large."""
    table = line_table(line)
    for name in [name for name in table if name.endswith("_s")]:
        for unit, seconds in _UNITS.items():
            times = table[name].dropna().astype(float) / seconds
            if np.allclose(times, times.round(), rtol=1e-12, atol=0) or times.min() >= 100:
                table[name] = times
                table = table.rename(columns={name: f"{name.removesuffix('_s')}_{unit}"})
                break
    return table


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _flattened(item, f"{key}.{name}" if key else name)
    elif not isinstance(value, list):
        yield key, value
    elif any(isinstance(item, Mapping) for item in value):
        for number, item in enumerate(value, 1):
            yield from _flattened(item, f"{key}[{number}]")
    else:
        yield key, f"[{', '.join(map(str, value))}]"
