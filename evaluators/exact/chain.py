"""The Markov chain of a whole line.

A state is a column: the state of each station, and then the level of each gap. Moves take no time,
so the chain has only the states in which no part can move.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

from evaluators.exact.stations import states_of
from evaluators.measures import STATION_FIGURES
from evaluators.model.designs import Floats, Integers
from evaluators.model.line import Line

Flags = NDArray[np.bool_]


class LineChain:
    def __init__(self, line: Line, slots: list[int]) -> None:
        """`slots` are the most parts that each gap can hold."""
        self._line, self._slots, self._count = line, slots, len(line.stations)
        self._own = [states_of(station) for station in line.stations]
        self._begins = {loop.first: loop for loop in line.loops}
        self._ends = {loop.last: loop.first for loop in line.loops}
        self._shape = (*(len(own.rates) for own in self._own), *(most + 1 for most in slots))

    def solve(self) -> tuple[float, NDArray[Any]]:
        """The throughput, and the `STATION_FIGURES` of each station."""
        states: Any = np.indices(self._shape, np.int32).reshape(len(self._shape), -1)
        for first in self._begins:
            states = states[:, self._free(states, first) >= 0]
        for i in range(self._count):
            states = states[:, ~(self._takes(states, i) | self._stores(states, i))]
        figures = self._figures(states, self._probabilities(states))
        last = self._line.stations[-1]
        return figures["busy"][-1] * last.machines * last.good_share / last.part_time, figures

    def _probabilities(self, states: Integers) -> Floats:
        sources, targets, rates = [], [], []
        for i, own in enumerate(self._own):
            source, way = np.nonzero(own.rates[states[i]])
            target = states[:, source]
            rates.append(own.rates[target[i], way])
            target[i] = own.targets[target[i], way]
            sources.append(source)
            targets.append(target)
        codes = np.ravel_multi_index(tuple(states), self._shape)
        reached = np.ravel_multi_index(tuple(self._settled(np.hstack(targets))), self._shape)
        size, ends = len(codes), (np.searchsorted(codes, reached), np.concatenate(sources))
        inflow = sparse.csr_matrix((np.concatenate(rates), ends), (size, size))
        balance = inflow - sparse.diags(np.asarray(inflow.sum(axis=0)).ravel())
        # One balance follows from the others, and gives way to the sum of the probabilities.
        small = 1e-6 * float(np.concatenate(rates).min())  # so that this full row is no early pivot
        system = sparse.vstack([balance[:-1], np.full((1, size), small)], "csc")
        found = np.maximum(spsolve(system, np.eye(1, size, size - 1)[0], "MMD_AT_PLUS_A"), 0)
        return np.asarray(found / found.sum())

    def _settled(self, states: Integers) -> Integers:
        """Move every part that can move, from the end of the line backwards."""
        restless = np.arange(states.shape[1])
        while len(restless):
            part, moved = states[:, restless], np.zeros(len(restless), bool)
            for i in self._line.flow_order[::-1]:
                stores = self._stores(part, i)
                self._release(part, i, stores)
                if i < self._count - 1:
                    part[self._count + i] += stores
                takes = self._takes(part, i)
                part[i, takes] = self._own[i].after_taking[part[i, takes]]
                for feeder in self._line.feeders[i]:
                    level = part[self._count + feeder]
                    self._release(part, feeder, takes & (level == 0))
                    level -= takes & (level > 0)
                moved |= stores | takes
            states[:, restless], restless = part, restless[moved]
        return states

    def _release(self, states: Integers, i: int, where: Flags) -> None:
        states[i, where] = self._own[i].after_releasing[states[i, where]]

    def _free(self, states: Integers, first: int) -> Floats:
        """The free pallets of the loop that begins at that station."""
        inside = self._begins[first].stations
        held = sum(self._own[i].figures["parts_on_machines"][states[i]] for i in inside)
        waiting = sum(states[self._count + i] for i in inside[:-1])
        return np.asarray(self._line.stations[first].pallets - held - waiting)

    def _offers(self, states: Integers, i: int) -> Flags:
        offers: Flags = self._own[i].after_releasing[states[i]] >= 0
        if (first := self._ends.get(i)) is not None:
            offers &= self._free(states, first) < self._line.stations[first].return_buffer
        return offers

    def _stores(self, states: Integers, i: int) -> Flags:
        has_room = i == self._count - 1 or states[self._count + i] < self._slots[i]
        return np.asarray(self._offers(states, i) & has_room)

    def _supplies(self, states: Integers, i: int) -> list[Flags]:
        feeders = self._line.feeders[i]
        return [(states[self._count + f] > 0) | self._offers(states, f) for f in feeders]

    def _takes(self, states: Integers, i: int) -> Flags:
        needs = [self._own[i].after_taking[states[i]] >= 0, *self._supplies(states, i)]
        if i in self._begins:
            needs.append(self._free(states, i) > 0)
        return np.asarray(np.all(needs, axis=0))

    def _figures(self, states: Integers, probabilities: Floats) -> NDArray[Any]:
        figures = np.zeros(self._count, STATION_FIGURES)
        figures["parts_in_buffer"][:-1] = states[self._count :] @ probabilities
        for i, own in enumerate(self._own):
            for name, values in own.figures.items():
                figures[name][i] = values[states[i]] @ probabilities
            starved = own.figures["starved"][states[i]] * probabilities
            supplies = np.reshape(self._supplies(states, i), (-1, len(starved)))
            is_supplied = supplies.all(axis=0)
            figures["waiting_for_pallet"][i] = starved @ is_supplied
            if len(supplies) > 1:
                figures["waiting_for_mate"][i] = starved @ (supplies.any(axis=0) & ~is_supplied)
                figures["starving_next"][list(self._line.feeders[i])] = ~supplies @ starved
        return figures
