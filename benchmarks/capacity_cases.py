"""Seeded capacity studies, and a brute force and a checker that share no code with the planner."""

import itertools
import math
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from evaluators import evaluate_batch
from studies import read_line
from studies.context import Context
from studies.formats.study_file import validate
from studies.kinds import load_kind

HOURS = 4000


def random_case(seed, stations, years, more_machines, more_slots, growth=1.6, options=True):
    """Today's line table, and a study of it as a dictionary. The seed also picks the options."""
    random = np.random.default_rng(seed)
    machines = random.integers(1, 4, stations)
    repair = random.uniform(5, 30, stations)
    table = pd.DataFrame(
        {
            "station": [f"S{at + 1}" for at in range(stations)],
            "machines": machines,
            "cycle_time_s": 120 * machines * random.uniform(0.75, 1.05, stations),
            "mtbf_min": repair / random.uniform(0.02, 0.12, stations),
            "mttr_min": repair,
            "buffer": [*[1] * (stations - 1), 0],
            "machine_cost": 10_000 * random.integers(8, 40, stations),
            "buffer_cost": 1000 * random.integers(2, 12, stations),
        }
    )
    today = evaluate_batch(read_line(table))["throughput_per_hour"][0] * HOURS
    demand = today * np.linspace(0.97, growth, years) * random.uniform(0.95, 1.03, years)
    ranges = {
        f"S{at + 1}": {"machines": [1, int(m) + more_machines]} for at, m in enumerate(machines)
    }
    study = {
        "demand_per_year": demand.round().tolist(),
        "meet_demand": seed % 2 == 0,
        "economics": {
            "hours_per_year": HOURS,
            "margin_per_part": stations * random.uniform(1, 4),
            "repair_cost_per_hour": 20,
            "holding_cost_per_part_year": 200,
            "upkeep_per_machine_year": 9000,
            "interest_rate": float(random.choice((0, 0.08, 0.15))),
            "life_years": float(random.choice((2, 8, 12))),
        },
        "vary": {"buffer": [0, 1 + more_slots], "stations": ranges},
        "search": {"confirm": 0},
    }
    if options:
        _add_options(study, table, random)
    return table, study


def _add_options(study, table, random):
    if random.random() < 0.5:
        study["budget_per_year"] = table["machine_cost"].sum() * random.uniform(0.25, 0.8)
    if random.random() < 0.3:
        study["delivery_years"] = 1
    if random.random() < 0.4:
        study["extra_shifts"] = {
            name: {
                "hours_per_year": hours,
                "cost_per_year": hours * len(table) * random.uniform(15, 50),
            }
            for name, hours in (("saturday", 400), ("night", 1000))
        }
    if random.random() < 0.3:
        high = study.pop("demand_per_year")
        study["scenarios"] = {
            "high": {"probability": 0.4, "demand_per_year": high},
            "low": {"probability": 0.6, "demand_per_year": [(d + high[0]) / 2 for d in high]},
        }


def planned(table, study):
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(Path(folder, "line.csv"), index=False)
        path, head = (
            Path(folder, "study.toml"),
            {"format": 1, "kind": "capacity", "line": "line.csv"},
        )
        kind, context = load_kind("capacity"), Context(path)
        question = kind.read(validate(kind.settings, head | study, path), context)
        return kind.present(kind.run(question, context))


def yearly_lines(result):
    """The line of each row of a result's table."""
    for year in result.table.to_dict("records"):
        line = result.lines["today"]
        for name in line.names:
            counts = {"machines": year[f"machines.{name}"], "buffer": year.get(f"buffer.{name}", 0)}
            line = line.with_station(name, **counts)
        yield line


class Books:
    """Every design that a study allows, and the net present value of any sequence of them."""

    def __init__(self, table, study):
        self.study, stations = study, len(table)
        most = [study["vary"]["stations"][name]["machines"][1] for name in table["station"]]
        most += [study["vary"]["buffer"][1]] * (stations - 1)
        today = [*table["machines"], *table["buffer"][:-1]]
        self.designs = list(itertools.product(*map(range, today, np.add(most, 1))))
        counts, terms = np.array(self.designs), study["economics"]
        figures = evaluate_batch(read_line(table), counts[:, :stations], counts[:, stations:])
        self.price = counts @ [*table["machine_cost"], *table["buffer_cost"][:-1]]
        self.rate = figures["throughput_per_hour"].to_numpy()
        self.repairs = figures["repairs_under_way"].to_numpy() * terms["repair_cost_per_hour"]
        self.fixed = figures["parts_in_buffers"].to_numpy() * terms["holding_cost_per_part_year"]
        self.fixed += counts[:, :stations].sum(axis=1) * terms["upkeep_per_machine_year"]
        self.scenarios = list(study.get("scenarios", {"": {"probability": 1} | study}).values())

    def values(self, sequences, demands):
        """For plans x years of design numbers; minus infinity where a plan breaks a rule."""
        study, terms, counts = self.study, self.study["economics"], np.array(self.designs)
        interest, delay, years = (
            1 + terms["interest_rate"],
            study.get("delivery_years", 0),
            len(demands),
        )
        value, before = np.zeros(len(sequences)), np.zeros(len(sequences), int)
        for year, (now, demand) in enumerate(zip(sequences.T, demands, strict=True)):
            paid = self.price[now] - self.price[before]
            left = paid * max(0, 1 - (years - year) / terms["life_years"])
            value += self._profit(demand)[now] / interest ** (year + 1)
            value += left / interest**years - paid / interest ** (year - delay)
            value[
                (counts[now] < counts[before]).any(axis=1) | ((year < delay) & (now > 0))
            ] = -np.inf
            value[paid > study.get("budget_per_year", math.inf)] = -np.inf
            before = now
        return value

    def _profit(self, demand):
        best, shifts = np.full(len(self.rate), -np.inf), self.study.get("extra_shifts", {}).values()
        for worked in itertools.product((0, 1), repeat=len(shifts)):
            hours = HOURS + sum(s["hours_per_year"] for s in itertools.compress(shifts, worked))
            cost = sum(s["cost_per_year"] for s in itertools.compress(shifts, worked))
            margin = (
                np.minimum(self.rate * hours, demand) * self.study["economics"]["margin_per_part"]
            )
            allowed = (self.rate * hours >= demand) | (not self.study["meet_demand"])
            profit = margin - self.repairs * hours - self.fixed - cost
            best = np.maximum(best, np.where(allowed, profit, -np.inf))
        return best

    def best(self):
        """The highest expected value of all sequences in which nothing is removed."""
        counts, sequences = np.array(self.designs), np.arange(len(self.designs))[:, None]
        grows = (counts[:, None] <= counts).all(axis=2)
        for _ in self.scenarios[0]["demand_per_year"][1:]:
            earlier, later = np.nonzero(grows[sequences[:, -1]])
            sequences = np.column_stack([sequences[earlier], later])
        first_order = sequences[:, self.study.get("delivery_years", 0)]
        expected = 0
        for scenario in self.scenarios:
            values = pd.Series(self.values(sequences, scenario["demand_per_year"]))
            expected += scenario["probability"] * values.groupby(first_order).max()
        return expected.max()

    def value_of(self, result):
        """The expected value of the plan in a result's table."""
        counts = result.table.filter(regex=r"^(machines|buffer)\.")
        numbers = [self.designs.index(row) for row in counts.itertuples(index=False, name=None)]
        plans = np.reshape(numbers, (len(self.scenarios), -1))
        if np.ptp(plans[:, self.study.get("delivery_years", 0)]):
            return -math.inf
        return sum(
            scenario["probability"] * self.values(plan[None], scenario["demand_per_year"])[0]
            for scenario, plan in zip(self.scenarios, plans, strict=True)
        )
