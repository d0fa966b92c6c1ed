import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from evaluators import Line, Station, simulate
from optimizer.buffer_allocation import confirming as settling
from optimizer.buffer_allocation.evaluators import Evaluators
from optimizer.buffer_allocation.gaps import Gaps
from optimizer.buffer_allocation.questions import Allocation
from studies import read_line
from studies.kinds.buffers.run import FOR_TARGET, _pick_rows
from studies.kinds.buffers.settings import Question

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
    assert cheapest["investment"] < fewest["investment"]


def test_a_target_above_the_ceiling_gets_status_3(linewright):
    result = linewright("buffers", "line.csv", "--target", 95)
    assert result.exit_code == 3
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


def test_a_lucky_simulation_is_not_given_as_more_than_the_ceiling():
    line = Line([Station("A", 30, mtbf=900, mttr=100), Station("B", 36, mtbf=900, mttr=100)])
    lucky = replace(simulate(line, parts=1000), throughput_per_hour=90.1, availability=0.901)
    slots = np.array([200])
    picks = {FOR_TARGET[0]: Allocation(slots, slots, lucky)}
    (row,) = _pick_rows(
        Evaluators(Gaps(line), "fast"), picks, Question(None, None, 90, False)
    ).values()
    assert (row["throughput_per_hour"], row["availability"]) == pytest.approx((90, 0.9))
    assert row["simulated_per_hour"] == 90.1
