"""What each machine of a line did, on a clock that runs only in scheduled time."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class StationHistory:
    """Both tables have `machine` (from 0), `start` and `end`, and no two rows of one overlap.

    `stops` also has `cause`, and `timed`, which is false where the end is not known. `waits` also
    has `role`: starved, blocked, or another state that is neither a stop nor processing.
    """

    machines: int
    stops: pd.DataFrame
    waits: pd.DataFrame
    named: bool = True  # whether the log says which machine stopped


@dataclass(frozen=True, eq=False)
class History:
    seconds: float  # of scheduled time
    stations: dict[str, StationHistory]
    step: float = 1.0  # to which the lengths of stops are rounded, in seconds
