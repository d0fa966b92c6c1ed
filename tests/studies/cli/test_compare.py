import json
import math
import shutil

import pytest

from evaluators.simulation import replications

HEADER = "station,machines,cycle_s,cycle_cv,buffer,machine_cost,buffer_cost\n"
STUDY = """format = 1
kind = "pareto"
line = "slots_1.csv"
[economics]
hours_per_year = 1000
margin_per_part = 2
life_years = 5
[vary]
keep_existing = true
"""


def exact(slots):
    """Two equal stations with exponential times of a minute, per hour."""
    return 60 * (slots + 2) / (slots + 3)


@pytest.fixture
def compare(linewright, tmp_path):
    for slots in (0, 1, 2):
        rows = f"A,1,60,1,{slots},500,1000\nB,1,60,1,,500,\n"
        (tmp_path / f"slots_{slots}.csv").write_text(HEADER + rows, encoding="utf-8")
    (tmp_path / "study.toml").write_text(STUDY, encoding="utf-8")
    return lambda *words: linewright("compare", *words)


def test_each_gain_is_the_exact_one_and_far_surer_than_the_throughputs(compare, monkeypatch):
    # Control variates would take out of each throughput the same luck that the lines share.
    monkeypatch.setattr(replications, "controlled", lambda _, run, __: run.by_replication())
    run = compare("slots_1.csv", "slots_2.csv", "slots_0.csv", "--json")
    first, *others = json.loads(run.stdout)["lines"]
    assert (first["name"], first["gain_per_hour"], first["gain_half_width_95"]) == ("slots_1", 0, 0)
    for row, slots in zip(others, (2, 0), strict=True):
        noise = row["gain_half_width_95"]
        assert row["gain_per_hour"] == pytest.approx(exact(slots) - exact(1), abs=2 * noise)
        assert 0 < noise <= 0.002 * first["throughput_per_hour"]
        assert noise < math.hypot(first["half_width_95"], row["half_width_95"]) / 2


def test_a_study_prices_what_is_added_and_refunds_nothing(compare):
    words = "slots_1.csv", "slots_2.csv", "slots_0.csv", "--study", "study.toml"
    first, more, less = json.loads(compare(*words, "--json").stdout)["lines"]
    assert [row["added_investment"] for row in (first, more, less)] == [0, 1000, 0]
    for row, capital in ((first, 2000), (more, 3000), (less, 2000)):
        assert row["profit_per_year"] == pytest.approx(
            2000 * row["throughput_per_hour"] - capital / 5
        )
    assert more["payback_years"] == pytest.approx(1000 / (2000 * more["gain_per_hour"]))
    assert less["payback_years"] is None
    said = " ".join(compare(*words, "--report", "all.html").stdout.split())
    assert said.startswith("The line 'slots_2' earns the most.") and "resale_share = 0" in said


def test_equal_lines_cannot_be_told_apart(compare):
    assert "too close to say" in compare("slots_1.csv", "slots_1.csv", "--parts", 2000).stdout


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        ((), "two line tables"),
        (("nowhere.csv",), "nowhere.csv"),
        (("slots_2.csv", "--precision", 2), "as 0.002"),
        (("slots_2.csv", "--precision", 0.01, "--parts", 500), "Give one"),
        (("slots_2.csv", "--study", "slots_0.csv"), "slots_0.csv"),
    ],
)
def test_bad_input_gets_a_cure(compare, words, cure):
    run = compare("slots_1.csv", *words)
    assert run.exit_code == 2 and cure in run.stderr


def test_a_saved_pick_pays_for_its_upgrade_and_a_copy_says_that_it_does_not(
    compare, linewright, tmp_path
):
    offer = '[upgrades.quick]\nstation = "B"\nspeed_factor = 2\ncost = 700\n[search]\nconfirm = 0'
    (tmp_path / "study.toml").write_text(STUDY + offer, encoding="utf-8")
    linewright("run", "study.toml", "--out", "out")
    shutil.copy("out/most_profitable.csv", "copy.csv")
    words = "slots_1.csv", "out/most_profitable.csv", "copy.csv", "--parts", 2000, "--json"
    result = json.loads(compare(*words).stdout)
    assert [row["added_investment"] for row in result["lines"]] == [0, 700, 0]
    assert "No price is counted for the other times of B in 'copy'." in result["summary"]


def test_stations_keep_their_random_numbers_when_one_is_put_before_them(compare, tmp_path):
    table = (tmp_path / "slots_1.csv").read_text(encoding="utf-8")
    (tmp_path / "fed.csv").write_text(table.replace("A,", "Feed,1,0.01,0,3,,\nA,"), "utf-8")
    _, fed = json.loads(compare("slots_1.csv", "fed.csv", "--parts", 20000, "--json").stdout)[
        "lines"
    ]
    assert abs(fed["gain_per_hour"]) < fed["gain_half_width_95"] < fed["half_width_95"] / 3
