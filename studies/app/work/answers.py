"""The answers that follow each edit, from the analyses that the commands use."""

import functools
import gc
from dataclasses import fields
from typing import Any

import pandas as pd

from evaluators.bounds import rated_capacity
from evaluators.economics import Economics
from evaluators.errors import recorded_warnings
from evaluators.evaluation import evaluate, nominal_seconds, solve
from evaluators.figures import Evaluation, evaluation_fields
from evaluators.model.checks import HOUR
from evaluators.model.decisions import DECISIONS
from evaluators.model.designs import Designs
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.numerals import significant
from evaluators.sensitivity.flow_changes import flow_changes
from evaluators.sensitivity.improvements import SHORTER, best_for_money
from studies.analyses.comparison import money_against, unpriced
from studies.analyses.losses import with_losses
from studies.app.tables.changes import with_counts
from studies.output.charts import Plotly, figure
from studies.output.content import Content
from studies.output.labels import speeds_in
from studies.output.report.designs import design_data
from studies.result import Result

_LONGEST_WAIT = 0.012  # nominal seconds, which is eight stations
MACHINE_PRICE = 100_000  # a placeholder, where the table has none
_YEARS_TO_PAY = 2  # for the line, at the margin that is assumed until the user states one


@functools.lru_cache(maxsize=64)
def evaluated(line: Line, economics: Economics | None) -> Evaluation:
    """As `linewright evaluate` does it. `converged` stands for its warning."""
    with recorded_warnings(quietly=True):
        return evaluate(line, economics=economics)


def is_slow(line: Line) -> bool:
    """Whether `evaluated` would lag behind a hand that drags."""
    return nominal_seconds("markov", len(line.stations)) > _LONGEST_WAIT


def estimated(line: Line, near: Line, economics: Economics) -> Evaluation:
    """Until `evaluated` is known: the fast method, scaled to agree with it on a line near by."""
    design = Designs.of(line)
    throughput, converged, stations, waiting = solve(design, "fast")
    fast = solve(Designs.of(near), "fast").throughput[0] * HOUR
    scaled = throughput[0] * evaluated(near, economics).throughput_per_hour / fast
    rate = min(scaled, rated_capacity(design)[0])
    known = evaluation_fields(design, rate, stations[0], economics, waiting[0])
    return Evaluation(method="fast", converged=bool(converged[0]), **known)


def against_today(line: Line, own: Evaluation, today: Line, economics: Economics) -> dict[str, Any]:
    """The figures of `linewright compare`, calculated."""
    first = evaluated(today, economics)
    names = ("throughput_per_hour", "availability", "bottleneck", "lead_time_h", "converged")
    gain = own.throughput_per_hour - first.throughput_per_hour
    return (
        {name: getattr(own, name) for name in names}
        | {"gain_per_hour": gain, "gain_percent": 100 * gain / first.throughput_per_hour}
        | {"is_unpriced": bool(unpriced({"today": today, "line": line}))}
        | money_against(line, own, today, first, economics)
    )


def drawing(line: Line, today: Line, bottleneck: str) -> dict[str, Any] | None:
    lines = {"line": line} | ({} if line == today else {"today": today})
    figures = {"bottleneck": bottleneck}
    return design_data(
        Content(kind="evaluation", table=pd.DataFrame(), figures=figures, summary=(), lines=lines)
    )


def losses_chart(line: Line, own: Evaluation) -> Plotly | None:
    """The fast method shares out the gap between rated capacity and the throughput shown."""
    blank = Result(kind="evaluation", table=pd.DataFrame(), figures={}, summary=())
    known = {field.name: getattr(own, field.name) for field in fields(Evaluation)}
    known["method"] = "fast"
    charts = with_losses(blank, line, Evaluation(**known)).charts
    with speeds_in(line.speed_unit):
        return figure(charts[0]) if charts else None


def what_helps(line: Line) -> pd.DataFrame:
    """The single changes that give most for their money, by the fast method."""
    with recorded_warnings(quietly=True):
        return best_for_money(line, evaluate(line, "fast"))


def helped(line: Line, change: dict[str, Any]) -> Line:
    """The line with one row of `what_helps` carried out."""
    owner, kind = change["station"], change["kind"]
    for other in flow_changes(line):
        if (other.owner, other.words) == (owner, change["change"]):
            return other.line
    if kind not in DECISIONS:
        return line.changed({owner: line.stations[line.position(owner)].scaled(repair=SHORTER)})
    count = DECISIONS[kind].today(line).get(owner, 0) + change["step"]
    return with_counts(line, {f"{kind}.{owner}": count})


def assumed_margin(line: Line, hours_per_year: float) -> float:
    """A round margin that suits the line's prices, or the placeholders for them."""
    machines = sum(s.machines * (s.machine_cost or MACHINE_PRICE) for s in line.stations)
    made = evaluated(line, None).throughput_per_hour * hours_per_year
    return roughly(machines / _YEARS_TO_PAY / made, 1)


def roughly(value: float, digits: int) -> float:
    return float(significant(value, digits).replace(",", ""))


def warm_up() -> None:
    """Load or compile the kernels while the user is still looking for a file."""
    line = Line([Station(name, 60, mtbf=3600, mttr=300, buffer=2) for name in "ABC"])
    losses_chart(line, evaluated(line, None))
    what_helps(line)
    gc.freeze()  # or else a full collection, through all that is loaded, may delay an edit
