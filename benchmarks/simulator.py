"""The simulator against its targets: agreement, honest intervals, speed and memory.

python benchmarks/simulator.py [--reference DIR] [--only PART ...]
"""

import json
import math
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import simpy_line
from choice_of_parts import run_parts
from known_lines import reference_lines
from plant_families import PLANT_FAMILIES, plant_line
from scipy import stats

from evaluators import Line, Station, simulate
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
    for family in PLANT_FAMILIES if reference else ():
        if known := reference_lines(reference, "real_lines", [family]):
            sets[family] = [(k.line, k.throughput_per_hour, k.half_width_95) for k in known]
    print(
        "Agreement. Target: the difference is within its own 95 % interval, as often as it should"
    )
    seeds = iter(range(10**6))  # one seed for all lines would make their errors alike
    for name, cases in sets.items():
        rows = []
        for line, rate, half_width in cases:
            run = simulate(line, precision=0.003, seed=next(seeds))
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
    }
    print(f"Intervals that cover the exact value, of {SEEDS} seeds. Target: 90 % or more")
    for name, (line, rate, stop) in cases.items():
        runs = [simulate_quietly(line, seed=seed, **stop)[0] for seed in range(SEEDS)]
        covered = [abs(r.throughput_per_hour - rate * HOUR) <= r.half_width_95 for r in runs]
        print(
            f"  {name}: {np.mean(covered):.1%}, after {np.mean([r.parts for r in runs]):,.0f} parts"
        )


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
        for line in (plant_line(family, seed) for seed in range(8)):
            simulate_quietly(line, parts=10_000)
            start = time.process_time()
            parts = simulate_quietly(line, parts=1_000_000)[0].parts * len(line.stations)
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
    run_parts(__doc__, agreement, coverage, speed, memory)
