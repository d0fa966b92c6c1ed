"""What to buy, where to put buffers, and how to meet a demand over the years."""

import datetime
import math

from evaluators.errors import InputError
from studies.app.questions import purchases
from studies.app.questions.forms import Answers, Field, Group, Keys, Question, Subject
from studies.app.work.answers import roughly

_YEARS, _YEARS_FILLED, _GROWTH = 8, 5, 1.08
_RATE = "Target (parts per hour)"


def _buy_form(subject: Subject) -> list[Group]:
    assert subject.line
    goals = [
        Field("budget", "Budget", empty="no limit"),
        Field("target", _RATE, empty="what pays"),
        Field("keep", "Keep all that the line has", True),
    ]
    overall, single = purchases.ranges_form(subject, 2)
    prices = purchases.prices_form(subject, "machine_cost", "buffer_cost")
    return [
        Group("The goal", goals),
        overall,
        *prices,
        single,
        purchases.upgrades_form(subject.line),
    ]


def _buy(subject: Subject, answers: Answers) -> Keys:
    assert subject.line
    return {
        "kind": "pareto",
        "economics": dict(subject.money),
        "vary": purchases.vary(subject.line, answers, keep=answers["keep"]),
        "upgrades": purchases.upgrades(subject.line, answers),
        "limits": {
            "added_investment": answers["budget"],
            "min_throughput_per_hour": answers["target"],
        },
        "search": {"objectives": ["throughput", "profit", "added_investment"]},
    }


def _buffers_form(subject: Subject) -> list[Group]:
    assert subject.line
    line = subject.line
    today = int(sum(station.buffer for station in line.stations if station.buffer < math.inf))
    total = today or len(line.gaps) * purchases.useful_slots(subject) // 2
    goals = [
        Field("total", "Slots to place, in all", total, "not asked", whole=True),
        Field("target", _RATE, empty="not asked"),
        Field("room", "Most slots in one place", empty="no limit", whole=True),
        Field("keep", "Keep the slots that the line has", False),
    ]
    note = f"Today the line has {today:,} slots. The run also finds the most profitable number."
    return [Group("The goal", goals, note), *purchases.prices_form(subject, "buffer_cost")]


def _buffers(subject: Subject, answers: Answers) -> Keys:
    room = None if answers["room"] is None else [0, answers["room"]]
    return {
        "kind": "buffers",
        "total": answers["total"],
        "target_per_hour": answers["target"],
        "economics": dict(subject.money),
        "vary": {"buffer": room, "keep_existing": answers["keep"] or None},
    }


def _growth_form(subject: Subject) -> list[Group]:
    assert subject.line
    made = subject.rate * subject.money["hours_per_year"]
    demand = [
        Field(f"demand.{n}", f"Year {n + 1}", roughly(made * _GROWTH**n, 2), "none")
        for n in range(_YEARS_FILLED)
    ] + [Field(f"demand.{n}", f"Year {n + 1}", empty="none") for n in range(_YEARS_FILLED, _YEARS)]
    terms = [
        Field("first_year", "Year 1 is", datetime.date.today().year + 1, whole=True),
        Field("budget", "Budget per year", empty="no limit"),
        Field("delivery", "Delivery takes (years)", 0, "0", whole=True),
        Field("meet", "Meet all demand, even at a loss", True),
    ]
    overall, single = purchases.ranges_form(subject, 3)
    return [
        Group("Demand, in parts per year", demand, f"Today the line can make {made:,.0f}."),
        Group("The plan", terms),
        overall,
        *purchases.prices_form(subject, "machine_cost", "buffer_cost"),
        single,
        purchases.upgrades_form(subject.line),
    ]


def _growth(subject: Subject, answers: Answers) -> Keys:
    assert subject.line
    demand = [answers[f"demand.{n}"] for n in range(_YEARS)]
    while demand and demand[-1] is None:
        demand.pop()
    if not demand or None in demand:
        raise InputError("Give a demand for each year, from the first to the last of the plan.")
    return {
        "kind": "capacity",
        "demand_per_year": demand,
        "first_year": answers["first_year"],
        "meet_demand": answers["meet"],
        "budget_per_year": answers["budget"],
        "delivery_years": answers["delivery"] or None,
        "economics": dict(subject.money) | {"demand_per_year": None},
        "vary": purchases.vary(subject.line, answers, keep=True),
        "upgrades": purchases.upgrades(subject.line, answers),
    }


BUY = Question(
    "what_to_buy",
    "What to buy",
    "The machines, slots, spares and people that pay, and the order in which to add them.",
    _buy_form,
    _buy,
)
BUFFERS = Question(
    "where_to_put_buffers",
    "Where to put buffers",
    "The best places for a number of slots, or the fewest slots for a throughput.",
    _buffers_form,
    _buffers,
)
GROWTH = Question(
    "how_to_meet_demand",
    "How to meet a demand",
    "What to buy in which year, as demand changes over the years.",
    _growth_form,
    _growth,
    own_money=("demand_per_year",),
)
