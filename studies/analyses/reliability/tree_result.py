"""The figures of a fault tree: its top event, its minimal sets, and the events that matter."""

import math
from dataclasses import asdict
from decimal import Decimal
from typing import Any

import pandas as pd

from evaluators.errors import warn
from evaluators.model.designs import Floats
from evaluators.reliability.fault_trees.building import MAX_NODES
from evaluators.reliability.fault_trees.figures import (
    TreeFigures,
    at_times,
    event_probabilities,
    tree_figures,
)
from evaluators.reliability.fault_trees.importance import importance
from evaluators.reliability.fault_trees.minimal_sets import MinimalSets, minimal_sets
from evaluators.reliability.fault_trees.structure import Structure, structure_of
from evaluators.reliability.fault_trees.tree import FaultTree
from studies.analyses.reliability.parts import distribution_columns
from studies.analyses.reliability.tree_pictures import tree_charts, tree_table
from studies.output.content import View
from studies.output.labels import number, percent
from studies.result import Result

MOST_LIKELY = 10
TREE_METHOD = (
    "The probability is exact, from binary decision diagrams: a repeated event is one event, and "
    "no cut set is dropped.",
    "Events are independent. Each part has its own repairer, is as good as new after a repair, and "
    "goes on ageing while the system is down. Availability over time starts from new parts, and "
    "comes from the renewal equation; reliability is with no repair (Nieoczym).",
)
_EVENTS_SHOWN = 10
_MOST_DIGITS = 4000  # Python neither writes nor reads a longer whole number in JSON


def tree_result(
    tree: FaultTree,
    *,
    listed: int | None = MOST_LIKELY,
    max_nodes: int = MAX_NODES,
    drawn: bool = False,
) -> Result:
    """`listed` is how many sets to list, or None to skip the sets. `drawn` adds the pictures."""
    structure = structure_of(tree, max_nodes)
    top = tree_figures(tree, structure)
    down, up = event_probabilities(tree)
    cuts, paths = (None, None) if listed is None else _both_sets(tree, structure, max_nodes)
    events = pd.DataFrame(importance(structure, cuts, down, up))
    events = events.sort_values("criticality", ascending=False, kind="stable", ignore_index=True)
    figures = {
        "top": tree.top,
        **asdict(top),
        "at_times": at_times(tree, structure),
        **_set_figures("cut", cuts, down, listed),
        **_set_figures("path", paths, up, listed),
        "importance": events,
    }
    headline = _headline(figures)
    return Result(
        kind="fault_tree",
        table=events,
        figures=figures,
        summary=_summary(tree, top, figures["most_likely_cut_sets"]),
        headline={name: headline[name] for name in list(headline)[:5]},
        tables={"tree": tree_table(tree, down, up, top.probability)} if drawn else {},
        views=_views(headline, figures),
        charts=tree_charts(tree, structure, events) if drawn else (),
        input_views=(View("Events as given", _given(tree)),),
        method=TREE_METHOD,
    )


def _both_sets(
    tree: FaultTree, structure: Structure, max_nodes: int
) -> tuple[MinimalSets | None, MinimalSets | None]:
    if not tree.coherent:
        warn(
            "the tree has not or xor gates, so it has no minimal cut sets, path sets or "
            "Fussell-Vesely importance. The other figures are exact."
        )
        return None, None
    cuts, paths = (minimal_sets(structure, max_nodes, paths=paths) for paths in (False, True))
    for name, sets in (("cut", cuts), ("path", paths)):
        if sets is None:
            warn(
                f"the minimal {name} sets need more than {max_nodes:,} nodes, and are left out. "
                "Raise --max-nodes, or skip them with --no-cut-sets."
            )
    return cuts, paths


def _set_figures(
    name: str, sets: MinimalSets | None, probabilities: Floats, listed: int | None
) -> dict[str, Any]:
    count, likely = None, None
    if sets is not None:
        count = sets.count()
        ranked = sets.most_likely(probabilities, listed or 0)
        likely = [{"events": events, "probability": probability} for probability, events in ranked]
        if count >= 10**_MOST_DIGITS:
            warn(f"there are {_count_text(count)} minimal {name} sets: too many to write in full.")
            count = None
    return {f"minimal_{name}_sets": count, f"most_likely_{name}_sets": likely}


def _count_text(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"{Decimal(count):.3e}"


def _headline(figures: dict[str, Any]) -> dict[str, Any]:
    names = ["probability", "availability", "mtbf_h", "mttr_h"]
    counts = ["minimal_cut_sets", "minimal_path_sets"]
    return {
        name: _count_text(figures[name]) if name in counts else figures[name]
        for name in names + counts
        if figures[name] is not None
    }


def _summary(
    tree: FaultTree, top: TreeFigures, cut_sets: list[dict[str, Any]] | None
) -> tuple[str, ...]:
    timed = any(event.life for event in tree.events.values())
    when = " in the long run" if timed else ""
    if top.probability_time_h is not None:
        when = f" at {number(top.probability_time_h)} h"
    sentences = [f"The probability of {tree.top} is {number(top.probability)}{when}."]
    if top.mtbf_h is not None and top.mttr_h is not None:
        sentences.insert(
            0,
            f"The system is up {percent(top.availability, 2)} of the time: on average it runs for "
            f"{number(top.mtbf_h)} h, then stands for {number(top.mttr_h)} h.",
        )
    if cut_sets and cut_sets[0]["events"] and cut_sets[0]["probability"]:
        sentences.append(f"Its most likely cut set is {_names(cut_sets[0]['events'])}.")
    return tuple(sentences)


def _views(headline: dict[str, Any], figures: dict[str, Any]) -> tuple[View, ...]:
    views = [View("The top event", pd.DataFrame([{"figure": "Value"} | headline]), True)]
    if figures["at_times"]:
        table = pd.DataFrame(figures["at_times"])[["time_h", "availability", "reliability"]]
        views.append(
            View("Over time", table, note="From new parts. Reliability is with no repair.")
        )
    for name, note in (
        ("cut", "The top event occurs when all the events of any one set have."),
        ("path", "The system works while none of the events of some one set has occurred."),
    ):
        if sets := figures[f"most_likely_{name}_sets"]:
            table = pd.DataFrame([row | {"events": _names(row["events"])} for row in sets])
            views.append(View(f"The most likely {name} sets", table, note=note))
    events = figures["importance"]
    if len(events):
        note = "Criticality is the share of the top event's probability that goes with the event."
        table = events.head(_EVENTS_SHOWN).dropna(axis=1, how="all")
        views.append(View("The events that matter most", table, note=note))
    return tuple(views)


def _names(events: list[str]) -> str:
    more = f" and {len(events) - _EVENTS_SHOWN} more" if len(events) > _EVENTS_SHOWN else ""
    return (", ".join(events[:_EVENTS_SHOWN]) or "(none)") + more


def _given(tree: FaultTree) -> pd.DataFrame:
    rows = [
        {"event": name, "probability": math.nan if event.life else event.probability}
        | distribution_columns("life", event.life)
        | distribution_columns("repair", event.repair)
        for name, event in tree.events.items()
    ]
    return pd.DataFrame(rows).dropna(axis=1, how="all")
