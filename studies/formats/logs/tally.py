"""What became of each row of a log, so that none is dropped without a word."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

# Every row is exactly one of these.
FATES = {
    "stops": "stops",
    "joined": "further pieces of a stop",
    "duplicates": "duplicates",
    "overlaps": "overlaps within a stop",
    "running": "running",
    "waits": "waits",
    "unscheduled": "unscheduled time",
    "outside_shifts": "outside scheduled time",
    "ignored": "ignored by the mapping",
    "unreadable": "unreadable",
}
# A row may be any of these as well.
REMARKS = {
    "no_end": "with no end",
    "shortened": "shortened for an overlap",
    "across_shifts": "partly outside scheduled time",
    "clock_change": "corrected for a clock change",
    "disagreeing": "with a duration that their start and end overrule",
}
_EXAMPLES = 3


@dataclass
class Tally:
    read: int
    rows: dict[str, list[np.ndarray]] = field(default_factory=dict)  # their numbers

    def note(self, what: str, numbers: Any) -> None:
        self.rows.setdefault(what, []).append(np.asarray(numbers, np.int64))

    def without(self, frame: pd.DataFrame, chosen: Any, fate: str) -> pd.DataFrame:
        """The frame without the chosen rows, which are counted."""
        self.note(fate, frame["row"][chosen])
        return frame[~chosen]

    def count(self, what: str) -> int:
        return sum(map(len, self.rows.get(what, ())))

    def examples(self, what: str) -> str:
        """The numbers of the first few such rows."""
        first = np.sort(np.concatenate(self.rows[what]))[:_EXAMPLES]
        return ", ".join(map(str, first)) + ", ..." * (self.count(what) > _EXAMPLES)

    def counts(self) -> dict[str, int]:
        return {"read": self.read} | {what: self.count(what) for what in FATES | REMARKS}
