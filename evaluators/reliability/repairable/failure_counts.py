"""How many failures fall into one repair: a Poisson count over a random time."""

from dataclasses import dataclass

import numpy as np
import scipy  # its subpackages load on first use

from evaluators.model.designs import Floats
from evaluators.model.distributions import Distribution


@dataclass(frozen=True, eq=False)
class FailureCounts:
    """For k = 0, 1, ...: P(N = k), P(N >= k), and the mean of N - k where that is above 0.

    Each is computed by itself, because a small one is lost in a difference of the others.
    """

    exactly: Floats
    at_least: Floats
    excess: Floats


def failure_counts(rate: float, duration: Distribution, most: int) -> FailureCounts:
    """The counts from 0 to `most`, of failures at `rate` during a time that has this
    distribution."""
    k = np.arange(1, most + 1)
    expected = rate * duration.mean
    if duration.family in ("exponential", "gamma"):  # N is negative binomial
        shape, scale = duration.shape_and_scale()
        per_stage = rate * scale
        probability = per_stage / (1 + per_stage)
        steps = np.log(probability * (shape + k - 1) / k)
        exactly = np.exp(np.append(0.0, np.cumsum(steps)) - shape * np.log1p(per_stage))
        tail, next_tail = (_negative_binomial_tail(k + more, shape, per_stage) for more in (0, 1))
        excess = expected * _negative_binomial_tail(k, shape + 1, per_stage) - k * next_tail
    else:
        times, weights = _quadrature(duration, most)
        x, counts = rate * times, np.arange(most + 1)[:, None]
        exactly = (
            np.exp(scipy.special.xlogy(counts, x) - x - scipy.special.gammaln(counts + 1)) @ weights
        )
        tails = scipy.special.gammainc(counts + 1, x)
        tail = tails[:-1] @ weights
        excess = (x * tails[:-1] - k[:, None] * tails[1:]) @ weights
    return FailureCounts(exactly, np.append(1.0, tail), np.append(expected, np.maximum(excess, 0)))


def _negative_binomial_tail(k: np.ndarray, shape: float, per_stage: float) -> Floats:
    if per_stage <= 1:
        return scipy.special.betainc(k, shape, per_stage / (1 + per_stage))
    return scipy.special.betaincc(shape, k, 1 / (1 + per_stage))


def _quadrature(duration: Distribution, most: int) -> tuple[Floats, Floats]:
    """The trapezoid rule in log time. The integrands are smooth, so it is exact to rounding."""
    shape, scale = duration.shape_and_scale()
    if duration.family == "fixed":
        return np.array([scale]), np.ones(1)
    spread = shape if duration.family == "lognormal" else 1 / shape
    step = min(0.2, 0.2 / spread) / np.sqrt(most + 1)
    if duration.family == "lognormal":
        u = np.arange(-12, 12 + min(spread * (most + 1), 25), step)
        density = np.exp(-(u**2) / 2)
    else:
        u = np.arange(-50, 6.5, step)
        density = np.exp(u - np.exp(u))
    return scale * np.exp(spread * u), density / density.sum()
