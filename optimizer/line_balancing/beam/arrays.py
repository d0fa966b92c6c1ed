"""The arrays that the search's kernels read.

A partial balance is a row of whole numbers: a `BALANCE`, then one bit for each job that is done.
The number of jobs is thus no part of a type, and the kernels are compiled only once.
"""

from typing import Any, NamedTuple

import numpy as np

from evaluators.decomposition.batch import Records
from evaluators.jit.compilation import inlined
from evaluators.model.designs import Floats, Integers
from optimizer.line_balancing.bounds import Bounds
from optimizer.line_balancing.instance import Flags, Instance

BALANCE = np.dtype(
    [
        ("cost", "i8"),
        ("machines", "i8"),
        ("parent", "i8"),  # its row among the balances with one station fewer
        ("fit", "i8"),  # of its last station
        ("rank", "i8"),
        ("left", "i8"),  # the jobs that are not done
        ("hash", "i8"),  # of those that are
    ]
)
DONE = BALANCE.itemsize // 8  # the column at which the bits begin
# Where the depth-first search stood before it took a job.
BRANCH = np.dtype(
    [
        ("place", "i8"),  # in the list of free jobs
        ("size", "i8"),  # of that list
        ("work", "f8"),  # in the load
        ("reach", "f8"),  # the most work that the load can reach
        ("need", "f8"),  # the least that it must have
    ]
)
RANK_SCALE = 1e9  # the rank is about twice the cost that the whole balance promises to have


class Graph(NamedTuple):
    """The jobs as seen from one end of the line."""

    order: Integers  # predecessors first
    first_follower: Integers  # job j is followed by followers[first[j] : first[j + 1]]
    followers: Integers
    tails: Integers
    dominates: Flags


class Shop(NamedTuple):
    """What is the same from both ends."""

    time: Floats
    hashes: Integers
    apart: Flags
    choosy: Flags  # whether a job is to be apart from any other
    able: Flags
    capacity: Floats
    narrower: Floats  # the capacity of the same fit with one machine fewer
    cost: Integers
    cheapest: int
    machines: Integers


class Step(NamedTuple):
    """How one station is to be added."""

    ceiling: int  # the most that a whole balance may cost
    behind: int  # stations that the other end of the line has
    budget: int  # steps for each partial balance and fit
    lenient: bool  # keep a first load though it is dominated: the budget may not reach another
    preference: Integers  # the order in which free jobs are tried
    weights: Floats  # jobs x columns: the rows of prices, each group's prices, and the urgency
    rows: int  # of prices
    cutoff: Integers  # by machines: the rank from which there is no room in the beam


class Scratch(NamedTuple):
    open: Flags  # not done yet
    waiting: Integers  # predecessors not done yet
    chain: Floats  # the work that must join a job at this station, at least
    free: Integers  # the jobs that can be at this station, and wait for none outside the load
    loaded: Flags
    load: Integers
    branches: Records  # by depth
    owed: Floats  # the sum of each column of weights over the open jobs


def balances(rows: Integers) -> Records:
    """The `BALANCE` of each row, as a view."""
    return rows[:, :DONE].view(BALANCE)[:, 0]


@inlined
def balance(row: Integers) -> Any:
    return row[:DONE].view(BALANCE)[0]


def graph_of(instance: Instance, bounds: Bounds, backward: bool) -> Graph:
    arcs, before = instance.arcs, instance.before
    order = np.arange(len(arcs))
    if backward:
        arcs, before, order = arcs.T, before.T, order[::-1]
    return Graph(
        order=order.copy(),
        first_follower=np.append(0, arcs.sum(axis=1).cumsum()),
        followers=np.nonzero(arcs)[1].copy(),
        tails=bounds.heads if backward else bounds.tails,
        dominates=_dominance(instance, before),
    )


def _dominance(instance: Instance, before: Flags) -> Flags:
    """Job i dominates j if it is as long, has all of j's followers, and j can go wherever i can.

    Then a station that has j, and room for i instead, loses nothing by the exchange.
    """

    def covers(sets: Flags) -> Flags:
        return (~sets).astype(np.float32) @ sets.T.astype(np.float32) == 0

    easy = instance.apart.sum(axis=0) == 0
    time = instance.time
    weakly = covers(before) & covers(instance.able.T).T & (time[:, None] >= time)
    weakly &= easy[:, None] & easy
    return np.ascontiguousarray(weakly & ~np.tril(weakly.T))  # of two equals, the first


def shop_of(instance: Instance) -> Shop:
    capacities = dict(zip(instance.fits, instance.capacity, strict=True))
    narrower = [capacities.get(f._replace(machines=f.machines - 1), -1.0) for f in instance.fits]
    return Shop(
        time=instance.time,
        hashes=np.random.default_rng(0).integers(2**63, size=len(instance.time)),
        apart=instance.apart,
        choosy=instance.apart.sum(axis=0) > 0,
        able=np.ascontiguousarray(instance.able),
        capacity=instance.capacity,
        narrower=np.array(narrower),
        cost=instance.cost,
        cheapest=int(instance.cost.min()),
        machines=np.array([fit.machines for fit in instance.fits], np.int64),
    )


def scratch_for(step: Step) -> Scratch:
    jobs, columns = step.weights.shape
    return Scratch(
        open=np.zeros(jobs, bool),
        waiting=np.zeros(jobs, np.int64),
        chain=np.zeros(jobs),
        free=np.zeros(jobs, np.int64),
        loaded=np.zeros(jobs, bool),
        load=np.zeros(jobs, np.int64),
        branches=np.zeros(jobs + 1, BRANCH),
        owed=np.zeros(columns),
    )
