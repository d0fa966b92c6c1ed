import itertools
import json
import re

import numpy as np
import pandas as pd
import pytest

from evaluators import Economics, evaluate_batch
from optimizer.pareto import survey
from studies import read_line, run_study

TABLE = """station,machine_type,machines,cycle_time (s),mtbf (min),mttr (min),buffer,machine_cost,\
buffer_cost
Cut,saw,1,50,50,5,2,90000,900
OP20.1,mill,2,130,60,8,1,60000,400
Leak_test,rig,1,58,90,12,,35000,
"""
PRICES = {"hours_per_year": 2000, "margin_per_part": 2, "life_years": 8}
ADD = "keep_existing = true\nmachines = [1, 4]\nbuffer = [0, 12]"
GAINS = ("throughput_per_hour", "operating_profit_per_year", "profit_per_year")


@pytest.fixture
def study(tmp_path):
    def write(vary=ADD, more="", search="confirm = 0", **prices):
        (tmp_path / "line.csv").write_text(TABLE, encoding="utf-8")
        keys = "".join(f"{key} = {value}\n" for key, value in (PRICES | prices).items())
        (tmp_path / "study.toml").write_text(
            f'format = 1\nkind = "pareto"\nline = "line.csv"\n[economics]\n{keys}'
            f"[vary]\n{vary}\n{more}\n[search]\n{search}\n",
            encoding="utf-8",
        )
        return tmp_path / "study.toml"

    return write


def every_addition(path, **prices):
    ranges = range(1, 5), range(2, 5), range(1, 5), range(2, 13), range(1, 13)
    counts = np.array(list(itertools.product(*ranges)))
    line, economics = read_line(path.with_name("line.csv")), Economics(**PRICES | prices)
    return evaluate_batch(line, counts[:, :3], counts[:, 3:], economics=economics)


@pytest.mark.parametrize("searched", [False, True])
@pytest.mark.parametrize("prices", [{}, {"demand_per_year": 190_000}, {"margin_per_part": 0.7}])
def test_each_step_contains_the_last_and_keeps_up_with_the_best_for_its_money(
    study, prices, searched, monkeypatch
):
    if searched:
        monkeypatch.setattr(survey, "_MOST_EVALUATIONS", 1000)
    path = study(**prices)
    result, every = run_study(path), every_addition(path, **prices)
    ladder = result.tables["ladder"]
    counts = ladder.filter(regex=r"^(machines|buffer)\.")
    assert counts.iloc[0].tolist() == [1, 2, 1, 2, 1] and (counts.diff()[1:] >= 0).all(axis=None)
    assert len(ladder) >= 3 and ladder["step"].tolist() == list(range(len(ladder)))
    assert ladder["profit_per_year"].iloc[-1] == pytest.approx(every["profit_per_year"].max())
    today, *steps = ladder.to_dict("records")
    for before, step in zip([today, *steps], steps, strict=False):
        affordable = every[every["added_investment"] <= step["added_investment"]]
        for name in GAINS:
            assert step[name] - today[name] >= 0.9 * (affordable[name].max() - today[name])
        cost, gain = (step[n] - before[n] for n in ("investment", "operating_profit_per_year"))
        assert step["step_payback_years"] == pytest.approx(cost / gain)


def test_the_steps_keep_to_a_budget_and_need_no_economics(study):
    path = study(more="[limits]\nadded_investment = 100_000", search='objectives = ["throughput"]')
    text = re.sub(r"\[economics\][^[]*", "", path.read_text(encoding="utf-8"))
    path.write_text(f"{text}confirm = 0", encoding="utf-8")
    last, every = run_study(path).tables["ladder"].iloc[-1], every_addition(path)
    best = every.query("added_investment <= 100_000")["throughput_per_hour"].max()
    assert last["added_investment"] <= 100_000
    assert last["throughput_per_hour"] == pytest.approx(best, rel=0.005)


@pytest.mark.parametrize("searched", [False, True])
@pytest.mark.parametrize(
    "wish", [{"demand_per_year": 140_000}, {"more": "[limits]\nmin_throughput_per_hour = 70"}]
)
def test_the_cheapest_way_to_a_throughput(study, wish, searched, monkeypatch):
    if searched:
        monkeypatch.setattr(survey, "_MOST_EVALUATIONS", 1000)
    path = study(**wish)
    result = run_study(path)
    least = every_addition(path).query("throughput_per_hour >= 70")["added_investment"].min()
    assert result.figures["cheapest_way"]["added_investment"] == least
    assert f"70 parts per hour costs {least:,.0f}" in " ".join(result.summary[: result.lead])


def test_a_throughput_out_of_reach_is_called_that(study):
    result = run_study(study(demand_per_year=900_000))
    assert result.figures["cheapest_way"] is None
    assert "No design was found within the ranges" in " ".join(result.summary)


@pytest.mark.parametrize("objectives", ['"profit"', '"throughput", "availability", "profit"'])
def test_slots_that_fetch_nothing_stay(study, objectives):
    search = f"confirm = 0\nobjectives = [{objectives}]"
    path = study("buffer = [0, 4]", search=search, demand_per_year=50_000, resale_share=0)
    result = run_study(path)
    assert result.summary[0] == "Keep the line as it is." and len(result.tables["ladder"]) == 1
    assert "fetches nothing (resale_share = 0)" in " ".join(result.summary)


def test_a_design_that_removes_has_no_payback_and_an_alternative(study):
    result = run_study(study("buffer = [0, 4]", demand_per_year=50_000))
    said = " ".join(result.summary[: result.lead])
    assert said.startswith("Remove") and "pays back" not in said and "resale_share = 1" in said
    assert "removes nothing is today's line, which earns 275 less" in said  # 2,200 over 8 years
    assert np.isnan(result.figures["picks"]["most_profitable"]["payback_years"])
    assert result.lines["removes_nothing"] == result.lines["today"]


def test_owned_machines_are_not_swapped_for_cheaper_ones(study):
    vary = 'keep_existing = true\nstations."OP20.1".machine_types = ["old"]'
    cheap = '[machine_types.old]\nmtbf = "50 min"\nmttr = "9 min"\nmachine_cost = 20000'
    given = {"vary": vary, "more": cheap, "demand_per_year": 50_000}
    assert run_study(study(**given)).summary[0] == "Keep the line as it is."
    figures = run_study(study(**given, search="confirm = 1", resale_share=0.5)).figures
    pick, today = figures["picks"]["most_profitable"], figures["today"]
    for profit in ("profit_per_year", "simulated_profit_per_year"):
        assert pick[profit] - today[profit] == pytest.approx((0.5 * 120_000 - 40_000) / 8)


def test_a_run_prints_its_answer_and_the_ladder_on_one_screen(study, linewright, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    path = study(ADD.replace("true", "false"), demand_per_year=190_000)
    brief, whole = (linewright("run", path, *more).stdout for more in ([], ["--verbose"]))
    result = json.loads(path.with_name("study_results").joinpath("result.json").read_bytes())
    assert brief.splitlines()[1].strip() in result["summary"][0]
    assert len(brief.splitlines()) <= 31 < len(whole.splitlines())
    assert max(map(len, whole.splitlines())) <= 80
    assert "What to buy first" in brief and "Leak_test" in brief and "OP20.1" in brief
    saved = pd.read_csv("study_results/ladder.csv")
    assert saved["added_investment"].tolist() == [s["added_investment"] for s in result["ladder"]]


def test_upgrades_and_people_are_steps_too(study):
    offer = '[vary.crews]\nfitters = [1, 2]\n[upgrades.quick]\nstation = "B"\nspeed_factor = 1.3\n'
    path = study("keep_existing = true", f"{offer}cost = 9000")
    table = "station,cycle_s,mtbf_min,mttr_min,buffer,crew,crew_size,crew_cost\n"
    table += "A,50,30,10,40,fitters,1,1000\nB,60,30,10,,fitters,,\n"
    path.with_name("line.csv").write_text(table, encoding="utf-8")
    steps = run_study(path).tables["ladder"][["crew_size.fitters", "upgrade.quick", "step_cost"]]
    assert steps.to_numpy().tolist() == [[1, 0, 0], [2, 0, 0], [2, 1, 9000]]


def test_ctrl_c_during_the_ladder_keeps_the_front_as_unfinished(study, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(survey.Survey, "found", interrupt)
    result = run_study(study(demand_per_year=190_000))
    assert result.partial and len(result.table) and "ladder" not in result.tables
