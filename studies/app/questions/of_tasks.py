"""How to share tasks out among stations."""

from studies.app.questions.forms import Answers, Field, Group, Keys, Question, Subject
from studies.app.work.answers import MACHINE_PRICE, roughly

_USUAL_STATIONS = 6


def _types(subject: Subject) -> list[str]:
    named = (name for task in subject.tasks for name in task.machine_types)
    return list(dict.fromkeys(named)) or ["machine"]


def _form(subject: Subject) -> list[Group]:
    times = [task.time for task in subject.tasks]
    demand, hours = subject.money.get("demand_per_year"), subject.money["hours_per_year"]
    usual = roughly(1.1 * max(*times, sum(times) / _USUAL_STATIONS), 2)
    takt = subject.takt or (round(3600 * hours / demand, 2) if demand else usual)
    line = [
        Field("takt", "Takt (s per part)", takt),
        Field("loading", "Loading at each station (s)", 0, "0"),
        Field("parallel", "Most machines at one station", 3, whole=True),
        Field("lines", "Most lines side by side", 1, whole=True),
        Field("room", "Most slots in one place", 10, whole=True),
        Field("slot", "Price of a slot", 1000, "0"),
    ]
    machines = [
        Group(
            "The machines" if name == "machine" else f"Machines of the type “{name}”",
            [
                Field(f"type.{name}.price", "Price", MACHINE_PRICE, "0"),
                Field(f"type.{name}.mtbf", "MTBF (h)", 20, "never fails"),
                Field(f"type.{name}.mttr", "MTTR (min)", 30, "never fails"),
            ],
            "These are placeholders. Put in your own." * (not at),
            is_assumed=True,
        )
        for at, name in enumerate(_types(subject))
    ]
    note = (
        f"The {len(times):,} tasks take {sum(times):,.0f} s in all, the longest {max(times):g} s."
    )
    return [Group("The line", line, note), *machines]


def _study(subject: Subject, answers: Answers) -> Keys:
    def machine(name: str) -> Keys:
        price, up, repair = (answers[f"type.{name}.{key}"] for key in ("price", "mtbf", "mttr"))
        stops = {"mtbf": f"{up} h", "mttr": f"{repair} min"} if up and repair else {}
        return stops | {"machine_cost": price or 0}

    return {
        "kind": "layout",
        "takt": f"{answers['takt']} s",
        "loading_time": f"{answers['loading']} s" if answers["loading"] else None,
        "max_parallel": answers["parallel"],
        "buffer_cost": answers["slot"],
        "machine_types": {name: machine(name) for name in _types(subject)},
        "economics": dict(subject.money),
        "vary": {"lines": [1, answers["lines"]], "buffer": [0, answers["room"]]},
    }


BALANCE = Question(
    "how_to_balance_tasks",
    "How to balance tasks",
    "Which tasks go to which station of a new line, and on how many machines.",
    _form,
    _study,
    of_tasks=True,
)
