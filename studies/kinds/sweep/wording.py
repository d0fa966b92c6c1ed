"""The answer of a sweep, in words."""

from typing import NamedTuple

import pandas as pd

from studies.analyses.what_if.break_even import Crossing
from studies.kinds.sweep.axes import Axis
from studies.output.labels import rounded, title

CROSSINGS_TOLD = 4
_CLEARLY_ABOVE = 1.001


class BreakEven(NamedTuple):
    others: tuple[float, ...]  # the value of the second input, if there is one
    crossing: Crossing


def place(axes: list[Axis], point: tuple[float, ...]) -> str:
    return " and ".join(axis.text(value) for axis, value in zip(axes, point, strict=True))


def span(axes: list[Axis], table: pd.DataFrame, name: str) -> str:
    """How one figure changes over the sweep."""
    if len(axes) > 1:
        lowest, highest = (rounded(name, value) for value in table[name].agg(["min", "max"]))
        return f"{title(name)} ranges from {lowest} to {highest}."
    (axis,) = axes
    start, end = (rounded(name, table[name].iloc[at]) or "none" for at in (0, -1))
    first, last = (axis.unit.text(axis.values[at]) for at in (0, -1))
    return f"{title(name)} goes from {start} to {end} as {axis.words} goes from {first} to {last}."


def peak(axes: list[Axis], table: pd.DataFrame, name: str) -> list[str]:
    """Throughput can rise and then fall, as with pallets, which the two ends do not show."""
    values = table[name]
    if name != "throughput_per_hour" or len(axes) > 1:
        return []
    if values.max() <= _CLEARLY_ABOVE * max(values.iloc[0], values.iloc[-1]):
        return []
    where = axes[0].text(axes[0].values[values.argmax()])
    return [f"It is highest in between: {rounded(name, values.max())}, with {where}."]


def where_profitable(axes: list[Axis], profits: pd.Series, zeros: list[BreakEven]) -> list[str]:
    """The first crossings are told in full. A curve with none is told as always or never paying."""
    first, second = axes[0], axes[-1]
    if (profits > 0).all() or (profits <= 0).all():
        where = "every" if profits.iloc[0] > 0 else "no"
        return [f"It is profitable at {where} point of the sweep."]
    sentences = [
        f"It is profitable with {first.words} {crossing.where(first.unit)}"
        + (f", given {place([second], others)}." if others else ".")
        for others, crossing in zeros[:CROSSINGS_TOLD]
    ]
    if len(zeros) > CROSSINGS_TOLD:
        sentences.append(f"Profit crosses zero at {len(zeros)} points in all.")
    paying = (profits > 0).to_numpy().reshape(-1, len(first.values))
    for where, curves in (("throughout", paying.all(axis=1)), ("nowhere", ~paying.any(axis=1))):
        values = [second.unit.text(second.values[at]) for at in curves.nonzero()[0]]
        if values:
            listed = ", ".join(values[:CROSSINGS_TOLD]) + ", ..." * (len(values) > CROSSINGS_TOLD)
            sentences.append(f"With {second.words} at {listed}, it is profitable {where}.")
    return sentences
