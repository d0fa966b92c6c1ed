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


def slow_growth_case(seed, stations, years):
    """Dear machines with long repairs, and cheap slots, so that either can meet the demand."""
    random = np.random.default_rng([seed, 1])
    table, study = random_case(seed, stations, years, 2, 39, random.uniform(1.15, 1.4))
    table[["mtbf_min", "mttr_min"]] *= 4
    table["buffer_cost"] //= 4
    study["meet_demand"] = seed % 4 != 3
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
    """The net present value of any sequence of designs. Today's line is design number 0."""

    def __init__(self, table, study):
        self.study, self.stations, self.line = study, len(table), read_line(table)
        most = [study["vary"]["stations"][name]["machines"][1] for name in table["station"]]
        self.most = np.array(most + [study["vary"]["buffer"][1]] * (len(table) - 1))
        self.today = np.array([*table["machines"], *table["buffer"][:-1]])
        self.prices = np.array([*table["machine_cost"], *table["buffer_cost"][:-1]])
        self.scenarios = list(study.get("scenarios", {"": {"probability": 1} | study}).values())
        self.known, self.table = {}, np.empty((1, 4 + len(self.today)))
        self.numbers(self.today)

    def numbers(self, designs):
        """The number of each design. Its machines and slots are the last axis."""
        keys = list(map(tuple, np.reshape(designs, (-1, len(self.today))).tolist()))
        if new := [key for key in dict.fromkeys(keys) if key not in self.known]:
            self.known |= zip(new, itertools.count(len(self.known)))
            machines, slots = np.hsplit(np.array(new), [self.stations])
            figures, terms = evaluate_batch(self.line, machines, slots), self.study["economics"]
            repairs = figures["repairs_under_way"] * terms["repair_cost_per_hour"]
            fixed = figures["parts_in_buffers"] * terms["holding_cost_per_part_year"]
            fixed += machines.sum(axis=1) * terms["upkeep_per_machine_year"]
            rate, rows = figures["throughput_per_hour"], len(self.known)
            if rows > len(self.table):
                self.table = np.resize(self.table, (2 * rows, self.table.shape[1]))
            columns = [rate, repairs, fixed, np.array(new) @ self.prices, new]
            self.table[rows - len(new) : rows] = np.column_stack(columns)
            self.rate, self.repairs, self.fixed, self.price = self.table[:rows, :4].T
            self.counts = self.table[:rows, 4:]
        return np.reshape([self.known[key] for key in keys], np.shape(designs)[:-1])

    def values(self, sequences, demands):
        """For plans x years of design numbers; minus infinity where a plan breaks a rule."""
        study, terms, counts = self.study, self.study["economics"], self.counts
        interest, delay, years = (
            1 + terms["interest_rate"],
            study.get("delivery_years", 0),
            len(demands),
        )
        value, before = np.zeros(len(sequences)), np.zeros(len(sequences), int)
        for year, (now, demand) in enumerate(zip(sequences.T, demands, strict=True)):
            paid = self.price[now] - self.price[before]
            left = paid * max(0, 1 - (years - year) / terms["life_years"])
            value += self._profit(now, demand) / interest ** (year + 1)
            value += left / interest**years - paid / interest ** (year - delay)
            value[
                (counts[now] < counts[before]).any(axis=1) | ((year < delay) & (now > 0))
            ] = -np.inf
            value[paid > study.get("budget_per_year", math.inf)] = -np.inf
            before = now
        return value

    def _profit(self, designs, demand):
        best, shifts = -np.inf, self.study.get("extra_shifts", {}).values()
        for worked in itertools.product((0, 1), repeat=len(shifts)):
            hours = HOURS + sum(s["hours_per_year"] for s in itertools.compress(shifts, worked))
            cost = sum(s["cost_per_year"] for s in itertools.compress(shifts, worked))
            made = self.rate[designs] * hours
            margin = np.minimum(made, demand) * self.study["economics"]["margin_per_part"]
            allowed = (made >= demand * (1 - 1e-8)) | (not self.study["meet_demand"])
            profit = margin - self.repairs[designs] * hours - self.fixed[designs] - cost
            best = np.maximum(best, np.where(allowed, profit, -np.inf))
        return best

    def best(self):
        """The highest expected value of all sequences in which nothing is removed."""
        self.numbers(list(itertools.product(*map(range, self.today, self.most + 1))))
        counts, sequences = self.counts, np.arange(len(self.counts))[:, None]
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

    def plan_of(self, result):
        """The counts in a result's table, as scenarios x years x counts."""
        counts = result.table.filter(regex=r"^(machines|buffer)\.").to_numpy()
        return counts.reshape(len(self.scenarios), -1, len(self.today))

    def expected(self, plans):
        """The expected value of each of several plans."""
        numbers = self.numbers(plans)
        value = sum(
            scenario["probability"] * self.values(numbers[:, at], scenario["demand_per_year"])
            for at, scenario in enumerate(self.scenarios)
        )
        foresees = np.ptp(numbers[:, :, self.study.get("delivery_years", 0)], axis=1) > 0
        return np.where(foresees, -np.inf, value)

    def value_of(self, result):
        return self.expected(self.plan_of(result)[None])[0]
