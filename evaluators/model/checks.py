"""The limits of the model, and the checks of a number against them. Times are in seconds."""

import math
from numbers import Real
from typing import Any

from evaluators.errors import InputError

HOUR = 3600.0

MAX_STATIONS = 1000
MAX_MACHINES = 500
MAX_SPARES = 100
MAX_BUFFER = 10_000_000
MAX_CAUSES = 30  # rows of one station
MAX_CREW = 500
MAX_PARTS_PER_CYCLE = 100_000
MAX_PALLETS = 1_000_000
MAX_PRODUCTS = 100
MAX_BATCH = 100_000_000
MAX_UPGRADES = 8  # of one station, since each set of them is a kind of machine
SHORTEST_TIME = 1e-6
LONGEST_TIME = 1e15


def check_range(name: str, value: object, lowest: float, highest: float = math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a number, not {value!r}.")
    if not lowest <= float(value) <= highest:
        span = f"from {lowest:,} to {highest:,}" if highest < math.inf else f"{lowest} or more"
        raise InputError(f"{name} is {float(value):,.15g}, and must be {span}.")


def count(name: str, value: Any, lowest: int, highest: int) -> int:
    check_range(name, value, lowest, highest)
    if value != int(value):
        raise InputError(f"{name} is {value:,.15g}, and must be a whole number.")
    return int(value)


def check_time(name: str, seconds: float) -> None:
    check_range(name, seconds, -math.inf)
    if seconds <= 0:
        raise InputError(f"{name} is {seconds:g} s, and must be above 0.")
    if not SHORTEST_TIME <= seconds <= LONGEST_TIME:
        raise InputError(
            f"{name} is {seconds:g} s, outside {SHORTEST_TIME:g} to {LONGEST_TIME:g} s. "
            "Check its unit."
        )
