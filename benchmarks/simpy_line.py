"""The speed baseline: the cylinder-head line as a SimPy user would write it.

It has operation-dependent failures only, which flatters SimPy.
The long-run rate is 9.78 parts per hour.
"""

import random
import statistics
import time

import simpy

# machines, cycle time, MTBF, MTTR (seconds), buffer
STATIONS = [
    (1, 308, 54360, 2580, 4),
    (3, 968, 48600, 3540, 2),
    (4, 1225, 48600, 3540, 3),
    (3, 812, 54360, 2580, 3),
    (3, 898, 48600, 3540, 0),
]


def machine(env, rng, cycle, mtbf, mttr, source, sink):
    life = rng.expovariate(1 / mtbf)
    while True:
        if source is not None:
            yield source.get(1)
        duration, life = cycle, life - cycle
        while life < 0:
            duration += rng.expovariate(1 / mttr)
            life += rng.expovariate(1 / mtbf)
        yield env.timeout(duration)
        yield sink.put(1)


def run(hours: float, seed: int = 1) -> int:
    """The parts finished in `hours`."""
    env, rng, source = simpy.Environment(), random.Random(seed), None
    for machines, cycle, mtbf, mttr, buffer in STATIONS:
        sink = simpy.Container(env, buffer or float("inf"))
        for _ in range(machines):
            env.process(machine(env, rng, cycle, mtbf, mttr, source, sink))
        source = sink
    env.run(3600 * hours)
    return source.level


def measure(replications: int = 30, hours: float = 1000) -> dict[str, float]:
    """Parts simulated a second, and the seconds to a 95 % interval of ±1 % on throughput."""
    start = time.perf_counter()
    counts = [run(hours, seed) for seed in range(replications)]
    seconds = time.perf_counter() - start
    half_width = 1.96 * statistics.stdev(counts) / statistics.fmean(counts) / replications**0.5
    return {
        "throughput_per_hour": statistics.fmean(counts) / hours,
        "parts_per_second": sum(counts) / seconds,
        "seconds_to_one_percent": seconds * (half_width / 0.01) ** 2,
    }


if __name__ == "__main__":
    print(measure())
