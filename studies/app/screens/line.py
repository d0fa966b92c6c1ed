"""The line: its figures, its diagram and its table, with answers that follow each edit."""

import asyncio
import time
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from nicegui import ui

from evaluators.economics import Economics
from evaluators.errors import InputError
from evaluators.figures import Evaluation
from evaluators.model.line import Line
from evaluators.sensitivity.validity import expected_error
from studies.analyses.accuracy import doubts_text
from studies.analyses.performance import evaluation_result
from studies.analyses.what_helps import change_words
from studies.app.screens import downloads, fields
from studies.app.screens.cards import Cards
from studies.app.screens.grid import Grid
from studies.app.screens.parts import Follower, Picture, Place, button, say, set_flag, tag
from studies.app.screens.tools import Tools
from studies.app.screens.wording import gain_text, money_text
from studies.app.tables.arrival import Arrival
from studies.app.tables.changes import changed_cells, sheet_for
from studies.app.tables.reading import Read, Remark, read
from studies.app.tables.sheet import Sheet
from studies.app.work import answers
from studies.app.work.project import Project
from studies.app.work.stop_log import begin_fit
from studies.result import Result

_HELPS, _REMARKS = 5, 20  # that are shown
_PAUSE = 0.3  # seconds without an edit, after which an estimate gives way to the evaluation


class _Case(NamedTuple):
    line: Line
    today: Line
    economics: Economics
    near: Line | None = None  # an evaluated line, from which this one is only estimated


async def show(page: Place, project: Project) -> None:
    page.every_moment(_Screen(page, project).look)


class _Screen:
    """The cells, the figures, the losses, the advice and the diagram follow an edit in turn."""

    def __init__(self, page: Place, project: Project) -> None:
        self._page, self._project = page, project
        self._line: Line | None = None
        self._case: _Case | None = None  # that is wanted
        self._evaluated: Line | None = None  # most lately
        self._edited_at = 0.0
        self._helped: Line | None = None  # that the changes are for
        self._changes: list[dict[str, Any]] = []
        self._remarks_shown: object = None
        with tag("div.own"):
            self._cards = Cards(project, self._change_money)
            self._diagram = Picture("drawing", "The line as a diagram").classes("diagram")
            tools, self._grid = tag("div.tools"), Grid(project, self.look)
            self._remarks = tag("div.remarks", aria_live="polite")
        with tools:
            self._tools = Tools(project, self._grid, self.look)
        with tag("div.advice") as self._advice:
            self._add_advice()
        place = self._advice
        self._reading = Follower(place, _read_both, self._show_cells)
        self._figures = Follower(self._cards.place, _figures, self._show_figures)
        self._losses = Follower(place, _losses, self._show_losses)
        self._drawing = Follower(place, _drawing, self._diagram.show)
        self._helps = Follower(place, _helps, self._show_helps)
        self.look()

    def _add_advice(self) -> None:
        self._helps_title = tag("h2", "What helps most")
        with tag("div.helps"):
            self._offers = []
            for at in range(_HELPS):
                with button("", partial(self._try, at), "help", title="Try this change") as offer:
                    self._offers.append((offer, tag("span"), tag("small"), tag("strong")))
                offer.set_visibility(False)
            self._no_help = tag("p.note", "Calculating. A first start also compiles, for a minute.")
        tag("h2", "Where the output goes")
        self._chart = Picture("chart", "Where the output goes").classes("losses")
        self._no_loss = tag("p.note")
        with tag("div.closing"):
            downloads.offer(self._project, "line_results", self._evaluation)

    def look(self) -> None:
        project = self._project
        self._reading.follow(
            (self._grid.sheet, project.today or self._grid.sheet, project.economics())
        )
        self._tools.look(is_sound=self._line is not None)
        self._cards.look()
        if self._case and self._case.near and time.monotonic() > self._edited_at + _PAUSE:
            self._case = self._case._replace(near=None)
            self._figures.follow(self._case)

    def _show_cells(self, found: tuple[Read, Read, Economics]) -> None:
        draft, today, economics = found
        if draft.line and not today.line:  # the table came with wrong cells, and is now mended
            self._project.today, today = draft.sheet, draft
        self._line = draft.line
        if draft.line and today.line:
            is_known = draft.line in (today.line, self._evaluated)
            near = self._evaluated if answers.is_slow(draft.line) and not is_known else None
            self._case = _Case(draft.line, today.line, economics, near)
            self._edited_at = time.monotonic()
            self._figures.follow(self._case)
        self._grid.show(draft.sheet, draft.remarks, changed_cells(draft, today))
        self._tools.look(is_sound=draft.line is not None)
        self._list_remarks(draft)
        for part in (self._cards.place, self._diagram, self._advice):
            set_flag(part, "data-stale", draft.line is None)
        if not (draft.line or self._changes):
            self._no_help.text = "Correct the marked cells, and the answers appear."

    def _list_remarks(self, draft: Read) -> None:
        notes = self._project.notes
        doubts = expected_error(draft.line, "markov").doubts if draft.line else ()
        if self._remarks_shown == (
            shown := (draft.remarks, list(notes), doubts, draft.line is None)
        ):
            return
        self._remarks_shown = shown
        self._remarks.clear()
        with self._remarks:
            for remark in draft.remarks[:_REMARKS]:
                self._add_remark(remark, draft.sheet)
            if doubts:
                tag("p.remark", f"{doubts_text(doubts)} Confirm it by simulation.")
            if draft.line and self._project.log and not self._project.log.get("is_used"):
                with tag("p.remark", "This line does not have the log's stops yet. "):
                    button("Fit them", self._fit_log, "link")
            if notes:
                with tag("p.remark", " ".join(notes) + " ", data_state="doubt"):
                    if self._project.line_file:
                        button("Choose the columns", self._choose_columns, "link")
                    button("Dismiss", partial(self._dismiss, draft), "link")

    def _add_remark(self, remark: Remark, sheet: Sheet) -> None:
        with tag("p.remark", data_state="wrong" if remark.is_fault else "doubt"):
            if remark.row is not None and remark.column:
                station = sheet.keys[remark.row][0] or f"Row {remark.row + 1}"
                column = f", {sheet.label(remark.column)}" * (remark.column != "station")
                button(
                    station + column, partial(self._grid.focus, remark.row, remark.column), "link"
                )
            tag("span", remark.text)

    async def _fit_log(self) -> None:
        begin_fit(self._project)
        await self._page.go("log")

    def _dismiss(self, draft: Read) -> None:
        self._project.notes = []
        self._list_remarks(draft)

    async def _choose_columns(self) -> None:
        path = self._project.original(self._project.line_file)
        self._project.arrival = await asyncio.to_thread(Arrival, path, "line")
        await self._page.go("columns")

    def _show_figures(self, found: tuple[_Case, Evaluation, dict[str, Any]]) -> None:
        case, own, figures = found
        self._evaluated = self._evaluated if case.near else case.line
        self._losses.follow((case.line, own))
        self._cards.show(case.line, figures, is_today=case.line == case.today)
        set_flag(self._cards.place, "data-estimate", case.near is not None)
        self._to_draw = case.line, case.today, own.bottleneck
        if self._helped in (None, case.line):  # or else it waits for the advice
            self._drawing.follow(self._to_draw)

    def _show_losses(self, chart: dict[str, Any] | None) -> None:
        self._helps.follow(self._to_draw[0])  # while the browser draws the chart
        self._chart.set_visibility(chart is not None)
        self._no_loss.text = "" if chart else "Nothing is lost: the line makes its rated capacity."
        if chart:
            self._chart.show(chart)

    def _show_helps(self, found: tuple[Line, pd.DataFrame]) -> None:
        self._helped, ranking = found
        self._drawing.follow(self._to_draw)
        self._changes = ranking.head(_HELPS).to_dict("records")
        is_priced = bool(ranking["cost"].notna().any())
        self._helps_title.text = "What helps most" + " for the money" * is_priced
        self._no_help.text = "Click one to try it." if self._changes else "No single change helps."
        for at, (offer, words, cost, gain) in enumerate(self._offers):
            offer.set_visibility(at < len(self._changes))
            for change in self._changes[at : at + 1]:
                text = change_words(change)
                words.text, gain.text = (
                    text[0].upper() + text[1:],
                    gain_text(change["gain_percent"]),
                )
                cost.text = "" if pd.isna(change["cost"]) else money_text(change["cost"])

    def _try(self, at: int) -> None:
        if self._line is not None and self._line == self._helped and at < len(self._changes):
            try:
                line = answers.helped(self._line, self._changes[at])
            except InputError as error:
                return say(str(error), is_fault=True)
            self._project.edit(sheet_for(line, self._grid.sheet))
            self.look()

    def _change_money(self) -> None:
        def keep(key: str, value: float | None) -> str | None:
            objection = fields.keep_money(self._project, key, value)
            self.look()
            return objection

        with self._advice, ui.dialog(value=True) as dialog, tag("div.dialog.wide"):
            fields.group(fields.money(self._project, slice(None), "The terms of profit"), {}, keep)
            with tag("div.closing"):
                button("Done", dialog.close, "primary")
                tag("span.note", "All money is in one currency, that of the table's prices.")
        dialog.on("hide", dialog.delete, [])

    def _evaluation(self) -> Result:
        if self._line is None:
            raise InputError("Correct the marked cells first.")
        return evaluation_result(self._line, "markov")


def _read_both(key: tuple[Sheet, Sheet, Economics]) -> tuple[Read, Read, Economics]:
    return read(key[0]), read(key[1]), key[2]


def _figures(case: _Case) -> tuple[_Case, Evaluation, dict[str, Any]]:
    line, today, economics, near = case
    own = answers.estimated(line, near, economics) if near else answers.evaluated(line, economics)
    return case, own, answers.against_today(line, own, today, economics)


def _drawing(key: tuple[Line, Line, str]) -> object:
    return answers.drawing(*key)


def _losses(key: tuple[Line, Evaluation]) -> dict[str, Any] | None:
    return answers.losses_chart(*key)


def _helps(line: Line) -> tuple[Line, pd.DataFrame]:
    """Changes with no price come last in the ranking, and the best of them keeps a place."""
    ranking = answers.what_helps(line)
    unpriced = ranking[ranking["cost"].isna()]
    priced = ranking.drop(unpriced.index).head(_HELPS - bool(len(unpriced)))
    return line, pd.concat([priced, unpriced])
