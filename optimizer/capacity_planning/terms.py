"""The terms in which a capacity problem is stated and priced."""

from dataclasses import dataclass
from typing import NamedTuple

from evaluators.model.designs import Floats, Integers


@dataclass(frozen=True)
class Scenario:
    name: str
    probability: float
    demand: tuple[float, ...]  # parts in each year


@dataclass(frozen=True)
class Shift:
    name: str
    hours: float  # per year
    cost: float  # per year


@dataclass(frozen=True)
class YearlyChoice:
    """The design of one year, in the scenarios that must share it."""

    year: int
    scenarios: tuple[Scenario, ...]
    earlier: int | None  # the decision before it; None if that is today's line


class Cases(NamedTuple):
    """Each decision in each of its scenarios."""

    decision: Integers
    demand: Floats
    weight: Floats  # the probability times the discount, for the money of that year


@dataclass(frozen=True, eq=False)
class Performance:
    """What the money of a plan needs to know of each design."""

    rate: Floats  # parts per hour
    sure_rate: Floats  # what may be promised: the lower end of the rate's interval
    hourly_cost: Floats  # repairs and scrap
    yearly_cost: Floats  # the standing cost, and holding parts
    price: Floats  # of what it adds to today's line


@dataclass(frozen=True, eq=False)
class Operation:
    """How each design is best run in one year."""

    schedule: Integers  # which of the problem's `schedules`
    profit: Floats
    shortfall: Floats  # the share of demand that cannot be promised
