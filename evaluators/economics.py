"""What a design costs, and what it earns in a year."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from evaluators.errors import InputError
from evaluators.model.designs import Designs, Floats, Integers
from evaluators.model.line import check_range

HOURS_IN_A_YEAR = 366 * 24


@dataclass(frozen=True, kw_only=True)
class Economics:
    """Prices and costs, in any one currency.

    A cost that is left out is 0, and demand that is left out is unlimited. Without `life_years`
    the investment lasts for ever, and so costs only its interest.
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

    def __post_init__(self) -> None:
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None:
                check_range(field.name, value, 0)
        check_range("hours_per_year", self.hours_per_year, 1, HOURS_IN_A_YEAR)
        if self.interest_rate > 1:
            raise InputError(f"interest_rate is {self.interest_rate:g}. Write 8 % as 0.08.")
        if self.life_years == 0:
            raise InputError("life_years is 0, and must be above 0.")

    @property
    def capital_charge(self) -> float:
        """The share of the investment that is charged to each year: an annuity."""
        rate, years = self.interest_rate, self.life_years or math.inf
        return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years


def investment_figures(designs: Designs) -> dict[str, Floats]:
    """The figures that need no evaluation: `investment`, `added_investment` and the counts."""
    today = Designs.of(designs.line)
    owned = designs.machines + designs.spares
    kept, retrofits = _kept_machines(designs, today)
    price, slot_price = designs.field("machine_cost"), designs.field("buffer_cost")[:, :-1]
    pool_price, shared = _of_pools(designs, price)
    shared_today = [dict(designs.line.shared_spares).get(pool, 0) for pool in designs.pools]
    more_slots = designs.buffers - np.minimum(designs.buffers, np.nan_to_num(today.buffers))
    more_slots[:, np.isinf(today.buffers[0])] = 0
    return {
        "investment": _total(owned, price)
        + _total(designs.buffers, slot_price)
        + _total(shared, pool_price),
        "added_investment": _total(np.maximum(owned - kept, 0), price)
        + retrofits
        + _total(more_slots, slot_price)
        + _total(np.maximum(shared - shared_today, 0), pool_price),
        "total_machines": designs.machines.sum(axis=1),
        "total_spares": designs.spares.sum(axis=1) + shared.sum(axis=1),
        "total_buffer": designs.buffers.sum(axis=1),
    }


def profit_figures(
    designs: Designs, figures: Mapping[str, Floats], economics: Economics
) -> dict[str, Floats]:
    """`profit_per_year` and its terms, from the investment and the figures of any evaluator."""
    made = figures["throughput_per_hour"] * economics.hours_per_year
    demand = math.inf if economics.demand_per_year is None else economics.demand_per_year
    margin = np.minimum(made, demand) * economics.margin_per_part
    repairs = economics.hours_per_year * (
        economics.repair_cost_per_hour * figures["repairs_under_way"]
        + economics.cost_per_repair * figures["repairs_per_hour"]
    )
    holding = _cost(figures["parts_in_buffers"], economics.holding_cost_per_part_year)
    each = designs.field("upkeep", economics.upkeep_per_machine_year)
    pool_upkeep, shared = _of_pools(designs, each)
    upkeep = _total(designs.machines + designs.spares, each) + _total(shared, pool_upkeep)
    capital = _cost(figures["investment"], economics.capital_charge)
    operating = margin - repairs - holding - upkeep
    return {
        "profit_per_year": operating - capital,
        "operating_profit_per_year": operating,
        "margin_per_year": margin,
        "repair_cost_per_year": repairs,
        "holding_cost_per_year": holding,
        "upkeep_per_year": upkeep,
        "capital_cost_per_year": capital,
    }


def _kept_machines(designs: Designs, today: Designs) -> tuple[Integers, Floats | float]:
    """Today's machines that each station can go on using, and the price of retrofitting them.

    Today's machines and spares can trade places. A machine of any other type is bought new.
    """
    installed, same = today.machines + today.spares, designs.choice == today.choice
    if not any(entry.retrofit_of for entry in designs.catalogue):
        return np.where(same, installed, 0), 0.0
    types = {(s.name, s.machine_type) for s in designs.line.stations if s.machine_type}
    fits = np.array([(entry.name, entry.retrofit_of) in types for entry in designs.catalogue])
    kept = np.where(same | fits[designs.choice], installed, 0)
    extra = np.maximum(designs.field("machine_cost") - today.field("machine_cost"), 0)
    return kept, _total(np.minimum(kept, designs.machines + designs.spares), extra)


def _of_pools(designs: Designs, by_station: Floats) -> tuple[Floats, Floats]:
    """The cost and count of each pool's spares. One costs as the dearest machine that it serves."""
    pool = designs.pool_of_catalogue()[designs.choice] if designs.pools else designs.choice
    cost = np.zeros(designs.shared_spares.shape)
    spares = designs.shared_spares.copy()
    for column in range(len(designs.pools)):
        served = pool == column
        cost[:, column] = (by_station * served).max(axis=1)
        spares[:, column] *= served.any(axis=1)
    return cost, spares  # type: ignore[return-value]


def _cost(amount: np.ndarray, price: Floats | float) -> Floats:
    """Amount times price, where an unlimited amount of something free is free."""
    return np.where(price, amount, 0.0) * price


def _total(amount: np.ndarray, price: Floats) -> Floats:
    total: Floats = np.einsum("ij->i", _cost(amount, price))
    return total
