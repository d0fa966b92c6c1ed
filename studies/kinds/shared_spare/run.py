"""Scan the length of the line, with and without the shared spares."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from evaluators.errors import warn
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats
from evaluators.reliability.synchronous.shared_spares import SparePolicy, growing_line
from studies.context import Context
from studies.formats.text.places import located
from studies.kinds.shared_spare.settings import Question

_TIE = 1e-12  # relative; of equal gains, the fewest machines win


class Findings(NamedTuple):
    policy: SparePolicy
    table: pd.DataFrame
    best: dict[str, int]  # the row at which each kind of gain is highest


def run(question: Question, context: Context) -> Findings:
    with located(context.study):
        table = _scan(*question.machines, question.policy)
    best = {
        gain: int(np.argmax(table[gain] >= table[gain].max() * (1 - _TIE)))
        for gain in ("gain_per_hour", "gain_percent")
    }
    if question.open_ended and len(table) - 1 in best.values():
        warn(f"the gain is highest at the scan's end, {len(table):,} machines. Raise max_machines.")
    return Findings(question.policy, table, best)


def _scan(failure: Floats, mttr: Floats, cycle: Floats, policy: SparePolicy) -> pd.DataFrame:
    running, stopped = growing_line(failure, mttr, policy)
    running_without, stopped_without = growing_line(failure, mttr, replace(policy, shared_spares=0))
    # The smaller pair keeps more digits in its difference.
    gain = np.where(running < 0.5, running - running_without, stopped_without - stopped)
    rate = HOUR / np.maximum.accumulate(cycle)
    return pd.DataFrame(
        {
            "machines": np.arange(1, len(cycle) + 1),
            "availability": running,
            "availability_without": running_without,
            "gain_per_hour": gain * rate,
            "gain_percent": 100 * gain / running,
            "throughput_per_hour": running * rate,
            "throughput_without_per_hour": running_without * rate,
        }
    )
