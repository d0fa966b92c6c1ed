"""The simulator against its targets: agreement, honest intervals, speed and memory.

python benchmarks/simulator.py [--reference DIR] [--only PART ...]
"""

import json
import math
import os
import subprocess
import sys
import time
import tracemalloc
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import simpy_line
from choice_of_parts import run_parts
from fast_lines import KINDS, fast_line
from known_lines import reference_lines
from line_families import FAMILIES, random_line
from plant_families import PLANT_FAMILIES, plant_line
from scipy import stats

from evaluators import Line, Station, simulate
from evaluators.simulation import replications
from evaluators.simulation.as_flow import flow_error
from evaluators.simulation.replications import simulate_quietly
from studies import read_line

HOUR = 3600
SEEDS = 200
# Reliable exponential machines of mean 1, by buffer and for 2 to 6 stations.
EXACT = {
    0: (0.6667, 0.5641, 0.5148, 0.4858, 0.4667),
    1: (0.7500, 0.6705, 0.6312, 0.6076, 0.5918),
    2: (0.8000, 0.7340, 0.7007, 0.6805, 0.6669),
}
BASELINE = Line(
    [
        Station(f"OP{at + 1}0", cycle, machines=machines, mtbf=mtbf, mttr=mttr, buffer=buffer)
        for at, (machines, cycle, mtbf, mttr, buffer) in enumerate(simpy_line.STATIONS)
    ]
)


def exponential_line(cycles: list[float], slots: float) -> Line:
    return Line([Station(f"S{at}", t, cycle_cv=1, buffer=slots) for at, t in enumerate(cycles)])


def agreement(reference: Path | None) -> None:
    exact = [
        (exponential_line([1] * size, slots), rate * HOUR, 0.00005 * HOUR)
        for slots, rates in EXACT.items()
        for size, rate in enumerate(rates, 2)
    ]
    sets = {"exact values": exact}
    for name in ("simulated_lines", "spare_lines", "published_lines") if reference else ():
        cases = json.loads((reference / f"{name}.json").read_text(encoding="utf-8"))
        sets[name] = [
            (read_line(pd.DataFrame(c["stations"])), c["throughput_per_hour"], c["half_width_95"])
            for c in cases
        ]
    for name in ("real_lines", "stress_lines") if reference else ():
        for k in reference_lines(reference, name):
            family = k.family if name == "real_lines" else name
            sets.setdefault(family, []).append((k.line, k.throughput_per_hour, k.half_width_95))
    print(
        "Agreement. Target: the difference is within its own 95 % interval, as often as it should"
    )
    seeds = iter(range(10**6))  # one seed for all lines would make their errors alike
    for name, cases in sets.items():
        rows = []
        for line, rate, half_width in cases:
            run = simulate_quietly(line, precision=0.005, seed=next(seeds))[0]
            rows.append(
                np.array([run.throughput_per_hour - rate, run.half_width_95, half_width]) / rate
            )
        error, ours, theirs = np.array(rows).T
        print(
            f"  {name}: {(abs(error) <= np.hypot(ours, theirs)).sum()} of {len(cases)} (target: "
            f"{stats.binom.ppf(0.025, len(cases), 0.95):.0f} or more); the two intervals overlap "
            f"in {(abs(error) <= ours + theirs).sum()}; mean difference {error.mean():+.3%}"
        )


def coverage() -> None:
    alone = {"cycle_time": 1, "mtbf": 1000, "mttr": 100}
    crew = Station("A", 600, machines=22, mtbf=2 * HOUR, mttr=720, crew="fitters")
    crew = Line([crew], crew_size={"fitters": 2})
    loop = exponential_line([1.5, 2, 1], 4).with_station("S0", pallets=10, return_buffer=3)
    pair = Line([Station(name, 0.1, mtbf=1800, mttr=200, buffer=3000) for name in "AB"])
    buzacott = 10 * (2 + 1.5 * 10 / 9) / (2 * 11 / 9 + 1.5 * (10 / 9) ** 2)
    mix = Line(
        [
            Station("A", 9, buffer=20, next="C", changeover=300, product_factors=[("Y", 1.3)]),
            Station("B", 9, buffer=4, mtbf=900, mttr=90),
            Station("C", 11, time_mtbf=2000, time_mttr=100, product_factors=[("Y", 0.7)]),
        ],
        batches={"X": 700, "Y": 300},
    )
    cases = {
        "3 exponential stations": (exponential_line([1] * 3, 1), 0.6705, {}),
        "the same, for 2,000 parts": (exponential_line([1] * 3, 1), 0.6705, {"parts": 2000}),
        "a failing machine, to 2 %": (Line([Station("A", **alone)]), 1 / 1.1, {"precision": 0.02}),
        "the same, with a spare": (Line([Station("A", spares=1, **alone)]), 1.1 / 1.105, {}),
        "lognormal repairs, cv 3": (
            Line([Station("A", mttr_distribution="lognormal", mttr_cv=3, **alone)]),
            1 / 1.1,
            {"precision": 0.02},
        ),
        "5 stops expected in the run": (
            Line([Station("A", 1, mtbf=20_000, mttr=1000)]),
            1 / 1.05,
            {"parts": 100_000},
        ),
        "a stop in 100,000 parts": (Line([Station("A", 1, mtbf=1e5, mttr=1000)]), 1 / 1.01, {}),
        "equals around 100 slots": (exponential_line([1, 1], 100), 102 / 103, {}),
        "1 % apart around 100,000 slots": (exponential_line([1, 1.01], 100_000), 1 / 1.01, {}),
        "equals with unlimited buffers": (exponential_line([1] * 3, math.inf), 1.0, {}),
        "22 machines and a crew of 2": (crew, 22 * 0.8015 / 600, {}),
        "a loop of 10 pallets": (loop, 0.4685, {}),
        "a bottling pair as a flow, to 0.2 %": (pair, buzacott, {"precision": 0.002}),
        "the baseline's line, to 0.2 %": (BASELINE, None, {"precision": 0.002}),
        "long batches, a branch and stops on the clock": (mix, None, {}),
    }
    print(f"Intervals that cover the true value, of {SEEDS} seeds. Target: 92 % or more")
    for name, (line, rate, stop) in cases.items():
        runs = [simulate_quietly(line, seed=seed, **stop)[0] for seed in range(SEEDS)]
        if rate is None:  # no exact value is known, so one run stands in that is as long as all
            long = simulate(line, parts=sum(run.parts for run in runs), seed=SEEDS)
            rate = long.throughput_per_hour / HOUR
        covered = [abs(r.throughput_per_hour - rate * HOUR) <= r.half_width_95 for r in runs]
        print(
            f"  {name}: {np.mean(covered):.1%}, after {np.mean([r.parts for r in runs]):,.0f} parts"
        )


without_controls = patch.object(replications, "controlled", lambda _, run, __: run.by_replication())


@without_controls  # whose slopes would differ between the two
def flow() -> None:
    print("A flow against single parts on the same stops, at a 25th of a bottling line's speed,")
    print("where the error is 25 times as large. Target: within the allowance that a result states")
    for kind in KINDS:
        rows = []
        for line in (fast_line(kind, seed, speed=0.04) for seed in range(4)):
            ours, single = (
                simulate_quietly(line, parts=600_000, as_flow=f)[0] for f in (True, False)
            )
            error = abs(ours.throughput_per_hour / single.throughput_per_hour - 1)
            held = abs(ours.parts_in_buffers / single.parts_in_buffers - 1)
            rows.append((error, error / flow_error(line), held))
        error, share, held = np.max(rows, axis=0)
        print(f"  {kind}: at most {error:.3%}, {share:.2f} of the allowance; in buffers {held:.1%}")


def timed(line: Line, precision: float) -> tuple[float, float]:
    """The mean seconds on the clock and of all cores, with the kernels compiled."""
    simulate(line, precision=precision)
    wall, start = time.perf_counter(), time.process_time()
    for seed in range(5):
        simulate(line, precision=precision, seed=seed)
    return (time.perf_counter() - wall) / 5, (time.process_time() - start) / 5


def precision(reference: Path | None) -> None:
    wall, start = time.perf_counter(), time.process_time()
    to_one_percent = simpy_line.measure(60)["seconds_to_one_percent"]
    # Both in seconds on the clock, and in those of a core.
    theirs = to_one_percent * np.array(
        [1, (time.process_time() - start) / (time.perf_counter() - wall)]
    )
    ratios = 400 * theirs / timed(BASELINE, 0.0005)
    print(
        f"SimPy takes {theirs[0]:.2f} s to ±1 %. To ±0.05 % we are {ratios[0]:,.0f} times as fast, "
        f"and {ratios[1]:,.0f} times for each core. Target: 1,000 or more"
    )
    lines = [fast_line("plain", seed) for seed in range(7)]
    if reference:
        lines = [known.line for known in reference_lines(reference, "stress_lines", ["high_speed"])]
    slowest = np.max([timed(line, 0.002) for line in lines], axis=0) / theirs
    print(
        f"The slowest of {len(lines)} bottling lines takes {slowest[0]:.2f} of SimPy's time to "
        f"±1 % for ±0.2 %, and {slowest[1]:.2f} for each core. Target: 1 or less"
    )


def controls() -> None:
    print("By how many times control variates cut the variance: the median and the range")
    families = {name: partial(random_line, name) for name in FAMILIES}
    families |= {name: partial(plant_line, name) for name in PLANT_FAMILIES}
    for name, make in families.items():
        gains = []
        for line in map(make, range(3)):
            ours = simulate_quietly(line, parts=200_000)[0]
            with without_controls:
                plain = simulate_quietly(line, parts=200_000)[0]
            gains.append((plain.half_width_95 / ours.half_width_95) ** 2)
        print(f"  {name}: {np.median(gains):.1f}, from {min(gains):.1f} to {max(gains):.1f}")


def compilation(folder: Path) -> None:
    print("Seconds of one core to compile, beyond what every evaluator needs")
    script = (
        "import time; from evaluators import *; from evaluators.bounds import standalone_rates\n"
        "from evaluators.model.designs import Designs\n"
        "line = Line([Station('A', 1, mtbf=1e4, mttr=99, {}), Station('B', 1)])\n"
        "standalone_rates(Designs.of(line)); start = time.process_time()\n"
        "simulate(line, precision=0.05); print(time.process_time() - start)"
    )
    for name, fields in {
        "the recursion": "",
        "a flow": "buffer=500",
        "events in a chain": "spares=1",
        "events under all rules": "scrap=0.1",
    }.items():
        cache = os.environ | {"NUMBA_CACHE_DIR": str(folder / name)}
        command = [sys.executable, "-W", "ignore", "-c", script.format(fields)]
        print(f"  {name}: {float(subprocess.check_output(command, env=cache)):.1f}")


def speed() -> None:
    simulate(BASELINE, parts=1000)
    theirs, ours, on_the_clock = [], [], []
    for _ in range(3):
        start = time.process_time()
        theirs.append(simpy_line.run(2000) / (time.process_time() - start))
        start, wall = time.process_time(), time.perf_counter()
        parts = simulate(BASELINE, parts=5_000_000).parts
        ours.append(parts / (time.process_time() - start))
        on_the_clock.append(parts / (time.perf_counter() - wall))
    print(
        f"Parts/s on one core: {max(ours):,.0f}, against SimPy's {max(theirs):,.0f}, which is "
        f"{max(ours) / max(theirs):.0f} times. Target: 150 or more\n"
        f"Parts per second on all cores: {max(on_the_clock):,.0f}"
    )
    print("With a real plant's features, for each part and station. Target: 50 times SimPy")
    for family in PLANT_FAMILIES:
        ratios = []
        for line in (plant_line(family, seed) for seed in range(5)):
            simulate_quietly(line, parts=10_000)
            start = time.process_time()
            parts = simulate_quietly(line, parts=400_000)[0].parts * len(line.stations)
            ratios.append(
                parts / (time.process_time() - start) / max(theirs) / len(BASELINE.stations)
            )
        print(f"  {family}: median {np.median(ratios):.0f} times, and at least {min(ratios):.0f}")


def memory() -> None:
    simulate(BASELINE, parts=1000)
    peaks = []
    for parts in (200_000, 20_000_000):
        tracemalloc.start()  # it sees every array, and the event loop cannot allocate
        simulate(BASELINE, parts=parts)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    print(
        f"Peak memory: {peaks[0] / 1e3:.0f} kB, and {peaks[1] / peaks[0]:.2f} times that in a run "
        "100 times as long. Target: no growth"
    )


if __name__ == "__main__":
    run_parts(__doc__, agreement, coverage, flow, precision, controls, compilation, speed, memory)
