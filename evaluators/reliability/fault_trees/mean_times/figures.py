"""Choose the method for each mean time of a tree, and say why there is none where none holds."""

import math
from dataclasses import dataclass, replace

from evaluators.errors import InputError
from evaluators.model.checks import HOUR
from evaluators.reliability.fault_trees.events.probabilities import Events
from evaluators.reliability.fault_trees.mean_times import chain, simulation, vesely
from evaluators.reliability.fault_trees.mean_times.life import mean_life
from evaluators.reliability.fault_trees.structure import Structure
from evaluators.reliability.fault_trees.tree import Event, FaultTree

_IN_STEP = 0.1  # parts whose lives have a lower cv fail together, again and again
_TELLING = 2.5  # standard errors, by which a simulation must differ to be preferred
_LARGEST = 300_000  # nodes and events; the curves behind the mean times take hundreds of solutions


@dataclass(frozen=True)
class MeanTimes:
    """From new parts to the top event: `mttf_h` with no repair, and `mttff_h` with repair.

    A time is infinite if the top event may never occur. `missing` says why one is None.
    """

    mttf_h: float | None = None
    mttff_h: float | None = None
    mttff_exact: bool | None = None
    missing: str = ""


def mean_times(tree: FaultTree, structure: Structure) -> MeanTimes:
    events = tree.events
    if all(event.probability is not None for event in events.values()):
        return MeanTimes()
    if not tree.coherent:
        return _with_negations(events, structure)
    if structure.nodes + len(events) > _LARGEST:
        return MeanTimes(missing="the tree is too large")
    try:
        life = mean_life(events, structure)
    except InputError:  # a formula that is a probability only for a time, such as rate x time
        life = None
    courses = {name: event.course for name, event in events.items() if event.course}
    if life is None or (courses and life == math.inf):
        return MeanTimes(missing="the reliability with no repair does not fall steadily to 0")
    for name, course in courses.items():
        if course.repaired:
            return MeanTimes(life / HOUR, missing=f"the repairs of {name} are part of its formula")
    fatal = _fatal_parts(events, structure)
    # The first failure comes before the repair of a part that causes it alone.
    events = {name: replace(e, repair=None) if name in fatal else e for name, e in events.items()}
    if not any(event.repair for event in events.values()):
        return MeanTimes(life / HOUR, life / HOUR, True)
    return _with_repair(events, structure, fatal, life)


def _with_repair(events: Events, structure: Structure, fatal: list[str], life: float) -> MeanTimes:
    if all(map(_is_markov, events.values())):
        exact = chain.time_to_failure(events, structure, fatal)
        if exact is not None:
            return MeanTimes(life / HOUR, exact / HOUR, True)
    # A repair can bring the failure nearer only by a further demand.
    least = life if all(event.probability is None for event in events.values()) else 0.0
    time = max(vesely.time_to_failure(events, structure), least)
    simulated = None
    if not any(event.course for event in events.values()):
        simulated = simulation.time_to_failure(events, structure, time)
    if simulated is None:
        for name, event in events.items():
            if event.life and event.repair and event.life.cv < _IN_STEP:
                return MeanTimes(life / HOUR, missing=f"the life of {name} hardly varies")
    elif abs(simulated.mean - time) > _TELLING * simulated.standard_error:
        time = max(simulated.mean, least)  # Vesely's rate errs where failures come in bursts
    return MeanTimes(life / HOUR, time / HOUR, False)


def _with_negations(events: Events, structure: Structure) -> MeanTimes:
    """The top event may come and go with no repair too, so only the chain finds its first time."""
    times: list[float | None] = [None]
    if all(e.life and _is_markov(e) and not e.down_at_start for e in events.values()):
        unrepaired = {name: replace(event, repair=None) for name, event in events.items()}
        times = [chain.time_to_failure(case, structure, ()) for case in (unrepaired, events)]
    if None in times:
        return MeanTimes(
            missing="with not or xor gates it needs a small tree whose events all have "
            "exponential lives and repairs"
        )
    life, first = (time / HOUR for time in times if time is not None)
    return MeanTimes(life, first, True)


def _fatal_parts(events: Events, structure: Structure) -> list[str]:
    down, up = chain.all_sound(events)
    sound = structure.top(down[:, None], up[:, None])[1][0]
    lost = structure.birnbaum(down, up)
    return [
        name
        for (name, event), loss in zip(events.items(), lost.tolist(), strict=True)
        if event.life and loss >= sound * (1 - 1e-10)
    ]


def _is_markov(event: Event) -> bool:
    times = (time for time in (event.life, event.repair) if time)
    return not event.course and all(time.family == "exponential" for time in times)
