"""Solve any line, by solving open lines of one product with an analytic method."""

from collections.abc import Callable
from dataclasses import replace

from evaluators.decomposition.alone import good_part_times
from evaluators.decomposition.batch import Batch, batch_of, catalogue_of
from evaluators.flows.changeovers import setup_times
from evaluators.flows.fitted import FLOWS, FlowCorrections
from evaluators.flows.pallets import Circuit, fill_of
from evaluators.flows.products import allow_for_batches, with_variation
from evaluators.measures import Solution
from evaluators.model.designs import Designs, Floats

_FIRST_GUESS = 0.9  # of the slowest station's rate


class Solver:
    """For the pieces of one batch of designs. Threads call it at once."""

    def __init__(self, designs: Designs, method: Callable[[Batch, Solution], None]) -> None:
        self._method, self._catalogue = method, catalogue_of(designs)
        self._products = {}
        for product, _ in designs.line.batches:
            entries = [
                replace(s, cycle_time=s.cycle_time * s.factor_of(product), product_factors=())
                if s.product_factors
                else s
                for s in designs.variants
            ]
            self._products[product] = catalogue_of(designs, entries)

    def __call__(self, designs: Designs, c: FlowCorrections = FLOWS) -> Solution:
        batch, has_mix = batch_of(designs, self._catalogue), len(self._products) > 1
        if not (has_mix or designs.line.loops) or not len(designs):
            return self._open(batch)
        times = good_part_times(designs, batch)
        batch = batch._replace(setups=setup_times(designs, c))
        with_setups = times + batch.setups / designs.machines
        loops = [Circuit(c, designs, at, with_setups) for at in range(len(designs.line.loops))]
        batch = with_variation(c, designs, batch) if has_mix else batch
        if loops:
            batch = _opened(batch, loops, _FIRST_GUESS / with_setups.max(axis=1))
            batch = _opened(batch, loops, self._open(batch).throughput)
        solution = self._open(batch)
        if has_mix:

            def solve_product(product: str) -> Solution:
                return self._open(
                    batch._replace(catalogue=self._products[product], choice=designs.variant)
                )

            # A lack of free places does not make changeovers wait for each other.
            wave = _opened(batch, loops, solution.throughput, is_crowded=False)
            allow_for_batches(c, designs, wave, times, solution, solve_product)
        if loops:
            fill = fill_of(batch, solution)
            for loop in loops:
                loop.conclude(batch, solution, fill)
            jammed = designs.jammed()
            solution.throughput[jammed], solution.stations[jammed] = 0, 0
            solution.stations["blocked"][jammed] = 1
        return solution

    def _open(self, batch: Batch) -> Solution:
        solution = Solution.empty(
            len(batch.choice), batch.choice.shape[1], batch.crew_size.shape[1]
        )
        self._method(batch, solution)
        return solution


def _opened(batch: Batch, loops: list[Circuit], rate: Floats, is_crowded: bool = True) -> Batch:
    buffers = batch.buffers.copy()
    for loop in loops:
        if loop.gaps:
            buffers[:, loop.gaps] = loop.usable_slots(rate, is_crowded)
    return batch._replace(buffers=buffers)
