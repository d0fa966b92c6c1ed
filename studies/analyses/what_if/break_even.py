"""The value of an input at which profit crosses zero."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import scipy  # its subpackages load on first use

from evaluators.errors import InputError
from studies.analyses.what_if.inputs import Input, Unit

Profit = Callable[[float], float]

_STEP, _STEPS = 2.0, 30  # a factor of a thousand million each way
_WHOLE_STEPS = 10


@dataclass(frozen=True)
class Crossing:
    """For a count, `value` is the last whole number that is still profitable."""

    value: float
    profitable: Literal["below", "above"]
    whole: bool

    def where(self, unit: Unit) -> str:
        value = unit.text(self.value / unit.size)
        return f"at {value} or {self.profitable}" if self.whole else f"{self.profitable} {value}"


def crossings(
    profit: Profit, values: Sequence[float], profits: Sequence[float], *, whole: bool
) -> Iterator[Crossing]:
    """A crossing between each pair of neighbouring values of which only one is profitable."""
    for (low, before), (high, after) in itertools.pairwise(
        sorted(zip(values, profits, strict=True))
    ):
        if (before > 0) != (after > 0):
            gain, loss = (low, high) if before > 0 else (high, low)
            value = _last_whole(profit, gain, loss) if whole else _root(profit, low, high)
            yield Crossing(value, "below" if before > 0 else "above", whole)


def nearest_break_even(
    profit: Profit, varied: Input
) -> tuple[Crossing | None, tuple[float, float]]:
    """The first crossing on a walk both ways from today's value, and the range that was tried."""
    profit, whole = functools.cache(profit), varied.quantity == "count"
    today = varied.today or 0.0
    reached, walks = [today, today], _walks(today, whole)
    for step in range(max(map(len, walks))):
        for way, walk in enumerate(walks):
            if step >= len(walk):
                continue
            pair = reached[way], walk[step]
            try:
                profits = [profit(value) for value in pair]
            except InputError:  # beyond what the input or the model allows
                walk.clear()
                continue
            reached[way] = walk[step]
            for crossing in crossings(profit, pair, profits, whole=whole):
                return crossing, (reached[0], reached[1])
    return None, (reached[0], reached[1])


def _walks(today: float, whole: bool) -> tuple[list[float], list[float]]:
    """The values to try, downward and upward. They take in 0 and 1, the ends of a probability."""
    if whole:
        values = {today + step for step in range(-_WHOLE_STEPS, _WHOLE_STEPS + 1)}
    else:
        values = {0.0, 1.0} | {(today or 1) * _STEP**step for step in range(-_STEPS, _STEPS + 1)}
    rising = sorted(values)
    return [v for v in reversed(rising) if v < today], [v for v in rising if v > today]


def _root(profit: Profit, low: float, high: float) -> float:
    return float(scipy.optimize.brentq(profit, low, high, xtol=1e-14 * high, rtol=1e-12))


def _last_whole(profit: Profit, gain: float, loss: float) -> int:
    while abs(gain - loss) > 1:
        middle = (gain + loss) // 2
        gain, loss = (middle, loss) if profit(middle) > 0 else (gain, middle)
    return int(gain)
