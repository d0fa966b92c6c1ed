import itertools
import signal

import numpy as np
import pyomo.environ as pyo
import pytest

from optimizer.backends import highs
from optimizer.backends.highs import solve_model


def knapsack(items, rows):
    random = np.random.default_rng(1)
    weight = random.integers(1, 1000, (rows, items))
    worth, room = weight.sum(axis=0) + random.integers(0, 200, items), weight.sum(axis=1) // 2
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(items), domain=pyo.Binary, initialize=0)
    take = np.array(list(model.take.values()), object)
    model.fits = pyo.Constraint(range(rows), rule=lambda _, r: sum(weight[r] * take) <= room[r])
    model.worth = pyo.Objective(expr=sum(worth * take), sense=pyo.maximize)
    return model, weight, worth, room


def test_the_optimum_is_that_of_brute_force_and_nothing_is_printed(capfd):
    model, weight, worth, room = knapsack(10, 2)
    every = np.array(list(itertools.product((0, 1), repeat=10)))
    best = (every @ worth)[(every @ weight.T <= room).all(axis=1)].max()
    outcome = solve_model(model)
    assert (outcome.proven_optimal, outcome.gap) == (True, 0)
    assert outcome.objective == pytest.approx(best) == pyo.value(model.worth)
    assert capfd.readouterr() == ("", "")


def test_a_model_with_no_solution_is_proven_infeasible():
    model, *_ = knapsack(10, 2)
    model.all = pyo.Constraint(expr=sum(model.take.values()) == 10)
    outcome = solve_model(model)
    assert (outcome.infeasible, outcome.objective) == (True, None)


def test_a_node_limit_gives_a_solution_and_a_gap():
    outcome = solve_model(knapsack(60, 8)[0], node_limit=1)
    assert not outcome.proven_optimal
    assert outcome.objective < outcome.bound
    assert outcome.gap == pytest.approx(1 - outcome.objective / outcome.bound)


def test_with_no_time_only_the_warm_start_is_found():
    model, _, worth, _ = knapsack(60, 8)
    model.take[3].value = 1
    cold = solve_model(model, time_limit=0)
    assert (cold.objective, cold.infeasible, cold.gap) == (None, False, np.inf)
    assert solve_model(model, time_limit=0, warm_start=True).objective == worth[3]


def test_ctrl_c_ends_a_solve_that_would_take_hours_and_keeps_its_best_solution(monkeypatch):
    model, weight, worth, room = knapsack(500, 30)
    found = highs._Run._at_solution

    def found_and_interrupted(run, event):
        first = run.best is None
        found(run, event)
        if first:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(highs._Run, "_at_solution", found_and_interrupted)
    with pytest.raises(highs.Interrupted) as stopped:
        solve_model(model)
    taken = np.round([take.value for take in model.take.values()])
    assert (weight @ taken <= room).all()
    assert stopped.value.outcome.objective == pytest.approx(worth @ taken)
    assert not stopped.value.outcome.proven_optimal


def test_a_linear_program_with_constants_and_a_fixed_variable():
    model = pyo.ConcreteModel()
    model.x, model.y, model.z = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(None, 3)), pyo.Var()
    model.z.fix(2)
    model.sum = pyo.Constraint(expr=pyo.inequality(10, model.x + model.y + model.z + 1, 20))
    model.cost = pyo.Objective(expr=2 * model.x + model.y + 5)
    outcome = solve_model(model)
    assert (model.x.value, model.y.value, outcome.objective, outcome.bound) == (4, 3, 16, 16)
