"""The probability that a part is down at a time, as its lives and repairs alternate from new.

The renewal equation is solved on a grid, by generating functions. Each distribution's mass is split
between neighbouring points so that its mean is kept, and the time under repair is integrated
exactly against the density of failures. A repair that is far shorter than a step therefore needs no
finer grid. The step is halved, with Richardson's extrapolation, until the result settles.
"""

import functools
import math

import numpy as np
import scipy  # its subpackages load on first use

from evaluators.model.designs import Floats
from evaluators.model.distributions import Distribution

TOLERANCE = 1e-6  # relative

_FEWEST_STEPS, _MOST_STEPS, _CURVE_STEPS = 2**7, 2**18, 2**11
_CYCLES_DRAWN = 64
_SETTLED_CYCLES = 1e7
_ALIASING = 1e-13
_ROUNDING = 1e-12  # of the highest unavailability up to the time


def failed_by(life: Distribution, times: Floats) -> tuple[Floats, Floats]:
    """With no repair: the probabilities that the part has failed by each time, and that it has
    not."""
    return _partial_moments(life, times, 0)


@functools.lru_cache(maxsize=4096)
def unavailability(life: Distribution, repair: Distribution, time: float) -> tuple[float, float]:
    """The probability of being down at the time, and an estimate of its absolute error."""
    cycle = life.mean + repair.mean
    long_run = repair.mean / cycle
    if time == 0 or _has_closed_form(life, repair):
        return float(_closed_form(life, repair, np.array([time]))[0]), 0.0
    if life.family == "fixed" and time < 2 * life.mean:
        _, unfinished = failed_by(repair, np.array([max(time - life.mean, 0)]))
        return float(unfinished[0] * (time >= life.mean)), 0.0
    # Cycles of nearly equal length keep in step for long, and a coarse grid would blur that away.
    spread = math.hypot(life.mean * life.cv, repair.mean * repair.cv)
    in_step = time * spread**2 < 2 * cycle**3
    if not in_step and time > _SETTLED_CYCLES * cycle:
        return long_run, long_run * TOLERANCE / 10
    steps = _FEWEST_STEPS
    while in_step and steps < 2 * time / (spread * math.sqrt(max(time / cycle / 4, 1))):
        steps *= 2
    if steps > _MOST_STEPS // 4:
        return long_run, max(long_run, 1 - long_run)
    coarse, estimate = _on_grid(life, repair, time, steps)[-1], math.inf
    while True:
        steps *= 2
        curve = _on_grid(life, repair, time, steps)
        earlier, estimate, coarse = estimate, curve[-1] + (curve[-1] - coarse) / 3, curve[-1]
        error = 2 * abs(estimate - earlier)
        if error <= TOLERANCE * estimate + _ROUNDING * curve.max() or steps == _MOST_STEPS:
            return float(np.clip(estimate, 0, 1)), float(error + _ROUNDING * curve.max())


def unavailability_curve(life: Distribution, repair: Distribution, times: Floats) -> Floats:
    """The same at many times, from a single grid: close enough to draw, with no error estimate."""
    if _has_closed_form(life, repair):
        return _closed_form(life, repair, times)
    cycle = life.mean + repair.mean
    horizon = min(times.max(), _CYCLES_DRAWN * cycle)  # a coarser grid would only blur them
    grid = np.linspace(0, horizon, _CURVE_STEPS + 1)
    curve = _on_grid(life, repair, horizon, _CURVE_STEPS).clip(0, 1)
    return np.interp(times, grid, curve, right=repair.mean / cycle)


def _has_closed_form(life: Distribution, repair: Distribution) -> bool:
    return life.family == repair.family and life.family in ("exponential", "fixed")


def _closed_form(life: Distribution, repair: Distribution, times: Floats) -> Floats:
    cycle = life.mean + repair.mean
    if life.family == "fixed":
        return (times % cycle >= life.mean).astype(float)
    return repair.mean / cycle * -np.expm1(-times / life.mean - times / repair.mean)


def _on_grid(life: Distribution, repair: Distribution, horizon: float, steps: int) -> Floats:
    """The unavailability at 0, 1, ... `steps` steps."""
    step = horizon / steps
    mass, first, _, _ = _cells(life, step, steps + 1)
    failing = _split(mass, first)
    mass, first, second, beyond = _cells(repair, step, steps + 1)
    repairing = _split(mass, first)
    under_repair = _split(beyond + first, (beyond + second) / 2)
    # Damping keeps the transform's wrap-around from bringing the far future back to the start.
    length = scipy.fft.next_fast_len(5 * steps, real=True)
    damping = _ALIASING ** (np.arange(steps + 1) / length)
    f, g, w = (
        scipy.fft.rfft(terms * damping, length) for terms in (failing, repairing, under_repair)
    )
    curve = scipy.fft.irfft(f * w / (1 - f * g), length)[: steps + 1] / damping
    curve[0] = 0.0
    return curve


def _split(mass: Floats, to_the_right: Floats) -> Floats:
    """Each cell's mass, shared between the points at its two ends."""
    return mass - to_the_right + np.append(0.0, to_the_right[:-1])


def _cells(
    distribution: Distribution, step: float, cells: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """For each cell: its mass, two moments of the place within it, and the mass beyond."""
    edges = np.arange(cells + 1, dtype=np.float64) * step
    moments = []
    for order in range(3):
        below, above = _partial_moments(distribution, edges, order)
        if order == 0:
            beyond = above[1:]
        within = np.where(below[1:] < above[1:], np.diff(below), -np.diff(above))
        moments.append(within / step**order)
    mass, start = moments[0], np.arange(cells)
    first = (moments[1] - start * mass).clip(0, mass)
    second = (moments[2] - 2 * start * moments[1] + start**2.0 * mass).clip(0, first)
    return mass, first, second, beyond


def _partial_moments(
    distribution: Distribution, edges: Floats, order: int
) -> tuple[Floats, Floats]:
    """The mean of X^order over X up to each edge, and over X beyond it."""
    shape, scale = distribution.shape_and_scale()
    x = edges / scale
    if distribution.family == "fixed":
        return np.where(x >= 1, scale**order, 0.0), np.where(x < 1, scale**order, 0.0)
    with np.errstate(divide="ignore", over="ignore"):
        if distribution.family == "lognormal":
            z = np.log(x) / shape - order * shape
            whole = scale**order * math.exp((order * shape) ** 2 / 2)
            return whole * scipy.special.ndtr(z), whole * scipy.special.ndtr(-z)
        if distribution.family == "weibull":
            a, x, whole = 1 + order / shape, x**shape, math.gamma(1 + order / shape)
        else:
            a, whole = shape + order, scipy.special.poch(shape, order)
    whole *= scale**order
    return whole * scipy.special.gammainc(a, x), whole * scipy.special.gammaincc(a, x)
