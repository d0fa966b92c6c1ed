import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from evaluators.errors import InfeasibleError, InputError
from evaluators.reliability.redundant_stage import Component, Stage, stage_loss
from optimizer.redundancy_allocation.allocation import RedundancyProblem
from optimizer.redundancy_allocation.configurations import undominated
from optimizer.redundancy_allocation.knapsack import choices

RESOURCES = ("cost", "weight", "volume")


def choose(*question, **keys):
    *_, last = choices(*question, **keys)
    return last


def random_stages(seed):
    """Three stages under every rule, from poor components to nearly perfect ones."""
    random = np.random.default_rng(seed)
    failures = (0.5, 0.05, 1e-4)[seed % 3]

    def option(name):
        resources = tuple(random.integers(1, 40, 3) / 10)
        repair = random.uniform(0.5, 2) if seed % 2 else None
        return Component(name, resources, failures * random.uniform(0.2, 2), repair)

    return tuple(
        Stage(
            name,
            tuple(map(option, "xyz")),
            most=4,
            required=int(random.choice((1, 1, 2, 3))),
            cold=random.random() < 0.3,
            mix_options=random.random() < 0.7,
        )
        for name in "ABC"
    )


def every_design(stages):
    """A row for each design: its resources, then its loss."""
    designs = np.zeros((1, 4))
    for stage in stages:
        counts = np.array(
            [
                held
                for held in itertools.product(range(stage.most + 1), repeat=len(stage.options))
                if stage.required <= sum(held) <= stage.most
                and (stage.mix_options or np.count_nonzero(held) == 1)
            ]
        )
        table = np.column_stack([counts @ stage.resources, stage_loss(stage, counts)])
        designs = (designs[:, None] + table).reshape(-1, 4)
    designs[:, :3] = designs[:, :3].round(9)
    return designs


def random_problem(seed):
    """A problem with one to three limits, and the designs that are within them."""
    stages = random_stages(seed)
    designs = every_design(stages)
    limited = range(1 + seed // 6 % 3)
    limits = {RESOURCES[at]: np.quantile(designs[:, at], 0.5, method="lower") for at in limited}
    within = (designs[:, limited] <= list(limits.values())).all(axis=1)
    return RedundancyProblem(stages, RESOURCES, limits, "cost"), designs[within]


@pytest.mark.parametrize("seed", range(18))
def test_the_highest_reliability_is_that_of_brute_force(seed):
    problem, designs = random_problem(seed)
    best = problem.solve()
    assert best.proven_optimal
    assert best.loss == pytest.approx(designs[:, 3].min(), rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(18))
def test_the_least_cost_for_a_target_is_that_of_brute_force(seed):
    problem, designs = random_problem(seed)
    target = math.exp(-1.7 * designs[:, 3].min() - 1e-14)
    reaching = designs[designs[:, 3] <= -math.log(target)]
    cheapest = reaching[reaching[:, 0] == reaching[:, 0].min()]
    best = replace(problem, target=target).solve()
    assert best.proven_optimal
    assert best.totals[0] == pytest.approx(cheapest[0, 0])
    assert best.loss == pytest.approx(cheapest[:, 3].min(), rel=1e-9, abs=0)


@pytest.mark.parametrize(("seed", "merge"), [*((seed, True) for seed in range(18)), (7, False)])
def test_the_front_is_that_of_brute_force(seed, merge, monkeypatch):
    if not merge:
        monkeypatch.setattr("optimizer.redundancy_allocation.front._LARGEST_MERGE", 0)
    problem, designs = random_problem(seed)
    expected = [(-1, math.inf)]
    for cost, loss in sorted(designs[:, [0, 3]].tolist()):
        if loss < expected[-1][1] * (1 - 1e-12):
            expected.append((cost, loss))
    front = problem.front(problem.solve())
    assert front.whole
    found = np.column_stack([front.totals[:, 0], front.losses])
    np.testing.assert_allclose(found, expected[1:], rtol=1e-9)


def one_stage(*options):
    components = tuple(Component(str(r), (cost,), -math.log(r)) for r, cost in options)
    return (Stage("A", components, most=8),)


def test_a_limit_or_target_that_is_met_exactly_is_met():
    stages = one_stage((0.9, 0.1))
    assert RedundancyProblem(stages, ("cost",), {"cost": 0.3}, "cost").solve().counts[0] == [3]
    assert RedundancyProblem(stages, ("cost",), {}, "cost", 0.99999).solve().counts[0] == [5]


def test_a_limit_that_is_passed_by_less_than_the_solvers_tolerance_is_kept():
    tables = [np.array([[0.0, 1.0], [0.5 + 1e-11, 0.0]]), np.array([[0.0, 2.0], [0.5, 0.0]])]
    assert choose(tables, 1, np.array([1.0, math.inf])).rows.tolist() == [0, 1]


def test_with_no_time_there_is_a_design_and_a_true_bound():
    random = np.random.default_rng(0)
    weights = random.random((6, 5, 3))
    tables = list(np.dstack([weights, 3 - weights.sum(axis=2) + 0.1 * random.random((6, 5))]))
    limits = np.array([3.0, 3.0, 3.0, math.inf])
    hurried, best = choose(tables, 3, limits, deadline=0), choose(tables, 3, limits)
    assert not hurried.proven_optimal
    assert (hurried.totals <= limits).all()
    assert 0 < hurried.bound <= best.totals[3] <= hurried.totals[3]


def test_limits_that_clash_say_how_far_each_must_rise():
    options = (Component("light", (5.0, 1.0), 0.1), Component("cheap", (1.0, 7.0), 0.1))
    limits = {"cost": 3, "weight": 3}
    problem = RedundancyProblem((Stage("A", options, 2),), ("cost", "weight"), limits, "cost")
    with pytest.raises(InfeasibleError, match=r"cost 1 and weight 1.*cost to 5, or on weight to 7"):
        problem.solve()


def test_a_target_out_of_reach_gives_the_best_that_is_possible():
    problem = RedundancyProblem(one_stage((0.9, 2)), ("cost",), {"cost": 5}, "cost", 0.9995)
    with pytest.raises(InfeasibleError, match=r"is 0\.99\. .* cost to 8\."):
        problem.solve()
    with pytest.raises(InfeasibleError, match="Raise max_per_stage"):
        replace(problem, target=1 - 1e-10).solve()


def test_too_many_mixtures_are_refused():
    stage = replace(one_stage(*((0.5 + n / 100, n) for n in range(50)))[0], cold=True)
    problem = RedundancyProblem((replace(stage, mix_options=True),), ("cost",), {}, "cost")
    with pytest.raises(InputError, match="stage A has too many mixtures of 4"):
        problem.solve()


@pytest.mark.parametrize("columns", [2, 3, 4, 5])
def test_infinite_entries_are_compared_like_any_other(columns):
    random = np.random.default_rng(columns)
    for _ in range(200):
        table = np.unique(random.choice([0, 1, 2, np.inf], (8, columns)), axis=0)
        table = random.permutation(table)
        beaten = (table[:, None] <= table).all(axis=2).sum(axis=0) > 1
        assert undominated(table).tolist() == np.flatnonzero(~beaten).tolist()
