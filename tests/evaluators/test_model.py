"""The model's checks, the arrays of a batch, and the money."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

from evaluators import Economics, InputError, Line, Station, evaluate, evaluate_batch, simulate
from evaluators.economics import payback_years
from evaluators.model.designs import Designs
from evaluators.model.distributions import Distribution

LINE = Line(
    [
        Station(
            "A", 60, machines=2, mtbf=5400, mttr=600, buffer=4, machine_cost=100, buffer_cost=5
        ),
        Station("B", 20, spares=1, machine_type="b", machine_cost=70, upkeep=11),
    ],
    {"b": 2},
)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"cycle_time": -1}, "cycle_time is -1 s"),
        ({"cycle_time": math.nan}, "must be a number"),
        ({"machines": 1.5}, "whole number"),
        ({"machines": 0}, "machines is 0"),
        ({"buffer": -1}, "buffer is -1"),
        ({"mtbf": 100}, "mtbf is given without mttr"),
        ({"time_mttr": 100}, "time_mttr is given without time_mtbf"),
        ({"cycle_distribution": "wiebull", "cycle_cv": 1}, "Did you mean 'weibull'"),
        ({"cycle_distribution": "lognormal"}, "needs a cv"),
    ],
)
def test_a_bad_station_is_named_with_its_fault(fields, words):
    with pytest.raises(InputError, match=f"station OP10: .*{words}"):
        Station("OP10", **{"cycle_time": 60} | fields)


def test_a_bad_line_is_refused():
    with pytest.raises(InputError, match="A is named twice"):
        Line([Station("A", 1), Station("A", 2)])
    with pytest.raises(InputError, match="no station has the machine_type 'c'"):
        Line(LINE.stations, {"c": 1})
    with pytest.raises(InputError, match="no station 'C'"):
        LINE.with_station("C", machines=2)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"machines": [[1, 2, 3]]}, "2 columns, one for each station"),
        ({"machines": [[1, 0]]}, r"machines\[0, 1\] is 0"),
        ({"buffers": [[1], [2.5]]}, r"buffers\[1, 0\] is 2.5"),
        ({"buffers": [[math.nan]]}, "whole number"),
        ({"machines": np.ones((2, 2)), "buffers": np.ones((3, 1))}, "same rows"),
        ({"method": "markof"}, "Did you mean 'markov'"),
    ],
)
def test_a_bad_batch_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        evaluate_batch(LINE, **arguments)


def test_an_empty_batch_has_the_columns():
    empty = evaluate_batch(LINE, np.empty((0, 2)), np.empty((0, 1)))
    assert (len(empty), list(empty)) == (0, list(evaluate_batch(LINE)))


@pytest.mark.parametrize("family", ["gamma", "lognormal", "weibull"])
def test_a_distribution_has_its_mean_and_cv(family):
    distribution = Distribution(30, family, 0.6).to_scipy()
    assert (distribution.mean(), distribution.std()) == pytest.approx((30, 18))


@pytest.mark.parametrize(("rate", "charge"), [(0, 0.1), (0.08, 0.149029489)])
@pytest.mark.parametrize("demand", [None, 1000])
def test_profit_is_the_sum_of_its_terms(rate, charge, demand):
    economics = Economics(
        hours_per_year=100,
        margin_per_part=2,
        demand_per_year=demand,
        repair_cost_per_hour=3,
        cost_per_repair=5,
        holding_cost_per_part_year=7,
        upkeep_per_machine_year=13,
        interest_rate=rate,
        life_years=10,
    )
    e = evaluate(LINE, "fast", economics=economics)
    assert e.investment == 2 * 100 + 4 * 5 + (1 + 1 + 2) * 70
    assert e.profit_per_year == pytest.approx(
        2 * (demand or 100 * e.throughput_per_hour)
        - 100 * (3 * e.repairs_under_way + 5 * e.repairs_per_hour)
        - 7 * e.parts_in_buffers
        - (2 * 13 + 4 * 11)
        - charge * 500
    )


def test_nothing_removed_is_refunded():
    batch = evaluate_batch(LINE, [[1, 3], [3, 1]], [[6], [0]], shared_spares={"b": [0, 3]})
    assert batch["added_investment"].tolist() == [2 * 70 + 2 * 5, 100 + 70]


def test_a_changed_line_keeps_a_field_that_the_change_knows_nothing_of():
    @dataclass(frozen=True, init=False)
    class Marked(Line):
        mark: str

        def __init__(self, stations, shared_spares=(), mark="", **others):
            super().__init__(stations, shared_spares, **others)
            object.__setattr__(self, "mark", mark)

    line = Marked([Station("A", 5, machine_type="mill"), Station("B", 4)], {"mill": 1}, "kept")
    design = Designs.of(line, machines=[[2, 3]]).line_at(0)
    for changed in (line.with_station("A", machines=2), line.changed(shared_spares={}), design):
        assert changed.mark == "kept"
    assert design == line.with_station("A", machines=2).with_station("B", machines=3)


def test_payback_is_missing_where_nothing_is_gained():
    years = payback_years([100, 100, 0, 0], [40, -10, 0, 10])
    np.testing.assert_array_equal(years, [2.5, np.nan, 0, 0])


@pytest.mark.parametrize(("share", "capital"), [(1, 700), (0.25, 850), (0, 900)])
def test_what_is_removed_frees_only_its_resale_value(share, capital):
    line = Line([Station("A", 5, machines=3, machine_cost=200), Station("B", 5, machine_cost=150)])
    money = Economics(hours_per_year=1, life_years=1, resale_share=share)
    assert evaluate_batch(line, [[2, 2]], economics=money)["capital_cost_per_year"][0] == capital


@pytest.mark.parametrize("mode", [None, 20.0, 25.0, 60.0])
def test_a_bounded_time_is_simulated_with_its_range(mode):
    time = Distribution.between(20, 60, mode)
    known = stats.uniform(20, 40) if mode is None else stats.triang((mode - 20) / 40, 20, 40)
    assert (time.mean, time.cv) == pytest.approx((known.mean(), known.std() / known.mean()))
    shape = {"cycle_cv": time.cv, "cycle_distribution": time.family, "cycle_peak": time.peak}
    # With no buffer, each part takes the longer of the two stations' times.
    run = simulate(Line([Station("A", time.mean, **shape), Station("B", 35)]), precision=0.001)
    expected = 3600 / known.expect(lambda seconds: max(seconds, 35))
    assert run.throughput_per_hour == pytest.approx(expected, abs=2 * run.half_width_95)
