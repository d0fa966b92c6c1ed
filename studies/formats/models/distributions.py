"""A life or a repair time as a model file states it: a mean, a rate, or a distribution."""

import math
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from evaluators.errors import InputError
from evaluators.model.checks import LONGEST_TIME, SHORTEST_TIME
from evaluators.model.distributions import BOUNDED, Distribution, implied_cv
from studies.formats.study_file import PerSecond, Seconds, Section
from studies.formats.text.units import parse_time

_SHAPED = ("gamma", "lognormal", "weibull")


class RandomTime(Section):
    """Its size is a `mean` or a `scale`, and its spread a `cv` or a `shape`."""

    distribution: str = "exponential"
    mean: Seconds | None = None
    scale: Seconds | None = None
    cv: float | None = None
    shape: Annotated[float, Field(gt=0)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _a_bare_time_is_a_mean(cls, given: Any) -> Any:
        if isinstance(given, dict):
            return given
        checked_mean(parse_time(given))
        return {"mean": given}

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.as_distribution()
        return self

    def as_distribution(self) -> Distribution:
        family = self.distribution.strip().lower()
        if family in BOUNDED:
            raise InputError(f"a {family} time is only for a line. Use gamma, with the same cv.")
        size = self.scale if self.mean is None else self.mean
        if size is None or None not in (self.mean, self.scale):
            raise InputError('give either a mean or a scale, such as mean = "12 h".')
        checked_mean(size)
        if self.shape is None:
            unit = Distribution(1.0, family, implied_cv(family, self.cv))
        elif self.cv is not None:
            raise InputError("give either a cv or a shape, not both.")
        elif family not in _SHAPED:
            raise InputError(f"a shape needs a distribution of {', '.join(_SHAPED)}. Name one.")
        else:
            unit = shaped(family, self.shape, 1.0)
        mean = size / unit.shape_and_scale()[1] * unit.mean if self.mean is None else size
        return Distribution(mean, family, unit.cv)


class LifeAndRepair(Section):
    life: RandomTime | None = None
    failure_rate: PerSecond | None = None
    repair: RandomTime | None = None
    repair_rate: PerSecond | None = None

    def distributions(self) -> tuple[Distribution | None, Distribution | None]:
        return self._distribution("life", "failure_rate"), self._distribution(
            "repair", "repair_rate"
        )

    def _distribution(self, time: str, rate: str) -> Distribution | None:
        stated, per_second = getattr(self, time), getattr(self, rate)
        if per_second is None:
            return stated and stated.as_distribution()
        if stated is not None:
            raise InputError(f"give either {time} or {rate}, not both.")
        return Distribution(mean_of_rate(rate, per_second))


def shaped(family: str, shape: float, scale: float) -> Distribution:
    """The inverse of `Distribution.shape_and_scale`."""
    if family == "weibull":
        return Distribution.weibull(shape, scale)
    if family == "gamma" and 0.01 <= shape <= 1e8:
        return Distribution(shape * scale, family, shape**-0.5)
    if family == "lognormal" and 1e-4 <= shape <= 2.1:
        cv = math.sqrt(math.expm1(shape**2))
        return Distribution(scale * math.exp(shape**2 / 2), family, cv)
    span = "0.01 to 1e8" if family == "gamma" else "0.0001 to 2.1"
    raise InputError(f"the shape is {shape:g}, and that of a {family} must be from {span}.")


def mean_of_rate(name: str, per_second: float) -> float:
    if not 1 / LONGEST_TIME <= per_second <= 1 / SHORTEST_TIME:
        raise InputError(
            f"{name} is {per_second:g} per second. Give a rate above 0; check its unit."
        )
    return 1 / per_second


def checked_mean(seconds: float) -> float:
    if not SHORTEST_TIME <= seconds <= LONGEST_TIME:
        raise InputError(f"the time is {seconds:g} s. Give a time above 0, and check its unit.")
    return seconds
