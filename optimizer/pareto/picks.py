"""The few designs of a front to put before a person."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluators.economics import Economics
from optimizer.engine.fronts import distance_from_ideal
from optimizer.engine.goals import Figures, Goals, Limit


def demand_limit(economics: Economics | None) -> Limit | None:
    """The throughput that meets demand, where there is one."""
    if economics is None or economics.demand_per_year is None:
        return None
    needed = economics.demand_per_year / economics.hours_per_year
    return Limit("demand", "throughput_per_hour", needed, is_minimum=True)


def aim_of(pick: str, goals: Goals) -> Goals:
    """The limits, and the one figure that a recommended pick stands for."""
    if pick == "best":
        return goals
    figure = "profit_per_year" if pick == "most_profitable" else "throughput_per_hour"
    return Goals((figure,), (), goals.limits)


def best_first(figures: Figures, aim: Goals) -> NDArray[np.intp]:
    """The rows that keep the limits, by one objective. Among equals, the one that adds least."""
    keys = (figures["total_buffer"], figures["added_investment"], aim.costs(figures)[:, 0])
    order = np.lexsort(keys)
    return order[aim.met(figures)[order]]


def pick_rankings(
    front: Figures, goals: Goals, economics: Economics | None, allowed: Any = True
) -> dict[str, NDArray[np.intp]]:
    """For each pick, the rows that qualify among the `allowed`, the best first."""
    throughput, investment = np.asarray(front["throughput_per_hour"]), front["investment"]
    added = front.get("added_investment", investment)
    # Of designs that tie, take the cheapest. Where removing brings nothing, it removes least.
    ties = (-investment, added) if economics and not economics.resale_share else (investment,)

    def ranked(*keys: Any, among: Any = True) -> NDArray[np.intp]:
        order = np.lexsort((*ties, *keys[::-1]))
        return order[np.broadcast_to(allowed & among, len(order))[order]]

    balanced = ranked(distance_from_ideal(goals.costs(front)))
    if len(goals.objectives) == 1:
        return {"most_profitable" if goals.maximize == ("profit_per_year",) else "best": balanced}
    rankings = {}
    if "profit_per_year" in front:
        rankings["most_profitable"] = ranked(-np.asarray(front["profit_per_year"]))
    rankings["knee"] = balanced
    if demand := demand_limit(economics):
        cheapest = ranked(added, *ties[::-1], -throughput, among=demand.excess(throughput) == 0)
        if len(cheapest):
            return rankings | {"cheapest_for_demand": cheapest}
    return rankings | {"highest_throughput": ranked(-throughput)}


def picks(front: Figures, goals: Goals, economics: Economics | None) -> dict[str, int]:
    """The rows of the most profitable, the knee, and the cheapest that meets demand.

    The cheapest adds least to today's line. Where none meets demand, the highest throughput
    stands in for it. With one objective there is one pick: the most profitable, or the best.
    """
    return {name: int(rows[0]) for name, rows in pick_rankings(front, goals, economics).items()}
