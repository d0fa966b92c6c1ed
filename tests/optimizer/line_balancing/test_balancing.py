import itertools
import math
import random

import numpy as np
import pytest

from benchmarks.layout_checker import (
    brute_force,
    cost,
    fastest_by_brute_force,
    faults,
    layout_of,
    problem_of,
    small_case,
)
from evaluators.errors import InfeasibleError, InputError
from optimizer.line_balancing import balancing
from optimizer.line_balancing.balancing import balance, shortest_takt
from optimizer.line_balancing.beam import search as beam
from optimizer.line_balancing.bounds import Bounds
from optimizer.line_balancing.instance import Instance, Load
from optimizer.line_balancing.layouts.candidates import candidate_balances
from optimizer.line_balancing.packing import packing_prices
from optimizer.line_balancing.problem import Problem
from optimizer.line_balancing.program import solve_program
from optimizer.line_balancing.tasks import Task

AMPLE = 1000  # seconds, so that no test depends on the clock


@pytest.fixture(scope="module")
def solved():
    cases = [small_case(seed) for seed in range(120)]
    return [(case, brute_force(case)) for case in cases]


@pytest.fixture(scope="module")
def feasible(solved):
    return [(case, best) for case, best in solved if best < math.inf]


def tasks_of(*times):
    return tuple(Task(f"T{number}", time) for number, time in enumerate(times))


def test_the_search_equals_brute_force(feasible):
    proofs = set()
    for case, best in feasible:
        found = balance(problem_of(case), AMPLE)
        layout = layout_of(found.stations)
        assert faults(case, layout) == []
        assert [cost(case, layout), found.cost, found.lower_bound] == pytest.approx([best] * 3)
        proofs.add(found.proof)
    assert proofs == {"bound", "search"}


def test_a_case_that_brute_force_cannot_solve_is_refused(solved):
    impossible = [case for case, best in solved if best == math.inf]
    assert len(impossible) > 10
    for case in impossible:
        with pytest.raises(InputError, match=r"T\d"):
            balance(problem_of(case))


def test_no_bound_is_above_the_optimum(feasible):
    for case, best in feasible[:60]:
        instance = Instance.of(problem_of(case))
        bounds = Bounds.of(instance, *packing_prices(instance, math.inf))
        assert bounds.cost * instance.cost_unit <= best + 1e-9


def test_bin_packing_sees_what_the_total_time_does_not():
    # No 40 fits beside a 61, and three 40s do not fit together.
    instance = Instance.of(Problem(tasks_of(*[61] * 4, *[40] * 3, 21), 100))
    assert math.ceil(instance.time.sum() / 100) == 4
    assert Bounds.of(instance, *packing_prices(instance, math.inf)).cost == 6


def test_the_integer_program_equals_brute_force_from_a_poor_start(feasible):
    for case, best in feasible[:20]:
        instance = Instance.of(problem_of(case))
        start = tuple(Load(int(able.argmax()), (j,)) for j, able in enumerate(instance.able.T))
        plan, bound = solve_program(instance, Bounds.of(instance), start, math.inf)
        layout = layout_of(instance.stations(plan))
        assert faults(case, layout) == []
        assert [cost(case, layout), bound * instance.cost_unit] == pytest.approx([best] * 2)


def test_the_integer_program_closes_a_gap_that_the_search_leaves(feasible, monkeypatch):
    monkeypatch.setattr(balancing.Search, "widen", lambda *_, **__: None)
    found = [balance(problem_of(case), AMPLE) for case, _ in feasible[:5]]
    assert [one.cost for one in found] == pytest.approx([best for _, best in feasible[:5]])
    assert "integer program" in {one.proof for one in found}


@pytest.mark.parametrize(("rows", "steps"), [(2, 10**6), (20_000, 2)])
def test_a_pass_that_was_cut_short_claims_no_proof(feasible, monkeypatch, rows, steps):
    monkeypatch.setattr(beam, "_LEAST_ROWS", rows)
    outcomes = set()
    for (case, best), width in itertools.product(feasible[:40], (1, 3)):
        instance = Instance.of(problem_of(case))
        search = beam.Beam(instance, Bounds.of(instance))
        how = beam.Pass("both", width, steps, instance.time, instance.time.argsort())
        plans = list(search.plans(how, len(instance.jobs) * int(instance.cost.max())))
        optimal = bool(plans) and instance.cost_of(plans[-1]) * instance.cost_unit < best + 1e-9
        outcomes.add((search.exact, optimal))
    assert (True, False) not in outcomes
    assert (False, False) in outcomes


def planted(stations, seed):
    """Tasks that fill that many stations to the second, so that the optimum is known."""
    draw, tasks = random.Random(seed), {}
    for _ in range(stations):
        cuts = [0, *sorted(draw.sample(range(1, 100), 4)), 100]
        for start, end in itertools.pairwise(cuts):
            after = [name for name in list(tasks)[-12:] if draw.random() < 0.15]
            tasks[f"T{len(tasks)}"] = {"time": end - start, "after": after}
    names = draw.sample(list(tasks), len(tasks))
    return {"tasks": {name: tasks[name] for name in names}, "takt": 100, "max_parallel": 1}


def test_a_planted_balance_of_150_tasks_with_no_idle_time_is_found():
    case = planted(30, seed=1)
    found = balance(problem_of(case), AMPLE)
    assert (found.machines, found.proven_optimal) == (30, True)
    assert faults(case, layout_of(found.stations)) == []


def test_with_no_time_the_balance_is_sound_and_not_called_optimal(feasible):
    for case, best in feasible:
        found = balance(problem_of(case), time_limit=0)
        assert faults(case, layout_of(found.stations)) == []
        assert found.cost == pytest.approx(best) or not found.proven_optimal
    case = planted(30, seed=1)
    found = balance(problem_of(case), time_limit=0)
    assert faults(case, layout_of(found.stations)) == []
    assert found.machines > found.lower_bound == 30
    assert not found.proven_optimal


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 3, 1e-3, 3600])
def test_a_load_that_equals_the_takt_fits_in_any_unit(unit):
    tasks = tasks_of(*(unit * time for time in (1, 2, 7, 3, 3, 4)))
    assert balance(Problem(tasks, 10 * unit)).machines == 2
    assert balance(Problem(tasks, 9.9999 * unit)).machines == 3


def test_idle_time_is_spread_over_the_stations():
    found = balance(Problem(tasks_of(*[1] * 12), 5))
    assert [station.cycle_time for station in found.stations] == [4, 4, 4]


def test_tasks_between_two_that_must_be_together_join_them():
    tasks = (Task("a", 1), Task("b", 4, ("a",)), Task("c", 1, ("b",), together_with=("a",)))
    with pytest.raises(InputError, match="tasks a, b, c together are too long"):
        balance(Problem(tasks, 5))


def test_every_surveyed_balance_keeps_the_rules_and_the_cheapest_is_among_them(feasible):
    for case, _ in feasible[:12]:
        candidates = candidate_balances(
            problem_of(case), lines=(1, 2), stations=(1, 8), headroom=0.1
        )
        for lines in (1, 2):
            own = case | {"takt": case["takt"] * lines}
            layouts = [layout_of(c.stations) for c in candidates if c.lines == lines]
            assert not any(faults(own, layout) for layout in layouts)
            assert min(cost(own, layout) for layout in layouts) == pytest.approx(brute_force(own))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"time": 9}, "too few or too many machines"),
        ({"after": ["c"]}, "b is done before c"),
        ({"setups": ["back"]}, "no setup"),
        ({"types": ["lathe"]}, "cannot do"),
        ({"together": ["c"]}, "elsewhere"),
        ({"apart": ["a"]}, "not apart"),
    ],
)
def test_the_checker_finds_each_kind_of_fault(change, fault):
    tasks = {"a": {"time": 2, "setups": ["front"]}, "b": {"time": 2}, "c": {"time": 2}}
    case = {"tasks": tasks, "takt": 5, "max_parallel": 1}
    layout = [{"tasks": ["a", "b"], "machines": 1}, {"tasks": ["c"], "machines": 1}]
    assert faults(case, layout) == []
    tasks["b"] |= change
    assert fault in " ".join(faults(case, layout))


@pytest.mark.parametrize("seed", range(30))
def test_the_shortest_takt_is_that_of_brute_force(seed):
    case, stations = small_case(seed, size=7), 2 + seed % 3
    if (best := fastest_by_brute_force(case, stations)) == math.inf:
        with pytest.raises((InfeasibleError, InputError)):
            shortest_takt(problem_of(case), stations, AMPLE)
        return
    found = shortest_takt(problem_of(case), stations, AMPLE)
    assert [found.cost, found.pace, found.lower_bound] == pytest.approx([best] * 3)
    assert found.proven_optimal
    assert len(found.stations) <= stations
    assert faults(case | {"takt": best}, layout_of(found.stations)) == []


def test_with_no_time_the_takt_is_not_proven_and_its_bound_holds():
    found = shortest_takt(Problem(tasks_of(5, 5, 4, 4, 3, 3, 3), 1.0), 3, time_limit=0)
    assert found.lower_bound <= 9 <= found.cost
    assert found.proven_optimal == (found.lower_bound == found.cost)
    assert len(found.stations) == found.stations_needed == 3


@pytest.mark.parametrize("seed", range(10))
def test_among_equally_few_machines_the_loads_are_the_most_even(seed):
    draw = random.Random(seed)
    times = [draw.randint(10, 45) for _ in range(8)]
    after = [[a for a in range(b) if draw.random() < 0.3] for b in range(8)]
    tasks = tuple(Task(str(b), times[b], tuple(map(str, after[b]))) for b in range(8))
    loads = [s.cycle_time for s in balance(Problem(tasks, 75.0), AMPLE).stations]
    places = np.array(list(itertools.product(range(len(loads)), repeat=8)))
    for b, earlier in enumerate(after):
        places = places[(places[:, earlier] <= places[:, [b]]).all(axis=1)]
    every = np.array([(places == station) @ times for station in range(len(loads))]).T
    best = min(zip(every.max(axis=1), (every**2).sum(axis=1), strict=True))
    assert (max(loads), sum(load**2 for load in loads)) == best
