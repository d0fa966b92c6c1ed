import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from evaluators import Cause, Line, Station, evaluate
from evaluators.sensitivity.uncertainty import chances_of_gain, data_uncertainty
from studies import read_line


def press(stops, **fields):
    return Station("Press", 60, mtbf=9000, mttr=1000, observed_stops=stops, **fields)


@pytest.mark.parametrize(
    ("fields", "variance"), [({}, 2), ({"mttr_cv": 0}, 1), ({"mtbf_cv": 0.5}, 1.25)]
)
def test_one_machine_agrees_with_the_delta_method(fields, variance):
    expected = 1.96 * 54 * 0.1 * np.sqrt(variance / 400)
    found = evaluate(Line([press(400, **fields)])).data_half_width_95
    assert found == pytest.approx(expected, rel=0.05)


def test_the_interval_holds_the_truth_with_few_stops():
    random = np.random.default_rng(0)
    up, down = random.gamma(12, 1 / 12, (2, 20_000)) * [[9000], [1000]]
    ratios = np.geomspace(0.015, 0.8, 7)
    lines = [
        Line([Station("Press", 60, mtbf=1000 / r, mttr=1000, observed_stops=12)]) for r in ratios
    ]
    widths = [evaluate(line, "fast").data_half_width_95 for line in lines]
    width = np.exp(np.interp(np.log(down / up), np.log(ratios), np.log(widths)))
    assert np.mean(np.abs(60 * up / (up + down) - 54) <= width) == pytest.approx(0.95, abs=0.025)


def test_the_cause_with_few_long_stops_contributes_most():
    jam = Cause(cause="jam", mtbf=300, mttr=60, observed_stops=6000)
    tools = Cause(cause="tools", mtbf_parts=20, mtbf_cv=0, mttr=300, mttr_cv=0, observed_stops=9)
    found = data_uncertainty(Line([press(200, cause="motor", further_causes=(jam, tools))]), 40)
    parts = np.array([(1 / 9) ** 2 / 200, 0.2**2 / 6000, 0])
    assert found.causes["cause"].tolist() == ["motor", "jam", "tools"]
    assert found.causes["uncertainty_share"].tolist() == pytest.approx(
        parts / parts.sum(), abs=0.03
    )
    assert found.data_to_halve == pytest.approx(3, rel=0.05)


def test_the_chance_of_a_gain_agrees_with_a_closed_form():
    """A slower machine that never fails is better if the downtime ratio is above 0.125."""
    today, slower = Line([press(50)]), Line([Station("Press", 67.5)])
    faster = today.with_station("Press", cycle_time=59.9)
    options = [(slower, 3600 / 67.5 - 54), (faster, 54 * 0.1 / 59.9), (today, 0.0)]
    expected = stats.f(100, 100).sf(0.125 * 9)
    assert chances_of_gain(today, options, None) == pytest.approx([expected, 1, 0], abs=0.02)


def test_evaluate_and_a_study_use_observed_stops(linewright):
    table = (
        "station,ct_s,mtbf_h,mttr_min,observed_stops,buffer_cost\nA,60,5,20,{}, 4000\nB,60,5,20,,"
    )
    Path("exact.csv").write_text(table.format(""), encoding="utf-8")
    Path("line.csv").write_text(table.format(6), encoding="utf-8")
    exact, estimated = (
        json.loads(linewright("evaluate", f, "--json").stdout) for f in ("exact.csv", "line.csv")
    )
    assert "data_half_width_95" not in exact
    assert estimated["data_half_width_95"] == evaluate(read_line("line.csv")).data_half_width_95
    Path("study.toml").write_text(
        'format = 1\nkind = "pareto"\nline = "line.csv"\n[vary]\nbuffer = [0, 30]\n[search]\n'
        "confirm = 0\n[economics]\nhours_per_year = 4000\nmargin_per_part = 4\nlife_years = 8\n"
        "interest_rate = 0\n",
        encoding="utf-8",
    )
    picks = json.loads(linewright("run", "study.toml", "--json").stdout)["picks"]
    chances = {name: pick["chance_better_than_today"] for name, pick in picks.items()}
    assert 0.5 < chances["highest_throughput"] < chances["most_profitable"] <= 1
