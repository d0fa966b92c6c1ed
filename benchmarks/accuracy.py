"""The analytic methods against their targets: error, speed, growth, extremes and monotony.

python benchmarks/accuracy.py [--reference DIR] [--only PART ...]
"""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import simpy_line
from choice_of_parts import run_parts
from flow_families import FLOW_FAMILIES, flow_line
from known_lines import KnownLine, reference_lines, simulated_lines
from line_families import FAMILIES, extreme_line, random_line
from plant_families import PLANT_FAMILIES, made_plain, plant_line

import studies
from evaluators import Line, evaluate, evaluate_batch
from evaluators.bounds import standalone_rates
from evaluators.evaluation import solve
from evaluators.model.designs import Designs

METHODS = ("fast", "markov")
CYLINDER_HEAD = studies.read_line(Path(studies.__file__).parent / "examples" / "cylinder_head.csv")
TARGETS = {
    "simulated_lines": "fast 0.5 mean, 2.5 worst; markov 0.3 and 1.5",
    "stress_lines": "fast 0.6 mean, 3 worst; markov 0.4 and 2",
    "exponential_lines": "fast 0.4 mean, 1 worst; markov 0.15 and 0.5",
    "published_lines": "markov 0.7 mean, 2 worst, each in under a second",
    "spare_lines": "fast 2 mean, 8 worst; markov 1.2 mean, 5 worst",
}
FLOW_TARGETS = "assembly 1 mean and 5 worst; pallets and mix 1.5 and 6; plant 2 and 7"
PLANT_TARGETS = "1 mean and 5 worst; crews and operators 1.5 and 6; ovens 2 and 7"
_FRESH = range(2000, 2020)  # seeds that were not looked at while the methods were developed


def _errors(title: str, cases: list[KnownLine]) -> None:
    rows = []
    for case in cases:
        for method in METHODS:
            start = time.perf_counter()
            result = evaluate(case.line, method)
            seconds = time.perf_counter() - start
            error = 100 * (result.throughput_per_hour / case.throughput_per_hour - 1)
            slots = sum(station.buffer for station in case.line.stations) or np.nan
            level = 100 * abs(result.parts_in_buffers - case.parts_in_buffers) / slots
            rows += [(f, method, error, level, seconds) for f in (case.family, "all")]
    table = pd.DataFrame(rows, columns=["family", "method", "error", "level", "seconds"])
    table["size"] = table["error"].abs()
    summary = table.groupby(["method", "family"]).agg(
        lines=("error", "size"),
        bias=("error", "mean"),
        mean=("size", "mean"),
        p95=("size", lambda errors: errors.quantile(0.95)),
        worst=("size", "max"),
        level_of_slots=("level", "mean"),
        longest_s=("seconds", "max"),
    )
    print(f"\n{title}\n{summary.round(2).to_string()}")


def reference_error(reference: Path | None) -> None:
    for method in METHODS:
        evaluate(CYLINDER_HEAD, method)  # compiled before any is timed
    for name, target in TARGETS.items() if reference else ():
        _errors(f"Error in % on {name}. Targets: {target}", reference_lines(reference, name))


def generated_error() -> None:
    title = f"Error in % on unseen generated lines. Targets for spares: {TARGETS['spare_lines']}"
    _errors(title, simulated_lines(_FRESH))


def plant_error(reference: Path | None) -> None:
    title = f"Error in % on {{}} lines with a real plant's features. Targets: {PLANT_TARGETS}"
    if reference:
        _errors(title.format("outside"), reference_lines(reference, "real_lines", PLANT_FAMILIES))
    _errors(title.format("unseen generated"), simulated_lines(_FRESH, families=PLANT_FAMILIES))


def flow_error(reference: Path | None) -> None:
    title = f"Error in % on {{}} lines with branches, pallets and products. Targets: {FLOW_TARGETS}"
    if reference:
        _errors(title.format("outside"), reference_lines(reference, "real_lines", FLOW_FAMILIES))
    _errors(title.format("unseen generated"), simulated_lines(_FRESH, families=FLOW_FAMILIES))


def _as_chain(line: Line) -> Line:
    plain = {"next": None, "pallets": 0, "product_factors": (), "changeover": 0}
    return line.changed({s.name: replace(s, **plain) for s in line.stations}, batches=())


def plant_speed() -> None:
    print("\nA design's cost over that of the same line made plain. Target: 5 or less")
    _costs(PLANT_FAMILIES, plant_line, made_plain)


def flow_speed() -> None:
    print("\nA design's cost over that of a chain. Targets: assembly about 1, the others 10")
    _costs(FLOW_FAMILIES, flow_line, _as_chain)


def _costs(families, generate, simplified) -> None:
    for method, count in (("fast", 2000), ("markov", 6)):
        for family in families:
            ratios = []
            for line in (generate(family, seed) for seed in _FRESH[:10]):
                today = Designs.of(line).buffers
                buffers = today + np.random.default_rng(0).integers(0, 4, (count, today.shape[1]))
                own, plain = (
                    _seconds(partial(evaluate_batch, each, buffers=buffers, method=method), 1)
                    for each in (line, simplified(line))
                )
                ratios.append(own / plain)
            print(f"  {method}, {family}: median {np.median(ratios):.1f}, worst {max(ratios):.1f}")


def _seconds(work: Callable[[], object], repeats: int = 5) -> float:
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def speed() -> None:
    baseline = simpy_line.measure(replications=100)["seconds_to_one_percent"]
    print(f"\nSimPy needs {baseline:.2f} s for ±1 % on the cylinder-head line.")
    rng = np.random.default_rng(0)
    today = np.array([station.machines for station in CYLINDER_HEAD.stations])
    for count in (10_000, 100_000, 1_000_000):
        machines, buffers = today + rng.integers(0, 2, (count, 5)), rng.integers(0, 21, (count, 4))
        each = (
            _seconds(lambda m=machines, b=buffers: evaluate_batch(CYLINDER_HEAD, m, b), 2) / count
        )
        print(
            f"fast, in a batch of {count:,}: {each * 1e6:.1f} µs a design, "
            f"1/{baseline / each:,.0f} of SimPy (target: 1/250,000)"
        )
    each = _seconds(lambda: evaluate(CYLINDER_HEAD, "markov"), 20)
    print(f"markov: {each * 1e3:.1f} ms, 1/{baseline / each:,.0f} of SimPy (target: 1/300)")


def _repeated(line: Line, stations: int, slots: int) -> Line:
    chosen = (line.stations[at % len(line.stations)] for at in range(stations))
    return Line([replace(s, name=f"S{at}", buffer=slots) for at, s in enumerate(chosen)])


def growth() -> None:
    print("\nfast, the cost of 100 stations over that of 10. Target: 20 or less")
    rng = np.random.default_rng(0)
    generated = max((random_line("long", seed) for seed in _FRESH), key=lambda x: len(x.stations))
    for name, line in (("cylinder-head stations", CYLINDER_HEAD), ("random stations", generated)):
        each = []
        for stations, count in ((10, 4000), (100, 200)):
            buffers = rng.integers(0, 16, (count, stations - 1))
            work = partial(evaluate_batch, _repeated(line, stations, 0), buffers=buffers)
            each.append(_seconds(work, 2) / count)
        print(f"  {name}, repeated: {each[1] / each[0]:.0f} ({each[0] * 1e6:.0f} µs for 10)")
    print("\nmarkov on the cylinder-head stations, repeated. Target: 10 times as many, 100 times")
    for stations, slots in ((5, 3), (50, 3), (20, 3), (200, 3), (5, 100), (5, 100_000)):
        line = _repeated(CYLINDER_HEAD, stations, slots)
        seconds = _seconds(lambda line=line: evaluate(line, "markov"), 2)
        print(f"  {stations:3} stations, {slots:7,} slots a gap: {seconds * 1e3:7.1f} ms")


def extremes() -> None:
    lines = [extreme_line(seed) for seed in range(2500)]
    families = list(FAMILIES)
    lines += [random_line(families[seed % len(families)], 2000 + seed) for seed in range(2500)]
    print(f"\n{len(lines):,} lines, half of them extreme. Targets: none wrong, 99.9 % converge")
    for method in METHODS:
        wrong = converged = 0
        for line in lines:
            design = Designs.of(line)
            rate, settled, stations, _ = solve(design, method)
            ceiling = standalone_rates(design).min() * (1 + 1e-9)
            wrong += not (0 < rate[0] <= ceiling and np.isfinite(stations.view(float)).all())
            converged += settled[0]
        print(
            f"  {method}: {wrong} not finite or above the slowest station; "
            f"{converged / len(lines):.2%} converge"
        )


def monotony() -> None:
    """A machine more may truly harm a line with shared spares, on which it draws."""
    lines = [random_line(f, seed) for f in FAMILIES if f != "shared" for seed in range(3000, 3020)]
    lines = [line for line in lines if len(line.stations) <= 10]
    print(f"\nOne more slot, machine or spare at each station of {len(lines)} lines")
    for method in METHODS:
        for name in ("buffers", "machines", "spares"):
            gains = []
            for line in lines:
                today = getattr(Designs.of(line), name)
                steps = np.eye(today.shape[1] + 1, today.shape[1], -1, dtype=int)
                rates = evaluate_batch(line, method=method, **{name: today + steps})
                gains += list(
                    rates["throughput_per_hour"][1:] / rates["throughput_per_hour"][0] - 1
                )
            print(
                f"  {method}, {name}: {np.sum(np.array(gains) < -2e-4)} of {len(gains)} steps lose "
                f"more than 0.02 %, and the worst loses {max(-min(gains), 0):.4%}"
            )


if __name__ == "__main__":
    run_parts(
        __doc__,
        reference_error,
        generated_error,
        plant_error,
        flow_error,
        plant_speed,
        flow_speed,
        speed,
        growth,
        extremes,
        monotony,
    )
