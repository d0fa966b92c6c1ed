"""The few figures that lead the screen of the line."""

import math
from collections.abc import Callable
from typing import Any

from evaluators.model.line import Line
from evaluators.numerals import significant, speed
from studies.analyses.simulation import simulation_result
from studies.app.screens.parts import button, set_flag, tag, without_paths
from studies.app.screens.wording import gain_text, money_change, money_text, payback_text, rate_text
from studies.app.work.errands import Errand
from studies.app.work.project import Project
from studies.output.labels import percent


class Card:
    def __init__(self, title: str) -> None:
        with tag("div") as self.place:
            self.title, self.value, self.remark = tag("dt", title), tag("dd.value", "…"), tag("dd")

    def show(self, value: str, remark: str = "", gain: float = 0) -> None:
        self.value.text, self.remark.text = value, remark
        set_flag(self.remark, "data-trend", "up" if gain > 0 else "down" if gain < 0 else "")


class Cards:
    def __init__(self, project: Project, change_money: Callable[[], object]) -> None:
        self._project = project
        self._line: Line | None = None
        with tag("dl.cards", aria_live="polite") as self.place:
            self._rate = Card("Throughput (parts per hour)")
            self._profit = Card("Profit per year")
            self._limit = Card("Bottleneck")
            self._cost = Card("Investment")
        with self._rate.place, tag("dd"):
            self._simulated = tag("span")
            self._confirm = button("Confirm by simulation", self._simulate, "link")
        with self._profit.place, tag("dd"):
            self._terms = button("", change_money, "link")
        with self._limit.place:
            self._doubt = tag("dd", data_state="doubt")
        with self._cost.place:
            self._free = tag("dd", data_state="doubt")

    def show(self, line: Line, figures: dict[str, Any], *, is_today: bool) -> None:
        self._line, rate, gain = line, figures["throughput_per_hour"], figures["gain_percent"]
        own_unit = line.speed_unit if line.speed_unit and line.speed_unit.per != "h" else None
        items = line.speed_unit.items if line.speed_unit else "parts"
        made = rate * self._project.economics().hours_per_year
        today = rate_text(rate - figures["gain_per_hour"])
        usual = speed(rate, own_unit) if own_unit else f"{significant(made, 3)} {items} per year"
        self._rate.title.text = f"Throughput ({items} per hour)"
        self._rate.show(
            rate_text(rate),
            *((usual,) if is_today else (f"{gain_text(gain)} on today's {today}", gain)),
        )
        more = figures["profit_gain_per_year"]
        change = "" if is_today or not math.isfinite(more) else money_change(more)
        remark = f"{change} on today" if change else "after all costs and capital"
        self._profit.show(money_text(figures["profit_per_year"]), remark, more if change else 0)
        self._limit.show(
            figures["bottleneck"], f"Line efficiency {percent(figures['availability'])}"
        )
        self._doubt.text = "" if figures["converged"] else "Not converged: simulate"
        self._show_cost(figures, is_today=is_today)
        self.look()

    def _show_cost(self, figures: dict[str, Any], *, is_today: bool) -> None:
        added, total = figures["added_investment"], figures["investment"]
        self._cost.title.text = "Investment" if is_today else "Added investment"
        self._free.text = "Changed times are free" * bool(total and figures["is_unpriced"])
        if not total:
            self._cost.show("–", "The table has no prices")
        elif is_today:
            self._cost.show(money_text(total), "in today's line")
        else:
            years = figures["payback_years"]
            back = f"Payback: {payback_text(years)}" if added else "Nothing is bought"
            self._cost.show(money_text(added), back)

    def look(self) -> None:
        """At the simulation of this line, and at the terms of profit."""
        project, errand = self._project, self._project.errands.get(self._line)
        margin = significant(project.economics().margin_per_part, 4)
        is_stated = "margin_per_part" in project.money
        self._terms.text = (
            f"Margin {margin}: change" if is_stated else f"Margin {margin} assumed: set it"
        )
        set_flag(self._terms, "data-state", "" if is_stated else "doubt")
        text, action = "", "Confirm by simulation"
        if errand and errand.is_running:
            text, action = f"Simulating, {percent(errand.share or 0, 0)} ", "Stop"
        elif errand and errand.result:
            rate, noise = (
                errand.result.figures[n] for n in ("throughput_per_hour", "half_width_95")
            )
            text, action = f"Simulated: {rate_text(rate)} ± {significant(round(noise, 6), 2)} ", ""
            project.messages += errand.unsaid()
        elif errand and errand.error:
            project.messages.append(without_paths(project.errands.pop(self._line).error, project))
        self._simulated.text, self._confirm.text = text, action
        self._confirm.set_visibility(bool(action))

    def _simulate(self) -> None:
        line, errands = self._line, self._project.errands
        if line in errands and errands[line].is_running:
            errands.pop(line).stop()
        elif line is not None:
            errands[line] = Errand(
                lambda progress: simulation_result(line, None, None, 0, progress)
            )
        self.look()
