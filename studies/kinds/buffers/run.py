"""Ask the questions of a buffer study, and give each answer as a row of figures."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evaluators.errors import warn
from evaluators.model.decisions import BUFFER
from evaluators.model.designs import Integers
from evaluators.simulation.replications import Simulation
from optimizer.buffer_allocation import curve
from optimizer.buffer_allocation.evaluators import Allocation
from optimizer.buffer_allocation.questions import (
    a_percent_less,
    meet_target,
    most_profit,
    most_throughput,
)
from optimizer.confirmation.simulator import warn_of_disagreement
from optimizer.memory import Memory
from optimizer.replay import Replay
from studies.context import Context
from studies.formats.text.places import located
from studies.kinds.buffers.settings import Curve, Question
from studies.output.labels import counted, evenly

Row = dict[str, Any]

RESUMABLE = True
FOR_TARGET = ("fewest_slots", "cheapest")
_MOST_FOR_MARKOV = 100  # stations
_BEYOND_THE_ANSWERS = 1.25
_FIGURES = (
    "throughput_per_hour",
    "availability",
    "parts_in_buffers",
    "work_in_process",
    "lead_time_h",
    "investment",
    "added_investment",
    "profit_per_year",
    "converged",
)


class Findings(NamedTuple):
    """The first pick is the answer."""

    question: Question
    picks: dict[str, Allocation]
    rows: dict[str, Row]  # the figures of each pick
    today: Row
    curve: pd.DataFrame | None
    partial: bool


def run(question: Question, context: Context) -> Findings:
    evaluators = question.evaluators
    if evaluators.method == "markov" and evaluators.gaps.size >= _MOST_FOR_MARKOV:
        warn(f"markov is too slow for over {_MOST_FOR_MARKOV} stations, so fast is used instead.")
        question = replace(question, evaluators=replace(evaluators, method="fast"))
    with located(context.study):
        work = _Work(question, context.memory)
        try:
            work.answer()
            if question.curve:
                work.trace(question.curve)
        except KeyboardInterrupt:
            if not work.settle_for_less():
                raise
            return work.findings(partial=True)
        return work.findings(partial=False)


class _Work:
    """Each answer gets its figures as it comes, so that Ctrl-C leaves little to do."""

    def __init__(self, question: Question, memory: Memory) -> None:
        self._question = question
        self._evaluators = replace(
            question.evaluators, memory=memory, replay=Replay(memory), reached=self._reached
        )
        self._gaps = gaps = question.evaluators.gaps
        if question.total is not None:
            gaps.check_total(question.total)  # before any long work
        self._picks: dict[str, tuple[Allocation, Row]] = {}
        self._curve: dict[int, Row] = {}
        self._asking = ""
        self._under_way: dict[str, tuple[Allocation, Row]] = {}
        self._today = self._row(np.array([*BUFFER.today(gaps.line).values()]))
        self._ceiling = gaps.ceiling[0]

    def answer(self) -> None:
        question, evaluators = self._question, self._evaluators
        if (target := question.target_per_hour) is not None:
            by_cost = question.by_cost
            self._ask(FOR_TARGET[by_cost], lambda: meet_target(evaluators, target, by_cost))
        if evaluators.economics and evaluators.economics.margin_per_part:
            self._ask("most_profitable", lambda: most_profit(evaluators))
        if (total := question.total) is not None:
            self._ask("most_throughput", lambda: most_throughput(evaluators, total))

    def trace(self, asked: Curve) -> None:
        """The best allocation for each total of slots, and some of them simulated."""
        evaluators, gaps, up_to = self._evaluators, self._gaps, asked.up_to
        if up_to is None:
            largest = max((row["total_buffer"] for _, row in self._picks.values()), default=0)
            up_to = max(curve.natural_end(evaluators), int(_BEYOND_THE_ANSWERS * largest))
        totals = curve.curve_totals(
            gaps.least, min(up_to, gaps.most), curve.most_points(evaluators)
        )
        for total, slots in zip(totals, curve.best_allocations(evaluators, totals), strict=True):
            self._curve[total] = self._row(slots)
        for name in self._picks.keys() & {"most_throughput", "fewest_slots"}:
            slots = self._picks[name][0].slots
            self._curve[int(slots.sum())] = self._row(slots)
        if asked.simulated:
            rows, knee = self._points()
            chosen = [
                rows[at] for at in {knee: 0} | dict.fromkeys(evenly(len(rows), asked.simulated - 1))
            ]
            runs = replace(evaluators.simulator(), lot=None).confirm(
                [gaps.line_with(np.array(row["buffers"])) for row in chosen],
                [row["throughput_per_hour"] for row in chosen],
                [f"with {counted(row['total_buffer'], 'slot')}" for row in chosen],
            )
            for row, run in zip(chosen, runs, strict=True):
                row |= _simulated(run)

    def settle_for_less(self) -> bool:
        """Take the answer under way as it is. Gives whether there is anything to show."""
        for name, answer in self._under_way.items():
            self._picks.setdefault(name, answer)
        return bool(self._picks or self._curve)

    def findings(self, partial: bool) -> Findings:
        picks = {name: pick for name, (pick, _) in self._picks.items()}
        rows, table = {name: row for name, (_, row) in self._picks.items()}, None
        if self._curve:
            points, knee = self._points()
            for row, pick in product(points, picks.values()):  # a pick's longer run goes first
                if pick.simulation and row["buffers"] == pick.slots.tolist():
                    row |= _simulated(pick.simulation)
            slots = np.array(points[knee]["buffers"])
            picks["knee"] = Allocation(slots, slots)
            rows["knee"] = points[knee] | {"changed_by_simulation": False}
            table = spread(points, self._gaps.line.gaps).drop(columns="method")
            table["pick"] = [
                ", ".join(name for name in rows if rows[name]["buffers"] == point["buffers"])
                for point in points
            ]
        return Findings(self._question, picks, rows, self._today, table, partial)

    def _ask(self, name: str, search: Callable[[], Allocation]) -> None:
        self._asking = name
        pick = search()
        self._picks[name] = pick, self._pick_row(pick, name in FOR_TARGET)

    def _reached(self, slots: Integers) -> None:
        row = self._row(slots, "fast") | (
            {"target_met": None} if self._asking in FOR_TARGET else {}
        )
        self._under_way[self._asking] = Allocation(slots, slots), row

    def _points(self) -> tuple[list[Row], int]:
        """The rows of the curve, and which is its knee."""
        totals = sorted(self._curve)
        rates = [self._curve[total]["throughput_per_hour"] for total in totals]
        return [self._curve[total] for total in totals], curve.knee(
            np.array(totals), np.array(rates)
        )

    def _pick_row(self, pick: Allocation, for_target: bool) -> Row:
        """The figures are analytic, but for a target that only simulation shows to be met."""
        row, run = self._row(pick.slots), pick.simulation
        if run:
            name, unit = f"with {counted(row['total_buffer'], 'slot')}", self._gaps.line.speed_unit
            warn_of_disagreement([run], [row["throughput_per_hour"]], [name], unit)
            if for_target and row["throughput_per_hour"] < (self._question.target_per_hour or 0):
                # Noise may carry a simulated mean above what any buffers can give.
                rate = min(run.throughput_per_hour, self._ceiling)
                row = self._row(pick.slots, per_hour=rate) | {"method": "simulation"}
            row |= _simulated(run)
        row["changed_by_simulation"] = bool((pick.slots != pick.analytic).any())
        if for_target:
            spared = (pick.slots - a_percent_less(self._evaluators, pick.slots)).clip(0)
            row["target_met"] = pick.target_met
            row["last_percent"] = {"slots": int(spared.sum()), "cost": spared @ self._gaps.prices}
        return row

    def _row(self, slots: Integers, method: str = "", per_hour: float | None = None) -> Row:
        method = method or self._evaluators.method
        if per_hour is None:
            figures = self._evaluators.figures(slots[None], method)
        else:
            figures = self._evaluators.figures_at(slots, method, per_hour)
        if not figures["converged"].all():
            warn(f"the {method} method did not converge on some of the allocations shown.")
        kept = {name: figures[name].item() for name in _FIGURES if name in figures}
        return {
            "buffers": slots.tolist(),
            "total_buffer": slots.sum().item(),
            **kept,
            "method": method,
        }


def spread(rows: list[Row], gaps: Sequence[str]) -> pd.DataFrame:
    """The rows as a table, with a column for each gap."""
    table = pd.DataFrame(rows).drop(columns="last_percent", errors="ignore")
    slots = pd.DataFrame(table.pop("buffers").tolist(), columns=[f"buffer.{n}" for n in gaps])
    return table.join(slots)


def _simulated(run: Simulation) -> Row:
    return {"simulated_per_hour": run.throughput_per_hour, "half_width_95": run.half_width_95}
