"""Branches, pallets and products in both analytic methods: exact cases, and the simulator."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.flow_families import FLOW_FAMILIES, flow_line
from evaluators import Line, LinewrightWarning, Station, evaluate, evaluate_batch, simulate
from evaluators.measures import TIME_SHARES

pytestmark = pytest.mark.parametrize("method", ["fast", "markov"])
FAILS = {"mtbf": 3000, "mttr": 300}


def rate(line, method):
    return evaluate(line, method).throughput_per_hour


def test_two_branches_into_one_station_are_a_chain_read_from_its_middle(method):
    a, b, c = (Station(n, t, buffer=8, **FAILS) for n, t in zip("ABC", (58, 60, 55), strict=True))
    joined = Line([replace(a, next="B"), c, b])
    assert rate(joined, method) == pytest.approx(rate(Line([a, b, c]), method), rel=1e-3)


def test_the_order_of_the_rows_changes_nothing(method):
    a, side, b, c = (
        Station(name, time, buffer=4, next=fed, **FAILS)
        for name, time, fed in (("A", 50, "B"), ("S", 62, "B"), ("B", 57, "C"), ("C", 60, None))
    )
    first, second = (evaluate(Line(rows), method) for rows in ([a, side, b, c], [a, b, side, c]))
    assert first.throughput_per_hour == pytest.approx(second.throughput_per_hour, rel=1e-4)
    holding_back = first.stations["starving_next"]
    assert holding_back[1] > 2 * holding_back[0] > 0


@pytest.mark.parametrize("pallets", [1, 3, 7, 8, 9, 30])
def test_fixed_times_give_hopp_and_spearmans_best_case(method, pallets):
    sizes = zip("ABCD", (2, 5, 10, 3), (1, 2, 6, 2), strict=True)
    line = Line([Station(n, 3600 * t, machines=m, buffer=50) for n, t, m in sizes])
    found = rate(line.with_station("A", pallets=pallets), method)
    assert found == pytest.approx(min(pallets / 20, 0.4), rel=1e-4)


@pytest.mark.parametrize("pallets", [1, 2, 4, 8, 30])
def test_exponential_times_give_their_practical_worst_case(method, pallets):
    line = Line([Station(name, 7200, cycle_cv=1, buffer=50) for name in "ABCD"])
    found = rate(line.with_station("A", pallets=pallets), method)
    assert found == pytest.approx(0.5 * pallets / (pallets + 3), rel=0.05)


def test_throughput_peaks_between_too_few_pallets_and_too_many(method):
    line = Line([Station(name, 60, buffer=10, **FAILS) for name in "ABCD"])
    few, right, many = (
        rate(line.with_station("A", pallets=w, return_buffer=4), method) for w in (5, 22, 37)
    )
    assert max(few, many) < 0.95 * right < right <= rate(line, method)


def test_a_jammed_design_makes_nothing_and_says_so(method):
    line = Line([Station("A", 60, buffer=5, pallets=6, return_buffer=2), Station("B", 60)])
    with pytest.warns(LinewrightWarning, match="too few places"):
        table = evaluate_batch(line, buffers=[[2], [3]], method=method)
    assert table["throughput_per_hour"].tolist() == pytest.approx([0, 60])


@pytest.mark.parametrize(("slots", "lost"), [(0, 1800), (5, 1200), (40, 600)])
def test_changeovers_follow_each_other_unless_buffers_part_them(method, slots, lost):
    stations = [Station(name, 60, buffer=slots, changeover=600) for name in "ABC"]
    result = evaluate(Line(stations, batches={"x": 200, "y": 200}), method)
    assert result.throughput_per_hour == pytest.approx(3600 * 200 / (12_000 + lost), rel=1e-3)
    assert result.stations["changing_over"].tolist() == pytest.approx(
        [600 / (12_000 + lost)] * 3, rel=1e-3
    )


@pytest.mark.parametrize(("batch", "seconds"), [(1, 60), (100_000, 80)])
def test_short_batches_even_out_and_long_ones_do_not(method, batch, seconds):
    times = ({"x": 2, "y": 1}, {"x": 1, "y": 2})
    stations = [
        Station(n, 40, buffer=5, product_factors=t) for n, t in zip("AB", times, strict=True)
    ]
    line = Line(stations, batches={"x": batch, "y": batch})
    assert rate(line, method) == pytest.approx(3600 / seconds, rel=1e-3)


@pytest.mark.parametrize("family", FLOW_FAMILIES)
def test_the_figures_are_near_the_simulated_ones(method, family):
    lines = (flow_line(family, seed) for seed in range(5000, 5100))
    line = next(line for line in lines if len(line.stations) <= 7)
    ours, simulated = evaluate(line, method), simulate(line, parts=300_000)
    assert ours.converged
    assert ours.throughput_per_hour == pytest.approx(simulated.throughput_per_hour, rel=0.05)
    assert ours.work_in_process == pytest.approx(simulated.work_in_process, rel=0.25)
    shares = [*TIME_SHARES, "changing_over", "waiting_for_pallet", "waiting_for_mate"]
    assert (ours.stations[shares] - simulated.stations[shares]).abs().max(axis=None) < 0.12


@pytest.mark.parametrize("family", FLOW_FAMILIES)
def test_a_batch_gives_what_single_lines_give_and_the_figures_add_up(method, family):
    for line in (flow_line(family, seed) for seed in range(6000, 6003)):
        buffers = [s.buffer for s in line.stations[:-1]] + np.array([[0], [3]])
        batch, single = evaluate_batch(line, buffers=buffers, method=method), evaluate(line, method)
        assert batch["throughput_per_hour"][0] == pytest.approx(single.throughput_per_hour)
        table = single.stations
        assert table[list(TIME_SHARES)].sum(axis=1).to_numpy() == pytest.approx(1, abs=2e-4)
        assert table["parts_in_buffer"].between(0, table["buffer"] + 1e-9).all()
        for loop in line.loops:
            held = table["parts_on_machines"][list(loop.stations)].sum()
            held += table["parts_in_buffer"][list(loop.stations[:-1])].sum()
            assert held <= line.stations[loop.first].pallets + 1e-6
