"""A pallet loop as an open line with smaller buffers.

The pallets that no machine holds are all that can fill the buffers, and the places that no pallet
takes are all that can empty them. So only a part of each buffer is of use.
"""

import numpy as np

from evaluators.decomposition.batch import Batch
from evaluators.flows.fitted import FlowCorrections
from evaluators.flows.idling import slow_down, starve
from evaluators.measures import Solution
from evaluators.model.designs import Designs, Floats
from evaluators.model.shape import way_from


class Circuit:
    """One loop, in each of some designs. `times` are the stations' seconds per good part."""

    def __init__(self, c: FlowCorrections, designs: Designs, column: int, times: Floats) -> None:
        line = designs.line
        self._c, self._designs, self._inside = c, designs, list(line.loops[column].stations)
        self.gaps = self._inside[:-1]
        self._back = line.stations[self._inside[0]].return_buffer
        self._pallets, self._slowest = designs.pallets[:, column], times.max(axis=1)
        self._machines, self._times = designs.machines[:, self._inside], times[:, self._inside]
        # No buffer holds more than the loop's pallets, and an unlimited one is so made finite.
        self._slots = np.minimum(designs.buffers[:, self.gaps], 4.0 * self._pallets[:, None] + 1e3)
        intake = designs.intake()
        self._transit = designs.field("transit_time")[:, self.gaps] * intake[:, self._inside[1:]]
        takt = (designs.field("part_time") * intake / designs.machines).max(axis=1, keepdims=True)
        self._moving = np.minimum(self._transit / takt, self._slots)
        # The time of a round on which a pallet never waits, and the pallets that it takes.
        self._round = (self._times * self._machines).sum(axis=1) + self._transit.sum(axis=1)
        self._enough = np.maximum(self._round / self._slowest, self._pallets)

    def usable_slots(self, rate: Floats, is_crowded: bool) -> Floats:
        """Equations (F1) and (F2), for a line that makes `rate`, with or without its H."""
        c = self._c
        idle = self._machines * np.maximum(1 - rate[:, None] * self._times, 0)
        held = c.pallet_held + c.pallet_idle * idle[:, :-1]
        waiting = np.maximum(self._enough - rate * self._round, 0)[:, None]
        waiting += c.pallet_spare
        holes = (self._machines.sum(axis=1) + self._slots.sum(axis=1) - self._pallets)[:, None]
        holes = np.maximum(holes + self._back, 0) * c.pallet_holes + idle.sum(axis=1, keepdims=True)
        holes = holes if is_crowded else holes + np.inf
        sizes = np.minimum(self._slots - self._moving + held, np.minimum(waiting, holes + 1e-9))
        total = sizes.sum(axis=1, keepdims=True)
        sizes = np.minimum(sizes, self._back + held + total - sizes)
        total = sizes.sum(axis=1, keepdims=True)
        others = total**2 / (sizes**2).sum(axis=1, keepdims=True) - 1
        sharing = 1 + c.pallet_sharing * others / (others + c.pallet_gaps)
        for free in (waiting, holes):
            sizes = sizes * (1 - np.maximum(1 - free / total, 0) ** sharing)
        return np.asarray(self._moving + np.maximum(sizes - held, 0))

    def conclude(self, batch: Batch, solution: Solution, fill: Floats) -> None:
        """Turn the solution of the open line into that of the loop, in place."""
        figures, inside = solution.stations, self._inside
        self._run_short(batch, solution)
        # A stop far downstream uses up the pallets before it has filled the buffers up to here.
        spare = np.maximum(self._pallets - figures["parts_on_machines"][:, inside].sum(axis=1), 0)
        onward = np.cumsum(self._slots[:, ::-1], axis=1)[:, ::-1] + 1
        share = np.clip((onward - spare[:, None]) / (onward - self._slots), 0, 1)
        starved = np.zeros(figures.shape)
        starved[:, self.gaps] = share * figures["blocked"][:, self.gaps]
        starve(batch, solution, starved)
        figures["waiting_for_pallet"][:, inside[0]] += starved[:, inside[0]]
        on_machines = figures["parts_on_machines"][:, inside]
        on_machines *= np.minimum(self._pallets / (on_machines.sum(axis=1) + 1e-300), 1)[:, None]
        figures["parts_on_machines"][:, inside] = on_machines
        spare = np.maximum(self._pallets - on_machines.sum(axis=1), 0)
        figures["parts_in_buffer"][:, self.gaps] = self._levels(solution.throughput, spare, fill)

    def _run_short(self, batch: Batch, solution: Solution) -> None:
        """Equation (F3): with too few pallets for the slowest station, a round sets the pace."""
        line, figures, pallets = self._designs.line, solution.stations, self._pallets
        waits = np.maximum(self._enough / solution.throughput - self._round, 0)
        met = (pallets - 1) / np.maximum(self._enough - 1, 1e-9)
        wide = 1 - 1 / self._machines.mean(axis=1)
        rate = pallets / (self._round + waits * met ** (1 + self._c.pallet_wide * wide))
        rate = np.minimum(np.where(pallets < self._enough, rate, np.inf), solution.throughput)
        is_after = np.isin(range(len(line.stations)), way_from(self._inside[0], line.successors))
        kept = (rate / solution.throughput)[:, None] ** 8
        idle = slow_down(batch, solution, rate, is_after.astype(float))
        figures["waiting_for_pallet"][:, self._inside[0]] += idle[:, self._inside[0]]
        slots, levels = self._designs.buffers, figures["parts_in_buffer"][:, :-1]
        is_set = np.isfinite(slots) & np.isfinite(levels)
        ends = np.where(is_after[:-1] | ~is_set, 0, slots)
        levels += (1 - kept) * (ends - np.where(is_set, levels, 0))

    def _levels(self, rate: Floats, spare: Floats, fill: Floats) -> Floats:
        """The buffers are as full as those of the open line, as far as the pallets allow."""
        moving = np.minimum(self._transit * rate[:, None], self._slots)
        room, spare = self._slots - moving, np.maximum(spare - moving.sum(axis=1), 0)
        levels = fill[:, self.gaps] * np.minimum(room, spare[:, None] + room / (1 + room))
        found, most = levels.sum(axis=1) + 1e-300, room.sum(axis=1) + 1e-300
        binds = np.maximum(1 - spare / most, 0) ** 0.5
        wanted = np.minimum(found / np.cbrt(1 + binds * (found / (spare + 1e-9)) ** 3), spare)
        wanted = np.minimum(np.maximum(wanted, spare - self._back), most)
        more = np.maximum(wanted - found, 0) / np.maximum(most - found, 1e-300)
        levels = levels * np.minimum(wanted / found, 1)[:, None] + (room - levels) * more[:, None]
        return np.asarray(moving + levels)


def fill_of(batch: Batch, solution: Solution) -> Floats:
    """The share of each gap that is filled. Where it has hardly a slot, the waits tell."""
    figures, after = solution.stations, batch.catalogue.places["after"][:-1]
    blocked = figures["blocked"][:, :-1] + 1e-9
    pressed = blocked / (blocked + figures["starved"][:, after] + 1e-9)
    slots = np.minimum(batch.buffers, 1e8)
    levels = np.minimum(figures["parts_in_buffer"][:, :-1], slots)
    return np.asarray((levels + 0.3 * pressed) / (slots + 0.3))
