"""One contract for every search, judged against brute force."""

import itertools
import time

import numpy as np
import pandas as pd
import pytest

from evaluators import InfeasibleError, InputError, LinewrightWarning
from optimizer import Space, search
from optimizer.engine.goals import Goals
from optimizer.engine.problem import Problem
from optimizer.engine.searching import Plan, find_front

SPACE = Space({"a": (0, 9), "b": (-3, 6), "c": (1, 8), "fixed": 2})
EVERY = pd.DataFrame(
    itertools.product(range(10), range(-3, 7), range(1, 9), [2]), columns=list(SPACE.names)
)
GOALS = {"maximize": "gain", "minimize": "cost", "limits": {"weight": (2, 14)}}
SEARCHES = [("scan", "nsga2"), ("local", "nsga2")]
SEARCHES += [("optuna", sampler) for sampler in ("nsga2", "nsga3", "tpe", "random")]


def objective(d):
    gain = np.sqrt(d.a * d.c) + 1.3 * np.sin(d.b) + d.b / 7
    return {"gain": gain, "cost": 3 * d.a + 2.1 * d.c + d.b**2 / 3.7, "weight": d.a + d.b + d.c}


def unbeaten(table):
    table = table[table.weight.between(2, 14)]
    gain, cost = table.gain.to_numpy(), table.cost.to_numpy()
    no_worse = (gain >= gain[:, None]) & (cost <= cost[:, None])
    better = (gain > gain[:, None]) | (cost < cost[:, None])
    return set(
        zip(*table[~(no_worse & better).any(axis=1)][["gain", "cost"]].T.values, strict=True)
    )


@pytest.mark.parametrize(("method", "sampler"), SEARCHES)
def test_the_front_is_that_of_what_was_tried_and_repeats(method, sampler):
    tried = []

    def watched(designs):
        tried.append(designs)
        return objective(designs)

    how = {"method": method, "sampler": sampler, "max_evaluations": 70, "seed": 3, **GOALS}
    front = search(SPACE, watched, **how)
    every = pd.concat(tried)
    assert front.evaluations == len(every) == 70 and front.stopped_by == "evaluations"
    assert not front.exact and len(every.merge(EVERY)) == 70
    found = list(zip(front.table.gain, front.table.cost, strict=True))
    assert sorted(found) == sorted(unbeaten(pd.DataFrame(objective(every))))
    np.testing.assert_array_equal(objective(front.table)["gain"], front.table.gain)
    pd.testing.assert_frame_equal(front.table, search(SPACE, objective, **how).table)


@pytest.mark.parametrize(("method", "exact"), [("auto", True), ("local", False)])
def test_a_small_space_gives_the_whole_front(method, exact):
    front = search(SPACE, objective, method=method, **GOALS)
    found = set(zip(front.table.gain, front.table.cost, strict=True))
    assert found == unbeaten(pd.DataFrame(objective(EVERY)))
    assert (front.exact, front.stopped_by) == (exact, "complete" if exact else "no_progress")


def test_one_objective_in_a_large_space_behind_a_narrow_limit():
    space = Space({f"x{i}": (0, 200) for i in range(6)})
    aim = np.array([7, 150, 33, 90, 0, 200])

    def bowl(d):
        return {"miss": ((d - aim) ** 2).sum(axis=1), "total": d.sum(axis=1)}

    front = search(space, bowl, minimize="miss", limits={"total": (480, 480)})
    assert front.table[list(space.names)].to_numpy().tolist() == [aim.tolist()]


def test_a_time_budget_stops_a_slow_objective(monkeypatch):
    clock = [0.0]

    def slow(designs):
        clock[0] += len(designs)
        return objective(designs)

    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    front = search(SPACE, slow, method="local", max_seconds=60, **GOALS)
    assert front.stopped_by == "time" and 60 <= front.evaluations <= 62


def test_ctrl_c_gives_the_front_so_far():
    calls = itertools.count()

    def interrupted(designs):
        if next(calls) == 1:
            raise KeyboardInterrupt
        return objective(designs)

    with pytest.warns(LinewrightWarning, match="interrupted"):
        front = search(SPACE, interrupted, method="local", **GOALS)
    assert front.stopped_by == "interrupt" and len(front.table)


def test_a_design_whose_objective_is_nan_is_left_out():
    front = search(SPACE, lambda d: {"v": d.a.where(d.a < 7)}, maximize="v")
    assert front.table.a.tolist() == [6]


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"weight": (30, None), "cost": (None, 99)}, r"min_weight = 30 binds.* any design is 23\."),
        ({"weight": (20, None), "cost": (None, 5)}, r"max_cost = 5 binds.*other limits is 44\.53"),
    ],
)
def test_the_limit_that_binds_is_named(limits, words):
    with pytest.raises(InfeasibleError, match=words):
        search(SPACE, objective, maximize="gain", limits=limits)


@pytest.mark.parametrize(
    ("function", "how", "words"),
    [
        (objective, {"maximize": "gains"}, "Did you mean 'gain'"),
        (objective, {}, "at least one figure"),
        (objective, {"maximize": "gain", "method": "scam"}, "Did you mean 'scan'"),
        (objective, {"maximize": "gain", "limits": {"cost": 5}}, r"\(lowest, highest\)"),
        (lambda d: {"gain": 1.0}, {"maximize": "gain"}, "one number for each"),
        (lambda d: d.a.to_numpy(), {"maximize": "gain"}, "DataFrame or a dict"),
    ],
)
def test_mistakes_are_explained(function, how, words):
    with pytest.raises(InputError, match=words):
        search(SPACE, function, **how)


@pytest.mark.parametrize("method", ["scan", "local"])
def test_a_resumed_search_trusts_no_figure_of_an_evaluator_that_has_changed(method):
    def problem(peak):
        return Problem(
            Space({"x": (0, 30)}), lambda d: {"y": -abs(d["x"] - peak)}, Goals(("y",)), 5
        )

    states = []
    plan = Plan(method=method, budget=1000)
    find_front(problem(3), plan, keep=lambda state, *_: states.append(state))
    front = find_front(problem(20), plan, resumed=(states[-1], 0.0))
    assert front.table[["x", "y"]].values.tolist() == [[20, 0]]


def test_the_time_limit_has_its_released_name_too():
    for name in ("time_limit", "max_seconds"):
        front = search(Space({"x": (0, 10**8)}), lambda d: d, maximize="x", **{name: 1e-9})
        assert front.stopped_by == "time"
