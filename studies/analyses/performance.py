"""How one line performs, as a result: what `evaluate` and `simulate` show."""

import math
from dataclasses import replace
from functools import partial

import pandas as pd

from evaluators.errors import warn
from evaluators.evaluation import evaluate
from evaluators.figures import Evaluation
from evaluators.measures import FLOW_SHARES, TIME_SHARES, measures_from
from evaluators.model.line import Line
from evaluators.numerals import speed
from evaluators.sensitivity.improvements import improvements
from optimizer.progress import Progress, silent
from studies.analyses import what_helps
from studies.analyses.accuracy import with_accuracy
from studies.analyses.flows import flow_shares, with_flows
from studies.analyses.losses import with_losses
from studies.analyses.uncertainty import with_uncertainty
from studies.output.content import Chart, View
from studies.output.features import features
from studies.output.labels import percent
from studies.result import Result

_MOST_IN_BRIEF = 12  # stations
_OF_SCRAP = ("good_share", "scrap_cost_per_hour")


def performance_result(line: Line, evaluation: Evaluation) -> Result:
    """The figures, the stations and the bottleneck, from any evaluator."""
    idle = [name for name in FLOW_SHARES if name not in flow_shares(line)]
    stations = evaluation.stations.drop(columns=idle)
    for name in stations.loc[stations["parts_in_buffer"] == math.inf, "station"]:
        warn(
            f"the unlimited buffer after {name} fills without end, so parts in buffers, "
            "work in process and lead time have no bound."
        )
    has_scrap = evaluation.good_share < 1
    headline = {"figure": "Value"} | {
        name: getattr(evaluation, name)
        for name in measures_from("flow")
        if has_scrap or name not in _OF_SCRAP
    }
    counts = [
        name for name, usual in (("machines", 1), ("spares", 0)) if stations[name].max() > usual
    ]
    shown = ["station", *counts, "standalone_per_hour", *TIME_SHARES, "buffer", "parts_in_buffer"]
    alone = stations["standalone_per_hour"].min()
    result = Result(
        kind="evaluation",
        table=stations,
        figures=evaluation.to_dict(),
        summary=(
            f"The line makes {speed(evaluation.throughput_per_hour, line.speed_unit)}, "
            f"{percent(evaluation.availability)} of its rated capacity.",
            f"The bottleneck is {evaluation.bottleneck}: "
            f"never starved or blocked, it would make {speed(alone, line.speed_unit)}.",
        ),
        lines={"line": line},
        views=(
            View(
                "The line",
                pd.DataFrame([headline]),
                transposed=True,
                note="Availability is throughput over rated capacity, not a machine's uptime.",
            ),
            View("The stations", stations[shown], main=len(stations) <= _MOST_IN_BRIEF),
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
    return with_flows(result, line, evaluation)


def evaluation_result(line: Line, method: str, progress: Progress = silent) -> Result:
    """The analytic figures, and the changes that would help most."""
    progress("Calculating", 0, None)
    evaluation = evaluate(line, method)
    result = with_losses(performance_result(line, evaluation), line, evaluation)
    found = improvements(line, evaluation, partial(progress, "Trying changes"))
    advice = what_helps.sentences(line, found, evaluation.bottleneck)
    progress("Resampling the data", 0, None)
    result = with_uncertainty(result, line, evaluation.throughput_per_hour)
    result = replace(
        result,
        figures={
            **result.figures,
            "improvements": found.single,
            "improvements_method": found.method,
            "improvements_stations": found.stations,
            "improvements_for_money": found.for_money.drop(columns=["kind", "step"]),
            "sensitivity": found.sensitivity,
        },
        summary=(*result.summary, *advice, *features(line)),
        views=(*result.views, *what_helps.views(found, method)),
        charts=(*result.charts, what_helps.chart(found)),
        method=(f"The line was decomposed into blocks of two stations, by the {method} method.",),
    )
    return with_accuracy(result, line, evaluation, progress)
