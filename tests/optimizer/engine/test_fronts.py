import numpy as np
import pytest

from evaluators import Economics
from optimizer.engine.fronts import (
    MOST_REPRESENTATIVES,
    knee,
    non_dominated,
    representatives,
    spread,
)
from optimizer.engine.goals import Goals, Limit
from optimizer.pareto.picks import picks


@pytest.mark.parametrize("objectives", [1, 2, 3, 5])
def test_the_filter_keeps_the_first_of_each_unbeaten_design(objectives):
    costs = np.random.default_rng(objectives).integers(0, 6, (300, objectives)).astype(float)
    costs[::17, 0] = np.inf
    expected = [
        not any((b <= a).all() and ((b < a).any() or j < i) for j, b in enumerate(costs))
        for i, a in enumerate(costs)
    ]
    assert non_dominated(costs).tolist() == expected


def test_no_design_beats_all_representatives_by_more_than_a_tie():
    sphere = np.abs(np.random.default_rng(0).normal(size=(3000, 3)))
    costs = -sphere / np.linalg.norm(sphere, axis=1, keepdims=True) * [10, 1, 1e6]
    shown, ties = representatives(costs, keep=[5, 7])
    assert shown[[5, 7]].all() and 12 <= shown.sum() <= MOST_REPRESENTATIVES
    assert (costs[shown][None] <= costs[:, None] + ties).all(axis=2).any(axis=1).all()
    assert (ties < 0.1 * np.ptp(costs, axis=0)).all()


def test_a_machine_for_the_fourth_decimal_is_not_representative():
    costs = np.array([[-0.9000, 1e6], [-0.9001, 1.4e6]])
    assert representatives(costs)[0].tolist() == [True, False]


def test_the_knee_is_the_bend_and_a_spread_reaches_the_ends():
    costs = np.array([[0, 100], [1, 60], [2, 10], [6, 5], [10, 0]], float)
    assert knee(costs) == 2
    assert sorted(spread(costs, 3)) == [0, 2, 4]
    assert sorted(spread(costs, 9)) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("demand", "third"), [(11_000, {"cheapest_for_demand": 1}), (99_000, {"highest_throughput": 3})]
)
def test_picks(demand, third):
    front = {
        "throughput_per_hour": np.array([8.0, 11, 14, 15]),
        "profit_per_year": np.array([90.0, 100, 95, 10]),
        "investment": np.array([1.0, 2, 3, 4]),
    }
    economics = Economics(hours_per_year=1000, demand_per_year=demand)
    chosen = picks(front, Goals(("throughput_per_hour", "profit_per_year")), economics)
    assert chosen == {"most_profitable": 1, "knee": 2, **third}


def test_a_limit_forgives_rounding_and_nothing_more():
    limit = Limit("investment", "investment", 0.3)
    assert (limit.excess([0.1 + 0.2, 0.3001, np.nan]) > 0).tolist() == [False, True, True]
