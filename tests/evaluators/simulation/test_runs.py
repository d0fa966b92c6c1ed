"""How long the simulator runs, and whether its intervals can be trusted."""

import math

import numpy as np
import pytest

from evaluators import (
    Economics,
    InputError,
    Line,
    LinewrightWarning,
    Station,
    simulate,
)
from evaluators.jit import threads
from evaluators.simulation import replications

HOUR = 3600
PAIR = Line([Station("A", 1, cycle_cv=1, buffer=2), Station("B", 1, cycle_cv=1)])
FAST = Line([Station(name, 0.1, mtbf=600, mttr=60, buffer=900) for name in "AB"])
MIXED = Line(
    [
        Station("A", 10, mtbf=600, mttr=60, buffer=3),
        Station("B", 29, machines=3, time_mtbf=900, time_mttr=50, buffer=2, spares=1),
        Station("C", 9, cycle_cv=0.5),
    ]
)


def queues(cycles, slots):
    return Line([Station(f"S{at}", t, cycle_cv=1, buffer=slots) for at, t in enumerate(cycles)])


@pytest.mark.parametrize(
    ("line", "exact", "stop"),
    [
        (PAIR, 0.8, {"precision": 0.01}),
        (PAIR, 0.8, {"parts": 1000}),
        (Line([Station("A", 1, mtbf=5000, mttr=500)]), 1 / 1.1, {"parts": 10_000}),
    ],
)
def test_intervals_cover_the_exact_value(line, exact, stop):
    runs = [simulate(line, seed=seed, **stop) for seed in range(100)]
    errors = np.array([abs(r.throughput_per_hour - exact * HOUR) / r.half_width_95 for r in runs])
    assert (errors <= 1).mean() >= 0.9
    assert np.median(errors) > 0.1  # and are not wide beyond use


def test_it_runs_to_the_precision_or_for_the_parts():
    run = simulate(MIXED, precision=0.002)
    assert run.converged
    assert 0.0005 < run.half_width_95 / run.throughput_per_hour <= 0.002
    assert simulate(MIXED, parts=12_345).parts == 12_345


def test_a_precision_out_of_reach_ends_with_a_warning(monkeypatch):
    monkeypatch.setattr(replications, "MAX_EVENTS", 1e6)
    with pytest.warns(LinewrightWarning, match="short of"):
        assert not simulate(PAIR, precision=1e-6).converged


@pytest.mark.parametrize(("line", "parts"), [(MIXED, 200_000), (PAIR, 200_000), (FAST, 10**8)])
def test_a_seed_gives_one_result_on_any_number_of_cores(line, parts, monkeypatch):
    results = []
    for cores in (1, 3):
        monkeypatch.setattr(threads, "cores", lambda cores=cores: cores)
        results.append(simulate(line, parts=parts, seed=5).to_dict())
    assert results[0] == results[1] != simulate(line, parts=parts, seed=6).to_dict()


def test_common_random_numbers_sharpen_a_comparison():
    more = MIXED.with_station("A", buffer=4)
    before, after = (simulate(line, parts=200_000) for line in (MIXED, more))
    gain, half_width = after.gain_over(before)
    assert gain > half_width
    assert half_width < after.gain_over(simulate(MIXED, parts=200_000, seed=1))[1] / 4


def test_the_figures_are_consistent():
    run = simulate(MIXED, economics=Economics(hours_per_year=1000, margin_per_part=2))
    shares = run.stations[["busy", "starved", "blocked", "down"]]
    assert shares.sum(axis=1).tolist() == pytest.approx([1, 1, 1])
    flows = shares["busy"] * [1 / 10, 3 / 29, 1 / 9] * HOUR
    assert flows.tolist() == pytest.approx([run.throughput_per_hour] * 3, rel=0.01)
    assert run.profit_per_year == pytest.approx(2000 * run.throughput_per_hour)


@pytest.mark.parametrize(
    ("cycles", "slots", "held"),
    [((10, 30, 10), 50, 0), ((9, 31, 10), 10**6, 10**6), ((10, 30, 10), math.inf, 0)],
)
def test_a_line_without_probability_is_exact(cycles, slots, held):
    stations = zip("ABC", cycles, (1, 3, 1), strict=True)
    run = simulate(Line(Station(n, t, machines=m, buffer=slots) for n, t, m in stations))
    assert run.converged
    assert run.throughput_per_hour == pytest.approx(3 * HOUR / cycles[1], rel=1e-9)
    assert run.half_width_95 < 1e-6
    assert run.parts_in_buffers == pytest.approx(held, abs=1.01)


def test_huge_buffers_reach_their_long_run_levels():
    run = simulate(queues((0.9, 0.8, 1, 0.5), 10**6))
    assert run.throughput_per_hour == pytest.approx(HOUR, abs=2 * run.half_width_95)
    assert run.stations["parts_in_buffer"].tolist() == pytest.approx([1e6, 1e6, 0.5, 0], abs=15)


def test_a_huge_buffer_between_equals_gets_a_warning():
    with pytest.warns(LinewrightWarning, match="did not settle"):
        run = simulate(queues((1, 1), 10**6))
    assert run.throughput_per_hour == pytest.approx(HOUR, abs=2 * run.half_width_95)


def test_only_the_unlimited_buffers_that_grow_are_infinite():
    run = simulate(queues((0.8, 0.4, 1, 0.5), math.inf))
    assert run.throughput_per_hour == pytest.approx(HOUR, abs=2 * run.half_width_95)
    levels = run.stations["parts_in_buffer"].tolist()
    assert levels == pytest.approx([0.5, math.inf, 0.5, 0], rel=0.05)


def test_an_interrupt_gets_through_a_long_run():
    def interrupt(done, planned):
        assert done < planned / 1000
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        replications.simulate_quietly(PAIR, parts=10**13, watch=interrupt)


def test_a_line_of_endless_tiny_failures_is_refused(monkeypatch):
    monkeypatch.setattr(replications, "MAX_EVENTS", 1e6)
    with pytest.raises(InputError, match="Check the units"):
        simulate(Line([Station("A", 1e6, mtbf=1e-3, mttr=1e-3)]))


@pytest.mark.parametrize(
    "bad", [{"precision": 0}, {"precision": 5}, {"precision": math.nan}, {"parts": 0}, {"seed": -1}]
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        simulate(PAIR, **bad)
