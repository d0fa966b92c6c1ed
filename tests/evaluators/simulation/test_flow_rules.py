"""Assembly, pallets and products, against closed forms and small Markov chains."""

import math

import numpy as np
import pytest

from evaluators import InputError, Line, Station, simulate
from evaluators.simulation.replications import period_outputs
from tests.evaluators.simulation.exact import HOUR, agrees, stationary


def exponential(name, cycle, **fields):
    return Station(name, cycle, cycle_cv=1, **fields)


def test_an_assembly_station_follows_its_markov_chain():
    rates, slots = (1.0, 1.3), (2, 0)

    def moves(state):
        """The state is the finished parts of each branch, and whether the assembler works."""

        def loaded(parts, busy):
            return (parts, busy) if busy or 0 in parts else ((parts[0] - 1, parts[1] - 1), True)

        parts, busy = state
        for at in (0, 1):
            if parts[at] <= slots[at]:
                yield rates[at], loaded((parts[0] + (at == 0), parts[1] + (at == 1)), busy)
        if busy:
            yield 1.5, loaded(parts, False)

    chain = stationary(((0, 0), False), moves)
    idle = {parts: p for (parts, busy), p in chain.items() if not busy}
    line = Line(
        [
            exponential("A", 1 / rates[0], buffer=slots[0]),
            exponential("Join", 1 / 1.5, buffer=math.inf, next="End"),
            exponential("B", 1 / rates[1], buffer=slots[1], next="Join"),
            Station("End", 0.01),
        ]
    )
    table = agrees(line, 1.5 * (1 - sum(idle.values())), 200_000).stations.set_index("station")
    for at, name in enumerate("AB"):
        missing = sum(p for parts, p in idle.items() if not parts[at])
        assert table.starving_next[name] == pytest.approx(missing, abs=0.005)
    one_there = sum(p for parts, p in idle.items() if any(parts))
    assert table.waiting_for_mate["Join"] == pytest.approx(one_there, abs=0.005)


def test_the_slowest_branch_sets_the_pace_through_unlimited_buffers():
    line = Line(
        [
            exponential("A", 1, buffer=math.inf, next="Join"),
            exponential("B", 1, buffer=math.inf, scrap=0.2),
            exponential("Join", 0.5, scrap=0.1),
        ]
    )
    assert agrees(line, 0.8 * 0.9, 200_000).stations.parts_in_buffer[0] == math.inf


@pytest.mark.parametrize("pallets", [1, 5, 8, 12])
def test_fixed_times_give_the_best_case_of_factory_physics(pallets):
    fab = [(1, 2), (2, 5), (6, 10), (2, 3)]
    line = Line([Station(f"S{i}", t, machines=m, buffer=20) for i, (m, t) in enumerate(fab)])
    run = agrees(line.with_station("S0", pallets=pallets), min(pallets / 20, 0.4), 100_000)
    assert run.stations.waiting_for_pallet[0] == pytest.approx(run.stations.starved[0])


@pytest.mark.parametrize(("pallets", "rate"), [(8, 0.4711), (12, 0.4373)])
def test_a_full_return_blocks_the_last_station(pallets, rate):
    first = exponential("A", 1.5, buffer=4, pallets=pallets, return_buffer=3)
    agrees(Line([first, exponential("B", 2, buffer=4), exponential("C", 1)]), rate, 300_000)


def test_a_scrapped_part_frees_its_pallet():
    stations = [Station("A", 1, pallets=1, scrap=0.5), Station("B", 2)]
    agrees(Line(stations), 0.5 / (1 + 0.5 * 2), 100_000)


def test_a_loop_of_one_station_works_as_many_machines_as_it_has_pallets():
    looped = exponential("A", 1, machines=4, pallets=2, pallets_to="A", return_buffer=1)
    agrees(Line([looped, Station("B", 1e-4)]), 2, 100_000)


@pytest.mark.parametrize("stops", [{}, {"time_mtbf": 100, "time_mttr": 1}])
def test_a_deadlock_is_reported(stops):
    line = Line([Station("A", 1, pallets=2, return_buffer=1), Station("B", 1, **stops)])
    object.__setattr__(line.stations[0], "pallets", 3)  # which the model itself refuses
    with pytest.raises(InputError, match=r"deadlock.*A, B"):
        simulate(line)


def test_a_changeover_is_not_processing_time():
    alone = Station("A", 10, changeover=30, mtbf=100, mttr=20, product_factors=(("Y", 2.0),))
    run = agrees(Line([alone], batches={"X": 4, "Y": 1}), 5 / (60 * 1.2 + 60), 100_000)
    assert run.stations.changing_over[0] == pytest.approx(60 / 132, rel=0.01)
    assert run.stations.down[0] == pytest.approx(72 / 132, rel=0.01)
    assert run.products_per_hour["X"] == pytest.approx(0.8 * run.throughput_per_hour)


def test_a_stop_on_the_clock_holds_up_a_changeover():
    alone = Station("A", 1, changeover=9, time_mtbf=20, time_mttr=5)
    agrees(Line([alone], batches={"X": 1, "Y": 1}), 0.8 / 10, 50_000)


@pytest.mark.parametrize("slots", [0, 3, 40])
def test_each_part_carries_its_product_as_the_recursion_on_departures_says(slots):
    sequence = [0] * 7 + [1] * 3 + [2] * 5
    times, changeover = [(4, 9, 5), (8, 3, 6), (5, 5, 7)], (0, 11, 4)
    left = np.zeros((3, 200 * len(sequence)))
    for part in range(left.shape[1]):
        product, before = sequence[part % 15], sequence[(part - 1) % 15]
        for at in range(3):
            start = max(left[at, part - 1], left[at - 1, part] if at else 0)
            end = start + times[at][product] + changeover[at] * (product != before)
            room = left[at + 1, part - slots - 1] if at < 2 and part > slots else 0
            left[at, part] = max(end, room)
    stations = [
        Station(
            f"S{at}",
            1,
            buffer=slots,
            changeover=change,
            product_factors=zip("XYZ", own, strict=True),
        )
        for at, (own, change) in enumerate(zip(times, changeover, strict=True))
    ]
    run = simulate(Line(stations, batches={"X": 7, "Y": 3, "Z": 5}), precision=0.001)
    rate = 150 / (left[2, -1] - left[2, -151])
    assert run.throughput_per_hour == pytest.approx(rate * HOUR, rel=2e-4)


def test_scrap_shortens_the_batches_behind_an_endless_buffer():
    stations = [Station("A", 0.1, scrap=0.5, buffer=math.inf), Station("B", 1, changeover=20)]
    agrees(Line(stations, batches={"X": 40, "Y": 40}), 20 / 40, 200_000)


def test_batches_far_longer_than_the_run_are_met_in_their_shares():
    alone = Station("A", 1, product_factors=(("Y", 3.0),))
    line = Line([alone], batches={"X": 3_000_000, "Y": 1_000_000})
    run = simulate(line, parts=20_000)
    assert abs(run.throughput_per_hour - HOUR / 1.5) <= run.half_width_95
    assert simulate(line).throughput_per_hour == pytest.approx(HOUR / 1.5, rel=0.005)


def test_periods_meet_each_product_in_its_share_of_the_time():
    alone = Station("A", 1, product_factors=(("Y", 9.0),))
    outputs = period_outputs(Line([alone], batches={"X": 20_000, "Y": 20_000}), 90, periods=200)
    assert np.mean(outputs == 10) == pytest.approx(0.9, abs=0.1)
