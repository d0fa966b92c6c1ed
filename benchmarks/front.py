"""How good the searched front is: against the exact front, against pymoo, and on 50 stations.

python benchmarks/front.py [--only PART ...] [--full]
"""

import itertools
import resource
import sys
import time
from dataclasses import replace

import moocore
import numpy as np
from choice_of_parts import run_parts
from line_families import random_line

from evaluators import Economics, Line, evaluate, evaluate_batch
from optimizer.engine.fronts import non_dominated, ranges
from optimizer.engine.goals import Goals, Limit
from optimizer.engine.searching import find_front
from optimizer.engine.stopping import Stopping
from optimizer.pareto.budgets import line_plan, line_problem
from optimizer.pareto.objective import LineObjective
from optimizer.pareto.space import LineSpace

THREE = ("throughput_per_hour", "availability", "profit_per_year")
REFERENCE_POINT = 1.1  # on a scale from the best to the worst of the fronts compared
POPULATION = 200


def priced_line(family, stations, seed=0):
    """A seeded line with prices, and economics in which its output about pays for it twice."""
    lines = (random_line(family, s) for s in itertools.count(1000 * seed))
    long_enough = next(line for line in lines if len(line.stations) >= stations)
    random = np.random.default_rng(seed)
    line = Line(
        [
            replace(
                station,
                machine_cost=1000 * int(random.integers(100, 500)),
                buffer_cost=1000 * int(random.integers(2, 12)),
            )
            for station in long_enough.stations[:stations]
        ]
    )
    today = evaluate(line, "fast")
    made = 6000 * today.throughput_per_hour
    return line, Economics(
        hours_per_year=6000,
        margin_per_part=0.6 * today.investment / made,
        demand_per_year=1.5 * made,
        repair_cost_per_hour=55,
        holding_cost_per_part_year=400,
        upkeep_per_machine_year=25_000,
        interest_rate=0.08,
        life_years=10,
    )


def limits_of(line):
    investment = sum(s.machines * s.machine_cost for s in line.stations)
    return (
        Limit("investment", "investment", 2 * investment),
        Limit("total_buffer", "total_buffer", 8 * len(line.stations)),
    )


def searched(space, economics, goals, method="auto", seed=0, **stop):
    """The front as the pareto study finds it, and the CPU seconds that it took."""
    objective, began = LineObjective("fast", economics), time.process_time()
    plan = line_plan(space, objective, method, "nsga2", Stopping(**stop), seed)
    front = find_front(line_problem(space, objective, goals), plan)
    return front, time.process_time() - began


def hypervolumes(*fronts):
    best, span = ranges(np.vstack(fronts))
    return [moocore.hypervolume((costs - best) / span, ref=REFERENCE_POINT) for costs in fronts]


def against_exact():
    print("Share of the exact front's hypervolume (target: 99.9 %). `auto` scans these spaces;")
    print("`local` is what it does with larger ones, here held to a tenth of the designs.")
    cases = (("machining", 3, 7, 49), ("mixed", 4, 4, 14), ("manual", 5, 3, 7), ("serial", 6, 2, 5))
    for seed, (family, stations, machines, slots) in enumerate(cases):
        line, economics = priced_line(family, stations, seed)
        space = LineSpace(line, machines=(1, machines), buffer=(0, slots))
        goals = Goals(THREE, (), limits_of(line)[: 2 * (seed % 2)])
        points = np.indices(space.highest - space.lowest + 1).reshape(len(space.names), -1).T
        exact = []
        for part in np.array_split(points + space.lowest, 20):
            designs = space.designs(part)
            table = evaluate_batch(line, designs.machines, designs.buffers, economics=economics)
            costs = goals.costs(table)[goals.met(table)]
            exact.append(costs[non_dominated(costs)])
        exact = np.vstack(exact)[non_dominated(np.vstack(exact))]
        auto = searched(space, economics, goals)[0]
        local = searched(space, economics, goals, "local", max_evaluations=space.size // 10)[0]
        whole, *found = hypervolumes(exact, goals.costs(auto.table), goals.costs(local.table))
        print(
            f"  {family:10}{stations} stations {space.size:>10,} designs:"
            f"  auto {found[0] / whole:.3%}  local {found[1] / whole:.3%}"
        )


def nsga2(space, economics, goals, seconds):
    """pymoo's last population, the front of all that it evaluated, and their number."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling

    tried = []

    class Lines(Problem):
        def _evaluate(self, points, out):
            designs = space.designs(points.astype(int))
            table = evaluate_batch(
                space.line, designs.machines, designs.buffers, economics=economics
            )
            out["F"], out["G"] = goals.costs(table), goals.violation(table)[:, None]
            tried.append(out["F"][goals.met(table)])

    integers = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    algorithm = NSGA2(
        POPULATION, IntegerRandomSampling(), crossover=SBX(**integers), mutation=PM(**integers)
    )
    problem = Lines(len(space.names), 3, 1, xl=space.lowest, xu=space.highest, vtype=int)
    algorithm.setup(problem, termination=("n_gen", 10**9), seed=1)
    end = time.process_time() + seconds
    while time.process_time() < end:
        algorithm.next()
    every = np.vstack(tried)
    last = algorithm.opt.get("F")[algorithm.opt.get("G")[:, 0] <= 0]
    return last, every[non_dominated(every)], algorithm.evaluator.n_eval


def free_space(line):
    return LineSpace(line, machines=(1, 2 * max(s.machines for s in line.stations)), buffer=(0, 20))


def against_pymoo(full):
    print("Our hypervolume over that of pymoo's NSGA-II with ten times the CPU time (target: 1).")
    for family, stations, evaluations in (
        ("machining", 5, 100_000),
        ("mixed", 10, 80_000),
        ("machining", 20, 50_000),
    ):
        line, economics = priced_line(family, stations)
        space, goals = free_space(line), Goals(THREE, (), limits_of(line))
        stop = {} if full else {"max_evaluations": evaluations}
        front, seconds = searched(space, economics, goals, **stop)
        last, every, count = nsga2(space, economics, goals, 10 * seconds)
        ours, *theirs = hypervolumes(goals.costs(front.table), last, every)
        print(
            f"  {stations:2} stations, {seconds:4.1f} s, {front.evaluations:,} evaluations against "
            f"{count:,}: {ours / theirs[0]:.3f} of its last population, "
            f"{ours / theirs[1]:.3f} of all that it tried"
        )


def long_line():
    line, economics = priced_line("long", 50)
    began = time.perf_counter()
    front, cpu = searched(LineSpace(line, machines=(1, 5), buffer=(0, 30)), economics, Goals(THREE))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1e3
    )
    print(
        f"50 stations: {len(front.table):,} designs on the front from {front.evaluations:,} "
        f"evaluations, in {time.perf_counter() - began:.0f} s (target: 120), "
        f"{cpu:.0f} CPU-s and {peak / 1e6:.0f} MB (target: 1,000)"
    )


if __name__ == "__main__":
    full = {"action": "store_true", "help": "race pymoo at the default budgets"}
    run_parts(__doc__, long_line, against_exact, against_pymoo, full=full)
