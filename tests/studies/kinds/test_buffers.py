import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from evaluators import evaluate, simulate
from optimizer.buffer_allocation import confirming as settling
from optimizer.buffer_allocation import verdict
from optimizer.buffer_allocation.evaluators import Allocation
from studies import read_line, run_study
from studies.kinds.buffers import run

LINE = """station,cycle_time_s,mtbf_s,mttr_s,buffer,buffer_cost
A,30,1800,120,2,500
B,36,1800,200,2,2000
C,32,1800,120,,
"""
STUDY = 'format = 1\nkind = "buffers"\nline = "line.csv"\n'


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    (tmp_path / "line.csv").write_text(LINE, encoding="utf-8")
    monkeypatch.setattr(settling, "_FINAL_PARTS", (100_000, 100_000))
    monkeypatch.setattr(settling, "_SEARCH_PARTS", (20_000, 20_000))
    monkeypatch.setattr(verdict, "_LONGEST_SECONDS", 0.1)


def answer(linewright, *words):
    return json.loads(
        linewright("buffers", "line.csv", "--method", "fast", *words, "--json").stdout
    )


def test_a_total_is_placed_in_full(linewright):
    found = answer(linewright, "--total", 9)
    assert (len(found["buffers"]), sum(found["buffers"])) == (2, 9)
    assert found["simulated_per_hour"] == pytest.approx(found["throughput_per_hour"], rel=0.03)
    assert answer(linewright, "--total", 0, "--no-confirm")["buffers"] == [0, 0]


def test_a_target_is_met_by_both_figures(linewright):
    fewest = answer(linewright, "--target", 87)
    cheapest = answer(linewright, "--target", 87, "--minimize", "cost")
    for found in (fewest, cheapest):
        assert min(found["throughput_per_hour"], found["simulated_per_hour"]) >= 87
        assert found["target_met"] is True
    assert cheapest["investment"] < fewest["investment"]


def test_a_target_above_the_ceiling_gets_status_3(linewright):
    result = linewright("buffers", "line.csv", "--target", 95, "--json")
    assert result.exit_code == 3
    assert json.loads(result.stdout)["target_met"] is False
    assert "at most 90 parts per hour, which B sets" in result.stderr


@pytest.mark.parametrize(
    "words",
    [(), ("--total", 3, "--target", 80), ("--total", -1), ("--target", "nan"), ("--target", 0)],
)
def test_bad_options_get_status_2(linewright, words):
    assert linewright("buffers", "line.csv", *words).exit_code == 2


def test_the_study_answers_each_question_and_traces_the_curve(linewright, tmp_path):
    (tmp_path / "study.toml").write_text(
        STUDY + "total = 8\ntarget_per_hour = 86\ncurve_up_to = 25\n"
        "economics = {hours_per_year = 4000, margin_per_part = 1, life_years = 5}\n"
        "vary.stations.A.buffer = [1, 6]\nsearch = {evaluator = 'fast', confirm = 2}\n",
        encoding="utf-8",
    )
    picks = json.loads(linewright("run", "study.toml", "--out", "out", "--json").stdout)["picks"]
    assert set(picks) == {"fewest_slots", "most_profitable", "most_throughput", "knee"}
    curve = pd.read_csv(tmp_path / "out" / "buffers.csv")
    assert curve["total_buffer"].tolist() == list(range(1, 26))
    assert (curve["buffer.A"] + curve["buffer.B"]).equals(curve["total_buffer"])
    assert curve["buffer.A"].between(1, 6).all()
    assert curve["throughput_per_hour"].is_monotonic_increasing
    assert picks["most_profitable"]["profit_per_year"] >= 0.999 * curve["profit_per_year"].max()
    saved = read_line(tmp_path / "out" / "knee.csv")
    assert [s.buffer for s in saved.stations[:-1]] == picks["knee"]["buffers"]


@pytest.mark.parametrize(
    ("keys", "cure"),
    [
        ("vary.machines = [1, 2]", "varies only `buffer`"),
        ("vary.stations.C.buffer = [1, 2]", "is the last"),
        ('minimize = "cost"', "Add target_per_hour"),
    ],
)
def test_bad_keys_get_a_cure(linewright, tmp_path, keys, cure):
    (tmp_path / "study.toml").write_text(STUDY + keys, encoding="utf-8")
    result = linewright("run", "study.toml")
    assert (result.exit_code, cure in result.stderr) == (2, True)


def test_a_lucky_simulation_is_not_given_as_more_than_the_ceiling(linewright, monkeypatch):
    lucky = replace(simulate(read_line("line.csv"), parts=1000), throughput_per_hour=90.1)
    slots = np.array([20, 20])
    monkeypatch.setattr(run, "meet_target", lambda *_: Allocation(slots, slots, lucky))
    found = answer(linewright, "--target", 90)
    assert (found["throughput_per_hour"], found["availability"]) == pytest.approx((90, 0.9))
    assert found["simulated_per_hour"] == 90.1


def test_near_the_ceiling_the_last_percent_gets_its_price(linewright):
    found = answer(linewright, "--target", 89.8, "--no-confirm")
    lower = answer(linewright, "--target", 0.99 * 89.8, "--no-confirm")
    assert found["target_met"] is None
    spared = found["total_buffer"] - lower["total_buffer"]
    assert found["last_percent"]["slots"] == pytest.approx(spared, abs=1)
    assert "its last 1 % takes" in " ".join(found["summary"])


def test_a_line_in_speeds_is_answered_in_speeds(linewright, tmp_path):
    table = "station,speed (cans/min),mtbf_min,mttr_min\nA,600,30,2\nB,650,20,2\n"
    (tmp_path / "line.csv").write_text(table, encoding="utf-8")
    said = " ".join(answer(linewright, "--target", 33_000, "--no-confirm")["summary"])
    assert "The target of 550 cans per minute" in said
    assert "per hour" not in said


def test_slots_that_are_owned_and_fetch_nothing_are_not_torn_out(tmp_path):
    (tmp_path / "line.csv").write_text(LINE.replace(",2,", ",60,"), encoding="utf-8")
    money = "curve_up_to = 2\nsearch = {evaluator = 'fast', confirm = 0}\n[economics]\n"
    money += "hours_per_year = 4000\nmargin_per_part = 0.2\nlife_years = 5\n"
    found = {}
    for key in ("", "resale_share = 0"):
        (tmp_path / "study.toml").write_text(STUDY + money + key, encoding="utf-8")
        found[key] = run_study(tmp_path / "study.toml")
    assert found[""].figures["total_buffer"] < 30
    assert "Profit assumes" in " ".join(found[""].summary)
    assert found["resale_share = 0"].figures["buffers"] == [60, 60]


@pytest.mark.parametrize("task", ["Placing", "Simulating", "Tracing"])
def test_a_stopped_study_gives_its_best_and_resumes_to_the_same_end(tmp_path, stop_at, task):
    path, out = tmp_path / "study.toml", tmp_path / "out"
    keys = "total = 9\ncurve_up_to = 6\nsearch = {evaluator = 'fast', confirm = 2}"
    path.write_text(STUDY + keys, encoding="utf-8")
    stopped = run_study(path, out, progress=stop_at(task, 3))
    assert stopped.partial
    assert "stopped early" in stopped.summary[0]
    assert sum(stopped.figures["buffers"]) == 9
    rate = evaluate(read_line(out / "most_throughput.csv"), "fast").throughput_per_hour
    assert stopped.figures["throughput_per_hour"] == pytest.approx(rate)
    assert (out / "buffers.csv").exists()
    pd.testing.assert_frame_equal(run_study(path, out, resume=True).table, run_study(path).table)
