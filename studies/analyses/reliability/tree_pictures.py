"""What a report draws of a fault tree: the tree, its course over time, and its events' ranking."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from evaluators.errors import InputError
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats
from evaluators.reliability.fault_trees.figures import curves
from evaluators.reliability.fault_trees.structure import Structure, structure_of
from evaluators.reliability.fault_trees.tree import FaultTree
from studies.output.content import Chart

_POINTS = 201
_EVENTS_DRAWN = 15
_MOST_GATES_SOLVED, _MOST_NODES_A_GATE = 200, 20_000  # each gate is solved as a tree of its own


def tree_table(tree: FaultTree, down: Floats, up: Floats, top: float) -> pd.DataFrame:
    """A row for each link. The gates of a large tree are left without a probability."""
    probabilities = dict(zip(tree.events, down.tolist(), strict=True))
    for name in tree.gates if len(tree.gates) <= _MOST_GATES_SOLVED else ():
        try:
            branch = structure_of(replace(tree, top=name), _MOST_NODES_A_GATE)
        except InputError:
            continue
        probabilities[name] = float(branch.top(down[:, None], up[:, None])[0][0])
    probabilities[tree.top] = top
    links = [(node, name) for name, gate in tree.gates.items() for node in gate.inputs]
    return pd.DataFrame(
        {
            "node": node,
            "type": tree.gates[node].type if node in tree.gates else "event",
            "at_least": tree.gates[node].at_least if node in tree.gates else None,
            "parent": parent,
            "probability": probabilities.get(node, math.nan),
        }
        for node, parent in [(tree.top, ""), *links]
    )


def tree_charts(tree: FaultTree, structure: Structure, events: pd.DataFrame) -> tuple[Chart, ...]:
    ranking = Chart(
        "The events that matter most",
        "ranking",
        events.head(_EVENTS_DRAWN).rename(columns={"criticality": "top_event_share"}),
        "event",
        ("top_event_share",),
        y_title="Criticality",
        note="The share of the top event's probability that would go if the event never occurred.",
    )
    return (*([ranking] if events["criticality"].any() else []), *_over_time(tree, structure))


def _over_time(tree: FaultTree, structure: Structure) -> list[Chart]:
    lives = [event.life.mean for event in tree.events.values() if event.life]
    if all(event.probability is not None for event in tree.events.values()):
        return []
    times = np.linspace(0, max(tree.times, default=0) or 3 * min(lives, default=0), _POINTS)
    times[0] = times[1] * 1e-9  # a formula may divide by the time
    try:
        availability, reliability = curves(tree, structure, times)
    except InputError:  # a formula that is a probability only at the times that were asked for
        return []
    table = pd.DataFrame(
        {"time_h": times / HOUR, "availability": availability, "reliability": reliability}
    )
    charts = [Chart("Reliability with no repair", "line", table, "time_h", ("reliability",))]
    if any(e.repair or (e.course and e.course.repaired) for e in tree.events.values()):
        charts.append(Chart("Availability from new", "line", table, "time_h", ("availability",)))
    return charts
