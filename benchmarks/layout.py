"""Line balancing against known optima and brute force, and the time of the layout example.

    python benchmarks/layout.py [--reference DIR] [--others N] [--only PART ...]

With the reference folder the graphs are Scholl's; without it they are generated.
"""

import csv
import math
import random
import re
import time
from collections import Counter
from pathlib import Path

from choice_of_parts import run_parts
from layout_checker import brute_force, cost, faults, layout_of, problem_of, small_case

import studies
from evaluators.errors import InputError
from optimizer.line_balancing.balancing import balance, shortest_takt

TIME_LIMIT = 20
MOST_SETS = 30_000  # for the dynamic program that checks proofs


def published_graphs(folder):
    """(name, tasks, cycle time, fewest stations), read without the product's reader."""
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        text = (folder / f"{row['graph']}.alb").read_text(encoding="utf-8")
        arcs = re.findall(r"^(\d+),(\d+)", text, re.MULTILINE)
        tasks = {
            name: {"time": int(seconds), "after": [i for i, j in arcs if j == name]}
            for name, seconds in re.findall(r"^(\d+) (\d+)", text, re.MULTILINE)
        }
        yield row["graph"], tasks, int(row["cycle_time"]), int(row["fewest_stations"])


def generated_graphs():
    draw = random.Random(0)
    for size in (15, 20, 25, 30, 40, 50, 75, 100, 150):
        tasks = {}
        for at in range(size):
            after = [str(other) for other in range(max(at - 8, 0), at) if draw.random() < 0.2]
            tasks[str(at)] = {"time": draw.randint(1, 100), "after": after}
        yield f"random{size}", tasks, None, None


def other_cycle_times(name, tasks, count):
    """Cycle times that leave from 0 to 1 % of idle time, which are the hard ones."""
    draw, times = random.Random(name), [task["time"] for task in tasks.values()]
    most = max(min(sum(times) // max(times), len(times) // 2), 2)
    drawn = (sum(times) / draw.randint(2, most) * draw.uniform(1, 1.01) for _ in range(count))
    return sorted({max(math.ceil(cycle_time), *times) for cycle_time in drawn})


def fewest_by_dynamic_program(tasks, cycle_time):
    """After Held, Karp and Shareshian; None where the graph has too many sets of tasks."""
    bit = {name: 1 << at for at, name in enumerate(tasks)}
    steps = [(bit[n], sum(map(bit.get, t["after"])), t["time"]) for n, t in tasks.items()]
    best, sets = {0: (1, 0)}, 0
    for _ in tasks:
        larger = {}
        for done, (stations, load) in best.items():
            for task, after, seconds in steps:
                if not done & task and done & after == after:
                    fits = load + seconds <= cycle_time
                    state = (stations, load + seconds) if fits else (stations + 1, seconds)
                    larger[done | task] = min(state, larger.get(done | task, state))
        best, sets = larger, sets + len(larger)
        if sets > MOST_SETS:
            return None
    return min(best.values())[0]


def solve_graphs(cases):
    tally, slowest = Counter(), 0.0
    for name, tasks, cycle_time, fewest in cases:
        case, started = {"tasks": tasks, "takt": cycle_time, "max_parallel": 1}, time.monotonic()
        found = balance(problem_of(case), TIME_LIMIT)
        seconds = time.monotonic() - started
        known = fewest or fewest_by_dynamic_program(tasks, cycle_time)
        slowest = max(slowest, seconds)
        tally.update(
            cases=1,
            known=known is not None,
            optimal=found.machines == known,
            proven=found.proven_optimal,
            far=found.machines > (known or found.lower_bound) + 1,
            false=known is not None and found.lower_bound > known,
            faulty=bool(faults(case, layout_of(found.stations))),
        )
        if seconds > 2 or not found.proven_optimal:
            print(
                f"  {name} at {cycle_time}: {found.machines} stations, "
                f"bound {found.lower_bound:g}, {seconds:.1f} s",
                flush=True,
            )
    print(f"  at the independently known optimum: {tally['optimal']} of {tally['known']}")
    print(f"  proven optimal: {tally['proven']} of {tally['cases']}")
    print(
        f"  over one above the optimum, or the bound if it is not known: {tally['far']} (target 0)"
    )
    print(f"  false proofs or bounds: {tally['false']} (target 0)")
    print(f"  refused by the checker: {tally['faulty']} (target 0)")
    print(f"  longest run: {slowest:.1f} s (limit {TIME_LIMIT} s)")


def small(count=300):
    equal = 0
    for case in map(small_case, range(count)):
        try:
            found = balance(problem_of(case))
        except InputError:
            equal += brute_force(case) == math.inf
            continue
        layout = layout_of(found.stations)
        equal += not faults(case, layout) and math.isclose(cost(case, layout), brute_force(case))
    print(f"Small cases with every rule, equal to brute force: {equal} of {count} (target: all)")


def example(folder):
    study, started = Path(studies.__file__).parent / "examples" / "layout.toml", time.monotonic()
    studies.run_study(study, folder / "results")
    print(f"The layout example: {time.monotonic() - started:.1f} s (target: under 60 s)")


def graphs_ready_to_time(reference):
    graphs = list(published_graphs(reference / "task_graphs") if reference else generated_graphs())
    balance(problem_of({"tasks": graphs[0][1], "takt": 1e9, "max_parallel": 1}))  # compiles
    return graphs


def published(reference):
    if reference:
        print("Scholl's graphs at their own cycle times (target: 23 of 25 at the optimum)")
        solve_graphs(graphs_ready_to_time(reference))


def others(reference, others):
    print("The graphs at other cycle times")
    solve_graphs(
        (name, tasks, cycle_time, None)
        for name, tasks, *_ in graphs_ready_to_time(reference)
        for cycle_time in other_cycle_times(name, tasks, others)
    )


def given_stations(reference):
    """A takt is checked by the other question: one second less must take more stations."""
    print("The graphs with a given number of stations")
    tally, widest = Counter(), 0.0
    for name, tasks, *_ in graphs_ready_to_time(reference):
        for stations in sorted({3, max(len(tasks) // 8, 4), max(len(tasks) // 4, 5)}):
            case = {"tasks": tasks, "takt": 1, "max_parallel": 1}
            found = shortest_takt(problem_of(case), stations, TIME_LIMIT)
            takt = round(found.cost)
            fits = takt > max(task["time"] for task in tasks.values())
            fewest = fewest_by_dynamic_program(tasks, takt - 1) if fits else math.inf
            widest = max(widest, found.cost / found.lower_bound - 1)
            tally.update(
                cases=1,
                proven=found.proven_optimal,
                known=fewest is not None,
                optimal=fewest is not None and fewest > stations,
                faulty=bool(faults(case | {"takt": takt}, layout_of(found.stations))),
            )
            if not found.proven_optimal:
                print(f"  {name}, {stations}: {takt}, bound {found.lower_bound:.0f}", flush=True)
    print(f"  at the independently known optimum: {tally['optimal']} of {tally['known']}")
    print(f"  proven: {tally['proven']} of {tally['cases']}; the widest gap is {widest:.2%}")
    print(f"  refused by the checker: {tally['faulty']} (target 0)")


if __name__ == "__main__":
    count = {"type": int, "default": 6, "help": "other cycle times for each graph"}
    run_parts(__doc__, example, small, published, others, given_stations, others=count)
