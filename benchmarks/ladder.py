"""How close each step of a ladder comes to the best design for its money, on generated lines.

    python benchmarks/ladder.py [--lines 20] [--stations 4]

The best design comes from evaluating every addition to the line. From four stations on, the
ladder's own search sees only a small part of them.
"""

import argparse
import itertools
import tempfile
from pathlib import Path

import numpy as np

from evaluators import Economics, evaluate_batch
from studies import read_line, run_study

GAINS = ("throughput_per_hour", "operating_profit_per_year", "profit_per_year")
MORE_MACHINES, MOST_SLOTS = 2, 24


def shares(seed: int, stations: int, folder: Path) -> tuple[list[list[float]], float]:
    """Each step's share of the best gains, and the cheapest way's cost over the least."""
    random = np.random.default_rng(seed)
    rows = ["station,cycle_time_s,mtbf_min,mttr_min,buffer,machine_cost,buffer_cost"]
    for at in range(stations):
        times = ",".join(map(str, random.integers((40, 60, 5), (90, 400, 30))))
        costs = f"{random.integers(5, 40) * 10_000},{random.integers(1, 9) * 500}"
        rows.append(f"S{at},{times},{int(at < stations - 1)},{costs}")
    (folder / "line.csv").write_text("\n".join(rows), encoding="utf-8")
    line = read_line(folder / "line.csv")
    prices = {"hours_per_year": 4000, "margin_per_part": 3, "life_years": 8}
    prices["demand_per_year"] = int(random.uniform(45, 100)) * 4000
    (folder / "study.toml").write_text(
        'format = 1\nkind = "pareto"\nline = "line.csv"\n[economics]\n'
        + "".join(f"{key} = {value}\n" for key, value in prices.items())
        + f"[vary]\nkeep_existing = true\nmachines = [1, {1 + MORE_MACHINES}]\n"
        f"buffer = [1, {MOST_SLOTS}]\n[search]\nconfirm = 0\n"
        'objectives = ["profit", "throughput"]\nmax_evaluations = 20000\n',
        encoding="utf-8",
    )
    result = run_study(folder / "study.toml")
    ranges = [range(1, 2 + MORE_MACHINES)] * stations + [range(1, MOST_SLOTS + 1)] * (stations - 1)
    every = np.array(list(itertools.product(*ranges)))
    known = evaluate_batch(
        line, every[:, :stations], every[:, stations:], economics=Economics(**prices)
    )
    today, *steps = result.tables["ladder"].to_dict("records")
    found = []
    for step in steps:
        best = known[known["added_investment"] <= step["added_investment"]]
        found.append([(step[n] - today[n]) / (best[n].max() - today[n]) for n in GAINS])
    enough = known[known["throughput_per_hour"] >= prices["demand_per_year"] / 4000]
    way = result.figures["cheapest_way"]
    least = enough["added_investment"].min()
    return found, (way["added_investment"] if way else np.inf) / least if least > 0 else 1.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=20)
    parser.add_argument("--stations", type=int, default=4)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        cases = [shares(seed, given.stations, Path(folder)) for seed in range(given.lines)]
    steps = np.array([step for found, _ in cases for step in found])
    print(f"{len(steps)} steps on {given.lines} lines; per line: {[len(f) for f, _ in cases]}")
    for name, column in zip(GAINS, steps.T, strict=True):
        print(f"{name}: mean share {column.mean():.3f}, lowest {column.min():.3f}")
    print(
        f"cheapest way: at most {100 * (max(cost for _, cost in cases) - 1):.2f} % above the least"
    )


if __name__ == "__main__":
    main()
