"""Control variates, the recursion and flows, against closed forms and against single parts."""

import math

import numpy as np
import pytest

from evaluators import Cause, Line, Station, simulate
from evaluators.simulation import replications
from evaluators.simulation.replications import period_outputs, simulate_quietly

HOUR = 3600
FAST_PAIR = Line([Station(name, 0.1, mtbf=1800, mttr=200, buffer=3000) for name in "AB"])
# Buzacott's efficiency for two like machines, with a buffer of 1.5 repairs' output.
FAST_RATE = 36_000 * (2 + 1.5 * 10 / 9) / (2 * 11 / 9 + 1.5 * (10 / 9) ** 2)


def test_control_variates_narrow_the_interval_severalfold(monkeypatch):
    line = Line(
        [
            Station("A", 10, mtbf=2000, mttr=200, buffer=3, scrap=0.05),
            Station("B", 19, machines=2, time_mtbf=3000, time_mttr=100, buffer=2, cycle_cv=0.3),
            Station("C", 9, mtbf_parts=300, mtbf_cv=0.5, mttr=150, mttr_cv=0.5),
        ]
    )
    short = simulate(line, parts=200_000)
    monkeypatch.setattr(replications, "controlled", lambda _, run, __: run.by_replication())
    plain = simulate(line, parts=2_000_000, seed=1)
    assert short.half_width_95 < plain.half_width_95
    both = math.hypot(short.half_width_95, plain.half_width_95)
    assert short.throughput_per_hour == pytest.approx(plain.throughput_per_hour, abs=1.5 * both)
    assert short.stations.down.tolist() == pytest.approx(plain.stations.down.tolist(), rel=0.03)


def test_a_buffer_that_has_not_mixed_keeps_the_wide_interval():
    line = Line([Station(name, 1, cycle_cv=1, buffer=300) for name in "AB"])
    runs = [simulate_quietly(line, parts=20_000, seed=seed)[0] for seed in range(5)]
    assert min(run.half_width_95 for run in runs) > 0.008 * HOUR


def test_the_recursion_agrees_with_the_event_loop_where_machines_overtake(monkeypatch):
    jam = Cause(cause="jam", mtbf=60, mttr=8, mttr_cv=0.5)
    line = Line(
        [
            Station("A", 19, machines=2, cycle_cv=1, mtbf=900, mttr=100, buffer=0),
            Station("B", 45, machines=5, mtbf=700, mttr=150, further_causes=(jam,), buffer=3),
            Station("C", 9, mtbf=5, mtbf_cv=0.5, mttr=0.5, buffer=1),
            Station("D", 30, machines=3, cycle_cv=0.5),
        ]
    )
    assert replications.may_recur(line, 100)
    ours = simulate(line, parts=300_000)
    monkeypatch.setattr(replications, "may_recur", lambda *_: False)
    events = simulate(line, parts=300_000)
    gain, half_width = ours.gain_over(events)
    assert abs(gain) < 1.5 * half_width < 0.002 * events.throughput_per_hour
    for name in ("busy", "starved", "blocked", "down", "parts_in_buffer", "parts_on_machines"):
        expected = pytest.approx(events.stations[name].tolist(), rel=0.02, abs=3e-4)
        assert ours.stations[name].tolist() == expected
    assert ours.repairs_per_hour == pytest.approx(events.repairs_per_hour, rel=0.002)


def test_intervals_of_a_flow_cover_the_closed_form():
    runs = [simulate(FAST_PAIR, precision=0.003, seed=seed) for seed in range(40)]
    errors = np.array([abs(r.throughput_per_hour - FAST_RATE) / r.half_width_95 for r in runs])
    assert 0 < runs[0].flow_error < 1e-4
    assert (errors <= 1).mean() >= 0.87
    assert np.median(errors) > 0.1


def test_a_flow_agrees_with_single_parts_on_the_same_stops():
    reel = Cause(cause="reel", mtbf_parts=900, mtbf_cv=0, mttr=60, crew="hands")
    line = Line(
        [
            Station("Fill", 1, mtbf=1500, mttr=120, crew="hands", buffer=150, next="Cap"),
            Station("Caps", 1.7, machines=2, time_mtbf=900, time_mttr=150, buffer=120),
            Station("Cap", 0.9, mtbf=700, mttr=90, spares=1, switch_time=30, buffer=200),
            Station("Label", 0.8, mtbf=2000, mttr=100, scrap=0.01, further_causes=(reel,)),
        ],
        crew_size={"hands": 1},
    )
    flow, parts = (simulate_quietly(line, parts=800_000, as_flow=f)[0] for f in (True, False))
    assert (flow.parts, parts.flow_error) == (800_000, 0)
    gain, half_width = flow.gain_over(parts)
    assert abs(gain) < half_width < 0.002 * parts.throughput_per_hour
    for name in ("busy", "starved", "blocked", "down", "waiting_for_mate", "starving_next"):
        assert (flow.stations[name] - parts.stations[name]).abs().max() < 0.003
    assert flow.work_in_process == pytest.approx(parts.work_in_process, rel=0.01)


@pytest.mark.parametrize(
    ("change", "precision"),
    [({"transit_time": 5}, 0.05), ({"buffer": 10}, 0.05), ({"cycle_cv": 10}, 0.05), ({}, 1e-5)],
)
def test_single_parts_move_where_a_flow_would_be_too_far_off(change, precision, monkeypatch):
    monkeypatch.setattr(replications, "MAX_EVENTS", 1e6)
    assert not simulate_quietly(FAST_PAIR.with_station("A", **change), precision=precision)[
        0
    ].flow_error


def test_the_periods_of_a_flow_average_its_throughput():
    outputs = period_outputs(FAST_PAIR, 8 * HOUR)
    assert outputs.mean() == pytest.approx(8 * FAST_RATE, rel=0.005)
    assert outputs.max() <= 8 * 36_000 + 1
