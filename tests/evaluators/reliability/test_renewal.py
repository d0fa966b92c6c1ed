import numpy as np
import pytest
from scipy import linalg, stats

from evaluators.model.distributions import Distribution
from evaluators.reliability.fault_trees.events.renewal import unavailability, unavailability_curve


def erlang_unavailability(life, up_stages, repair, down_stages, time):
    rates = np.array([up_stages / life] * up_stages + [down_stages / repair] * down_stages)
    generator = np.roll(np.diag(rates), 1, axis=1) - np.diag(rates)
    return linalg.expm(generator * time)[0, up_stages:].sum()


@pytest.mark.parametrize("time", [3.0, 100.0, 450.0, 1e5])
@pytest.mark.parametrize(
    ("repair", "up_stages", "down_stages"), [(30, 3, 2), (0.01, 4, 1), (5, 1, 4), (500, 25, 9)]
)
def test_erlang_distributions_agree_with_their_markov_chain(repair, up_stages, down_stages, time):
    distributions = (
        Distribution(100, "gamma", up_stages**-0.5),
        Distribution(repair, "gamma", down_stages**-0.5),
    )
    exact = erlang_unavailability(100, up_stages, repair, down_stages, time)
    value, error = unavailability(*distributions, time)
    assert value == pytest.approx(exact, rel=1e-5, abs=1e-13)
    assert error < 1e-4 * exact + 1e-12


def test_a_fixed_repair_agrees_with_its_series():
    # Up at t after k repairs: exactly k failures fall into the t - 20 k of running.
    up = sum(stats.poisson.pmf(k, (130 - 20 * k) / 50) for k in range(7))
    value, _ = unavailability(Distribution(50), Distribution(20, "fixed"), 130.0)
    assert value == pytest.approx(1 - up, rel=1e-5)


def draw(distribution, rng, size):
    return (
        np.full(size, distribution.mean)
        if distribution.family == "fixed"
        else distribution.to_scipy().rvs(size, rng)
    )


@pytest.mark.parametrize("seed", range(12))
def test_any_distributions_agree_with_monte_carlo(seed):
    rng = np.random.default_rng(seed)
    families = ["weibull", "lognormal", "gamma", "fixed", "exponential"]

    def distribution(family, mean):
        return Distribution(mean, family, *[rng.uniform(0.2, 1.8)] * (family in families[:3]))

    life, repair = (
        distribution(families[seed % 5], 100.0),
        distribution(families[seed // 3], rng.uniform(10, 60)),
    )
    time, runs = rng.uniform(50, 400), 100_000
    clock, down = np.zeros(runs), 0
    while len(clock):
        failure = clock + draw(life, rng, len(clock))
        clock = failure + draw(repair, rng, len(clock))
        down += np.sum((failure <= time) & (time < clock))
        clock = clock[clock <= time]
    value, _ = unavailability(life, repair, time)
    assert value == pytest.approx(down / runs, abs=4 * np.sqrt(value * (1 - value) / runs) + 1e-9)
    drawn = unavailability_curve(life, repair, np.array([0, time]))
    assert drawn == pytest.approx([0, value], abs=1e-3)
