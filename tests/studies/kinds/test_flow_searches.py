"""Searches on lines with branches and pallet loops, and where the calculation is wrong."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from evaluators import InfeasibleError, InputError, LinewrightWarning, evaluate, simulate
from evaluators.evaluation import solve
from optimizer import LineSpace, search
from optimizer.engine.fronts import non_dominated
from optimizer.pareto import objective
from studies import read_line, run_study

HEAD = "station,cycle_time_s,cycle_cv,buffer,next,machine_cost,buffer_cost"
HEAD += ",pallets,return_buffer,pallet_cost\n"
# The loop is Load, Fit and Test: three machines, their two buffers and two return places.
LOOP = f"""{HEAD}Load,50,0.8,2,Fit,90000,900,6,2,400
Feed,44,0.8,1,,30000,500,,,
Fit,56,0.8,2,,70000,700,,,
Test,48,0.8,,,50000,,,,
"""
ECONOMICS = "[economics]\nhours_per_year = 2000\nmargin_per_part = 2\nlife_years = 5\n"
UNCONFIRMED = "[search]\nconfirm = 0\n"


@pytest.fixture
def study(tmp_path):
    def run(kind, text, table=LOOP):
        (tmp_path / "line.csv").write_text(table, encoding="utf-8")
        path = tmp_path / "study.toml"
        path.write_text(f'format = 1\nkind = "{kind}"\nline = "line.csv"\n{text}', encoding="utf-8")
        return run_study(path)

    return run


@pytest.fixture
def line(tmp_path):
    (tmp_path / "own.csv").write_text(LOOP, encoding="utf-8")
    return read_line(tmp_path / "own.csv")


def changed(line, slots, pallets=6):
    """The line with those counts, or None if it would jam."""
    if pallets >= 3 + slots[0] + slots[2] + 2:
        return None
    stations = {s.name: replace(s, buffer=n) for s, n in zip(line.stations, slots, strict=False)}
    return line.changed(stations | {"Load": replace(stations["Load"], pallets=pallets)})


def rate(line):
    return evaluate(line, "fast").throughput_per_hour


@pytest.mark.parametrize("method", ["scan", "local"])
def test_the_front_is_that_of_the_designs_that_do_not_jam(study, line, method):
    vary = "[vary]\nbuffer = [0, 2]\npallets = [5, 9]\n"
    how = f'objectives = ["throughput", "investment"]\nmethod = "{method}"\n'
    result = study("pareto", vary + UNCONFIRMED + how)
    every = itertools.product(itertools.product(range(3), repeat=3), range(5, 10))
    runs = [evaluate(x, "fast") for counts in every if (x := changed(line, *counts))]
    costs = np.array([(-run.throughput_per_hour, run.investment) for run in runs])
    found = result.table[["throughput_per_hour", "investment"]].to_numpy() * [-1, 1]
    np.testing.assert_allclose(found, np.unique(costs[non_dominated(costs)], axis=0), rtol=1e-6)
    steps = result.tables["ladder"]
    assert (steps["pallets.Load"] < 5 + steps["buffer.Load"] + steps["buffer.Fit"]).all()


@pytest.mark.parametrize("method", ["scan", "local", "optuna"])
def test_an_objective_of_ones_own_is_given_no_jammed_design(line, method):
    def pallets(designs):
        lines = map(designs.line_at, range(len(designs)))
        return {"pallets": [x.stations[0].pallets for x in lines]}

    space = LineSpace(line, buffer={"Load": (0, 1)}, pallets=(6, 30))
    front = search(space, pallets, maximize="pallets", method=method, max_evaluations=40)
    assert front.table["pallets.Load"].tolist() == [7]


@pytest.mark.filterwarnings("ignore:analytic and simulated")
def test_the_pick_of_pallets_is_the_best_by_simulation(study, line):
    text = '[vary.stations.Load]\npallets = [2, 40]\n[search]\nobjectives = ["throughput"]\n'
    result = study("pareto", text)
    truth = {
        n: simulate(changed(line, (2, 1, 2), n), parts=200_000).throughput_per_hour
        for n in range(4, 9)
    }
    assert truth[8] < 0.98 * max(truth.values())  # more pallets do harm here
    assert truth[result.table["pallets.Load"].item()] > 0.993 * max(truth.values())


def test_simulation_finds_the_design_that_a_wrong_calculation_passes_over(study, monkeypatch):
    def blind_to_buffers(executor, designs, *_):
        roomy = replace(designs, counts=designs.counts | {"buffer": designs.buffers * 0 + 4})
        return solve(roomy, "fast")

    monkeypatch.setattr(objective, "solve_on", blind_to_buffers)
    table = f"{HEAD}A,50,1,0,,9000,20000,,,\nB,50,1,,,9000,,,,\n"
    with pytest.warns(LinewrightWarning, match="differ by more than"):
        result = study("pareto", f"{ECONOMICS}[vary]\nbuffer = [0, 12]\n", table)
    # Two equal exponential stations with n slots make (n + 2) / (n + 3) of their rate.
    profit = [72 * 2000 * 2 * (n + 2) / (n + 3) - 20000 * n / 5 for n in range(13)]
    pick = result.figures["picks"]["most_profitable"]
    assert profit[pick["buffer.A"]] > 0.995 * max(profit)
    assert result.table["buffer.A"][pick["row"]] == pick["buffer.A"]
    assert result.lines["most_profitable"].stations[0].buffer == pick["buffer.A"]
    assert result.figures["accuracy"]["leaned_on_simulation"] and not result.figures["exact"]
    assert "more rivals were simulated" in " ".join(result.summary)


def test_a_change_names_the_loop_of_its_pallets(study):
    result = study("pareto", f"{ECONOMICS}[vary]\npallets = [2, 3]\n{UNCONFIRMED}")
    assert "pallets in the loop from Load" in result.summary[0]


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("[vary.stations.Fit]\npallets = [2, 5]", "no loop begins at Fit.* begins: Load"),
        (
            "[vary]\npallets = [9, 20]",
            "vary: every design would jam the loop from Load.* 8 pallets",
        ),
        ("[vary]\nbuffer = 0", "every design would jam"),
    ],
)
def test_ranges_that_make_no_sense_are_explained(study, vary, words):
    with pytest.raises(InputError, match=words):
        study("pareto", f"{ECONOMICS}{vary}\n")


def test_slots_go_on_every_branch_and_never_jam_the_loop(study, line):
    how = f'{UNCONFIRMED}evaluator = "fast"\n'
    curve = study("buffers", f"total = 3\ncurve_up_to = 5\n{how}").table
    assert curve["total_buffer"].tolist() == [2, 3, 4, 5]
    for total, found in zip(curve["total_buffer"], curve["throughput_per_hour"], strict=True):
        every = (s for s in itertools.product(range(6), repeat=3) if sum(s) == total)
        assert found == pytest.approx(max(rate(x) for s in every if (x := changed(line, s))))
    with pytest.raises(InfeasibleError, match="fewer than 2 slots the pallets would jam"):
        study("buffers", f"total = 1\n{how}")


@pytest.mark.parametrize("most_slots", [2, 12])
def test_a_plan_buys_pallets_only_as_far_as_they_help(study, line, most_slots):
    table = LOOP.replace(",6,2,400", ",3,2,400")
    vary = f"[vary]\nbuffer = [0, {most_slots}]\npallets = [3, 40]\n"
    text = f"demand_per_year = [60000, 200000]\nmeet_demand = false\n{ECONOMICS}{vary}{UNCONFIRMED}"
    last = study("capacity", text, table).table.iloc[-1]
    slots = [last[f"buffer.{name}"] for name in line.gaps]
    lines = {n: x for n in range(3, 41) if (x := changed(line, slots, n))}
    worth = {n: 2000 * 2 * rate(x) - 400 / 5 * n for n, x in lines.items()}
    assert last["pallets.Load"] == max(worth, key=worth.get)
