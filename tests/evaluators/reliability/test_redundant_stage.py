import math

import numpy as np
import pytest
from scipy import stats

from evaluators.reliability.redundant_stage import Component, Stage, stage_loss


def probability_of_failure(rates, counts, required=1, cold=False):
    options = tuple(Component(str(at), (1.0,), *rate) for at, rate in enumerate(rates))
    stage = Stage("A", options, sum(counts), required, cold, mix_options=True)
    return -math.expm1(-stage_loss(stage, np.array([counts]))[0])


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.parametrize("failures", [1e-6, 0.1, 2.0])
@pytest.mark.parametrize(("required", "held"), [(1, 1), (1, 6), (2, 3), (4, 4), (20, 25)])
def test_like_components_follow_the_binomial_and_poisson_distributions(failures, required, held):
    active = stats.binom.sf(held - required, held, -math.expm1(-failures))
    cold = stats.poisson.sf(held - required, required * failures)
    assert probability_of_failure([(failures,)], [held], required) == close(active)
    assert probability_of_failure([(failures,)], [held], required, cold=True) == close(cold)


def test_two_unlike_cold_components_last_for_the_sum_of_their_lives():
    a, b = 0.3, 0.8
    lasts = (b * math.exp(-a) - a * math.exp(-b)) / (b - a)
    assert probability_of_failure([(b,), (a,)], [1, 1], cold=True) == close(1 - lasts)


@pytest.mark.parametrize("odds", [1e-5, 0.2, 3.0])
def test_cold_availability_with_one_running_is_erlangs_loss_formula(odds):
    blocked = stats.poisson.pmf(4, odds) / stats.poisson.cdf(4, odds)
    assert probability_of_failure([(odds, 1.0)], [4], cold=True) == close(blocked)


def test_with_no_spare_cold_and_active_are_the_same():
    rates = [(0.1, 1.0), (0.5, 7.0), (0.2, 0.4)]
    active = probability_of_failure(rates, [2, 1, 1], required=4)
    assert probability_of_failure(rates, [2, 1, 1], required=4, cold=True) == close(active)


def test_a_perfect_component_never_fails():
    for rates in ([(0.0,), (1.0,)], [(0.0, 1.0), (1.0, 1.0)]):
        assert probability_of_failure(rates, [1, 1]) == 0
        assert probability_of_failure(rates, [1, 1], cold=True) == 0


def test_mixed_cold_reliability_agrees_with_drawn_lives():
    lives = np.random.default_rng(0).exponential(1 / np.array([0.4, 0.9, 0.9, 1.7]), (200_000, 4))
    running = np.sort(lives[:, :2])
    for spare in lives[:, 2:].T:
        running[:, 0] += spare
        running.sort()
    found = probability_of_failure([(1.7,), (0.4,), (0.9,)], [1, 1, 2], required=2, cold=True)
    assert found == pytest.approx((running[:, 0] < 1).mean(), abs=0.003)


def test_mixed_cold_availability_agrees_with_a_chain_of_single_components():
    units = [(0.2, 0.5), (0.6, 3.0), (0.6, 3.0), (0.9, 1.0)]
    generator = np.zeros((16, 16))
    for failed in range(16):
        running = [unit for unit in range(4) if not failed >> unit & 1][:2]
        for unit, (failure, repair) in enumerate(units):
            rate = repair if failed >> unit & 1 else failure * (unit in running)
            generator[failed, failed ^ 1 << unit] = rate
    generator -= np.diag(generator.sum(axis=1))
    share = np.linalg.lstsq(np.vstack([generator.T, np.ones(16)]), np.eye(17)[16])[0]
    down = sum(share[failed] for failed in range(16) if failed.bit_count() > 2)
    rates = [units[1], units[3], units[0]]
    assert probability_of_failure(rates, [2, 1, 1], required=2, cold=True) == close(down)
