"""How near the pallets that a study picks come to the best count, by long simulations.

python benchmarks/pallets.py [--lines N]
"""

import itertools
import warnings
from dataclasses import replace
from functools import cache

import numpy as np
from choice_of_parts import run_parts
from line_families import random_line

from evaluators import simulate
from studies import run_study
from studies.formats.lines.writing import line_table

FAMILIES = ("machining", "manual", "microstops", "mixed")
PARTS = 1_000_000
STUDY = """format = 1
kind = "pareto"
line = "line.csv"
[vary]
pallets = [1, 500]
[search]
objectives = ["throughput"]
"""


def loop(seed):
    """A line of 3 to 12 stations on pallets with a short return, and the most that it can hold."""
    lines = (random_line(FAMILIES[seed % len(FAMILIES)], s) for s in itertools.count(100 * seed))
    line = next(line for line in lines if 3 <= len(line.stations) <= 12)
    places = 1 + seed % 5
    first = replace(line.stations[0], pallets=1, return_buffer=places)
    most = sum(s.machines + s.buffer for s in line.stations) + places - 1
    return line.changed({first.name: first}), int(most)


def best_count(rate, start, most):
    """The peak of a curve that rises and then falls, by strides that shrink."""
    best, stride = start, most // 8 + 1
    while stride:
        found = max((n for n in (best, best - stride, best + stride) if 1 <= n <= most), key=rate)
        best, stride = found, stride // 2 if found == best else stride
    return best


def picks(folder, lines):
    print("The pick's shortfall in throughput from the best count (target: 0.7 %).")
    shortfalls = []
    for seed in range(lines):
        line, most = loop(seed)
        line_table(line).to_csv(folder / "line.csv", index=False)
        (folder / "study.toml").write_text(STUDY, encoding="utf-8")
        with warnings.catch_warnings(action="ignore"):
            pick = run_study(folder / "study.toml").lines["best"].stations[0].pallets

        @cache
        def rate(count, line=line):
            changed = line.with_station(line.names[0], pallets=count)
            return simulate(changed, parts=PARTS, seed=99).throughput_per_hour

        best = best_count(rate, pick, most)
        shortfalls.append(1 - rate(pick) / rate(best))
        print(
            f"  {len(line.stations):2} stations, at most {most:3} pallets: picked {pick:3}, "
            f"best {best:3}, {shortfalls[-1]:.2%} short",
            flush=True,
        )
    print(f"Mean {np.mean(shortfalls):.2%}, worst {max(shortfalls):.2%}")


if __name__ == "__main__":
    run_parts(__doc__, picks, lines={"type": int, "default": 12})
