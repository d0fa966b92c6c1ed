import json

import pytest


@pytest.fixture
def line(examples):
    return examples / "cylinder_head.csv"


def test_it_gives_the_long_run_rate_and_every_figure_of_evaluate(linewright, line):
    simulated = json.loads(linewright("simulate", line, "--precision", 0.003, "--json").stdout)
    evaluated = json.loads(linewright("evaluate", line, "--method", "fast", "--json").stdout)
    assert simulated["throughput_per_hour"] == pytest.approx(9.55, abs=0.05)
    assert simulated["half_width_95"] <= 0.003 * simulated["throughput_per_hour"]
    assert {
        k for k in evaluated if not k.startswith(("improvements", "sensitivity"))
    } <= simulated.keys()
    assert simulated["stations"][0].keys() == evaluated["stations"][0].keys()


def test_parts_and_seed_fix_the_run(linewright, line, tmp_path):
    words = ("simulate", line, "--parts", 5000, "--seed", 3)
    assert "counted 5,000 parts" in linewright(*words).stdout
    assert linewright(*words).stdout == linewright(*words, "--report", "line.html").stdout
    assert "95 % confidence" in (tmp_path / "line.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "cure"),
    [(("--parts", 1000, "--precision", 0.01), "Give one"), (("--precision", 5), "as 0.005")],
)
def test_bad_options_get_a_cure(linewright, line, words, cure):
    result = linewright("simulate", line, *words)
    assert (result.exit_code, cure in result.stderr) == (2, True)
