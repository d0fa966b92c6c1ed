"""The parts of a form that say what may be bought: counts, prices and improvements."""

import math
from collections.abc import Iterator

from evaluators.errors import InputError
from evaluators.model.checks import HOUR
from evaluators.model.decisions import BUFFER, DECISIONS, MACHINES, UPGRADE, Decision
from evaluators.model.line import Line
from studies.app.questions.forms import Answers, Field, Group, Keys, Subject
from studies.app.tables.sheet import Sheet
from studies.app.work.answers import MACHINE_PRICE, roughly
from studies.output.labels import counted

_PRICES = {"machine_cost": "Price of a machine", "buffer_cost": "Price of a slot"}
_EFFECTS = {
    "mtbf_factor": "fewer stops",
    "mttr_factor": "shorter stops",
    "speed_factor": "more speed",
    "scrap_factor": "less scrap",
}
_IMPROVEMENTS = (1, 2, 3)


def _counts(decision: Decision, line: Line) -> dict[str, int]:
    """Today's count of each owner. An unlimited buffer stays as it is."""
    counts = dict.fromkeys(decision.owners(line), 0.0) | decision.today(line)
    return {owner: int(count) for owner, count in counts.items() if count < math.inf}


def _decisions(line: Line) -> Iterator[Decision]:
    return (d for d in DECISIONS.values() if d is not UPGRADE and _counts(d, line))


def _plural(decision: Decision) -> str:
    return counted(2, decision.noun).partition(" ")[2]


def useful_slots(subject: Subject) -> int:
    """About the parts that the line makes during its longest repair, and at least ten."""
    assert subject.line
    repairs = [stop.repair.mean for station in subject.line.stations for stop in station.stops]
    return int(min(roughly(max(subject.rate / HOUR * max(repairs, default=0), 10), 1), 100_000))


def ranges_form(subject: Subject, more_machines: int) -> list[Group]:
    assert subject.line
    line, overall, single = subject.line, [], []
    for d in _decisions(line):
        most = max(_counts(d, line).values())
        usual = {MACHINES.name: more_machines, BUFFER.name: useful_slots(subject)}
        more = usual.get(d.name, 0 if d.is_machine else max(1, most // 2))
        overall.append(Field(f"more.{d.name}", f"More {_plural(d)}", more, "0", whole=True))
        single += [
            Field(
                f"most.{d.name}.{owner}",
                f"{_plural(d).capitalize()} {d.preposition} {owner}",
                empty=f"{count:,} today",
                whole=True,
            )
            for owner, count in _counts(d, line).items()
            if not d.is_machine or d is MACHINES
        ]
    return [
        Group("What may be added, at most, in each place", overall),
        Group("Limits of single places", single, "The most that there is room for.", folded=True),
    ]


def vary(line: Line, answers: Answers, *, keep: bool) -> Keys:
    keys: Keys = {"keep_existing": keep, "stations": {}}
    for d in _decisions(line):
        for owner, count in _counts(d, line).items():
            most = answers.get(f"most.{d.name}.{owner}")
            most = count + (answers[f"more.{d.name}"] or 0) if most is None else most
            if keep and most < count:
                raise InputError(
                    f"There are {counted(count, d.noun)} {d.preposition} {owner} today, and the "
                    f"limit is {most:,}. Raise it."
                )
            least = count if keep else max(d.lowest, d.least(line).get(owner, 0))
            if (least, most) != (count, count):
                span = [least, min(most, d.highest)]
                if d.shared_by:
                    keys.setdefault(d.vary or d.name, {})[owner] = span
                else:
                    keys["stations"].setdefault(owner, {})[d.vary or d.name] = span
    return keys


def prices_form(subject: Subject, *names: str) -> list[Group]:
    """For the prices that the table lacks, without which more of everything would be best."""
    assert subject.line
    slot = roughly(MACHINE_PRICE / 10 / useful_slots(subject), 1)
    usual = {"machine_cost": MACHINE_PRICE, "buffer_cost": slot}
    lacking = [Field(n, _PRICES[n], usual[n]) for n in names if _unpriced(subject.line, n)]
    note = "These are placeholders. They go into the table wherever it has no price."
    return [Group("Prices", lacking, note, is_assumed=True)] if lacking else []


def _unpriced(line: Line, name: str) -> list[str]:
    owners = line.names if name == "machine_cost" else _counts(BUFFER, line)
    return [s.name for s in line.stations if s.name in owners and not getattr(s, name)]


def priced(sheet: Sheet, line: Line, answers: Answers) -> Sheet:
    cells = []
    for name in (name for name in _PRICES if answers.get(name)):
        unit = sheet.headings[sheet.names.index(name)].unit if name in sheet.names else None
        price = f"{answers[name] / float(unit.size if unit else 1):.12g}"
        cells += [(sheet.keys.index((owner, 0)), name, price) for owner in _unpriced(line, name)]
    return sheet.with_cells(cells)


def _places(line: Line) -> dict[str, tuple[str, str | None]]:
    places: dict[str, tuple[str, str | None]] = {}
    for station in line.stations:
        places[station.name] = station.name, None
        for cause in (row.cause for row in station.causes if station.further_causes and row.cause):
            places[f"{station.name}: {cause}"] = station.name, cause
    return places


def upgrades_form(line: Line) -> Group:
    places = {"": "(none)"} | {name: name for name in _places(line)}
    fields = (
        field
        for n in _IMPROVEMENTS
        for field in (
            Field(f"upgrade.{n}.place", f"Improvement {n} at", "", options=places),
            Field(f"upgrade.{n}.effect", "brings", "mtbf_factor", options=_EFFECTS),
            Field(f"upgrade.{n}.share", "by (%)", 0.5, "0", percent=True),
            Field(f"upgrade.{n}.cost", "and costs", None, "0"),
        )
    )
    note = "Such as new grippers, which halve the jams. Each is bought only if it is worth it."
    return Group("Improvements to weigh", list(fields), note, folded=True)


def upgrades(line: Line, answers: Answers) -> Keys:
    offered = {}
    for n in (n for n in _IMPROVEMENTS if answers[f"upgrade.{n}.place"]):
        place, effect, share, cost = (
            answers[f"upgrade.{n}.{key}"] for key in ("place", "effect", "share", "cost")
        )
        if not share or (share >= 1 and effect != "speed_factor"):
            raise InputError(f"Improvement {n} must bring more than 0 %, and less than 100 %.")
        factors = {"speed_factor": 1 + share, "mtbf_factor": 1 / (1 - share or 1)}
        station, cause = _places(line)[place]
        offered[f"{100 * share:g} % {_EFFECTS[effect]} at {place}"] = {
            "station": station,
            "cause": cause if effect.startswith("mt") else None,
            effect: round(factors.get(effect, 1 - share), 9),
            "cost": cost,
        }
    return offered
