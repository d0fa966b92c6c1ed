"""A result in a notebook: its answer and table, and its picture."""

from html import escape
from typing import Any

import pandas as pd
from plotly.graph_objects import Figure

from evaluators.errors import InputError
from studies.output.charts import LAYOUT, Plotly, axis_title, figure, literal
from studies.output.content import Content
from studies.output.front import front_axes, front_table, pick_titles
from studies.output.labels import in_unit, is_share, speeds_in

_ROWS, _COLUMNS = 20, 40


def result_html(result: Content) -> str:
    texts = [*result.summary, *(f"Warning: {warning}" for warning in result.warnings)]
    # Without these classes, a notebook reads the text between two dollar signs as a formula.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><strong>{escape(result.title)}</strong></p><p>{'<br>'.join(map(escape, texts))}</p>"
        + result.table.to_html(max_rows=_ROWS, max_cols=_COLUMNS, na_rep="", show_dimensions=True)
        + "</div>"
    )


def plot(result: Content, chart: int) -> Figure:
    with speeds_in(result.speed_unit):
        pictures = [(c.title, figure(c)) for c in result.charts]
        if result.designs:
            pictures.insert(0, (result.title, _front(result)))
    if not -len(pictures) <= chart < len(pictures):
        raise InputError(f"there is no chart {chart}: this result has {len(pictures)}, from 0.")
    heading, picture = pictures[chart]
    return Figure(picture).update_layout(
        template="none", title={"text": literal(heading), "x": 0.01}, margin={"t": 80}
    )


def _front(result: Content) -> Plotly:
    table = front_table(result)
    axes = front_axes(result)
    x, y, colour = axes
    designs, today = table.iloc[: len(result.table)], table.iloc[len(result.table) :]
    picks = designs[designs["pick"] != ""]
    chosen = designs[designs["representative"]]
    scale = {"title": {"text": axis_title(colour), "side": "right"}, **_ticks(colour)}
    shades = in_unit(colour, chosen[colour])
    coloured = {"color": shades, "colorscale": "Viridis", "colorbar": scale, "size": 9}
    ink = LAYOUT["font"]["color"]
    traces = [
        _points(
            "Other designs", designs[~designs["representative"]], axes, color="#c3cad2", size=4
        ),
        _points("Representative designs", chosen, axes, **coloured),
        _points("Picks", picks, axes, color=ink, symbol="star-open", size=16)
        | _named([pick_titles(pick) for pick in picks["pick"]]),
        _points("Today", today, axes, color=ink, symbol="diamond", size=12) | _named(["Today"]),
    ]
    titled = {
        axis: LAYOUT[axis] | {"title": {"text": axis_title(name)}, **_ticks(name)}
        for axis, name in (("xaxis", x), ("yaxis", y))
    }
    return {"data": traces, "layout": LAYOUT | titled}


def _points(name: str, rows: pd.DataFrame, axes: tuple[str, ...], **marker: Any) -> Plotly:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": in_unit(axes[0], rows[axes[0]]).tolist(),
        "y": in_unit(axes[1], rows[axes[1]]).tolist(),
        "marker": marker,
        "hovertext": [f"row {row} of the table" for row in rows.index],
    }


def _named(names: list[str]) -> Plotly:
    text = list(map(literal, names))
    return {"mode": "markers+text", "text": text, "hovertext": text, "textposition": "top center"}


def _ticks(name: str) -> Plotly:
    return {"tickformat": ".7~%"} if is_share(name) else {}
