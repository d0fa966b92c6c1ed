"""Good ways to grow a line, one purchase or a few slots at a time."""

import numpy as np

from evaluators.bounds import standalone_rates
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats
from optimizer.capacity_planning.candidates import Candidates
from optimizer.engine.space import Points

STOCK = 0.5  # the share of a loop's slots that get a pallet, while a line grows
_AMPLE = 2.0  # a station this many times as fast as the goal needs no more machines
_NEARLY_BEST = 0.6  # slots that promise this share of the most are added in the same round
_LEAST_GAIN = 1e-5  # of throughput, from a round
_SOME_SLOTS = 10  # in each gap, while other purchases are compared
_OVERSHOOT = 1.02  # simulation may find a design slower than the analytic method does


def machine_ladder(candidates: Candidates, goal: float) -> Points:
    """Keep adding a machine to the slowest station, until the line makes `goal` per hour."""
    problem, space = candidates.problem, candidates.problem.space
    names = [f"machines.{station}" for station in space.line.names]
    stations = [at for at, name in enumerate(names) if name in space.names]
    variables = np.array([space.names.index(names[at]) for at in stations], int)
    ladder = [problem.least]
    while True:
        rates = standalone_rates(space.designs(ladder[-1][None]))[0, stations] * HOUR
        rates[ladder[-1][variables] == space.highest[variables]] = np.inf
        if rates.min(initial=np.inf) >= _AMPLE * goal:
            break
        ladder.append(ladder[-1].copy())
        ladder[-1][variables[rates.argmin()]] += 1
    rungs = candidates.thinned(np.array(ladder))
    enough = np.append(candidates.flow(space.stocked(rungs, STOCK))[0] >= _OVERSHOOT * goal, True)
    return rungs[: enough.argmax() + 1]


def bargain_ladder(candidates: Candidates, goal: float) -> Points:
    """Keep buying what adds most throughput for its cost, other than slots, up to the goal."""
    problem, space = candidates.problem, candidates.problem.space
    unit = np.eye(len(problem.least), dtype=np.int32)[~problem.is_fine]
    slots = np.minimum((space.highest - problem.least) // 4, _SOME_SLOTS) * problem.is_fine
    ladder, end = [problem.least], candidates.evaluations + candidates.affordable / 10
    while candidates.evaluations + len(unit) < end:
        near = np.vstack([ladder[-1], ladder[-1] + unit])
        near = near[(near <= space.highest).all(axis=1)]
        figures = candidates.probed(space.stocked(near + slots, STOCK))
        rate, cost = figures["analytic"], figures["price"] * problem.rents.sum()
        cost += figures["yearly_cost"] * problem.cases.weight.sum()
        merit = (rate - rate[0]) / np.maximum(cost - cost[0], 1e-9 * problem.money_scale)
        if rate[0] >= _OVERSHOOT * goal or not merit.argmax():
            break
        ladder.append(near[merit.argmax()])
    return np.array(ladder)


def buffer_paths(candidates: Candidates, starts: Points, goals: Floats) -> Points:
    """Every design on the way from each start to its goal, adding the slots that promise most.

    A slot gains about in proportion to how often the station before it is blocked, times how often
    the one after it is starved. So one evaluation ranks all the gaps.
    """
    problem, line = candidates.problem, candidates.problem.space.line
    gaps = np.flatnonzero(problem.is_fine & ~problem.space.is_pallets)
    after = np.array([line.position(problem.space.names[at].partition(".")[2]) for at in gaps], int)
    fed = np.array(line.successors, int)[after]
    unit = np.eye(len(problem.least), dtype=np.int32)[gaps]
    prices = np.maximum(problem.prices[gaps], 1e-3 * problem.prices[gaps].max(initial=0) or 1.0)
    path, walkers, before = [starts], starts, np.zeros(len(starts))
    end = candidates.evaluations + 2 * candidates.affordable
    while len(walkers) and len(gaps) and candidates.evaluations < end:
        rates, stations = candidates.flow(problem.space.stocked(walkers, STOCK))
        room = (problem.space.highest - walkers)[:, gaps]
        merit = stations["blocked"][:, after] * stations["starved"][:, fed] * (room > 0) / prices
        going = (rates < _OVERSHOOT * goals) & (rates > before * (1 + _LEAST_GAIN))
        taken = (merit > _NEARLY_BEST * merit.max(axis=1, keepdims=True)) & going[:, None]
        stride = np.minimum(np.maximum(walkers[:, gaps] // 6, 1), room) * taken
        order = np.arange(len(walkers))[:, None], np.argsort(-merit, axis=1, kind="stable")
        passed = walkers[:, None] + (unit * stride[:, :, None])[order].cumsum(axis=1)
        path.append(candidates.thinned(passed[taken[order]]))
        walkers, goals, before = passed[going, -1], goals[going], rates[going]
    return np.vstack(path)
