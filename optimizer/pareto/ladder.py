"""Steps of spending from today's line, each design containing the one before.

docs/theory/ladder.md describes the method.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from evaluators.model.designs import Designs, Floats, Integers
from optimizer.engine.goals import Goals, Limit
from optimizer.engine.space import Points
from optimizer.engine.state import Columns
from optimizer.pareto.survey import Additions, Survey

LEAST_SHARE = 0.9  # of what the best design for the same money gains
_LEAST_OF_FOUND = 0.93  # as the best that a search finds may fall a little short
MOST_STEPS = 6
COST, THROUGHPUT = "added_investment", "throughput_per_hour"
_GAINS = ("profit_per_year", "operating_profit_per_year", THROUGHPUT)
_STEP_PRICE = 0.02  # what a step must add to the mean share
_SMALL_GAIN = 0.25  # of the whole ladder's; a budget that gains less counts for less
_BANDS, _PER_BAND = 50, 24  # of cost, and the designs of each that may become steps
_GRAINS = (16, 8, 4, 2, 1)  # into how many portions a greedy path cuts what one variable adds
_WEIGHINGS = 40  # about as many along one greedy path
_NOISE = 1e-6  # a gain, as a share of its figure
_TASK = "Finding the steps"


def ladder(survey: Survey, tops: Points, limits: tuple[Limit, ...], by_profit: bool) -> Points:
    """The steps after today's line. The last is the first of `tops` that is worth its money."""
    today = survey.figures_of(survey.space.today)
    money = survey.evaluate(tops)[COST].max()
    kept = (*(_eased(limit, today) for limit in limits), Limit("money", COST, money))
    has_profit = by_profit and np.isfinite(today[_GAINS[0]]).all()
    names: tuple[str, ...] = _GAINS if has_profit else (THROUGHPUT,)
    if len(names) > 1 and any(name.startswith("crew_size.") for name in survey.space.names):
        names = names[:2]  # people cost no money up front, so throughput alone would hire them all
    goals = Goals(tuple(dict.fromkeys((names[0], THROUGHPUT))), (COST,), kept)
    ends = survey.space.lowest, tops[0]
    path = np.vstack([tops, *(_greedy(survey, a, b, names[0]) for a, b in (ends, ends[::-1]))])
    survey.search(_TASK, goals, path)
    survey.search(_TASK, goals, path, Additions(survey.space, tops[0]))

    points, figures = survey.found()
    keys, allowed = survey.space.keys(points), goals.met(figures)
    gains = np.array([_gain(figures[name], today[name][0]) for name in names])
    shares = _shares(gains, figures[COST], allowed)
    last = [np.flatnonzero(keys == key)[0] for key in survey.space.keys(tops)]
    last.append(np.lexsort((figures[COST], -gains[-1], ~allowed))[0])
    end = next((row for row in last if allowed[row] and shares[:, row].max() >= LEAST_SHARE), None)
    if end is None:
        return tops[:0]
    held = shares[:, end] >= LEAST_SHARE  # the gains in which every step keeps up with the best
    gain, share = gains[held][0], shares[held].min(axis=0)
    least = LEAST_SHARE if survey.is_whole and not survey.is_guide else _LEAST_OF_FOUND
    good = allowed & (share >= least) & (gain < gain[end])
    good &= (points <= points[end]).all(axis=1)
    place = np.sqrt(figures[COST] / (figures[COST][end] or 1))
    rows = np.union1d(
        _best_of_bands(np.flatnonzero(good), place, share),
        np.flatnonzero(good & np.isin(keys, survey.space.keys(path))),
    )
    rows = np.append(rows[np.argsort(gain[rows], kind="stable")], end)
    follows = _follows(survey.space.designs(points[rows])) & (gain[rows, None] < gain[rows])
    weight = _weights(gain[allowed] / gain[end], place[allowed], place[rows])
    return points[rows[_chain(follows, gain[rows] / gain[end], weight)]]


def _eased(limit: Limit, today: Columns) -> Limit:
    """Where today's line breaks a limit, a step need only not make that worse."""
    value = today[limit.figure][0]
    return replace(limit, bound=value) if np.isfinite(value) and limit.excess(value) else limit


def _gain(values: Floats, today: float) -> Floats:
    gain = values - today
    return np.where(gain > _NOISE * abs(today), gain, 0.0)


def _greedy(survey: Survey, start: Points, end: Points, name: str) -> Points:
    """Nested designs from `start` to `end`, each the best for its price of the next portions.

    A long path takes several portions before it weighs them all again.
    """
    span, count = abs(end - start), np.count_nonzero(end - start)
    fits = (g for g in _GRAINS if np.minimum(span, g).sum() * (count + 1) <= survey.budget)
    if survey.is_whole or not (grain := next(fits, 0)):
        return start[None][:0]
    path, portions = [start], np.diag(-(-span // grain))
    at_once = np.minimum(span, grain).sum() // _WEIGHINGS + 1
    while (left := end - path[-1]).any():
        near = (path[-1] + np.sign(left) * np.minimum(portions, abs(left)))[left != 0]
        if not len(near := near[survey.space.is_sound(near)]):
            break
        figures = survey.evaluate(np.vstack([path[-1], near]))
        gain, price = (figures[n][1:] - figures[n][0] for n in (name, COST))
        best = np.argsort(-gain / np.maximum(abs(price), _NOISE), kind="stable")
        best = best[: min(at_once, len(near) // 4 + 1)]
        taken = path[-1] + np.cumsum(near[best] - path[-1], axis=0, dtype=np.int32)
        path.extend(taken[np.logical_and.accumulate(survey.space.is_sound(taken))])
    return np.array(path)


def _shares(gains: Floats, cost: Floats, allowed: NDArray[np.bool_]) -> Floats:
    """Each gain over the greatest that an allowed design has for the same money, or for less."""
    order = np.argsort(cost, kind="stable")
    best = np.maximum.accumulate(np.where(allowed, gains, 0.0)[:, order], axis=1)
    best = best[:, np.searchsorted(cost[order], cost * (1 + 1e-12), side="right") - 1]
    return np.divide(gains, best, out=np.zeros_like(gains), where=best > 0)


def _best_of_bands(rows: Integers, place: Floats, share: Floats) -> Integers:
    band = np.floor(place[rows] * _BANDS)
    order = np.lexsort((-share[rows], band))
    rank = np.arange(len(rows)) - np.searchsorted(band[order], band[order])
    return rows[order[rank < _PER_BAND]]


def _follows(designs: Designs) -> NDArray[np.bool_]:
    """Whether design j can follow design i: it has all of it, and scraps nothing that i bought."""
    follows = np.ones((len(designs), len(designs)), bool)
    for counts in designs.counts.values():
        for column in counts.T[np.ptp(np.nan_to_num(counts), axis=0) > 0]:
            follows &= column[:, None] <= column
    bought = designs.choice != np.arange(designs.choice.shape[1])
    for name in ("machines", "spares"):
        bought |= designs.counts[name] > designs.installed[name]
    for at in np.flatnonzero(np.ptp(designs.choice, axis=0)):
        follows &= (designs.choice[:, at, None] == designs.choice[:, at]) | ~bought[:, at, None]
    return follows


def _weights(gain: Floats, place: Floats, steps: Floats) -> Floats:
    """What a unit of gain at each step adds to the mean share, over all budgets that allow it."""
    budgets = np.linspace(0, 1, 201)
    best = np.array([gain[place <= budget].max(initial=_SMALL_GAIN) for budget in budgets])
    return np.interp(steps, budgets, np.cumsum(1 / best[::-1])[::-1] / len(budgets))


def _chain(follows: NDArray[np.bool_], gain: Floats, weight: Floats) -> list[int]:
    """The way to the last design with the highest mean share, less a price for each step."""
    price = _STEP_PRICE
    while True:
        value, before = gain * weight - price, np.full(len(gain), -1)
        for j in range(1, len(gain)):
            by = value[:j] + (gain[j] - gain[:j]) * weight[j] - price
            i = int(np.argmax(np.where(follows[:j, j], by, -np.inf)))
            if follows[i, j] and by[i] > value[j]:
                value[j], before[j] = by[i], i
        steps = [len(gain) - 1]
        while before[steps[0]] >= 0:
            steps.insert(0, int(before[steps[0]]))
        if len(steps) <= MOST_STEPS:
            return steps
        price *= 1.3
