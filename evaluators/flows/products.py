"""Batches of products, between two lines that the decomposition can solve.

With short batches a line is nearly one of the mean product, and with long ones a sequence of lines
of one product each. Where it lies between them, and what the changeovers cost as they travel down
the line, follows from the critical path through one round of batches.
"""

from collections.abc import Callable

import numpy as np

from evaluators.decomposition.batch import Batch
from evaluators.flows.fitted import FlowCorrections
from evaluators.flows.idling import slow_down
from evaluators.measures import Solution
from evaluators.model.designs import Designs, Floats
from evaluators.model.shape import way_from

_SHORT = 3.0  # batches up to this mean length need no line of their own


def with_variation(c: FlowCorrections, designs: Designs, batch: Batch) -> Batch:
    """Parallel machines overtake each other, so to them short batches are a varying cycle time."""
    shares, started = designs.line.product_shares, sum(dict(designs.line.batches).values())
    variance = [
        sum(x * (s.factor_of(p) - 1) ** 2 for p, x in shares.items()) for s in designs.variants
    ]
    length = started * sum(share**2 for share in shares.values())
    machines, stops = batch.catalogue[:2]
    varied = machines.copy()
    varied["cycle_cv"] = np.sqrt(
        machines["cycle_cv"] ** 2 + c.batch_variation / length * np.array(variance)
    )
    catalogue = batch.catalogue._replace(
        machines=np.concatenate([machines, varied]), stops=np.tile(stops, (2, 1))
    )
    return batch._replace(
        catalogue=catalogue, choice=batch.choice + len(varied) * (batch.machines > 1)
    )


def allow_for_batches(
    c: FlowCorrections,
    designs: Designs,
    batch: Batch,
    times: Floats,
    solution: Solution,
    solve_product: Callable[[str], Solution],
) -> None:
    """Equation (F6): turn the solution for the mean product into that for the mix, in place.

    `times` are the stations' seconds per good part by themselves, without changeovers.
    """
    line, main = designs.line, list(designs.line.main_line)
    shares, started = np.array([*line.product_shares.values()]), sum(dict(line.batches).values())
    factors = np.array([[s.factor_of(p) for s in designs.variants] for p, _ in line.batches])
    own = np.moveaxis(factors[:, designs.variant[:, main]], 0, 1)  # designs x products x stations
    m, slots = designs.machines[:, main], np.minimum(batch.buffers[:, main[:-1]], 1e8)
    setups = batch.setups[:, main] / m
    paces = np.maximum(own * times[:, None, main], _side_branches(designs, times)[:, None, main])
    steady = paces + setups[:, None]
    mean_line, slowest = 1 / solution.throughput, np.einsum("p,dps->ds", shares, steady).max(axis=1)

    length = shares @ shares * started  # of the batch of a typical part
    apart = max(length - _SHORT, 0) * float(np.ptp(factors, axis=0).any())
    apart = apart / (apart + c.batch_long * (1 + slots.sum(axis=1) / len(main)))
    in_turn, levels = mean_line, solution.stations["parts_in_buffer"]
    if apart.any():
        each = [solve_product(product) for product in line.product_shares]
        spent = np.array([share / s.throughput for share, s in zip(shares, each, strict=True)])
        in_turn = spent.sum(axis=0)
        solution.converged[:] &= np.all([s.converged for s in each], axis=0)
        theirs = np.einsum(
            "pd,pds->ds", spent / in_turn, [s.stations["parts_in_buffer"] for s in each]
        )
        with np.errstate(invalid="ignore"):  # where an unlimited buffer fills
            levels += np.nan_to_num(apart[:, None] * (theirs - levels), nan=0, posinf=0, neginf=0)

    cycle = designs.field("part_time")[:, main] * designs.intake()[:, main]
    unrest = np.maximum(1 - (cycle / m + setups).max(axis=1) / mean_line, 0)
    unrest /= unrest + c.batch_unrest
    free = np.maximum(slots - designs.field("transit_time")[:, main[:-1]] / slowest[:, None], 0)
    free = free + c.batch_held * unrest[:, None] * np.sqrt(m[:, 1:] * m[:, :-1])
    parts = started / designs.intake()[:, 0]  # the good ones of a round
    lags = (own - 1) * cycle[:, None] * length / (length + c.batch_transit * len(main))
    work = paces * (parts[:, None] * shares)[..., None]
    spikes = setups * parts[:, None] / len(shares)
    pace = np.einsum("p,dps->ds", shares, paces).max(axis=1, keepdims=True)
    pace = pace + apart[:, None] * (paces.max(axis=2) - pace)
    path = np.zeros(len(designs))
    for worth in (1 - min(c.batch_less, 1) * unrest, 1 + (c.batch_more - 1) * unrest):
        room = (free * worth[:, None])[:, None] * pace[..., None]
        path += _critical_path(work, spikes, lags, room) / parts / 2

    swing = apart * (steady.max(axis=2) @ shares - slowest)
    rest = path - slowest - swing
    rest *= 1 + unrest * (np.where(rest > 0, c.batch_wave, 0) - 1)
    time = np.maximum(mean_line + apart * (in_turn - mean_line) + rest, mean_line)
    slow_down(batch, solution, 1 / time, _starved_share(designs, solution))


def _critical_path(work: Floats, spikes: Floats, lags: Floats, room: Floats) -> Floats:
    """Equation (F5): the longest way through one round that ends at the station where it began.

    It may stay at a station, for that one's `work` on a batch. It may go downstream with one part,
    and so meet one changeover after the other. Going upstream skips the parts that have `room`.
    """
    designs, products, stations = work.shape
    ends = np.broadcast_to(np.where(np.eye(stations), 0, -np.inf), (designs, stations, stations))
    for p in range(products):
        lag = np.cumsum(lags[:, p], axis=1)[:, None]
        wave = lag + np.cumsum(spikes, axis=1)[:, None]
        back = lag + np.pad(np.cumsum(room[:, p], axis=1), ((0, 0), (1, 0)))[:, None]
        ends = wave + np.maximum.accumulate(ends + spikes[:, None] - wave, axis=2)
        ends = _upstream(_upstream(ends, back) + work[:, p, None], back)
        ends = lag + np.maximum.accumulate(ends - lag, axis=2)
    return np.asarray(np.einsum("dss->ds", ends).max(axis=1))


def _upstream(ends: Floats, back: Floats) -> Floats:
    return back + np.maximum.accumulate((ends - back)[..., ::-1], axis=2)[..., ::-1]


def _side_branches(designs: Designs, times: Floats) -> Floats:
    """For each station of the main line, the slowest time of the side branches that join there."""
    line, slowest = designs.line, np.zeros(times.shape)
    main = set(line.main_line)
    for side in set(range(len(line.stations))) - main:
        joins = next(i for i in way_from(side, line.successors) if i in main)
        slowest[:, joins] = np.maximum(slowest[:, joins], times[:, side])
    return slowest


def _starved_share(designs: Designs, solution: Solution) -> Floats:
    """A changeover starves the stations after it, and blocks all others."""
    figures, main = solution.stations, list(designs.line.main_line)
    changing = figures["changing_over"][:, main] + 1e-3
    starved, blocked = figures["starved"].copy(), figures["blocked"] + 1e-300
    starved[:, main] += np.cumsum(changing, axis=1) - changing
    blocked[:, main] += np.cumsum(changing[:, ::-1], axis=1)[:, ::-1] - changing
    return np.asarray(starved / (starved + blocked))
