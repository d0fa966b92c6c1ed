"""How a figure is titled and rounded for people. Its name says what it is."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from evaluators.measures import FLOW_SHARES, MEASURES, TIME_SHARES
from evaluators.model.checks import HOUR
from evaluators.model.line import SpeedUnit
from evaluators.numerals import number as number
from evaluators.numerals import significant

_TITLES = {name: measure.title for name, measure in MEASURES.items()} | {
    "pace_s": "Effective cycle time (s)",
    "fussell_vesely": "Fussell-Vesely",
    "mttf_h": "Mean life with no repair (h)",
    "mttff_h": "Mean time to first failure (h)",
    "throughput_without_per_hour": "Throughput without (parts/h)",
    "simulated_per_hour": "Simulated (parts/h)",
    "standalone_per_hour": "Alone (parts/h)",
    "observed_per_hour": "Observed (parts/h)",
    "data_half_width_95": "± 95 % from the data (parts/h)",
    "gain_per_hour": "Gain (parts/h)",
    "loss_per_hour": "Loss (parts/h)",
    "output_per_hour": "Output (parts/h)",
    "time_share": "Time",
    "crew_load": "Load",
    "waiting_for_pallet": "Waiting for a pallet",
    "waiting_for_mate": "Waiting for a mating part",
    "missing_share": "Missing",
    "mix_share": "Share",
    "changeover_loss_per_hour": "Lost to changeovers (parts/h)",
    "waiting_for_crew": "Machines waiting",
    "wait_s": "Mean wait (s)",
    "knee": "Best compromise (knee)",
    "analytic_per_hour": "Calculated (parts/h)",
    "needed_per_hour": "Needed (parts/h)",
    "half_width_95": "± 95 % (parts/h)",
    "gain_half_width_95": "± 95 % of the gain (parts/h)",
    "speed_per_hour": "Speed (parts/h)",
    "cost_per_percent": "Cost per 1 %",
    "step_payback_years": "Payback of the step (years)",
    "target_per_hour": "Target (parts/h)",
}
_UNITS = {
    "_per_year": "per year",
    "_per_hour": "per hour",
    "_percent": "(%)",
    "_years": "(years)",
} | {f"_{unit}": f"({unit})" for unit in ("h", "min", "s")}
_INITIALS = re.compile(r"\b(mtbf|mttr|mtsf|npv|cv)\b")
_SHARES = (
    *TIME_SHARES,
    *FLOW_SHARES,
    "missing_share",
    "mix_share",
    "utilization",
    "time_share",
    "crew_load",
    "chance_better_than_today",
)
_CHANCES = ("probability", "reliability", "birnbaum", "criticality", "fussell_vesely")
_PER_HOUR = "(parts/h)"  # ends the title of every figure that is a speed
_speed_unit: ContextVar[SpeedUnit | None] = ContextVar("speed_unit", default=None)


@contextmanager
def speeds_in(unit: SpeedUnit | None) -> Iterator[None]:
    """While a writer for people works, speeds are titled and rounded in this unit."""
    token = _speed_unit.set(unit)
    try:
        yield
    finally:
        _speed_unit.reset(token)


def in_unit(name: str, values: Any) -> Any:
    """One value of a figure, or a column, in the unit that its title names."""
    unit = _unit_of(name)
    return values * (unit.seconds / HOUR) if unit else values


def with_unit(name: str, text: str) -> str:
    """A title for that figure, in which parts per hour become the line's unit of speed."""
    unit = _unit_of(name)
    return (
        re.sub("parts(/h| per hour)", lambda _: f"{unit.items}/{unit.per}", text) if unit else text
    )


def _unit_of(name: str) -> SpeedUnit | None:
    is_speed = _TITLES.get(name.partition(".")[0], "").endswith(_PER_HOUR)
    return _speed_unit.get() if is_speed else None


def title(name: str) -> str:
    """ "lead_time_h" is "Lead time (h)", and "machines.OP10" is "Machines OP10".

    What does not begin with a key, such as a finished heading or a station's name, keeps its form.
    """
    figure, _, owner = name.partition(".")
    if not re.fullmatch("[a-z][a-z0-9_]*", figure):
        return name[:1].upper() + name[1:]
    text = _TITLES.get(figure)
    if text is None:
        ending = next((end for end in _UNITS if figure.endswith(end)), "")
        text = f"{figure.removesuffix(ending).replace('_', ' ')} {_UNITS.get(ending, '')}".strip()
    elif unit := _speed_unit.get():
        text = with_unit(name, text).replace("(parts)", f"({unit.items})")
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
    value = in_unit(name, value)
    if name.endswith("half_width_95"):
        return significant(value, 2)
    if name.startswith("sensitivity_to_"):
        return f"{value:z.3f}"
    if name in ("error_percent", "difference_percent"):
        return f"{value:+z.1f}"
    if (
        name.endswith("_h") and value >= 1e15
    ):  # the mean time of a system that as good as never fails
        return f"{value:.1e}"
    if name in _CHANCES:
        return chance(float(value))
    if is_share(name):
        return percent(float(value), 1 if name in _SHARES else 2)
    return str(value) if name == "year" and isinstance(value, Integral) else number(float(value))


def chance(probability: float) -> str:
    """A small one as odds, such as "1 in 4.4 million". Only one past all words has an exponent."""
    if not 0 < probability < 1e-5:
        return number(probability)
    odds = float(f"{1 / max(probability, 1e-300):.1e}")
    for size, word in ((1, ""), (1e6, " million"), (1e9, " billion"), (1e12, " trillion")):
        if odds < max(1000 * size, 1e6):
            return f"1 in {significant(odds / size, 2)}{word}"
    return f"{probability:.1e}"


def percent(share: float, decimals: int = 1) -> str:
    if decimals > 1 and 0.999 < share < 1 - 1e-12:
        decimals = -math.floor(math.log10(1 - share)) - 1
    return f"{100 * share:.{decimals}f} %"


def counted(count: float, noun: str) -> str:
    plural = "people" if noun == "person" else f"{noun}s"
    return f"{number(count)} {noun if count == 1 else plural}"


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
