"""Buffer searches against brute force, and their verdicts against exact rates."""

import itertools
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from benchmarks.line_families import random_line
from evaluators import (
    Economics,
    InfeasibleError,
    InputError,
    Line,
    Station,
    evaluate_batch,
)
from optimizer.buffer_allocation import confirming, curve, verdict
from optimizer.buffer_allocation import evaluators as scoring
from optimizer.buffer_allocation.evaluators import Evaluators
from optimizer.buffer_allocation.gaps import Gaps
from optimizer.buffer_allocation.questions import meet_target, most_profit, most_throughput

HIGHEST = (9, 14, 12)
BOX = np.array(list(itertools.product(range(1, 10), range(15), range(13))))
MONEY = Economics(
    hours_per_year=4000, margin_per_part=1, life_years=5, holding_cost_per_part_year=50
)
PAIR = Line([Station("A", 3600, cycle_cv=1), Station("B", 3600, cycle_cv=1)])


def four_stations(seed):
    lines = (random_line("mixed", 100 * seed + n) for n in itertools.count())
    stations = next(line for line in lines if len(line.stations) >= 4).stations[:4]
    return Line(
        replace(s, buffer_cost=price)
        for s, price in zip(stations, (900, 2500, 400, 0), strict=True)
    )


@pytest.fixture(params=itertools.product(range(4), ("scanned", "climbed")), ids=str)
def case(request, monkeypatch):
    """A bounded problem with no simulation, and the figures of every allocation."""
    seed, how = request.param
    if how == "climbed":
        monkeypatch.setattr(scoring, "_MOST_SCANNED", 0)
    line = four_stations(seed)
    evaluators = Evaluators(Gaps(line, (1, 0, 0), HIGHEST), "fast", False, economics=MONEY)
    return evaluators, evaluate_batch(line, buffers=BOX, method="fast", economics=MONEY)


@pytest.fixture
def short_runs(monkeypatch):
    monkeypatch.setattr(confirming, "_FINAL_PARTS", (100_000, 300_000))
    monkeypatch.setattr(verdict, "_LONGEST_SECONDS", 0.1)


def row_of(slots):
    (row,) = np.flatnonzero((slots == BOX).all(axis=1))
    return row


def test_the_most_throughput_is_that_of_brute_force(case):
    evaluators, figures = case
    best = figures.groupby("total_buffer")["throughput_per_hour"].max()
    for total in (1, 7, 20, 35):
        found = figures.iloc[row_of(most_throughput(evaluators, total).slots)]
        assert found["total_buffer"] == total
        assert found["throughput_per_hour"] == pytest.approx(best[total], rel=1e-8)


def test_the_curve_is_that_of_brute_force(case):
    evaluators, figures = case
    rows = [row_of(slots) for slots in curve.best_allocations(evaluators, list(range(1, 20)))]
    best = figures.groupby("total_buffer")["throughput_per_hour"].max()[:19]
    assert figures["throughput_per_hour"][rows].tolist() == pytest.approx(best.tolist(), rel=1e-8)


@pytest.mark.parametrize(("by_cost", "spent"), [(False, "total_buffer"), (True, "investment")])
def test_a_target_costs_what_brute_force_finds(case, by_cost, spent):
    evaluators, figures = case
    for target in figures["throughput_per_hour"].quantile([0.1, 0.5, 0.9]) * 1.00001:
        found = figures.iloc[row_of(meet_target(evaluators, target, by_cost).slots)]
        assert found["throughput_per_hour"] >= target
        assert found[spent] == figures[spent][figures["throughput_per_hour"] >= target].min()


@pytest.mark.parametrize("capped", [False, True])
def test_the_most_profit_is_that_of_brute_force(case, capped):
    evaluators, figures = case
    demand = 4000 * figures["throughput_per_hour"].quantile(0.3) if capped else None
    money = replace(MONEY, demand_per_year=demand, margin_per_part=5 if capped else 1)
    line = evaluators.gaps.line
    profit = evaluate_batch(line, buffers=BOX, method="fast", economics=money)["profit_per_year"]
    found = most_profit(replace(evaluators, economics=money))
    assert profit[row_of(found.slots)] == pytest.approx(profit.max(), rel=1e-8)


@pytest.mark.parametrize("bias", [0.9, 1.08])
def test_simulation_corrects_an_evaluator_that_misjudges_a_target(monkeypatch, short_runs, bias):
    # With n slots the pair makes (n + 2) / (n + 3) parts per hour, so 0.845 takes four.
    def biased(self, allocations, method):
        return {"throughput_per_hour": bias * (allocations[:, 0] + 2) / (allocations[:, 0] + 3)}

    monkeypatch.setattr(Evaluators, "figures", biased)
    found = meet_target(Evaluators(Gaps(PAIR)), 0.845)
    assert found.analytic.tolist() != [4]
    assert found.slots.tolist() == [4]
    assert found.target_met is True


def test_a_target_that_only_the_evaluator_reaches_is_refused(monkeypatch, short_runs):
    flattering = {"throughput_per_hour": np.ones(1)}
    monkeypatch.setattr(
        Evaluators,
        "figures",
        lambda _, rows, __: {k: v.repeat(len(rows)) for k, v in flattering.items()},
    )
    with pytest.raises(InfeasibleError, match="simulation does not bear out") as refusal:
        meet_target(Evaluators(Gaps(PAIR, highest=2)), 0.9)
    assert refusal.value.figures["target_met"] is False


def test_simulation_goes_on_until_it_can_tell_one_slot_from_the_next(monkeypatch):
    """Ten slots make 12 / 13 = 0.92308 parts per hour, and nine make 0.91667."""
    monkeypatch.setattr(confirming, "_FINAL_PARTS", (100_000, 100_000))
    found = meet_target(Evaluators(Gaps(PAIR), "fast"), 0.9215)
    assert (found.slots.tolist(), found.target_met) == ([10], True)


def test_a_target_too_near_the_ceiling_is_neither_confirmed_nor_refused(short_runs):
    line = Line([Station("A", 10, mtbf=900, mttr=100), Station("B", 1)])
    for seed in range(4):
        found = meet_target(Evaluators(Gaps(line), "fast", seed=seed), 323.99)
        assert found.target_met is None
        assert found.slots.sum() < 100


def test_a_line_that_never_varies_meets_a_target_equal_to_its_ceiling(short_runs):
    line = Line([Station("A", 60), Station("B", 120, machines=2)])
    found = meet_target(Evaluators(Gaps(line), "fast"), 60)
    assert (found.slots.tolist(), found.target_met) == ([0], True)


def test_a_fast_line_gets_a_verdict_that_the_closed_form_bears_out(short_runs):
    """Two like machines that flow, with Buzacott's efficiency for a buffer of x repairs' output."""
    line = Line([Station(name, 0.1, mtbf=1800, mttr=200) for name in "AB"])
    found = meet_target(Evaluators(Gaps(line), "fast"), 31_000)
    x, down = found.slots[0] / 2000, 200 / 1800
    exact = 36_000 * (2 + x * (1 + down)) / (2 * (1 + 2 * down) + x * (1 + down) ** 2)
    assert found.target_met is True
    assert found.lot > 1
    assert 31_000 <= exact <= 31_000 * 1.006
    run = found.simulation
    assert run.throughput_per_hour == pytest.approx(exact, abs=2 * run.half_width_95)


def test_simulation_overturns_a_poor_favourite(short_runs):
    line = Line([Station(name, 1, cycle_cv=1) for name in "ABC"])
    found = confirming.confirm_best(
        Evaluators(Gaps(line)), np.array([4, 0]), [], scoring.THROUGHPUT
    )
    assert found.slots.tolist() == [2, 2]


def test_limits_that_bind_are_named():
    line = Line([Station("A", 30, mtbf=900, mttr=100), Station("B", 36, mtbf=900, mttr=100)])
    with pytest.raises(InfeasibleError, match="at most 90 parts per hour, which B sets"):
        meet_target(Evaluators(Gaps(line), "fast"), 91)
    with pytest.raises(InfeasibleError, match="upper bounds on the buffers"):
        meet_target(Evaluators(Gaps(line, highest=1), "fast"), 89.9)
    with pytest.raises(InfeasibleError, match="lower bounds take 5"):
        most_throughput(Evaluators(Gaps(line, lowest=5), "fast"), 4)
    with pytest.raises(InputError, match="buffer_cost"):
        most_profit(Evaluators(Gaps(line), economics=replace(MONEY, holding_cost_per_part_year=0)))


def test_a_long_line_keeps_the_total_and_the_bounds():
    line = Line(random_line("long", 1).stations[:12])
    slots = most_throughput(Evaluators(Gaps(line, 2, 9), "fast", confirm=False), 70).slots
    assert (slots.sum(), slots.min() >= 2, slots.max() <= 9) == (70, True, True)
    rates = evaluate_batch(line, buffers=[slots, Gaps(line).split(70)])["throughput_per_hour"]
    assert rates[0] > rates[1]


@pytest.mark.parametrize("family", ["cells", "conveyors", "ovens", "crews"])
def test_lines_with_conveyors_ovens_and_crews_get_the_best_of_a_sample(family, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "benchmarks")
    gaps = Gaps(import_module("plant_families").plant_line(family, 1))
    evaluators, total = Evaluators(gaps, "fast", confirm=False, effort=0.1), 12 * gaps.size
    slots = most_throughput(evaluators, total).slots
    shares = np.random.default_rng(0).dirichlet(np.ones(gaps.size), 300)
    drawn = gaps.lowest + np.random.default_rng(0).multinomial(total - gaps.least, shares)
    ours, *others = evaluate_batch(gaps.line, buffers=[slots, *drawn])["throughput_per_hour"]
    assert ours >= max(others) * (1 - 1e-4)
    # With a crew, unlimited buffers can make a shade less, and no target may exceed what they make.
    unlimited = evaluate_batch(gaps.line, buffers=[gaps.highest])["throughput_per_hour"][0]
    target = min(ours, unlimited) * (1 - 1e-4)  # within which `fast` counts as converged
    assert meet_target(evaluators, target).slots.sum() <= total


def test_a_long_curve_has_distinct_totals_and_a_knee():
    totals = np.array(curve.curve_totals(0, 900))
    assert (totals[0], totals[-1], np.diff(totals).min()) == (0, 900, 1)
    assert totals[curve.knee(totals, np.sqrt(totals))] == pytest.approx(900 / 4, abs=5)
