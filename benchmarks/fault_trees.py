"""Exactness, time and memory of fault-tree analysis, through the command that a user runs.

With --reference, the trees are those of the Aralia set in DIR/fault_trees, with their published
values in expected.csv. Without it they are generated, of a form whose figures are known exactly.
"""

import argparse
import csv
import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

SECONDS_A_TREE = 60
RIGHT_PROBABILITIES, RIGHT_COUNTS, GIGABYTES = 41, 32, 4


class Case(NamedTuple):
    path: Path
    probability: float | None
    cut_sets: int | None


def aralia(folder: Path) -> Iterator[Case]:
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            probability, count = row["probability"], row["minimal_cut_sets"]
            yield Case(
                folder / f"{row['tree']}.xml",
                float(probability) if probability else None,
                int(count) if count else None,
            )


def consecutive(folder: Path, events: int, run: int, probability: float = 0.05) -> Case:
    """A row of parts that fails when `run` neighbours have: every event is repeated."""
    sound = [1.0] + [0.0] * (run - 1)  # by the number of failed parts at the end of the row
    for _ in range(events):
        sound = [sum(sound) * (1 - probability), *(share * probability for share in sound[:-1])]
    starts = range(events - run + 1)
    gates = [f"top = {{ or = {[f'g{at}' for at in starts]} }}"] + [
        f"g{at} = {{ and = {[f'e{at + k}' for k in range(run)]} }}" for at in starts
    ]
    path = folder / f"row_{run}_of_{events}.toml"
    return Case(_written(path, gates, events, probability), 1 - sum(sound), len(starts))


def voting(folder: Path, events: int, least: int, probability: float = 0.05) -> Case:
    gates = [f"top = {{ at_least = {least}, of = {[f'e{at}' for at in range(events)]} }}"]
    probability = sum(
        math.comb(events, k) * probability**k * (1 - probability) ** (events - k)
        for k in range(least, events + 1)
    )
    path = folder / f"vote_{least}_of_{events}.toml"
    return Case(_written(path, gates, events, probability), probability, math.comb(events, least))


def _written(path: Path, gates: list[str], events: int, probability: float) -> Path:
    leaves = [f"e{at} = {{ probability = {probability} }}" for at in range(events)]
    lines = ["format = 1", "kind = 'fault_tree'", "[gates]", *gates, "[events]", *leaves]
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def analyse(path: Path, *options: str) -> tuple[dict, float]:
    """What the command prints, which is nothing if it runs out of time, and its seconds."""
    command = [sys.executable, "-m", "studies", "reliability", str(path), "--json", *options]
    start = time.perf_counter()
    try:
        done = subprocess.run(command, capture_output=True, timeout=SECONDS_A_TREE)
    except subprocess.TimeoutExpired:
        return {}, SECONDS_A_TREE
    return json.loads(done.stdout), time.perf_counter() - start


def verdict(found: float | None, expected: float | None, tolerance: float) -> str:
    if found is None:
        return "none"
    if expected is None:
        return "unlisted"
    return "right" if abs(found - expected) <= tolerance * expected else "WRONG"


def measure(cases: list[Case], *, targets: bool) -> bool:
    probabilities, counts, slowest = [], [], 0.0
    for case in cases:
        figures, seconds = analyse(case.path)
        if not figures:
            figures, seconds = analyse(case.path, "--no-cut-sets")
        # The published probabilities have six digits.
        probabilities.append(verdict(figures.get("probability"), case.probability, 1e-5))
        counts.append(verdict(figures.get("minimal_cut_sets"), case.cut_sets, 0))
        slowest = max(slowest, seconds)
        print(
            f"{case.path.stem:16} {seconds:5.1f} s  probability {probabilities[-1]:8} "
            f"cut sets {counts[-1]:8} {figures.get('error', '')[-100:]}",
            flush=True,
        )
    for name, verdicts, listed, target in (
        ("probabilities", probabilities, [c.probability for c in cases], RIGHT_PROBABILITIES),
        ("counts of cut sets", counts, [c.cut_sets for c in cases], RIGHT_COUNTS),
    ):
        known = len(listed) - listed.count(None)
        print(f"Right {name}: {verdicts.count('right')} of {known}", end=" ")
        print(f"(target: {target if targets else known})")
    wrong = [*probabilities, *counts].count("WRONG")
    print(f"Wrong figures: {wrong} (target: 0)")
    print(f"Longest run: {slowest:.1f} s (limit: {SECONDS_A_TREE} s)")
    if sys.platform != "win32":
        import resource

        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        gigabytes = peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
        print(f"Most memory: {gigabytes:.2f} GB (target: under {GIGABYTES})")
    return not wrong


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reference", type=Path, metavar="DIR")
    parser.add_argument("--only", nargs="+", metavar="TREE", help="run only the named trees")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.reference:
            cases = list(aralia(arguments.reference / "fault_trees"))
        else:
            cases = [consecutive(Path(scratch), *size) for size in ((100, 2), (500, 5), (5000, 3))]
            cases += [voting(Path(scratch), *size) for size in ((20, 5), (100, 20), (400, 40))]
        cases = [case for case in cases if not arguments.only or case.path.stem in arguments.only]
        sound = measure(cases, targets=bool(arguments.reference) and not arguments.only)
    sys.exit(0 if sound else 1)


if __name__ == "__main__":
    main()
