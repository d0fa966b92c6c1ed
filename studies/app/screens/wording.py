"""Figures as the workbench's screens show them."""

import math

from evaluators.numerals import number


def rate_text(per_hour: float) -> str:
    """With at least one decimal, so that a small change shows."""
    return (
        f"{per_hour:,.1f}"
        if per_hour >= 100
        else f"{per_hour:.2f}"
        if per_hour >= 1
        else number(per_hour)
    )


def money_text(amount: float) -> str:
    return f"{amount:z,.0f}".replace("-", "−") if math.isfinite(amount) else "no bound"


def money_change(amount: float) -> str:
    return f"{amount:+z,.0f}".replace("-", "−") if math.isfinite(amount) else ""


def gain_text(percent: float) -> str:
    return f"{percent:+z.{1 if abs(percent) >= 1 else 2}f} %".replace("-", "−")


def payback_text(years: float) -> str:
    return f"{years:.1f} years" if math.isfinite(years) else "never"
