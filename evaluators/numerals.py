"""Numbers as people read them, in messages and results: never with an exponent."""

import math

from evaluators.model.checks import HOUR
from evaluators.model.line import SpeedUnit

_TIMES = {"h": "hour", "min": "minute", "s": "second", "d": "day"}
_SMALLEST = 1e-24  # that is written out
_NO_RANDOMNESS = 1e-6  # a half-width, as a share of its figure


def number(value: float) -> str:
    """Four significant digits or the whole number, and more where it would round to 1."""
    if not abs(value) < 1000 or value == round(value):
        return f"{value:z,.0f}"
    if 0.99 < value < 1:
        return f"{value:.{min(3 - math.floor(math.log10(1 - value)), 15)}f}"
    if abs(value) < _SMALLEST:
        return f"{'under ' if value > 0 else 'over -'}{significant(_SMALLEST, 1)}"
    return f"{value:,.{max(3 - int(f'{value:.3e}'.partition('e')[2]), 0)}f}"


def significant(value: float, digits: int) -> str:
    """At most that many significant digits, written out: 610 and 0.000061, with no exponent."""
    if not value or not math.isfinite(value):
        return f"{value:z.0f}"
    short, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    decimals = len(short.rstrip("0").partition(".")[2]) - int(exponent)
    return f"{float(f'{short}e{exponent}'):,.{max(decimals, 0)}f}"


def speed(
    per_hour: float, unit: SpeedUnit | None, half_width: float = 0.0, *, bare: bool = False
) -> str:
    """A rate for a sentence, in a line's `speed_unit`: "512.3 ± 1.2 cans per minute"."""
    unit = unit or SpeedUnit()
    text = number(per_hour * unit.seconds / HOUR)
    if half_width > _NO_RANDOMNESS * abs(per_hour):
        noise = significant(half_width * unit.seconds / HOUR, 2)
        if half_width * unit.seconds / HOUR >= 10:
            text = number(round(per_hour * unit.seconds / HOUR))
        text += f" ± {noise}"
    return text if bare else f"{text} {unit.items} per {_TIMES.get(unit.per, unit.per)}"
