import math
import random
from collections import deque

import numpy as np
import pytest

from evaluators.errors import InputError
from evaluators.model.distributions import Distribution
from evaluators.reliability.repairable.failure_counts import failure_counts
from evaluators.reliability.repairable.system import (
    Component,
    Profit,
    RepairableSystem,
    Replacement,
    solve_system,
)

HOUR = 3600.0
SHARES = ("availability", "repair_share", "replacement_share", "visits_per_hour")


def hours(mean, *distribution):
    return Distribution(mean * HOUR, *distribution)


@pytest.mark.parametrize(
    ("family", "mtsf", "shares"),
    [
        ("exponential", 265.822785, (0.794887781, 0.384195761, 0.007948878, 0.004254988)),
        ("fixed", 256.831507, (0.829415869, 0.400884337, 0.008294159, 0.004135751)),
    ],
)
def test_the_cnc_machine_of_kumar_and_kumar(family, mtsf, shares):
    components = {
        "mechanical": Component(hours(250), hours(100, family), standby=1),
        "cpu": Component(hours(1000), hours(2000 / 60)),
        "software": Component(hours(500), hours(25), replacement=Replacement(0.1, hours(50))),
    }
    prices = Profit(
        revenue_per_up_hour=200,
        cost_per_repair_hour=60,
        cost_per_replacement_hour=300,
        cost_per_visit=500,
    )
    figures = solve_system(RepairableSystem(components, prices))
    assert round(figures.mtsf_h, 6) == mtsf
    assert tuple(round(getattr(figures, name), 9) for name in SHARES) == shares
    assert figures.profit_per_hour == pytest.approx(np.dot(shares, (200, -60, -300, -500)))


def random_system(seed, families):
    rng = random.Random(seed)

    def distribution(mean):
        family = rng.choice(families)
        return hours(
            mean, family, *[rng.uniform(0.3, 1.3)] * (family not in ("exponential", "fixed"))
        )

    return [
        Component(
            hours(rng.uniform(5, 20)),
            distribution(rng.uniform(1, 6)),
            rng.randint(0, 2),
            Replacement(rng.random(), distribution(rng.uniform(1, 4)))
            if rng.random() < 0.5
            else None,
        )
        for _ in range(rng.randint(1, 3))
    ]


def solved(parts):
    return solve_system(RepairableSystem({str(at): part for at, part in enumerate(parts)}))


def is_up(parts, queue):
    return all(queue.count(at) <= part.standby for at, part in enumerate(parts))


def moves(parts, queue, replacing):
    if is_up(parts, queue):
        for at, part in enumerate(parts):
            yield ((*queue, at), replacing), HOUR / part.life.mean
    if queue:
        part = parts[queue[0]]
        rate = HOUR / (part.replacement.time if replacing else part.repair).mean
        vain = part.replacement.probability if part.replacement and not replacing else 0
        yield (queue[1:], False), rate * (1 - vain)
        if vain:
            yield (queue, True), rate * vain


def by_markov_chain(parts):
    number, states, rates = {((), False): 0}, [((), False)], {}
    for at, state in enumerate(states):
        for target, rate in moves(parts, *state):
            if number.setdefault(target, len(states)) == len(states):
                states.append(target)
            rates[at, number[target]] = rate
    generator = np.zeros((len(states), len(states)))
    generator[tuple(zip(*rates, strict=True))] = list(rates.values())
    generator -= np.diag(generator.sum(axis=1))
    balance = np.vstack([np.ones(len(states)), generator.T[1:]])
    shares = np.linalg.solve(balance, np.eye(len(states))[0])
    up = np.array([is_up(parts, queue) for queue, _ in states])
    replacing = shares[[phase for _, phase in states]].sum()
    stops = shares[up] @ generator[up][:, ~up].sum(axis=1)
    return {
        "mtsf_h": np.linalg.solve(-generator[up][:, up], np.ones(up.sum()))[0],
        "mtbf_h": shares[up].sum() / stops,
        "mttr_h": shares[~up].sum() / stops,
        "availability": shares[up].sum(),
        "repair_share": 1 - shares[0] - replacing,
        "replacement_share": replacing,
        "visits_per_hour": -shares[0] * generator[0, 0],
    }


def test_exponential_systems_agree_with_their_markov_chain():
    large = [Component(hours(9 + at), hours(2 + at / 3), standby=at % 2 + 1) for at in range(4)]
    for parts in [large, *(random_system(seed, ["exponential"]) for seed in range(25))]:
        figures = solved(parts)
        for name, value in by_markov_chain(parts).items():
            assert getattr(figures, name) == pytest.approx(value, rel=1e-9), name


def draws(distribution, rng):
    while True:
        fixed = distribution.family == "fixed"
        yield from (
            [distribution.mean] * 9 if fixed else distribution.to_scipy().rvs(20_000, rng).tolist()
        )


def by_monte_carlo(parts, seed, events=150_000):
    rng = np.random.default_rng(seed)
    lives = [draws(part.life, rng) for part in parts]
    jobs = [(draws(p.repair, rng), p.replacement and draws(p.replacement.time, rng)) for p in parts]
    left = [next(life) for life in lives]  # of the unit at work, in running time
    queue, job, replacing = deque(), math.inf, False
    totals, clock, stops = np.zeros(4).tolist(), 0.0, 0
    for _ in range(events):
        up = is_up(parts, queue)
        step = min(job, min(left) if up else math.inf)
        clock, job, totals[0] = clock + step, job - step, totals[0] + step * up
        totals[1 + replacing] += step * bool(queue)
        left = [time - step * up for time in left]
        if job > 0:
            failed = left.index(0)
            left[failed] = next(lives[failed])
            if not queue:
                job, totals[3] = next(jobs[failed][0]), totals[3] + HOUR
            queue.append(failed)
            stops += not is_up(parts, queue)
            continue
        replacement = parts[queue[0]].replacement
        replacing = bool(not replacing and replacement and rng.random() < replacement.probability)
        if not replacing:
            queue.popleft()
        job = next(jobs[queue[0]][replacing]) if queue else math.inf
    return np.array(totals) / clock, totals[0] / stops / HOUR


@pytest.mark.parametrize("seed", [0, 5, 6, 7])
def test_any_repair_distributions_agree_with_monte_carlo(seed):
    parts = random_system(seed, ["fixed", "gamma", "lognormal", "weibull"])
    figures, (shares, mtbf) = solved(parts), by_monte_carlo(parts, seed)
    assert [getattr(figures, name) for name in SHARES] == pytest.approx(shares, rel=0.03)
    assert figures.mtbf_h == pytest.approx(mtbf, rel=0.03)


@pytest.mark.parametrize("family", ["gamma", "lognormal", "weibull"])
@pytest.mark.parametrize("cv", [0.2, 2.0])
def test_failures_during_a_repair_agree_with_quadrature(family, cv):
    distribution = Distribution(2.0, family, cv)
    counts = failure_counts(0.7, distribution, 3)
    exactly = [
        distribution.to_scipy().expect(
            lambda t, k=k: math.exp(-0.7 * t) * (0.7 * t) ** k / math.factorial(k)
        )
        for k in range(3)
    ]
    assert counts.exactly[:3] == pytest.approx(exactly, rel=1e-6)
    assert counts.at_least[3] == pytest.approx(1 - sum(exactly), rel=1e-6)
    assert counts.excess[2] == pytest.approx(1.4 - 2 + 2 * exactly[0] + exactly[1], rel=1e-6)


def test_a_very_rare_failure_keeps_its_digits():
    figures = solved([Component(hours(1e4), hours(1), standby=4)])
    assert figures.unavailability == pytest.approx(1e-20 * (1 - 1e-4), rel=1e-9, abs=0)


def test_too_many_states_are_refused():
    with pytest.raises(InputError, match="more than 200,000 states"):
        solved([Component(hours(100), hours(1), standby=2)] * 10)


def test_hundreds_of_components_with_no_standby_are_in_series():
    part = Component(Distribution(1e5 * 3600), Distribution(2 * 3600.0))
    figures = solve_system(RepairableSystem({f"c{at}": part for at in range(800)}))
    assert (figures.mtsf_h, figures.mtbf_h, figures.mttr_h) == pytest.approx((125, 125, 2))
