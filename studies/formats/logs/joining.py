"""From rows to stops: pieces are joined, and time that two rows share is counted once."""

import numpy as np
import pandas as pd

from studies.formats.logs.tally import Tally

_EXACT = 0.5  # seconds


def in_lanes(frame: pd.DataFrame, machines: int) -> np.ndarray:
    """A machine for each row of a station whose log names none: one that is free, if any is.

    The rows are in order of their start. A piece goes to the machine whose stop it continues.
    """
    if machines == 1:
        return np.zeros(len(frame), int)
    lanes, ends, kinds = [], [-np.inf] * machines, [-1] * machines
    for start, end, kind, slack in zip(
        *(frame[c].tolist() for c in ("start", "end", "kind", "slack")), strict=True
    ):
        lane = ends.index(min(ends))
        for other, reach in enumerate(ends):
            if kinds[other] == kind and abs(reach - start) <= slack + _EXACT:
                lane = other
        lanes.append(lane)
        ends[lane], kinds[lane] = max(end, ends[lane]), kind
    return np.array(lanes, int)


def joined(frame: pd.DataFrame, tally: Tally, rounding: float) -> pd.DataFrame:
    """Rows of one machine and one reason that touch or overlap are one stop.

    A row's `slack` is the gap before it that still counts as touching.
    """
    frame = frame.sort_values(["machine", "kind", "start", "end"], kind="stable")
    gap = frame["start"] - _reach_before(frame, ["machine", "kind"])
    goes_on = gap <= frame["slack"] + _EXACT
    overlaps = gap < -rounding
    tally.note("joined", frame["row"][goes_on & ~overlaps])
    tally.note("overlaps", frame["row"][overlaps])
    whole = frame.groupby((~goes_on).cumsum().to_numpy())[["end", "timed"]].max()
    return frame[~goes_on].assign(end=whole["end"].to_numpy(), timed=whole["timed"].to_numpy())


def one_at_a_time(frame: pd.DataFrame, tally: Tally, rounding: float) -> pd.DataFrame:
    """A machine that is down cannot stop again, so the earlier of two stops keeps shared time."""
    frame = frame.sort_values(["machine", "start", "end"], ascending=[True, True, False])
    reach = _reach_before(frame, ["machine"])
    overlaps = frame["start"] < reach - rounding
    is_within = overlaps & (frame["end"] <= reach)
    tally.note("shortened", frame["row"][overlaps & ~is_within])
    # What only rounding makes overlap keeps its length, as the duration states it.
    frame = frame.assign(start=frame["start"].mask(overlaps, reach))
    return tally.without(frame, is_within, "overlaps")


def _reach_before(frame: pd.DataFrame, keys: list[str]) -> pd.Series:
    """The latest end of the earlier rows of each row's group, which are next to each other."""
    is_first = (frame[keys].diff() != 0).any(axis=1)
    return frame["end"].groupby(is_first.cumsum().to_numpy()).cummax().shift().mask(is_first)
