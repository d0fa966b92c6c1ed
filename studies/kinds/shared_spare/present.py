"""The scan of shared spares, as a result."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from studies.analyses.reliability.synchronous_result import assumptions, spares_text
from studies.kinds.shared_spare.run import Findings
from studies.output.content import Chart, Mark, View
from studies.output.labels import number
from studies.result import Result

_ROWS_SHOWN, _POINTS_DRAWN = 12, 1000
_GAINS = {"gain_per_hour": "Gain in parts per hour", "gain_percent": "Gain in percent"}


def present(findings: Findings) -> Result:
    policy, table, best = findings
    parts, share = (table.iloc[best[gain]] for gain in _GAINS)
    figures = {
        "best_machines_per_hour": int(parts["machines"]),
        "best_gain_per_hour": parts["gain_per_hour"],
        "best_machines_percent": int(share["machines"]),
        "best_gain_percent": share["gain_percent"],
    }
    step = -(-len(table) // _ROWS_SHOWN)
    shown = table.iloc[sorted({*range(0, len(table), step), *best.values(), len(table) - 1})]
    # A long scan changes fastest among its first machines.
    spaced = np.geomspace(1, len(table), _POINTS_DRAWN).round().astype(int) - 1
    drawn = table.iloc[sorted({*spaced, *best.values()})] if len(table) > _POINTS_DRAWN else table
    columns = ["machines", "availability", "availability_without", *_GAINS]
    return Result(
        kind="shared_spare",
        table=table,
        figures=figures | asdict(policy),
        headline={
            "Machines for most parts": figures["best_machines_per_hour"],
            "gain_per_hour": parts["gain_per_hour"],
            "Machines for most percent": figures["best_machines_percent"],
            "gain_percent": share["gain_percent"],
        },
        summary=(
            f"Sharing {spares_text(policy)} adds most parts on a line of "
            f"{_machines_text(parts['machines'])}: {number(parts['gain_per_hour'])} per hour.",
            f"As a share of output, the gain is highest with "
            f"{_machines_text(share['machines'])}: {number(share['gain_percent'])} %.",
            "This is exact for a line with no buffers, on which one stop stops all.",
        ),
        views=(View("The scan", shown[columns], note="Gain (%) is of the output with spares."),),
        charts=(
            *(_gain_chart(drawn, gain, row) for gain, row in best.items()),
            Chart("Availability", "line", drawn, "machines", tuple(columns[1:3])),
        ),
        method=assumptions(policy),
    )


def _machines_text(machines: float) -> str:
    return "one machine" if machines == 1 else f"{number(machines)} machines"


def _gain_chart(table: pd.DataFrame, gain: str, best: int) -> Chart:
    peak = Mark(_machines_text(best + 1), best + 1, float(table[gain].loc[best]))
    return Chart(_GAINS[gain], "line", table, "machines", (gain,), marks=(peak,))
