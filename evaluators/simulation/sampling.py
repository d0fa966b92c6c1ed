"""Random times inside a kernel, from streams that cost one integer each.

Every machine needs streams of its own, and numba cannot keep thousands of numpy generators in an
array. The generator is SplitMix64 (Steele, Lea and Flood), and gamma variates are by the method of
Marsaglia and Tsang.
"""

import math
from typing import Any

import numpy as np

from evaluators.jit.compilation import inner
from evaluators.model.distributions import BOUNDED, Distribution

FIXED, EXPONENTIAL, GAMMA, LOGNORMAL, WEIBULL, UNIFORM, TRIANGULAR = range(7)
SAMPLER = np.dtype(
    [("family", "i8"), ("shape", "f8"), ("scale", "f8"), ("lowest", "f8")], align=True
)
STREAM = np.dtype([("stream", "u8")])

_FAMILIES = {"fixed": FIXED, "gamma": GAMMA, "lognormal": LOGNORMAL, "weibull": WEIBULL}
_ULP = 2.0**-52
_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX, _SECOND_MIX = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def sampler_of(distribution: Distribution | None) -> tuple[int, float, float, float]:
    """A row of `SAMPLER`. What never happens takes a fixed, endless time."""
    if distribution is None:
        return FIXED, 0.0, math.inf, 0.0
    if distribution.family in BOUNDED:
        lowest, width = distribution.lowest_and_width()
        family = UNIFORM if distribution.family == "uniform" else TRIANGULAR
        return family, distribution.peak, width, max(lowest, 0.0)
    if distribution.cv == 1 and distribution.family != "lognormal":
        return EXPONENTIAL, 1.0, distribution.mean, 0.0
    return _FAMILIES[distribution.family], *distribution.shape_and_scale(), 0.0


@inner
def mix(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return bits ^ (bits >> np.uint64(31))


@inner
def substream(key: Any, number: int) -> Any:
    """The start of a stream that depends on nothing but its parent's key and its own number."""
    return mix(key + _STEP * np.uint64(number + 1))


@inner
def uniform(source: Any) -> float:
    """Strictly between 0 and 1. `source` is a `STREAM`."""
    source.stream += _STEP
    return (np.int64(mix(source.stream) >> np.uint64(12)) + 0.5) * _ULP


@inner
def _normal(source: Any) -> float:
    while True:
        x, y = 2 * uniform(source) - 1, 2 * uniform(source) - 1
        square = x * x + y * y
        if square < 1:
            return x * math.sqrt(-2 * math.log(square) / square)


@inner
def _gamma(source: Any, shape: float) -> float:
    boost = 1.0
    if shape < 1:
        boost = uniform(source) ** (1 / shape)
        shape += 1
    d = shape - 1 / 3
    c = 1 / math.sqrt(9 * d)
    while True:
        x, u = _normal(source), uniform(source)
        root, s = 1 + c * x, x * x
        v = root * root * root
        if v > 0 and (u < 1 - 0.0331 * s * s or math.log(u) < s / 2 + d * (1 - v + math.log(v))):
            return boost * d * v


@inner
def draw(source: Any, sampler: Any) -> float:
    if sampler.family == FIXED:
        return sampler.scale
    if sampler.family == EXPONENTIAL:
        return -sampler.scale * math.log(uniform(source))
    if sampler.family == GAMMA:
        return sampler.scale * _gamma(source, sampler.shape)
    if sampler.family == LOGNORMAL:
        return sampler.scale * math.exp(sampler.shape * _normal(source))
    u = uniform(source)
    if sampler.family == WEIBULL:
        return sampler.scale * (-math.log(u)) ** (1 / sampler.shape)
    if sampler.family == TRIANGULAR:
        peak = sampler.shape
        u = math.sqrt(u * peak) if u < peak else 1 - math.sqrt((1 - u) * (1 - peak))
    return sampler.lowest + sampler.scale * u


@inner
def draw_remainder(source: Any, sampler: Any) -> float:
    """What is left of a time that is met at a random moment: part of a length-biased draw.

    Machines that all started new would wear out together for a long while.
    """
    while sampler.family >= UNIFORM:
        met = uniform(source) * (sampler.lowest + sampler.scale)
        length = draw(source, sampler)
        if length > met:
            return length - met
    if sampler.family == FIXED:
        whole = 1.0
    elif sampler.family == LOGNORMAL:
        whole = math.exp(sampler.shape * (sampler.shape + _normal(source)))
    elif sampler.family == WEIBULL:
        whole = _gamma(source, 1 + 1 / sampler.shape) ** (1 / sampler.shape)
    else:
        whole = _gamma(source, sampler.shape + 1)
    return sampler.scale * whole * uniform(source)
