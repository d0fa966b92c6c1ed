"""What a design costs, and what it earns in a year."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evaluators.errors import InputError
from evaluators.measures import measures_from
from evaluators.model.checks import check_range
from evaluators.model.decisions import CREW_SIZE, DECISIONS, MACHINES, SPARES, UPGRADE, Decision
from evaluators.model.designs import Designs, Floats
from evaluators.model.line import Line

HOURS_IN_A_YEAR = 366 * 24


@dataclass(frozen=True, kw_only=True)
class Economics:
    """Prices and costs, in any one currency.

    A cost that is left out is 0, and demand that is left out is unlimited. Without `life_years`
    the investment lasts for ever, and so costs only its interest. `resale_share` is the share of
    its price that equipment fetches when a design removes it: 1 for a line that is not yet bought.
    """

    hours_per_year: float
    margin_per_part: float = 0.0
    demand_per_year: float | None = None
    repair_cost_per_hour: float = 0.0
    cost_per_repair: float = 0.0
    holding_cost_per_part_year: float = 0.0
    upkeep_per_machine_year: float = 0.0
    interest_rate: float = 0.0
    life_years: float | None = None
    resale_share: float = 1.0

    def __post_init__(self) -> None:
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None:
                check_range(field.name, value, 0)
        check_range("hours_per_year", self.hours_per_year, 1, HOURS_IN_A_YEAR)
        if self.interest_rate > 1:
            raise InputError(f"interest_rate is {self.interest_rate:g}. Write 8 % as 0.08.")
        if self.resale_share > 1:
            raise InputError(f"resale_share is {self.resale_share:g}. Write 30 % as 0.3.")
        if self.life_years == 0:
            raise InputError("life_years is 0, and must be above 0.")

    @property
    def capital_charge(self) -> float:
        """The share of the investment that is charged to each year: an annuity."""
        rate, years = self.interest_rate, self.life_years or math.inf
        return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years

    def margin_per_year(self, per_hour: Floats) -> Floats:
        """What the parts earn that are made and can be sold."""
        demand = math.inf if self.demand_per_year is None else self.demand_per_year
        return np.minimum(per_hour * self.hours_per_year, demand) * self.margin_per_part


def investment_figures(designs: Designs) -> dict[str, Floats]:
    """The figures that need no evaluation: `investment`, `added_investment` and the counts."""
    figures: dict[str, Any] = dict.fromkeys(measures_from("design"), 0)
    figures["added_investment"] = _added_machines(designs)
    for name, decision in DECISIONS.items():
        if decision.shared_by and not designs.owners[name]:
            continue
        counts, price = designs.in_use(decision), prices(designs, decision)
        figures["investment"] += _total(counts, price)
        if decision.total:
            figures[decision.total] += counts.sum(axis=1)
        if decision not in (MACHINES, SPARES):
            today = designs.installed[name]
            more = np.subtract(counts, today, out=np.zeros_like(counts), where=counts > today)
            figures["added_investment"] += _total(more, price)
    return figures


def removed_investment(designs: Designs, figures: Mapping[str, Floats] | None = None) -> Floats:
    """The price of what each design takes out of today's line. An unlimited buffer has none.

    `figures` are their `investment_figures`, if those are at hand.
    """
    figures = figures or investment_figures(designs)
    owned = _investment_in(designs.line)
    with np.errstate(invalid="ignore"):
        removed = owned + figures["added_investment"] - figures["investment"]
    return np.where(np.isfinite(removed) & (removed > 1e-12 * owned), removed, 0.0)


@lru_cache(maxsize=4)
def _investment_in(line: Line) -> float:
    return float(investment_figures(Designs.of(line))["investment"][0])


def added_and_removed(today: Line, line: Line) -> tuple[float, float]:
    """The prices of what any other line adds to today's, and of what it takes out.

    Stations are matched by name. Today's machine stays if its type does, and a higher price is
    then that of improving it. With another type or a lower price, it is replaced.
    """
    before, after = _holdings(today), _holdings(line)
    added = removed = 0.0
    for item in dict.fromkeys([*before, *after]):
        (had, paid), (has, price) = (held.get(item, (0.0, 0.0)) for held in (before, after))
        kept = min(had, has) if price >= paid else 0.0
        added += (has - kept) * price if has > kept and price else 0.0
        added += kept * (price - paid) if price > paid else 0.0
        removed += (had - kept) * paid if kept < had < math.inf else 0.0
    return added, removed


def profit_against(today: Line, line: Line, profit: float, economics: Economics) -> float:
    """The profit that a line has by itself, less the charge on what it removes and cannot sell."""
    lost = (1 - economics.resale_share) * added_and_removed(today, line)[1]
    return profit - lost * economics.capital_charge


def _holdings(line: Line) -> dict[tuple[str, str, str | None], tuple[float, float]]:
    """The count and the price of each item. A station's machines and spares are one item."""
    design, types = Designs.of(line), {s.name: s.machine_type for s in line.stations}
    held: dict[tuple[str, str, str | None], tuple[float, float]] = {}
    for name, decision in DECISIONS.items():
        counts, each = design.in_use(decision)[0].tolist(), prices(design, decision)[0].tolist()
        for owner, count, price in zip(design.owners[name], counts, each, strict=True):
            is_own = decision in (MACHINES, SPARES)
            item = (MACHINES.name, owner, types[owner]) if is_own else (name, owner, None)
            held[item] = held.get(item, (0.0,))[0] + count, price
    return held


def prices(designs: Designs, decision: Decision) -> Floats:
    """Designs x owners: the price of one. A shared spare costs as the dearest machine it serves."""
    if callable(decision.price):
        return designs.listed(decision, decision.price)
    return designs.of_owners(decision, designs.field(decision.price))


def upkeep_per_year(designs: Designs, economics: Economics) -> Floats:
    each = designs.field("upkeep", economics.upkeep_per_machine_year)
    machines = (decision for decision in DECISIONS.values() if decision.is_machine)
    upkeep = [_total(designs.in_use(d), designs.of_owners(d, each)) for d in machines]
    return np.sum(upkeep, axis=0) + running_cost(designs, UPGRADE)


def running_cost(designs: Designs, decision: Decision) -> Floats:
    """The yearly cost that the line lists for a decision, such as the wages of its crews."""
    return _total(designs.in_use(decision), designs.listed(decision, decision.yearly))


def payback_years(added_investment: ArrayLike, gain_per_year: ArrayLike) -> Floats:
    """Added investment over the gain in operating profit; NaN where it never pays back."""
    added, gain = np.asarray(added_investment, float), np.asarray(gain_per_year, float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(gain > 0, added / gain, np.where((gain == 0) & (added == 0), 0.0, np.nan))


def profit_figures(
    designs: Designs, figures: Mapping[str, Floats], economics: Economics
) -> dict[str, Floats]:
    """`profit_per_year` and its terms, from the investment and the figures of any evaluator."""
    margin = economics.margin_per_year(figures["throughput_per_hour"])
    repairs = economics.hours_per_year * (
        economics.repair_cost_per_hour * figures["repairs_under_way"]
        + economics.cost_per_repair * figures["repairs_per_hour"]
    )
    holding = _cost(figures["parts_in_buffers"], economics.holding_cost_per_part_year)
    upkeep = upkeep_per_year(designs, economics)
    tied_up = figures["investment"]
    if economics.resale_share < 1:
        tied_up = tied_up + (1 - economics.resale_share) * removed_investment(designs, figures)
    capital = _cost(tied_up, economics.capital_charge)
    scrap = figures["scrap_cost_per_hour"] * economics.hours_per_year
    crews = running_cost(designs, CREW_SIZE)
    operating = margin - repairs - holding - upkeep - scrap - crews
    return {
        "profit_per_year": operating - capital,
        "operating_profit_per_year": operating,
        "margin_per_year": margin,
        "repair_cost_per_year": repairs,
        "holding_cost_per_year": holding,
        "upkeep_per_year": upkeep,
        "scrap_cost_per_year": scrap,
        "crew_cost_per_year": crews,
        "capital_cost_per_year": capital,
    }


def _added_machines(designs: Designs) -> Floats:
    """The price of the machines and own spares that today's line does not have.

    Today's machines and spares can trade places. A machine of another type is bought new, unless it
    can be retrofitted from today's for the difference in price.
    """
    stations, price = designs.line.stations, designs.field("machine_cost")
    needed = designs.machines + designs.spares
    installed = designs.installed["machines"] + designs.installed["spares"]
    usable, retrofits = designs.choice == np.arange(len(stations)), np.zeros(len(designs))
    if any(entry.retrofit_of for entry in designs.catalogue):
        types = {(s.name, s.machine_type) for s in stations if s.machine_type}
        fits = np.array([(entry.name, entry.retrofit_of) in types for entry in designs.catalogue])
        usable |= fits[designs.choice]
        extra = np.maximum(price - [s.machine_cost for s in stations], 0)
        retrofits = _total(np.minimum(usable * installed, needed), extra)
    return _total(np.maximum(needed - usable * installed, 0), price) + retrofits


def _cost(amount: np.ndarray, price: Floats | float) -> Floats:
    """Amount times price, where an unlimited amount of something free is free."""
    return np.where(price, amount, 0.0) * price


def _total(amount: np.ndarray, price: Floats) -> Floats:
    total: Floats = np.einsum("ij->i", _cost(amount, price))
    return total
