"""What the writers read from a front: its designs beside today's, its axes and its picks."""

import re

import numpy as np
import pandas as pd

from evaluators.economics import payback_years
from evaluators.measures import MEASURES, measures_from
from studies.output.content import Content
from studies.output.json_text import plain
from studies.output.labels import title

_ALWAYS = ("throughput_per_hour", "profit_per_year", "availability")
_OBJECTIVES = [measure.name for measure in MEASURES.values() if measure.objective]
# In the order in which they are offered as axes.
_FIGURES = tuple(
    dict.fromkeys(
        [*_ALWAYS, "investment", "added_investment", *_OBJECTIVES, *measures_from("design")]
    )
)


def front_table(result: Content) -> pd.DataFrame:
    """The front's rows and then today's, if there is one, each with its payback."""
    table = result.table.reset_index(drop=True)
    table = table.assign(
        pick=_picks(result),
        representative=table.get("representative", True),
    )
    if result.today is None:
        return table
    figures = plain(result.figures["today"]).items()
    today = {name: np.nan if v is None else v for name, v in figures if name in table}
    today |= {"pick": "", "representative": False}
    table = pd.concat([table, pd.DataFrame([today])], ignore_index=True)
    if "operating_profit_per_year" in today and "added_investment" in table:
        gain = table["operating_profit_per_year"] - today["operating_profit_per_year"]
        paid = table["added_investment"]
        years = pd.Series(payback_years(paid, gain)).mask(gain <= 0, np.inf)
        table = table.assign(payback_years=years.where(paid > 0))
    return table


def front_figures(result: Content) -> list[str]:
    """The figures worth an axis: the usual three, and those that differ between designs."""
    table = front_table(result)
    known = [name for name in _FIGURES if name in table and np.isfinite(table[name]).any()]
    if result.today is None:
        known = [name for name in known if name != "added_investment"]
    return [name for name in known if name in _ALWAYS or table[name].nunique(dropna=False) > 1]


def front_axes(result: Content) -> tuple[str, str, str]:
    """The figures to plot across, up and as colour. Up is money, where the front has any.

    A figure that has no bound in some design would hide that design, and so comes last.
    """
    table = front_table(result)
    figures = sorted(front_figures(result), key=lambda name: not np.isfinite(table[name]).all())
    money = [name for name in figures if name in ("profit_per_year", "investment")][:1]
    across, up, colour, *_ = [
        *dict.fromkeys([figures[0], *money, *figures]),
        figures[-1],
        figures[0],
    ]
    return across, up, colour


def pick_rows(result: Content) -> dict[str, int]:
    """The row of each pick, by its name, the recommended one first."""
    rows = {name: row for row, pick in enumerate(_picks(result)) for name in _names(pick)}
    first = (result.figures.get("recommended"), "most_profitable")
    return {name: rows[name] for name in (*first, *rows) if name in rows}


def recommended_row(result: Content) -> int:
    return next(iter(pick_rows(result).values()), 0)


def pick_titles(pick: str) -> str:
    return ", ".join(title(name) for name in _names(pick)).capitalize()


def _picks(result: Content) -> list[str]:
    table = result.table
    return table["pick"].fillna("").tolist() if "pick" in table else [""] * len(table)


def _names(pick: str) -> list[str]:
    return re.findall(r"[^,;\s]+", pick)
