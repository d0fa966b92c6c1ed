"""The analytic methods on lines with a real plant's features."""

import functools

import numpy as np
import pytest

from evaluators import Cause, InputError, Line, Station, evaluate, evaluate_batch, simulate
from evaluators.bounds import ceiling
from evaluators.model.designs import Designs
from evaluators.sensitivity.losses import losses

HOUR = 3600
both = pytest.mark.parametrize("method", ["fast", "markov"])
JAM = Cause(cause="jam", mtbf=1500, mttr=70)
TOOL = Cause(cause="tool", mtbf_parts=80, mtbf_cv=0, mttr=240, mttr_cv=0)
LOADING = Cause(cause="loading", mtbf_parts=1, mtbf_cv=0, mttr=12, mttr_cv=0.3, crew="operator")


def line_of(each, **shared):
    usual = [(58, 1, 4), (118, 2, 7), (61, 1, 3), (55, 1, 6), (60, 1, 0)]
    stations = [
        Station(
            f"S{at}",
            **{
                "cycle_time": cycle,
                "machines": machines,
                "buffer": slots,
                "mtbf": 6000,
                "mttr": 500,
            }
            | each(at),
        )
        for at, (cycle, machines, slots) in enumerate(usual)
    ]
    return Line(stations, **shared)


LINES = {
    "causes": line_of(lambda at: {"further_causes": [JAM, TOOL][: 1 + at % 2]}),
    "crew": line_of(lambda at: {"crew": "fitter"}, crew_size={"fitter": 1}),
    "operator": line_of(lambda at: {"further_causes": [LOADING]}, crew_size={"operator": 1}),
    "quality": line_of(lambda at: {"scrap": 0.1 * (at % 2), "rework": 0.1 * (at == 2)}),
    "conveyors": line_of(lambda at: {"transit_time": 140 * (at < 4)}),
    "oven": line_of(lambda at: {"parts_per_cycle": 6, "cycle_time": 300} if at == 2 else {}),
}


@functools.cache
def simulated(name):
    return simulate(LINES[name], precision=0.003)


@both
@pytest.mark.parametrize("name", LINES)
def test_each_feature_agrees_with_simulation(name, method):
    found, run = evaluate(LINES[name], method), simulated(name)
    plain = evaluate(line_of(lambda at: {}), method)
    tolerance = 0.03 if name == "operator" else 0.02
    assert found.converged
    assert abs(plain.throughput_per_hour / run.throughput_per_hour - 1) > tolerance
    assert found.throughput_per_hour == pytest.approx(run.throughput_per_hour, rel=tolerance)
    assert found.lead_time_h == pytest.approx(run.lead_time_h, rel=0.12)
    assert found.repairs_per_hour == pytest.approx(run.repairs_per_hour, rel=0.03)
    waits, measured = (each.stations["waiting_for_crew"].sum() for each in (found, run))
    factor = 2 if name == "operator" else 1.35  # the wait for an operator is known to be rough
    assert measured / factor <= waits <= measured * factor
    shares = found.stations[["busy", "starved", "blocked", "down"]]
    assert shares.sum(axis=1).tolist() == pytest.approx([1] * 5)


@both
@pytest.mark.parametrize(
    ("people", "working"), [(1, 0.4544), (2, 0.8015), (3, 0.8879), (4, 0.9045)]
)
def test_a_crew_matches_tahas_machine_servicing_example(method, people, working):
    station = Station("A", HOUR, machines=22, mtbf=2 * HOUR, mttr=720, crew="fitters")
    found = evaluate(Line([station], crew_size={"fitters": people}), method)
    assert found.availability == pytest.approx(working, abs=6e-5)


@both
@pytest.mark.parametrize("machines", [2, 4, 6])
def test_an_operator_follows_the_man_machine_chart(method, machines):
    loading = Cause(cause="load", mtbf_parts=1, mtbf_cv=0, mttr=10, mttr_cv=0, crew="operator")
    station = Station("A", 30, machines=machines, further_causes=[loading])
    found = evaluate(Line([station], crew_size={"operator": 1}), method)
    assert found.throughput_per_hour == pytest.approx(HOUR * min(machines / 40, 1 / 10))


@both
@pytest.mark.parametrize(
    ("stations", "pace"),
    [
        ([Station("A", 10, buffer=3, transit_time=45), Station("B", 6)], 15),
        ([Station("A", 10, buffer=8, transit_time=45), Station("B", 6)], 10),
        ([Station("A", 10, buffer=2), Station("B", 80, parts_per_cycle=8)], (80 + 5 * 10) / 8),
        ([Station("A", 10, buffer=7), Station("B", 96, parts_per_cycle=8)], 12),
        ([Station("A", 10, scrap=0.5, buffer=np.inf), Station("B", 15, scrap=0.2)], 25),
    ],
)
def test_steady_lines_have_their_exact_pace(method, stations, pace):
    assert evaluate(Line(stations), method).throughput_per_hour == pytest.approx(HOUR / pace, 1e-3)


def test_each_of_two_crews_has_its_own_queue():
    line = line_of(
        lambda at: {"crew": "fitter", "further_causes": [LOADING]},
        crew_size={"fitter": 1, "operator": 6},
    )
    for found in (evaluate(line, "fast"), simulate(line, parts=50_000)):
        total = found.stations["waiting_for_crew"].sum()
        assert total > 0.05
        assert found.waiting_for_crew == pytest.approx({"fitter": total, "operator": 0}, abs=1e-9)


def test_a_crew_with_no_time_left_is_the_ceiling():
    stations = [Station(f"S{at}", 20, buffer=50, further_causes=[LOADING]) for at in range(5)]
    line = Line(stations, crew_size={"operator": 1})
    assert ceiling(Designs.of(line))[0] == pytest.approx(1 / 60)
    assert 0.97 * 60 < evaluate(line, "fast").throughput_per_hour <= 60


def test_a_design_does_not_depend_on_its_batch():
    buffers = np.random.default_rng(0).integers(1, 12, (6, 4))
    for line in LINES.values():
        together = evaluate_batch(line, buffers=buffers)["throughput_per_hour"].tolist()
        alone = [evaluate_batch(line, buffers=[row])["throughput_per_hour"][0] for row in buffers]
        assert together == alone


def test_a_conveyor_cannot_be_given_no_slot():
    with pytest.raises(InputError, match="S1 has a transit_time"):
        evaluate_batch(LINES["conveyors"], buffers=[[2, 0, 2, 2]])


def test_the_losses_add_up_and_each_gain_is_that_of_removing_the_cause():
    line = line_of(
        lambda at: {
            "crew": "fitter",
            "further_causes": [JAM] * (at == 3),
            "scrap": 0.05 * (at == 4),
        },
        crew_size={"fitter": 1},
    )
    today = evaluate(line, "fast")
    found = losses(line, today)
    assert found.rated_per_hour == pytest.approx(HOUR / 61)
    assert found.table["loss_per_hour"].sum() + today.throughput_per_hour == pytest.approx(
        HOUR / 61
    )
    table = found.table.set_index("cause")
    for cause, without in {
        "jam": line.with_station("S3", further_causes=()),
        "scrap": line.with_station("S4", scrap=0),
        "fitter": line.changed(crew_size={"fitter": 6}),
    }.items():
        gain = evaluate(without, "fast").throughput_per_hour - today.throughput_per_hour
        assert table.loc[cause, "gain_per_hour"] == pytest.approx(gain, rel=1e-3)
    jam = table.loc["jam"]
    assert jam["time_share"] == pytest.approx(today.stations["busy"][3] * 70 / 1500)
    assert jam["gain_per_hour"] / today.throughput_per_hour < jam["time_share"] / 2
    hands_on = (today.stations["busy"] * today.stations["machines"]).sum() * 500 / 6000
    assert found.crews["crew_load"].tolist() == pytest.approx([hands_on])
