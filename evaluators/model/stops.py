"""The reasons for which a machine stands still."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

from evaluators.errors import InputError
from evaluators.model.checks import LONGEST_TIME, SHORTEST_TIME, check_range, check_time, count
from evaluators.model.distributions import BOUNDED, Distribution, implied_cv

# What ages a machine: the time that it processes, or all time.
Clock = Literal["operation", "time"]

# The columns that state a stop on each clock: its mean up time, and its mean repair time.
STOP_COLUMNS: dict[Clock, tuple[str, str]] = {
    "operation": ("mtbf", "mttr"),
    "time": ("time_mtbf", "time_mttr"),
}
FAILURE_TIMES = tuple(column for pair in STOP_COLUMNS.values() for column in pair)
_FEWEST_PARTS = 0.001  # between stops


@dataclass(frozen=True)
class Stop:
    """Each machine of a station is up for a time that is counted on `clock`, then repaired."""

    clock: Clock | Literal["parts"]
    up: Distribution  # in seconds, or in parts
    repair: Distribution
    row: int = 0  # of the station; spares stand in only for the first
    cause: str | None = None
    crew: str | None = None
    unit: float = 1.0  # the seconds at risk, for each unit of `up`

    @property
    def rate(self) -> float:
        """The stops for each second at risk."""
        return 1 / (self.up.mean * self.unit)

    @property
    def down_ratio(self) -> float:
        """The time under repair for each second at risk."""
        return self.repair.mean * self.rate


@dataclass(frozen=True, kw_only=True)
class Cause:
    """One cause of stop, as one row of a line table states it.

    Its up time is counted in processing time (`mtbf`), in parts (`mtbf_parts`) or on the clock
    (`time_mtbf`). With a `crew`, each repair needs one person of that crew. `observed_stops` is the
    number of stops from which the times were estimated.
    """

    cause: str | None = None
    mtbf: float | None = None
    mtbf_parts: float | None = None
    mttr: float | None = None
    time_mtbf: float | None = None
    time_mttr: float | None = None
    crew: str | None = None
    mtbf_distribution: str | None = None
    mtbf_cv: float | None = None
    mttr_distribution: str | None = None
    mttr_cv: float | None = None
    time_mtbf_distribution: str | None = None
    time_mtbf_cv: float | None = None
    time_mttr_distribution: str | None = None
    time_mttr_cv: float | None = None
    mtbf_peak: float | None = None
    mttr_peak: float | None = None
    time_mtbf_peak: float | None = None
    time_mttr_peak: float | None = None
    observed_stops: int | None = None

    def __post_init__(self) -> None:
        if self.observed_stops is not None:
            fewest = 1 if self.mttr or self.time_mttr else 0
            stops = count("observed_stops", self.observed_stops, fewest, 10**15)
            object.__setattr__(self, "observed_stops", stops)
        if self.mtbf_parts is not None:
            check_range("mtbf_parts", self.mtbf_parts, _FEWEST_PARTS, 10**15)
            if self.mtbf is not None:
                raise InputError(
                    "mtbf and mtbf_parts are both given, and share one mttr. Clear one, or move "
                    "it to a further row with a cause of its own."
                )
        for up, repair in self._pairs().values():
            for given, other in ((up, repair), (repair, up)):
                if getattr(self, given) is None:
                    continue
                check_time(given, getattr(self, given))
                if getattr(self, other) is None:
                    raise InputError(
                        f"{given} is given without {other}. "
                        "Give both, or leave both empty for a machine that never fails."
                    )
        for time in FAILURE_TIMES:
            if self._family_and_cv(time)[0] in BOUNDED:
                self.distribution(time)

    def distribution(self, time: str) -> Distribution | None:
        """The distribution of one of the times, or None if there is none."""
        mean = getattr(self, time)
        if mean is None:
            return None
        stem = time.removesuffix("_parts")
        peak = getattr(self, f"{stem.removesuffix('_time')}_peak")
        return Distribution(mean, *self._family_and_cv(stem), 0.5 if peak is None else peak)

    def own_stops(self, row: int, part_time: float) -> list[Stop]:
        """The stops of this row, on a machine that processes each part for `part_time`."""
        times = {clock: map(self.distribution, pair) for clock, pair in self._pairs().items()}
        return [
            Stop(
                clock, up, repair, row, self.cause, self.crew, part_time if clock == "parts" else 1
            )
            for clock, (up, repair) in times.items()
            if up and repair
        ]

    def with_times(self, up: float, repair: float, planned: bool) -> Self:
        """A copy with these factors on its own times. A fixed count of parts is `planned`."""
        times: dict[str, Any] = {
            column: min(max(time * factor, SHORTEST_TIME), LONGEST_TIME)
            for pair in STOP_COLUMNS.values()
            for column, factor in zip(pair, (up, repair), strict=True)
            if (time := getattr(self, column))
        }
        if self.mtbf_parts and (planned or self._family_and_cv("mtbf")[1]):
            times["mtbf_parts"] = min(max(self.mtbf_parts * up, _FEWEST_PARTS), 1e15)
        return replace(self, **times)

    def _pairs(self) -> dict[Any, tuple[str, str]]:
        if self.mtbf_parts is None:
            return STOP_COLUMNS
        return {"parts": ("mtbf_parts", "mttr"), "time": STOP_COLUMNS["time"]}

    def _family_and_cv(self, time: str) -> tuple[str, float]:
        stem = time.removesuffix("_time")
        family, cv = getattr(self, f"{stem}_distribution"), getattr(self, f"{stem}_cv")
        usual = "exponential" if cv is None else "fixed"
        if stem == "cycle":
            cv, usual = cv or None, "fixed"
        family = family or ("gamma" if cv else usual)
        try:
            return family, implied_cv(family, cv)
        except InputError as error:
            raise InputError(f"{time}: {error}") from None
