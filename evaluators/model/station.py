"""A station: identical parallel machines, their stops, and the buffer that they fill."""

import math
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

from evaluators.errors import InputError
from evaluators.model.checks import (
    LONGEST_TIME,
    MAX_BUFFER,
    MAX_MACHINES,
    MAX_SPARES,
    SHORTEST_TIME,
    check_range,
    check_time,
    count,
)
from evaluators.model.distributions import BOUNDED, MAX_CV, Distribution, implied_cv
from evaluators.model.stops import FAILURE_TIMES, STOP_COLUMNS, Stop


@dataclass(frozen=True)
class Station:
    """Identical parallel machines, and the buffer after them.

    The fields are the columns of a line table. `buffer` may be `math.inf`. Only `retrofit_of` is
    not a column: it names the type that this one can be made from, for the difference in price.
    """

    name: str
    cycle_time: float
    _: KW_ONLY
    machines: int = 1
    cycle_cv: float = 0.0
    mtbf: float | None = None
    mttr: float | None = None
    time_mtbf: float | None = None
    time_mttr: float | None = None
    buffer: float = 0
    spares: int = 0
    switch_time: float = 0.0
    machine_type: str | None = None
    machine_cost: float = 0.0
    buffer_cost: float = 0.0
    upkeep: float | None = None
    cycle_distribution: str | None = None
    mtbf_distribution: str | None = None
    mtbf_cv: float | None = None
    mttr_distribution: str | None = None
    mttr_cv: float | None = None
    time_mtbf_distribution: str | None = None
    time_mtbf_cv: float | None = None
    time_mttr_distribution: str | None = None
    time_mttr_cv: float | None = None
    cycle_peak: float | None = None
    mtbf_peak: float | None = None
    mttr_peak: float | None = None
    time_mtbf_peak: float | None = None
    time_mttr_peak: float | None = None
    retrofit_of: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError("a station has no name. Give each station one.")
        try:
            self._check_numbers()
            self._check_failures()
            self._check_distributions()
        except InputError as error:
            raise InputError(f"station {self.name}: {error}") from None

    def distribution(self, time: str) -> Distribution | None:
        """The distribution of `cycle_time` or of a failure time, or None if there is none."""
        mean = getattr(self, time)
        if mean is None:
            return None
        peak = getattr(self, f"{time.removesuffix('_time')}_peak")
        return Distribution(mean, *self._family_and_cv(time), 0.5 if peak is None else peak)

    @cached_property
    def stops(self) -> tuple[Stop, ...]:
        """Every way in which one of its machines stops."""
        times = {clock: map(self.distribution, pair) for clock, pair in STOP_COLUMNS.items()}
        return tuple(
            Stop(clock, up, repair) for clock, (up, repair) in times.items() if up and repair
        )

    def scaled(self, *, up: float = 1.0, repair: float = 1.0) -> "Station":
        """A copy in which every mean up time and every mean repair time is multiplied."""
        times: dict[str, Any] = {
            column: min(max(time * factor, SHORTEST_TIME), LONGEST_TIME)
            for pair in STOP_COLUMNS.values()
            for column, factor in zip(pair, (up, repair), strict=True)
            if (time := getattr(self, column))
        }
        return replace(self, **times)

    def _family_and_cv(self, time: str) -> tuple[str, float]:
        if time == "cycle_time":
            family, cv, usual = self.cycle_distribution, self.cycle_cv or None, "fixed"
        else:
            family, cv = getattr(self, f"{time}_distribution"), getattr(self, f"{time}_cv")
            usual = "exponential" if cv is None else "fixed"
        family = family or ("gamma" if cv else usual)
        try:
            return family, implied_cv(family, cv)
        except InputError as error:
            raise InputError(f"{time}: {error}") from None

    def _check_numbers(self) -> None:
        object.__setattr__(self, "machines", count("machines", self.machines, 1, MAX_MACHINES))
        object.__setattr__(self, "spares", count("spares", self.spares, 0, MAX_SPARES))
        if self.buffer != math.inf:
            object.__setattr__(self, "buffer", count("buffer", self.buffer, 0, MAX_BUFFER))
        check_time("cycle_time", self.cycle_time)
        check_range("cycle_cv", self.cycle_cv, 0, MAX_CV)
        check_range("switch_time", self.switch_time, 0, LONGEST_TIME)
        check_range("machine_cost", self.machine_cost, 0)
        check_range("buffer_cost", self.buffer_cost, 0)
        if self.upkeep is not None:
            check_range("upkeep", self.upkeep, 0)

    def _check_failures(self) -> None:
        for up, repair in STOP_COLUMNS.values():
            for given, other in ((up, repair), (repair, up)):
                if getattr(self, given) is None:
                    continue
                check_time(given, getattr(self, given))
                if getattr(self, other) is None:
                    raise InputError(
                        f"{given} is given without {other}. "
                        "Give both, or leave both empty for a machine that never fails."
                    )

    def _check_distributions(self) -> None:
        object.__setattr__(self, "cycle_cv", self._family_and_cv("cycle_time")[1])
        for time in FAILURE_TIMES:
            self._family_and_cv(time)
        for time in ("cycle_time", *FAILURE_TIMES):
            if self._family_and_cv(time)[0] in BOUNDED:
                self.distribution(time)
