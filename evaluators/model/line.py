"""The model: machines make a station, and stations make a line. Times are in seconds."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from numbers import Real
from typing import Any

from evaluators.errors import InputError, nearest
from evaluators.model.distributions import MAX_CV, Distribution, implied_cv

HOUR = 3600.0

MAX_STATIONS = 1000
MAX_MACHINES = 500
MAX_SPARES = 100
MAX_BUFFER = 10_000_000
SHORTEST_TIME = 1e-6
LONGEST_TIME = 1e15

FAILURE_TIMES = ("mtbf", "mttr", "time_mtbf", "time_mttr")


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
        """The law of `cycle_time` or of a failure time, or None where the station has none."""
        mean = getattr(self, time)
        return None if mean is None else Distribution(mean, *self._family_and_cv(time))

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
        _check_time("cycle_time", self.cycle_time)
        check_range("cycle_cv", self.cycle_cv, 0, MAX_CV)
        check_range("switch_time", self.switch_time, 0, LONGEST_TIME)
        check_range("machine_cost", self.machine_cost, 0)
        check_range("buffer_cost", self.buffer_cost, 0)
        if self.upkeep is not None:
            check_range("upkeep", self.upkeep, 0)

    def _check_failures(self) -> None:
        for up, repair in (("mtbf", "mttr"), ("time_mtbf", "time_mttr")):
            for given, other in ((up, repair), (repair, up)):
                if getattr(self, given) is None:
                    continue
                _check_time(given, getattr(self, given))
                if getattr(self, other) is None:
                    raise InputError(
                        f"{given} is given without {other}. "
                        "Give both, or leave both empty for a machine that never fails."
                    )

    def _check_distributions(self) -> None:
        object.__setattr__(self, "cycle_cv", self._family_and_cv("cycle_time")[1])
        for time in FAILURE_TIMES:
            self._family_and_cv(time)


@dataclass(frozen=True, init=False)
class Line:
    """Stations in series, and the spares that they share: a count for each `machine_type`."""

    stations: tuple[Station, ...]
    shared_spares: tuple[tuple[str, int], ...]

    def __init__(
        self,
        stations: Sequence[Station],
        shared_spares: Mapping[str, int] | Sequence[tuple[str, int]] = (),
    ) -> None:
        stations = tuple(stations)
        if not 1 <= len(stations) <= MAX_STATIONS:
            raise InputError(f"a line has 1 to {MAX_STATIONS} stations, not {len(stations)}.")
        name, times = Counter(station.name for station in stations).most_common(1)[0]
        if times > 1:
            raise InputError(f"station {name} is named twice. Give each station its own name.")
        types = sorted({s.machine_type for s in stations if s.machine_type})
        pools = []
        for machine_type, spares in sorted(dict(shared_spares).items()):
            if not count(f"shared spares of {machine_type}", spares, 0, MAX_SPARES):
                continue
            if machine_type not in types:
                raise InputError(
                    f"shared spares: no station has the machine_type '{machine_type}'. "
                    + nearest(machine_type, types)
                )
            pools.append((machine_type, int(spares)))
        # Nothing follows the last station, so slots after it would only be paid for.
        object.__setattr__(self, "stations", (*stations[:-1], replace(stations[-1], buffer=0)))
        object.__setattr__(self, "shared_spares", tuple(pools))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(station.name for station in self.stations)

    def position(self, name: str) -> int:
        if name not in self.names:
            raise InputError(f"the line has no station '{name}'. {nearest(name, self.names)}")
        return self.names.index(name)

    def with_station(self, name: str, /, **changes: Any) -> "Line":
        """A copy in which one station differs: `line.with_station("OP20", machines=4)`."""
        stations, at = list(self.stations), self.position(name)
        stations[at] = replace(stations[at], **changes)
        return Line(stations, self.shared_spares)


def check_range(name: str, value: object, lowest: float, highest: float = math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a number, not {value!r}.")
    if not lowest <= float(value) <= highest:
        span = f"from {lowest:,} to {highest:,}" if highest < math.inf else f"{lowest} or more"
        raise InputError(f"{name} is {float(value):g}, and must be {span}.")


def count(name: str, value: Any, lowest: int, highest: int) -> int:
    check_range(name, value, lowest, highest)
    if value != int(value):
        raise InputError(f"{name} is {value:g}, and must be a whole number.")
    return int(value)


def _check_time(name: str, seconds: float) -> None:
    check_range(name, seconds, -math.inf)
    if seconds <= 0:
        raise InputError(f"{name} is {seconds:g} s, and must be above 0.")
    if not SHORTEST_TIME <= seconds <= LONGEST_TIME:
        raise InputError(
            f"{name} is {seconds:g} s, outside {SHORTEST_TIME:g} to {LONGEST_TIME:g} s. "
            "Check its unit."
        )
