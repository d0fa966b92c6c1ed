import json

import pytest
from scipy.stats import poisson


@pytest.fixture
def line(examples):
    return examples / "cylinder_head.csv"


def test_it_gives_the_long_run_rate_and_every_figure_of_evaluate(linewright, line):
    simulated = json.loads(linewright("simulate", line, "--precision", 0.003, "--json").stdout)
    evaluated = json.loads(linewright("evaluate", line, "--method", "fast", "--json").stdout)
    assert simulated["throughput_per_hour"] == pytest.approx(9.55, abs=0.05)
    assert simulated["half_width_95"] <= 0.003 * simulated["throughput_per_hour"]
    assert {
        k for k in evaluated if not k.startswith(("improvements", "sensitivity", "accuracy"))
    } <= simulated.keys()
    assert simulated["stations"][0].keys() == evaluated["stations"][0].keys()


def test_parts_and_seed_fix_the_run(linewright, line, tmp_path):
    words = ("simulate", line, "--parts", 5000, "--seed", 3)
    assert "counted 5,000 parts" in linewright(*words).stdout
    assert linewright(*words).stdout == linewright(*words, "--report", "line.html").stdout
    assert "95 % confidence" in (tmp_path / "line.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (("--parts", 1000, "--precision", 0.01), "Give one"),
        (("--precision", 5), "as 0.005"),
        (("--target", 5), "--period"),
        (("--period", 8), "--period"),
        (("--period", "0 h"), "above 0"),
        (("--period", "8 h", "--target", -1), "--target"),
    ],
)
def test_bad_options_get_a_cure(linewright, line, words, cure):
    result = linewright("simulate", line, *words)
    assert (result.exit_code, cure in result.stderr) == (2, True)


def test_the_output_of_a_period_is_poisson_for_exponential_times(linewright, tmp_path):
    (tmp_path / "one.csv").write_text("station,cycle_s,cycle_cv\nA,60,1\n", encoding="utf-8")
    words = "simulate", "one.csv", "--period", "90 min", "--target", 95
    period, exact = json.loads(linewright(*words, "--json").stdout)["period"], poisson(90)
    assert period["mean"] == pytest.approx(90, rel=0.005)
    assert [period[p] for p in ("p5", "p50", "p95")] == pytest.approx(
        exact.ppf([0.05, 0.5, 0.95]), abs=1
    )
    noise = period["chance_half_width_95"]
    assert noise < 0.015 and period["chance_of_target"] == pytest.approx(
        exact.sf(94), abs=2 * noise
    )
    assert linewright(*words).stdout.startswith("The chance of making 95 parts in 1.5 h is 3")
