import itertools

import numpy as np
import pytest

from evaluators import Economics, InputError, Line, Station
from evaluators.reliability.synchronous.line import evaluate_synchronous
from evaluators.reliability.synchronous.shared_spares import SparePolicy, growing_line, stops

HOUR = 3600.0
UNLIKE = Line(
    [
        Station(f"S{at}", 60.0 + 10 * at, mtbf=HOUR / failure, mttr=HOUR / repair, machine_cost=at)
        for at, (failure, repair) in enumerate([(0.2, 5), (0.35, 3), (0.1, 2), (0.3, 4)])
    ]
)


@pytest.mark.parametrize(("spares", "availability"), [(1, 0.9581360578), (0, 0.7802340702)])
def test_unlike_machines_of_swic_and_mazurek(spares, availability):
    figures = evaluate_synchronous(UNLIKE, SparePolicy(shared_spares=spares))
    assert round(figures.availability, 10) == availability
    assert figures.throughput_per_hour == pytest.approx(availability * 40)
    assert figures.mtbf_h / (figures.mtbf_h + figures.mttr_h) == pytest.approx(availability)
    shares = figures.stations[["busy", "starved", "blocked", "down"]].sum(axis=1)
    assert list(shares) == pytest.approx([1] * 4)
    assert figures.bottleneck == "S3"


def test_elements_in_series_make_one_machine():
    figures = evaluate_synchronous(UNLIKE, SparePolicy())
    assert figures.mtbf_h == pytest.approx(1 / 0.95)
    assert figures.mttr_h == pytest.approx((0.2 / 5 + 0.35 / 3 + 0.1 / 2 + 0.3 / 4) / 0.95)


def test_a_shared_spare_costs_as_the_dearest_machine():
    economics = Economics(hours_per_year=1, margin_per_part=1, life_years=1)
    figures = evaluate_synchronous(UNLIKE, SparePolicy(shared_spares=2), economics=economics)
    assert figures.profit_per_year == pytest.approx(figures.throughput_per_hour - 6 - 2 * 3)


def by_dense_chain(failure, mttr, policy):
    machines, most = range(len(failure)), policy.shared_spares + 1
    states = [
        state
        for size in range(most + 1)
        for state in itertools.product(machines, repeat=size)
        if policy.spares_fail or len(set(state)) == size
    ]
    number = {state: at for at, state in enumerate(states)}
    rates, repairs = np.zeros((len(states),) * 2), np.zeros((len(states), len(failure)))
    for state, at in number.items():
        for machine in machines:
            if (*state, machine) in number:
                rates[at, number[(*state, machine)]] += failure[machine]
        places = list(range(len(state)))[:: -1 if policy.repair_order == "latest" else 1]
        for place in places[: policy.repairers]:
            rates[at, number[state[:place] + state[place + 1 :]]] += 1 / mttr[state[place]]
            repairs[at, state[place]] += 1 / mttr[state[place]]
    balance = (rates - np.diag(rates.sum(axis=1))).T
    balance[0] = 1
    shares = np.linalg.solve(balance, np.eye(len(states))[0])
    up = np.array([len(state) < most for state in states])
    return shares[up].sum(), shares[up] @ rates[up][:, ~up].sum(axis=1), shares @ repairs


@pytest.mark.parametrize("order", ["latest", "earliest"])
@pytest.mark.parametrize("spares_fail", [False, True])
@pytest.mark.parametrize("repairers", [1, 2, 4])
def test_every_policy_agrees_with_a_dense_chain(order, spares_fail, repairers):
    rng = np.random.default_rng(repairers)
    cases = [(3, 3, 0), (4, 4, 1), (4, 2, 2), (4, 1, 2), (2, 2, 3), (9, 9, 2)]
    for machines, kinds, spares in cases:
        failure, mttr = rng.uniform(0.1, 1, (2, kinds))[:, np.arange(machines) % kinds]
        policy = SparePolicy(
            shared_spares=spares, repairers=repairers, spares_fail=spares_fail, repair_order=order
        )
        availability, stop_rate, repair_rate = by_dense_chain(failure, mttr, policy)
        found = stops(failure, mttr, policy)
        assert (found.availability, found.stop_rate) == pytest.approx(
            (availability, stop_rate), 1e-9
        )
        assert found.down.sum() == pytest.approx(1 - availability, abs=1e-11)
        assert found.repair_rate == pytest.approx(repair_rate, rel=1e-9)
        shorter = by_dense_chain(failure[:2], mttr[:2], policy)[0]
        assert growing_line(failure, mttr, policy)[0][[1, -1]] == pytest.approx(
            [shorter, availability]
        )


@pytest.mark.parametrize("order", ["latest", "earliest"])
def test_a_machine_that_never_fails_changes_nothing(order):
    policy = SparePolicy(shared_spares=1, repair_order=order)
    longer = Line([Station("sound", 10.0), *UNLIKE.stations])
    expected = evaluate_synchronous(UNLIKE, policy).availability
    assert evaluate_synchronous(longer, policy).availability == pytest.approx(expected)
    assert evaluate_synchronous(Line(longer.stations[:1]), policy).mtbf_h == np.inf


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"machines": 2}, "parallel machines"),
        ({"pallets": 3}, "a pallet loop"),
        ({"time_mtbf": 100.0, "time_mttr": 1.0}, "time-dependent failures"),
    ],
)
def test_what_a_synchronous_line_cannot_have_is_refused(change, words):
    with pytest.raises(InputError, match=f"S1 has {words}"):
        evaluate_synchronous(UNLIKE.with_station("S1", **change), SparePolicy())
