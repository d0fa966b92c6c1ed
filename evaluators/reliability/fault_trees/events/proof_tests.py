"""A part whose failure stays hidden until a periodic test, as the Open-PSA format defines it.

It is sound, failed unseen, or under repair. A matrix over these states carries it through a test,
another through the time up to the next, and powers of their product through many periods.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy  # its subpackages load on first use

from evaluators.errors import InputError
from evaluators.model.checks import check_range
from evaluators.model.designs import Floats

_SOUND, _FAILED, _IN_REPAIR = range(3)


@dataclass(frozen=True, kw_only=True)
class ProofTest:
    """Times and rates are in any one unit."""

    failure_rate: float
    interval: float
    first_test: float
    repair_rate: float = math.inf  # at once, which only a perfect and instant test may have
    failure_rate_in_test: float = 0.0
    failure_by_test: float = 0.0  # the probability that the start of a test fails a sound part
    duration: float = 0.0
    available_in_test: bool = True
    coverage: float = 1.0  # the probability that a test finds a failure
    bad_restart: float = 0.0  # the probability that a repair leaves the part failed

    def __post_init__(self) -> None:
        for name in ("failure_by_test", "coverage", "bad_restart"):
            check_range(f"the probability of {name.replace('_', ' ')}", getattr(self, name), 0, 1)
        if self.interval <= 0 or self.duration > self.interval:
            raise InputError(
                "the time between tests must be above 0, and at least a test's length."
            )

    def unrepaired(self) -> "ProofTest":
        """The same part if nothing is done about a failure. A test alone is no failure."""
        return replace(self, repair_rate=0.0, available_in_test=True)

    def unavailability(self, times: Floats) -> Floats:
        untested = -np.expm1(-self.failure_rate * times)
        periods, since = np.divmod(np.maximum(times - self.first_test, 0), self.interval)
        if self.repair_rate == math.inf:  # at the very time of a test, it has not been made yet
            tested = -np.expm1(-self.failure_rate * np.where(since > 0, since, self.interval))
        else:
            state = self._after(periods)[:, None, :] @ self._into_period(since)
            tested = state[:, 0, _FAILED:].sum(axis=1) / state[:, 0].sum(axis=1)
        return np.where(times <= self.first_test, untested, tested)

    def _after(self, periods: Floats) -> Floats:
        """Times x states: the probabilities after so many whole periods from the first test."""
        first = self._running(np.array([self.first_test]))[0, _SOUND]
        state = np.tile(first, (len(periods), 1))
        rest = np.array([self.interval - self.duration])
        power = (self._testing(np.array([self.duration])) @ self._running(rest))[0]
        while periods.any():
            periods, odd = np.divmod(periods, 2)
            state = np.where(odd[:, None] > 0, state @ power, state)
            power = power @ power
            power /= power.sum(axis=1, keepdims=True)
        return state

    def _into_period(self, since: Floats) -> Floats:
        testing = self._testing(np.minimum(since, self.duration))
        if not self.available_in_test:
            testing[since <= self.duration, _SOUND] = (0.0, 1.0, 0.0)
        return testing @ self._running(np.maximum(since - self.duration, 0))

    def _testing(self, times: Floats) -> Floats:
        """A part under repair is not tested, and what a test finds is repaired from its end."""
        moves = self._running(times)
        kept = (1 - self.failure_by_test) * np.exp(-self.failure_rate_in_test * times)
        lost = self.failure_by_test - (1 - self.failure_by_test) * np.expm1(
            -self.failure_rate_in_test * times
        )
        moves[:, _SOUND] = np.stack([kept, lost * (1 - self.coverage), lost * self.coverage], 1)
        moves[:, _FAILED] = (0.0, 1 - self.coverage, self.coverage)
        return moves

    def _running(self, times: Floats) -> Floats:
        """Times x states x states."""
        failing, repairing = self.failure_rate * times, self.repair_rate * times
        back = repairing * np.exp(-np.minimum(failing, repairing))
        back *= (1 - self.bad_restart) * scipy.special.exprel(-np.abs(failing - repairing))
        moves = np.zeros((len(times), 3, 3))
        moves[:, _SOUND, _SOUND], moves[:, _SOUND, _FAILED] = np.exp(-failing), -np.expm1(-failing)
        moves[:, _FAILED, _FAILED] = 1.0
        moves[:, _IN_REPAIR] = np.stack(
            [back, np.maximum(-np.expm1(-repairing) - back, 0), np.exp(-repairing)], 1
        )
        return moves
