import json

import pytest

from evaluators import evaluate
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
