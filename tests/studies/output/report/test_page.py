"""The report in a real browser."""

import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from evaluators import Economics, evaluate
from evaluators.evaluation import score, solve
from evaluators.model.designs import Designs
from studies import read_line
from studies.output.design_details import design_details, joined
from studies.output.files.result_files import write_report
from studies.output.report import page as report_page
from studies.output.report.plotly_script import plotly_script
from studies.result import Result

expect.set_options(timeout=30_000)
pytestmark = pytest.mark.filterwarnings("ignore:.*times faster than")

PLOTTED = "name => document.getElementById('front-plot').data.find(t => t.name == name)"


def numbers(page, block):
    """A table of the chosen design: the numbers of each row, by its first cell."""
    rows = page.locator(f"#{block} tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )
    return {
        name: [float(c.split()[0].replace(",", "")) for c in cells if c and c != "never"]
        for name, *cells in rows
    }


def downloaded(page, folder):
    with page.expect_download() as download:
        page.click("#download")
    download.value.save_as(folder / download.value.suggested_filename)
    return read_line(folder / download.value.suggested_filename)


def click_point(page, trace, at, tap=False):
    """Click a point of the front with the mouse, as a reader does. Gives its row."""
    traces = page.locator("#front-plot").evaluate(
        "plot => plot.data.filter(t => t.x.length).map(t => t.name)"
    )
    point = page.locator("#front-plot .scatterlayer .trace").nth(traces.index(trace))
    point = point.locator(".point").nth(at)
    point.scroll_into_view_if_needed()
    box, row = point.bounding_box(), page.evaluate(PLOTTED, trace)["customdata"][at]
    centre = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    (page.touchscreen.tap if tap else page.mouse.click)(*centre)
    return row


def fits_its_width(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def test_a_clicked_design_is_drawn_and_downloads_as_itself(front, open_report, tmp_path, names):
    result, folder = front
    study = tomllib.loads((folder.parent / "study.toml").read_text(encoding="utf-8"))
    page = open_report(folder / "report.html")
    assert page.inner_text(".answer") == result.summary[0]
    assert downloaded(page, tmp_path) == result.lines["most_profitable"]

    for at in (0, -1):
        row = click_point(page, "Representative", at)
        expect(page.locator("#design-name")).to_have_text(f"Design {row + 1}")
        line, design = downloaded(page, tmp_path), result.table.iloc[row]
        again = evaluate(line, "fast", economics=Economics(**study["economics"]))
        assert again.throughput_per_hour == pytest.approx(design["throughput_per_hour"], rel=1e-9)
        assert again.profit_per_year == pytest.approx(design["profit_per_year"], rel=1e-9)

        assert page.locator(".station strong").all_inner_texts() == list(names)
        assert page.inner_text(".station.bottleneck strong") == again.bottleneck
        drawn = page.locator(".station .machine:not(.removed)").count()
        assert drawn == sum(s.machines + s.spares for s in line.stations)
        assert page.locator(".drawing .slot:not(.removed)").count() == design["total_buffer"]
        shares = again.stations[["busy", "starved", "blocked", "down"]].to_numpy()
        assert [*numbers(page, "time").values()] == pytest.approx(100 * shares, abs=0.07)
        *terms, profit = (cells[1] for cells in numbers(page, "profit").values())
        assert profit == pytest.approx(again.profit_per_year, abs=1)
        assert sum(terms) == pytest.approx(profit, abs=3)
        pairs = zip(line.stations, result.lines["today"].stations, strict=True)
        changed = [station.name for station, before in pairs if station != before]
        listed = page.locator("#changes strong").all_inner_texts()
        assert [name for name in listed if name != "mill"] == changed

    page.click("#choices >> text=Today")
    assert downloaded(page, tmp_path) == result.lines["today"]
    assert page.locator("main b").count() == 0


def test_limits_axes_and_the_list(front, open_report):
    result, folder = front
    table, page = result.table, open_report(folder / "report.html")
    best = table.loc[table["profit_per_year"].idxmax()]
    budget = table["added_investment"][table["added_investment"] < best["added_investment"]].max()
    page.fill("#limit-added_investment", f"{budget:.0f}")
    page.fill("#limit-availability", "80")
    left = table[(table["added_investment"] <= budget) & (table["availability"] >= 0.8)]
    assert 0 < len(left) < len(table)
    expect(page.locator("#within")).to_contain_text(f"{len(left)} of {len(table)} designs")
    shown = page.inner_text("#design-name").split(":")[0]
    assert shown == f"Design {left['profit_per_year'].idxmax() + 1}"
    page.wait_for_function(f"({PLOTTED})('Picks').marker.opacity[0] < 1")
    assert set(page.evaluate(PLOTTED, "Representative")["customdata"]) <= set(left.index)

    page.click("#list summary")
    page.click("#list th >> text=Availability")
    page.locator("#list tbody tr").first.click()
    highest = 100 * left["availability"].max()
    assert numbers(page, "figures")["Availability"][1] == pytest.approx(highest, abs=0.006)

    page.fill("#limit-throughput_per_hour", "1000")
    expect(page.locator("#within")).to_contain_text(f"0 of {len(table)} designs")
    expect(page.locator("#design")).to_contain_text("outside the limits")
    page.click("#reset")
    expect(page.locator("#within")).to_have_text(f"The front has {len(table)} designs.")
    page.locator("#axes select").nth(1).select_option("availability")
    expect(page.locator("#front-plot .ytitle")).to_have_text("Availability (%)")


def test_a_front_on_a_phone_and_on_paper(front, open_report):
    page = open_report(front[1] / "report.html", 360, is_mobile=True, has_touch=True)
    assert fits_its_width(page)
    click_point(page, "Today", 0, tap=True)
    expect(page.locator("#design-name")).to_have_text("Today")

    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#front-plot .main-svg").first.get_attribute("width") == "680"
    assert page.locator(".drawing").is_visible() and not page.locator("#limits").is_visible()


def test_every_part_shows_names_as_plain_text(everything, open_report, tmp_path, names):
    write_report(everything, tmp_path / "report.html")
    page = open_report(tmp_path / "report.html", 360)
    assert fits_its_width(page)
    assert page.title() == names[2] and page.locator("main b").count() == 0
    assert page.locator(".answer, .summary li").all_inner_texts() == list(names)
    assert page.locator(".cards .value").all_inner_texts() == [names[0], "unlimited", "4"]
    curve, groups, bars, ranks = page.locator(".chart").all()
    assert names[1] in curve.locator(".annotation-text").all_text_contents()
    assert curve.locator(".errorbar").count() == 2
    assert groups.locator(".legendtext").all_text_contents() == list(names)
    assert bars.locator(".barlayer .point").count() == 4
    assert sorted(ranks.locator(".ytick text").all_text_contents()) == sorted(names)
    assert "stopped early" in page.inner_text("header")
    closing = page.inner_text("footer")
    for words in ("+4.0", "0.08125", "leaves out splits", "rework loops"):
        assert words in closing

    assert page.locator(".pool .spare.added").count() == 2
    assert downloaded(page, tmp_path) == everything.lines["wider"]
    assert "add 39 machines" in page.inner_text("#changes")


def test_layouts_of_unlike_length_with_no_today(front, open_report, tmp_path, monkeypatch):
    monkeypatch.setattr(report_page, "_ROOM_FOR_DESIGNS", 0)  # as for a very large front
    long = front[0].lines["today"]
    lines = [replace(long, stations=long.stations[:length]) for length in (2, 4, 1)]
    each = [Designs.of(line) for line in lines]
    table = pd.concat([pd.DataFrame(score(d, "fast")) for d in each], ignore_index=True)
    details = [design_details(d, solve(d, "fast")[2], [f"task {d.machines.size}"]) for d in each]
    result = Result(
        kind="layout",
        table=table.assign(layout=[7, 8, 9], lines=[1, 2, 1], pick=["a", "knee", "c"]),
        figures={"recommended": "knee"},
        summary=("Build it.",),
        designs=joined(details),
    )
    write_report(result, tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 3_000_000
    page = open_report(tmp_path / "report.html")
    assert page.inner_text("#design-name").startswith("Layout 8")
    assert "2 such lines" in page.inner_text("#design") and "task 4" in page.inner_text("#tasks")
    for choice, row in enumerate((1, 0, 2)):
        page.locator("#choices button").nth(choice).click()
        assert downloaded(page, tmp_path) == lines[row]


def test_profit_without_a_bound_is_neither_plotted_nor_paid_back(front, open_report, tmp_path):
    result = front[0]
    lost = dict.fromkeys(("profit_per_year", "operating_profit_per_year"), -np.inf)
    table = result.table.copy()
    table.loc[table.index[1:], "profit_per_year"] = -np.inf
    figures = {**result.figures, "today": result.figures["today"] | lost}
    write_report(replace(result, table=table, figures=figures), tmp_path / "report.html")
    page = open_report(tmp_path / "report.html")
    assert "Payback" not in page.inner_text(".cards")
    expect(page.locator("#front-plot .ytitle")).to_have_text("Investment")
    page.locator("#axes select").nth(1).select_option("profit_per_year")
    expect(page.locator("#front-plot .ytitle")).to_have_text("Profit per year")
    assert "Today" not in page.locator("#front-plot .annotation-text").all_text_contents()


def test_the_reports_of_a_line_and_of_a_fault_tree(linewright, examples, open_report, tmp_path):
    line = examples / "cylinder_head.csv"
    linewright("evaluate", line, "--method", "fast", "--report", "line.html")
    page = open_report(tmp_path / "line.html")
    assert page.inner_text(".bottleneck strong") == evaluate(read_line(line), "fast").bottleneck
    assert downloaded(page, tmp_path) == read_line(line)

    linewright("reliability", examples / "fault_tree.toml", "--report", "tree.html")
    page = open_report(tmp_path / "tree.html")
    sensors = page.locator("#tree li:has(> .gate:has-text('at least 2 of'))")
    assert sensors.locator("strong").all_inner_texts() == [
        "sensors",
        *(f"sensor_{n}" for n in (1, 2, 3)),
    ]
    assert page.locator(".chart .main-svg").count() >= 2


def test_the_installed_plotly_can_be_made_to_start_quickly():
    assert plotly_script().count('.name==="bar")())') == 1


def test_branches_loops_and_products_are_drawn_and_download_as_themselves(
    open_report, examples, tmp_path
):
    line = read_line(examples / "engine_line.csv")
    designs = Designs.of(line, pallets=[[15]])
    table = pd.DataFrame(score(designs, "fast")).assign(representative=True, pick="")
    result = Result(
        kind="pareto",
        table=table,
        figures={},
        summary=("Engines.",),
        designs=design_details(designs, solve(designs, "fast")[2]),
    )
    write_report(result, tmp_path / "report.html")
    page = open_report(tmp_path / "report.html")
    assert downloaded(page, tmp_path) == line.with_station("Load block", pallets=15)
    at = {name: page.locator(".station", has_text=name).bounding_box() for name in line.names}
    assert at["Camshafts"]["x"] == at["Pistons"]["x"] < at["Fit head"]["x"]
    assert at["Camshafts"]["y"] > at["Pistons"]["y"] == at["Fit head"]["y"]
    assert page.locator(".stage:has(.loop) strong").all_inner_texts() == [
        line.names[place] for place in line.loops[0].stations
    ]
    assert "120 of petrol, then 60 of diesel" in page.inner_text(".drawing")
