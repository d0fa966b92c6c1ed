"""Local search over allocations, by marginal gains and exchanges of slots.

Throughput rises with each buffer and is close to concave (Gershwin and Schor). So the gain of
moving slots from one gap to another is close to the sum of two marginal gains, and only the most
promising exchanges need to be evaluated.
"""

from collections.abc import Callable, Iterator

import numpy as np

from evaluators.model.designs import Floats, Integers
from optimizer.buffer_allocation.evaluators import Scorer
from optimizer.buffer_allocation.gaps import Gaps

Worth = Callable[[Integers], Floats]

_TIE = 1e-9  # relative; a smaller gain is rounding
_SHARE_FOR_PEAKS = 0.1  # of the budget that the first climb leaves


def best_of(worth: Worth, *groups: Integers) -> Integers:
    """The best of these allocations. In a tie the first stays."""
    allocations = np.vstack(groups)
    values = worth(allocations)
    return allocations[np.argmax(values >= values.max() - _TIE * abs(values.max()))]


def best_for_total(scorer: Scorer, gaps: Gaps, start: Integers, widely: bool = False) -> Integers:
    """The best allocation with as many slots as `start`: by a scan where that is affordable."""
    total = int(start.sum())
    everything = gaps.between(total, total, scorer.scannable)
    if everything is not None:
        return best_of(scorer, start, everything)
    best = climb(scorer, gaps, start, rough=widely)
    return _past_other_peaks(scorer, gaps, best) if widely else best


def _past_other_peaks(scorer: Scorer, gaps: Gaps, best: Integers) -> Integers:
    """Climb again with a gap poured into its neighbour.

    Concavity can fail round a station with long stops, which either side can shield.
    """
    reserve = scorer.left * (1 - _SHARE_FOR_PEAKS)
    for pair in np.argsort(-best[gaps.neighbours].sum(axis=1), kind="stable"):
        for away, to in (gaps.neighbours[pair], gaps.neighbours[pair, ::-1]):
            poured = best.copy()
            slots = min(best[away] - gaps.lowest[away], gaps.highest[to] - best[to])
            poured[[away, to]] += -slots, slots
            if slots > 1 and scorer.left > reserve and gaps.allows(poured[None])[0]:
                best = best_of(scorer, best, climb(scorer, gaps, poured))
    return best


def climb(
    scorer: Scorer,
    gaps: Gaps,
    start: Integers,
    *,
    rough: bool = False,
    keep_total: bool = True,
    worth: Worth | None = None,
) -> Integers:
    """Improve until no move of one slot helps, or the scorer's budget is spent.

    Moves begin with many slots, the more if the start is `rough`. `worth` is what is maximized, if
    that is not the scorer's own figure.
    """
    worth, best = worth or scorer, start
    step = max(int(start.sum() / max(gaps.size, 1) / (2 if rough else 6)), 1)
    while step and scorer.left > 2 * gaps.size > 0:
        for moves in _moves(worth, gaps, best, step, keep_total):
            found = best_of(worth, best, gaps.allowed(best + moves)[: scorer.left])
            if (found != best).any():
                best = found
                break
        else:
            step //= 2
    return best


def _moves(
    worth: Worth, gaps: Gaps, at: Integers, step: int, keep_total: bool
) -> Iterator[Integers]:
    """Batches of moves, the most promising first."""
    unit = np.eye(gaps.size, dtype=np.int64)
    gain, loss = (marginal_gains(worth, gaps, at, change) for change in (step, -step))
    promise = gain[:, None] + loss
    np.fill_diagonal(promise, -np.inf)
    ranked = np.argsort(-promise, axis=None, kind="stable")[: np.isfinite(promise).sum()]
    to, away = np.unravel_index(ranked[: 10 * gaps.size], promise.shape)
    exchanges = step * (unit[to] - unit[away])

    # The best gaps each take from one of the worst: many exchanges for one evaluation.
    together = np.cumsum(unit[np.argsort(-gain)] - unit[np.argsort(-loss)], axis=0)
    several = step * together[2 ** np.arange(1, gaps.size.bit_length() - 1) - 1]
    first = [exchanges[: max(gaps.size // 2, 3)], several]
    if not keep_total:
        wanted = np.sign(gain.clip(0) - loss.clip(0)).astype(np.int64)
        first += [
            step * unit,
            -step * unit,
            step * np.vstack([wanted, wanted > 0, -1 * (wanted < 0)]),
        ]
    yield np.vstack(first)
    if gaps.line.loops:  # a loop that has no place to spare can still trade slots within itself
        sideways = step * (unit[gaps.neighbours[:, 0]] - unit[gaps.neighbours[:, 1]])
        yield np.vstack([sideways, -sideways])
    if step == 1:
        # Neighbouring buffers stand in for each other, which marginal gains do not show.
        yield exchanges[gaps.are_neighbours(to, away)]
        yield exchanges[: 2 * gaps.size]
        yield exchanges
        yield 2 * exchanges[: 2 * gaps.size]


def marginal_gains(worth: Worth, gaps: Gaps, at: Integers, change: int) -> Floats:
    """What each gap alone gains by a change of its slots; -inf where that is not allowed."""
    changed = at + change * np.eye(gaps.size, dtype=np.int64)
    possible = gaps.allows(changed)
    values = worth(np.vstack([at, changed[possible]]))
    gains = np.full(gaps.size, -np.inf)
    gains[possible] = values[1:] - values[0]
    return gains


def resized(
    guide: Scorer, gaps: Gaps, start: Integers, total: int, prices: Floats | None = None
) -> Integers:
    """`start` with `total` slots. A few are added or removed one by one, by gain for the price."""
    missing = total - int(start.sum())
    if abs(missing) > min(2 * gaps.size, 20, guide.budget // (4 * gaps.size)):
        return gaps.split(total, like=start)
    slots, change = start.copy(), int(np.sign(missing))
    for _ in range(abs(missing)):
        gains = marginal_gains(guide, gaps, slots, change)
        slots[np.argmax(gains if prices is None else gains / prices)] += change
    return slots
