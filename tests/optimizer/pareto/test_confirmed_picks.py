"""The rules by which simulation changes a pick, on a front whose true throughputs are given."""

from types import SimpleNamespace

import numpy as np
import pytest

from evaluators import Economics, LinewrightWarning
from optimizer.engine.goals import Goals, Limit
from optimizer.pareto.confirming.picks import Confirmation
from optimizer.pareto.picks import picks

ANALYTIC = np.arange(10.0, 30.0)
INVESTMENT = 1000 * (ANALYTIC - 8) ** 2 / 20  # so that profit peaks at 18 per hour
OTHERS = (
    *("availability", "parts_in_buffers", "parts_on_machines", "work_in_process"),
    *("lead_time_h", "repairs_under_way", "repairs_per_hour", "good_share", "scrap_cost_per_hour"),
)


def priced(figures):
    return figures | {"profit_per_year": 1000 * figures["throughput_per_hour"] - INVESTMENT}


def settled(truth, limits=(), noise=0.01):
    def simulation(rate):
        return SimpleNamespace(
            throughput_per_hour=rate,
            half_width_95=noise,
            gain_over=lambda other: (rate - other.throughput_per_hour, noise),
            **dict.fromkeys(OTHERS, 1.0),
        )

    front = {"throughput_per_hour": ANALYTIC, "investment": INVESTMENT}
    front["added_investment"] = INVESTMENT
    front = priced(front | dict.fromkeys(OTHERS, np.ones(len(ANALYTIC))))
    goals = Goals(("throughput_per_hour",), ("investment",), limits)
    economics = Economics(hours_per_year=1000, margin_per_part=1, demand_per_year=21_500)
    check = Confirmation(front, goals, economics, lambda r: list(map(simulation, truth[r])), priced)
    first = picks(front, goals, economics)
    assert (first["most_profitable"], first["cheapest_for_demand"]) == (8, 12)
    return check.confirm(3, first), check.overturned


def test_picks_stand_where_simulation_agrees():
    final, overturned = settled(ANALYTIC * 1.001)
    assert (final["most_profitable"], final["cheapest_for_demand"], overturned) == (8, 12, {})


def test_a_pick_that_misses_demand_gives_way_to_the_cheapest_that_meets_it():
    final, overturned = settled(ANALYTIC * 0.85)
    assert final["cheapest_for_demand"] == np.argmax(ANALYTIC * 0.85 >= 21.5)
    assert "missed demand" in overturned["cheapest_for_demand"].reason


def test_where_none_meets_demand_the_highest_throughput_stands_in():
    final, overturned = settled(ANALYTIC * 0.7)
    assert "cheapest_for_demand" not in final and final["highest_throughput"] == 19
    assert "missed demand" in overturned["highest_throughput"].reason


@pytest.mark.parametrize(("noise", "row"), [(0.01, 9), (0.3, 8)])
def test_a_neighbour_wins_only_if_it_is_clearly_better(noise, row):
    truth = ANALYTIC + 0.2 * (np.arange(20) == 9)
    assert settled(truth, noise=noise)[0]["most_profitable"] == row


def test_a_pick_that_misses_a_limit_changes():
    truth = np.where(ANALYTIC < 19, 9.9, ANALYTIC)
    final, overturned = settled(truth, (Limit("least", "throughput_per_hour", 10, True),))
    assert final["most_profitable"] == 9
    assert "least = 10" in overturned["most_profitable"].reason


def test_a_warning_where_no_simulated_design_keeps_the_limits():
    with pytest.warns(LinewrightWarning, match="no simulated design keeps the limits"):
        final, _ = settled(ANALYTIC * 0.3, (Limit("least", "throughput_per_hour", 10, True),))
    assert final["most_profitable"] == 8
