"""The distributions that an up, repair or cycle time may have."""

import math
from dataclasses import dataclass
from typing import Any

from evaluators.errors import InputError, nearest

FAMILIES = ("exponential", "fixed", "gamma", "lognormal", "weibull")
MAX_CV = 10.0


def implied_cv(family: str, cv: float | None) -> float:
    """The coefficient of variation of a family, which only three of the five leave open."""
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

    def __post_init__(self) -> None:
        if not 0 < self.mean < math.inf:
            raise InputError(f"a mean time must be above 0 and finite, not {self.mean:g}.")
        stated = None if math.isnan(self.cv) else self.cv
        object.__setattr__(self, "cv", implied_cv(self.family, stated))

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
