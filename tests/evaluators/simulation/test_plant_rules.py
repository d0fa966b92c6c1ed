"""Causes of stop, crews, scrap, conveyors and ovens, against closed forms and exact chains."""

import math

import numpy as np
import pytest
from scipy import stats

from evaluators import Cause, Line, Station, simulate
from tests.evaluators.simulation.exact import HOUR, agrees, stationary


def every(parts, seconds, name="tool change", **more):
    return Cause(cause=name, mtbf_parts=parts, mtbf_cv=0, mttr=seconds, mttr_cv=0, **more)


def test_each_cause_takes_its_own_share():
    causes = [
        Cause(cause="jam", mtbf=100, mttr=5),
        every(2.5, 4),
        Cause(cause="chips", mtbf=700, mtbf_cv=0, mttr=21),
    ]
    line = Line([Station("A", 10, mtbf=1000, mttr=80, further_causes=causes)])
    run = agrees(line, 1 / (10 * (1 + 0.08 + 0.05 + 0.03) + 4 / 2.5))
    per_part = 10 / 1000 + 10 / 100 + 1 / 2.5 + 10 / 700
    assert run.repairs_per_hour == pytest.approx(run.throughput_per_hour * per_part, rel=0.005)


def test_a_machine_holds_no_part_while_it_is_loaded():
    run = agrees(Line([Station("A", 30, further_causes=[every(1, 10)])]), 1 / 40)
    assert run.parts_on_machines == pytest.approx(0.75, rel=1e-3)


def test_fixed_counts_give_the_mean_over_their_phases():
    def per_second(shift, parts=4000):
        """Departure times with no buffer. A change keeps a machine from taking the next part."""
        free = [0.0, 0.0]
        for part in range(parts):
            handed = max(free[0] + 10, free[1])
            free[0] = handed + 60 * (part % 4 == 0)
            free[1] = handed + 10 + 60 * (part % 4 == shift)
        return parts / free[1]

    rates = [per_second(shift) for shift in range(4)]
    assert max(rates) > 1.3 * min(rates)
    line = Line([Station(name, 10, further_causes=[every(4, 60)]) for name in "AB"])
    run = simulate(line, precision=0.004, seed=2)
    assert run.converged
    assert run.throughput_per_hour == pytest.approx(
        HOUR * np.mean(rates), abs=2 * run.half_width_95
    )


@pytest.mark.parametrize(("people", "working"), [(1, 0.4544), (2, 0.8015), (4, 0.9045)])
def test_a_crew_matches_tahas_machine_servicing_example(people, working):
    station = Station("A", 600, machines=22, mtbf=2 * HOUR, mttr=720, crew="fitters")
    run = agrees(Line([station], crew_size={"fitters": people}), 22 * working / 600, 2_000_000)
    waiting = 22 * (1 - working) - 22 * working / 10
    assert run.stations["waiting_for_crew"][0] == pytest.approx(waiting, rel=0.06)


@pytest.mark.parametrize("machines", [2, 4, 6])
def test_an_operator_follows_the_man_machine_chart(machines):
    station = Station("A", 30, machines=machines, further_causes=[every(1, 10, crew="operator")])
    agrees(Line([station], crew_size={"operator": 1}), min(machines / 40, 1 / 10), 40_000)


def test_a_spare_waits_its_turn_with_the_crew_and_stands_in_for_the_first_row_alone():
    """States are the machines at the fitter, and whether the place is jammed."""

    def moves(state):
        broken, jammed = state
        if broken < 2 and not jammed:
            yield from ((1 / 100, (broken + 1, 0)), (1 / 50, (broken, 1)))
        yield from [(1 / 80, (broken - 1, jammed))] * (broken > 0)
        yield from [(1 / 20, (broken, 0))] * jammed

    chain = stationary((0, 0), moves)
    jam = Cause(cause="jam", mtbf=50, mttr=20)
    station = Station("A", 10, mtbf=100, mttr=80, crew="fitter", spares=1, further_causes=[jam])
    agrees(Line([station], crew_size={"fitter": 1}), (chain[0, 0] + chain[1, 0]) / 10)


def test_scrap_needs_no_room_and_rework_meets_the_same_chances():
    scrap, rework, slots = 0.2, 0.3, 1

    def moves(parts):
        """Good parts beyond the first machine's work, which blocks it at `slots` + 2."""
        yield from [(1 - scrap - rework, parts + 1)] * (parts < slots + 2)
        yield from [(0.6, parts - 1)] * (parts > 0)

    first = Station("A", 1, cycle_cv=1, scrap=scrap, rework=rework, buffer=slots, scrap_cost=7)
    line = Line([first, Station("B", 1 / 0.6, cycle_cv=1, scrap=0.1)])
    run = agrees(line, 0.6 * 0.9 * (1 - stationary(0, moves)[0]))
    assert run.good_share == pytest.approx(0.5 / 0.7 * 0.9)
    assert run.scrap_cost_per_hour == pytest.approx(7 * run.throughput_per_hour / 0.9 * 0.2 / 0.5)


def test_lead_time_is_that_of_a_good_part():
    line = Line([Station("A", 20, scrap=0.5, buffer=3, transit_time=30), Station("B", 5)])
    assert simulate(line, parts=100_000).lead_time_h * HOUR == pytest.approx(55, rel=0.01)


@pytest.mark.parametrize(("slots", "pace"), [(1, 45), (3, 15), (8, 10)])
def test_a_conveyor_passes_no_more_than_its_slots_per_transit(slots, pace):
    line = Line([Station("A", 10, buffer=slots, transit_time=45), Station("B", 6, machines=2)])
    run = agrees(line, 1 / pace, 40_000)
    assert run.parts_in_buffers == pytest.approx(45 / pace, rel=0.01)


def test_a_conveyor_matches_the_recursion_on_departure_times():
    slots, transit, parts = 3, 2.5, 300_000
    first, second = np.random.default_rng(0).exponential(1, (2, parts)).tolist()
    entered = done = 0.0
    left = [0.0] * slots
    for part in range(parts):
        entered = max(entered + first[part], left[-slots])
        left.append(max(entered + transit, done))
        done = left[-1] + second[part]
    a = Station("A", 1, cycle_cv=1, buffer=slots, transit_time=transit)
    run = simulate(Line([a, Station("B", 1, cycle_cv=1)]), parts=400_000)
    assert run.throughput_per_hour == pytest.approx(HOUR * parts / done, rel=0.006)


@pytest.mark.parametrize(("ovens", "scrap"), [(1, 0.0), (2, 0.25)])
def test_ovens_match_the_exact_chain(ovens, scrap):
    lot, before, after, speeds = 3, 1, 1, (1.0, 0.4 / ovens, 1.1)

    def settled(waiting, filling, baking, finished, passed):
        """`waiting` and `passed` count a machine's part too. `finished` is a queue of loads."""
        finished = [load for load in finished if load]
        while finished and passed < after + 1:
            finished[0], passed = finished[0] - 1, passed + 1
            finished = [load for load in finished if load]
        while waiting and baking + len(finished) < ovens:
            waiting, filling = waiting - 1, filling + 1
            filling, baking = filling % lot, baking + filling // lot
        return waiting, filling, baking, tuple(finished), passed

    def moves(state):
        waiting, filling, baking, finished, passed = state
        if waiting <= before:
            yield speeds[0], settled(waiting + 1, *state[1:])
        for good in range(lot + 1) if baking else ():
            if chance := stats.binom.pmf(good, lot, 1 - scrap):
                done = settled(waiting, filling, baking - 1, (*finished, good), passed)
                yield baking * speeds[1] * chance, done
        if passed:
            yield speeds[2], settled(*state[:4], passed - 1)

    chain = stationary((0, 0, 0, (), 0), moves)
    oven = {"machines": ovens, "parts_per_cycle": lot, "scrap": scrap, "buffer": after}
    line = Line(
        [
            Station("Feed", 1 / speeds[0], cycle_cv=1, buffer=before),
            Station("Oven", 1 / speeds[1], cycle_cv=1, **oven),
            Station("Pack", 1 / speeds[2], cycle_cv=1),
        ]
    )
    run = agrees(line, speeds[2] * sum(p for state, p in chain.items() if state[4]))
    held = sum(p * (state[1] + lot * state[2] + sum(state[3])) for state, p in chain.items())
    assert run.stations["parts_on_machines"][1] == pytest.approx(held, rel=0.01)


def test_no_odd_part_stays_between_two_ovens():
    """From an empty line, the second oven always takes the first one's whole load at once."""
    first = Station("A", 100, parts_per_cycle=4, buffer=2, mtbf=1e9, mttr=1)
    run = agrees(Line([first, Station("B", 50, parts_per_cycle=4)]), 4 / 100, 40_000)
    assert math.isclose(run.stations["parts_on_machines"][1], 2, rel_tol=0.01)
