"""Click a design of a run, see it beside today's line, and take it as a scenario."""

import math
from functools import partial

from nicegui import ui

from studies.app.screens.cards import Card
from studies.app.screens.parts import Follower, Picture, Place, button, menu, set_flag, tag
from studies.app.screens.wording import gain_text, money_change, money_text, payback_text, rate_text
from studies.app.tables.changes import sheet_for
from studies.app.work.outcome import FRONT, Beside, Option, Outcome
from studies.app.work.project import Project
from studies.app.work.runs import Run
from studies.output.labels import rounded, speeds_in

_MOST_LISTED = 200
_RATE, _PROFIT = "throughput_per_hour", "profit_per_year"
_SAID = (_RATE, "added_investment")


class Designs:
    def __init__(
        self,
        page: Place,
        project: Project,
        run: Run,
        outcome: Outcome,
        left: ui.element,
        right: ui.element,
    ) -> None:
        self._page, self._project, self._run, self._outcome = page, project, run, outcome
        self._option, self._offer = outcome.picks[0], next(iter(outcome.offers), "")
        with left:
            with tag("div.tabs"):
                self._tabs = {
                    key: button(offer.title, partial(self._turn_to, key), "tab")
                    for key, offer in outcome.offers.items()
                }
                tag("span.note", "Click a design to see it.")
                self._list = tag("span.list")
            self._plot = tag("div.plot")
            with tag("div.choices"):
                picks = sorted(outcome.picks, key=lambda p: p.row if p.offer == "years" else 0)
                self._picks = {p.name: button(p.name, partial(self._choose, p)) for p in picks}
        with right:
            with tag("div.heading"):
                self._name = tag("h2", aria_live="polite")
                button("Take as a scenario", self._take, "primary")
            with tag("dl.cards"):
                cost = "Added investment" if outcome.today else "Investment"
                titles = ("Throughput per hour", cost, "Profit per year")
                self._cards = [Card(title) for title in titles]
            self._design = Picture("design", "The chosen design beside today's line")
        self._beside = Follower(right, self._compared, self._show_compared)
        self._turn_to(self._offer)

    def _turn_to(self, offer: str) -> None:
        self._offer = offer
        for key, tab in self._tabs.items():
            set_flag(tab, "aria-pressed", str(key == offer).lower())
        if offer:
            self._plot.clear()
            with self._plot:
                kind = "front" if offer == FRONT else "chart"
                self._picture = Picture(kind, self._outcome.offers[offer].title)
                self._picture.on("chosen", lambda event: self._clicked(event.args))
                if offer == FRONT:
                    self._picture.show(self._outcome.front_plot())
            self._list_designs()
        self._choose(self._option)

    def _list_designs(self) -> None:
        """The way to each point for those who use no mouse."""
        offer = self._outcome.offers[self._offer]
        table = offer.table.reset_index(drop=True)
        rows = table[table["representative"]] if "representative" in table else table
        with speeds_in(self._outcome.result.speed_unit):
            self._listed = {-1: "Or choose…"} | {
                row: " · ".join(
                    [offer.names[row], *(rounded(n, own[n]) for n in _SAID if n in own)]
                )
                for row, own in rows.head(_MOST_LISTED).iterrows()
            }
        self._list.clear()
        with self._list:
            self._menu = menu("Design", self._listed, -1, self._clicked)

    def _clicked(self, row: int) -> None:
        size = len(self._outcome.offers[self._offer].table)
        if 0 <= row < size:  # today's point on a front comes after them
            self._choose(self._outcome.option(self._offer, row))

    def _choose(self, option: Option) -> None:
        self._option = option
        row = option.row if option.offer == self._offer else -1
        for pick in self._outcome.picks:
            is_shown = pick is option or (bool(pick.offer) and pick[2:] == option[2:])
            set_flag(self._picks[pick.name], "aria-pressed", str(is_shown).lower())
        if self._offer == FRONT:
            set_flag(self._picture, "selected", row)
        elif self._offer:
            self._picture.show(self._outcome.chart(self._offer, option))
        if self._offer:
            listed = list(self._listed)
            set_flag(self._menu, "value", str(listed.index(row) if row in listed else 0))
        self._beside.follow((option.name, option.offer, option.row))

    def _compared(self, _: object) -> Beside:
        return self._outcome.beside_today(self._option)

    def _show_compared(self, found: Beside) -> None:
        option, own, today, drawing = found
        self._name.text = option.name
        self._design.show(drawing, selected=0 if today else option.row)
        rate, cost, profit = self._cards
        gain = 100 * (own[_RATE] / today.get(_RATE, math.nan) - 1)
        rate.show(rate_text(own[_RATE]), f"{gain_text(gain)} on today" * bool(today), gain)
        years = own.get("payback_years", math.nan)
        back = "" if math.isnan(years) else f"Payback: {payback_text(years)}"
        cost.show(money_text(own["added_investment" if today else "investment"]), back)
        profit.place.set_visibility(_PROFIT in own)
        if _PROFIT in own:
            more = own[_PROFIT] - today.get(_PROFIT, math.nan)
            change = f"{money_change(more)} on today" if math.isfinite(more) else ""
            profit.show(money_text(own[_PROFIT]), change, more)

    async def _take(self) -> None:
        project, option, line = self._project, self._option, self._outcome.line(self._option)
        start = project.start_of(self._run) if self._outcome.today else None
        sheet = sheet_for(line, start)
        lines = option.figures.get("lines", 1)
        if project.today is None:
            project.edit(sheet, as_today=True)
            project.notes = [f"This is one of {lines} lines side by side."] * (lines > 1)
            return await self._page.go("line")
        project.pin(option.name + f", one of {lines} lines" * (lines > 1), sheet)
        await self._page.go("scenarios")
