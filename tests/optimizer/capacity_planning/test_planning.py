import math

import pytest

from benchmarks.capacity_cases import (
    HOURS,
    Books,
    planned,
    random_case,
    slow_growth_case,
    yearly_lines,
)
from benchmarks.capacity_descent import descended
from evaluators import simulate
from evaluators.errors import InfeasibleError
from optimizer.capacity_planning import candidates, planning


def small_case(seed):
    return random_case(seed, stations=3, years=3, more_machines=1, more_slots=2, growth=1.35)


@pytest.mark.parametrize("way", ["scan", "search_and_bound", "bound_alone"])
@pytest.mark.parametrize("seed", range(16))
def test_the_plan_is_that_of_brute_force(seed, way, monkeypatch):
    if way != "scan":
        monkeypatch.setattr(planning, "SMALL_SPACE", 0)
    if way == "bound_alone":
        monkeypatch.setattr(planning, "first_plan", lambda _, plan: plan)
        monkeypatch.setattr(planning, "improvements", lambda *_: ())
    table, study = small_case(seed)
    books = Books(table, study)
    if (best := books.best()) == -math.inf:
        with pytest.raises(InfeasibleError):
            planned(table, study)
        return
    result = planned(table, study)
    assert result.figures["net_present_value"] == pytest.approx(best, rel=1e-9)
    assert books.value_of(result) == pytest.approx(best, rel=1e-9)
    assert result.figures["proven_optimal"]


def test_without_the_scan_the_search_comes_close_and_claims_no_proof(monkeypatch):
    table, study = random_case(4, stations=4, years=5, more_machines=2, more_slots=5)
    best = planned(table, study).figures
    monkeypatch.setattr(planning, "scanned_the_rest", lambda *_: False)
    found = planned(table, study)
    assert (best["proven_optimal"], found.figures["proven_optimal"]) == (True, False)
    assert found.figures["net_present_value"] == pytest.approx(best["net_present_value"], rel=1e-3)
    assert "proven only over" in found.summary[-1]


@pytest.mark.parametrize("seed", [6, 13])
def test_a_plain_descent_does_not_beat_the_search(seed, monkeypatch):
    monkeypatch.setattr(planning, "scanned_the_rest", lambda *_: False)
    table, study = slow_growth_case(seed, stations=4, years=3)
    result, books = planned(table, study), Books(table, study)
    value = result.figures["net_present_value"]
    assert books.value_of(result) == pytest.approx(value, rel=1e-9)
    assert descended(books, books.plan_of(result)) <= 1.0005 * value


@pytest.mark.filterwarnings("ignore:analytic and simulated")
@pytest.mark.parametrize("error", [1.1, 0.9])
def test_simulation_mends_a_plan_that_a_wrong_evaluator_made(error, monkeypatch):
    table, study = random_case(2, 3, 3, more_machines=2, more_slots=3, options=False)
    study["search"] = {"precision": 0.01}
    sound, score = planned(table, study), candidates.score

    def wrong(*arguments):
        figures = score(*arguments)
        return figures | {"throughput_per_hour": figures["throughput_per_hour"] * error}

    monkeypatch.setattr(candidates, "score", wrong)
    result, value = planned(table, study), sound.figures["net_present_value"]
    assert result.figures["net_present_value"] == pytest.approx(value, rel=0.01)
    for line, demand in zip(yearly_lines(result), study["demand_per_year"], strict=True):
        check = simulate(line, parts=400_000, seed=99)
        assert (check.throughput_per_hour + check.half_width_95) * HOURS >= demand


def test_when_the_rounds_run_out_the_plan_holds_only_simulated_designs(monkeypatch):
    table, study = random_case(3, 3, 3, more_machines=2, more_slots=3, options=False)
    study["search"] = {"precision": 0.02}
    monkeypatch.setattr(planning, "_MOST_ROUNDS", 1)
    assert planned(table, study).table["simulated_per_hour"].notna().all()
