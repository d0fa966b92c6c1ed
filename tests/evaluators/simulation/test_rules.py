"""The simulator against closed forms and an exact Markov chain, one rule at a time."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from evaluators import Line, Station, simulate
from evaluators.model.distributions import Distribution
from tests.evaluators.simulation.exact import HOUR, agrees, stationary


def working_places(places, spares, odds):
    """The mean places that are up, where each fails at a constant rate and repairs are ample."""
    weights = [1.0]
    for down in range(places + spares):
        weights.append(weights[-1] * min(places, places + spares - down) * odds / (down + 1))
    return np.average(np.minimum(places, np.arange(places + spares, -1, -1)), weights=weights)


@pytest.mark.parametrize(
    ("stations", "slots", "exact"), [(2, 0, 2 / 3), (3, 1, 0.6705), (4, 0, 0.5148), (6, 2, 0.6669)]
)
def test_exponential_lines_have_their_published_rates(stations, slots, exact):
    agrees(Line([Station(f"S{at}", 1, cycle_cv=1, buffer=slots) for at in range(stations)]), exact)


@pytest.mark.parametrize(("machines", "spares"), [((1, 1), (0, 0)), ((2, 1), (1, 1))])
def test_both_failures_blocking_and_spares_match_the_exact_chain(machines, spares):
    speeds, slots, fail, mend = (1 / machines[0], 1.1), 1, (0.08, 0.05), (0.2, 0.1)
    sound = (0, 0)

    def settled(places, bays, level):
        """Make every move that takes no time. A place is (phase, down); longest wait first."""
        places, bays = [list(map(list, p)) for p in places], list(map(list, bays))
        for station, pool in zip(places, bays, strict=True):
            for place in station:
                if place[1] != sound and sound in pool:
                    pool[pool.index(sound)], place[1] = place[1], sound
        for _ in range(3):
            for place in places[1]:
                if place == ["empty", sound] and level:
                    place[0], level = "working", level - 1
            for place in places[0]:
                if place == ["finished", sound] and level < slots:
                    place[0], level = "working", level + 1
        places = tuple(tuple(sorted(map(tuple, station))) for station in places)
        return places, tuple(tuple(sorted(pool)) for pool in bays), level

    def changed(nested, station, at, value):
        rows = list(map(list, nested))
        rows[station][at] = value
        return rows

    def moves(state):
        places, bays, level = state
        for station in (0, 1):
            for at, (phase, down) in enumerate(places[station]):
                busy = phase == "working" and down == sound
                after = [(speeds[station], (("finished", "empty")[station], down))] * busy
                for kind in (0, 1):
                    flipped = tuple(bit ^ (k == kind) for k, bit in enumerate(down))
                    if down[kind] or kind or busy:
                        after.append(((mend if down[kind] else fail)[kind], (phase, flipped)))
                for rate, place in after:
                    yield rate, settled(changed(places, station, at, place), bays, level)
            for at, down in enumerate(bays[station]):
                for kind in np.flatnonzero(down):
                    mended = tuple(bit * int(k != kind) for k, bit in enumerate(down))
                    yield mend[kind], settled(places, changed(bays, station, at, mended), level)

    # Which of two waiting machines goes first does not matter here, since they are alike.
    start = settled([[("working", sound)] * m for m in machines], [[sound] * s for s in spares], 0)
    chain = stationary(start, moves)

    def share(phase):
        return sum(p for (places, _, _), p in chain.items() if places[1][0] == (phase, sound))

    times = {"mtbf": 1 / fail[0], "time_mtbf": 1 / fail[1], "mttr": 5, "time_mttr": 10}
    line = Line(
        Station(name, 1 / speed, cycle_cv=1, machines=m, spares=s, buffer=slots, **times)
        for name, speed, m, s in zip("AB", speeds, machines, spares, strict=True)
    )
    run = agrees(line, share("working") * speeds[1], parts=2_000_000)
    assert run.stations["starved"][1] == pytest.approx(share("empty"), rel=0.01)
    assert run.parts_in_buffers == pytest.approx(sum(s[2] * p for s, p in chain.items()), rel=0.01)


def test_a_lone_machine_reports_its_repairs():
    run = agrees(Line([Station("A", 10, mtbf=200, mttr=50)]), 0.08)
    assert run.repairs_under_way == pytest.approx(0.2, rel=0.02)
    assert run.repairs_per_hour == pytest.approx(HOUR / 250, rel=0.02)
    assert run.stations["down"][0] == pytest.approx(0.2, rel=0.02)
    assert run.parts_on_machines == pytest.approx(1)


@pytest.mark.parametrize("repair", ["exponential", "fixed", "gamma", "lognormal", "weibull"])
def test_cold_spares_do_not_depend_on_the_shape_of_repairs(repair):
    cv = None if repair in ("exponential", "fixed") else 1.5
    failures = {"mtbf": 40, "mttr": 25, "mttr_distribution": repair, "mttr_cv": cv}
    line = Line([Station("A", 2, machines=3, spares=2, **failures)])
    agrees(line, working_places(3, 2, 25 / 40) / 2)


def test_a_swap_is_dropped_if_the_repair_ends_first():
    line = Line([Station("A", 1, mtbf=20, mttr=10, spares=20, switch_time=8)])
    agrees(line, 20 / (20 + 10 * (1 - math.exp(-8 / 10))))


def test_a_spare_does_not_age_in_its_bay():
    times = {"time_mtbf": 30, "time_mtbf_cv": 0, "time_mttr": 70, "time_mttr_cv": 0}
    agrees(Line([Station("A", 1, spares=1, **times)]), 2 * 30 / 100)


def test_a_shared_spare_serves_its_type_alone_and_favours_no_station():
    times = {"time_mtbf": 40, "time_mttr": 20, "buffer": 5}
    stations = [Station(f"S{at}", 1, machine_type=t, **times) for at, t in enumerate("aaba")]
    down = simulate(Line(stations, {"a": 1}), parts=600_000).stations["down"]
    served = 1 - working_places(3, 1, 0.5) / 3
    assert down.tolist() == pytest.approx([served, served, 1 / 3, served], rel=0.025)


@pytest.mark.parametrize(
    ("family", "cv"), [("gamma", 0.4), ("gamma", 2), ("lognormal", 1), ("weibull", 0.6)]
)
def test_with_no_buffer_the_slower_of_two_cycles_sets_the_pace(family, cv):
    distribution = Distribution(10, family, cv).to_scipy()
    assert (distribution.mean(), distribution.std()) == pytest.approx((10, 10 * cv))
    line = Line([Station("A", 10, cycle_cv=cv, cycle_distribution=family), Station("B", 9)])
    agrees(line, 1 / (9 + integrate.quad(distribution.sf, 9, np.inf)[0]))


def test_an_unlimited_buffer_holds_the_pollaczek_khinchine_queue():
    line = Line([Station("A", 10, cycle_cv=1, buffer=math.inf), Station("B", 7, cycle_cv=0.5)])
    run = agrees(line, 0.1, parts=1_000_000)
    assert run.parts_in_buffers == pytest.approx(0.7**2 * 1.25 / (2 * 0.3), rel=0.03)


def test_parallel_machines_lose_parts_as_erlang_says():
    # The feeder's own part is one more place in the queue: this is M/M/3/4.
    line = Line([Station("A", 1, cycle_cv=1), Station("B", 3, machines=3, cycle_cv=1)])
    weights = np.append(stats.poisson(3).pmf(range(4)), stats.poisson(3).pmf(3))
    agrees(line, 1 - weights[-1] / weights.sum())
