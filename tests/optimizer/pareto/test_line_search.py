import itertools
import pickle
from dataclasses import replace

import moocore
import numpy as np
import pandas as pd
import pytest

from evaluators import Economics, Line, Station, evaluate, evaluate_batch
from optimizer import LineSpace
from optimizer.engine.fronts import non_dominated, ranges
from optimizer.engine.goals import Goals, Limit
from optimizer.engine.searching import Plan, find_front
from optimizer.engine.state import State
from optimizer.pareto.budgets import line_problem
from optimizer.pareto.objective import LineObjective

COMMON = {"mtbf": 3000, "mttr": 300, "buffer_cost": 900, "machine_type": "mill"}
LINE = Line(
    [
        Station("A", 50, machine_cost=90_000, buffer=2, **COMMON),
        Station("B", 130, machine_cost=61_000, machines=2, **COMMON),
        Station("C", 85, machine_cost=43_000, **COMMON),
    ]
)
ECONOMICS = Economics(
    hours_per_year=2000,
    margin_per_part=1.5,
    demand_per_year=190_000,
    holding_cost_per_part_year=90,
    repair_cost_per_hour=9,
    life_years=8,
)
SPACE = LineSpace(LINE, machines=(1, 4), buffer=(0, 9))
LIMITS = (
    Limit("investment", "investment", 600_000),
    Limit("min_throughput_per_hour", "throughput_per_hour", 40, is_minimum=True),
    Limit("lead_time_h", "lead_time_h", 0.25),
)
THREE = Goals(("throughput_per_hour", "availability", "profit_per_year"), (), LIMITS)


def problem_of(goals):
    return line_problem(SPACE, LineObjective("fast", ECONOMICS), goals)


@pytest.fixture(scope="module")
def every():
    rows = np.array(list(itertools.product(*[range(1, 5)] * 3, *[range(10)] * 2)))
    return evaluate_batch(LINE, rows[:, :3], rows[:, 3:], economics=ECONOMICS)


@pytest.mark.parametrize("method", ["scan", "local"])
@pytest.mark.parametrize(
    "goals",
    [
        THREE,
        Goals(("profit_per_year",)),
        Goals((), ("investment",), LIMITS),
        Goals(("throughput_per_hour",), ("work_in_process", "added_investment", "lead_time_h")),
    ],
)
def test_pruning_and_local_moves_lose_no_design_of_the_front(every, goals, method):
    costs = goals.costs(every[goals.met(every)])
    front = find_front(replace(problem_of(goals), batch=500), Plan(method=method, budget=6400))
    found, exact = goals.costs(front.table), costs[non_dominated(costs)]
    np.testing.assert_allclose(np.unique(found, axis=0), np.unique(exact, axis=0), rtol=1e-12)
    assert len(found) == len(exact)
    assert front.evaluations < SPACE.size or (method == "scan" and len(goals.objectives) == 4)


@pytest.mark.parametrize("method", ["scan", "local"])
def test_a_search_that_is_saved_and_resumed_ends_as_if_it_never_stopped(method):
    problem, plan, saved = (
        replace(problem_of(THREE), batch=100),
        Plan(method=method, budget=900),
        [],
    )
    whole = find_front(problem, plan, keep=lambda state, *_: saved.append(state.to_arrays()))
    midway = State.from_arrays(saved[len(saved) // 2])
    resumed = find_front(problem, plan, resumed=(midway, 0.0))
    assert 0 < midway.evaluations < whole.evaluations == resumed.evaluations
    pd.testing.assert_frame_equal(resumed.table, whole.table)


def test_each_row_describes_the_design_whose_figures_it_has():
    quick = Station("B", 70, machine_type="quick", machine_cost=150_000)
    ranges = {"machines": {"B": (1, 3)}, "spares": {"C": (0, 1)}, "buffer": {"B": (1, 5)}}
    space = LineSpace(LINE, shared_spares=(0, 1), alternatives=[quick], **ranges)
    objective, random = LineObjective("fast", ECONOMICS), np.random.default_rng(0)
    points = space.leaps(space.starts(12, random), random)
    table = line_problem(space, objective, THREE).table(points, objective(space.designs(points)))
    assert set(table["machine_type.B"]) == {"mill", "quick"}
    for row in table.to_dict("records"):
        b = quick if row["machine_type.B"] == "quick" else LINE.stations[1]
        stations = [
            LINE.stations[0],
            replace(b, machines=row["machines.B"], buffer=row["buffer.B"]),
            replace(LINE.stations[2], spares=row["spares.C"]),
        ]
        line = Line(stations, {name: row[f"shared_spares.{name}"] for name in ("mill", "quick")})
        alone = evaluate(line, "fast", economics=ECONOMICS)
        assert row["profit_per_year"] == pytest.approx(alone.profit_per_year)
        assert row["throughput_per_hour"] == pytest.approx(alone.throughput_per_hour)


def test_a_costly_evaluator_sends_its_work_through_the_executor():
    sent = []

    def far_away(work, items):
        sent.extend(items)
        return map(pickle.loads(pickle.dumps(work)), pickle.loads(pickle.dumps(items)))

    designs = SPACE.designs(SPACE.starts(140, np.random.default_rng(0)))
    figures = LineObjective("markov", executor=far_away)(designs)
    here = evaluate_batch(LINE, designs.machines, designs.buffers, "markov")
    assert len(sent) > 1
    np.testing.assert_array_equal(figures["throughput_per_hour"], here["throughput_per_hour"])


def test_knowing_the_line_beats_a_blind_search_and_leaves_no_profitable_exchange():
    random = np.random.default_rng(3)
    times = random.uniform(60, 200, 14)
    line = Line(
        [Station(f"S{i}", time, machine_cost=40_000, **COMMON) for i, time in enumerate(times)]
    )
    economics = Economics(hours_per_year=2000, margin_per_part=1.5, life_years=8)
    space = LineSpace(line, machines=(1, 6), buffer=(0, 15))
    goals = Goals(("throughput_per_hour", "availability", "profit_per_year"))
    problem = line_problem(space, LineObjective("fast", economics), goals)
    plan = Plan(budget=12_000)
    front = find_front(problem, plan)
    blind = find_front(replace(problem, informed=lambda search: search), plan)
    ours, theirs = (goals.costs(found.table) for found in (front, blind))
    best, span = ranges(np.vstack([ours, theirs]))
    volumes = [moocore.hypervolume((costs - best) / span, ref=1.1) for costs in (ours, theirs)]
    assert volumes[0] > volumes[1]

    top = front.points[front.table["profit_per_year"].argmax()]
    unit = np.eye(len(top) + 1, len(top), dtype=int)
    near = space.designs(space.clipped((top + unit[:, None] - unit).reshape(-1, len(top))))
    rivals = evaluate_batch(line, near.machines, near.buffers, economics=economics)
    assert rivals["profit_per_year"].max() == pytest.approx(-ours[:, 2].min(), rel=1e-4)
