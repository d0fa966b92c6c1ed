"""The counts that a design decides, each declared once.

Batches of designs, search spaces, `[vary]`, the columns of a result, investment and the wording of
a change all follow from `DECISIONS`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from evaluators.model.checks import MAX_BUFFER, MAX_MACHINES, MAX_SPARES
from evaluators.model.line import Line
from evaluators.model.station import Station


@dataclass(frozen=True, kw_only=True)
class Decision:
    """A count for each of several owners, whose column in a result is `<name>.<owner>`.

    Usually the owners are the first stations of the line, and `name` is a field of `Station`. With
    `shared_by`, they are the names which that function finds in the stations, and `name` is a field
    of `Line` that holds a count for each.
    """

    name: str
    noun: str  # one of them, in a sentence
    preposition: str  # between the noun and the owner
    lowest: int
    highest: int
    price: str  # the field of `Station` that holds the price of one
    total: str  # the figure that sums the counts
    is_machine: bool = False  # each has the upkeep of a machine
    may_be_unlimited: bool = False
    stations: Callable[[Line], tuple[str, ...]] = lambda line: line.names
    shared_by: Callable[[Station], Sequence[str]] | None = None

    def owners(self, line: Line, alternatives: Sequence[Station] = ()) -> tuple[str, ...]:
        """All that may have a count, if the line can also be given these other machines."""
        if self.shared_by is None:
            return self.stations(line)
        catalogue = (*line.stations, *alternatives)
        return tuple(sorted({name for station in catalogue for name in self.shared_by(station)}))

    def today(self, line: Line) -> dict[str, float]:
        """The line's own counts. A shared one of 0 is left out."""
        if self.shared_by is not None:
            return dict(getattr(line, self.name))
        owners = zip(self.stations(line), line.stations, strict=False)
        return {name: getattr(station, self.name) for name, station in owners}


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
    shared_by=lambda station: [station.machine_type] if station.machine_type else [],
)
# A saved search numbers its variables in this order, so a new decision goes at the end.
DECISIONS = {decision.name: decision for decision in (MACHINES, BUFFER, SPARES, SHARED_SPARES)}
