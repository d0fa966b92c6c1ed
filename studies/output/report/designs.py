"""The designs of a result, packed for the page's scripts: those of a front, or its named lines."""

import base64
import csv
import gzip
import io
import json
import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from evaluators.measures import MEASURES, TIME_SHARES
from evaluators.model.designs import Designs
from studies.formats.lines.writing import station_table
from studies.output.charts import axis_title
from studies.output.content import Content, DesignDetails
from studies.output.csv_text import to_csv
from studies.output.design_details import joined, naming_products, shared_table
from studies.output.front import front_axes, front_figures, front_table, pick_rows, recommended_row
from studies.output.labels import in_unit, is_share, title
from studies.output.sections import design_names

_COUNTS = ("machines", "buffer", "spares", "shared_spares", "pallets")
_DETAILS = (
    "throughput_per_hour",
    "simulated_per_hour",
    "half_width_95",
    "availability",
    "parts_in_buffers",
    "lead_time_h",
    "investment",
    "added_investment",
    "payback_years",
    "margin_per_year",
    "repair_cost_per_year",
    "holding_cost_per_year",
    "upkeep_per_year",
    "scrap_cost_per_year",
    "crew_cost_per_year",
    "capital_cost_per_year",
    "profit_per_year",
    "simulated_profit_per_year",
    "total_machines",
    "total_spares",
    "total_buffer",
    "lines",
)


def design_data(result: Content) -> dict[str, Any] | None:
    """What scripts/designs.js unpacks, or None where the result has no line to draw."""
    if result.designs:
        details = joined([result.designs, *filter(None, [result.today])])
        about = _about_front(result)
    elif result.lines:
        details, about = _of_lines(result), _about_lines(result)
    else:
        return None
    stations = details.stations
    lengths = stations.groupby("design").size().tolist()
    if len(lengths) != len(about["names"]):
        raise ValueError("the result's designs are not those of its table")
    columns = {
        name: stations[name].fillna(0).replace(np.inf, -1).to_numpy(np.int32)
        for name in ("entry", "bottleneck", *_COUNTS)
        if name in stations
    } | {
        name: (1000 * stations[name]).round().to_numpy(np.int32)
        for name in TIME_SHARES
        if name in stations
    }
    about |= _catalogue(details) | {"lengths": lengths, "columns": list(columns)}
    about["speedUnit"] = result.speed_unit
    about["shared"] = {name: values.fillna(0).tolist() for name, values in details.shared.items()}
    return {
        "about": packed(json.dumps(about, allow_nan=False, separators=(",", ":")).encode()),
        "stations": packed(b"".join(_planes(values, lengths[0]) for values in columns.values())),
    }


def _about_front(result: Content) -> dict[str, Any]:
    table, offered = front_table(result), front_figures(result)
    figures = [name for name in dict.fromkeys([*_DETAILS, *offered]) if name in table]
    return {
        "names": design_names(result) + ["Today"] * bool(result.today),
        "today": len(result.table) if result.today else None,
        "first": recommended_row(result),
        "front": {
            "size": len(result.table),
            "representative": table["representative"].astype(int).tolist(),
            "picks": [
                {"name": title(name), "design": row} for name, row in pick_rows(result).items()
            ],
            "axes": front_axes(result),
            "offered": offered,
        },
        "figures": {
            name: {
                "title": title(name),
                "axis": axis_title(name),
                "share": is_share(name),
                "moreIsBetter": name in MEASURES and MEASURES[name].more_is_better,
                "values": [
                    _short(value)
                    for value in in_unit(
                        name, table[name].to_numpy(float, na_value=np.nan)
                    ).tolist()
                ],
            }
            for name in figures
        },
    }


def _about_lines(result: Content) -> dict[str, Any]:
    names = list(result.lines)
    others = [at for at, name in enumerate(names) if name != "today"]
    return {
        "names": names if result.kind == "comparison" else [title(name) for name in names],
        "today": names.index("today") if "today" in names else None,
        "first": others[0] if others else 0,
        "figures": {},
    }


def _of_lines(result: Content) -> DesignDetails:
    placed = [(at, line, s) for at, line in enumerate(result.lines.values()) for s in line.stations]
    is_of_first = len(result.lines) == 1 or result.kind == "evaluation"
    bottleneck = result.figures.get("bottleneck") if is_of_first else None
    rows = [
        {
            "design": design,
            "entry": entry,
            "machines": station.machines,
            "buffer": station.buffer,
            "spares": station.spares,
            "pallets": station.pallets,
            "shared_spares": dict(line.shared_spares).get(station.machine_type or "", 0),
            "bottleneck": not design and station.name == bottleneck,
        }
        for entry, (design, line, station) in enumerate(placed)
    ]
    shared = pd.concat([shared_table(Designs.of(line)) for line in result.lines.values()])
    catalogue = tuple(naming_products(station, line) for _, line, station in placed)
    return DesignDetails(catalogue, ("",) * len(placed), pd.DataFrame(rows), shared)


def _catalogue(details: DesignDetails) -> dict[str, Any]:
    """Each kind of station, with its cells of a line table just as our CSV files have them."""
    bare = [
        replace(s, machines=1, buffer=1, spares=0, pallets=min(s.pallets, 1))
        for s in details.catalogue
    ]
    distinct = list(dict.fromkeys(bare))
    table = station_table(distinct).drop(columns=list(_COUNTS), errors="ignore")
    header, *rows = csv.reader(io.StringIO(to_csv(table).decode("utf-8-sig"), newline=""))
    has_upgrades = any(name.startswith("upgrade.") for name in details.shared)
    remaining = iter(rows)
    cells = {s: [next(remaining) for _ in (*s.causes, *s.product_factors)] for s in distinct}
    return {
        "header": header,
        "catalogue": [
            {
                "name": s.name,
                "type": s.machine_type,
                "cycle": s.cycle_time,
                "lot": s.parts_per_cycle,
                "transit": s.transit_time,
                "scrap": s.scrap,
                "rework": s.rework,
                "next": s.next,
                "palletsTo": s.pallets_to,
                "returnPlaces": None if s.return_buffer == math.inf else s.return_buffer,
                "products": [(name, s.cycle_time * factor) for name, factor in s.product_factors],
                "changeover": s.changeover,
                "note": note,
                "cells": cells[s],
                "crews": [cause.crew for cause in s.causes],
                # An upgrade changes a machine's figures, and does not replace it.
                "machine": s.machine_type if has_upgrades else cells[s],
            }
            for s, note in zip(bare, details.notes, strict=True)
        ],
    }


def _short(value: float) -> float | str | None:
    """A figure with a few more digits than are shown, as JavaScript's `Number` reads it."""
    if not math.isfinite(value):
        return None if math.isnan(value) else json.dumps(value)
    return round(value, 2) if abs(value) >= 100_000 else float(f"{value:.7g}")


def _planes(values: np.ndarray, stride: int) -> bytes:
    """Integers in the form that compresses best.

    Neighbours on a front are much alike, so each value becomes its step from the same station of
    the design before. The sign goes to the lowest bit, and a step's four bytes are stored apart.
    """
    steps = values.copy()
    steps[stride:] -= values[:-stride]
    folded = ((steps << 1) ^ (steps >> 31)).astype("<i4")
    return folded.view(np.uint8).reshape(-1, 4).T.tobytes()


def packed(content: bytes) -> str:
    return base64.b64encode(gzip.compress(content, compresslevel=5, mtime=0)).decode("ascii")
