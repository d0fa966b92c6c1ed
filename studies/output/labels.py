"""How a figure is titled and rounded for people. Its name says what it is."""

import math
import re
from numbers import Integral, Real

import numpy as np
import pandas as pd

from evaluators.measures import MEASURES, TIME_SHARES

_TITLES = {name: measure.title for name, measure in MEASURES.items()} | {
    "pace_s": "Effective cycle time (s)",
    "fussell_vesely": "Fussell-Vesely",
    "throughput_without_per_hour": "Throughput without (parts/h)",
    "simulated_per_hour": "Simulated (parts/h)",
    "standalone_per_hour": "Alone (parts/h)",
    "gain_per_hour": "Gain (parts/h)",
    "knee": "Best compromise (knee)",
    "analytic_per_hour": "Calculated (parts/h)",
    "needed_per_hour": "Needed (parts/h)",
    "half_width_95": "± 95 % (parts/h)",
}
_UNITS = {
    "_per_year": "per year",
    "_per_hour": "per hour",
    "_percent": "(%)",
    "_years": "(years)",
} | {f"_{unit}": f"({unit})" for unit in ("h", "min", "s")}
_INITIALS = re.compile(r"\b(mtbf|mttr|mtsf|npv|cv)\b")
_SHARES = (*TIME_SHARES, "utilization")


def title(name: str) -> str:
    """ "lead_time_h" is "Lead time (h)", and "machines.OP10" is "Machines OP10"."""
    figure, _, owner = name.partition(".")
    text = _TITLES.get(figure)
    if text is None:
        ending = next((end for end in _UNITS if figure.endswith(end)), "")
        text = f"{figure.removesuffix(ending).replace('_', ' ')} {_UNITS.get(ending, '')}".strip()
    text = _INITIALS.sub(lambda initials: initials[0].upper(), text)
    return f"{text[:1].upper()}{text[1:]} {owner}".strip()


def is_share(name: str) -> bool:
    """Whether the figure is a fraction that people read as a percentage."""
    if name in MEASURES:
        return MEASURES[name].is_share
    return name in _SHARES or name.startswith("availability") or name.endswith("_share")


def rounded(name: str, value: object) -> str:
    if value is None or value is pd.NA or value != value:
        return ""
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    if name == "payback_years":
        return "never" if math.isinf(value) else f"{value:.1f}"
    if math.isinf(value):
        return "unlimited" if float(value) > 0 else "-unlimited"
    if name == "half_width_95":
        return f"{float(f'{value:.2g}'):,g}"
    if name in ("error_percent", "difference_percent"):
        return f"{value:+z.1f}"
    if is_share(name):
        return percent(float(value), 1 if name in _SHARES else 2)
    return str(value) if name == "year" and isinstance(value, Integral) else number(float(value))


def number(value: float) -> str:
    """Four significant digits or the whole number, and more where it would round to 1."""
    if abs(value) >= 1000 or value == round(value):
        return f"{value:,.0f}"
    if 0.99 < value < 1:
        return f"{value:.{min(3 - math.floor(math.log10(1 - value)), 15)}f}"
    return f"{value:#.4g}"


def percent(share: float, decimals: int = 1) -> str:
    if decimals > 1 and 0.999 < share < 1 - 1e-12:
        decimals = -math.floor(math.log10(1 - share)) - 1
    return f"{100 * share:.{decimals}f} %"


def counted(count: float, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def joined(phrases: list[str]) -> str:
    """One or more phrases, as "a, b and c"."""
    *first, last = phrases
    comma = "," if any(" and " in phrase for phrase in phrases) else ""
    return f"{', '.join(first)}{comma} and {last}" if first else last


def as_text(table: pd.DataFrame, transposed: bool = False) -> list[list[str]]:
    """A table for people: the headings, then the rows."""
    columns = [[title(name), *(rounded(name, v) for v in table[name])] for name in table.columns]
    return columns if transposed else [list(row) for row in zip(*columns, strict=True)]


def evenly(count: int, most: int) -> list[int]:
    """At most that many of `count` rows, evenly spread, with both ends."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()
