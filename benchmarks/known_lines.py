"""Lines whose throughput is known: from the reference files, or generated and simulated here."""

import json
import warnings
from collections.abc import Container, Iterable
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from flow_families import FLOW_FAMILIES, flow_line
from line_families import FAMILIES, random_line
from plant_families import plant_line

from evaluators import Line, simulate
from studies import read_line

FITTED_SEEDS = range(80)
UNSEEN_SEEDS = range(1000, 1020)
PRECISION = 0.003


class KnownLine(NamedTuple):
    family: str
    line: Line
    throughput_per_hour: float
    half_width_95: float
    parts_in_buffers: float


def reference_lines(
    folder: Path, name: str, families: Container[str] | None = None
) -> list[KnownLine]:
    cases = json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))
    with warnings.catch_warnings(action="ignore"):
        return [
            KnownLine(
                case.get("family", name),
                read_line(pd.DataFrame(case["stations"])),
                case["throughput_per_hour"],
                case["half_width_95"],
                case.get("parts_in_buffers", float("nan")),
            )
            for case in cases
            if families is None or case["family"] in families
        ]


def generated_line(family: str, seed: int) -> Line:
    if family in FLOW_FAMILIES:
        return flow_line(family, seed)
    return (random_line if family in FAMILIES else plant_line)(family, seed)


def simulated_lines(
    seeds: range, store: Path | None = None, families: Iterable[str] = FAMILIES
) -> list[KnownLine]:
    """A line of each family for each seed. `store` keeps the simulations from run to run."""
    rows = store.read_text(encoding="utf-8").splitlines() if store and store.exists() else []
    known = {(family, seed): figures for family, seed, *figures in map(json.loads, rows)}
    lines = []
    for seed in seeds:
        for family in families:
            if family == "long" and seed % 2:  # they take the longest
                continue
            line = generated_line(family, seed)
            if (family, seed) not in known:
                with warnings.catch_warnings(action="ignore"):
                    run = simulate(line, precision=PRECISION, seed=seed)
                known[family, seed] = (
                    run.throughput_per_hour,
                    run.half_width_95,
                    run.parts_in_buffers,
                )
                if store:
                    with store.open("a", encoding="utf-8") as file:
                        print(json.dumps([family, seed, *known[family, seed]]), file=file)
            lines.append(KnownLine(family, line, *known[family, seed]))
    return lines
