"""The designs that a run offers, each of which can be set beside today's line."""

import functools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from evaluators.economics import added_and_removed
from evaluators.evaluation import score, solve
from evaluators.model.designs import Designs
from evaluators.model.line import Line
from studies.app.tables.changes import with_counts
from studies.checkpoint import front_so_far
from studies.output.charts import LAYOUT, Plotly, figure
from studies.output.content import Chart, Content, DesignDetails, Mark
from studies.output.design_details import design_details
from studies.output.files.saved import SAVED, load_result
from studies.output.front import front_table, pick_rows
from studies.output.labels import speeds_in, title
from studies.output.report.designs import design_data
from studies.output.sections import design_names

FRONT = "front"
_MOST_POINTS = 1500  # of a front that is still growing
_PALE = {"marker": {"opacity": 0.25}}
_RATE = "throughput_per_hour"


class Offer(NamedTuple):
    """Designs with a picture whose points are their rows. A front has the report's own plot."""

    title: str
    table: pd.DataFrame
    names: list[str]
    chart: Chart | None = None


class Option(NamedTuple):
    name: str
    figures: Mapping[str, Any]  # with the columns that state the design
    offer: str = ""
    row: int = 0


class Beside(NamedTuple):
    option: Option
    figures: Mapping[str, Any]
    today: Mapping[str, Any]  # empty for a new line
    drawing: dict[str, Any] | None


class Outcome:
    def __init__(self, result: Content) -> None:
        self.result, self.today = result, result.lines.get("today")
        self.offers = dict(self._offers())
        self.picks = list(self._picks())
        with speeds_in(result.speed_unit):
            self.front = design_data(result) if result.designs else None

    def _offers(self) -> Iterator[tuple[str, Offer]]:
        result = self.result
        table, by_x = result.table, {chart.x: chart for chart in reversed(result.charts)}
        if result.designs:
            yield FRONT, Offer("The front", table, design_names(result))
        if "ladder" in result.tables and "added_investment" in by_x:
            steps = result.tables["ladder"]
            names = [f"Step {step}" if step else "Today's line" for step in steps["step"]]
            yield "ladder", Offer("The ladder", steps, names, by_x["added_investment"])
        if result.kind == "buffers" and "total_buffer" in by_x:
            names = [f"{total:,.0f} slots" for total in table["total_buffer"]]
            yield "curve", Offer("The curve", table, names, by_x["total_buffer"])
        if result.kind == "capacity":
            yield (
                "years",
                Offer("The plan", table, [f"Year {y}" for y in table["year"]], by_x["year"]),
            )

    def _picks(self) -> Iterator[Option]:
        """The recommended one comes first."""
        result = self.result
        if result.kind == "capacity":
            years = [self.option("years", row) for row in range(len(result.table))]
            yield from years[-1:] + years[:-1]
        elif result.designs:
            for name, row in pick_rows(result).items():
                yield self.option(FRONT, row)._replace(name=title(name))
            others = (name for name in result.lines if name != "today" and result.figures.get(name))
            yield from (Option(title(name), result.figures[name]) for name in others)
        else:
            rows = result.tables.get("picks", result.table).to_dict("records")
            yield from (Option(title(r["pick"]), r) for r in rows if r["pick"] != "today")

    def option(self, offer: str, row: int) -> Option:
        own = self.offers[offer]
        return Option(own.names[row], own.table.iloc[[row]].to_dict("records")[0], offer, row)

    def line(self, option: Option) -> Line:
        """Of several lines side by side, this is one."""
        if self.today is None:
            return self.result.lines[f"layout_{option.figures['layout']}"]
        return with_counts(self.today, option.figures)

    def front_plot(self) -> dict[str, Any]:
        return {"designs": self.front, "layout": LAYOUT}

    def chart(self, offer: str, shown: Option) -> Plotly:
        """With the design that is shown marked, if it lies on this chart."""
        chart = self.offers[offer].chart
        assert chart is not None
        if shown.offer == offer and chart.style != "bar":
            x, y = chart.table[[chart.x, chart.y[0]]].iloc[shown.row]
            others = tuple(mark for mark in chart.marks if (mark.x, mark.y) != (x, y))
            chart = replace(chart, marks=(*others, Mark(f"▶ {shown.name}", x, y)))
        with speeds_in(self.result.speed_unit):
            drawn = figure(chart)
        if shown.offer == offer and chart.style == "bar":
            drawn["data"][0] |= {"selectedpoints": [shown.row], "unselected": _PALE}
        return drawn

    def beside_today(self, option: Option) -> Beside:
        """With the run's own figures, wherever it has them."""
        if self.today is None:
            return Beside(option, option.figures, {}, self.front)
        line, stated = self.line(option), self.result.figures.get("today") or {}
        row = _figures(line) | {"added_investment": added_and_removed(self.today, line)[0]}
        row |= {k: v for k, v in option.figures.items() if isinstance(v, int | float)}
        pair = Content(
            kind=self.result.kind,
            table=pd.DataFrame([row]),
            figures={"today": _figures(self.today) | stated},
            summary=(),
            lines={"today": self.today},
            designs=_details(line),
            today=_details(self.today),
        )
        own, today = front_table(pair).to_dict("records")
        with speeds_in(self.result.speed_unit):
            return Beside(option, own, today, design_data(pair))


def outcome_in(folder: Path) -> Outcome:
    return _outcome(folder, (folder / SAVED).stat().st_mtime_ns)


@functools.lru_cache(maxsize=4)
def _outcome(folder: Path, written: int) -> Outcome:
    return Outcome(load_result(folder))


def growing_front(folder: Path) -> tuple[int, Plotly] | None:
    """How many designs the front of a running search holds, and their picture."""
    found = front_so_far(folder)
    if not found:
        return None
    up = "profit_per_year" if "profit_per_year" in found else "investment"
    table = pd.DataFrame({name: found[name] for name in (_RATE, up)})
    shown = table.iloc[:: len(table) // _MOST_POINTS + 1]
    return len(table), figure(Chart("The front so far", "points", shown, _RATE, (up,)))


def _figures(line: Line) -> dict[str, Any]:
    figures = score(Designs.of(line), "fast")
    return {name: values[0].item() for name, values in figures.items()}


def _details(line: Line) -> DesignDetails:
    design = Designs.of(line)
    return design_details(design, solve(design, "fast").stations)
