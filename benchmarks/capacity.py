"""Capacity plans: against brute force, a full scan and a plain descent, and their time.

python benchmarks/capacity.py [--only PART ...]
"""

import math
import time
import warnings
from unittest import mock

import numpy as np
from capacity_cases import Books, planned, random_case, slow_growth_case, yearly_lines
from capacity_descent import descended
from choice_of_parts import run_parts

from evaluators import simulate
from evaluators.errors import InfeasibleError


def planned_or_none(table, study):
    try:
        return planned(table, study)
    except InfeasibleError:
        return None


def value(result):
    return -math.inf if result is None else result.figures["net_present_value"]


def against_brute_force():
    cases = 60
    equal = infeasible = 0
    for seed in range(cases):
        table, study = random_case(seed, 3, 3, more_machines=1, more_slots=3, growth=1.35)
        books, result = Books(table, study), planned_or_none(table, study)
        checked = -math.inf if result is None else books.value_of(result)
        equal += np.allclose([value(result), checked], books.best(), rtol=1e-9)
        infeasible += result is None
    print(
        f"Equal to brute force, and passed by the checker: {equal} of {cases} (target: all); "
        f"{infeasible} of them have no plan"
    )


def search_against_scan(cases):
    """Long lines have no scan to fall back on, so this measures the search without it."""
    losses = []
    for seed in range(100, 100 + cases):
        table, study = random_case(seed, 4, 6, more_machines=2, more_slots=8)
        best = planned_or_none(table, study)
        with mock.patch(
            "optimizer.capacity_planning.planning.scanned_the_rest", return_value=False
        ):
            found = planned_or_none(table, study)
        if best is not None and best.figures["proven_optimal"]:
            losses.append(100 * (1 - value(found) / value(best)))
    print(
        f"The search alone finds the proven optimum in {sum(loss < 1e-7 for loss in losses)} of "
        f"{len(losses)} cases of 59,049 designs; its worst is {max(losses):.3f} % below"
    )


def against_descent(cases):
    gains, seconds = [], []
    for seed in range(200, 200 + cases):
        stations, years = 6 + seed % 9, 4 + seed % 5
        table, study = (
            slow_growth_case(seed, stations, years)
            if seed % 3
            else random_case(seed, stations, years, more_machines=3, more_slots=19)
        )
        start = time.process_time()
        if (result := planned_or_none(table, study)) is not None:
            seconds.append(time.process_time() - start)
            books = Books(table, study)
            gain = descended(books, books.plan_of(result)) - value(result)
            gains.append(100 * gain / abs(value(result)))
            print(
                f"  seed {seed}, {stations} stations, {years} years: {value(result):,.0f} in "
                f"{seconds[-1]:.0f} s of CPU; the descent adds {gains[-1]:z.3f} %",
                flush=True,
            )
    print(
        f"A plain descent adds at most 0.05 % to {sum(gain <= 0.05 for gain in gains)} of "
        f"{len(gains)} plans (target: all). The most is {max(gains):z.3f} %. A plan takes "
        f"{np.median(seconds):.0f} s of CPU at the median, and {max(seconds):.0f} s at most"
    )


def ten_years():
    print("Ten years, 15 stations, with simulation (target: under 60 s, and demand met)")
    for seed, options in ((0, False), (1, False), (4, True)):
        table, study = random_case(seed, 15, 10, 4, 19, growth=2.0, options=options)
        start, busy = time.perf_counter(), time.process_time()
        result = planned(table, study | {"search": {}})
        seconds, busy = time.perf_counter() - start, time.process_time() - busy
        margins = [
            simulate(line, precision=0.003, seed=99).throughput_per_hour * year.hours / year.demand
            for line, year in zip(yearly_lines(result), result.table.itertuples(), strict=True)
            if year.meets_demand
        ]
        print(
            f"  seed {seed}: {seconds:.0f} s ({busy:.0f} s of CPU), "
            f"{result.figures['candidates']:,} candidates, "
            f"{result.figures['simulated_designs']} simulated. On other random numbers, "
            f"{sum(margin >= 1 for margin in margins)} of the {len(margins)} years said to meet "
            f"demand do; the tightest by {100 * (min(margins, default=1) - 1):+.2f} %"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = against_brute_force, search_against_scan, against_descent, ten_years
    run_parts(__doc__, *parts, cases={"type": int, "default": 30})
