import json

import pandas as pd
import pytest

from evaluators.errors import InfeasibleError, InputError
from optimizer.capacity_planning import candidates
from studies import read_line, run_study

# With no failures, a machine at A makes 10,000 parts per year, and one at B 20,000.
LINE = """station,machines,cycle_time_s,buffer,machine_cost,buffer_cost
A,1,360,1,1000,10
B,1,180,,3000,
"""
REST = """
[economics]
hours_per_year = 1000
margin_per_part = 1
upkeep_per_machine_year = 100
interest_rate = 0.1
life_years = 5
[vary]
machines = [1, 4]
buffer = [0, 2]
"""
GROWTH = "demand_per_year = [9000, 15000, 25000]\n"


@pytest.fixture
def study(tmp_path):
    def write(keys, rest=REST, line=LINE):
        (tmp_path / "line.csv").write_text(line, encoding="utf-8")
        path = tmp_path / "plan.toml"
        text = f'format = 1\nkind = "capacity"\nline = "line.csv"\n{keys}\n{rest}'
        path.write_text(text, encoding="utf-8")
        return path

    return write


def test_the_files_hold_the_plan_and_its_value_worked_by_hand(study, linewright, tmp_path):
    run = linewright("run", study(GROWTH), "--out", "out", "--json")
    figures, table = json.loads(run.stdout), pd.read_csv(tmp_path / "out" / "capacity.csv")
    assert table[["year", "demand", "machines.A", "machines.B", "buffer.A"]].values.tolist() == [
        [1, 9000, 1, 1, 1],
        [2, 15000, 2, 1, 1],
        [3, 25000, 3, 2, 1],
    ]
    end = 24500 + 1000 * 3 / 5 + 4000 * 4 / 5
    value = (8800 - 1000) / 1.1 + (14700 - 4000) / 1.1**2 + end / 1.1**3
    assert figures["net_present_value"] == pytest.approx(value)
    idle = 8800 / 1.1 + 9800 / 1.1**2 + 9800 / 1.1**3
    assert figures["gain_over_buying_nothing"] == pytest.approx(value - idle)
    assert figures["meets_demand"] is figures["proven_optimal"] is figures["confirmed"] is True
    assert figures["summary"][0].startswith("Buy 3 machines over years 2 and 3")
    assert read_line(tmp_path / "out" / "year_3.csv").stations[0].machines == 3


def test_a_line_that_never_varies_meets_a_demand_equal_to_its_capacity(study):
    result = run_study(study("demand_per_year = [10000, 20000]"))
    assert result.table["machines.A"].tolist() == [1, 2]
    assert result.table["machines.B"].tolist() == [1, 1]


def test_an_order_is_paid_before_it_arrives(study):
    result = run_study(study(GROWTH + "delivery_years = 1\nfirst_year = 2030"))
    assert result.table["purchases"].tolist() == [1000, 4000, 0]
    assert result.tables["purchases"]["year"].tolist() == [2030, 2031, 2031]
    assert result.tables["purchases"]["works_from_year"].tolist() == [2031, 2032, 2032]


def test_a_budget_brings_a_purchase_forward(study):
    result = run_study(study(GROWTH + "budget_per_year = [5000, 5000, 3000]"))
    assert result.table["purchases"].tolist() == [0, 2000, 3000]


def test_a_cheap_shift_covers_a_peak(study):
    shift = "[extra_shifts.saturday]\nhours_per_year = 200\ncost_per_year = 300"
    result = run_study(study(f"demand_per_year = [9000, 11000, 9000]\n{shift}"))
    assert result.table["hours"].tolist() == [1000, 1200, 1000]
    assert result.summary[:2] == (
        "Buy nothing: keep the line as it is.",
        "Work extra shifts: saturday in year 2.",
    )


def test_demand_that_does_not_pay_is_left_unsold(study):
    result = run_study(study("demand_per_year = [10100]\nmeet_demand = false"))
    assert result.tables["purchases"].empty
    assert not result.figures["meets_demand"]
    assert "100 parts go unsold" in " ".join(result.summary)


def test_scenarios_share_the_first_order_and_no_other(study):
    keys = "[scenarios.high]\nprobability = 0.25\ndemand_per_year = [15000, 25000]\n"
    keys += "[scenarios.low]\nprobability = 0.75\ndemand_per_year = [9000, 9000]"
    result = run_study(study(keys))
    assert result.table["machines.A"].tolist() == [2, 3, 2, 2]
    assert result.figures["total_purchases"] == pytest.approx(1000 + 0.25 * 4000)


def test_ranges_never_remove_and_their_lowest_count_is_bought(study):
    rest = REST.replace("[0, 2]", "[0, 0]") + "[vary.stations.B]\nmachines = [2, 2]"
    table = run_study(study("demand_per_year = [100]", rest)).table
    assert table[["machines.A", "machines.B", "buffer.A"]].values.tolist() == [[1, 2, 1]]


@pytest.mark.parametrize(
    ("vary", "item"),
    [("spares = [0, 2]", "spares"), ("shared_spares.mill = [0, 2]", "shared_spares")],
)
def test_a_spare_is_bought_where_nothing_else_may_be(study, vary, item):
    """Alone the machine is up half of the time, and with a spare, 0.8 of it."""
    line = "station,machine_type,cycle_time_s,mtbf_h,mttr_h,machine_cost\nA,mill,360,1,1,1000\n"
    rest = REST.partition("machines =")[0] + vary + "\n[search]\nprecision = 0.02"
    result = run_study(study("demand_per_year = [4000, 7000]", rest, line))
    bought = result.tables["purchases"][["year", "item", "count", "cost"]]
    assert bought.values.tolist() == [[2, item, 1, 1000]]


def test_with_nothing_to_vary_todays_line_is_the_plan(study):
    rest = REST.partition("machines =")[0]
    assert run_study(study("demand_per_year = [100, 200]", rest)).tables["purchases"].empty


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("demand_per_year = [9000, 50000]", r"50,000 in year 2.*40,000 parts.*station is A"),
        ("demand_per_year = [15000, 15000]\ndelivery_years = 1", "delivery_years = 1.*10,000"),
        (GROWTH + "budget_per_year = 2000", r"year 3 within budget_per_year.*5,000"),
        (GROWTH + "[limits]\ntotal_machines = 4", "year 3 within total_machines = 4"),
        (GROWTH + "[limits]\ninvestment = 100", "within investment = 100.*4,010"),
    ],
)
def test_the_limit_that_binds_is_named(study, keys, message):
    with pytest.raises(InfeasibleError, match=message):
        run_study(study(keys))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("", "give either demand_per_year"),
        ("demand_per_year = []", "demand_per_year"),
        ("demand_per_year = [5, -1]", "demand_per_year"),
        (GROWTH + "budget_per_year = [1, 2]", "2 amounts.*3 years"),
        (GROWTH + "delivery_years = 3", "nothing arrives"),
        (GROWTH + "[extra_shifts.x]\nhours_per_year = 8000\ncost_per_year = 1", "8,784"),
        (GROWTH + "[limits]\nmin_availability = 0.9", "not a limit of a capacity plan"),
        (GROWTH + "[vary.stations.C]\nmachines = [1, 2]", "no station 'C'"),
        ("[scenarios.a]\nprobability = 0.5\ndemand_per_year = [1]", "add up to 0.5"),
    ],
)
def test_bad_settings_are_refused(study, keys, message):
    with pytest.raises(InputError, match=message):
        run_study(study(keys))


def test_a_demand_within_the_interval_of_capacity_is_too_close_to_tell(study):
    line = "station,cycle_time_s,mtbf_h,mttr_h,machine_cost\nA,360,9,1,1000000\n"
    first = run_study(study("demand_per_year = [9000]\nmeet_demand = false", line=line))
    close = f"demand_per_year = [{first.table['capacity'][0] - 1:.0f}]\nmeet_demand = false"
    assert "too close to demand to tell" in " ".join(run_study(study(close, line=line)).summary)


def test_a_stopped_study_gives_its_best_plan_and_resumes_to_the_same_end(
    study, tmp_path, monkeypatch, stop_at
):
    line = "station,cycle_time_s,mtbf_h,mttr_h,buffer,machine_cost,buffer_cost\n"
    line += "A,300,9,1,1,1000,10\nB,200,9,1,1,3000,10\nC,250,9,1,,2000,\n"
    rest = REST.replace("[0, 2]", "[0, 12]") + "[search]\nprecision = 0.02"
    path, scored, score = study(GROWTH, rest, line), [], candidates.score
    monkeypatch.setattr(candidates, "score", lambda *given: scored.append(1) or score(*given))
    whole, work = run_study(path), len(scored)
    stopped = run_study(path, tmp_path / "out", progress=stop_at("Simulating", 3))
    assert stopped.partial
    assert "stopped early" in stopped.summary[0]
    assert not stopped.figures["confirmed"]
    assert not stopped.figures["proven_optimal"]
    assert stopped.table["meets_demand"].all()
    resumed = run_study(path, tmp_path / "out", resume=True)
    pd.testing.assert_frame_equal(resumed.table, whole.table)
    assert len(scored) <= 2 * work  # nothing was evaluated twice


UPGRADE = '[upgrades.tooling]\nstation = "A"\nspeed_factor = 1.6\ncost = 600\ncost_per_year = 50\n'


def test_an_upgrade_is_bought_in_the_year_that_needs_it_and_kept(study):
    result = run_study(study("demand_per_year = [9000, 15000, 9000]", REST + UPGRADE))
    assert result.table["upgrade.tooling"].tolist() == [0, 1, 1]
    assert result.table["machines.A"].tolist() == [1, 1, 1]
    value = (8800 - 600) / 1.1 + 14750 / 1.1**2 + (8750 + 600 * 3 / 5) / 1.1**3
    assert result.figures["net_present_value"] == pytest.approx(value)
    assert result.summary[0] == "Buy the upgrade 'tooling' in year 2."
    assert result.lines["year_2"].stations[0].cycle_time == pytest.approx(225)


def test_a_machine_goes_before_an_upgrade_that_costs_more_to_run(study):
    rest = REST + UPGRADE.replace("= 50", "= 500")
    table = run_study(study("demand_per_year = [9000, 15000]", rest)).table
    assert table[["upgrade.tooling", "machines.A"]].values.tolist() == [[0, 1], [0, 2]]


def test_an_upgrade_that_slows_a_station_does_not_put_the_demand_out_of_reach(study):
    rest = REST.partition("[vary]")[0] + UPGRADE.replace("1.6", "0.5")
    assert run_study(study("demand_per_year = [9000]", rest)).tables["purchases"].empty


def test_scrap_is_paid_for_by_the_hour(study):
    line = "station,cycle_time_s,scrap,scrap_cost,machine_cost\nA,360,10 %,2,1000\n"
    result = run_study(study("demand_per_year = [8000]\nsearch.confirm = 0", line=line))
    assert result.table["operating_profit"][0] == pytest.approx(8000 - 100 - 1000 * 2)


def test_a_repairer_is_hired_when_the_demand_needs_one(study):
    """Two machines, each up half the time, make 0.8 of one with a repairer, and 1 with two."""
    line = "station,machines,cycle_time_s,mtbf_h,mttr_h,crew,crew_size,crew_cost\n"
    line += "A,2,360,1,1,fitters,1,300\n"
    rest = REST.partition("machines =")[0] + "crews.fitters = [1, 2]\n"
    rest += "[search]\nconfirm = 0"
    result = run_study(study("demand_per_year = [7000, 9500]", rest, line))
    assert result.table["crew_size.fitters"].tolist() == [1, 2]
    assert result.table["operating_profit"].tolist() == pytest.approx([6500, 8700])
    assert "Hire 1 person in the crew fitters from year 2." in result.summary
