"""Small exponential lines, which `markov` solves exactly."""

import numpy as np
import pytest

from evaluators import Line, Station, evaluate, evaluate_batch, simulate
from evaluators.measures import STATION_FIGURES


def exponential(name, time, **fields):
    return Station(name, time, cycle_cv=1, **fields)


@pytest.mark.parametrize(
    ("stations", "buffer", "exact"), [(2, 0, 2 / 3), (3, 1, 0.6705), (4, 0, 0.5148), (6, 2, 0.6669)]
)
def test_reliable_machines_make_the_published_rates(stations, buffer, exact):
    line = Line([exponential(f"S{k}", 3600, buffer=buffer) for k in range(stations)])
    assert evaluate(line).throughput_per_hour == pytest.approx(exact, abs=5e-5)


def test_a_loop_with_ample_buffers_has_the_product_form():
    line = Line([exponential(name, 3600, buffer=99, pallets=6 * (name == "A")) for name in "ABCD"])
    assert evaluate(line).throughput_per_hour == pytest.approx(6 / 9)


@pytest.mark.parametrize(
    "stations",
    [
        [
            exponential("A", 10, buffer=2, mtbf=100, mttr=40, spares=1, rework=0.1),
            exponential("B", 22, machines=2, mtbf=200, mttr=30, time_mtbf=300, time_mttr=50),
        ],
        [
            exponential("A", 8, buffer=1, next="C", pallets=3, return_buffer=1, scrap=0.1),
            exponential("B", 9, buffer=1, time_mtbf=200, time_mttr=30, spares=1),
            exponential("C", 18, machines=2, scrap=0.05),
        ],
    ],
    ids=["stops and spares", "branches, pallets and scrap"],
)
def test_every_figure_is_the_simulated_one(stations):
    exact, run = evaluate(Line(stations)), simulate(Line(stations), parts=1_000_000)
    assert abs(exact.throughput_per_hour - run.throughput_per_hour) < 2 * run.half_width_95
    names = [name for name in STATION_FIGURES.names if name != "repair_rate"]
    assert (exact.stations[names] - run.stations[names]).abs().max(axis=None) < 0.01


def test_throughput_rises_evenly_where_the_chain_gets_too_large():
    line = Line([exponential(name, 1, buffer=30) for name in "ABC"])
    buffers = np.column_stack([np.arange(100, 330, 25)] * 1 + [np.full(10, 30)])
    rates = evaluate_batch(line, buffers=buffers, method="markov")["throughput_per_hour"]
    assert (np.diff(rates) > 0).all()
