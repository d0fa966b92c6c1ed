"""A change to one station's machines that can be bought."""

import functools
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace

from evaluators.errors import InputError, nearest
from evaluators.model.checks import check_range
from evaluators.model.station import Station

FACTORS = ("speed_factor", "mtbf_factor", "mttr_factor", "scrap_factor")


@dataclass(frozen=True)
class Upgrade:
    """Factors on a station's figures, at a price for the whole station.

    `mtbf_factor` and `mttr_factor` apply to one `cause`, or else to all of the station's stops.
    """

    name: str
    station: str
    _: KW_ONLY
    cause: str | None = None
    speed_factor: float = 1.0
    mtbf_factor: float = 1.0
    mttr_factor: float = 1.0
    scrap_factor: float = 1.0
    cost: float = 0.0
    cost_per_year: float = 0.0

    def __post_init__(self) -> None:
        for name in FACTORS:
            check_range(name, getattr(self, name), 0 if name == "scrap_factor" else 1e-6, 10**9)
        check_range("cost", self.cost, 0)
        check_range("cost_per_year", self.cost_per_year, 0)

    def check_effect(self, station: Station) -> None:
        """Refuse an upgrade that would not do what it says to this station."""
        causes = sorted({stop.cause for stop in station.stops if stop.cause})
        on_stops = self.mtbf_factor != 1 or self.mttr_factor != 1
        if all(getattr(self, name) == 1 for name in FACTORS):
            raise InputError(f"it changes nothing. Give it one of {', '.join(FACTORS)}.")
        if self.cause is not None and self.cause not in causes:
            cure = nearest(self.cause, causes) if causes else "Its table names none: remove cause."
            raise InputError(f"station {station.name} has no cause '{self.cause}'. {cure}")
        if on_stops and not station.stops:
            raise InputError(
                f"station {station.name} never stops, so a factor on its stops does nothing. "
                "Give the station an mtbf and an mttr, or remove the factor."
            )
        if self.scrap_factor != 1 and not station.scrap:
            raise InputError(
                f"station {station.name} has no scrap, so scrap_factor does nothing. "
                "Give the station its scrap, or remove the factor."
            )
        self.applied(station)

    def applied(self, station: Station) -> Station:
        station = station.scaled(
            up=self.mtbf_factor, repair=self.mttr_factor, cause=self.cause, planned=True
        )
        cycle_time, scrap = (
            station.cycle_time / self.speed_factor,
            station.scrap * self.scrap_factor,
        )
        return replace(station, cycle_time=cycle_time, scrap=scrap)


def variants_of(station: Station, upgrades: Sequence[Upgrade]) -> tuple[Station, ...]:
    """The station with each set of the upgrades. Bit k of a position stands for upgrade k."""
    return _variants(station, station.retrofit_of, tuple(upgrades)) if upgrades else (station,)


@functools.lru_cache(maxsize=1024)
def _variants(
    station: Station, _: str | None, upgrades: tuple[Upgrade, ...]
) -> tuple[Station, ...]:
    """`retrofit_of` is part of the key, since stations that differ only in it are equal."""
    variants = [station]
    for upgrade in upgrades:
        variants += [upgrade.applied(variant) for variant in variants]
    return tuple(variants)
