"""The inner loop of the search: every load worth giving to the next station.

A load is kept only if no free job could join it, and none could replace a job that it dominates
(Jackson, "A computing procedure for a line balancing problem").
"""

import math
from typing import Any

import numpy as np

from evaluators.jit.compilation import inlined, kernel
from evaluators.model.designs import Integers
from optimizer.line_balancing.beam.arrays import (
    DONE,
    RANK_SCALE,
    Graph,
    Scratch,
    Shop,
    Step,
    balance,
)
from optimizer.line_balancing.bounds import SLACK

_STEPS_PER_CALL = 1_000_000  # some tens of milliseconds


@kernel
def extend(
    shop: Shop, graph: Graph, step: Step, at: Scratch, parents: Integers, start: int, out: Integers
) -> tuple[int, int, int, bool]:
    """Write to `out` the children of the parents from `start` on, for as long as one call may take.

    Gives the next parent, the children written, the steps taken, and whether any were cut.
    """
    count, steps, cuts = 0, 0, False
    for number in range(start, len(parents)):
        parent, before = parents[number], count
        _open_jobs(graph, step, at, parent)
        steps += len(shop.time) // 4
        for fit in range(len(shop.cost)):
            written, taken, cut = _loads(shop, graph, step, at, parent, fit, out[count:])
            count, steps, cuts = count + written, steps + taken, cuts | cut
        for child in range(before, count):
            balance(out[child]).parent = number
        if count == len(out):
            if number > start:
                return number, before, steps, cuts
            return number + 1, count, steps, True
        if steps > _STEPS_PER_CALL:
            return number + 1, count, steps, cuts
    return len(parents), count, steps, cuts


@inlined
def _open_jobs(graph: Graph, step: Step, at: Scratch, parent: Integers) -> None:
    for job in range(len(at.open)):
        at.open[job] = (parent[DONE + (job >> 6)] >> (job & 63)) & 1 == 0
        at.waiting[job] = 0
    for column in range(len(at.owed)):
        at.owed[column] = 0.0
    for job in range(len(at.open)):
        if at.open[job]:
            for arc in range(graph.first_follower[job], graph.first_follower[job + 1]):
                at.waiting[graph.followers[arc]] += 1
            for column in range(len(at.owed)):
                at.owed[column] += step.weights[job, column]


@inlined
def _within_reach(
    shop: Shop, graph: Graph, at: Scratch, fit: int, longest: int
) -> tuple[float, int]:
    """Set `chain`. Gives the time of the jobs that could be at this station, and the number of
    jobs that are due: with a tail over `longest`, they cannot wait for a later one."""
    chain, reach, due = at.chain, 0.0, 0
    for job in range(len(chain)):
        chain[job] = 0.0 if at.open[job] and shop.able[fit, job] else math.inf
    for job in graph.order:
        if at.open[job]:
            chain[job] += shop.time[job]
            reach += shop.time[job] if chain[job] <= shop.capacity[fit] else 0.0
            due += graph.tails[job] > longest
            for arc in range(graph.first_follower[job], graph.first_follower[job + 1]):
                if chain[job] > chain[graph.followers[arc]]:
                    chain[graph.followers[arc]] = chain[job]
    return reach, due


@inlined
def _loads(
    shop: Shop, graph: Graph, step: Step, at: Scratch, parent: Integers, fit: int, out: Integers
) -> tuple[int, int, bool]:
    """Depth-first over the loads of one fit: take the next free job, and later go on without it.

    Gives the children written, the steps taken, and whether any were cut.
    """
    time, capacity = shop.time, shop.capacity[fit]
    spare = step.ceiling - balance(parent).cost - shop.cost[fit]  # for the stations after this one
    if spare < 0:
        return 0, 0, False
    longest = step.behind + spare // shop.cheapest
    reach, due = _within_reach(shop, graph, at, fit, longest)
    free, waiting, load = at.free, at.waiting, at.load
    first, followers = graph.first_follower, graph.followers
    size: Any = np.int64(0)  # with a plain 0, numba compiles `_is_best` twice
    for job in step.preference:
        if waiting[job] == 0 and at.chain[job] <= capacity:
            free[size] = job
            size += 1
    # The least work that keeps the bound by time under the ceiling, and needs every machine.
    need = (at.owed[0] * (1 - SLACK) - spare) * capacity / shop.cost[fit]
    need, work, lenient = max(need, shop.narrower[fit]), 0.0, step.lenient
    depth, place, count, steps, cuts = 0, 0, 0, 0, False
    while True:
        while place < size and reach >= need:
            job = free[place]
            if work + time[job] <= capacity and not (shop.choosy[job] and _clash(shop, at, job)):
                break
            reach -= time[job]
            place += 1
        if place < size and reach >= need and steps < step.budget and count < len(out):
            job = load[depth] = free[place]
            branch = at.branches[depth]
            branch.place, branch.size = place, size
            branch.work, branch.reach, branch.need = work, reach, need
            depth, place, work, steps = depth + 1, place + 1, work + time[job], steps + 1
            at.loaded[job] = True
            due -= graph.tails[job] > longest
            for arc in range(first[job], first[job + 1]):
                waiting[followers[arc]] -= 1
                if waiting[followers[arc]] == 0 and at.chain[followers[arc]] <= capacity:
                    free[size] = followers[arc]
                    size += 1
            if (
                work >= need
                and due == 0
                and _is_best(shop, graph, at, size, 0 if lenient else depth, capacity - work)
            ):
                kept, cut = _child(shop, step, at, parent, fit, depth, out[count])
                count, cuts, lenient = count + kept, cuts | cut, False
            continue
        if place < size and reach >= need and steps >= step.budget:
            cuts = True
        if depth == 0:
            return count, steps + len(time) // 8, cuts
        depth -= 1
        job = load[depth]
        at.loaded[job] = False
        for arc in range(first[job], first[job + 1]):
            waiting[followers[arc]] += 1
        branch = at.branches[depth]
        place, size = branch.place + 1, branch.size
        work, reach, need = branch.work, branch.reach - time[job], branch.need
        if not shop.choosy[job]:  # without it, a load is full only if it leaves no room for it
            need = max(need, capacity * (1 - SLACK) - time[job])
        if graph.tails[job] > longest:
            due, place = due + 1, size


@inlined
def _clash(shop: Shop, at: Scratch, job: int) -> bool:
    clash = False
    for other in range(len(at.loaded)):
        clash |= at.loaded[other] and shop.apart[job, other]
    return clash


@inlined
def _is_best(shop: Shop, graph: Graph, at: Scratch, size: int, depth: int, idle: float) -> bool:
    """Whether no free job could join the load, or replace one of its first `depth` jobs."""
    for place in range(size - 1, -1, -1):
        job = at.free[place]
        if at.loaded[job]:
            continue
        if shop.time[job] <= idle and not (shop.choosy[job] and _clash(shop, at, job)):
            return False
        for level in range(depth):
            other = at.load[level]
            if graph.dominates[job, other] and shop.time[job] - shop.time[other] <= idle:
                return False
    return True


@inlined
def _child(
    shop: Shop, step: Step, at: Scratch, parent: Integers, fit: int, depth: int, child: Integers
) -> tuple[int, bool]:
    """Write the parent with the load added. Gives 1 if it is kept, and whether it was cut:
    dropped for want of room, and not by a bound."""
    old, new = balance(parent), balance(child)
    cost, machines = old.cost + shop.cost[fit], old.machines + shop.machines[fit]
    left, last = old.left - depth, len(at.owed) - 1
    bound, by_group, owed = shop.cheapest if left else 0, 0, 0.0
    for column in range(last + 1):
        owed = at.owed[column]
        for level in range(depth):
            owed -= step.weights[at.load[level], column]
        whole = math.ceil(owed - at.owed[column] * SLACK)
        if column < step.rows:
            bound = max(bound, whole)
        elif column < last:
            by_group += whole
    bound = max(bound, by_group)
    if cost + bound > step.ceiling:
        return 0, False
    rank = int((2 * cost + bound + owed) / shop.cheapest * RANK_SCALE) if left else 0
    if rank >= step.cutoff[machines]:
        return 0, True
    for column in range(len(child)):
        child[column] = parent[column]
    new.cost, new.machines, new.fit = cost, machines, fit
    new.rank, new.left = rank, left
    for level in range(depth):
        job = at.load[level]
        new.hash ^= shop.hashes[job]
        child[DONE + (job >> 6)] |= 1 << (job & 63)
    return 1, False
