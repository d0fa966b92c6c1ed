"""How many machines should share one spare? Świć and Mazurek's scan of a synchronous line."""

from dataclasses import asdict, replace
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from evaluators.errors import InputError, warn
from evaluators.model.designs import Floats
from evaluators.model.line import HOUR
from evaluators.reliability.synchronous.line import machines_of
from evaluators.reliability.synchronous.shared_spares import SparePolicy, growing_line
from studies.analyses.reliability.synchronous_result import assumptions, spares_text
from studies.context import Context
from studies.formats.models.distributions import checked_mean, mean_of_rate
from studies.formats.study_file import PerSecond, Seconds, Section
from studies.formats.text.places import located
from studies.output.labels import number
from studies.result import Chart, Mark, Result, View
from studies.sections.line import LineSettings, TableSettings, load_line
from studies.sections.machine_types import MachineType
from studies.sections.spare_policy import PolicySection

MAX_MACHINES = 100_000
_ROWS_SHOWN = 12
_TIE = 1e-12  # relative; of equal gains, the fewest machines win
_GAINS = {"gain_per_hour": "Gain in parts an hour", "gain_percent": "Gain in percent"}


class Machine(Section):
    failure_rate: PerSecond | None = None
    mtbf: Seconds | None = None
    repair_rate: PerSecond | None = None
    mttr: Seconds | None = None
    cycle_time: Seconds

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.figures()
        return self

    def figures(self) -> tuple[float, float, float]:
        """The failure rate, the MTTR and the cycle time."""
        with located("cycle_time"):
            cycle = checked_mean(self.cycle_time)
        return 1 / self._mean("mtbf", "failure_rate"), self._mean("mttr", "repair_rate"), cycle

    def _mean(self, time: str, rate: str) -> float:
        seconds, per_second = getattr(self, time), getattr(self, rate)
        if (seconds is None) == (per_second is None):
            raise InputError(f"give exactly one of {time} and {rate}.")
        if seconds is None:
            return mean_of_rate(rate, per_second)
        with located(time):
            return checked_mean(seconds)


class Settings(TableSettings, PolicySection):
    max_machines: Annotated[int, Field(ge=1, le=MAX_MACHINES)] | None = None
    machine: Machine | None = None
    line: str | None = None
    machine_types: dict[str, MachineType] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.machine is None) == (self.line is None):
            raise InputError('give either a table [machine] or, for unlike ones, line = "FILE".')
        if self.machine and self.max_machines is None:
            raise InputError("max_machines is missing. Add, say, max_machines = 30.")
        if self.machine and self.machine_types:
            raise InputError("machine_types is for the stations of a `line`. Remove it.")
        if self.shared_spares == 0:
            raise InputError("shared_spares is 0, which leaves nothing to compare. Give 1 or more.")
        return self

    def policy(self) -> SparePolicy:
        return replace(SparePolicy(shared_spares=1), **self.stated())


def check(settings: Settings, context: Context) -> None:
    _machines(settings, context)


def run(settings: Settings, context: Context) -> Result:
    policy, machines = settings.policy(), _machines(settings, context)
    with located(context.study):
        table = _scan(*machines, policy)
    best = {gain: int(np.argmax(table[gain] >= table[gain].max() * (1 - _TIE))) for gain in _GAINS}
    if settings.machine and len(table) - 1 in best.values():
        warn(f"the gain is highest at the scan's end, {len(table):,} machines. Raise max_machines.")
    parts, share = (table.iloc[best[gain]] for gain in _GAINS)
    figures = {
        "best_machines_per_hour": int(parts["machines"]),
        "best_gain_per_hour": parts["gain_per_hour"],
        "best_machines_percent": int(share["machines"]),
        "best_gain_percent": share["gain_percent"],
    }
    step = -(-len(table) // _ROWS_SHOWN)
    shown = table.iloc[sorted({*range(0, len(table), step), *best.values(), len(table) - 1})]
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
            f"{_machines_text(parts['machines'])}: {number(parts['gain_per_hour'])} an hour.",
            f"As a share of output, the gain is highest with "
            f"{_machines_text(share['machines'])}: {number(share['gain_percent'])} %.",
            "This is exact for a line with no buffers, on which one stop stops all.",
        ),
        views=(View("The scan", shown[columns], note="Gain (%) is of the output with spares."),),
        charts=(
            *(_gain_chart(table, gain, row) for gain, row in best.items()),
            Chart("Availability", "line", table, "machines", tuple(columns[1:3])),
        ),
        method=assumptions(policy),
    )


def _machines(settings: Settings, context: Context) -> tuple[Floats, Floats, Floats]:
    """Each machine's failure rate, MTTR and cycle time, in the order in which they are added."""
    most = settings.max_machines
    if settings.machine:
        failure, mttr, cycle = (np.full(most or 1, value) for value in settings.machine.figures())
        return failure, mttr, cycle
    keys = LineSettings.model_fields.keys() - {"shared_spares"}
    line = load_line(
        LineSettings.model_construct(**{k: getattr(settings, k) for k in keys}), context
    )
    if most and most > len(line.stations):
        warn(f"the line has {len(line.stations)} stations, so the scan ends there, not at {most}.")
    with located(context.file(settings.line or "")):
        failure, mttr, cycle = machines_of(line, settings.policy())
    return failure[:most], mttr[:most], cycle[:most]


def _scan(failure: Floats, mttr: Floats, cycle: Floats, policy: SparePolicy) -> pd.DataFrame:
    running, stopped = growing_line(failure, mttr, policy)
    running_without, stopped_without = growing_line(failure, mttr, replace(policy, shared_spares=0))
    # The smaller pair keeps more digits in its difference.
    gain = np.where(running < 0.5, running - running_without, stopped_without - stopped)
    pace = HOUR / np.maximum.accumulate(cycle)
    return pd.DataFrame(
        {
            "machines": np.arange(1, len(cycle) + 1),
            "availability": running,
            "availability_without": running_without,
            "gain_per_hour": gain * pace,
            "gain_percent": 100 * gain / running,
            "throughput_per_hour": running * pace,
            "throughput_without_per_hour": running_without * pace,
        }
    )


def _machines_text(machines: float) -> str:
    return "one machine" if machines == 1 else f"{number(machines)} machines"


def _gain_chart(table: pd.DataFrame, gain: str, best: int) -> Chart:
    peak = Mark(_machines_text(best + 1), best + 1, float(table[gain].iloc[best]))
    return Chart(_GAINS[gain], "line", table, "machines", (gain,), marks=(peak,))
