"""The changes that one design makes to today's line, in words."""

import re

from evaluators.model.decisions import BUFFER, DECISIONS
from evaluators.model.designs import Designs
from optimizer.pareto.changes import Change
from studies.output.labels import counted, joined, number, rounded, title

_MOST_NAMED = 6  # stations in one phrase of the answer
_MOST_GAPS_NAMED = 2


def decision(design: Designs, changes: list[Change]) -> str:
    """One sentence that tells a plant manager what to do."""
    by_type: dict[str | None, list[Change]] = {}
    for change in (c for c in changes if c.kind == "choice"):
        by_type.setdefault(design.catalogue[int(change.after)].machine_type, []).append(change)
    phrases = [_fitting(design, alike) for alike in by_type.values()]
    for kind in (name for name, d in DECISIONS.items() if d is not BUFFER and not d.shared_by):
        for more in (True, False):
            alike = [c for c in changes if c.kind == kind and (c.after > c.before) == more]
            phrases += [_counting(design, alike)] if alike else []
    phrases += [_sharing(design, change) for change in changes if change.kind == "shared_spares"]
    if bought := [f"'{_owner(design, c)}'" for c in changes if c.kind == "upgrade"]:
        phrases.append(f"buy the upgrade{'s' * (len(bought) > 1)} {joined(bought)}")
    phrases += [_staffing(design, change) for change in changes if change.kind == "crew_size"]
    if buffers := [change for change in changes if change.kind == "buffer"]:
        phrases.append(_buffering(design, buffers))
    text = joined(phrases) if phrases else "keep the line as it is"
    return f"{text[0].upper()}{text[1:]}."


def described(design: Designs, group: list[Change]) -> str:
    """One change, or all those to buffers, as a phrase."""
    return decision(design, group).removesuffix(".")


def purchase(design: Designs, changes: list[Change]) -> str:
    """What a step of the ladder adds, as a list."""
    text = re.sub(r"(^Add|(?<=, )add|(?<=and )add) ", "", described(design, changes))
    text = re.sub(r"(^Buy|buy) the upgrade", "the upgrade", text).replace("buffer slot", "slot")
    return text[0].upper() + text[1:]


def piece(design: Designs, change: Change) -> str:
    """A change of type or of spares, as the subject of a sentence."""
    if change.kind == "choice":
        name = design.catalogue[int(change.after)].machine_type
        return f"The type '{name}' at {design.line.names[change.place]}"
    if change.kind == "upgrade":
        return f"The upgrade '{_owner(design, change)}'"
    step = change.after - change.before
    spares = f"{'Adding' if step > 0 else 'Removing'} {counted(abs(step), 'spare')}"
    if change.kind == "spares":
        return f"{spares} at {design.line.names[change.place]}"
    return f"{spares} for {_served(design, change)}"


def listed(design: Designs, changes: list[Change]) -> str:
    """Every change, in short."""
    names, parts = design.line.names, []
    for change in (c for c in changes if c.kind == "choice"):
        parts.append(f"{names[change.place]} gets {_new_machines(design, [change])}")
    for kind in sorted(DECISIONS, key=lambda kind: kind == "buffer"):
        label = "Buffer after" if kind == "buffer" else title(kind)
        owners = design.owners[kind]
        steps = [
            f"{owners[c.place]} {rounded(kind, c.before)} to {rounded(kind, c.after)}"
            for c in changes
            if c.kind == kind
        ]
        parts += [f"{label} {', '.join(steps)}"] if steps else []
    return ". ".join(parts) or "None"


def _new_machines(design: Designs, alike: list[Change]) -> str:
    name = design.catalogue[int(alike[0].after)].machine_type
    return f"{counted(sum(change.machines for change in alike), 'machine')} of the type '{name}'"


def _fitting(design: Designs, alike: list[Change]) -> str:
    """Changes to one type of machine."""
    places = [design.line.names[change.place] for change in alike]
    where = joined(places) if len(places) <= _MOST_NAMED else f"{len(places)} stations"
    return f"refit {where} with {_new_machines(design, alike)}"


def _counting(design: Designs, alike: list[Change]) -> str:
    """Changes of one kind and one direction."""
    kind = DECISIONS[alike[0].kind]
    verb, noun = "add" if alike[0].after > alike[0].before else "remove", kind.noun
    steps = [abs(change.after - change.before) for change in alike]
    places = [design.owners[kind.name][change.place] for change in alike]
    if len(set(steps)) == 1 and len(alike) == len(design.line.names) > 2:
        return f"{verb} {counted(steps[0], noun)} {kind.preposition} every station"
    if len(alike) > _MOST_NAMED:
        return f"{verb} {counted(sum(steps), noun)} at {len(alike)} stations"
    if len(set(steps)) == 1:
        each = "each of " if len(alike) > 1 else ""
        return f"{verb} {counted(steps[0], noun)} {kind.preposition} {each}{joined(places)}"
    amounts = [counted(steps[0], noun), *map(number, steps[1:])]
    return f"{verb} " + joined(
        [f"{a} {kind.preposition} {p}" for a, p in zip(amounts, places, strict=True)]
    )


def _sharing(design: Designs, change: Change) -> str:
    step = change.after - change.before
    spares = counted(abs(step), "spare")
    return f"{'add' if step > 0 else 'remove'} {spares} for {_served(design, change)}"


def _staffing(design: Designs, change: Change) -> str:
    step, crew = change.after - change.before, _owner(design, change)
    verb, place = ("add", "to") if step > 0 else ("take", "from")
    return f"{verb} {counted(abs(step), 'person')} {place} the crew '{crew}'"


def _owner(design: Designs, change: Change) -> str:
    return design.owners[change.kind][change.place]


def _served(design: Designs, change: Change) -> str:
    """The stations that a pool of shared spares serves."""
    pool = design.pools[change.place]
    names = [station.name for station in design.line_at(0).stations if station.machine_type == pool]
    if 1 < len(names) <= _MOST_NAMED:
        return f"{joined(names)} to share"
    return f"the stations of the type '{pool}'"


def _buffering(design: Designs, changes: list[Change]) -> str:
    step = sum(change.after - change.before for change in changes)
    one_way = len({change.after > change.before for change in changes}) == 1
    where = f" after {design.line.names[changes[0].place]}" if len(changes) == 1 else ""
    if abs(step) == float("inf"):
        return f"limit the buffer{where or 's'}"
    if one_way and len(changes) <= _MOST_GAPS_NAMED:
        return _counting(design, changes)
    if one_way:
        slots = counted(abs(step), "buffer slot")
        return f"{'add' if step > 0 else 'remove'} {slots} in {len(changes)} places"
    net = f", with {counted(abs(step), 'slot')} {'more' if step > 0 else 'fewer'} in all"
    return f"rearrange the buffers{net if step else ''}"
