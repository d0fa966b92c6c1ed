"""Buffer allocation against its targets: enumeration, simulation, an exact chain, and time.

python benchmarks/buffers.py [--reference DIR] [--only PART ...]
"""

import itertools
import json
import math
import time
from pathlib import Path

import numpy as np
import pandas as pd
from choice_of_parts import run_parts
from line_families import random_line

from evaluators import Line, Station, evaluate_batch, simulate
from optimizer.buffer_allocation.evaluators import Evaluators
from optimizer.buffer_allocation.exchange import climb
from optimizer.buffer_allocation.gaps import Gaps
from optimizer.buffer_allocation.questions import meet_target, most_throughput
from optimizer.confirmation.lots import lot_size
from optimizer.confirmation.simulator import Simulator
from studies import read_line

FAMILIES = ("serial", "machining", "microstops", "mixed", "manual", "long")


def splits(total: int, gaps: int) -> np.ndarray:
    cuts = itertools.combinations(range(total + gaps - 1), gaps - 1)
    return np.array([np.diff([-1, *cut, total + gaps - 1]) - 1 for cut in cuts])


def lines_of(family: str, fewest: int, most: int):
    lines = (random_line(family, seed) for seed in itertools.count(10_000))
    return (line for line in lines if fewest <= len(line.stations) <= most)


def enumeration() -> None:
    """Most of these spaces would be scanned, so the exchanges are also tried by themselves."""
    print("The evaluator's exact optimum, of 100 lines. Target: 98, and all within 0.05 %")
    for method, longest, largest in (("fast", 8, 10_000), ("markov", 4, 100)):
        losses = []
        lines = (
            line for f in FAMILIES[:5] for line in itertools.islice(lines_of(f, 3, longest), 20)
        )
        for number, line in enumerate(lines):
            gaps = Gaps(line)
            total = int(np.random.default_rng(number).integers(gaps.size, 12 * gaps.size))
            while math.comb(total + gaps.size - 1, total) > largest:
                total -= 1
            rates = evaluate_batch(line, buffers=splits(total, gaps.size), method=method)
            evaluators = Evaluators(gaps, method, confirm=False)
            scorer = evaluators.analytic(method, 5.0)
            alone = climb(scorer, gaps, gaps.split(total), rough=True)
            found = scorer(np.array([most_throughput(evaluators, total).slots, alone]))
            losses.append(1 - found / rates["throughput_per_hour"].max())
        for name, loss in zip(("the search", "exchanges alone"), np.array(losses).T, strict=True):
            print(f"  {method}, {name}: {(loss < 1e-8).sum()}, worst {loss.max():.4%}")


def simulation(reference: Path | None) -> None:
    """The rival climbs on from our answer, with longer runs; a third set of runs is the scorer."""
    print(
        "Judged by simulation. Targets: within 0.3 % of a long search, no worse than an even split"
    )
    for family in FAMILIES:
        span, count = ((25, 30), 1) if family == "long" else ((4, 8), 2)
        lines = lines_of(family, *span)
        if reference:
            cases = json.loads((reference / "simulated_lines.json").read_text(encoding="utf-8"))
            tables = (c["stations"] for c in cases if c["family"] == family)
            lines = (read_line(pd.DataFrame(t)) for t in tables if span[0] <= len(t) <= span[1])
        for line in itertools.islice(lines, count):
            gaps = Gaps(line)
            total = max(int(sum(s.buffer for s in line.stations)), gaps.size)
            evaluators = Evaluators(gaps)
            answer = most_throughput(evaluators, total)
            searcher = evaluators.simulated(400_000, min(20 * gaps.size, 130), stream=100)
            rivals = [climb(searcher, gaps, answer.slots), gaps.split(total), answer.analytic]
            ours, *others = evaluators.simulations(
                np.array([answer.slots, *rivals]), 4_000_000, 200
            )
            gains = (
                np.array(ours.gain_over(other)) / other.throughput_per_hour for other in others
            )
            versus = zip(("the long search", "even", "markov alone"), gains, strict=True)
            print(
                f"  {family}, {gaps.size + 1} stations, {total} slots: against "
                + ", ".join(
                    f"{name} {gain:+.2%} ±{warning:.2%}" for name, (gain, warning) in versus
                ),
                flush=True,
            )


def exact_rate(rates: tuple[float, float, float], slots: np.ndarray) -> float:
    """Three exponential machines. A state counts the parts that each gap's next machine owes."""
    full = slots + 2
    states = list(itertools.product(range(full[0] + 1), range(full[1] + 1)))
    # A blocked middle machine holds a part of the second gap, and so leaves less room in the first.
    states = {s: at for at, s in enumerate(s for s in states if s != tuple(full))}
    flow = np.zeros((len(states), len(states)))
    for (a, b), at in states.items():
        for rate, after in zip(rates, ((a + 1, b), (a - 1, b + 1), (a, b - 1)), strict=True):
            if after in states:
                flow[states[after], at] += rate
                flow[at, at] -= rate
    flow[0] = 1
    probability = np.linalg.solve(flow, np.eye(len(states))[0])
    return rates[2] * sum(probability[at] for (_, b), at in states.items() if b)


def exact() -> None:
    rates = (6, 7, 7)
    line = Line([Station(f"S{at}", 1 / rate, cycle_cv=1) for at, rate in enumerate(rates)])
    best = max(exact_rate(rates, slots) for slots in splits(18, 2))
    print(f"Rates 6, 7, 7 with 18 slots; the optimum is {best:.6f}. Target: within 0.1 %")
    for seed in range(5):
        slots = most_throughput(Evaluators(Gaps(line), seed=seed), 18).slots
        print(
            f"  seed {seed}: {slots.tolist()}, short by {1 - exact_rate(rates, slots) / best:.3%}"
        )


def targets() -> None:
    """The scorer simulates single parts on other random numbers, with ten million of them."""
    print("Targets 30, 70 and 95 % of the way from no buffers to the ceiling. Target: all hold")
    verdicts, surplus, missed = [], [], 0
    for family, share in itertools.product(FAMILIES[:5], (0.3, 0.7, 0.95)):
        gaps = Gaps(next(lines_of(family, 3, 6)))
        least = evaluate_batch(gaps.line, buffers=[gaps.lowest])["throughput_per_hour"][0]
        target = least + share * (gaps.ceiling[0] - least)
        found = meet_target(Evaluators(gaps, "fast"), target)
        check = simulate(gaps.line_with(found.slots), parts=10_000_000, seed=99)
        verdicts.append(found.target_met)
        surplus.append(check.throughput_per_hour / target - 1)
        missed += bool(
            found.target_met and check.throughput_per_hour + check.half_width_95 < target
        )
        print(
            f"  {family}: {found.slots.sum()} slots, {verdicts[-1]}, {surplus[-1]:+.2%}", flush=True
        )
    print(
        f"  {verdicts.count(True)} of {len(verdicts)} are said to be met, and the scorer rules out "
        f"{missed} of those. The median surplus is {np.median(surplus):.2%}"
    )


def lots() -> None:
    print("A fast line in lots, against single parts")
    stops = zip("ABC", (0.45, 0.5, 0.42), (900, 700, 500), (60, 80, 50), strict=True)
    line = Line(
        [Station(name, time, mtbf=up, mttr=down, buffer=400) for name, time, up, down in stops]
    )
    line = line.with_station("A", transit_time=1)  # or it would be simulated as a flow
    for lot, parts in ((1, 200_000_000), (lot_size(line), 40_000_000)):
        (run,) = Simulator(lot=lot, seed=lot).run([line], parts)
        print(f"  lots of {lot}: {run.throughput_per_hour:.1f} ± {run.half_width_95:.1f} per hour")


def duration() -> None:
    print("30 stations and 300 slots. Target: under 20 s")
    most_throughput(Evaluators(Gaps(next(lines_of("long", 25, 60))), confirm=False), 1)  # compile
    for line in itertools.islice(lines_of("long", 30, 30), 2):
        start, wall = time.process_time(), time.perf_counter()
        most_throughput(Evaluators(Gaps(line)), 300)
        print(
            f"  {time.perf_counter() - wall:.1f} s, with {time.process_time() - start:.1f} s of CPU"
        )


if __name__ == "__main__":
    run_parts(__doc__, enumeration, exact, duration, simulation, targets, lots)
