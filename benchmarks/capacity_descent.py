"""What an engineer would try on a capacity plan, to see whether it can be beaten.

It shares no code with the planner. A plan is scenarios x years x counts, the machines first.
"""

import itertools

import numpy as np


def descended(books, plan):
    """The value that is reached by taking any move that gains, until none does."""
    plan, value = _tuned(books, plan)
    while True:
        for trade in _trades(books, plan):
            rival, worth = _tuned(books, trade, swaps=False)
            if worth > value + 1e-9 * abs(value):
                plan, value = _tuned(books, rival)
                break
        else:
            return value


def _changed(books, plan, scenario, year, count, change):
    """One more from that year on, or one less up to that year: a purchase moves, comes or goes."""
    plan, first = plan.copy(), books.study.get("delivery_years", 0)
    goal = np.clip(plan[scenario, year, count] + change, books.today[count], books.most[count])
    years, bound = (
        (slice(year, None), np.maximum) if change > 0 else (slice(first, year + 1), np.minimum)
    )
    plan[scenario, years, count] = bound(plan[scenario, years, count], goal)
    plan[:, first, count] = plan[scenario, first, count]
    plan[:, :, count] = np.maximum.accumulate(plan[:, :, count], axis=1)
    return plan


def _times(books, plan):
    years = range(books.study.get("delivery_years", 0), plan.shape[1])
    return list(itertools.product(range(len(plan)), years))


def _tuned(books, plan, swaps=True):
    """Single purchases are moved, added and dropped. With `swaps`, slots change their gap too."""
    slots = range(books.stations, plan.shape[2])
    while True:
        near = [
            _changed(books, plan, *time, count, change)
            for time in _times(books, plan)
            for count in (range(plan.shape[2]) if swaps else slots)
            for change in ((1, -1) if count < books.stations else (1, -1, 5, -5))
        ]
        for scenario, year in _times(books, plan) if swaps else ():
            for away, to in itertools.permutations(slots, 2):
                if plan[scenario, year, away] > plan[scenario, year - 1, away] or year == 0:
                    moved = _changed(books, plan, scenario, year, to, 1)
                    near.append(_changed(books, moved, scenario, year, away, -1))
                    near.append(_changed(books, moved, scenario, plan.shape[1] - 1, away, -1))
        near = np.unique(near, axis=0)
        values = books.expected(np.array([plan, *near]))
        if not values.max() > values[0] + 1e-6:
            return plan, values[0]
        # The best few moves are tried together as well, which saves rounds.
        best = near[np.argsort(-values[1:])[:8]]
        together = np.clip(plan + (best - plan).cumsum(axis=0), books.today, books.most)
        plan = together[books.expected(together).argmax()]


def _trades(books, plan):
    """A machine is added, dropped or moved in time, and slots make up for lost output."""
    before = _rates(books, plan)
    seen = {plan.tobytes()}
    for time, station, change in itertools.product(
        _times(books, plan), range(books.stations), (-1, 1)
    ):
        trade = _changed(books, plan, *time, station, change)
        if trade.tobytes() not in seen:
            seen.add(trade.tobytes())
            yield _made_up(books, trade, before)


def _made_up(books, plan, before):
    """Year by year, add the slot that gains most for its price, until output is as it was."""
    slots = range(books.stations, plan.shape[2])
    for scenario, year in _times(books, plan):
        demand = books.scenarios[scenario]["demand_per_year"][year]
        goal = min(before[scenario, year], demand / books.study["economics"]["hours_per_year"])
        fullest = np.append(plan[scenario, year, : books.stations], books.most[books.stations :])
        if _rates(books, fullest) < goal:
            continue
        while (rate := _rates(books, plan[scenario, year])) < goal:
            more = np.array([_changed(books, plan, scenario, year, gap, 1) for gap in slots])
            merit = (_rates(books, more[:, scenario, year]) - rate) / books.prices[slots]
            if merit.max() <= 0:
                break
            plan = more[merit.argmax()]
    return plan


def _rates(books, designs):
    numbers = books.numbers(designs)
    return books.rate[numbers]
