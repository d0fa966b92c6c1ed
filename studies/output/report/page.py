"""Put the page together. Its words and tables are HTML; scripts add what can be clicked."""

import math
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from evaluators.numerals import significant
from studies.output.charts import LAYOUT, SHARE_COLOURS, figure
from studies.output.content import Chart, Content, View
from studies.output.front import front_table, recommended_row
from studies.output.labels import as_text, rounded, speeds_in, title
from studies.output.report.designs import design_data, packed
from studies.output.report.plotly_script import plotly_script
from studies.output.report.tree import drawn_tree
from studies.output.sections import LEFT_OUT, check_views, design_names, headline, input_views

_HERE = Path(__file__).parent
SCRIPTS = (
    "text",
    "designs",
    "flows",
    "drawing",
    "details",
    "charts",
    "front_plot",
    "limits",
    "front",
    "start",
)
_MOST_ROWS, _MOST_COLUMNS = 300, 40
_ROOM_FOR_DESIGNS = 2_500_000  # bytes, in a file of 8 MB
_MOST_UNFOLDED = 30  # rows
_HALF_PER_PAGE = 58  # letters
_KINDS = {
    "pareto": "Machines, buffers and spares",
    "buffers": "Buffer allocation",
    "shared_spare": "Shared spare",
    "redundancy": "Redundancy allocation",
    "layout": "Line layout",
    "capacity": "Capacity plan",
    "sweep": "What if",
    "evaluation": "Line performance",
    "comparison": "Lines compared",
    "fit": "Stop log",
}
_AVAILABILITY = (
    "A line's availability is its throughput over its rated capacity, also called line "
    "efficiency. It is not a machine's uptime."
)
_PROFIT = (
    "Money is in the currency of the inputs. Profit is after repairs, holding, upkeep and a yearly "
    "charge for all the investment."
)
_PAYBACK = "Payback is the added investment over the yearly gain in profit before that charge."


@dataclass(frozen=True)
class _Table:
    title: str
    headings: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    note: str

    @property
    def folded(self) -> bool:
        return len(self.rows) > _MOST_UNFOLDED

    @property
    def wide(self) -> bool:
        """Whether it needs more than half of the page. Headings and long texts can wrap."""
        columns = zip(*self.rows, strict=True)
        letters = sum(
            3 + min(max(map(len, [*heading.split(), *cells])), 28)
            for heading, cells in zip(self.headings, columns, strict=False)
        )
        return letters > _HALF_PER_PAGE


@dataclass(frozen=True)
class _Card:
    title: str
    value: str
    remarks: list[str]


def report_html(result: Content) -> bytes:
    with speeds_in(result.speed_unit):
        return _page(result).encode(errors="replace")


def _page(result: Content) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE, encoding="utf-8"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    charts = [chart for chart in result.charts if len(chart.table)]
    plotly = plotly_script() if charts or result.designs else ""
    whole = View("The whole table", result.table)
    return environment.get_template("page.html").render(
        result=result,
        kind=_KINDS.get(result.kind, title(result.kind)),
        cards=_cards(result),
        charts=charts,
        tree=drawn_tree(result.tables["tree"]) if "tree" in result.tables else None,
        views=[_table(view) for view in result.views if len(view.table) and not view.check],
        whole=None if result.designs or result.table.empty else _table(whole),
        checks=[_table(view) for view in check_views(result)],
        inputs=[_table(view, exact=True) for view in input_views(result)],
        limits=[LEFT_OUT, *_meanings(result)],
        share_colours=SHARE_COLOURS,
        data=_data(result, charts, plotly),
        style=_text(_HERE / "style.css"),
        plotly=plotly,
        script="\n".join(_text(_HERE / "scripts" / f"{name}.js") for name in SCRIPTS),
    )


def _data(result: Content, charts: list[Chart], plotly: str) -> dict[str, Any]:
    """What the scripts read. Beside a very large front, Plotly is packed too, to make room."""
    designs = design_data(result) or {}
    is_crowded = sum(map(len, designs.values())) > _ROOM_FOR_DESIGNS
    return {
        "charts": [figure(chart) for chart in charts],
        "layout": LAYOUT,
        "designs": designs or None,
        "plotly": packed(plotly.encode()) if is_crowded else None,
    }


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _meanings(result: Content) -> list[str]:
    needed = {
        _AVAILABILITY: result.lines or result.designs,
        _PROFIT: result.designs and "profit_per_year" in result.table,
        _PAYBACK: result.today and "profit_per_year" in result.table,
    }
    return [meaning for meaning, is_needed in needed.items() if is_needed]


def _cards(result: Content) -> list[_Card]:
    remarks = _front_remarks(result) if result.designs and not result.headline else {}
    return [
        _Card(title(name), rounded(name, value), remarks.get(name, []))
        for name, value in headline(result).items()
    ]


def _front_remarks(result: Content) -> dict[str, list[str]]:
    """Under each figure of the recommended design: today's, and what simulation found."""
    table = front_table(result)
    row = recommended_row(result)
    design, remarks = table.iloc[row], {}
    if result.today:
        today = table.iloc[-1].dropna()
        compared = ("throughput_per_hour", "profit_per_year", "availability")
        remarks = {n: [f"today {rounded(n, today[n])}"] for n in compared if n in today}
        if "profit_per_year" in today:
            gain = design["profit_per_year"] - today["profit_per_year"]
            remarks["profit_per_year"] += [f"gain {rounded('', gain)}"] * bool(gain > 0)
    if not pd.isna(design.get("simulated_per_hour")):
        found = " ± ".join(rounded(n, design[n]) for n in ("simulated_per_hour", "half_width_95"))
        remarks.setdefault("throughput_per_hour", []).append(f"simulated {found}")
    remarks["added_investment"] = remarks["investment"] = [design_names(result)[row]]
    return remarks


def _table(view: View, exact: bool = False) -> _Table:
    """A view as text. Inputs are `exact`: they keep the digits that they were given with."""
    table = view.table.iloc[:_MOST_ROWS, : None if view.transposed else _MOST_COLUMNS]
    numeric = [pd.api.types.is_numeric_dtype(dtype) for dtype in table.dtypes]
    headings, *rows = as_text(table.astype(object).map(_exact) if exact else table, view.transposed)
    numeric = [at > 0 and (view.transposed or numeric[at]) for at in range(len(headings))]
    cut = [
        f"The first {shown} of {size:,} {what} are shown."
        for shown, size, what in zip(
            table.shape, view.table.shape, ("rows", "columns"), strict=True
        )
        if shown < size
    ]
    note = " ".join([view.note, *cut]).strip()
    return _Table(view.title, headings, rows, numeric, note)


def _exact(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, Real):
        return value
    if isinstance(value, int):
        return f"{value:,}"
    return significant(float(value), 10) if math.isfinite(value) else value
