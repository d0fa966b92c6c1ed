import numpy as np
import pytest
from scipy import stats

from evaluators.fitting.choice import repair_distribution, up_shape
from evaluators.fitting.spans import Spans


@pytest.mark.parametrize(
    ("family", "truth"),
    [
        ("exponential", stats.expon(scale=20)),
        ("lognormal", stats.lognorm(1, scale=200)),
        ("gamma", stats.gamma(5, scale=60)),
        ("weibull", stats.weibull_min(3, scale=300)),
        ("uniform", stats.uniform(100, 200)),
        ("triangular", stats.triang(0.25, 100, 400)),
        ("fixed", stats.uniform(40.4, 0.01)),
    ],
)
def test_the_family_of_times_that_a_clock_has_rounded(family, truth):
    random = np.random.default_rng(0)
    starts = random.random(3000)
    found = repair_distribution(np.round(starts + truth.rvs(3000, random)) - np.round(starts), 1)
    assert (found.family, found.mean) == (family, pytest.approx(truth.mean(), rel=0.06))
    assert found.cv == pytest.approx(truth.std() / truth.mean(), rel=0.15, abs=0.001)


def test_exponential_times_are_seldom_taken_for_others():
    random = np.random.default_rng(1)
    samples = [random.exponential(600, 30) for _ in range(60)]
    assert sum(repair_distribution(s, 1).family != "exponential" for s in samples) <= 10
    assert sum(up_shape(s, np.zeros(0), rough=False)[1] != 1 for s in samples) <= 3


def test_waits_that_are_not_logged_leave_the_shape_of_up_times():
    random = np.random.default_rng(2)
    waits = random.exponential(8000, 2000) * (random.random(2000) < 0.05)
    exponential, worn = random.exponential(1000, 2000), random.gamma(4, 250, 2000)
    assert up_shape(exponential + waits, np.zeros(0), rough=True) == ("exponential", 1)
    assert up_shape(worn + waits, np.zeros(0), rough=True)[1] == pytest.approx(0.5, abs=0.08)


def test_a_long_censored_time_shows_that_stops_come_in_bursts():
    whole = np.random.default_rng(3).exponential(100, 15)
    assert up_shape(whole, np.zeros(0), rough=False)[1] == 1
    assert up_shape(whole, np.array([5000.0, 8000.0]), rough=False)[1] > 1.5


def test_spans_agree_with_counting_seconds():
    random, seconds = np.random.default_rng(4), np.arange(300)
    for count in (0, 1, 5, 40):
        starts, lengths = random.integers(0, 250, (2, count)), random.integers(0, 20, (2, count))
        first, second = map(Spans.union, starts, starts + lengths)
        inside = ((seconds >= starts[..., None]) & (seconds < (starts + lengths)[..., None])).any(1)
        left, rest = first.without(second), inside[0] & ~inside[1]
        assert left.holds(seconds).tolist() == rest.tolist()
        assert left.elapsed(seconds + 1).tolist() == rest.cumsum().tolist()
