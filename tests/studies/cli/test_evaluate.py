import json
import re
from pathlib import Path

import pytest

from evaluators import evaluate
from evaluators.evaluation import nominal_seconds
from evaluators.sensitivity import improvements
from studies import read_line


@pytest.mark.parametrize("method", ["markov", "fast"])
def test_the_cylinder_head_line(linewright, examples, method):
    result = json.loads(
        linewright("evaluate", examples / "cylinder_head.csv", "--method", method, "--json").stdout
    )
    assert result["throughput_per_hour"] == pytest.approx(9.55, rel=0.01)  # from a long simulation
    assert result["availability"] == pytest.approx(result["throughput_per_hour"] * 968 / 3 / 3600)
    assert (result["bottleneck"], result["converged"], result["method"]) == ("OP20", True, method)
    assert [s["station"] for s in result["stations"]] == ["OP10", "OP20", "OP30", "OP40", "OP50"]


def test_each_improvement_gains_what_it_says(linewright, examples):
    line = read_line(examples / "cylinder_head.csv")
    ranking = json.loads(linewright("evaluate", examples / "cylinder_head.csv", "--json").stdout)
    gains = {(r["station"], r["change"]): r["gain_per_hour"] for r in ranking["improvements"]}
    assert list(gains.values()) == sorted(gains.values(), reverse=True)
    assert len(gains) == 14
    changes = {
        "one more machine": {"machines": 4},
        "one more slot": {"buffer": 3},
        "10 % shorter repairs": {"mttr": 59 * 54, "time_mttr": 25 * 54},
    }
    for name, change in changes.items():
        after = evaluate(line.with_station("OP20", **change)).throughput_per_hour
        assert gains["OP20", name] == pytest.approx(after - ranking["throughput_per_hour"])


def test_people_are_told_the_bottleneck_and_that_it_is_an_approximation(linewright, examples):
    words = " ".join(linewright("evaluate", examples / "cylinder_head.csv").stdout.split())
    assert "The bottleneck is OP20" in words
    assert "one more machine at OP20" in words
    assert "approximation" in words


def test_a_buffer_that_fills_without_end_is_null(linewright, tmp_path):
    (tmp_path / "l.csv").write_text("station,cycle_s,buffer\nA,5,inf\nB,6,\n", encoding="utf-8")
    run = linewright("evaluate", "l.csv", "--json")
    assert json.loads(run.stdout)["parts_in_buffers"] is None
    assert json.loads(run.stdout)["throughput_per_hour"] == pytest.approx(600)
    assert "after A fills without end" in run.stderr


def test_a_missing_file_is_bad_input(linewright):
    run = linewright("evaluate", "nowhere.csv")
    assert (run.exit_code, run.stdout) == (2, "")
    assert "nowhere.csv" in run.stderr


def test_a_line_that_never_stops_names_the_assumption_behind_that(linewright, tmp_path):
    table = "station,cycle_time_s,mtbf_min,mttr_min\nA,60,90,10\n"
    (tmp_path / "line.csv").write_text(table, encoding="utf-8")
    run = linewright("evaluate", "line.csv", "--synchronous", "--shared-spares", "1")
    assert "It never stops." in run.stdout
    assert "a spare does not fail" in run.stdout


CANS = """station,speed (cans/min),mtbf (min),mttr (min),buffer,machine_cost,buffer_cost
Fill,600,20,3,400,900000,40
Seam,680,15,2,500,500000,40
Pack,750,12,2,,300000,
"""


def test_a_fast_line_is_offered_thousands_of_slots_and_answered_in_its_speeds(linewright, tmp_path):
    (tmp_path / "cans.csv").write_text(CANS, encoding="utf-8")
    line, result = (
        read_line("cans.csv"),
        json.loads(linewright("evaluate", "cans.csv", "--json").stdout),
    )
    ranking, rate = result["improvements_for_money"], result["throughput_per_hour"]
    value = [row["gain_per_hour"] / row["cost"] for row in ranking if row["cost"]]
    assert value == sorted(value, reverse=True) and ranking[-1]["cost"] is None
    assert (ranking[0]["station"], ranking[0]["change"]) == ("Fill", "2,000 more slots")
    after = evaluate(line.with_station("Fill", buffer=2400)).throughput_per_hour
    assert (ranking[0]["gain_per_hour"], ranking[0]["cost"]) == pytest.approx(
        (after - rate, 80_000)
    )
    said = linewright("evaluate", "cans.csv", "--verbose", "--report", "cans.html").stdout
    for text in (said, (tmp_path / "cans.html").read_text(encoding="utf-8")):
        assert f"makes {rate / 60:.1f} cans per minute" in text and "Alone (parts/h)" not in text


def test_the_sensitivities_of_one_machine_follow_from_its_uptime(linewright, tmp_path):
    (tmp_path / "one.csv").write_text("station,cycle_s,mtbf_h,mttr_h\nA,60,4,1\n", encoding="utf-8")
    (row,) = json.loads(linewright("evaluate", "one.csv", "--json").stdout)["sensitivity"]
    assert [row[n] for n in ("speed", "mtbf", "mttr")] == pytest.approx([1, 0.2, -0.2], rel=0.01)


def test_it_says_when_speed_helps_most_away_from_the_bottleneck(linewright, tmp_path):
    table = "station,cycle_s,mtbf_min,mttr_min,buffer\nA,70,,,500\nB,60,100,15,0\nC,55,100,15,\n"
    (tmp_path / "l.csv").write_text(table, encoding="utf-8")
    words = " ".join(linewright("evaluate", "l.csv").stdout.split())
    assert "The bottleneck is A" in words and "speeding up B helps most" in words


def test_a_long_line_is_tried_only_where_it_is_held_back(linewright, tmp_path, monkeypatch):
    monkeypatch.setattr(improvements, "_BUDGET", 22 * nominal_seconds("fast", 40))
    rows = "".join(f"S{at},{66 if at == 17 else 60},200,5,{4 * (at < 39)}\n" for at in range(40))
    (tmp_path / "l.csv").write_text(f"station,cycle_s,mtbf_min,mttr_min,buffer\n{rows}", "utf-8")
    result = json.loads(linewright("evaluate", "l.csv", "--json").stdout)
    tried = {row["station"] for row in result["improvements"]}
    assert "S17" in tried and len(tried) == result["improvements_stations"] < 5
    assert f"at {len(tried)} stations of 40" in " ".join(result["summary"])


def test_the_stated_accuracy_is_that_of_the_manual(linewright, examples):
    page = (Path(__file__).parents[3] / "docs/reference/accuracy.md").read_text(encoding="utf-8")
    promised = re.search(r"\*\*Take an analytic throughput(.*?)\*\*", page, re.DOTALL)[1]
    result = json.loads(linewright("evaluate", examples / "cylinder_head.csv", "--json").stdout)
    assert re.findall(r"[\d.]+ %", result["summary"][-1]) == re.findall(r"[\d.]+ %", promised)
