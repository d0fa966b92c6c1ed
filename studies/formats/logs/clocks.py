"""The plant's clock against true time, where summer time begins or ends."""

import zoneinfo
from dataclasses import dataclass

import numpy as np
import pandas as pd

from evaluators.errors import InputError, nearest
from evaluators.model.checks import HOUR
from evaluators.model.designs import Floats
from studies.formats.text.units import DAY

# One for each rule by which many plants change their clocks.
_USUAL_ZONES = (
    "Europe/Berlin",
    "America/New_York",
    "Europe/London",
    "Europe/Helsinki",
    "Australia/Sydney",
)
_TELLING = 7  # rows in a usual hour, at which an hour with none is no accident


@dataclass(frozen=True)
class Clock:
    """`offsets[k]` is how far it is ahead of true time, until `changes[k]` in true time."""

    changes: Floats
    offsets: Floats
    zone: str | None = None
    possible: "Clock | None" = None  # one that the plant may have, and that would change some row

    @classmethod
    def steady(cls) -> "Clock":
        return cls(np.zeros(0), np.zeros(1))

    @classmethod
    def of_zone(cls, zone: str, times: Floats) -> "Clock":
        try:
            rules = zoneinfo.ZoneInfo(zone)
        except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
            known = nearest(zone, sorted(zoneinfo.available_timezones()))
            raise InputError(f"--time-zone: '{zone}' is not a time zone. {known}") from None
        grid = np.arange((np.nanmin(times) // DAY - 2) * DAY, np.nanmax(times) + 2 * DAY, HOUR / 2)
        true = pd.to_datetime(grid.astype(np.int64), unit="s")
        shown = true.tz_localize("UTC").tz_convert(rules).tz_localize(None)
        return cls.as_stated(grid, (shown - true).total_seconds().to_numpy(), zone)

    @classmethod
    def as_stated(cls, true: Floats, offsets: Floats, zone: str | None = None) -> "Clock":
        """From times that each state their offset."""
        order = np.argsort(true)
        true, offsets = true[order], offsets[order]
        steps = np.flatnonzero(np.diff(offsets)) + 1
        return cls(true[steps], offsets[np.r_[0, steps]], zone)

    def shown(self, true: Floats) -> Floats:
        return true + self.offsets[np.searchsorted(self.changes, true, "right")]

    def true(self, shown: Floats, *, late: bool = False) -> Floats:
        """A time that the clock shows twice is the first of the two, unless it is `late`."""
        before, after = self.offsets[:-1], self.offsets[1:]
        turns = self.changes + (after if late else np.maximum(before, after))
        return shown - self.offsets[np.searchsorted(turns, shown, "right")]

    def true_spans(self, start: Floats, end: Floats, stated: Floats) -> tuple[Floats, Floats]:
        """In an hour that comes twice, the order of the rows and their lengths tell which it is."""
        first, second = self.true(start), self.true(start, late=True)
        doubtful = np.flatnonzero(second > first)[:: -1 if is_newest_first(start) else 1]
        for change in self.changes:
            twice = doubtful[np.abs(first[doubtful] - change) <= HOUR]
            if len(back := np.flatnonzero(np.diff(start[twice]) < 0)) == 1:
                first[twice[back[0] + 1 :]] = second[twice[back[0] + 1 :]]
        early, late = self.true(end), self.true(end, late=True)
        fits_late = np.abs(late - first - stated) < np.abs(early - first - stated)
        return first, np.where((early < first) | fits_late, late, early)


def is_newest_first(times: Floats) -> bool:
    steps = np.diff(times)
    return bool((steps < 0).sum() > (steps > 0).sum())


def likely_clock(start: Floats, end: Floats, stated: Floats) -> tuple[Clock | None, Clock | None]:
    """The clock that the log gives away, if any, and else one that would change some row."""
    times, order = np.sort(np.r_[start, end]), np.argsort(start)
    in_order, possible = start[order], None
    extent = np.array([times[0], np.nanmax(times)])

    def count(low: float, high: float) -> int:
        return int(np.searchsorted(times, high) - np.searchsorted(times, low, "right"))

    for zone in _USUAL_ZONES:
        clock, signs, is_spanned = Clock.of_zone(zone, extent), 0, False
        steps = np.diff(clock.offsets)
        for at, step in zip(clock.changes + clock.offsets[:-1], steps, strict=True):
            low, high = sorted((at, at + step))
            if step > 0 and count(low, high):  # that clock never showed these times
                break
            near = np.sort(order[slice(*np.searchsorted(in_order, [low - 7 * DAY, high + HOUR]))])
            across = near[(start[near] < high) & (end[near] >= low)]
            is_spanned |= bool(len(across))
            signs += (np.abs(end[across] - start[across] - step - stated[across]) < 90).sum()
            if step > 0:
                signs += min(count(low - HOUR, low), count(high, high + HOUR)) >= 2 * _TELLING
            else:
                signs += (end[across] < start[across]).sum()
                signs += _goes_back_once(start[near][start[near] >= low - HOUR], low)
        else:
            if signs:
                return clock, None
            possible = possible or (clock if is_spanned else None)
    return None, possible


def _goes_back_once(times: Floats, low: float) -> bool:
    """Whether rows that are otherwise in order go through the hour from `low` twice."""
    times = times[::-1] if is_newest_first(times) else times
    back = np.flatnonzero(np.diff(times) < 0)
    is_once = len(times) >= _TELLING and len(back) == 1
    return is_once and bool(low <= times[back[0] + 1] and times[back[0]] < low + HOUR)
