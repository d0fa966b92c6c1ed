"""How one line performs, as a result: what `evaluate` and `simulate` show."""

import math
from dataclasses import replace

import pandas as pd

from evaluators.errors import warn
from evaluators.evaluation import evaluate
from evaluators.figures import Evaluation
from evaluators.measures import TIME_SHARES, measures_from
from evaluators.model.line import Line
from evaluators.sensitivity import rank_improvements
from studies.output.content import Chart, View
from studies.output.labels import number, percent
from studies.result import Result

_IMPROVEMENTS_SHOWN = 8
_LONGEST_RANKED_BY_MARKOV = 20  # stations; there are three changes for each


def performance_result(line: Line, evaluation: Evaluation) -> Result:
    """The figures, the stations and the bottleneck, from any evaluator."""
    stations = evaluation.stations
    for name in stations.loc[stations["parts_in_buffer"] == math.inf, "station"]:
        warn(
            f"the unlimited buffer after {name} fills without end, so parts in buffers, "
            "work in process and lead time have no bound."
        )
    headline = {"figure": "Value"} | {
        name: getattr(evaluation, name) for name in measures_from("flow")
    }
    spares = ["spares"] if stations["spares"].any() else []
    shown = ["station", "machines", *spares, "standalone_per_hour", *TIME_SHARES]
    alone = stations["standalone_per_hour"].min()
    return Result(
        kind="evaluation",
        table=stations,
        figures=evaluation.to_dict(),
        summary=(
            f"The line makes {number(evaluation.throughput_per_hour)} parts per hour, "
            f"{percent(evaluation.availability)} of its rated capacity.",
            f"The bottleneck is {evaluation.bottleneck}: "
            f"never starved or blocked, it would make {number(alone)} per hour.",
        ),
        lines={"line": line},
        views=(
            View(
                "The line",
                pd.DataFrame([headline]),
                transposed=True,
                note="Availability is throughput over rated capacity, not a machine's uptime.",
            ),
            View("The stations", stations[[*shown, "buffer", "parts_in_buffer"]]),
        ),
        charts=(
            Chart(
                "Where the time goes",
                "stacked_bar",
                stations,
                "station",
                TIME_SHARES,
                "Share of time",
            ),
        ),
    )


def evaluation_result(line: Line, method: str) -> Result:
    """The analytic figures, and the changes that would help most."""
    evaluation = evaluate(line, method)
    result = performance_result(line, evaluation)
    ranked_by = method if len(line.stations) <= _LONGEST_RANKED_BY_MARKOV else "fast"
    ranking = rank_improvements(line, ranked_by)
    helpful = ranking[ranking["gain_per_hour"] > 0].head(_IMPROVEMENTS_SHOWN)
    trust = (
        "The throughput is an approximation, usually within 2 %, and was not simulated."
        if evaluation.converged
        else "The calculation did not converge: check these figures by simulation."
    )
    advice = [
        f"What helps most is {best.change} at {best.station}: {best.gain_percent:+.1f} %"
        + ("." if math.isnan(best.cost) else f", for {number(best.cost)}.")
        for best in helpful.head(1).itertuples()
    ]
    note = "" if ranked_by == method else f"Ranked by the {ranked_by} method, as the line is long."
    view = View("What would help most", helpful.dropna(axis=1, how="all"), note=note)
    return replace(
        result,
        figures={**result.figures, "improvements": ranking, "improvements_method": ranked_by},
        summary=(*result.summary, *advice, trust),
        views=(*result.views, view) if advice else result.views,
        method=(f"The line was decomposed into blocks of two stations, by the {method} method.",),
    )
