"""A checker of layouts, and brute force on small cases. Neither shares code with the search.

A case is plain data: `tasks` (name -> time, after, setups, types, together, apart), `types`
(name -> mtbf, mttr, price), `takt`, `loading`, `max_parallel` and `minimize`. A layout is a list
of stations, each with `tasks`, `machines` and `machine_type`, as `linewright layout` prints them.
"""

import functools
import itertools
import math
import random

from evaluators.model.station import Station
from optimizer.line_balancing.problem import Machine, Problem
from optimizer.line_balancing.tasks import Task


def faults(case, stations):
    """Every rule that the layout breaks."""
    order = [name for station in stations for name in station["tasks"]]
    if sorted(order) != sorted(case["tasks"]):
        return ["not every task is done exactly once"]
    found = [
        f"{name} is done before {earlier}"
        for name, task in case["tasks"].items()
        for earlier in task.get("after", ())
        if order.index(earlier) > order.index(name)
    ]
    for number, station in enumerate(stations, 1):
        names, machine_type = set(station["tasks"]), station.get("machine_type")
        found += [f"station {number}: {f}" for f in _sharing_faults(case, names, machine_type)]
        if not _needed(case, names, machine_type) <= station["machines"] <= case["max_parallel"]:
            found.append(f"station {number} has too few or too many machines")
    return found


def _sharing_faults(case, names, machine_type):
    tasks = [case["tasks"][name] for name in names]
    setups = [set(task["setups"]) for task in tasks if task.get("setups")]
    rules = {
        "it has no task": not names,
        "no setup suits every task": setups and not set.intersection(*setups),
        "its machine cannot do a task": any(
            task.get("types") and machine_type not in task["types"] for task in tasks
        ),
        "a partner is elsewhere": any(set(task.get("together", ())) - names for task in tasks),
        "two tasks are not apart": any(set(task.get("apart", ())) & names for task in tasks),
    }
    return [rule for rule, broken in rules.items() if broken]


def _needed(case, names, machine_type):
    machine = case.get("types", {}).get(machine_type, {})
    cycle = case.get("loading", 0) + sum(case["tasks"][name]["time"] for name in names)
    with_repairs = cycle * (1 + machine.get("mttr", 0) / machine.get("mtbf", math.inf))
    return max(math.ceil(with_repairs / case["takt"] - 1e-9), 1)


def cost(case, stations):
    return sum(s["machines"] * _price(case, s["machine_type"]) for s in stations)


def _price(case, machine_type):
    return case["types"][machine_type]["price"] if case["minimize"] == "investment" else 1


def brute_force(case):
    """The lowest cost, from every subset as the next station; infinite if there is no layout."""

    @functools.cache
    def station_cost(names):
        return min(
            (
                machines * _price(case, machine_type)
                for machine_type in case["types"]
                if (machines := _needed(case, names, machine_type)) <= case["max_parallel"]
                and not _sharing_faults(case, names, machine_type)
            ),
            default=math.inf,
        )

    @functools.cache
    def cheapest(left):
        if not left:
            return 0
        return min(station_cost(s) + cheapest(left - s) for s in _next_stations(case, left))

    return cheapest(frozenset(case["tasks"]))


def fastest_by_brute_force(case, stations):
    """The shortest takt of at most that many stations, each with `max_parallel` machines."""

    @functools.cache
    def pace(names):
        cycle = case["loading"] + sum(case["tasks"][name]["time"] for name in names)
        return min(
            (
                cycle * (1 + own.get("mttr", 0) / own.get("mtbf", math.inf)) / case["max_parallel"]
                for machine_type, own in case["types"].items()
                if not _sharing_faults(case, names, machine_type)
            ),
            default=math.inf,
        )

    @functools.cache
    def fastest(left, stations):
        if not (left and stations):
            return math.inf if left else 0
        return min(
            max(pace(names), fastest(left - names, stations - 1))
            for names in _next_stations(case, left)
        )

    return fastest(frozenset(case["tasks"]), stations)


def _next_stations(case, left):
    """Every set of the tasks that are left which may come first."""
    sizes = range(1, len(left) + 1)
    subsets = (frozenset(c) for size in sizes for c in itertools.combinations(left, size))
    return (s for s in subsets if all((left - s).isdisjoint(case["tasks"][n]["after"]) for n in s))


def small_case(seed, size=8):
    """A random case, in which each kind of rule is present about half the time."""
    draw = random.Random(seed)
    names = [f"T{number}" for number in range(size)]
    types = {
        name: {"price": draw.choice([100, 150, 230.5])}
        | draw.choice([{}, {"mtbf": 3000, "mttr": draw.randint(50, 600)}])
        for name in "ABC"[: draw.randint(1, 3)]
    }
    density, parallel = draw.choice([0.05, 0.2, 0.4]), draw.randint(1, 3)
    rules = {rule: draw.choice([0, 1]) for rule in ("setups", "types", "together", "apart")}
    grain = draw.choice([1, 1, 0.1, 1 / 3])

    def some(rule, among, probability):
        return draw.sample(among, draw.randint(1, 2) if len(among) > 2 else 1) * (
            draw.random() < probability * rules[rule]
        )

    tasks = {
        name: {
            "time": draw.randint(bool(at % 4 != 3), 9 + 4 * parallel) * grain,
            "after": [other for other in names[:at] if draw.random() < density],
            "setups": some("setups", ["front", "back", "top"], 0.6),
            "types": some("types", list(types), 0.5),
            "together": some("together", names[:at] + names[at + 1 :], 0.08),
            "apart": some("apart", names[:at] + names[at + 1 :], 0.25),
        }
        for at, name in enumerate(names)
    }
    return {
        "tasks": {name: tasks[name] for name in draw.sample(names, size)},
        "types": types,
        "takt": draw.randint(12, 24) * grain,
        "loading": draw.choice([0, 0, 2]) * grain,
        "max_parallel": parallel,
        "minimize": draw.choice(["machines", "investment"]),
    }


def problem_of(case):
    """The case as the search takes it."""
    tasks = tuple(
        Task(
            name,
            task["time"],
            tuple(task["after"]),
            setups=tuple(task.get("setups", ())),
            machine_types=tuple(task.get("types", ())),
            together_with=tuple(task.get("together", ())),
            apart_from=tuple(task.get("apart", ())),
        )
        for name, task in case["tasks"].items()
    )
    patterns = [
        Station(
            "any",
            1.0,
            machine_type=name,
            mtbf=machine.get("mtbf"),
            mttr=machine.get("mttr"),
            machine_cost=machine["price"],
        )
        for name, machine in case.get("types", {}).items()
    ]
    return Problem(
        tasks,
        case["takt"],
        machines=tuple(map(Machine, patterns)),
        max_parallel=case["max_parallel"],
        loading_time=case.get("loading", 0.0),
        minimize=case.get("minimize", "machines"),
    )


def layout_of(stations):
    """The search's stations as the checker takes them."""
    return [
        {"tasks": [t.name for t in s.tasks], "machines": s.machines, "machine_type": s.machine.name}
        for s in stations
    ]
