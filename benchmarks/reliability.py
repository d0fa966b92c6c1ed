"""The time of a shared-spare scan and of a repairable system, from the file to the result.

It needs no reference data. The larger cases, which have no target, show the cost near the limits.
"""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from choice_of_parts import run_parts

from studies import run_study
from studies.analyses.reliability.system_result import system_result
from studies.formats.models.model_file import read_model

TARGET_SECONDS = 2
REPAIRS = (
    "'exponential'",
    "'fixed'",
    "'gamma', cv = 0.5",
    "'lognormal', cv = 1.5",
    "'weibull', cv = 0.7",
)
ALIKE = "max_machines = 1000\nmachine = { mtbf = '200 min', mttr = '20 min', cycle_time = '3 min' }"


def scan(path: Path, keys: str, unlike: int = 0) -> Path:
    if unlike:
        times = np.random.default_rng(0).uniform((50, 50, 0.1), (60, 500, 2), (unlike, 3))
        rows = [f"S{at},{cycle},{mtbf},{mttr}" for at, (cycle, mtbf, mttr) in enumerate(times)]
        table = "\n".join(["station,cycle_time_s,mtbf_h,mttr_h", *rows])
        path.with_suffix(".csv").write_text(table, encoding="utf-8")
        keys += f"\nline = '{path.stem}.csv'"
    path.write_text(f"format = 1\nkind = 'shared_spare'\n{keys}", encoding="utf-8")
    return path


def system(path: Path, standby_units: int) -> Path:
    """Ten components with every repair distribution. Each standby unit has its own, for the most
    states."""
    tables = [
        f"[components.c{at}]\nlife = '{200 + 90 * at} h'\nstandby = {int(at < standby_units)}\n"
        f"repair = {{ mean = '{5 + 2 * at} h', distribution = {REPAIRS[at % len(REPAIRS)]} }}\n"
        "replacement = { probability = 0.1, time = '30 h' }"
        for at in range(10)
    ]
    text = "\n".join(["format = 1", "kind = 'repairable_system'", *tables])
    path.write_text(text, encoding="utf-8")
    return path


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(name: str, path: Path, command: str, *, target: bool = False) -> None:
    alone = seconds(
        lambda: run_study(path) if command == "run" else system_result(read_model(path))
    )
    words = [sys.executable, "-m", "studies", command, path.name, "--json"]
    whole = seconds(lambda: subprocess.run(words, cwd=path.parent, check=True, capture_output=True))
    goal = f"(target: under {TARGET_SECONDS} s)" if target else ""
    print(f"{name:52} {alone:6.3f} s; as a command, {whole:5.2f} s {goal}", flush=True)


def scans(folder: Path) -> None:
    measure("Scan to 1,000 like machines", scan(folder / "a.toml", ALIKE), "run", target=True)
    measure("Scan to 1,000 unlike machines", scan(folder / "b.toml", "", 1000), "run", target=True)
    chain = scan(folder / "c.toml", "shared_spares = 2\nrepairers = 2", 25)
    measure("Scan to 25 unlike machines, 2 spares, 2 repairers", chain, "run")


def systems(folder: Path) -> None:
    for units in (3, 7):
        name = f"Ten components, {units} standby units"
        measure(name, system(folder / "d.toml", units), "reliability", target=units == 3)


if __name__ == "__main__":
    run_parts(__doc__, scans, systems)
