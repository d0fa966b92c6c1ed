"""A station: identical parallel machines, their stops, and the buffer that they fill."""

import math
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property

from evaluators.errors import InputError
from evaluators.model.checks import (
    LONGEST_TIME,
    MAX_BUFFER,
    MAX_CAUSES,
    MAX_MACHINES,
    MAX_PALLETS,
    MAX_PARTS_PER_CYCLE,
    MAX_SPARES,
    check_range,
    check_time,
    count,
)
from evaluators.model.distributions import BOUNDED, MAX_CV
from evaluators.model.stops import Cause, Stop


@dataclass(frozen=True)
class Station(Cause):
    """Identical parallel machines, and the buffer after them.

    The fields are the columns of its first row in a line table, which states its first cause of
    stop. `further_causes` are its other rows. `buffer` may be `math.inf`. `retrofit_of` is not a
    column: it names the type that this one can be made from, for the difference in price.

    `product_factors` gives some products' cycle times as multiples of `cycle_time`. In a `Line`,
    `cycle_time` is the mean of the mix, so a change of it changes all products alike.
    """

    name: str
    cycle_time: float
    _: KW_ONLY
    machines: int = 1
    cycle_cv: float = 0.0
    parts_per_cycle: int = 1
    further_causes: tuple[Cause, ...] = ()
    scrap: float = 0.0
    rework: float = 0.0
    buffer: float = 0
    transit_time: float = 0.0
    next: str | None = None
    pallets: int = 0
    pallets_to: str | None = None
    return_buffer: float = math.inf
    product_factors: tuple[tuple[str, float], ...] = ()
    changeover: float = 0.0
    spares: int = 0
    switch_time: float = 0.0
    machine_type: str | None = None
    machine_cost: float = 0.0
    buffer_cost: float = 0.0
    pallet_cost: float = 0.0
    scrap_cost: float = 0.0
    upkeep: float | None = None
    cycle_distribution: str | None = None
    cycle_peak: float | None = None
    retrofit_of: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError("a station has no name. Give each station one.")
        try:
            self._check_numbers()
            super().__post_init__()
            self._check_cycle()
            self._check_causes()
            self._check_flow()
        except InputError as error:
            raise InputError(f"station {self.name}: {error}") from None

    @property
    def causes(self) -> tuple[Cause, ...]:
        """Its rows, of which it is itself the first."""
        return (self, *self.further_causes)

    @cached_property
    def stops(self) -> tuple[Stop, ...]:
        """Every way in which one of its machines stops."""
        rows = enumerate(self.causes)
        return tuple(stop for row, cause in rows for stop in cause.own_stops(row, self.part_time))

    @property
    def crews(self) -> list[str]:
        return sorted({stop.crew for stop in self.stops if stop.crew})

    @property
    def part_time(self) -> float:
        """The seconds of a machine's processing for each part that it takes, rework included."""
        return self.cycle_time / (self.parts_per_cycle * (1 - self.rework))

    @property
    def good_share(self) -> float:
        """Of the parts that it takes, the share that it passes on."""
        return 1 - self.scrap / (1 - self.rework)

    def factor_of(self, product: str) -> float:
        """That product's cycle time here, over `cycle_time`."""
        return dict(self.product_factors).get(product, 1.0)

    def scaled(
        self,
        *,
        up: float = 1.0,
        repair: float = 1.0,
        cause: str | None = None,
        planned: bool = False,
    ) -> "Station":
        """A copy in which the mean up and repair times are multiplied, of one cause or of all.

        A fixed count of parts is set and not estimated, so it changes only with `planned`.
        """
        further = tuple(
            row.with_times(up, repair, planned) if cause in (None, row.cause) else row
            for row in self.further_causes
        )
        first = self.with_times(up, repair, planned) if cause in (None, self.cause) else self
        return replace(first, further_causes=further) if further else first

    def _check_numbers(self) -> None:
        for name, lowest, highest in (
            ("machines", 1, MAX_MACHINES),
            ("spares", 0, MAX_SPARES),
            ("parts_per_cycle", 1, MAX_PARTS_PER_CYCLE),
            ("pallets", 0, MAX_PALLETS),
        ):
            object.__setattr__(self, name, count(name, getattr(self, name), lowest, highest))
        for name, lowest in (("buffer", 0), ("return_buffer", 1)):
            if getattr(self, name) != math.inf:
                object.__setattr__(self, name, count(name, getattr(self, name), lowest, MAX_BUFFER))
        check_time("cycle_time", self.cycle_time)
        check_range("cycle_cv", self.cycle_cv, 0, MAX_CV)
        for name in ("switch_time", "transit_time", "changeover"):
            check_range(name, getattr(self, name), 0, LONGEST_TIME)
        for name in ("machine_cost", "buffer_cost", "pallet_cost", "scrap_cost", "scrap", "rework"):
            check_range(name, getattr(self, name), 0)
        if self.upkeep is not None:
            check_range("upkeep", self.upkeep, 0)

    def _check_cycle(self) -> None:
        family, cv = self._family_and_cv("cycle_time")
        object.__setattr__(self, "cycle_cv", cv)
        if family in BOUNDED:
            self.distribution("cycle_time")
        object.__setattr__(self, "product_factors", tuple(dict(self.product_factors).items()))
        for product, factor in self.product_factors:
            check_range(f"the factor of {product}", factor, -math.inf)
            check_time(f"the cycle_time of {product}", self.cycle_time * factor)

    def _check_causes(self) -> None:
        object.__setattr__(self, "further_causes", tuple(self.further_causes))
        if not self.further_causes:
            return
        if len(self.causes) > MAX_CAUSES:
            raise InputError(
                f"it has {len(self.causes)} causes of stop, and the limit is {MAX_CAUSES}. "
                "Pool the rare ones."
            )
        names = [row.cause for row in self.causes]
        for row in self.further_causes:
            if not row.cause:
                raise InputError("a further cause of stop has no name. Give each one.")
            if names.count(row.cause) > 1:
                raise InputError(f"the cause '{row.cause}' is named twice. Give each its own name.")
            if row.mttr is None and row.time_mttr is None:
                raise InputError(
                    f"the cause '{row.cause}' has no times. Give it an mtbf or mtbf_parts and an "
                    "mttr, or a time_mtbf and a time_mttr."
                )

    def _check_flow(self) -> None:
        for name in ("scrap", "rework"):
            if (share := getattr(self, name)) > 1:
                raise InputError(
                    f"{name} is {share:g}, and must be a share below 1. "
                    f"Write {share:g} % as {share / 100:g}."
                )
        if self.scrap + self.rework > 1 - 1e-9:
            raise InputError(
                f"scrap and rework add up to {self.scrap + self.rework:g}, so no part is ever "
                "good. Lower them, to less than 1 together."
            )
        if self.rework and self.parts_per_cycle > 1:
            raise InputError(
                "a machine that takes several parts at once cannot rework one of them. "
                "Clear rework or parts_per_cycle."
            )
        if self.transit_time and not self.buffer:
            raise InputError(
                "it has a transit_time but no buffer. Set buffer to the parts that the conveyor "
                "after it holds, or clear transit_time."
            )
