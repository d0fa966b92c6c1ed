"""The answer about a fault tree, in sentences."""

import math

from evaluators.reliability.fault_trees.figures import TreeFigures
from evaluators.reliability.fault_trees.mean_times.figures import MeanTimes
from evaluators.reliability.fault_trees.tree import FaultTree
from studies.output.labels import chance, number, percent, rounded

_NAMES_SHOWN = 10
_FEWEST_WRITTEN_OUT = 1e-10


def tree_summary(
    tree: FaultTree, top: TreeFigures, means: MeanTimes, cut_set: list[str] | None
) -> tuple[str, ...]:
    """`cut_set` is the most likely one."""
    timed = any(event.probability is None for event in tree.events.values())
    when = " in the long run" if timed else ""
    if top.probability_time_h is not None:
        when = f" at {number(top.probability_time_h)} h"
    probability = chance(top.probability)
    if probability != number(top.probability) and top.probability >= _FEWEST_WRITTEN_OUT:
        probability = f"{number(top.probability)} ({probability})"
    sentences = [f"The probability of {tree.top} is {probability}{when}."]
    if top.mtbf_h is not None and top.mttr_h is not None:
        up = percent(top.mtbf_h / (top.mtbf_h + top.mttr_h), 2)
        sentences.insert(
            0 if top.probability_time_h is None else 1,
            f"The system is up {up} of the time: on average it runs for "
            f"{rounded('mtbf_h', top.mtbf_h)} h, then stands for {number(top.mttr_h)} h.",
        )
    if timed:
        sentences += _first_failure(tree, means)
    if cut_set:
        sentences.append(f"Its most likely cut set is {names(cut_set)}.")
    if timed and top.mtbf_h is None:
        sentences.append(f"There is no MTBF or MTTR, since {_why_no_cycle(tree)}.")
    return tuple(sentences)


def names(events: list[str]) -> str:
    more = f" and {len(events) - _NAMES_SHOWN:,} more" if len(events) > _NAMES_SHOWN else ""
    return (", ".join(events[:_NAMES_SHOWN]) or "(none)") + more


def _first_failure(tree: FaultTree, means: MeanTimes) -> list[str]:
    if means.mttf_h is None:
        return [f"No mean life is given, since {means.missing}."]
    life = "it may never fail"
    if means.mttf_h < math.inf:
        life = f"its mean life is {rounded('mttf_h', means.mttf_h)} h"
    demands = any(event.probability is not None for event in tree.events.values())
    if demands and means.mttff_h is not None and means.mttff_h < means.mttf_h:
        life += ", as each demand then comes only once"
    sentences = [f"With no repair, {life}."]
    if means.mttff_h is None:
        sentences.append(f"No mean time to the first failure is given, since {means.missing}.")
    elif means.mttff_h < math.inf and any(event.repair for event in tree.events.values()):
        time = f"{rounded('mttff_h', means.mttff_h)} h"
        if not means.mttff_exact:
            time = f"approximately {time}"
        sentences.insert(0, f"From new, the mean time to its first failure is {time}.")
    return sentences


def _why_no_cycle(tree: FaultTree) -> str:
    for name, event in tree.events.items():
        if event.course:
            return f"{name} has a formula in place of a life and a repair"
        if not event.settles:
            return f"{name} is never repaired"
    return "the frequency of the top event is 0 or could not be found"
