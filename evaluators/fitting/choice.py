"""The distribution of a time, among those that the model has, by the likelihood of its counts.

The times are counted in bins, so that neither their rounding nor a length of 0 misleads.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import special

from evaluators.errors import InputError
from evaluators.model.designs import Floats
from evaluators.model.distributions import BOUNDED, MAX_CV, Distribution

FEWEST = 5  # times, below which no shape is fitted
NEARLY_FIXED = 0.05  # a cv
_BINS = 24
_TINY = 1e-12  # the chance of a bin that a distribution rules out
_CVS = np.geomspace(NEARLY_FIXED, 4, 45)
_SCALES = np.geomspace(0.6, 1 / 0.6, 9)
_WEIBULL_SHAPES = np.array([Distribution(1, "weibull", cv).shape_and_scale()[0] for cv in _CVS])
_ROUGH_SHARE, _ROUGH_CV = 0.8, 1.25


def cdf(distribution: Distribution, times: Floats) -> Floats:
    family = distribution.family
    if family == "fixed":
        return (times >= distribution.mean).astype(float)
    if family in BOUNDED:
        lowest, width = distribution.lowest_and_width()
        x, peak = np.clip((times - lowest) / width, 0, 1), distribution.peak
        rising, falling = x**2 / max(peak, _TINY), 1 - (1 - x) ** 2 / max(1 - peak, _TINY)
        return x if family == "uniform" else np.where(x < peak, rising, falling)
    return _cdf(family, times, *distribution.shape_and_scale())


def repair_distribution(times: Floats, step: float) -> Distribution:
    """It has the mean and the cv of the times, which were rounded to `step`. Equation (F3)."""
    mean = max(float(times.mean()), step / 4)
    variance = float(times.var(ddof=1)) if len(times) > 1 else math.inf
    cv = min(math.sqrt(max(variance - step**2 / 6, 0)) / mean, MAX_CV)
    if cv < NEARLY_FIXED and len(times) >= 3 and mean >= 2 * step:
        return Distribution(mean, "fixed")
    edges, counts = _binned(times)
    if len(times) < FEWEST or len(edges) < 2:
        return Distribution(mean)
    penalty = math.log(len(times)) / 2

    def merit(distribution: Distribution) -> float:
        parameters = {"exponential": 0, "triangular": 2}.get(distribution.family, 1)
        return float(_likelihood(cdf(distribution, edges), counts)) - penalty * parameters

    return max(_with_moments(mean, max(cv, NEARLY_FIXED), len(times)), key=merit)


def up_shape(whole: Floats, censored: Floats, *, rough: bool) -> tuple[str, float]:
    """The family and the cv of up times, by maximum likelihood. Equation (F4).

    A `censored` time is a part of one. `rough` times hold waits that were not logged, which
    lengthen a few by much. So the longest count only as long, and a cv near 1 is taken for 1.
    """
    edges, counts = _binned(whole, _ROUGH_SHARE if rough else 1)
    middle = float(np.median(whole)) if len(edges) >= FEWEST else 0.0
    if middle <= 0 or _is_plainly_exponential(whole):
        return "exponential", 1.0
    points = np.r_[edges, np.minimum(censored, edges[-1]) if rough else censored] / middle

    def best(family: str, cvs: Floats, shapes: Floats, medians: Floats) -> tuple[float, str, float]:
        scales = _SCALES ** np.minimum(cvs, 1)[:, None] / medians[:, None]
        below = _cdf(family, points, shapes[:, None, None], scales[:, :, None])
        survived = np.log(np.maximum(1 - below[..., len(edges) :], _TINY)).sum(axis=-1)
        merits = (_likelihood(below[..., : len(edges)], counts) + survived).max(axis=1)
        return float(merits.max()), family, float(cvs[merits.argmax()])

    one = np.ones(1)
    fits = [
        best("gamma", _CVS, _CVS**-2, special.gammaincinv(_CVS**-2, 0.5)),
        best("weibull", _CVS, _WEIBULL_SHAPES, math.log(2) ** (1 / _WEIBULL_SHAPES)),
    ]
    if not rough:
        fits.append(best("lognormal", _CVS, np.sqrt(np.log1p(_CVS**2)), np.ones_like(_CVS)))
    merit, family, cv = max(fits)
    # Twice the usual penalty, since the cv too is the best of many.
    is_better = merit - math.log(len(whole)) > best("gamma", one, one, one * math.log(2))[0]
    if not is_better or (rough and 1 / _ROUGH_CV < cv < _ROUGH_CV**2) or abs(cv - 1) < 0.1:
        return "exponential", 1.0
    return family, cv


def _is_plainly_exponential(times: Floats) -> bool:
    """Many times with the exponential's ratio of quartiles, 0.21, save the search."""
    low, high = np.quantile(times, [0.25, 0.75])
    return len(times) >= 100 and bool(0.17 * high < low < 0.25 * high)


def _with_moments(mean: float, cv: float, count: int) -> Iterator[Distribution]:
    yield Distribution(mean)
    for family in ("lognormal", "gamma", "weibull"):
        yield Distribution(mean, family, cv)
    bounded = [("uniform", 0.5), *(("triangular", peak) for peak in (0, 0.25, 0.5, 0.75, 1))]
    for family, peak in bounded if count >= _BINS else ():  # few times show no bound
        with suppress(InputError):  # it would reach below 0
            Distribution(mean, family, 1.01 * cv, peak)
            yield Distribution(mean, family, cv, peak)


def _binned(times: Floats, share: float = 1) -> tuple[Floats, Floats]:
    """Edges that lie between the values, closer in the tails, and the count of each bin."""
    times = np.sort(np.round(times, 2))
    if len(times) < 2:
        return np.zeros(0), np.array([len(times)])
    shares = (1 - np.cos(np.linspace(0, np.pi, _BINS + 1)[1:-1])) / 2
    lower = np.unique(times[(shares[shares <= share] * (len(times) - 1)).astype(int)])
    after = np.searchsorted(times, lower[lower < times[-1]], "right")
    return (times[after - 1] + times[after]) / 2, np.diff(np.r_[0, after, len(times)])


def _likelihood(below: Floats, counts: Floats) -> Any:
    return np.log(np.maximum(np.diff(below, prepend=0, append=1), _TINY)) @ counts


def _cdf(family: str, times: Floats, shape: Any, scale: Any) -> Floats:
    scaled = np.maximum(times / scale, 1e-300)
    if family == "lognormal":
        return special.ndtr(np.log(scaled) / shape)
    if family == "weibull":
        return -np.expm1(-np.exp(np.minimum(shape * np.log(scaled), 100)))
    return special.gammainc(shape, scaled)
