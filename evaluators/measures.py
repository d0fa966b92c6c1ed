"""The figures of a line, each declared once.

Limits, objectives, labels, the axes of a report and the reference page all follow from `MEASURES`.
"""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluators.model.designs import Floats

# Where a figure comes from: an evaluator, the design alone, or both with the study's economics.
Source = Literal["flow", "design", "economics"]


@dataclass(frozen=True)
class Measure:
    name: str
    source: Source
    title: str  # with its unit
    meaning: str
    _: KW_ONLY
    more_is_better: bool = False
    objective: str = ""  # its name among a study's objectives, if it can be one
    is_share: bool = False  # it is shown in percent
    adds_up: bool = True  # over lines that stand side by side


_DECLARED = (
    Measure(
        "throughput_per_hour",
        "flow",
        "Throughput (parts/h)",
        "The good parts that are finished per scheduled hour, in the long run.",
        more_is_better=True,
        objective="throughput",
    ),
    Measure(
        "availability",
        "flow",
        "Availability",
        "Throughput divided by rated capacity, which is the lowest "
        "`machines × parts_per_cycle / cycle_time` of any station. "
        "It is also called line efficiency, and is not a machine's uptime.",
        more_is_better=True,
        objective="availability",
        is_share=True,
        adds_up=False,
    ),
    Measure(
        "parts_in_buffers", "flow", "Parts in buffers", "The mean number of parts in the slots."
    ),
    Measure(
        "parts_on_machines",
        "flow",
        "Parts on machines",
        "The mean number of parts that the machines hold.",
    ),
    Measure(
        "work_in_process",
        "flow",
        "Work in process (parts)",
        "The parts in buffers plus the parts on machines.",
        objective="work_in_process",
    ),
    Measure(
        "lead_time_h",
        "flow",
        "Lead time (h)",
        "The mean time that a good part spends on the main line.",
        objective="lead_time",
        adds_up=False,
    ),
    Measure(
        "repairs_under_way",
        "flow",
        "Repairs under way",
        "The mean number of repairs that are going on.",
    ),
    Measure("repairs_per_hour", "flow", "Repairs per hour", "The repairs that begin per hour."),
    Measure(
        "good_share",
        "flow",
        "Yield",
        "The share of the parts started on the main line that are finished as good parts.",
        more_is_better=True,
        is_share=True,
        adds_up=False,
    ),
    Measure(
        "scrap_cost_per_hour",
        "flow",
        "Scrap cost per hour",
        "The parts scrapped per hour at each station, times its `scrap_cost`.",
    ),
    Measure(
        "investment",
        "design",
        "Investment",
        "The price of all machines, spares, slots, pallets and upgrades.",
        objective="investment",
    ),
    Measure(
        "added_investment",
        "design",
        "Added investment",
        "The price of what the design adds to today's line. Nothing that it removes is refunded.",
        objective="added_investment",
    ),
    Measure("total_machines", "design", "Total machines", "The working machines of all stations."),
    Measure("total_spares", "design", "Total spares", "The cold spares, shared or not."),
    Measure("total_buffer", "design", "Total buffer (slots)", "The slots of all buffers."),
    Measure(
        "profit_per_year",
        "economics",
        "Profit per year",
        "The operating profit less the cost of capital.",
        more_is_better=True,
        objective="profit",
    ),
    Measure(
        "operating_profit_per_year",
        "economics",
        "Operating profit per year",
        "The margin less repairs, holding, upkeep, scrap and crews.",
        more_is_better=True,
    ),
    Measure(
        "margin_per_year",
        "economics",
        "Margin per year",
        "The parts that are made and can be sold, times `margin_per_part`.",
        more_is_better=True,
    ),
    Measure(
        "repair_cost_per_year",
        "economics",
        "Repair cost per year",
        "The cost of the hours of repair, and of each repair.",
    ),
    Measure(
        "holding_cost_per_year",
        "economics",
        "Holding cost per year",
        "The cost of the parts in buffers.",
    ),
    Measure(
        "upkeep_per_year",
        "economics",
        "Upkeep per year",
        "The yearly cost of all machines, spares included, and of the upgrades.",
    ),
    Measure("scrap_cost_per_year", "economics", "Scrap cost per year", "The cost of scrap."),
    Measure(
        "crew_cost_per_year",
        "economics",
        "Crew cost per year",
        "The people of each crew, times its `crew_cost`.",
    ),
    Measure(
        "capital_cost_per_year",
        "economics",
        "Capital cost per year",
        "The investment as an annuity, at `interest_rate` over `life_years`.",
    ),
    Measure(
        "payback_years",
        "economics",
        "Payback (years)",
        "The added investment divided by the gain in operating profit over today's line.",
        adds_up=False,
    ),
)
MEASURES = {measure.name: measure for measure in _DECLARED}

# The shares of a working place's time, which sum to 1.
TIME_SHARES = ("busy", "starved", "blocked", "down")

# Parts of those shares, which are 0 on a chain of one product with no pallets.
FLOW_SHARES = (
    "changing_over",  # of `down`
    "waiting_for_pallet",  # of `starved`: the part is there, but no free pallet
    "waiting_for_mate",  # of `starved`: the part of some branch is there, but not of all
    "starving_next",  # of `starved` at the assembly station that it feeds: its part is missing
)

# What every evaluator reports for each station. `repair_rate` is per second.
STATION_FIGURES = np.dtype(
    [
        (name, float)
        for name in (
            *TIME_SHARES,
            "parts_in_buffer",
            "parts_on_machines",
            "repairs_under_way",
            "repair_rate",
            "waiting_for_crew",  # the mean number of its stops that wait for a crew
            *FLOW_SHARES,
        )
    ]
)


class Solution(NamedTuple):
    """What an evaluator finds for a batch of designs."""

    throughput: Floats  # parts per second
    converged: NDArray[np.bool_]
    stations: NDArray[Any]  # designs x stations of `STATION_FIGURES`
    waiting: Floats  # designs x crews: the mean number of stops that wait for each

    @classmethod
    def empty(cls, designs: int, stations: int, crews: int) -> "Solution":
        figures = np.zeros((designs, stations), STATION_FIGURES)
        return cls(np.empty(designs), np.empty(designs, bool), figures, np.zeros((designs, crews)))

    @classmethod
    def joined(cls, parts: Iterable["Solution"]) -> "Solution":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def measures_from(source: Source) -> tuple[str, ...]:
    return tuple(measure.name for measure in _DECLARED if measure.source == source)
