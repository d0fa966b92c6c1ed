"""Ever wider passes of the beam search, each with a new ranking.

Which end of a line is the easier to start from differs from graph to graph, by orders of
magnitude. So each direction gets the same effort, counted in steps and not by the clock.
"""

from collections.abc import Iterator

import numpy as np

from optimizer.line_balancing.beam.search import Beam, Direction, Pass

_GROWTH = 2
_MOST_BYTES = 150e6  # of partial balances in one pass, beyond which it grows no wider
_MOST_WIDTH = 500_000


def widening(beam: Beam) -> Iterator[Pass]:
    """Passes without end. Run each before asking for the next."""
    random = np.random.default_rng(0)
    directions: tuple[Direction, ...] = ("both", "backward", "forward")
    spent, widths = dict.fromkeys(directions, 0), dict.fromkeys(directions, 1.0)
    while True:
        direction = min(directions, key=spent.__getitem__)
        yield ranked_pass(beam, direction, round(widths[direction]), random)
        spent[direction] += beam.steps
        if beam.bytes < _MOST_BYTES:
            widths[direction] = min(widths[direction] * _GROWTH, _MOST_WIDTH)


def ranked_pass(beam: Beam, direction: Direction, width: int, random: np.random.Generator) -> Pass:
    """Rank by idle time, and then favour having placed the long jobs: short ones fill gaps."""
    prices = beam.bounds.prices
    by_time, tightest = prices[0], prices[prices.sum(axis=1).argmax()]
    widest = beam.instance.cost.max()
    share = by_time / widest
    length = (share**2, -np.sqrt(share), -np.ones(len(share)) / 2)[random.integers(3)]
    longest_first = np.argsort(-by_time * random.uniform(0.9, 1.1, len(by_time)))
    return Pass(
        direction,
        width,
        budget=round(400 * width**0.35),
        urgency=(by_time + tightest) / 2 + widest * length * 10 ** random.uniform(-2.1, -1.3),
        preference=longest_first,
    )
