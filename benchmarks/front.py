"""How good the searched front is: against the exact front, against pymoo, and on 50 stations.

python benchmarks/front.py [--only PART ...] [--generations N] [--keep DIR]
"""

import itertools
import resource
import sys
import time
from dataclasses import replace
from pathlib import Path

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
POPULATION = 300
RANKS = 3  # of the fronts of NSGA-II that are kept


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


def dozen():
    """Each race by its name: the space, the economics and the goals."""
    kinds = (
        ("machining", "one price"),
        ("machining", "own prices"),
        ("balanced", "one price"),
        ("mixed", "own prices"),
        ("manual", "one price"),
        ("machining", "limits"),
    )
    for seed, (stations, (family, prices)) in enumerate(itertools.product((10, 20), kinds)):
        line, economics = priced_line(family, stations, seed)
        if prices == "one price":  # and a thin margin, so that the profit is easily lost
            costs = {"machine_cost": 400_000, "buffer_cost": 20_000}
            line = Line([replace(station, **costs) for station in line.stations])
            today = evaluate(line, "fast")
            margin = 0.125 * today.investment / (6000 * today.throughput_per_hour)
            economics = Economics(hours_per_year=6000, margin_per_part=margin, life_years=10)
        goals = Goals(THREE, (), limits_of(line) if prices == "limits" else ())
        space = LineSpace(line, machines=(1, 8), buffer=(0, 15))
        yield f"{stations} stations, {family}, {prices}", space, economics, goals


def costs_of(space, economics, goals, points):
    """The objectives of these points, and by how much each breaks the limits."""
    designs = space.designs(points.astype(int))
    table = evaluate_batch(space.line, designs.machines, designs.buffers, economics=economics)
    return goals.costs(table), goals.violation(table)


def nsga2(space, economics, goals, seconds, generations):
    """pymoo's last population, the best of all that it tried, its evaluations and its time."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling

    tried = []

    class Lines(Problem):
        def _evaluate(self, points, out):
            out["F"], violation = costs_of(space, economics, goals, points)
            out["G"] = violation[:, None]
            tried.append((points[violation == 0].astype(np.int8), out["F"][violation == 0]))

    integers = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    algorithm = NSGA2(
        POPULATION, IntegerRandomSampling(), crossover=SBX(**integers), mutation=PM(**integers)
    )
    problem = Lines(len(space.names), 3, 1, xl=space.lowest, xu=space.highest, vtype=int)
    algorithm.setup(problem, termination=("n_gen", 10**9), seed=1)
    began = time.process_time()
    while len(tried) < generations if generations else time.process_time() < began + seconds:
        algorithm.next()
    points, costs = map(np.vstack, zip(*tried, strict=True))
    rest = np.ones(len(points), bool)
    for _ in range(RANKS):
        rest[rest] = ~non_dominated(costs[rest])
    return {
        "last": algorithm.opt.get("X"),
        "best": points[~rest],
        "evaluations": algorithm.evaluator.n_eval,
        "seconds": time.process_time() - began,
    }


def rival(name, space, economics, goals, seconds, generations, keep):
    """NSGA-II's run. Only designs are kept, so that they can be scored by a changed evaluator."""
    path = keep and Path(keep, f"{name}.npz")
    if path and path.exists():
        return dict(np.load(path))
    run = nsga2(space, economics, goals, seconds, generations)
    if path:
        path.parent.mkdir(exist_ok=True)
        np.savez_compressed(path, **run)
    return run


def against_pymoo(generations, keep):
    print("Our hypervolume over that of pymoo's NSGA-II (target: 1 on every line).")
    for name, *race in dozen():
        searched(*race, max_evaluations=1000)  # loads the kernels
        front, seconds = searched(*race)
        run = rival(name, *race, 10 * seconds, generations, keep)
        scored = (costs_of(*race, run[part]) for part in ("last", "best"))
        theirs = [costs[violation == 0] for costs, violation in scored]
        ours, last, best = hypervolumes(
            race[2].costs(front.table), *(costs[non_dominated(costs)] for costs in theirs)
        )
        print(
            f"  {name:35}{front.evaluations:8,} evaluations in {seconds:4.1f} CPU-s against "
            f"{run['evaluations']:,} in {run['seconds']:3.0f}: {ours / last:.4f} of its last "
            f"population, {ours / best:.4f} of all that it tried",
            flush=True,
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
    run_parts(
        __doc__,
        long_line,
        against_exact,
        against_pymoo,
        generations={"type": int, "help": "of NSGA-II, in place of ten times our CPU time"},
        keep={"help": "a folder in which NSGA-II's designs are kept for the next run"},
    )
