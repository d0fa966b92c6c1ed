"""The keys of a `shared_spare` study, and the machines that they describe."""

from dataclasses import replace
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from evaluators.errors import InputError, warn
from evaluators.model.designs import Floats
from evaluators.reliability.synchronous.line import machines_of
from evaluators.reliability.synchronous.sections import check_no_shared_spares
from evaluators.reliability.synchronous.shared_spares import SparePolicy
from studies.context import Context
from studies.formats.models.distributions import checked_mean, mean_of_rate
from studies.formats.study_file import PerSecond, Seconds, Section
from studies.formats.text.places import located
from studies.sections.line import LineSettings, TableSettings, load_line
from studies.sections.machine_types import MachineType
from studies.sections.spare_policy import PolicySection

MAX_MACHINES = 100_000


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


class Question(NamedTuple):
    machines: tuple[Floats, Floats, Floats]
    policy: SparePolicy
    open_ended: bool  # the machines are alike, so that the scan could go on


def read(settings: Settings, context: Context) -> Question:
    return Question(_machines(settings, context), settings.policy(), settings.machine is not None)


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
        check_no_shared_spares(line, 1)
        failure, mttr, cycle = machines_of(line, settings.policy())
    return failure[:most], mttr[:most], cycle[:most]
