"""Two Markov-modulated machines with a continuous buffer between them (Tan and Gershwin).

A machine is a reversible chain: row i of its array holds the `SPEED` and the `SHARE` of time of
state i, and from `FLOWS` on the transitions a second between i and each other state. Its states
that stand still are not joined to each other. A machine that is slowed ages as slowly.

Reversibility makes the eigenproblem symmetric. With L = C C' the Laplacian of the joint chain,
W = diag(share x drift) and y(x) the flow through level x in each state, y = C u and
u' = -C' W^-1 C u. So all roots are real, and none is special when the machines are equally
efficient. States are eliminated without subtraction (Grassmann, Taksar and Heyman).
"""

import numpy as np

from evaluators.decomposition.fast.two_station import decay
from evaluators.jit.compilation import inlined, kernel
from evaluators.model.designs import Floats, Integers

SPEED, SHARE, FLOWS = range(3)
_LEAST_DRIFT = 1e-7  # relative; equal speeds are the limit of unequal ones


@kernel
def solve_block(up: Floats, down: Floats, size: float) -> tuple[float, float, Floats, Floats]:
    """Throughput, mean level, the share of time that `down` loses to each state of `up`, and the
    share that `up` loses to each state of `down`."""
    pairs, standing = _joint_states(up, down)
    factor, occupancy = _factor_laplacian(up, down, pairs, standing)
    pairs = pairs[:, standing:]
    n = pairs.shape[1]
    drift, scaled = np.empty(n), np.empty_like(factor)
    for a in range(n):
        i, j = pairs[0, a], pairs[1, a]
        drift[a] = up[i, SPEED] - down[j, SPEED]
        if abs(drift[a]) < _LEAST_DRIFT * up[i, SPEED]:
            drift[a] = _LEAST_DRIFT * up[i, SPEED] * (1 if drift[a] > 0 else -1)
        per_flow = 1 / (up[i, SHARE] * down[j, SHARE] * drift[a])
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


@kernel
def _joint_states(up: Floats, down: Floats) -> tuple[Integers, int]:
    """The pairs of states, with those in which both stand first and the likeliest other last."""
    pairs = np.empty((2, len(up) * len(down)), np.int64)
    standing, moving, likeliest, best = 0, pairs.shape[1], 0, -1.0
    for i in range(len(up)):
        for j in range(len(down)):
            if up[i, SPEED] + down[j, SPEED] > 0:
                moving -= 1
                pairs[0, moving], pairs[1, moving] = i, j
                if up[i, SHARE] * down[j, SHARE] > best:
                    likeliest, best = moving, up[i, SHARE] * down[j, SHARE]
            else:
                pairs[0, standing], pairs[1, standing] = i, j
                standing += 1
    for side in range(2):
        pairs[side, likeliest], pairs[side, -1] = pairs[side, -1], pairs[side, likeliest]
    return pairs, standing


@kernel
def _factor_laplacian(
    up: Floats, down: Floats, pairs: Integers, standing: int
) -> tuple[Floats, Floats]:
    """C for the states that move the level, and their shares with those of the standing ones."""
    n = pairs.shape[1]
    joint, share = np.zeros((n, n)), np.empty(n)
    for a in range(n):
        i, j = pairs[0, a], pairs[1, a]
        share[a] = up[i, SHARE] * down[j, SHARE]
        for b in range(a + 1, n):
            if pairs[1, b] == j:
                joint[a, b] = up[i, FLOWS + pairs[0, b]] * down[j, SHARE]
            elif pairs[0, b] == i:
                joint[a, b] = down[j, FLOWS + pairs[1, b]] * up[i, SHARE]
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
                chance = joint[k, a] / pivot
                for b in range(a + 1, n):
                    joint[a, b] += chance * joint[k, b]
                if k < standing:
                    share[a] += share[k] * chance
                else:
                    factor[a - standing, k - standing] = -chance * root
    return factor, share[standing:]


@kernel
def _end(
    free: Floats,
    held: Floats,
    pairs: Integers,
    drift: Floats,
    side: int,
    arriving: Floats,
    equations: Floats,
    row: int,
) -> tuple[Integers, Floats, int]:
    """Add the equations of the empty (side 0) or full end, where `free` sets the pace of `held`.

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
        slowed = free[i, SPEED] / held[j, SPEED] / held[j, SHARE]
        for b in range(n):
            if pairs[1 - side, order[b]] == j:
                rates[a, b] = free[i, FLOWS + pairs[side, order[b]]] / free[i, SHARE]
            elif pairs[side, order[b]] == i:
                rates[a, b] = held[j, FLOWS + pairs[1 - side, order[b]]] * slowed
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
                chance, target = rates[k, b] / out, order[b]
                for mode in range(modes):
                    arriving[target, mode] += chance * arriving[source, mode]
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


@kernel
def _losses(
    free: Floats,
    held: Floats,
    pairs: Integers,
    side: int,
    staying: Integers,
    rates: Floats,
    arriving: Floats,
    weights: Floats,
) -> tuple[Floats, float]:
    """The share of time that `held` loses to each state of `free`, and the share at this end."""
    lost, mass, total = np.zeros(len(free)), np.empty(len(staying)), 0.0
    for k in range(len(staying) - 1, -1, -1):
        flow = 0.0
        for mode in range(len(weights)):
            flow += arriving[staying[k], mode] * weights[mode]
        for a in range(k + 1, len(staying)):
            flow += mass[a] * rates[a, k]
        mass[k] = max(flow, 0.0) / rates[k, k]
        i, j = pairs[side, staying[k]], pairs[1 - side, staying[k]]
        lost[i] += mass[k] * max(1 - free[i, SPEED] / held[j, SPEED], 0.0)
        total += mass[k]
    return lost, total


@inlined
def _rate(machine: Floats, lost: Floats) -> float:
    alone, left = 0.0, 1.0
    for state in range(len(machine)):
        alone += machine[state, SPEED] * machine[state, SHARE]
    for share in lost:
        left -= share
    return alone * left
