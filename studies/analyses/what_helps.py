"""What would help a line most, as `evaluate` shows it."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from evaluators.model.decisions import DECISIONS, PALLETS
from evaluators.model.line import Line
from evaluators.numerals import number
from evaluators.sensitivity.flow_changes import BATCH, RETURN
from evaluators.sensitivity.improvements import Improvements
from studies.output.content import Chart, View
from studies.output.labels import counted

_SHOWN, _UNPRICED_SHOWN = 7, 2  # changes, and those of them that may have no price
_CLEARLY_MORE = 1.05  # one sensitivity over another
_BETTER = {"speed": "1 % faster", "mtbf": "MTBF 1 % longer", "mttr": "MTTR 1 % shorter"}


def sentences(line: Line, found: Improvements, bottleneck: str) -> Iterator[str]:
    speed = found.sensitivity.set_index("station")["speed"]
    if bottleneck in speed and speed.max() > _CLEARLY_MORE * speed[bottleneck] + 0.005:
        yield (
            f"Yet speeding up {speed.idxmax()} helps most: 1 % more speed brings "
            f"{speed.max():.2f} % there, and {speed[bottleneck]:z.2f} % at {bottleneck}."
        )
    ranking = found.for_money
    if len(ranking):
        first, most = ranking.iloc[0], ranking.loc[ranking["gain_per_hour"].idxmax()]
        for_money = "" if math.isnan(first["cost"]) else " for the money"
        yield f"What helps most{for_money} is {_offer(first)}."
        if most.name != first.name:
            yield f"The largest gain is from {_offer(most)}."
    if found.stations < len(line.stations):
        yield (
            "As the line is long, changes were tried only where it seems to be held back most: "
            f"at {counted(found.stations, 'station')} of {len(line.stations):,}."
        )


def views(found: Improvements, method: str) -> Iterator[View]:
    ranking = found.for_money.drop(columns=["kind", "step"])
    unpriced = ranking[ranking["cost"].isna()].head(_UNPRICED_SHOWN)
    shown = pd.concat([ranking.drop(unpriced.index).head(_SHOWN - len(unpriced)), unpriced])
    shown = shown.sort_index().dropna(axis=1, how="all")
    note = "" if found.method == method else f"By the {found.method} method, as the line is long."
    title = "What would help most" + " for the money" * ("cost" in shown)
    yield View(title, shown, note=note, main=True)
    yield View(
        "How throughput responds to each station",
        found.sensitivity.rename(columns={name: f"sensitivity_to_{name}" for name in _BETTER}),
        note="Each is the change in throughput, in percent, for an input that is 1 % higher.",
    )


def chart(found: Improvements) -> Chart:
    table = found.sensitivity.assign(mttr=-found.sensitivity["mttr"])
    return Chart(
        "Where an improvement counts",
        "bar",
        table.rename(columns=_BETTER),
        "station",
        tuple(_BETTER.values()),
        "Gain in throughput (%)",
    )


def change_words(row: Mapping[str, Any]) -> str:
    """Such as "one more machine at OP30"."""
    if row["kind"] == BATCH:
        return str(row["change"])
    kind = PALLETS.name if row["kind"] == RETURN else row["kind"]
    place = DECISIONS[kind].preposition if kind in DECISIONS else "at"
    return f"{row['change']} {place} {row['station']}"


def _offer(row: pd.Series) -> str:
    cost = "" if math.isnan(row["cost"]) else f", for {number(row['cost'])}"
    gain = f"{row['gain_percent']:+.{1 if row['gain_percent'] >= 1 else 2}f} %"
    return f"{change_words(row)}: {gain}{cost}"
