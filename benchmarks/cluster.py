"""What a Dask cluster costs for each batch, from what size it pays, and that results are equal.

python benchmarks/cluster.py

The cluster is two worker processes on loopback, so the figures leave out a real network's delay.
"""

import statistics
import time

from choice_of_parts import run_parts
from line_families import random_line
from loopback_cluster import loopback_cluster

from optimizer.backends.executors import local, open_executor
from optimizer.confirmation.simulator import Simulator

LINES = [random_line("machining", seed) for seed in range(64)]


def seconds(work, repeats: int = 7) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def overhead(executor) -> None:
    """Each task carries a line there and back, and does nothing else."""
    one, all_ = (
        seconds(lambda lines=lines: list(executor(tuple, [[line] for line in lines])))
        for lines in (LINES[:1], LINES)
    )
    each = (all_ - one) / (len(LINES) - 1)
    print(f"Overhead: {1e3 * one:.0f} ms a batch, and {1e3 * each:.1f} ms for each further task")
    print(f"With twice the local cores, a batch of 64 tasks pays from {2 * all_:.2f} s of work")


def equality(executor, victim) -> None:
    def run(on, progress=lambda *_: None):
        return [
            s.to_dict() for s in Simulator(executor=on, progress=progress).run(LINES[:16], 300_000)
        ]

    here = run(local)
    print(f"Equal to the local results: {run(executor) == here} (target: True)")
    ratio = seconds(lambda: run(executor), 3) / seconds(lambda: run(local), 3)
    print(f"16 simulations take {ratio:.2f} times as long on the two workers as on the local cores")
    there = run(executor, lambda task, done, total: victim.kill() if done == 4 else None)
    print(f"Equal with a worker killed midway: {there == here} (target: True)")


def two_workers() -> None:
    with loopback_cluster(workers=2) as cluster:
        start = time.perf_counter()
        with open_executor(cluster.address) as executor:
            print(f"Connecting: {time.perf_counter() - start:.2f} s")
            overhead(executor)
            equality(executor, cluster.processes[-1])


if __name__ == "__main__":
    run_parts(__doc__, two_workers)
