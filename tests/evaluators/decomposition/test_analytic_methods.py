"""What both `fast` and `markov` must do: exact cases, the distributions of a line, and the
simulator."""

import importlib
import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.line_families import FAMILIES, extreme_line, random_line
from evaluators import Line, LinewrightWarning, Station, evaluate, evaluate_batch, simulate
from evaluators.decomposition.driver import AGREEMENT
from evaluators.evaluation import METHODS

pytestmark = pytest.mark.parametrize("method", ["fast", "markov"])
TIMES = ("cycle_time", "mtbf", "mttr", "time_mtbf", "time_mttr", "switch_time")


def short_line(family, seed):
    line = random_line(family, 5000 + seed)
    stations = line.stations[:6]
    kept = {s.machine_type for s in stations}
    return Line(stations, {name: count for name, count in line.shared_spares if name in kept})


def rate(line, method):
    return evaluate(line, method).throughput_per_hour


def test_one_station(method):
    station = Station("A", 60, machines=3, mtbf=900, mttr=100)
    result = evaluate(Line([station]), method)
    assert result.throughput_per_hour == pytest.approx(180 * 0.9)
    assert result.availability == pytest.approx(0.9)
    assert (result.repairs_under_way, result.repairs_per_hour) == pytest.approx((0.3, 10.8))
    by_time = replace(station, mtbf=None, mttr=None, time_mtbf=300, time_mttr=100)
    assert rate(Line([by_time]), method) == pytest.approx(180 * 0.75)


@pytest.mark.parametrize("buffer", [0, 5, 100_000])
@pytest.mark.parametrize("second", [50, 59.94, 60, 60.06])
def test_machines_that_never_fail_run_at_the_slowest_pace(method, buffer, second):
    cycles = [(60, 1), (2 * second, 2), (40, 1)]
    line = Line([Station(f"S{t}", t, machines=m, buffer=buffer) for t, m in cycles])
    assert rate(line, method) == pytest.approx(3600 / max(60, second), rel=1e-5)


def test_a_rigid_line_adds_up_its_long_stops(method):
    line = Line([Station(f"S{k}", 1, mtbf=10_000 * k, mttr=500) for k in (1, 2, 4)])
    assert rate(line, method) == pytest.approx(3600 / 1.0875, rel=2e-4)


@pytest.mark.parametrize("buffer", [100_000, math.inf])
def test_huge_buffers_leave_the_slowest_station(method, buffer):
    line = Line([Station(f"S{t}", t, mtbf=900, mttr=100, buffer=buffer) for t in (50, 60, 55)])
    result = evaluate(line, method)
    assert (result.throughput_per_hour, result.bottleneck) == (pytest.approx(54), "S60")
    filled, drained, _ = result.stations["parts_in_buffer"]
    assert filled == pytest.approx(buffer, rel=1e-3)
    assert drained < 10


@pytest.mark.parametrize(
    ("stations", "buffer", "exact"),
    [(2, 0, 2 / 3), (2, 2, 0.8), (3, 1, 0.6705), (4, 0, 0.5148), (6, 2, 0.6669)],
)
def test_exponential_lines(method, stations, buffer, exact):
    line = Line([Station(f"S{k}", 1, cycle_cv=1, buffer=buffer) for k in range(stations)])
    assert rate(line, method) == pytest.approx(3600 * exact, rel=0.025)


@pytest.mark.parametrize("spares", [1, 3])
def test_a_machine_with_spares_is_an_erlang_loss_system(method, spares):
    terms = [0.5**k / math.factorial(k) for k in range(spares + 2)]
    station = Station("A", 1, mtbf=200, mttr=100, machine_type="a")
    for line in Line([replace(station, spares=spares)]), Line([station], {"a": spares}):
        assert rate(line, method) == pytest.approx(3600 * (1 - terms[-1] / sum(terms)))


@pytest.mark.parametrize(
    ("distribution", "down"), [("exponential", 100 * (1 - math.exp(-0.3))), ("fixed", 30)]
)
def test_with_ample_spares_a_failure_costs_the_switch(method, distribution, down):
    station = Station(
        "A", 1, mtbf=1000, mttr=100, mttr_distribution=distribution, spares=9, switch_time=30
    )
    assert rate(Line([station]), method) == pytest.approx(3600 * 1000 / (1000 + down))


@pytest.mark.parametrize("family", FAMILIES)
def test_every_figure_is_near_the_simulated_one(method, family):
    line = short_line(family, 0)
    parts = 200_000 * (25 if family == "bottling" else 1)  # whose stops are that much rarer
    ours, simulated = evaluate(line, method), simulate(line, parts=parts)
    assert ours.converged
    assert ours.throughput_per_hour == pytest.approx(simulated.throughput_per_hour, rel=0.025)
    assert ours.repairs_under_way == pytest.approx(simulated.repairs_under_way, rel=0.08)
    # Where stops are far longer than the buffers, levels are only good to an eighth of the slots.
    slack = sum(s.buffer for s in line.stations) / 8 * (family == "bottling")
    assert ours.work_in_process == pytest.approx(simulated.work_in_process, rel=0.15, abs=slack)
    shares = ["busy", "starved", "blocked", "down"]
    assert (ours.stations[shares] - simulated.stations[shares]).abs().max(axis=None) < 0.06


@pytest.mark.parametrize("cv", [0.01, 2])
def test_the_spread_of_repair_times_counts(method, cv):
    line = Line([Station(n, 1, mtbf=80, mttr=10, mttr_cv=cv, buffer=15) for n in "ABC"])
    assert rate(line, method) == pytest.approx(simulate(line).throughput_per_hour, rel=0.025)


@pytest.mark.parametrize("family", FAMILIES)
def test_more_never_makes_less(method, family):
    line = short_line(family, 1)
    today = {
        "buffers": [s.buffer for s in line.stations[:-1]],
        "spares": [s.spares for s in line.stations],
    }
    if not line.shared_spares:  # a machine more would draw on them
        today["machines"] = [s.machines for s in line.stations]
    before = rate(line, method)
    for name, counts in today.items():
        more = evaluate_batch(line, method=method, **{name: counts + np.eye(len(counts))})
        assert more["throughput_per_hour"].min() >= before * (1 - AGREEMENT), name


def test_the_unit_of_time_changes_nothing(method):
    line = short_line("spares", 2)
    slower = [
        replace(s, **{t: getattr(s, t) and 60 * getattr(s, t) for t in TIMES})
        for s in line.stations
    ]
    assert 60 * rate(Line(slower), method) == pytest.approx(rate(line, method), rel=1e-6)


def test_a_line_makes_as_much_backwards(method):
    stations = short_line("mixed", 3).stations
    buffers = [0, *(s.buffer for s in stations)]
    backwards = Line([replace(s, buffer=b) for s, b in zip(stations, buffers, strict=False)][::-1])
    assert rate(backwards, method) == pytest.approx(rate(Line(stations), method), rel=1e-4)


def test_extreme_lines_stay_within_the_distributions(method):
    for seed in range(60):
        result = evaluate(extreme_line(seed), method)
        shares = result.stations[["busy", "starved", "blocked", "down"]]
        assert result.converged, seed
        assert (
            0
            < result.throughput_per_hour
            <= result.stations["standalone_per_hour"].min() * (1 + 1e-9)
        )
        assert shares.min(axis=None) >= 0
        assert shares.sum(axis=1).to_numpy() == pytest.approx(1, abs=2e-4)
        assert result.stations["parts_in_buffer"].between(0, result.stations["buffer"]).all()


def test_a_long_line_with_no_buffers_is_near_the_simulated_one(method):
    line = Line([Station(f"S{k}", 30, mtbf=2400, mttr=180) for k in range(25)])
    simulated = simulate(line, precision=0.005).throughput_per_hour
    assert rate(line, method) == pytest.approx(simulated, rel=0.025)


def test_two_hundred_stations_make_a_little_less_than_twenty(method):
    stations = [Station(f"S{k}", 1, mtbf=100, mttr=5, buffer=20) for k in range(200)]
    long = evaluate(Line(stations), method)
    assert long.converged
    assert 0.97 < long.throughput_per_hour / rate(Line(stations[:20]), method) < 1


def test_a_batch_gives_what_single_lines_give(method):
    line = short_line("machining", 4)
    rng = np.random.default_rng(0)
    machines = rng.integers(1, 5, (12, len(line.stations)))
    buffers = rng.integers(0, 9, (12, len(line.stations) - 1))
    batch = evaluate_batch(line, machines, buffers, method)
    for row, counts, slots in zip(batch.itertuples(), machines, buffers, strict=True):
        changed = zip(line.stations, counts, [*slots, 0], strict=True)
        single = evaluate(Line([replace(s, machines=m, buffer=b) for s, m, b in changed]), method)
        assert (row.throughput_per_hour, row.parts_in_buffers) == pytest.approx(
            (single.throughput_per_hour, single.parts_in_buffers), rel=1e-12
        )


def test_a_line_that_did_not_converge_says_so(method, monkeypatch):
    module = importlib.import_module(METHODS[method].module)
    solve = module.solve

    def never_converges(*arguments):
        solve(*arguments)
        arguments[1].converged[:] = False

    monkeypatch.setattr(module, "solve", never_converges)
    with pytest.warns(LinewrightWarning, match="did not converge"):
        assert not evaluate(short_line("serial", 0), method).converged
