"""What a buffer knows of its parts: when those on a conveyor arrive, and the products in it.

A warm-up may set a buffer's level at any time, and both lists then follow it.
"""

from typing import Any

from evaluators.jit.compilation import inlined, inner
from evaluators.simulation.calendar import conveyor_timer, drop_first, ring_slot, set_timer
from evaluators.simulation.flow import change_level
from evaluators.simulation.state import LineState


@inlined
def _in_transit(state: LineState, gap: int, now: float) -> int:
    ring, level = state.stations[gap].in_transit, state.stations[gap].level
    while ring.length and (state.arrivals[ring_slot(ring, 0)] <= now or ring.length > level):
        drop_first(ring)
    return ring.length


@inlined
def has_part(state: LineState, gap: int, now: float) -> bool:
    """Whether a part is at the buffer's end. If not, the next one's arrival becomes an event."""
    station = state.stations[gap]
    if not station.in_transit.length or _in_transit(state, gap, now) < station.level:
        return station.level > 0
    if station.in_transit.length:
        timer, arrival = (
            conveyor_timer(state, gap),
            state.arrivals[ring_slot(station.in_transit, 0)],
        )
        if state.due[timer] != arrival:
            set_timer(state, timer, arrival)
    return False


@inlined
def put_part(state: LineState, gap: int, product: int, now: float) -> None:
    station = state.stations[gap]
    ring = station.in_transit
    if ring.size and (ring.length < ring.size or _in_transit(state, gap, now) < ring.size):
        state.arrivals[ring_slot(ring, ring.length)] = now + station.transit_time
        ring.length += 1
    if station.runs.size:
        _append(station, state.runs, product, 1)
    change_level(state, gap, 1.0, now)


@inlined
def take_part(state: LineState, gap: int, now: float) -> int:
    """Returns its product."""
    station, product = state.stations[gap], 0
    if station.runs.size:
        if station.recorded != station.level:
            _follow_level(station, state.runs, state.products)
        product = _remove(station, state.runs, 1)
    change_level(state, gap, -1.0, now)
    return product


@inner
def _append(station: Any, runs: Any, product: int, parts: int) -> None:
    """A buffer with more runs than its list can keep forgets the older half."""
    ring = station.runs
    if not ring.length or product != station.last_product:
        if ring.length == ring.size:
            for _ in range(ring.size // 2):
                _remove(station, runs, runs[ring_slot(ring, 0)].parts)
        run = runs[ring_slot(ring, ring.length)]
        run.product, run.parts, station.last_product = product, 0, product
        ring.length += 1
    runs[ring_slot(ring, ring.length - 1)].parts += parts
    station.recorded += parts


@inner
def _remove(station: Any, runs: Any, parts: int) -> int:
    run = runs[ring_slot(station.runs, 0)]
    run.parts -= parts
    station.recorded -= parts
    if not run.parts:
        drop_first(station.runs)
    return run.product


@inner
def _follow_level(station: Any, runs: Any, products: Any) -> None:
    """Parts that a warm-up put here become a round of batches when the known ones run short."""
    level, count, first = int(station.level), products.shape[1], station.last_product + 1
    while station.recorded > level:
        oldest = runs[ring_slot(station.runs, 0)]
        _remove(station, runs, min(oldest.parts, station.recorded - level))
    if station.runs.length <= count:
        for turn in range(first, first + count):
            parts = min(products[0, turn % count].batch, level - station.recorded)
            if parts:
                _append(station, runs, turn % count, parts)
