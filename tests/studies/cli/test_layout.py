import json
import re
from pathlib import Path

import pandas as pd
import pytest

from benchmarks.layout_checker import faults
from optimizer.line_balancing.searches.cheapest import Search
from studies.formats.tasks.table import read_tasks

# Jackson's example of 1956: 5 stations at a cycle time of 10, and 8 at 7.
TIMES = (6, 2, 5, 7, 1, 2, 3, 6, 5, 5, 4)
ARCS = "1,2 1,3 1,4 1,5 2,6 3,7 4,7 5,7 6,8 7,9 8,10 9,11 10,11"
ALB = "\n".join(
    [
        "<number of tasks>\n11\n\n<cycle time>\n10\n\n<order strength>\n0,582\n\n<task times>",
        *(f"{task} {time}" for task, time in enumerate(TIMES, 1)),
        "\n<precedence relations>",
        *ARCS.split(),
        "\n<end>",
    ]
)
JACKSON = {
    str(task): {"time": time, "after": re.findall(rf"(\d+),{task}\b", ARCS)}
    for task, time in enumerate(TIMES, 1)
}
TYPES = """format = 1
kind = "layout"
[machine_types.plain]
machine_cost = 100
mtbf = "4 h"
mttr = "1 h"
[machine_types.sturdy]
machine_cost = 250
"""


@pytest.fixture
def layout(linewright):
    def run(text, *options, name="tasks.csv"):
        Path(name).write_text(text, encoding="utf-8")
        Path("types.toml").write_text(TYPES, encoding="utf-8")
        return linewright("layout", name, *options)

    return run


@pytest.mark.parametrize(
    ("options", "takt", "parallel", "fewest"),
    [
        ((), 10, 1, 5),
        (("--takt", "7"), 7, 1, 8),
        (("--takt", "0.35 min"), 21, 1, 3),
        (("--demand", 360), 10, 1, 5),
        (("--takt", "4 s", "--max-parallel", 12), 4, 12, 12),
    ],
)
def test_an_alb_file(layout, options, takt, parallel, fewest):
    answer = json.loads(layout(ALB, "--json", *options, name="jackson.alb").stdout)
    assert (answer["machines"], answer["lower_bound"]) == (fewest, fewest)
    assert answer["proven_optimal"] is True
    case = {"tasks": JACKSON, "takt": takt, "max_parallel": parallel}
    assert faults(case, answer["stations"]) == []


def test_stations_are_sized_with_their_failures_and_loading(layout):
    options = ("--takt", "60 s", "--max-parallel", 3, "--machine-types", "types.toml", "--json")

    def station(*more):
        (only,) = json.loads(layout("task,time_s\nbore,50", *options, *more).stdout)["stations"]
        return only["machine_type"], only["machines"], pytest.approx(only["pace_s"])

    assert station() == ("sturdy", 1, 50)
    assert station("--minimize", "investment") == ("plain", 2, 50 * 1.25 / 2)
    assert station("--loading-time", "50 s") == ("sturdy", 2, 50)


def test_the_terminal_and_the_report(layout):
    run = layout(ALB, "--report", "balance.html", name="jackson.alb")
    assert "5 machines at 5 stations" in run.stdout
    assert "proven to be the fewest machines" in run.stdout
    assert "Load against takt" in Path("balance.html").read_text(encoding="utf-8")


def test_predecessors_as_people_write_them():
    table = pd.DataFrame(
        {
            "Task": ["1", "2", "rough mill", "4", "5"],
            "Time (min)": [1, 2, 0.5, 1, 1],
            "Predecessors": ["none", "0", "1 2", "rough mill", "4; 1, 4"],
        }
    )
    tasks = read_tasks(table).tasks
    assert [t.predecessors for t in tasks] == [(), (), ("1", "2"), ("rough mill",), ("4", "1")]
    assert [t.time for t in tasks] == [60, 120, 30, 60, 60]


HEAD = "task,time (s),predecessors,setup,machine_types,together_with,apart_from\n"


def test_doubtful_tables_are_read_with_a_warning(layout):
    run = layout(HEAD + "a,1,,front\nb,1,,Front", "--takt", "10 s", "--json")
    assert json.loads(run.stdout)["machines"] == 2
    assert "no task has predecessors" in run.stderr
    assert "'front' and 'Front' count as two" in run.stderr


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        ("a,1,c\nb,1,a\nc,1,b\nd,1,c", (), "cycle: a -> b -> c -> a"),
        ("a,1,a", (), "cycle: a -> a"),
        ("drill,1\ntap,1,dril", (), "row 3: task tap, predecessors: there is no task 'dril'"),
        ("a,1\nb,1\na,2", (), "row 4: task a is named twice"),
        ("a,1\nbore,25", (), "task bore is too long for the takt of 10 s"),
        ("a,9", ("--loading-time", "2 s"), "11 s with loading"),
        ("a,1,,X,,b\nb,1,,Y", (), "tasks a, b must share a station"),
        ("a,1,,,,b\nb,1,,,,,a", (), "tasks b and a are to be apart"),
        ("a,1,,,plane", ("--machine-types", "types.toml"), "Did you mean 'plain'"),
        ("a,0", (), "every task takes no time"),
        ("a,1", ("--minimize", "investment"), "needs prices"),
        ("a,1", ("--demand", 5), "Give one of them"),
        ("a,1", ("--stations", 2), "--stations finds the takt"),
        ("a,1", ("--max-parallel", 0), "--max-parallel"),
        ("a,1", ("--time-limit", "nan"), "--time-limit"),
        ("a,1", ("--loading-time", "2"), "--loading-time"),
    ],
)
def test_refusals_name_their_cause(layout, rows, options, words):
    run = layout(HEAD + rows, "--takt", "10 s", *options)
    assert run.exit_code == 2
    assert words in run.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [((), "no takt"), (("--takt", "10"), "unit"), (("--takt", "0 s"), "above")],
)
def test_a_table_needs_a_takt_with_a_unit(layout, options, words):
    run = layout(HEAD + "a,1", *options)
    assert run.exit_code == 2
    assert words in run.stderr


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("10,11", "10,12", "line 36: there is no task '12'"),
        ("10,11", "11,1", "cycle"),
        ("11 4\n", "", "there are to be 11 tasks"),
        ("11 4", "10 4", "task 10 has a time already"),
        ("11 4", "11 four", "'four' is not a number"),
        ("11 4", "11", "is not a task and its time"),
        ("<task times>", "<times>", "no <task times>"),
        ("<number of tasks>", "", "begins with"),
    ],
)
def test_a_damaged_alb_file(layout, old, new, words):
    run = layout(ALB.replace(old, new), name="jackson.alb")
    assert run.exit_code == 2
    assert words in run.stderr


@pytest.mark.parametrize(("stations", "takt"), [(3, 16), (4, 12), (5, 10), (6, 9), (9, 7)])
def test_a_number_of_stations_gets_the_shortest_takt(layout, stations, takt):
    answer = json.loads(layout(ALB, "--json", "--stations", stations, name="jackson.alb").stdout)
    assert (answer["takt_s"], answer["lower_bound"]) == pytest.approx((takt, takt))
    assert (len(answer["stations"]), answer["proven_optimal"]) == (stations, True)
    assert answer["throughput_per_hour"] == pytest.approx(3600 / takt)
    assert faults({"tasks": JACKSON, "takt": takt, "max_parallel": 1}, answer["stations"]) == []


def test_an_alb_file_may_state_its_stations(layout):
    text = ALB.replace("<cycle time>\n10", "<number of stations>\n4")
    assert json.loads(layout(text, "--json", name="jackson.alb").stdout)["takt_s"] == 12


def test_too_few_stations_for_the_setups_get_status_3(layout):
    run = layout(HEAD + "a,1,,front\nb,1,a,back\nc,1,b,front", "--stations", 2)
    assert (run.exit_code, "at least 3" in run.stderr) == (3, True)


def test_the_line_makes_less_than_its_stations_and_is_told_what_would_help(layout):
    """Two exponential stations of one rate, with n slots, make (n + 2) / (n + 3) of it."""
    Path("bench.toml").write_text(
        "machine_types.bench.cycle_cv = 1\n" + TYPES.split("[")[0], "utf-8"
    )
    table = "task,description,time (s),predecessors\n"
    table += "a,Fit motor,25,\nb,Wire,25,a\nc,Close,25,b\nd,Pack,25,c\n"
    options = ("--demand", 59, "--machine-types", "bench.toml")
    answer = json.loads(layout(table, *options, "--json").stdout)
    assert answer["throughput_per_hour"] == pytest.approx(72 * 2 / 3, rel=0.01)
    assert answer["with_buffers"]["buffers"] == [3]
    assert answer["with_buffers"]["throughput_per_hour"] == pytest.approx(60, rel=0.01)
    assert answer["with_machines"]["machines"] == 4
    assert answer["with_machines"]["throughput_per_hour"] > 59
    assert "short of the 59" in " ".join(answer["summary"])
    assert answer["stations"][0]["descriptions"] == ["Fit motor", "Wire"]
    assert "a Fit motor; b Wire" in layout(table, "--takt", "50 s").stdout


def test_ctrl_c_gives_the_best_balance_so_far(layout, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(Search, "widen", interrupted)
    run = layout(ALB, "--json", name="jackson.alb")
    answer = json.loads(run.stdout)
    assert (run.exit_code, answer["partial"]) == (130, True)
    assert faults({"tasks": JACKSON, "takt": 10, "max_parallel": 1}, answer["stations"]) == []
