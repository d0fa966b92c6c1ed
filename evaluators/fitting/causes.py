"""One station's stops as causes: how often each comes, how regularly, and how long it lasts."""

import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from evaluators.fitting.choice import FEWEST, NEARLY_FIXED, repair_distribution, up_shape
from evaluators.fitting.history import StationHistory
from evaluators.fitting.spans import Spans
from evaluators.model.designs import Floats
from evaluators.model.distributions import Distribution

POOLED = "other"
_MOST_CAUSES = 15  # of a station; more slow a study down, and change nothing
_SMALL_SHARE = 0.1  # of a station's downtime, below which a rare cause is pooled
_ON_TIME = 0.85  # of the mean up time; hardly any regular stop comes sooner
_SURE = 8  # intervals; fewer can look regular by chance


@dataclass(frozen=True, eq=False)
class CauseFit:
    """Its mean up time follows from the time at risk, which may not be known yet."""

    name: str
    members: tuple[str, ...]  # the causes that it stands for
    lengths: Floats  # of the stops that have an end
    repair: Distribution
    at: Floats  # when each stop began, as a share of its machine's running time
    between: Floats  # the whole intervals, in running time or on the clock
    censored: Floats  # those before each machine's first stop, and after its last
    scheduled_between: Floats  # the whole intervals in scheduled time
    lag: int  # an interval spans so many stops, where parallel machines are not told apart
    clock: Literal["operation", "parts", "time"] = "operation"
    family: str = "exponential"  # of the up time
    cv: float = 1.0

    @property
    def stops(self) -> int:
        return len(self.at)


class StationStops:
    """A machine is running while the log shows neither a stop nor a wait."""

    def __init__(self, history: StationHistory, seconds: float, step: float) -> None:
        self.history, self.seconds, self._step = history, seconds, step
        stops = history.stops
        self._start, self._end = stops["start"].to_numpy(), stops["end"].to_numpy()
        self._machine = stops["machine"].to_numpy()
        self._timed = stops["timed"].to_numpy()
        spans = pd.concat([frame[["machine", "start", "end"]] for frame in (stops, history.waits)])
        standing = {m: Spans.union(own["start"], own["end"]) for m, own in spans.groupby("machine")}
        self.down = float((self._end - self._start).sum())
        self.running = history.machines * seconds - sum(s.length for s in standing.values())
        self._ran = self._start.copy()  # its machine's running time, at the start of each stop
        self._ran_in_all = np.full(history.machines, float(seconds))
        for machine, own in standing.items():
            mine = self._machine == machine if history.named else slice(None)
            share = 1 if history.named else 1 / history.machines
            self._ran[mine] -= share * own.elapsed(self._start[mine])
            self._ran_in_all[machine if history.named else slice(None)] -= share * own.length

    def share_of(self, role: str) -> float:
        """The share of its machines' time that is logged in that state."""
        waits = self.history.waits[self.history.waits["role"] == role]
        spans = (Spans.union(own["start"], own["end"]) for _, own in waits.groupby("machine"))
        return sum(own.length for own in spans) / (self.history.machines * self.seconds)

    @cached_property
    def causes(self) -> list[CauseFit]:
        """The one with the longest stops is first, since spares stand in only for that."""
        found = [self._measured(name, *group) for name, group in self._groups().items()]
        return sorted(found, key=lambda cause: -cause.repair.mean * (1 + cause.repair.cv**2))

    def shaped(self, processing: float, *, rough: bool) -> list[CauseFit]:
        """The causes with the shape of their up times, given the processing time of the station."""
        return [_shaped(cause, processing, self.running, rough) for cause in self.causes]

    def _groups(self) -> dict[str, tuple[tuple[str, ...], np.ndarray]]:
        """For each cause, its spellings and its rows. Rare ones that matter little are pooled."""
        codes, names = pd.factorize(self.history.stops["cause"])
        plain = [unicodedata.normalize("NFKC", name).casefold().rstrip(".") for name in names]
        folded, _ = pd.factorize(np.array(plain, object))
        spelled = np.bincount(codes)
        group = folded[codes]
        counts, down = np.bincount(group), np.bincount(group, self._end - self._start)
        is_rare = (counts < FEWEST) & (down <= _SMALL_SHARE * down.sum())
        is_rare[np.argsort(np.where(is_rare, np.inf, -down), kind="stable")[_MOST_CAUSES - 1 :]] = (
            True
        )
        is_rare &= is_rare.sum() > 1
        groups = {}
        for own in np.flatnonzero(~is_rare):
            members = tuple(names[folded == own])
            groups[members[spelled[folded == own].argmax()]] = members, np.flatnonzero(group == own)
        if is_rare.any():
            name = next(n for k in range(_MOST_CAUSES) if (n := POOLED + " rare" * k) not in groups)
            groups[name] = tuple(names[is_rare[folded]]), np.flatnonzero(is_rare[group])
        return groups

    def _measured(self, name: str, members: tuple[str, ...], rows: np.ndarray) -> CauseFit:
        lengths = (self._end - self._start)[rows][self._timed[rows]]
        # With no end for any of its stops, those of the station's other causes must do.
        known = lengths if len(lengths) else (self._end - self._start)[self._timed]
        repair = repair_distribution(known if len(known) else np.zeros(1), self._step)
        machine, lag = self._machine[rows], 1
        if not self.history.named:
            rows = rows[np.argsort(self._start[rows], kind="stable")]
            machine, lag = np.zeros(len(rows), int), self.history.machines
        ran, whole = self._ran[rows], self._ran_in_all[machine]
        same = machine[lag:] == machine[:-lag]
        changes = np.diff(machine, prepend=-1, append=-1) != 0
        censored = np.r_[ran[changes[:-1]], (whole - ran)[changes[1:]]]
        between = (ran[lag:] - ran[:-lag])[same]
        scheduled = (self._start[rows][lag:] - self._start[rows][:-lag])[same]
        at = ran / np.maximum(whole, self._step)
        return CauseFit(name, members, lengths, repair, at, between, censored, scheduled, lag)


def _shaped(cause: CauseFit, processing: float, running: float, rough: bool) -> CauseFit:
    """Equation (F2). A wait only lengthens an interval, so the short ones show a regular stop."""
    between = cause.between
    if len(between) < FEWEST - 1:
        return cause
    if _spread(cause.scheduled_between) < min(NEARLY_FIXED, _spread(between) / 2):
        return replace(cause, clock="time", family="fixed", cv=0.0, between=cause.scheduled_between)
    mean = processing / cause.stops
    short, middle = np.quantile(between, [0.05, 0.5])
    longest = 1.5 * max(running, processing) / cause.stops
    is_sure = len(between) >= _SURE or _spread(between) < 1 - _ON_TIME
    if is_sure and _ON_TIME * min(mean, middle) <= short and mean / 1.5 < middle < longest:
        return replace(cause, clock="parts", family="fixed", cv=0.0)
    if cause.lag > 1:
        return cause
    family, cv = up_shape(between, cause.censored, rough=rough)
    return replace(cause, family=family, cv=cv)


def _spread(times: Floats) -> float:
    """The range of the middle four fifths, as a share of the median."""
    low, middle, high = np.quantile(times, [0.1, 0.5, 0.9])
    return float((high - low) / middle) if middle > 0 else np.inf
