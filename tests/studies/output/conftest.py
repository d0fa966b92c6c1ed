import math

import pandas as pd
import pytest

from evaluators import Line, Station
from studies import run_study
from studies.output.content import Chart, Mark, View
from studies.result import Result

NAMES = ("=SUM(A1)", "<b>bold</b>", "</script><!--", 'Сварка "7", {{ 1 }} $x$')

STUDY = """
format = 1
kind = "pareto"
line = "line.csv"

[machine_types.quick]
cycle_time = "41.125 s"
mtbf = "2 h"
mttr = "20 min"
machine_cost = 130000

[economics]
hours_per_year = 4000
margin_per_part = 4
repair_cost_per_hour = 50
holding_cost_per_part_year = 300
upkeep_per_machine_year = 9000
life_years = 8

[vary]
machines = [1, 2]
shared_spares = { mill = [0, 1] }

[vary.stations]
"=SUM(A1)" = { buffer = [0, 6], spares = [0, 1] }
"<b>bold</b>" = { machine_types = ["mill", "quick"] }

[search]
confirm = 0
"""


@pytest.fixture(scope="session")
def names():
    """Names that a spreadsheet, a browser, a template or Plotly might act on."""
    return NAMES


@pytest.fixture(scope="session")
def front(tmp_path_factory):
    """A small pareto study that varies everything, and the folder of its results."""
    folder = tmp_path_factory.mktemp("front")
    columns = {
        "station": NAMES,
        "machine_type": ["saw", "mill", "mill", "wash"],
        "cycle_time_s": [50, 62.5, 55, 100 / 3],
        "mtbf_min": [40, 90, 70, 300],
        "mttr_min": [9, 12, 8, 5],
        "buffer": [2, 3, 1, 0],
        "machine_cost": [40_000, 90_000, 90_000, 30_000],
        "buffer_cost": 1500,
    }
    pd.DataFrame(columns).to_csv(folder / "line.csv", index=False, encoding="utf-8")
    (folder / "study.toml").write_text(STUDY, encoding="utf-8")
    return run_study(folder / "study.toml", folder / "results"), folder / "results"


@pytest.fixture(scope="session")
def everything():
    """A result with each part that is not a front's, with awkward names and values throughout."""
    table = pd.DataFrame(
        {
            "station": NAMES,
            "machines": [1, 2, 3, 4],
            "throughput_per_hour": [10 / 3, 11.0, 12.5, 13.0],
            "simulated_per_hour": [3.4, math.nan, math.nan, 12.5],
            "half_width_95": [0.05, math.nan, math.nan, 0.1],
            "availability": [0.5, 0.75, 0.8, 0.9],
            "lead_time_h": [1.0, math.inf, math.nan, 2.0],
            "spares": pd.array([1, None, 0, 2], "Int64"),
            "converged": [True, False, True, True],
            "remark": ["<r>rich</r>", "http://localhost/", None, "bell \x07"],
        }
    )
    stations = [Station(name, 60.5, mtbf=3600, mttr=300, machine_type=name) for name in NAMES]
    today = Line(stations)
    wider = today.with_station(NAMES[0], machines=40, spares=1, buffer=math.inf)
    marks = (Mark(NAMES[1], 2, 11.0), Mark("Takt", y=12.0), Mark("Today", x=3))
    output = ("throughput_per_hour",)
    return Result(
        kind="sweep",
        title=NAMES[2],
        table=table,
        figures={"bottleneck": NAMES[1]},
        summary=NAMES,
        headline={"bottleneck": NAMES[0], "lead_time_h": math.inf, "machines": 4},
        lines={"today": today, "wider": Line(wider.stations, {NAMES[1]: 2})},
        views=(View(NAMES[1], table, note=NAMES[2]), View("Turned", table, transposed=True)),
        input_views=(View("Given", table[["station", "throughput_per_hour"]]),),
        charts=(
            Chart("Curve", "line", table, "machines", output, marks=marks, log_y=True),
            Chart("Groups", "points", table, "machines", ("availability",), group="station"),
            Chart("Bars", "stacked_bar", table, "station", output, overlay=("machines",)),
            Chart("Ranks", "ranking", table, "station", ("availability",), note=NAMES[1]),
        ),
        method=(NAMES[1],),
        warnings=NAMES,
        inputs={"settings": {"economics": {"interest_rate": 0.08125}, NAMES[0]: [1, 2]}},
        seed=7,
        partial=True,
    )


@pytest.fixture
def open_report(browser):
    """Opens a report. The test fails if it logs anything, or asks for more than its own file."""
    faults, pages = [], []

    def opened(path, width=1200, **device):
        page = browser.new_page(viewport={"width": width, "height": 900}, **device)
        pages.append(page)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda r: r.url != path.as_uri() and faults.append(r.url))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready], #failure:visible")
        return page

    yield opened
    for page in pages:
        page.close()
    assert faults == []
