"""The designs of one line: its machine counts, buffers, spares and machine types."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evaluators.bounds import standalone_rates
from evaluators.errors import InputError, nearest
from evaluators.model.decisions import BUFFER, DECISIONS, PALLETS, Decision
from evaluators.model.designs import Counts, Designs, Floats, Integers
from evaluators.model.line import Line
from evaluators.model.station import Station
from optimizer.engine.space import Keys, Points, Range, Space, checked_range

Ranges = Range | Mapping[str, Range] | None

_KINDS = ("machine_type", *DECISIONS)  # of variable
_PALLET_STRIDES = 5
_FINE = (BUFFER.name, PALLETS.name)  # cheap and many, so they are fitted to the other variables


class LineSpace(Space):
    """Variants of a line: `LineSpace(line, machines=(1, 5), buffer={"OP10": (0, 20)})`.

    Give one range for all, or ranges by station (by machine type, for `shared_spares`). What is
    left out stays as it is. `alternatives` are other machines that a station may have, each a
    `Station` of the same name. An objective receives an object with the arrays `machines`,
    `buffers` and `spares`, one row per design, whose `line_at(row)` is one design as a `Line`.
    """

    def __init__(
        self,
        line: Line,
        *,
        machines: Ranges = None,
        buffer: Ranges = None,
        spares: Ranges = None,
        shared_spares: Ranges = None,
        alternatives: Sequence[Station] = (),
        **others: Ranges,
    ) -> None:
        self.line = line
        catalogue = Designs.of(line, alternatives=alternatives).catalogue
        given = {
            "machines": machines,
            "buffer": buffer,
            "spares": spares,
            "shared_spares": shared_spares,
        }
        for name in others.keys() - DECISIONS.keys():
            raise TypeError(f"'{name}' is not a decision. {nearest(name, DECISIONS)}")
        ranges = {
            name: _by_owner(decision, (given | others).get(name), line, alternatives)
            for name, decision in DECISIONS.items()
        }
        shared: dict[str, Any] = {
            name: {owner: decision.today(line).get(owner, 0) for owner in ranges[name]}
            for name, decision in DECISIONS.items()
            if decision.shared_by
        }
        self.today = Designs.of(line, alternatives=alternatives, **shared)
        self._options: list[list[int]] = [[] for _ in line.stations]
        for entry, station in enumerate(catalogue):
            self._options[line.position(station.name)].append(entry)
        choices = zip(line.names, self._options, strict=True)
        self._declare({"machine_type": {name: (0, len(e) - 1) for name, e in choices}} | ranges)
        self._refuse_a_jam()

    def _declare(self, ranges: Mapping[str, Mapping[str, Range]]) -> None:
        """Make a variable of each range that is not one value, in the order of the line."""
        owners = {"machine_type": self.line.names, **self.today.owners}
        self._today = {"machine_type": np.zeros_like(self.today.choice), **self.today.counts}
        self._fixed = {kind: values.copy() for kind, values in self._today.items()}
        free = []
        for kind in _KINDS:
            for place, owner in enumerate(owners[kind]):
                if owner in ranges[kind]:
                    low, high = ranges[kind][owner]
                    self._fixed[kind][0, place] = low
                    free += [(kind, place, owner)] * (low < high)
        shared = {name for name, decision in DECISIONS.items() if decision.shared_by}
        free.sort(key=lambda variable: (variable[0] in shared, variable[1]))
        super().__init__({f"{kind}.{owner}": ranges[kind][owner] for kind, _, owner in free})
        self.groups = np.array([_KINDS.index(kind) for kind, _, _ in free], int)
        self.is_fine = np.array([kind in _FINE for kind, _, _ in free], bool)
        self.is_pallets = self.groups == _KINDS.index(PALLETS.name)
        self._places = np.array([place for _, place, _ in free], int)

    def designs(self, points: Points) -> Designs:
        counts = self._counts(points)
        designs = replace(
            self.today, choice=self._entries(counts.pop("machine_type")), counts=counts
        )
        return replace(designs, counts={name: designs.in_use(d) for name, d in DECISIONS.items()})

    def table(self, points: Points) -> pd.DataFrame:
        return self.columns(self.designs(points))

    def columns(self, designs: Designs) -> pd.DataFrame:
        """Today's line, or any designs of this space, as columns for people."""
        columns = {
            f"{name}.{owner}": counts.astype(np.int64) if np.isfinite(counts).all() else counts
            for name in DECISIONS
            for owner, counts in zip(designs.owners[name], designs.counts[name].T, strict=True)
        }
        types = np.array([station.machine_type or "" for station in designs.catalogue], object)
        for at, name in enumerate(self.line.names):
            if len(self._options[at]) > 1:
                columns[f"machine_type.{name}"] = types[designs.choice[:, at]]
        return pd.DataFrame(columns)

    def is_sound(self, points: Points) -> NDArray[np.bool_]:
        """Too many pallets jam a loop, and so do too few slots or machines for its pallets."""
        return ~self.designs(points).jammed() if self.line.loops else super().is_sound(points)

    def machine_sets(self, points: Points) -> Keys:
        """A hash of all but the slots and pallets of each point."""
        return self.keys(points * ~self.is_fine)

    def stocked(self, points: Points, share: Floats | float) -> Points:
        """With a pallet for each machine of a loop, and for that share of its other places."""
        if not self.is_pallets.any():
            return points
        counts, most = self._counts(points), self.designs(points).loop_places() - 1
        for column, loop in enumerate(self.line.loops):
            machines = counts["machines"][:, loop.stations].sum(axis=1)
            slots = counts["buffer"][:, loop.stations[:-1]].sum(axis=1)
            places = np.minimum(most[:, column] - machines, 2 * slots + machines)
            wanted = machines + np.round(share * np.minimum(places, PALLETS.highest))
            counts["pallets"][:, column] = np.minimum(wanted, most[:, column])
        return self._points(counts)

    def unjammed(self, points: Points) -> Points:
        """With no more pallets than leave a place free, as far as their ranges allow."""
        counts = self._counts(points)
        counts["pallets"] = np.minimum(counts["pallets"], self.designs(points).loop_places() - 1)
        return self._points(counts)

    def other_pallets(self, point: Points) -> Points:
        """One point with 1, 2, 4 and so on more and fewer pallets in each loop, if it can run."""
        unit = np.eye(len(point), dtype=np.int32)
        moves = [
            sign * 2**power * unit[at]
            for at in np.flatnonzero(self.is_pallets)
            for power in range(max(int(point[at]) // 2, 2).bit_length())[-_PALLET_STRIDES:]
            for sign in (1, -1)
        ]
        points = self.unjammed(self.clipped(point + np.vstack([0 * unit[:1], *moves])))
        points = np.unique(points[(points != point).any(axis=1)], axis=0) if moves else points[:0]
        return points[self.is_sound(points)]

    def landmarks(self) -> Points:
        """The first is the nearest to today's line. If any design can run, the last can."""
        points = np.vstack([self._points(self._today), super().landmarks()])
        if not self.line.loops:
            return points
        return np.vstack([points, self.stocked(points, 0.5), self._roomiest])

    @property
    def _roomiest(self) -> Points:
        return np.where(self.is_pallets, self.lowest, self.highest)[None]

    def _refuse_a_jam(self) -> None:
        design = self.designs(self._roomiest)
        loops = zip(
            design.owners["pallets"], design.pallets[0], design.loop_places()[0], strict=True
        )
        for name, pallets, places in loops:
            if pallets >= places:
                raise InputError(
                    f"every design would jam the loop from {name}: it has at least {pallets:,} "
                    f"pallets, and at most {places:,.0f} places. Allow {places - 1:,.0f} pallets "
                    "or fewer, or more slots or machines."
                )

    def starts(self, count: int, random: np.random.Generator) -> Points:
        """Machine counts balanced for a throughput, with slots where the line is tightest."""
        counts = self._counts(super().starts(count, random))
        lowest = self._counts(self.lowest[None])
        for kind in ("machine_type", "spares", "shared_spares", "upgrade"):  # lines want few
            if kind == "upgrade" and not self.line.upgrades:
                continue
            drawn = random.random(counts[kind].shape) < random.uniform(-0.5, 1, (count, 1))
            counts[kind] = np.where(drawn, counts[kind], lowest[kind])
        each = self._rate_of_one[self._entries(counts["machine_type"])]
        most = (self._counts(self.highest[None])["machines"] * each).min(axis=1)
        level = random.uniform((lowest["machines"] * each).min(axis=1) * 0.9, most)
        counts["machines"] = _balanced(each, level, random)
        keeps_today = random.random((count, 1)) < 0.15  # these cost no added investment
        counts["machines"] = np.maximum(counts["machines"], keeps_today * self.today.machines)
        counts = self._counts(self._points(counts))
        counts["buffer"] = self._slots(counts["machines"] * each, random)
        if self.is_pallets.any():
            return self.stocked(self._points(counts), random.uniform(-0.2, 1, count))
        return self._points(counts)

    def leaps(self, points: Points, random: np.random.Generator) -> Points:
        """The line balanced for a throughput nearby, or one with other machines or spares."""
        counts = self._counts(points)
        other = self._counts(super().leaps(points, random))
        before = self._rate_of_one[self._entries(counts["machine_type"])]
        after = self._rate_of_one[self._entries(other["machine_type"])]
        rates = counts["machines"] * before
        level = rates.min(axis=1) * random.lognormal(0, 0.15, len(points))
        refitted = np.floor(rates / after + random.random(rates.shape))
        anew = random.random((len(points), 1)) < 0.5
        other["machines"] = np.where(anew, _balanced(after, level, random), refitted)
        return self._points(other)

    def refitted(self, points: Points, rates: Floats, random: np.random.Generator) -> Points:
        """Each point with a machine fewer and more slots beside it, or else the reverse.

        A station gives a machine up only if it could still make the point's rate, in parts per
        second. The slowest stations are the likeliest to get one.
        """
        counts, rows = self._counts(points), np.arange(len(points))
        low, high = (self._counts(end[None]) for end in (self.lowest, self.highest))
        machines, slots = counts["machines"], counts["buffer"]
        each = self._rate_of_one[self._entries(counts["machine_type"])] / rates[:, None]
        spare = ((machines - 1) * each > 1) & (machines > low["machines"])
        drops = spare.any(axis=1) & (random.random(len(rows)) < 0.7)
        slack = np.where(machines < high["machines"], machines * each - 1, np.inf)
        turn = np.where(drops[:, None], ~spare, slack) + 0.1 * random.random(machines.shape)
        station = turn.argmin(axis=1)
        machines[rows, station] += np.where(drops, -1, 1)
        gaps, fed = np.arange(slots.shape[1]), np.array(self.line.successors, int)
        beside = (gaps == station[:, None]) | (fed == station[:, None])
        with np.errstate(invalid="ignore"):  # a buffer may be unlimited
            usual = np.where(np.isfinite(slots), slots, 0).max(axis=1, keepdims=True, initial=2)
            goal = np.where(drops[:, None], np.fmax(slots, usual) * 1.3, 0)
            moved = np.round(slots + (goal - slots) * random.random(slots.shape))
        counts["buffer"] = np.where(beside, moved, slots)
        return self._points(counts)

    @cached_property
    def _rate_of_one(self) -> Floats:
        """Parts per second from one machine of each entry of the catalogue, with no spare."""
        entries = len(self.today.catalogue)
        alone = self.today[np.zeros(entries, int)]
        places = [self.line.position(entry.name) for entry in self.today.catalogue]
        alone.choice[np.arange(entries), places] = np.arange(entries)
        for name, decision in DECISIONS.items():
            if decision.is_machine:
                alone.counts[name][:] = decision.lowest
        return standalone_rates(alone)[np.arange(entries), places]

    def _slots(self, rates: Floats, random: np.random.Generator) -> Floats:
        """Buffers of any size, from even to gathered round the slowest stations."""
        count = len(rates)
        most = np.nan_to_num(self._counts(self.highest[None])["buffer"], posinf=0).max(initial=0)
        tight = rates.min(axis=1, keepdims=True) / rates
        shape = ((tight[:, list(self.line.successors)] + tight[:, :-1]) / 2) ** random.uniform(
            0, 8, (count, 1)
        )
        size = np.expm1(random.uniform(0, np.log1p(3 * most), (count, 1)))
        return np.floor(size * shape + random.random(shape.shape))

    def _counts(self, points: Points) -> Counts:
        counts = {}
        for group, kind in enumerate(_KINDS):
            counts[kind] = self._fixed[kind].repeat(len(points), axis=0)
            if (own := self.groups == group).any():
                counts[kind][:, self._places[own]] = points[:, own]
        return counts

    def _points(self, counts: Counts) -> Points:
        points = np.empty((len(counts["machines"]), len(self.names)))
        for group, kind in enumerate(_KINDS):
            points[:, self.groups == group] = counts[kind][:, self._places[self.groups == group]]
        return self.clipped(points)

    def _entries(self, options: Integers) -> Integers:
        """Each station's entry of the catalogue, from the number of its option."""
        entries = self.today.choice.repeat(len(options), axis=0)
        for at, choices in enumerate(self._options):
            if len(choices) > 1:
                entries[:, at] = np.take(choices, options[:, at])
        return entries


def _balanced(each: Floats, level: Floats, random: np.random.Generator) -> Floats:
    """The fewest machines that reach each level.

    Some designs have capacity to spare at all but the bottleneck, which raises availability.
    """
    machines = np.ceil(level[:, None] / each)
    rates = machines * each
    slowest = rates.min(axis=1, keepdims=True)
    surplus = 1 + random.exponential(0.25, slowest.shape) * (random.random(slowest.shape) < 0.7)
    return np.where(rates == slowest, machines, np.ceil(slowest * surplus / each - 1e-9))


def _by_owner(
    decision: Decision, ranges: Ranges, line: Line, alternatives: Sequence[Station]
) -> dict[str, Range]:
    """A range begins no lower than the line allows, as a conveyor needs a slot."""
    kind, ends = decision.name, (decision.lowest, decision.highest)
    owners, least = decision.owners(line, alternatives), decision.least(line)
    if not isinstance(ranges, Mapping):
        ranges = {} if ranges is None else dict.fromkeys(owners, ranges)
    for name in ranges:
        if name not in owners:
            raise InputError(f"{kind}: '{name}' has none to vary. {nearest(str(name), owners)}")
    spans = {n: checked_range(f"{kind} of {n}", span, *ends) for n, span in ranges.items()}
    return {n: (max(a, least.get(n, 0)), max(b, least.get(n, 0))) for n, (a, b) in spans.items()}
