"""The counts that a design decides, each declared once.

Batches of designs, search spaces, `[vary]`, the columns of a result, investment and the wording of
a change all follow from `DECISIONS`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from evaluators.model.checks import MAX_BUFFER, MAX_CREW, MAX_MACHINES, MAX_PALLETS, MAX_SPARES
from evaluators.model.line import Line
from evaluators.model.station import Station

Listed = Callable[[Line], Mapping[str, float]]


@dataclass(frozen=True, kw_only=True)
class Decision:
    """A count for each of several owners, whose column in a result is `<name>.<owner>`.

    Usually the owners are stations of the line, and `name` is a field of `Station`. With
    `shared_by`, they are the names which that function finds for the stations, and `name` is a
    field of `Line` that holds a count for each.
    """

    name: str
    noun: str  # one of them, in a sentence
    preposition: str  # between the noun and the owner
    lowest: int
    highest: int
    price: str | Listed  # of one: a field of `Station`, or what the line lists for each owner
    yearly: Listed = lambda line: {}  # the running cost of one, apart from a machine's upkeep
    total: str = ""  # the figure that sums the counts, if there is one
    vary: str = ""  # its key in `[vary]`, if that is not its name
    least: Callable[[Line], Mapping[str, int]] = lambda line: {}  # where that is above `lowest`
    is_machine: bool = False  # each has the upkeep of a machine
    may_be_unlimited: bool = False
    stations: Callable[[Line], tuple[str, ...]] = lambda line: line.names
    shared_by: Callable[[Line, Station], Sequence[str]] | None = None

    def owners(self, line: Line, alternatives: Sequence[Station] = ()) -> tuple[str, ...]:
        """All that may have a count, if the line can also be given these other machines."""
        if self.shared_by is None:
            return self.stations(line)
        catalogue = (*line.stations, *alternatives)
        return tuple(sorted({name for s in catalogue for name in self.shared_by(line, s)}))

    def today(self, line: Line) -> dict[str, float]:
        """The line's own counts. Shared spares are left out where there are none."""
        if self.shared_by is not None:
            return dict(getattr(line, self.name))
        return {
            s.name: getattr(s, self.name) for s in (line.stations[i] for i in self.places(line))
        }

    def places(self, line: Line) -> list[int]:
        """The positions of the stations that own a count, if it is not shared."""
        owners = set(self.stations(line))
        return [at for at, name in enumerate(line.names) if name in owners]


MACHINES = Decision(
    name="machines",
    noun="machine",
    preposition="at",
    lowest=1,
    highest=MAX_MACHINES,
    price="machine_cost",
    total="total_machines",
    is_machine=True,
)
BUFFER = Decision(
    name="buffer",
    noun="buffer slot",
    preposition="after",
    lowest=0,
    highest=MAX_BUFFER,
    price="buffer_cost",
    total="total_buffer",
    may_be_unlimited=True,
    stations=lambda line: line.gaps,
    least=lambda line: {station.name: 1 for station in line.stations if station.transit_time},
)
SPARES = Decision(
    name="spares",
    noun="cold spare",
    preposition="at",
    lowest=0,
    highest=MAX_SPARES,
    price="machine_cost",
    total="total_spares",
    is_machine=True,
)
SHARED_SPARES = Decision(
    name="shared_spares",
    noun="shared spare",
    preposition="of",
    lowest=0,
    highest=MAX_SPARES,
    price="machine_cost",
    total="total_spares",
    is_machine=True,
    shared_by=lambda _, station: [station.machine_type] if station.machine_type else [],
)
UPGRADE = Decision(
    name="upgrade",
    noun="upgrade",
    preposition="named",
    lowest=0,
    highest=1,
    price=lambda line: {upgrade.name: upgrade.cost for upgrade in line.upgrades},
    yearly=lambda line: {upgrade.name: upgrade.cost_per_year for upgrade in line.upgrades},
    least=lambda line: dict(line.upgrade),  # its effect cannot be taken out again
    shared_by=lambda line, station: [u.name for u in line.upgrades if u.station == station.name],
)
CREW_SIZE = Decision(
    name="crew_size",
    noun="person",
    preposition="in the crew",
    lowest=1,
    highest=MAX_CREW,
    price=lambda line: {},
    yearly=lambda line: dict(line.crew_cost),
    vary="crews",
    shared_by=lambda _, station: station.crews,
)
PALLETS = Decision(
    name="pallets",
    noun="pallet",
    preposition="in the loop from",
    lowest=1,
    highest=MAX_PALLETS,
    price="pallet_cost",
    stations=lambda line: tuple(station.name for station in line.stations if station.pallets),
)
# A saved search numbers its variables in this order, so a new decision goes at the end.
DECISIONS = {
    d.name: d for d in (MACHINES, BUFFER, SPARES, SHARED_SPARES, UPGRADE, CREW_SIZE, PALLETS)
}
