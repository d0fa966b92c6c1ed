"""Bring a simulated line to its long-run state, also where a buffer would take ages to fill."""

import math

import numpy as np

from evaluators.model.designs import Floats
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.simulation.ensemble import REPLICATIONS
from evaluators.simulation.estimates import Flows

_BOTTOMLESS = 2.0**50  # the level of an unlimited buffer that is taken to grow without end
_LONGEST_MEMORY = 200_000  # parts
_CLEAR = 3.5  # standard errors


def warm_up_parts(line: Line, rate: float) -> int:
    """The least warm-up: several times the parts that the line holds, and its longest repair."""
    held = sum(
        4 * s.machines * s.parts_per_cycle + min(s.buffer, 500 + s.transit_time * rate)
        for s in line.stations
    )
    repair = max((stop.repair.mean for s in line.stations for stop in s.stops), default=0)
    # A buffer that fills during one product and drains during another forgets its start slowly.
    slots = sum(s.buffer for s in line.stations)
    batches = min(sum(batch for _, batch in line.batches), 50 * slots, _LONGEST_MEMORY)
    return REPLICATIONS * int(100 + 5 * held + 5 * min(repair * rate, 2000) + batches)


class Buffers:
    """Buffers start half full, and a large one is moved to the end towards which it drifts.

    A buffer far from both ends cuts the line into sections that run at their own rates. Those
    rates show where it will end up, long before it gets there. In a pallet loop the pallets start
    spread evenly over the places, and are left to themselves.
    """

    def __init__(self, line: Line, levels: Floats, standalone: Floats, movable: bool) -> None:
        """Buffers that are not `movable` are left to themselves after the start."""
        self._levels = levels
        self._capacity = np.array([s.buffer for s in line.stations[:-1]], float)
        self._line, self._before = line, _upstream(line)
        looped = [gap for loop in line.loops for gap in loop.stations[:-1]]
        self._unlimited = np.isinf(self._capacity)
        self._unlimited[looped] = False
        self._middle = np.where(self._unlimited, _BOTTOMLESS, np.floor(self._capacity / 2))
        self._afloat = (self._middle >= 2) & movable
        self._afloat[looped] = False
        for loop in line.loops:
            first, gaps = line.stations[loop.first], list(loop.stations[:-1])
            room = np.minimum(self._capacity[gaps], first.pallets)
            places = room.sum() + min(first.return_buffer, first.pallets)
            places += sum(line.stations[at].machines for at in loop.stations)
            self._middle[gaps] = np.floor(room * first.pallets / places)
        self._lots = [s.parts_per_cycle for s in line.stations]
        if not all(map(_is_plain_and_steady, line.stations)):
            for gap, middle in enumerate(self._middle):
                self._move(gap, middle)
            return
        # Without randomness, a buffer between equal rates stays as it starts, which is empty.
        self._afloat[:] = False
        for gap in range(len(self._capacity)):
            before, after = self._slowest_around(gap, standalone)
            if standalone[before] > standalone[after] * (1 + 1e-12):
                levels[:, gap] = min(self._capacity[gap], _BOTTOMLESS)

    @property
    def endless(self) -> list[int]:
        """The unlimited buffers that take in at least as much as can be drawn from them."""
        return np.flatnonzero(self._levels[0] > _BOTTOMLESS / 2).tolist()

    @property
    def paced(self) -> list[int]:
        """The stations that run at the line's own rate, since no endless buffer comes after."""
        free = {at for gap in self.endless for at in self._before[gap]}
        return [at for at in range(len(self._lots)) if at not in free]

    @property
    def unsettled(self) -> list[int]:
        """The limited buffers that are still near where they started, in every replication."""
        return np.flatnonzero(self._afloat & ~self._unlimited).tolist()

    def settle(self, flows: Flows) -> bool:
        """Fill or empty the buffers whose fate is clear. Returns whether there was one."""
        self._afloat &= (abs(self._levels - self._middle) < self._middle / 2).all(axis=0)
        afloat = np.flatnonzero(self._afloat).tolist()
        for gap in afloat:
            before, after = self._slowest_around(gap, flows.rates)
            fed = self._line.successors[gap]
            if flows.lead(before, after, _CLEAR):
                if not self._unlimited[gap]:
                    self._move(gap, self._capacity[gap])
                    self._afloat[gap] = False
            elif flows.lead(after, before, _CLEAR) or flows.lead(fed, gap, _CLEAR):
                self._move(gap, 0)
                self._afloat[gap] = False
        return not self._afloat[afloat].all()

    def _move(self, gap: int, level: float) -> None:
        """Between stations whose lots have a common factor, an odd part would stay for ever."""
        before = {self._lots[at] for at in self._before[gap]}
        after = {lot for at, lot in enumerate(self._lots) if at not in self._before[gap]}
        step = math.lcm(*(math.gcd(one, other) for one in before for other in after))
        self._levels[:, gap] += np.trunc((level - self._levels[:, gap]) / step) * step

    def _slowest_around(self, gap: int, rates: Floats) -> tuple[int, int]:
        """The slowest station that feeds a gap, and the slowest that can block it."""
        end = self._line.successors[gap]
        while end < len(self._unlimited) and not self._unlimited[end]:
            end = self._line.successors[end]
        before, after = sorted(self._before[gap]), sorted(self._before[end] - self._before[gap])
        return before[np.argmin(rates[before])], after[np.argmin(rates[after])]


def _upstream(line: Line) -> list[set[int]]:
    """For each station, itself and all those whose parts reach it."""
    before = [{at} for at in range(len(line.stations))]
    for at in line.flow_order[:-1]:
        before[line.successors[at]] |= before[at]
    return before


def _is_plain_and_steady(s: Station) -> bool:
    uneven = s.transit_time or s.parts_per_cycle > 1 or s.product_factors or s.changeover
    return not (s.cycle_cv or s.stops or s.scrap or s.rework or s.pallets or uneven)
