"""The figures of a fault tree: its top event, its minimal sets, and the events that matter."""

from dataclasses import asdict
from decimal import Decimal
from typing import Any

import pandas as pd

from evaluators.errors import warn
from evaluators.model.designs import Floats
from evaluators.reliability.fault_trees.building import MAX_NODES
from evaluators.reliability.fault_trees.figures import (
    at_times,
    event_probabilities,
    tree_figures,
)
from evaluators.reliability.fault_trees.importance import importance
from evaluators.reliability.fault_trees.mean_times.figures import mean_times
from evaluators.reliability.fault_trees.minimal_sets import MinimalSets, minimal_sets
from evaluators.reliability.fault_trees.structure import Structure, structure_of
from evaluators.reliability.fault_trees.tree import FaultTree
from studies.analyses.reliability.parts import distribution_columns
from studies.analyses.reliability.tree_pictures import tree_charts, tree_table
from studies.analyses.reliability.tree_summary import names, tree_summary
from studies.output.content import View
from studies.result import Result

MOST_LIKELY = 10
TREE_METHOD = (
    "The probability is exact, from binary decision diagrams: a repeated event is one event, and "
    "no cut set is dropped.",
    "Events are independent. Each part has its own repairer, is as good as new after a repair, and "
    "goes on ageing while the system is down. Availability over time starts from new parts, and "
    "comes from the renewal equation; reliability is with no repair (Nieoczym).",
    "The mean life is the area under the reliability. The mean time to the first failure comes "
    "from a Markov chain or, where it is marked as approximate, from Vesely's failure rate or a "
    "simulation. An event of constant probability is a failure on demand.",
)
_EVENTS_SHOWN = 10
_APPROXIMATE = "Approximate time to first failure (h)"
_MOST_DIGITS = 4000  # Python neither writes nor reads a longer whole number in JSON


def tree_result(
    tree: FaultTree,
    *,
    listed: int | None = MOST_LIKELY,
    max_nodes: int = MAX_NODES,
    drawn: bool = False,
) -> Result:
    """`listed` is how many sets to list, or None to skip the sets. `drawn` adds the pictures."""
    down, up = event_probabilities(tree)
    structure = structure_of(tree, max_nodes)
    top, means = tree_figures(tree, structure), mean_times(tree, structure)
    cuts, paths = (None, None) if listed is None else _both_sets(tree, structure, max_nodes)
    events = pd.DataFrame(importance(structure, cuts, down, up))
    events = events.sort_values("criticality", ascending=False, kind="stable", ignore_index=True)
    figures = {
        "top": tree.top,
        **asdict(top),
        **{name: value for name, value in asdict(means).items() if name != "missing"},
        "at_times": at_times(tree, structure),
        **_set_figures("cut", cuts, down, listed),
        **_set_figures("path", paths, up, listed),
        "importance": events,
    }
    headline = _headline(figures)
    likely = [row["events"] for row in figures["most_likely_cut_sets"] or () if row["probability"]]
    return Result(
        kind="fault_tree",
        table=events,
        figures=figures,
        summary=tree_summary(tree, top, means, likely[0] if likely else None),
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
    shown = ["probability", "availability", "mtbf_h", "mttr_h", "mttf_h", "mttff_h"]
    counts = ["minimal_cut_sets", "minimal_path_sets"]
    return {
        _APPROXIMATE if name == "mttff_h" and not figures["mttff_exact"] else name: (
            _count_text(figures[name]) if name in counts else figures[name]
        )
        for name in shown + counts
        if figures[name] is not None
    }


def _views(headline: dict[str, Any], figures: dict[str, Any]) -> tuple[View, ...]:
    views = [View("The top event", pd.DataFrame([{"figure": "Value"} | headline]), True)]
    if figures["at_times"]:
        table = pd.DataFrame(figures["at_times"])[["time_h", "availability", "reliability"]]
        note = "From new parts. Reliability is with no repair."
        views.append(View("Over time", table, note=note, main=True))
    for name, note in (
        ("cut", "The top event occurs when all the events of any one set have."),
        ("path", "The system works while none of the events of some one set has occurred."),
    ):
        if sets := figures[f"most_likely_{name}_sets"]:
            table = pd.DataFrame([row | {"events": names(row["events"])} for row in sets])
            views.append(View(f"The most likely {name} sets", table, note=note))
    events = figures["importance"]
    if len(events):
        note = "Criticality is the share of the top event that would go with the event."
        table = events.head(_EVENTS_SHOWN).dropna(axis=1, how="all")
        views.append(View("The events that matter most", table, note=note, main=True))
    return tuple(views)


def _given(tree: FaultTree) -> pd.DataFrame:
    rows = [
        {"event": name, "probability": event.probability, "down_at_start": event.down_at_start}
        | distribution_columns("life", event.life)
        | distribution_columns("repair", event.repair)
        | ({"formula": str(event.course)} if event.course else {})
        for name, event in tree.events.items()
    ]
    return pd.DataFrame(rows).dropna(axis=1, how="all")
