"""A chart as a Plotly figure in plain data, for the report and for notebooks."""

import html
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from evaluators.numerals import significant
from studies.output.content import Chart, Mark
from studies.output.json_text import plain
from studies.output.labels import in_unit, is_share, rounded, title, with_unit

Plotly = dict[str, Any]

# Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes say the same in print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")
SHARE_COLOURS = {"busy": "#0072B2", "starved": "#F0E442", "blocked": "#9AD0F0", "down": "#D55E00"}
_INK = "#1b2733"
_AXIS = {"automargin": True, "gridcolor": "#e6eaee", "zerolinecolor": "#9aa5b1", "zeroline": True}
_MOST_MARKERS = 40  # on a curve
_MOST_NAMED = 12  # curves in a legend; the others are named under the pointer

LAYOUT: Plotly = {
    "font": {"family": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif", "color": _INK},
    "paper_bgcolor": "white",
    "plot_bgcolor": "white",
    "margin": {"l": 10, "r": 14, "t": 30, "b": 10},
    "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
    "hovermode": "closest",
    "hoverlabel": {"bgcolor": "white", "align": "left", "font": {"color": _INK}},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}


def figure(chart: Chart) -> Plotly:
    chart = replace(chart, marks=tuple(_in_units(chart, mark) for mark in chart.marks))
    traces = [*_series(chart), *_overlays(chart), *_simulated(chart)]
    across, up = _x_axis(chart), _axis(chart, chart.y[0], chart.y_title, chart.log_y)
    layout: Plotly = {
        "barmode": "relative" if chart.style == "stacked_bar" else "group",
        "bargap": 0.04 if chart.style == "histogram" else 0.3,
        "showlegend": len(traces) > 1,
        "legend": LAYOUT["legend"] | {"title": {"text": literal(_group_title(chart))}},
        "height": _height(chart),
        "shapes": [_rule(chart, m) for m in chart.marks if (m.x is None) != (m.y is None)],
        "annotations": _labels(chart),
    }
    traces += [_point(mark) for mark in chart.marks if mark.x is not None and mark.y is not None]
    if chart.style == "ranking":
        traces = [
            trace | {"x": trace["y"], "y": trace["x"], "orientation": "h"} for trace in traces
        ]
        across, up = up, across | {"autorange": "reversed", "ticklabelstandoff": 6}
    return plain({"data": traces, "layout": LAYOUT | layout | {"xaxis": across, "yaxis": up}})


def literal(text: object) -> str:
    """Text that Plotly shows as it is. It would read tags, and formulas between dollar signs."""
    return html.escape(str(text), quote=False).replace("$", "&#36;")


def axis_title(name: str) -> str:
    return title(name) + (" (%)" if is_share(name) else "")


def _in_units(chart: Chart, mark: Mark) -> Mark:
    x = mark.x if mark.x is None or isinstance(mark.x, str) else in_unit(chart.x, mark.x)
    return replace(mark, x=x, y=None if mark.y is None else in_unit(chart.y[0], mark.y))


def _series(chart: Chart) -> Iterator[Plotly]:
    groups = (
        list(chart.table.groupby(chart.group, sort=False, dropna=False))
        if chart.group
        else [(None, chart.table)]
    )
    curves = [(key, rows, column) for key, rows in groups for column in chart.y]
    for at, (key, rows, column) in enumerate(curves):
        names = [title(column)] if len(chart.y) > 1 or not chart.group else []
        if chart.group:
            names.append(
                significant(key, 6) if isinstance(key, float) else rounded(chart.group, key)
            )
        trace = _trace(chart, rows, column, ", ".join(names)) | {"showlegend": at < _MOST_NAMED}
        colour = _COLOURS[at % len(_COLOURS)]
        if chart.style in ("bar", "stacked_bar", "ranking", "histogram"):
            # Bars are paler where a dark line must show over them.
            marker = {
                "color": SHARE_COLOURS.get(column, colour),
                "opacity": 1 - 0.45 * bool(chart.overlay),
            }
            yield trace | {"type": "bar", "marker": marker} | _floating(chart, rows, column)
        else:
            yield trace | _curve(chart.style, len(rows), at, colour)


def _floating(chart: Chart, rows: pd.DataFrame, column: str) -> Plotly:
    """The bars of a waterfall, each with its figure. Those that float are the losses."""
    if not chart.floor:
        return {}
    return {
        "base": in_unit(column, rows[chart.floor]).tolist(),
        "marker": {"color": [_COLOURS[bool(floor)] for floor in rows[chart.floor]]},
        "text": [significant(value, 3) for value in in_unit(column, rows[column])],
        "textposition": "outside",
        "cliponaxis": False,
    }


def _group_title(chart: Chart) -> str:
    return f"{chart.group_title or title(chart.group)}: " if chart.group else ""


def _overlays(chart: Chart) -> Iterator[Plotly]:
    for at, column in enumerate(chart.overlay):
        trace = _trace(chart, chart.table, column, title(column))
        smooth = {"mode": "lines"} if chart.style == "histogram" else {}
        yield trace | _curve("line", len(chart.table), at, _INK) | smooth


def _simulated(chart: Chart) -> Iterator[Plotly]:
    table, column = chart.table, "simulated_per_hour"
    if "throughput_per_hour" not in chart.y or column not in table or column in chart.y:
        return
    rows = table[table[column].notna()]
    if len(rows):
        trace = _trace(chart, rows, column, "Simulated, with its 95 % interval")
        widths = in_unit(column, rows["half_width_95"]).tolist() if "half_width_95" in rows else []
        yield trace | {
            "type": "scatter",
            "mode": "markers",
            "marker": {
                "color": "white",
                "symbol": "diamond",
                "line": {"color": _INK, "width": 1.5},
            },
            "error_y": {"array": widths, "color": _INK, "thickness": 1},
        }


def _trace(chart: Chart, rows: pd.DataFrame, column: str, name: str) -> Plotly:
    places, values = rows[chart.x].tolist(), rows[column].tolist()
    across = with_unit(chart.x, chart.x_title) or title(chart.x)
    return {
        "name": literal(name),
        "x": [literal(place) for place in places]
        if _has_names(chart)
        else in_unit(chart.x, rows[chart.x]).tolist(),
        "y": in_unit(column, rows[column]).tolist(),
        "hoverinfo": "text",
        "hovertext": [
            f"{literal(across)}: {literal(rounded(chart.x, place))}<br>"
            f"{literal(_group_title(chart) + name)}: {rounded(column, value)}"
            for place, value in zip(places, values, strict=True)
        ],
    }


def _curve(style: str, points: int, at: int, colour: str) -> Plotly:
    joined = "lines+markers" if points <= _MOST_MARKERS else "lines"
    return {
        "type": "scatter",
        "mode": "markers" if style == "points" else joined,
        "marker": {"color": colour, "symbol": _SYMBOLS[at % len(_SYMBOLS)], "size": 6},
        "line": {
            "color": colour,
            "width": 2.5,
            "dash": _DASHES[at % len(_DASHES)],
            "shape": "hv" if style == "step" else "linear",
        },
    }


def _height(chart: Chart) -> int:
    """Pixels. Names that do not fit side by side are set upright, which takes room."""
    if chart.style == "ranking":
        return 110 + 26 * len(chart.table)
    letters = (
        [len(str(name)) for name in chart.table[chart.x].unique()] if _has_names(chart) else []
    )
    return 360 + (6 * min(max(letters), 40) if sum(letters) > 100 else 0)


def _has_names(chart: Chart) -> bool:
    return chart.style == "ranking" or not pd.api.types.is_numeric_dtype(chart.table[chart.x])


def _x_axis(chart: Chart) -> Plotly:
    axis = _axis(chart, chart.x, chart.x_title, chart.log_x) | {"zeroline": False}
    if _has_names(chart):
        return axis | {"type": "category", "showgrid": False}
    places = chart.table[chart.x]
    if pd.api.types.is_integer_dtype(places) and not chart.log_x and len(places):
        axis |= {"dtick": 1} if places.max() - places.min() <= 12 else {}
        axis |= {"tickformat": "d"} if chart.x == "year" else {}
    return axis | {"showgrid": chart.style not in ("bar", "stacked_bar", "histogram")}


def _axis(chart: Chart, column: str, text: str, log: bool) -> Plotly:
    text = with_unit(column, text) or axis_title(column)
    axis = _AXIS | {"title": {"text": literal(text), "standoff": 10}}
    if log:
        return axis | {"type": "log", "exponentformat": "none", "separatethousands": True}
    if is_share(column):
        return axis | {"tickformat": ".7~%"}
    # Plotly's own prefixes would write a probability of 0.00002 as 20µ.
    small = (
        pd.api.types.is_numeric_dtype(chart.table[column]) and chart.table[column].abs().max() < 1
    )
    return axis | {"exponentformat": "none" if small else "B", "separatethousands": True}


def _x(mark: Mark) -> float | str | None:
    return literal(mark.x) if isinstance(mark.x, str) else mark.x


def _point(mark: Mark) -> Plotly:
    marker = {"size": 13, "color": _INK, "symbol": "circle-open", "line": {"width": 2}}
    place = {"x": [_x(mark)], "y": [mark.y]}
    return {"type": "scatter", "marker": marker, "showlegend": False, "hoverinfo": "skip", **place}


def _rule(chart: Chart, mark: Mark) -> Plotly:
    value = mark.y if mark.x is None else _x(mark)
    at, along = "xy" if (mark.y is None) != (chart.style == "ranking") else "yx"
    ends = {f"{at}0": value, f"{at}1": value, f"{along}0": 0, f"{along}1": 1}
    line = {"color": _INK, "width": 1.5, "dash": "dash"}
    return {"type": "line", f"{along}ref": "paper", "line": line, **ends}


def _labels(chart: Chart) -> list[Plotly]:
    """Marks often lie close together, so from left to right their labels take turns in height."""
    rules = [mark for mark in chart.marks if (mark.x is None) != (mark.y is None)]
    points = [mark for mark in chart.marks if mark.x is not None and mark.y is not None]
    points.sort(key=lambda mark: mark.x if isinstance(mark.x, int | float) else 0)
    return [_label(chart, m, at) for marks in (rules, points) for at, m in enumerate(marks)]


def _label(chart: Chart, mark: Mark, order: int) -> Plotly:
    place = {"x": _on_axis(_x(mark), chart.log_x), "y": _on_axis(mark.y, chart.log_y)}
    if chart.style == "ranking":
        place = {"x": place["y"], "y": place["x"]}
    label: Plotly = {"text": literal(mark.label), "bgcolor": "rgba(255,255,255,0.85)", **place}
    if place["x"] is None:
        beside = {"x": 0, "xref": "paper", "xanchor": "left", "yanchor": "bottom", "yshift": 2}
        return label | beside | {"showarrow": False}
    if place["y"] is None:
        beside = {"y": 0, "yref": "paper", "yanchor": "bottom", "yshift": 4 + 20 * (order % 3)}
        return label | beside | {"showarrow": False}
    arrow = {"ax": 0, "ay": (-30, 34, -52, 58)[order % 4], "standoff": 7, "arrowwidth": 1}
    return label | arrow | {"arrowhead": 0, "arrowcolor": _INK}


def _on_axis(value: float | str | None, log: bool) -> float | str | None:
    """Plotly places a label on a logarithmic axis by its exponent."""
    if log and isinstance(value, int | float):
        return math.log10(value) if value > 0 else None
    return value
