"""From the totals of the replications to the figures, and a 95 % interval that can be trusted."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluators.measures import STATION_FIGURES
from evaluators.model.designs import Floats
from evaluators.model.distributions import Distribution
from evaluators.model.line import Line
from evaluators.simulation.ensemble import REPLICATIONS
from evaluators.simulation.layout import columns_of
from evaluators.simulation.ledger import Tally
from evaluators.simulation.pace import round_trip
from evaluators.simulation.state import CHANGING, EMPTY, FINISHED, PHASES, WORKING

T_95 = 2.093  # Student's t, two-sided, with REPLICATIONS - 1 degrees of freedom
# The replications share the slopes of their controls, and a run stops when its interval is narrow.
# Either costs about a point of coverage.
WIDENED_T = 1.1 * T_95
_ROUNDING = 1e-9
_MIXED = 0.4  # a level that wanders freely has 2/3
_UNSEEN_STOPS = 3  # an event that a run never met may well be due three times in such a run


class Flows:
    """Equation (E1): the flow through each station, with its error.

    Flows are in good parts of the line per second, by the known shares of scrap and rework.
    """

    def __init__(self, line: Line, tally: Tally) -> None:
        cycle = np.array([s.cycle_time for s in line.stations])
        fixed = np.array([not s.cycle_cv for s in line.stations])
        # With a fixed cycle, time at work counts the parts in hand too, and so has no steps.
        totals = tally.stations
        work = np.where(fixed, totals["seconds"][..., WORKING] / cycle, totals["cycles"])
        good = np.array([s.good_share for s in line.stations])
        for at in line.flow_order[-2::-1]:
            good[at] *= good[line.successors[at]]
        per_cycle = good * [s.parts_per_cycle * (1 - s.rework) for s in line.stations]
        work *= per_cycle
        self.rates: Floats = work.sum(axis=0) / tally.duration.sum()
        # The ratio estimator's residuals: their mean is 0, and their spread is that of the rate.
        self.residuals = (work - np.outer(tally.duration, self.rates)) / tally.duration.mean()
        self._steps = per_cycle * [s.machines for s in line.stations] / tally.duration.mean()

    def error(self, station: int) -> float:
        return standard_error(self.residuals[:, station])

    def lead(self, station: int, other: int, errors: float) -> float:
        """How much faster one station ran than another, beyond noise and the parts in hand."""
        noise = errors * standard_error(self.residuals[:, station] - self.residuals[:, other])
        steps = self._steps[station] + self._steps[other]
        return max(self.rates[station] - self.rates[other] - max(noise, steps), 0.0)


def standard_error(values: Floats) -> float:
    return float(values.std(ddof=1)) / REPLICATIONS**0.5


def half_width(line: Line, tally: Tally, flows: Flows, gauge: int, paced: list[int]) -> float:
    """Equation (E3): the 95 % half-width of the rate at station `gauge`, in parts per second.

    The spread of the replications misses two things, which are added: stops too rare to have been
    sampled well, and buffers that still fill or drain. In the long run the `paced` stations have
    the same rate, and the others have no less.
    """
    rate = flows.rates[gauge]
    unseen = rate * max(_unseen_share(line, tally.duration.sum()), _ROUNDING)
    unseen += rate * _unseen_batches(line, tally)
    slowest, fastest = np.argmin(flows.rates), paced[np.argmax(flows.rates[paced])]
    drift = max(flows.lead(gauge, int(slowest), T_95), flows.lead(int(fastest), gauge, T_95))
    return float(np.hypot(WIDENED_T * flows.error(gauge), unseen) + drift)


def has_mixed(batches: Tally, endless: list[int]) -> bool:
    """Whether each replication's buffers went through their levels many times.

    If not, the replications' mean levels differ nearly as much as the batches' do.
    """
    seconds = np.maximum(batches.duration, 1e-300)[..., None]
    held = np.delete(batches.stations["part_seconds"], endless, axis=2)
    mean = held.sum(axis=(0, 1)) / seconds.sum()
    excess = held - mean * seconds
    of_batches = (excess**2 / seconds).sum(axis=(0, 1))
    of_replications = (excess.sum(axis=1) ** 2 / seconds.sum(axis=1)).sum(axis=0)
    return bool((of_replications <= _MIXED * of_batches + 1e-6 * seconds.sum()).all())


def _unseen_share(line: Line, seconds: float) -> float:
    """The share of a run that a few more of its longest stops would take, or their whole share."""
    stops = []
    for s in line.stations:
        cycle = s.distribution("cycle_time")
        if cycle and cycle.cv:
            stops.append((cycle.mean * cycle.cv**2 * _tail(cycle) / s.machines, 1.0))
        for stop in s.stops:
            spread = max(stop.up.cv**2 + stop.repair.cv**2, 1)
            length = stop.repair.mean * spread * _tail(stop.repair)
            stops.append((length / s.machines, stop.down_ratio))
    if not stops:  # a steady line may still move its parts in bursts, and a run may cut one short
        bursts = (s.transit_time + s.cycle_time * (s.parts_per_cycle > 1) for s in line.stations)
        trips = (round_trip(line, loop) for loop in line.loops)
        return (sum(bursts) + sum(trips)) * REPLICATIONS / seconds
    lengths, shares = np.array(sorted(stops, reverse=True)).T
    return float(np.minimum(_UNSEEN_STOPS * lengths / seconds, np.cumsum(shares)).max())


def _unseen_batches(line: Line, tally: Tally) -> float:
    """What the products and changeovers may weigh that lie between the replications' stretches."""
    whole = sum(batch for _, batch in line.batches)
    if len(line.batches) < 2 or tally.parts >= whole:
        return 0.0
    times = np.array(
        [
            [s.factor_of(p) * s.part_time / s.machines for p, _ in line.batches]
            for s in line.stations
        ]
    )
    pace = times.max(axis=0)
    missed = np.minimum([batch for _, batch in line.batches], (whole - tally.parts) / REPLICATIONS)
    mean = pace @ [batch for _, batch in line.batches] / whole
    changes = len(line.batches) * sum(s.changeover for s in line.stations)
    return float((missed @ abs(pace - mean) + changes) / (mean * whole))


def _tail(time: Distribution) -> float:
    """How much longer its longest draws are than those of a gamma distribution with the same cv."""
    return (1 + time.cv**2) ** 2 / (1 + 2 * time.cv**2) if time.family == "lognormal" else 1.0


def _per_second(tally: Tally) -> Tally:
    """Control variates may take a total that is nearly 0 below it."""
    return replace(tally, rows=np.maximum(tally.rows.sum(axis=0) / tally.duration.sum(), 0))


def station_figures(line: Line, tally: Tally) -> NDArray[Any]:
    """The `STATION_FIGURES` of each station, over all replications."""
    means = _per_second(tally)
    totals, stops = means.stations, means.stops
    machines = np.array([s.machines for s in line.stations])
    shares = totals["seconds"] / totals["seconds"].sum(axis=1, keepdims=True)
    repairs = stops["failures"]
    repair_times = np.zeros(repairs.shape)
    for at, station in enumerate(line.stations):
        for column, stop in columns_of(station).items():
            repair_times[at, column] = stop.repair.mean
    table = np.zeros(len(machines), STATION_FIGURES)
    table["busy"], table["starved"], table["blocked"] = shares[:, [WORKING, EMPTY, FINISHED]].T
    table["changing_over"] = shares[:, CHANGING]
    table["down"] = shares[:, PHASES:].sum(axis=1) + table["changing_over"]
    table["waiting_for_pallet"] = totals["waiting_for_pallet"] / machines
    table["waiting_for_mate"] = totals["waiting_for_mate"] / machines
    table["starving_next"] = totals["starving_next"] / machines[[*line.successors, 0]]
    table["parts_in_buffer"] = np.minimum(totals["part_seconds"], [s.buffer for s in line.stations])
    table["parts_on_machines"] = totals["held_seconds"]
    table["waiting_for_crew"] = stops["waited"].sum(axis=1)
    table["repairs_under_way"] = (repairs * repair_times).sum(axis=1)  # Little's law
    table["repair_rate"] = repairs.sum(axis=1)
    return table


def waiting_for_crews(line: Line, tally: Tally) -> list[float]:
    """The mean number of stops that wait for each crew."""
    waiting = _per_second(tally).stops["waited"]
    totals: dict[str | None, float] = defaultdict(float)
    for at, station in enumerate(line.stations):
        for column, stop in columns_of(station).items():
            totals[stop.crew] += waiting[at, column]
    return [totals[crew] for crew, _ in line.crew_size]
