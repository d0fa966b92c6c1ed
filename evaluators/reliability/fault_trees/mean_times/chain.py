"""The exact mean time to first failure with exponential times, from a Markov chain.

A state is a set of failed parts with which the system may be up, as the bits of a number. Events of
constant probability are failures on demand: if the system is up with probability A(S) in state S,
it survives a move from S to T with probability A(T) / A(S).
"""

import math
from collections.abc import Collection

import numpy as np
import scipy  # its subpackages load on first use

from evaluators.errors import InputError
from evaluators.model.designs import Floats
from evaluators.reliability.chains import stationary
from evaluators.reliability.fault_trees.events.probabilities import Events, long_run
from evaluators.reliability.fault_trees.structure import Structure

MOST_STATES = 20_000

_MOST_MOVES = 400_000  # states x parts
_MOST_STEPS = 100_000_000  # sets of failed parts x (nodes + events)
_VALUES_AT_ONCE = 4_000_000

Chances = dict[
    int, tuple[float, float]
]  # for a set, that the top event occurs and that it does not


def time_to_failure(events: Events, structure: Structure, fatal: Collection[str]) -> float | None:
    """In seconds, or None if the chain is too large. A `fatal` part alone fails the system."""
    listed = list(events.items())
    rows = [row for row, (name, event) in enumerate(listed) if event.life and name not in fatal]
    chances = _explore(events, structure, rows)
    if chances is None:
        return None
    states = [state for state, (_, up) in chances.items() if up]
    number = {state: at for at, state in enumerate(states, 1)}
    parts = [listed[row][1] for row in rows]
    rates = [[1 / time.mean if time else 0.0 for time in (p.life, p.repair)] for p in parts]
    alone = [events[name] for name in fatal]
    fatal_rate = sum(1 / event.life.mean for event in alone if event.life)
    starting = math.prod(1 - (event.down_at_start or 0) for event in alone)
    # State 0 follows the failure, and starts the system anew after a mean time of 1.
    moves: list[tuple[int, int, float]] = []
    for state in states:
        (down, up), failing, start = chances[state], fatal_rate, starting
        for bit, part in enumerate(parts):
            failed, other = state >> bit & 1, state ^ 1 << bit
            start *= (part.down_at_start or 0) if failed else 1 - (part.down_at_start or 0)
            rate, (down_then, up_then) = rates[bit][failed], chances[other]
            failing += rate * max(down_then - down if down < 0.5 else up - up_then, 0) / up
            if up_then:
                moves.append((number[state], number[other], rate * min(up_then / up, 1)))
        moves += [(number[state], 0, failing), (0, number[state], start * up)]
    return _between_starts(len(states) + 1, np.array(moves).reshape(-1, 3))


def _explore(events: Events, structure: Structure, rows: list[int]) -> Chances | None:
    """The states, by their distance from the sound one, and the sets that are next to them."""
    sound = all_sound(events)[0]
    chances: Chances = {}
    fresh, states = [0], 0
    while fresh:
        if (len(chances) + len(fresh)) * (structure.nodes + len(events)) > _MOST_STEPS:
            return None
        step = _VALUES_AT_ONCE // len(events) + 1
        for at in range(0, len(fresh), step):
            sets = fresh[at : at + step]
            down = np.repeat(sound[:, None], len(sets), axis=1)
            down[rows] = _bits(sets, len(rows))
            tops = (top.tolist() for top in structure.top(down, 1 - down))
            chances.update(zip(sets, zip(*tops, strict=True), strict=True))
        alive = [state for state in fresh if chances[state][1]]
        states += len(alive)
        if states > MOST_STATES or states * len(rows) > _MOST_MOVES:
            return None
        if len(rows) * bool(alive) * (structure.nodes + len(events)) > _MOST_STEPS:
            return None
        near = dict.fromkeys(state ^ 1 << bit for state in alive for bit in range(len(rows)))
        fresh = [state for state in near if state not in chances]
    return chances


def all_sound(events: Events) -> tuple[Floats, Floats]:
    """The probabilities of the events while no part has failed."""
    demands = [event.probability is not None for event in events.values()]
    down = np.where(demands, long_run(events)[0], 0.0)
    return down, 1 - down


def _bits(sets: list[int], width: int) -> Floats:
    """Parts x sets."""
    packed = b"".join(state.to_bytes(width // 8 + 1, "little") for state in sets)
    table = np.frombuffer(packed, np.uint8).reshape(len(sets), -1)
    return np.unpackbits(table, axis=1, count=width, bitorder="little").T.astype(float)


def _between_starts(size: int, moves: Floats) -> float | None:
    moves = moves[moves[:, 2] > 0]
    (source, target), rate = moves[:, :2].T.astype(np.int64), moves[:, 2]
    forward = scipy.sparse.csr_array((rate, (source, target)), shape=(size, size))
    reached, ending = (
        scipy.sparse.csgraph.breadth_first_order(graph, 0, return_predecessors=False)
        for graph in (forward, forward.T)
    )
    if not np.isin(reached, ending).all():
        return math.inf
    kept = forward[reached][:, reached].tocoo()
    try:
        shares = stationary(len(reached), kept.row, kept.col, kept.data)
    except InputError:
        return None
    return float(shares[1:].sum() / shares[0]) if shares[0] else math.inf
