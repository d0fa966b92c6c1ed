import itertools
import math
import random

import numpy as np
import pytest

from evaluators.model.distributions import Distribution
from evaluators.reliability.equivalent import equivalent_machine
from evaluators.reliability.fault_trees.figures import tree_figures
from evaluators.reliability.fault_trees.mean_times.figures import mean_times
from evaluators.reliability.fault_trees.structure import structure_of
from evaluators.reliability.fault_trees.tree import Event, FaultTree, Gate

HOUR = 3600.0


def part(life, repair=None):
    return Event(life=Distribution(life * HOUR), repair=repair and Distribution(repair * HOUR))


def vote(least, events):
    return FaultTree("top", {"top": Gate("at_least", tuple(events), least)}, events)


def means(tree):
    return mean_times(tree, structure_of(tree))


def birth_and_death(parts, least, life, repair):
    """The mean time until so many of the like parts are down, one step after another."""
    step = total = 0.0
    for failed in range(least):
        step = (1 + failed / repair * step) * life / (parts - failed)
        total += step
    return total


@pytest.mark.parametrize(
    ("parts", "least", "life", "repair"),
    [(2, 2, 300, 25), (3, 3, 1e6, 0.1), (11, 11, 900, 40), (60, 2, 5000, 8), (500, 1, 1e5, 3)],
)
def test_like_parts_agree_with_a_birth_and_death_chain(parts, least, life, repair):
    found = means(vote(least, {f"e{at}": part(life, repair) for at in range(parts)}))
    assert found.mttf_h == pytest.approx(birth_and_death(parts, least, life, math.inf), rel=1e-9)
    assert found.mttff_h == pytest.approx(birth_and_death(parts, least, life, repair), rel=1e-9)
    assert found.mttff_exact


def test_a_large_tree_is_marked_as_approximate():
    found = means(vote(5, {f"e{at}": part(2000, 10) for at in range(60)}))
    assert found.mttff_exact is False
    assert found.mttff_h == pytest.approx(birth_and_death(60, 5, 2000, 10), rel=0.08)


@pytest.mark.parametrize("types", [["and", "or"], ["and", "or", "xor"]])
def test_random_trees_agree_with_a_chain_over_all_their_states(types):
    def occurs(name, failed):
        if name in events:
            return name in failed
        true = [occurs(each, failed) for each in gates[name].inputs]
        rules = {"and": all(true), "or": any(true), "xor": sum(true) % 2}
        return rules.get(gates[name].type, sum(true) >= 2)

    for seed in range(25):
        rng = random.Random(seed)
        events = {f"e{at}": part(rng.uniform(20, 90), rng.choice([None, 3, 11])) for at in range(5)}
        gates = {
            f"g{n}": Gate(rng.choice(types), tuple(rng.sample(list(events), 3))) for n in "123"
        }
        gates["top"] = Gate("at_least", tuple(gates), 2)
        sets = (frozenset(s) for size in range(6) for s in itertools.combinations(events, size))
        up = [state for state in sets if not occurs("top", state)]
        if frozenset(events) in up:
            continue
        found = means(FaultTree("top", gates, events).under_top())
        for repairs, time in ((False, found.mttf_h), (True, found.mttff_h)):
            rates = np.zeros((len(up), len(up)))
            for (at, state), (name, event) in itertools.product(enumerate(up), events.items()):
                if change := (repairs and event.repair) if name in state else event.life:
                    rates[at, at] += HOUR / change.mean
                    if state ^ {name} in up:
                        rates[at, up.index(state ^ {name})] -= HOUR / change.mean
            assert time == pytest.approx(np.linalg.solve(rates, np.ones(len(up)))[0], rel=1e-8)


@pytest.mark.parametrize(
    ("family", "cv"), [("weibull", 8), ("weibull", 0.002), ("lognormal", 10), ("fixed", 0)]
)
def test_the_mean_life_of_one_part_is_its_mean(family, cv):
    found = means(vote(1, {"a": Event(life=Distribution(70 * HOUR, family, cv))}))
    assert (found.mttf_h, found.mttff_h) == pytest.approx((70, 70), rel=1e-8)


def test_repairs_do_not_delay_the_first_failure_of_parts_in_series():
    worn = Event(life=Distribution.weibull(3, 800 * HOUR), repair=Distribution(5 * HOUR))
    found = means(vote(1, dict.fromkeys("abcdefgh", worn)))
    assert found.mttff_h == pytest.approx(800 / 2 * math.gamma(4 / 3), rel=1e-9)
    assert found.mttff_exact


def test_parts_that_wear_out_agree_with_a_simulation():
    rng, runs = np.random.default_rng(1), 20_000
    worn = Event(
        life=Distribution.weibull(2.5, 100 * HOUR), repair=Distribution(8 * HOUR, "gamma", 0.5)
    )
    changes, down = 100 * rng.weibull(2.5, (runs, 3)), np.zeros((runs, 3), bool)
    running, ends = np.arange(runs), np.zeros(runs)
    while len(running):
        at = running, changes[running].argmin(axis=1)
        ends[running], down[at] = changes[at], ~down[at]
        size = len(running)
        changes[at] += np.where(down[at], rng.gamma(4, 2, size), 100 * rng.weibull(2.5, size))
        running = running[down[running].sum(axis=1) < 2]
    found = means(vote(2, dict.fromkeys("abc", worn)))
    assert found.mttff_h == pytest.approx(ends.mean(), rel=0.03)
    assert found.mttff_exact is False


def test_each_failure_of_a_part_is_a_new_demand_on_its_backup():
    events = {"mains": part(500, 4), "no_start": Event(0.02), "panel": part(9000, 30)}
    gates = {"dark": Gate("and", ("mains", "no_start")), "top": Gate("or", ("dark", "panel"))}
    tree = FaultTree("top", gates, events)
    panel_up, covered = 9000 / 9030, 1 - 0.02 * 4 / 504
    stops = covered / 9030 + panel_up * 0.02 / 504
    figures = tree_figures(tree, structure_of(tree))
    assert figures.mtbf_h == pytest.approx(panel_up * covered / stops)
    assert figures.mttr_h == pytest.approx((1 - panel_up * covered) / stops)
    assert equivalent_machine(tree).mtbf == pytest.approx(figures.mtbf_h * HOUR)
    on_mains_or_backup = [[1 / 500 + 1 / 9000, -0.98 / 500], [-1 / 4, 1 / 4 + 1 / 9000]]
    assert means(tree).mttff_h == pytest.approx(np.linalg.solve(on_mains_or_backup, [1, 1])[0])
    assert means(tree).mttf_h == pytest.approx(0.98 * 9000 + 0.02 / (1 / 500 + 1 / 9000))


def test_a_system_that_may_never_fail_has_no_finite_mean_life():
    found = means(vote(2, {"mains": part(500), "no_start": Event(0.02)}))
    assert found.mttf_h == found.mttff_h == math.inf
    found = means(vote(2, {"mains": part(500, 4), "no_start": Event(0.02)}))
    assert (found.mttf_h, found.mttff_h) == pytest.approx((math.inf, 50 * 500 + 49 * 4))
