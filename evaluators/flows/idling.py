"""The figures of stations that make less than the decomposition found, and wait for the rest."""

import numpy as np

from evaluators.decomposition.batch import Batch
from evaluators.measures import Solution
from evaluators.model.designs import Floats


def slow_down(batch: Batch, solution: Solution, rate: Floats, starved_share: Floats) -> Floats:
    """Lower the throughput to `rate`, in place, and give the share of time that each waits more.

    `starved_share` of that is starved, and the rest is blocked. Stops on the clock go on as before.
    """
    figures, kept = solution.stations, (rate / solution.throughput)[:, None]
    stops = batch.catalogue.stops
    ratio = stops["down_ratio"] * stops["on_clock"]
    on_clock = {
        "down": (1 - 1 / (1 + ratio).prod(axis=1))[batch.choice],
        "repairs_under_way": (ratio / (1 + ratio)).sum(axis=1)[batch.choice] * batch.machines,
        "repair_rate": (ratio / stops["mttr"] / (1 + ratio)).sum(axis=1)[batch.choice]
        * batch.machines,
    }
    on_clock["down"] = np.minimum(on_clock["down"], figures["down"] - figures["changing_over"])
    before = figures["busy"] + figures["down"]
    for name in ("busy", "changing_over", "waiting_for_crew", *on_clock):
        figures[name] -= (1 - kept) * np.maximum(figures[name] - on_clock.get(name, 0.0), 0)
    idle: Floats = before - figures["busy"] - figures["down"]
    figures["blocked"] += idle
    starve(batch, solution, idle * starved_share)
    solution.waiting[:] *= kept
    solution.throughput[:] = rate
    return idle


def starve(batch: Batch, solution: Solution, share: Floats) -> None:
    """Count that share of each station's time as starved, and no longer as blocked."""
    figures = solution.stations
    figures["blocked"] = np.maximum(figures["blocked"] - share, 0)
    figures["starved"] += share
    places = batch.machines * batch.catalogue.machines["lot"][batch.choice]
    figures["parts_on_machines"] = np.maximum(figures["parts_on_machines"] - places * share, 0)
    # An assembly station then lacks the part of the branch that is slowed in the same way.
    after = batch.catalogue.places["after"][:-1]
    for at in np.flatnonzero(np.bincount(after) > 1):
        feeders = np.flatnonzero(after == at)
        slowed = feeders[(share + figures["changing_over"])[:, feeders].argmax(axis=1)]
        figures["starving_next"][np.arange(len(slowed)), slowed] += share[:, at]
        figures["waiting_for_mate"][:, at] += share[:, at]
