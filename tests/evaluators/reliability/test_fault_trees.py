import itertools
import math
import random

import numpy as np
import pytest

from evaluators.errors import InputError, LinewrightWarning
from evaluators.model.distributions import Distribution
from evaluators.reliability.fault_trees.figures import at_times, event_probabilities, tree_figures
from evaluators.reliability.fault_trees.importance import importance
from evaluators.reliability.fault_trees.minimal_sets import minimal_sets
from evaluators.reliability.fault_trees.structure import structure_of
from evaluators.reliability.fault_trees.tree import Event, FaultTree, Gate

HOUR = 3600.0
COHERENT = ["and", "or", "at_least"]


def random_tree(seed, types):
    """Repeated events, private ones, gates with one input, and now and then a constant."""
    rng = random.Random(seed)
    events = {
        f"e{at}": Event(
            life=Distribution(rng.uniform(1, 9) * HOUR),
            repair=Distribution(rng.uniform(1, 3) * HOUR),
        )
        for at in range(rng.randint(2, 9))
    }
    gates, unused = {}, list(events)
    for at in range(rng.randint(1, 9)):
        kind = rng.choice(types)
        size = 1 if kind == "not" else rng.randint(1, 4)
        pool = unused if rng.random() < 0.6 else [*events, *gates]
        inputs = tuple(rng.sample(pool, min(size, len(pool))))
        if kind in ("and", "or") and rng.random() < 0.05:
            inputs = ()
        gates[f"g{at}"] = Gate(
            kind, inputs, rng.randint(1, len(inputs)) if kind == "at_least" else None
        )
        unused = [name for name in unused if name not in inputs] + [f"g{at}"]
    gates["top"] = Gate(rng.choice(["and", "or"]), tuple(unused))
    return FaultTree("top", gates, events).under_top()


def occurs(tree, failed, name=None):
    name = name or tree.top
    if name in tree.events:
        return name in failed
    gate = tree.gates[name]
    true = sum(occurs(tree, failed, each) for each in gate.inputs)
    return {
        "and": true == len(gate.inputs),
        "or": true > 0,
        "not": true == 0,
        "xor": true % 2 == 1,
        "at_least": true >= (gate.at_least or 0),
    }[gate.type]


def truth_table(tree):
    """Each set of failed events: its long-run probability, and whether the top event occurs."""
    down = {n: e.repair.mean / (e.life.mean + e.repair.mean) for n, e in tree.events.items()}
    sets = (
        frozenset(chosen)
        for size in range(len(down) + 1)
        for chosen in itertools.combinations(down, size)
    )
    return down, {
        s: (math.prod(q if n in s else 1 - q for n, q in down.items()), occurs(tree, s))
        for s in sets
    }


@pytest.mark.parametrize("types", [COHERENT, [*COHERENT, "not", "xor"]], ids=["coherent", "any"])
def test_probability_importance_and_frequency_agree_with_the_truth_table(types):
    for seed in range(150):
        tree = random_tree(seed, types)
        down, states = truth_table(tree)
        top = sum(probability for probability, failed in states.values() if failed)
        stops = sum(
            probability / (event.repair if name in state else event.life).mean * HOUR
            for state, (probability, failed) in states.items()
            for name, event in tree.events.items()
            if not failed and states[state ^ {name}][1]
        )
        birnbaum = [
            sum(c * (states[s | {name}][1] - states[s - {name}][1]) for s, (c, _) in states.items())
            for name in down
        ]
        structure = structure_of(tree)
        figures = tree_figures(tree, structure)
        assert figures.probability == pytest.approx(top, rel=1e-11), seed
        assert structure.birnbaum(*event_probabilities(tree)) == pytest.approx(
            birnbaum, abs=1e-12
        ), seed
        if stops:
            assert figures.mtbf_h == pytest.approx((1 - top) / stops, rel=1e-9), seed
            assert figures.mttr_h == pytest.approx(top / stops, rel=1e-9), seed
        else:
            assert figures.mttr_h is None, seed


def test_minimal_sets_and_fussell_vesely_agree_with_the_truth_table():
    for seed in range(150):
        tree = random_tree(seed, COHERENT)
        down, states = truth_table(tree)
        everything = frozenset(down)
        cuts = {s for s in states if states[s][1] and not any(states[s - {n}][1] for n in s)}
        paths = {
            everything - s
            for s in states
            if not states[s][1] and all(states[s | {n}][1] for n in everything - s)
        }
        structure, probabilities = structure_of(tree), event_probabilities(tree)
        for expected, of_paths in ((paths, True), (cuts, False)):
            found = minimal_sets(structure, 10**5, paths=of_paths)
            listed = found.most_likely(probabilities[of_paths], 1000)
            assert found.count() == len(listed) == len(expected), seed
            assert {frozenset(names) for _, names in listed} == expected, seed
            products = [math.prod(abs(of_paths - down[n]) for n in s) for s in expected]
            best = [probability for probability, _ in found.most_likely(probabilities[of_paths], 3)]
            assert best == pytest.approx(sorted(products, reverse=True)[:3]), seed
        if top := sum(probability for probability, failed in states.values() if failed):
            unions = [
                sum(c for s, (c, _) in states.items() if any(n in k and k <= s for k in cuts))
                for n in down
            ]
            measured = importance(structure, found, *probabilities)["fussell_vesely"]
            assert measured == pytest.approx(np.array(unions) / top, abs=1e-11), seed


def constant_events(count, probability):
    return {f"e{at}": Event(probability) for at in range(count)}


def test_cut_sets_are_counted_without_a_list_and_tiny_probabilities_keep_their_digits():
    events = constant_events(200, 1e-3)
    tree = FaultTree("top", {"top": Gate("at_least", tuple(events), 50)}, events)
    structure = structure_of(tree)
    exact = sum(math.comb(200, k) * 1e-3**k * 0.999 ** (200 - k) for k in range(50, 101))
    assert tree_figures(tree, structure).probability == pytest.approx(exact, rel=1e-11, abs=0)
    assert minimal_sets(structure, 10**6, paths=False).count() == math.comb(200, 50)


def test_a_tree_thousands_of_gates_deep_is_solved():
    events = constant_events(3000, 1e-4) | {"shared": Event(0.5)}
    gates = {f"g{at}": Gate("or", (f"a{at}", f"g{at + 1}")) for at in range(3000)}
    gates |= {f"a{at}": Gate("and", (f"e{at}", "shared")) for at in range(3000)}
    tree = FaultTree("g0", gates | {"g3000": Gate("or", ())}, events)
    probability = tree_figures(tree, structure_of(tree)).probability
    assert probability == pytest.approx(0.5 * (1 - (1 - 1e-4) ** 3000))


def test_a_tree_beyond_the_node_limit_is_refused():
    events = constant_events(200, 0.1)
    tree = FaultTree("top", {"top": Gate("at_least", tuple(events), 100)}, events)
    with pytest.raises(InputError, match="more than 1,000 nodes"):
        structure_of(tree, 1000)


def test_a_cycle_is_named():
    gates = {"top": Gate("or", ("a",)), "a": Gate("and", ("e0", "b")), "b": Gate("or", ("a",))}
    with pytest.raises(InputError, match="a -> b -> a"):
        FaultTree("top", gates, constant_events(1, 0.1))


def test_reliability_is_the_product_of_start_up_and_wear_out_distributions():
    events = {
        "probability": Event(life=Distribution(900 * HOUR)),
        "wear": Event(life=Distribution.weibull(2.5, 700 * HOUR)),
        "fatigue": Event(life=Distribution(800 * HOUR, "lognormal", 0.5)),
    }
    tree = FaultTree("top", {"top": Gate("or", tuple(events))}, events, (0, 500 * HOUR))
    variance = math.log(1.25)
    fatigue = math.erfc((math.log(500 / 800) + variance / 2) / math.sqrt(2 * variance)) / 2
    expected = math.exp(-500 / 900 - (500 / 700) ** 2.5) * fatigue
    structure = structure_of(tree)
    assert [row["reliability"] for row in at_times(tree, structure)] == pytest.approx([1, expected])
    figures = tree_figures(tree, structure)
    assert (figures.probability, figures.probability_time_h) == pytest.approx((1 - expected, 500))
    assert figures.mtbf_h is None


def test_a_part_that_is_never_repaired_needs_a_time():
    tree = FaultTree("part", {}, {"part": Event(life=Distribution(HOUR))})
    with pytest.warns(LinewrightWarning, match="never repaired"):
        assert tree_figures(tree, structure_of(tree)).probability == 1
