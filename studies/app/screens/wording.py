"""Figures and messages as the workbench's screens show them."""

import math
import re

from evaluators.numerals import number

_FIELDS = {
    "--shifts": "“Shifts”",
    "--parts": "“Good parts made meanwhile”",
    "--line": "the line's table",
    "--since": "“First day”",
    "--until": "“Last day”",
    "--time-zone": "“Time zone”",
    "--time-unit": "“Unit of the durations”",
    "--dates": "“Order in a date”",
    "min_throughput_per_hour": "“Target”",
    "target_per_hour": "“Target”",
    "added_investment": "“Budget”",
    "budget_per_year": "“Budget per year”",
    "--column": "under “Columns and units”",
}


def in_our_words(message: str) -> str:
    """A message names a command's options or a study's keys, for which the screen has fields."""
    return re.sub(
        r"--[a-z-]+|[a-z]+(?:_[a-z]+)+", lambda option: _FIELDS.get(option[0], option[0]), message
    )


def of_the_form(message: str) -> str:
    """A message about a study, for someone who has seen only its form."""
    text = in_our_words(re.sub(r"^\w+\.toml(, \w+)?: ", "", message))
    return text[:1].upper() + text[1:]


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
