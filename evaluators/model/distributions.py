"""The distributions that an up, repair or cycle time may have."""

import math
from dataclasses import dataclass
from typing import Any

from evaluators.errors import InputError, nearest
from evaluators.model.checks import check_range

FAMILIES = ("exponential", "fixed", "gamma", "lognormal", "weibull", "uniform", "triangular")
BOUNDED = ("uniform", "triangular")  # only a line's times may have these
MAX_CV = 10.0


def implied_cv(family: str, cv: float | None) -> float:
    """The coefficient of variation of a family, which all but two of them leave open."""
    if family not in FAMILIES:
        raise InputError(f"'{family}' is not a known distribution. {nearest(family, FAMILIES)}")
    own = {"exponential": 1.0, "fixed": 0.0}.get(family)
    if own is not None:
        if cv not in (None, own):
            raise InputError(
                f"the {family} distribution has a cv of {own:g}, not {cv:g}. "
                "Leave the cv out, or choose gamma, lognormal or weibull."
            )
        return own
    if cv is None or not 0 < cv <= MAX_CV:
        raise InputError(f"a {family} distribution needs a cv above 0 and up to {MAX_CV:g}.")
    return cv


@dataclass(frozen=True)
class Distribution:
    """A random time, by its mean in seconds and its coefficient of variation."""

    mean: float
    family: str = "exponential"
    cv: float = math.nan
    peak: float = 0.5  # of a triangular one: where in its range the mode lies, from 0 to 1

    def __post_init__(self) -> None:
        if not 0 < self.mean < math.inf:
            raise InputError(f"a mean time must be above 0 and finite, not {self.mean:g}.")
        stated = None if math.isnan(self.cv) else self.cv
        object.__setattr__(self, "cv", implied_cv(self.family, stated))
        check_range("the peak", self.peak, 0, 1)
        if self.family in BOUNDED and self.lowest_and_width()[0] < -1e-9 * self.mean:
            raise InputError(
                f"a {self.family} time with a cv of {self.cv:g} could be below 0. Lower the cv."
            )

    @classmethod
    def between(cls, lowest: float, highest: float, mode: float | None = None) -> "Distribution":
        """Uniform or, with a mode, triangular."""
        if not 0 <= lowest <= (lowest if mode is None else mode) <= highest:
            raise InputError("give the lowest time first and the highest last, and none below 0.")
        if lowest == highest:
            return cls(lowest, "fixed")
        width = highest - lowest
        family, peak = ("uniform", 0.5) if mode is None else ("triangular", (mode - lowest) / width)
        centre, deviation = _on_unit_range(family, peak)
        mean = lowest + width * centre
        return cls(mean, family, width * deviation / mean, peak)

    def lowest_and_width(self) -> tuple[float, float]:
        """The range of a uniform or a triangular time."""
        centre, deviation = _on_unit_range(self.family, self.peak)
        width = self.mean * self.cv / deviation
        return self.mean - width * centre, width

    @classmethod
    def weibull(cls, shape: float, scale: float) -> "Distribution":
        if not (0.25 <= shape <= 1000 and scale > 0):
            raise InputError("a weibull needs a shape from 0.25 to 1000 and a scale above 0.")
        return cls(scale * math.gamma(1 + 1 / shape), "weibull", _weibull_cv(shape))

    def shape_and_scale(self) -> tuple[float, float]:
        """scipy's parameters: sigma and exp(mu) for a lognormal, and shape 0 for a fixed time."""
        if self.family == "fixed":
            return 0.0, self.mean
        if self.family == "lognormal":
            return math.sqrt(math.log1p(self.cv**2)), self.mean / math.sqrt(1 + self.cv**2)
        if self.family == "weibull":
            from scipy.optimize import brentq

            shape = float(brentq(lambda k: _weibull_cv(k) - max(self.cv, 2e-5), 0.1, 1e5))
            return shape, self.mean / math.gamma(1 + 1 / shape)
        return self.cv**-2, self.mean * self.cv**2

    def to_scipy(self) -> Any:
        """The frozen scipy distribution. A fixed time has none."""
        from scipy import stats

        shape, scale = self.shape_and_scale()
        families: dict[str, Any] = {
            "exponential": stats.gamma,
            "gamma": stats.gamma,
            "lognormal": stats.lognorm,
            "weibull": stats.weibull_min,
        }
        return families[self.family](shape, scale=scale)


def _weibull_cv(shape: float) -> float:
    return math.sqrt(math.expm1(math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)))


def _on_unit_range(family: str, peak: float) -> tuple[float, float]:
    """The mean and the standard deviation of a bounded family that lies between 0 and 1."""
    if family == "uniform":
        return 0.5, math.sqrt(1 / 12)
    return (1 + peak) / 3, math.sqrt((1 - peak + peak**2) / 18)
