"""A reason for which a machine stands still."""

from dataclasses import dataclass
from typing import Literal

from evaluators.model.distributions import Distribution

# What ages a machine: the time that it processes, or all time.
Clock = Literal["operation", "time"]

# The columns that state a stop on each clock: its mean up time, and its mean repair time.
STOP_COLUMNS: dict[Clock, tuple[str, str]] = {
    "operation": ("mtbf", "mttr"),
    "time": ("time_mtbf", "time_mttr"),
}
FAILURE_TIMES = tuple(column for pair in STOP_COLUMNS.values() for column in pair)


@dataclass(frozen=True)
class Stop:
    """Each machine of a station is up for a time that is counted on `clock`, then repaired."""

    clock: Clock
    up: Distribution
    repair: Distribution

    @property
    def down_ratio(self) -> float:
        """The time under repair for each second of up time."""
        return self.repair.mean / self.up.mean
