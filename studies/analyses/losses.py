"""Where the output goes, as a part of a result: the waterfall, the crews and the yield."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from evaluators.figures import Evaluation
from evaluators.model.line import Line
from evaluators.numerals import speed
from evaluators.sensitivity.losses import (
    CHANGEOVERS,
    CREW,
    MIX,
    PALLETS,
    REST,
    STOPS,
    Losses,
    losses,
)
from studies.output.content import Chart, View
from studies.output.labels import counted, percent
from studies.result import Result

_SHOWN = 12  # losses; the others are drawn as one
_CREWS_NAMED = 3
_FULL = 0.9  # a crew's load
_NOTE = (
    "Time is the share of a machine's time that the cause takes. The gain is what removing it "
    "alone would bring, which is less where buffers hide it or other losses take its place. The "
    "losses share out the whole gap to rated capacity. Gains and losses are calculated by the {} "
    "method."
)


def with_losses(result: Result, line: Line, evaluation: Evaluation, of: str = "") -> Result:
    """The result with its line's losses. `of` names that line, where the result has several."""
    found = losses(line, evaluation)
    table, rate = found.table, evaluation.throughput_per_hour
    figures = {"rated_per_hour": found.rated_per_hour, "losses": table, "crews": found.crews}
    changing = table.loc[table["kind"] == CHANGEOVERS, "gain_per_hour"]
    figures |= {"changeover_loss_per_hour": changing.sum()} if line.batches else {}
    shown = table.assign(cause=_names(table), gain_percent=100 * table["gain_per_hour"] / rate)
    columns = ["cause", "time_share", "stops_per_hour", "gain_percent", "loss_per_hour"]
    title = f"Where the output of {of} goes" if of else "Where the output goes"
    views = (
        View(title, shown[columns].dropna(axis=1, how="all"), note=_NOTE.format(found.method)),
        View(f"The crews of {of}" if of else "The crews", found.crews),
    )
    said = () if of else tuple(_sentences(line, evaluation, found))
    return replace(
        result,
        figures={**result.figures, **figures},
        summary=(*result.summary, *said),
        views=(*result.views, *(view for view in views if len(view.table))),
        charts=(*result.charts, *([_waterfall(title, shown, found, rate)] if len(table) else [])),
    )


def _names(table: pd.DataFrame) -> list[str]:
    named = {
        CREW: "Waiting for {cause}",
        CHANGEOVERS: "Changeovers",
        MIX: "Products' unlike cycle times",
        PALLETS: "{station}: pallet loop",
        REST: "Variation, transfers and the rest",
    }
    return [
        named.get(row["kind"], "{station}: {cause}").format_map(row)
        for row in table.to_dict("records")
    ]


def _sentences(line: Line, evaluation: Evaluation, found: Losses) -> Iterator[str]:
    table = found.table[found.table["kind"] == STOPS].dropna(subset="gain_per_hour")
    if len(table) and any(station.further_causes for station in line.stations):
        best = table.loc[table["gain_per_hour"].idxmax()]
        gain = percent(best["gain_per_hour"] / evaluation.throughput_per_hour)
        yield (
            f"Of all stops, ending '{best['cause']}' at {best['station']} would gain most: {gain}. "
            f"It takes {percent(best['time_share'])} of a machine's time."
        )
    for lost in found.table.loc[found.table["kind"] == CHANGEOVERS, "gain_per_hour"]:
        share, cost = percent(lost / evaluation.throughput_per_hour), speed(lost, line.speed_unit)
        lead = "By calculation, changeovers" if evaluation.method == "simulation" else "Changeovers"
        yield f"{lead} cost {cost}: with none, the line would make {share} more."
    for crew in (
        found.crews.nlargest(_CREWS_NAMED, "crew_load").itertuples() if line.crew_size else ()
    ):
        wait = f"{crew.wait_s / 60:,.0f} min" if crew.wait_s >= 120 else f"{crew.wait_s:.0f} s"
        yield (
            f"The crew '{crew.crew}' ({counted(crew.crew_size, 'person')}) is busy "
            f"{percent(crew.crew_load, 0)} of the time. A stop waits about {wait} for it."
        )
    if evaluation.method != "simulation" and (found.crews["crew_load"] > _FULL).any():
        yield "With a crew so busy, the calculation can be 10 % off or more. Simulate this line."
    if evaluation.good_share < 1:
        yield f"The yield is {percent(evaluation.good_share)}."


def _waterfall(title: str, shown: pd.DataFrame, found: Losses, rate: float) -> Chart:
    steps = list(zip(shown["cause"], shown["loss_per_hour"].fillna(0), strict=True))
    rest = [steps.pop()] if shown["kind"].iloc[-1] == REST else []
    if len(small := [loss for _, loss in steps[_SHOWN:] if loss]) > 1:
        steps[_SHOWN:] = [(f"{len(small)} smaller causes", sum(small))]
    rows, left = [("Rated capacity", found.rated_per_hour, 0.0)], found.rated_per_hour
    for name, loss in (step for step in steps + rest if step[1]):
        left -= loss
        rows.append((name, loss, left))
    table = pd.DataFrame(
        [*rows, ("Good parts", rate, 0.0)], columns=["step", "output_per_hour", "floor"]
    )
    return Chart(title, "ranking", table, "step", ("output_per_hour",), x_title=" ", floor="floor")
