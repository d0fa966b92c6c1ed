import itertools
import json
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from evaluators import Economics, InputError, Line, LinewrightWarning, evaluate, simulate
from optimizer.pareto.objective import LineObjective
from studies import read_line, run_study
from studies.output.files.folder import CHECKPOINT

TABLE = """station,machine_type,machines,cycle_time (s),mtbf (min),mttr (min),time_mtbf (h),\
time_mttr (h),buffer,machine_cost,buffer_cost
A,saw,1,50,50,5,,,2,90000,900
B,mill,2,130,60,8,30,1,1,60000,900
C,mill,1,85,60,8,30,1,,60000,
"""
PRICES = {"hours_per_year": 2000, "margin_per_part": 2, "demand_per_year": 120_000, "life_years": 8}
ECONOMICS = "[economics]\n" + "".join(f"{key} = {value}\n" for key, value in PRICES.items())
VARY = "machines = [1, 3]\nbuffer = [0, 5]"


@pytest.fixture
def study(tmp_path):
    def write(vary=VARY, search="", more=ECONOMICS, confirm=0):
        (tmp_path / "line.csv").write_text(TABLE, encoding="utf-8")
        path = tmp_path / "study.toml"
        path.write_text(
            f'format = 1\nkind = "pareto"\nline = "line.csv"\n{more}\n[vary]\n{vary}\n'
            f"[search]\nconfirm = {confirm}\n{search}\n",
            encoding="utf-8",
        )
        return path

    return write


def test_a_run_saves_the_front_and_picks_that_evaluate_to_their_rows(study, linewright):
    run = linewright("run", study(confirm=3), "--json")
    assert run.exit_code == 0
    result, front = json.loads(run.stdout), pd.read_csv("study_results/pareto.csv")
    assert result["exact"] and not result["partial"] and "resumed_from" not in result
    assert {"machines.C", "buffer.B", "spares.A"} <= set(front) and "buffer.C" not in front
    assert list(result["picks"]) == ["most_profitable", "knee", "cheapest_for_demand"]
    assert front["simulated_per_hour"].count() >= 3
    assert not Path("study_results", CHECKPOINT).exists()
    today = evaluate(read_line("line.csv"), "fast", economics=Economics(**PRICES))
    for name, pick in result["picks"].items():
        row, line = front.iloc[pick["row"]], read_line(f"study_results/{name}.csv")
        alone = evaluate(line, "fast", economics=Economics(**PRICES))
        assert name in row["pick"] and row["representative"]
        assert row["profit_per_year"] == pytest.approx(alone.profit_per_year)
        gain = alone.profit_per_year - today.profit_per_year
        gain += (alone.investment - today.investment) / 8
        assert row["payback_years"] == pytest.approx(row["added_investment"] / gain)
        simulated = simulate(line, seed=99).throughput_per_hour
        assert row["simulated_per_hour"] == pytest.approx(simulated, rel=0.015)


def test_robustness_is_that_of_the_pick_with_worse_failures(study):
    result = run_study(study())
    worse = [
        replace(s, mtbf=0.8 * s.mtbf, mttr=1.2 * s.mttr)
        if s.time_mtbf is None
        else replace(s, mtbf=2880, mttr=576, time_mtbf=86_400, time_mttr=4320)
        for s in result.lines["knee"].stations
    ]
    cases = result.tables["robustness"].query("design == 'knee'")["throughput_per_hour"]
    assert cases.min() == pytest.approx(evaluate(Line(worse), "fast").throughput_per_hour)


def test_nothing_is_removed_and_the_added_investment_is_limited(study):
    limits = ECONOMICS + "[limits]\nadded_investment = 125_000\nmax_payback_years = 2"
    front = run_study(study(VARY + "\nkeep_existing = true", more=limits)).table
    assert front["machines.B"].min() == 2 and front["buffer.A"].min() >= 2
    assert 0 < front["added_investment"].max() <= 125_000 and front["payback_years"].max() <= 2


def test_the_cheapest_line_for_a_throughput_needs_no_economics(study):
    limits = "[limits]\nmin_throughput_per_hour = 60"
    result = run_study(study(search='objectives = ["investment"]', more=limits, confirm=2))
    assert list(result.figures["picks"]) == ["best"] and len(result.table) == 1
    assert result.table[["throughput_per_hour", "simulated_per_hour"]].min(axis=None) >= 60


@pytest.mark.parametrize("evaluator", ["markov", "simulation"])
def test_a_costly_evaluator_gives_the_figures(study, evaluator):
    result = run_study(study(search=f'evaluator = "{evaluator}"\nmax_evaluations = 10'))
    line = result.lines["knee"]
    alone = simulate(line, parts=100_000) if evaluator == "simulation" else evaluate(line, "markov")
    assert result.figures["evaluations"] == 10
    for figure in ("throughput_per_hour", "parts_in_buffers", "repairs_per_hour"):
        assert result.figures["picks"]["knee"][figure] == pytest.approx(getattr(alone, figure))


def test_a_chosen_type_has_its_own_failures_and_the_answer_says_what_it_bought(study):
    types = '[machine_types.sturdy]\nmtbf = "90 h"\nmttr = "5 min"\nmachine_cost = 61000\n'
    types += "[machine_types.idle]\nmachine_cost = 1\n"
    vary = 'stations.C.machine_types = ["sturdy"]'
    with pytest.warns(LinewrightWarning) as warnings:
        result = run_study(study(vary, more=ECONOMICS + types))
    said = " ".join(str(warning.message) for warning in warnings)
    assert "nothing uses the machine type 'idle'" in said and "no time-dependent failures" in said
    chosen = result.lines["most_profitable"].stations[2]
    assert (chosen.mtbf, chosen.time_mtbf, chosen.cycle_time) == (90 * 3600, None, 85)
    assert result.figures["picks"]["most_profitable"]["added_investment"] == 61_000
    gain = (
        result.table["throughput_per_hour"].max() - result.figures["today"]["throughput_per_hour"]
    )
    assert re.search(
        rf"Refit C .*'sturdy' at C by itself brings \+{gain:.4g}", " ".join(result.summary)
    )


def test_a_type_from_the_table_brings_the_failures_that_it_has_there(study):
    result = run_study(study('stations.C.machine_types = ["saw"]'))
    saw = result.designs.catalogue[-1]
    assert (saw.name, saw.mtbf, saw.time_mtbf, saw.machine_cost) == ("C", 3000, None, 90_000)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"vary": "machines = [5, 2]"}, r"vary\.machines: .*upside down"),
        ({"vary": "machines = [0, 2]"}, r"vary\.machines: .*within \[1, 500\]"),
        ({"vary": "buffer = [0, 2.5]"}, r"vary\.buffer: .*two whole numbers"),
        ({"vary": "buffers = [0, 2]"}, "Did you mean 'buffer'"),
        ({"vary": "stations.D.machines = [1, 2]"}, r"vary\.stations\.D: the line has no station"),
        ({"vary": "stations.C.buffer = [1, 2]"}, "C is the last"),
        ({"vary": "shared_spares.mil = [0, 1]"}, "Did you mean 'mill'"),
        ({"vary": 'stations.A.machine_types = ["mil"]'}, "Did you mean 'mill'"),
        ({"vary": "machines = 1\nkeep_existing = true"}, "B has machines = 2 today"),
        ({"search": 'objectives = ["proft"]'}, "Did you mean 'profit'"),
        ({"search": 'method = "guess"'}, r"search\.method: .*auto, scan"),
        ({"search": 'method = "scan"', "vary": "buffer = [0, 9999999]"}, "100 trillion designs"),
        ({"more": ""}, r"Add \[economics\]"),
        ({"more": ECONOMICS + "[limits]\ninvestmnt = 1"}, "Did you mean 'investment'"),
        ({"more": ECONOMICS + "[limits]\navailability = 0.9"}, "Write min_availability"),
        ({"more": ECONOMICS + "[limits]\nmin_availability = 90"}, "85 % as 0.85"),
    ],
)
def test_bad_input_gets_status_2_with_the_file_and_the_cure(study, linewright, parts, words):
    run = linewright("run", study(**parts))
    assert run.exit_code == 2 and "study.toml" in run.stderr and re.search(words, run.stderr)


def test_limits_that_no_design_meets_get_status_3(study, linewright):
    run = linewright("run", study(more=ECONOMICS + "[limits]\ninvestment = 9\ntotal_buffer = 5"))
    assert run.exit_code == 3 and "total_buffer" not in run.stderr
    assert "investment = 9 binds: the least found for any design is 210,000" in run.stderr
    assert not Path("study_results").exists()


def interrupt_call(monkeypatch, number):
    calls, usual = itertools.count(), LineObjective.__call__

    def call(objective, designs):
        if next(calls) == number:
            raise KeyboardInterrupt
        return usual(objective, designs)

    monkeypatch.setattr(LineObjective, "__call__", call)


def test_ctrl_c_saves_the_front_so_far_and_resume_finishes_it(study, linewright, monkeypatch):
    path = study(search='method = "local"\nmax_evaluations = 300')
    whole = run_study(path)
    interrupt_call(monkeypatch, 6)
    assert linewright("run", path, "--out", "out").exit_code == 130
    partial = json.loads(Path("out/result.json").read_text(encoding="utf-8"))
    assert partial["partial"] and len(pd.read_csv("out/pareto.csv"))

    Path("line.csv").write_text(TABLE.replace("130", "131"), encoding="utf-8")
    with pytest.raises(InputError, match=r"line\.csv changed"):
        run_study(path, "out", resume=True)
    with pytest.raises(InputError, match=r"study\.toml changed"):
        run_study(study(search='method = "local"\nmax_evaluations = 301'), "out", resume=True)

    resumed = run_study(study(search='method = "local"\nmax_evaluations = 300'), "out", resume=True)
    assert 0 < resumed.figures["resumed_from"] == partial["evaluations"] < 300
    assert not resumed.partial
    pd.testing.assert_frame_equal(resumed.table, whole.table)


def test_a_damaged_checkpoint_is_refused(study, tmp_path):
    (tmp_path / CHECKPOINT).write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(InputError, match="damaged"):
        run_study(study(), tmp_path, resume=True)


def test_the_answer_says_where_a_shared_spare_went_and_what_it_bought(study):
    prices = ECONOMICS.replace("margin_per_part = 2", "margin_per_part = 20")
    result = run_study(study("shared_spares.mill = [0, 1]", more=prices))
    line = result.lines["most_profitable"]
    with_it, without = (evaluate(each, "fast") for each in (line, Line(line.stations)))
    assert line.shared_spares == (("mill", 1),)
    assert result.summary[0] == "Add 1 spare for B and C to share."
    gain = with_it.throughput_per_hour - without.throughput_per_hour
    assert re.search(rf"brings \+{gain:.4g}.* \+60,000 of investment", " ".join(result.summary))


@pytest.mark.parametrize(("vary", "outside"), [("buffer = [0, 1]", True), (VARY, False)])
def test_the_answer_says_when_the_ranges_leave_out_todays_line(study, vary, outside):
    assert ("outside the ranges" in " ".join(run_study(study(vary)).summary)) == outside


def test_a_profit_that_charges_nothing_for_machines_is_doubted(study):
    with pytest.warns(LinewrightWarning, match="profit leaves out the investment"):
        run_study(study(more=ECONOMICS.replace("life_years = 8", "")))


def test_a_price_on_an_unlimited_buffer_is_doubted(study, tmp_path):
    path = study("machines = [1, 2]")
    (tmp_path / "line.csv").write_text(TABLE.replace(",1,60000", ",inf,60000"), encoding="utf-8")
    with pytest.warns(LinewrightWarning) as warnings:
        run_study(path)
    assert any("profit cannot rank" in str(warning.message) for warning in warnings)
