"""Products, pallet loops and assembly, as a part of a result."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from evaluators.figures import Evaluation
from evaluators.measures import FLOW_SHARES
from evaluators.model.line import Line
from evaluators.numerals import speed
from evaluators.sensitivity.flow_changes import changes_over
from studies.output.content import View
from studies.output.labels import joined, percent
from studies.result import Result

_NAMED = 3  # products, loops or assembly stations that get a sentence
_CLOSE = 0.9  # of the longest wait, for another branch to be named too
_TRIFLE = 5e-4  # of a station's time
_WAITS = "Changing over is a part of the time down, and both waits are parts of the time starved."
_MISSING = (
    "Missing is the share of the assembly station's time in which it is starved, and lacks the "
    "part of that branch. Several can be missing at once."
)


def with_flows(result: Result, line: Line, evaluation: Evaluation) -> Result:
    """A chain of one product with no pallets gains nothing here."""
    tables = {
        "products": _products(line, evaluation),
        "pallet_loops": _loops(line, evaluation),
        "assembly": _assembly(line, evaluation),
    }
    shares = [name for name in flow_shares(line) if name != "starving_next"]
    waits = evaluation.stations[["station", *shares]]
    views = (
        View("The products", tables["products"]),
        View("Changeovers and waits", waits[waits[shares].gt(0).any(axis=1)], note=_WAITS),
        View("The pallet loops", tables["pallet_loops"]),
        View("What the assembly stations wait for", tables["assembly"], note=_MISSING),
    )
    return replace(
        result,
        figures={**result.figures, **{name: t for name, t in tables.items() if len(t)}},
        summary=(*result.summary, *_sentences(line, evaluation, **tables)),
        views=(*result.views, *(view for view in views if len(view.table))),
    )


def flow_shares(line: Line) -> list[str]:
    """Those of `FLOW_SHARES` that this line can have."""
    assembles = len(line.main_line) < len(line.stations)
    has = {"changing_over": changes_over(line), "waiting_for_pallet": bool(line.loops)}
    return [name for name in FLOW_SHARES if has.get(name, assembles)]


def in_brief(line: Line, evaluation: Evaluation) -> dict[str, Any]:
    """For a row of a table: each product's throughput, and the highest of each wait."""
    figures: dict[str, Any] = {
        f"throughput_per_hour.{product}": rate
        for product, rate in evaluation.products_per_hour.items()
    }
    for name in (name for name in flow_shares(line) if name != "starving_next"):
        figures[name] = evaluation.stations[name].max()
    if len(branches := _assembly(line, evaluation)):
        worst = branches.loc[branches["missing_share"].idxmax()]
        figures["held_back_by"] = worst["branch"] if worst["holds_back"] else None
    return figures


def _products(line: Line, evaluation: Evaluation) -> pd.DataFrame:
    shares, rates = line.product_shares, evaluation.products_per_hour
    rows = [(product, batch, shares[product], rates[product]) for product, batch in line.batches]
    return pd.DataFrame(rows, columns=["product", "batch", "mix_share", "throughput_per_hour"])


def _loops(line: Line, evaluation: Evaluation) -> pd.DataFrame:
    figures, rows = evaluation.stations, []
    for loop in line.loops:
        first, inside = line.stations[loop.first], list(loop.stations)
        used = figures["parts_on_machines"].iloc[inside].sum()
        used += figures["parts_in_buffer"].iloc[inside[:-1]].sum()
        waiting = figures["waiting_for_pallet"].iloc[loop.first]
        used = min(used, first.pallets)
        rows.append((first.name, line.names[loop.last], first.pallets, used, waiting))
    columns = ["station", "pallets_to", "pallets", "pallets_in_use", "waiting_for_pallet"]
    return pd.DataFrame(rows, columns=columns)


def _assembly(line: Line, evaluation: Evaluation) -> pd.DataFrame:
    """A branch goes by its last station."""
    missing, rows = evaluation.stations["starving_next"].tolist(), []
    for name, feeders in zip(line.names, line.feeders, strict=True):
        if len(feeders) > 1:
            worst = max(feeders, key=missing.__getitem__)
            rows += [
                (name, line.names[at], missing[at], at == worst and missing[at] >= _TRIFLE)
                for at in feeders
            ]
    return pd.DataFrame(rows, columns=["station", "branch", "missing_share", "holds_back"])


def _sentences(
    line: Line,
    evaluation: Evaluation,
    products: pd.DataFrame,
    pallet_loops: pd.DataFrame,
    assembly: pd.DataFrame,
) -> Iterator[str]:
    if 1 < len(products) <= 2 * _NAMED:
        each = [
            f"{speed(rate, line.speed_unit, bare=at > 0)} of {name}"
            for at, (name, rate) in enumerate(evaluation.products_per_hour.items())
        ]
        yield f"The mix is {joined(each)}."
    loops = pallet_loops.sort_values("waiting_for_pallet", ascending=False).head(_NAMED)
    for loop in loops.itertuples():
        yield f"{loop.station} waits for a pallet {percent(loop.waiting_for_pallet)} of the time."
    mates = evaluation.stations.set_index("station")["waiting_for_mate"]
    worst = assembly[assembly["holds_back"].astype(bool)].sort_values("missing_share")
    for row in worst.iloc[::-1].head(_NAMED).itertuples():
        own = assembly[assembly["station"] == row.station]
        alike = own.loc[own["missing_share"] >= _CLOSE * row.missing_share, "branch"].tolist()
        who = (
            f"The branch that ends at {row.branch} holds it back most"
            if len(alike) == 1
            else f"The branches that end at {joined(alike)} hold it back about equally"
        )
        share = percent(mates[row.station])
        yield f"{row.station} waits for a mating part {share} of the time. {who}."
