"""Two Markov-modulated machines with a continuous buffer between them (Tan and Gershwin).

A machine is a reversible `Chain`. Its states that stand still are not joined to each other. A
machine that is slowed ages as slowly.

Reversibility makes the eigenproblem symmetric. With L = C C' the Laplacian of the joint chain,
W = diag(share x drift) and y(x) the flow through level x in each state, y = C u and
u' = -C' W^-1 C u. So all roots are real, and none is special when the machines are equally
efficient. States are eliminated without subtraction (Grassmann, Taksar and Heyman).
"""

from typing import NamedTuple

import numpy as np

from evaluators.decomposition.fast.two_station import decay
from evaluators.decomposition.workspace import DOWNSTREAM, UPSTREAM
from evaluators.jit.compilation import allocating, inlined
from evaluators.model.designs import Floats, Integers

_LEAST_DRIFT = 1e-7  # relative; equal speeds are the limit of unequal ones


class Chain(NamedTuple):
    speed: Floats  # of each state, in parts per second
    share: Floats  # of the time
    flows: Floats  # states x states: the transitions per second, which are the same both ways


@allocating
def solve_block(up: Chain, down: Chain, size: float) -> tuple[float, float, Floats, Floats]:
    """Equation (B3): throughput, mean level, the share of time that `down` loses to each state of
    `up`, and the share that `up` loses to each state of `down`."""
    pairs, standing = _joint_states(up, down)
    factor, occupancy = _factor_laplacian(up, down, pairs, standing)
    pairs = pairs[:, standing:]
    n = pairs.shape[1]
    drift, scaled = np.empty(n), np.empty_like(factor)
    for a in range(n):
        i, j = pairs[UPSTREAM, a], pairs[DOWNSTREAM, a]
        drift[a] = up.speed[i] - down.speed[j]
        if abs(drift[a]) < _LEAST_DRIFT * up.speed[i]:
            drift[a] = _LEAST_DRIFT * up.speed[i] * (1 if drift[a] > 0 else -1)
        per_flow = 1 / (up.share[i] * down.share[j] * drift[a])
        occupancy[a] *= per_flow
        for k in range(n - 1):
            scaled[a, k] = factor[a, k] * per_flow
    roots, vectors = np.linalg.eigh(np.dot(factor.T, scaled))
    flows = np.dot(factor, vectors)

    # Each mode is 1 at the end from which it decays. `arriving` is its flow into each end.
    arriving = np.empty((2, n, n - 1))
    equations, moment = np.zeros((n - 1, n - 1)), np.empty(n - 1)
    for k in range(n - 1):
        fall, mass, first = decay(abs(roots[k]), size)
        at_empty, at_full = (1.0, fall) if roots[k] > 0 else (fall, 1.0)
        density = 0.0
        for a in range(n):
            density += occupancy[a] * flows[a, k]
            arriving[0, a, k], arriving[1, a, k] = -flows[a, k] * at_empty, flows[a, k] * at_full
        equations[0, k] = density * mass
        moment[k] = density * (first if roots[k] > 0 else size * mass - first)
    empty, rates_empty, row = _end(up, down, pairs, drift, 0, arriving[0], equations, 1)
    full, rates_full, _ = _end(down, up, pairs, drift, 1, arriving[1], equations, row)
    total = np.zeros(n - 1)
    total[0] = 1.0  # the first equation sums the probabilities
    weights = np.linalg.solve(equations, total)

    starved, _ = _losses(up, down, pairs, 0, empty, rates_empty, arriving[0], weights)
    blocked, level = _losses(down, up, pairs, 1, full, rates_full, arriving[1], weights)
    level *= size
    for k in range(n - 1):
        level += weights[k] * moment[k]
    return min(_rate(down, starved), _rate(up, blocked)), level, starved, blocked


@allocating
def _joint_states(up: Chain, down: Chain) -> tuple[Integers, int]:
    """The pairs of states, with those in which both stand first and the likeliest other last."""
    pairs = np.empty((2, len(up.speed) * len(down.speed)), np.int64)
    standing, moving, likeliest, best = 0, pairs.shape[1], 0, -1.0
    for i in range(len(up.speed)):
        for j in range(len(down.speed)):
            if up.speed[i] + down.speed[j] > 0:
                moving -= 1
                pairs[UPSTREAM, moving], pairs[DOWNSTREAM, moving] = i, j
                if up.share[i] * down.share[j] > best:
                    likeliest, best = moving, up.share[i] * down.share[j]
            else:
                pairs[UPSTREAM, standing], pairs[DOWNSTREAM, standing] = i, j
                standing += 1
    for side in range(2):
        pairs[side, likeliest], pairs[side, -1] = pairs[side, -1], pairs[side, likeliest]
    return pairs, standing


@allocating
def _factor_laplacian(
    up: Chain, down: Chain, pairs: Integers, standing: int
) -> tuple[Floats, Floats]:
    """C of (B3) for the states that move the level, and their shares with the standing ones'."""
    n = pairs.shape[1]
    joint, share = np.zeros((n, n)), np.empty(n)
    for a in range(n):
        i, j = pairs[UPSTREAM, a], pairs[DOWNSTREAM, a]
        share[a] = up.share[i] * down.share[j]
        for b in range(a + 1, n):
            if pairs[DOWNSTREAM, b] == j:
                joint[a, b] = up.flows[i, pairs[UPSTREAM, b]] * down.share[j]
            elif pairs[UPSTREAM, b] == i:
                joint[a, b] = down.flows[j, pairs[DOWNSTREAM, b]] * up.share[i]
    factor = np.zeros((n - standing, n - standing - 1))
    for k in range(n - 1):
        pivot = 0.0
        for a in range(k + 1, n):
            pivot += joint[k, a]
        root = np.sqrt(pivot)
        if k >= standing:
            factor[k - standing, k - standing] = root
        for a in range(k + 1, n):
            if joint[k, a] > 0:
                probability = joint[k, a] / pivot
                for b in range(a + 1, n):
                    joint[a, b] += probability * joint[k, b]
                if k < standing:
                    share[a] += share[k] * probability
                else:
                    factor[a - standing, k - standing] = -probability * root
    return factor, share[standing:]


@allocating
def _end(
    free: Chain,
    held: Chain,
    pairs: Integers,
    drift: Floats,
    side: int,
    arriving: Floats,
    equations: Floats,
    row: int,
) -> tuple[Integers, Floats, int]:
    """Add (B4) for the empty (side 0) or the full end, where `free` sets the speed of `held`.

    What arrives in a state that stays at this end is passed on to the states that leave it, and
    there it must cancel. Returns the states that stay, their rates, and the next free row.
    """
    n, modes = arriving.shape
    order, stay, leave = np.empty(n, np.int64), 0, n
    for a in range(n):
        if (drift[a] > 0) == (side == 1):
            order[stay] = a
            stay += 1
        else:
            leave -= 1
            order[leave] = a
    rates, sojourn = np.zeros((stay, n)), np.ones(stay)
    for a in range(stay):
        i, j = pairs[side, order[a]], pairs[1 - side, order[a]]
        slowed = free.speed[i] / held.speed[j] / held.share[j]
        for b in range(n):
            if pairs[1 - side, order[b]] == j:
                rates[a, b] = free.flows[i, pairs[side, order[b]]] / free.share[i]
            elif pairs[side, order[b]] == i:
                rates[a, b] = held.flows[j, pairs[1 - side, order[b]]] * slowed
    for k in range(stay):
        out, source = 0.0, order[k]
        for b in range(k + 1, n):
            out += rates[k, b]
        rates[k, k] = out
        for a in range(k + 1, stay):
            if rates[a, k] > 0:
                through = rates[a, k] / out
                sojourn[a] += through * sojourn[k]
                for b in range(k + 1, n):
                    rates[a, b] += through * rates[k, b]
        for b in range(k + 1, n):
            if rates[k, b] > 0:
                probability, target = rates[k, b] / out, order[b]
                for mode in range(modes):
                    arriving[target, mode] += probability * arriving[source, mode]
        for mode in range(modes):
            equations[0, mode] += arriving[source, mode] * (sojourn[k] / out)

    # These equations sum to zero, so the largest is left out.
    scale, largest = np.full(n, 1e-300), stay
    for b in range(stay, n):
        for mode in range(modes):
            scale[b] = max(scale[b], abs(arriving[order[b], mode]))
        if scale[b] > scale[largest]:
            largest = b
    for b in range(stay, n):
        if b != largest:
            for mode in range(modes):
                equations[row, mode] = arriving[order[b], mode] / scale[b]
            row += 1
    return order[:stay], rates, row


@allocating
def _losses(
    free: Chain,
    held: Chain,
    pairs: Integers,
    side: int,
    staying: Integers,
    rates: Floats,
    arriving: Floats,
    weights: Floats,
) -> tuple[Floats, float]:
    """From (B4), the share of time that `held` loses to each state of `free`, and their mass."""
    lost, mass, total = np.zeros(len(free.speed)), np.empty(len(staying)), 0.0
    for k in range(len(staying) - 1, -1, -1):
        flow = 0.0
        for mode in range(len(weights)):
            flow += arriving[staying[k], mode] * weights[mode]
        for a in range(k + 1, len(staying)):
            flow += mass[a] * rates[a, k]
        mass[k] = max(flow, 0.0) / rates[k, k]
        i, j = pairs[side, staying[k]], pairs[1 - side, staying[k]]
        lost[i] += mass[k] * max(1 - free.speed[i] / held.speed[j], 0.0)
        total += mass[k]
    return lost, total


@inlined
def _rate(machine: Chain, lost: Floats) -> float:
    alone, left = 0.0, 1.0
    for state in range(len(machine.speed)):
        alone += machine.speed[state] * machine.share[state]
    for share in lost:
        left -= share
    return alone * left
