"""The error of the approximate mean time to first failure, on trees too large for the Markov chain.

Each tree fails when any of its independent groups does, and a group when so many of its parts are
down. The exact time is then the area under the product of the groups' reliabilities, each of which
is a matrix exponential.
"""

import itertools
import random
import statistics
import time

import numpy as np
import scipy

from evaluators.model.checks import HOUR
from evaluators.model.distributions import Distribution
from evaluators.reliability.fault_trees.mean_times.figures import mean_times
from evaluators.reliability.fault_trees.structure import structure_of
from evaluators.reliability.fault_trees.tree import Event, FaultTree, Gate

TREES = 20
Group = tuple[int, list[tuple[float, float]]]  # the parts that must fail; each life and repair in h


def random_groups(seed: int, longest_repair: float) -> list[Group]:
    """`longest_repair` is a share of a part's life."""
    rng = random.Random(seed)

    def part() -> tuple[float, float]:
        life = 10 ** rng.uniform(2.5, 4)
        return life, life * longest_repair * 10 ** rng.uniform(-1, 0)

    sizes = [rng.choice([(2, 2), (2, 3), (3, 3), (3, 4)]) for _ in range(rng.randint(12, 60))]
    return [(least, [part() for _ in range(parts)]) for least, parts in sizes]


def as_tree(groups: list[Group]) -> FaultTree:
    gates, events = {}, {}
    for at, (least, parts) in enumerate(groups):
        own = {
            f"g{at}e{k}": Event(life=Distribution(life * HOUR), repair=Distribution(repair * HOUR))
            for k, (life, repair) in enumerate(parts)
        }
        gates[f"g{at}"], events = Gate("at_least", tuple(own), least), events | own
    return FaultTree("top", gates | {"top": Gate("or", tuple(gates))}, events)


def exact_hours(groups: list[Group]) -> float:
    hours = np.append(0, np.geomspace(1e-2, 1e10, 4001))
    reliability = np.ones_like(hours)
    for least, parts in groups:
        states = [s for s in itertools.product((0, 1), repeat=len(parts)) if sum(s) < least]
        rates = np.zeros((len(states), len(states)))
        for (at, state), (k, means) in itertools.product(enumerate(states), enumerate(parts)):
            other = (*state[:k], 1 - state[k], *state[k + 1 :])
            rates[at, at] -= 1 / means[state[k]]
            if other in states:
                rates[at, states.index(other)] += 1 / means[state[k]]
        values, vectors = np.linalg.eig(rates)
        weights = vectors[0] * np.linalg.solve(vectors, np.ones(len(states)))
        reliability *= (np.exp(np.outer(hours, values)) @ weights).real
    return float(scipy.integrate.simpson(reliability, x=hours))


def main() -> None:
    for longest_repair in (0.002, 0.02, 0.2):
        errors, slowest = [], 0.0
        for seed in range(TREES):
            groups = random_groups(seed, longest_repair)
            tree, start = as_tree(groups), time.process_time()
            found = mean_times(tree, structure_of(tree))
            slowest = max(slowest, time.process_time() - start)
            assert found.mttff_h is not None and not found.mttff_exact
            errors.append(100 * (found.mttff_h / exact_hours(groups) - 1))
        print(
            f"Repairs up to {100 * longest_repair:4.1f} % of a life: error from {min(errors):+.1f} "
            f"to {max(errors):+.1f} %, median {statistics.median(errors):+.1f} %; "
            f"at most {slowest:.1f} s"
        )


if __name__ == "__main__":
    main()
