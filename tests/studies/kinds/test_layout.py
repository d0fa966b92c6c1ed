import json

import pandas as pd
import pytest

from benchmarks.layout_checker import faults
from evaluators import Economics, InfeasibleError, InputError, evaluate
from studies import read_line, run_study
from studies.kinds.layout import search

pytestmark = pytest.mark.filterwarnings("ignore:analytic and simulated")

TASKS = {
    "face": {"time": 90, "after": [], "setups": ["A"]},
    "drill": {"time": 60, "after": ["face"], "setups": ["A"]},
    "tap": {"time": 50, "after": ["drill"]},
    "bore": {"time": 120, "after": ["face"], "setups": ["B"]},
    "hone": {"time": 70, "after": ["bore", "tap"], "setups": ["B"]},
}
STUDY = """format = 1
kind = "layout"
tasks = "tasks.csv"
loading_time = "10 s"
max_parallel = 3
buffer_cost = 2000
[machine_types.mill]
mtbf = "5 h"
mttr = "20 min"
machine_cost = 100000
[economics]
hours_per_year = 4000
demand_per_year = 144000
margin_per_part = 10
repair_cost_per_hour = 50
holding_cost_per_part_year = 100
life_years = 10
[vary]
buffer = [0, 4]
stations = [2, 3]
[search]
confirm = 0
"""


def run(folder, study=STUDY, out=None):
    rows = [
        {"task": n, "time_s": t["time"], "predecessors": ";".join(t["after"])}
        | {"setup": "".join(t.get("setups", ()))}
        for n, t in TASKS.items()
    ]
    pd.DataFrame(rows).to_csv(folder / "tasks.csv", index=False)
    (folder / "study.toml").write_text(study, encoding="utf-8")
    return run_study(folder / "study.toml", out)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layout")
    run(folder, STUDY.replace("confirm = 0", "confirm = 3"), folder / "out")
    return folder / "out"


def written(saved):
    tables = [pd.read_csv(saved / name) for name in ("layout.csv", "shapes.csv")]
    return pd.concat(tables).drop_duplicates("layout")


def test_every_written_layout_keeps_the_rules(saved):
    by_station, layouts = pd.read_csv(saved / "tasks_by_station.csv"), written(saved)
    assert set(layouts["lines"]) == {1, 2}
    assert set(layouts["stations"]) == {2, 3}
    for row in layouts.itertuples():
        line = read_line(saved / f"layout_{row.layout}.csv")
        own = by_station[by_station["layout"] == row.layout].groupby("station")["task"].agg(list)
        stations = [
            {"tasks": own[s.name], "machines": s.machines, "machine_type": s.machine_type}
            for s in line.stations
        ]
        case = {"tasks": TASKS, "types": {"mill": {"mtbf": 300, "mttr": 20}}, "loading": 10}
        assert faults(case | {"takt": 100 * row.lines, "max_parallel": 3}, stations) == []
        for station in line.stations:
            assert station.cycle_time == 10 + sum(TASKS[n]["time"] for n in own[station.name])
            assert station.buffer <= 4
        assert row.machines == row.lines * sum(s.machines for s in line.stations)


def test_the_figures_are_those_of_the_written_lines_side_by_side(saved):
    for row in written(saved).itertuples():
        one = evaluate(read_line(saved / f"layout_{row.layout}.csv"), "fast")
        made = row.lines * one.throughput_per_hour
        costs = 4000 * 50 * one.repairs_under_way + 100 * one.parts_in_buffers + one.investment / 10
        assert row.throughput_per_hour == pytest.approx(made)
        assert row.availability == pytest.approx(one.availability)
        assert row.investment == 100_000 * row.machines + 2000 * row.total_buffer
        assert row.added_investment == row.investment
        assert row.profit_per_year == pytest.approx(10 * 4000 * min(made, 36) - row.lines * costs)


def test_no_layout_beats_one_of_the_front(saved):
    objectives = ["throughput_per_hour", "availability", "profit_per_year"]
    every = written(saved)[objectives].to_numpy()
    for point in pd.read_csv(saved / "layout.csv")[objectives].to_numpy():
        assert not (every > point * (1 + 1e-6)).all(axis=1).any()


def test_the_picks_are_simulated_and_written(saved):
    picks = json.loads((saved / "result.json").read_text(encoding="utf-8"))["picks"]
    assert list(picks) == ["most_profitable", "knee", "cheapest_for_demand"]
    for name, pick in picks.items():
        assert read_line(saved / f"{name}.csv") == read_line(saved / f"layout_{pick['layout']}.csv")
        assert sorted(pd.read_csv(saved / f"{name}_tasks.csv")["task"]) == sorted(TASKS)
        assert pick["simulated_per_hour"] > 0
    simulated = pd.read_csv(saved / "layout.csv").dropna(subset="simulated_per_hour")
    assert 2 in set(simulated["lines"])
    for figure in ("throughput_per_hour", "profit_per_year"):
        twin = "simulated_" + figure.removeprefix("throughput_")
        assert simulated[twin].to_numpy() == pytest.approx(simulated[figure].to_numpy(), rel=0.06)


def test_no_other_buffers_earn_more_than_those_of_the_most_profitable(tmp_path):
    result = run(tmp_path, STUDY.replace("stations = [2, 3]", "stations = [3, 3]\nlines = [1, 1]"))
    line, prices = result.lines["most_profitable"], result.inputs["settings"]["economics"]
    profits = [
        evaluate(
            line.with_station("OP10", buffer=first).with_station("OP20", buffer=second),
            "fast",
            economics=Economics(**prices),
        ).profit_per_year
        for first in range(5)
        for second in range(5)
    ]
    assert result.table["profit_per_year"].max() == pytest.approx(max(profits))
    assert "no simulation" in " ".join(result.summary)


def test_limits_are_kept(tmp_path):
    table = run(tmp_path, STUDY + "[limits]\ntotal_buffer = 1\ntotal_machines = 5").table
    assert (table["total_buffer"].max(), table["machines"].max()) == (1, 5)


def test_an_interrupt_keeps_the_layouts_so_far(tmp_path, monkeypatch):
    calls, with_buffers = iter([True]), search.with_buffers

    def once(*arguments):
        if next(calls, False):
            return with_buffers(*arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(search, "with_buffers", once)
    result = run(tmp_path)
    assert result.partial
    assert "stopped early" in result.summary[0]


@pytest.mark.parametrize(
    ("old", "new", "error", "words"),
    [
        ("[search]", "[limits]\ninvestment = 1000\n[search]", InfeasibleError, "is 500,000"),
        ("[2, 3]", "[1, 1]", InfeasibleError, r"stations = \[1, 1\] binds.* has 2\."),
        ("= 144000", "= 1440000", InputError, "task face is too long"),
        ("= 100000", "= 1e308", InputError, "mill.machine_cost"),
        ("demand_per_year = 144000", "", InputError, "there is no takt"),
        ("confirm = 0", 'method = "scan"', InputError, "a layout study has no 'method'"),
        ("machine_cost", 'cycle_time = "1 s"\nmachine_cost', InputError, "mill.cycle_time"),
    ],
)
def test_refusals_name_their_cause(tmp_path, old, new, error, words):
    with pytest.raises(error, match=words):
        run(tmp_path, STUDY.replace(old, new))


@pytest.mark.parametrize("task", ["Balancing", "Allocating"])
def test_a_stopped_study_resumes_to_the_same_front(tmp_path, stop_at, task):
    whole, study = run(tmp_path), tmp_path / "study.toml"
    stopped = run_study(study, tmp_path / "out", progress=stop_at(task, 3 if task < "B" else 12))
    assert stopped.partial
    resumed = run_study(study, tmp_path / "out", resume=True)
    pd.testing.assert_frame_equal(resumed.table, whole.table)


def test_a_number_of_stations_stands_in_for_the_takt(tmp_path):
    study = STUDY.replace("stations = [2, 3]", "").replace("demand_per_year = 144000", "")
    result = run(tmp_path, study.replace("max_parallel = 3", "stations = 3"))
    # The best loads are face with drill, bore alone, and tap with hone.
    assert result.figures["takt_s"] == pytest.approx((150 + 10) * 320 / 300)
    assert result.figures["shortest_takt"]["proven_optimal"] is True
    assert set(result.table["stations"]) == set(result.table["machines"]) == {3}


def test_a_number_of_stations_holds_beside_a_demand(tmp_path):
    study = STUDY.replace("stations = [2, 3]", "").replace(
        "buffer_cost", "stations = 4\nbuffer_cost"
    )
    result = run(tmp_path, study)
    assert set(result.table["stations"]) == {4}
    assert result.table["throughput_per_hour"].max() >= 36


def test_the_summary_and_the_table_give_one_profit(tmp_path):
    result = run(tmp_path)
    assert f"{result.table['profit_per_year'].max():,.0f} per year" in result.summary[1]
