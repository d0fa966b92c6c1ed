"""Both solvers of a two-station block, by themselves."""

import numba
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from evaluators.decomposition.fast import two_station as fluid
from evaluators.decomposition.markov import lumping, two_station
from evaluators.decomposition.markov.lumping import POINT
from evaluators.decomposition.markov.two_station import Chain

# Only other kernels may call these three.
closed_form = numba.njit(lambda *arguments: fluid.solve_block(*arguments))
markov_block = numba.njit(lambda up, down, size: two_station.solve_block(up, down, size))
lump = numba.njit(lambda points, most: lumping.lump(points, most))


def machine(speeds, shares, flows):
    return Chain(*(np.array(values, float) for values in (speeds, shares, flows)))


def up_or_down(speed, failure, repair):
    up = repair / (failure + repair)
    return machine([speed, 0], [up, 1 - up], [[0, up * failure], [up * failure, 0]])


def markov(u1, p1, r1, u2, p2, r2, size):
    return markov_block(up_or_down(u1, p1, r1), up_or_down(u2, p2, r2), size)


SOLVERS = pytest.mark.parametrize("solver", [closed_form, markov])


@SOLVERS
@pytest.mark.parametrize("size", [1e-9, 0.5, 10.0, 1e5])
@pytest.mark.parametrize("ratio", [1.0, 1 + 1e-9, 1 - 1e-9])
def test_twins_make_what_the_textbook_formula_says(solver, size, ratio):
    p, r = 0.01, 0.1
    expected = r / (p + r) * (2 + size * (p + r)) / (2 + 2 * p / (p + r) + size * (p + r))
    rate, level = solver(1.0, p, r, ratio, p, r, size)[:2]
    assert rate == pytest.approx(expected, rel=1e-6)
    if size > 1e-6:  # in a smaller buffer, the least difference in speed decides the level
        assert level == pytest.approx(size / 2, rel=1e-3)


@SOLVERS
@pytest.mark.parametrize("speed", [0.5, 0.99, 0.999, 1.001, 2.0])
def test_no_buffer_and_a_huge_one(solver, speed):
    machines = (1.0, 0.02, 0.1, speed, 0.01, 0.25)
    pace = min(1.0, speed)
    rigid = pace / (1 + pace * 0.02 / 0.1 + pace / speed * 0.01 / 0.25)
    assert solver(*machines, 1e-12)[0] == pytest.approx(rigid, rel=1e-8)
    assert solver(*machines, 1e7)[0] == pytest.approx(min(1 / 1.2, speed / 1.04), rel=1e-8)


def test_the_two_solvers_agree():
    rng = np.random.default_rng(0)
    for _ in range(300):
        u1, p1, r1, u2, p2, r2 = np.exp(rng.uniform([-0.3, -8, -4] * 2, [0.3, -2, 1] * 2))
        size = 10 ** rng.uniform(-2, 4)
        rate, level, starved, fed, blocked, held = closed_form(u1, p1, r1, u2, p2, r2, size)
        other = markov(u1, p1, r1, u2, p2, r2, size)
        assert other[:2] == pytest.approx((rate, level), rel=1e-7)
        assert [*other[2], *other[3]] == pytest.approx([fed, starved, held, blocked], abs=1e-9)


def by_small_steps(up, down, size, steps):
    """The same block as one Markov chain, in which the level moves in steps."""
    ages = [m.flows / m.share[:, None] for m in (up, down)]
    shape = (steps + 1, len(up.speed), len(down.speed))
    rates = sparse.lil_array((np.prod(shape),) * 2)
    made = np.zeros(shape)
    for state, (x, i, j) in enumerate(np.ndindex(shape)):
        fed, drawn = up.speed[i], down.speed[j]
        given = min(fed, drawn) if x == steps else fed
        made[x, i, j] = taken = min(fed, drawn) if x == 0 else drawn
        moves = [((x, k, j), q * (given / fed if fed else 1)) for k, q in enumerate(ages[0][i])]
        moves += [
            ((x, i, k), q * (taken / drawn if drawn else 1)) for k, q in enumerate(ages[1][j])
        ]
        moves.append(((x + int(np.sign(given - taken)), i, j), abs(given - taken) * steps / size))
        for target, rate in moves:
            rates[np.ravel_multi_index(target, shape), state] += rate
            rates[state, state] -= rate
    rates[0] = 1
    probability = spsolve(rates.tocsc(), np.eye(1, made.size)[0]).reshape(shape)
    return np.array(
        [(probability * made).sum(), probability.sum(axis=(1, 2)) @ np.linspace(0, size, steps + 1)]
    )


def test_machines_of_many_states_agree_with_a_stepped_chain():
    def parallel_pair(speed, p, r):
        shares = np.array([r * r, 2 * p * r, p * p]) / (p + r) ** 2
        first, second = shares[0] * 2 * p, shares[1] * p
        flows = [[0, first, 0], [first, 0, second], [0, second, 0]]
        return machine([speed, speed / 2, 0], shares, flows)

    up, down = parallel_pair(1.0, 0.03, 0.1), parallel_pair(0.85, 0.02, 0.2)
    stepped = 2 * by_small_steps(up, down, 4, 200) - by_small_steps(up, down, 4, 100)
    assert markov_block(up, down, 4.0)[:2] == pytest.approx(stepped, rel=2e-4)


@pytest.mark.parametrize("most", [1, 2, 3])
def test_lumping_keeps_the_moments(most):
    points = np.random.default_rng(most).uniform(0.1, 2, 24).view(POINT)
    lumped = lump(points, most)
    assert len(lumped) == most
    for power in range(2 * most):
        assert lumped["value"] ** power @ lumped["weight"] == pytest.approx(
            points["value"] ** power @ points["weight"]
        )


def test_lumping_makes_no_more_states_than_there_are():
    (only,) = lump(np.array([(2.0, 0.25), (2.0, 0.5), (5.0, 0.0)], POINT), 3)
    assert only.tolist() == pytest.approx((2, 0.75))
