"""The ways to equip one stage that no other way beats."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evaluators.errors import InputError
from evaluators.model.designs import Floats, Integers
from evaluators.reliability.redundant_stage import Stage, stage_loss, working_distribution
from optimizer.engine.fronts import non_dominated

MAX_COUNTS = 25_000_000  # options times configurations, of one stage
MAX_CONFIGURATIONS = 50_000
MAX_COLD_STATES = 2_000_000  # of the Markov chains of all the configurations of one stage


def configurations(stage: Stage, resources: Sequence[int]) -> tuple[Integers, Floats]:
    """The count of each option, and a table: the use of each of `resources`, then the loss."""
    useful = _useful_options(stage, resources)
    narrowed = replace(stage, options=tuple(stage.options[at] for at in useful))
    if len(useful) > (most := math.isqrt(MAX_COUNTS // stage.most)):
        raise InputError(
            f"stage {stage.name} has {len(useful):,} options that could be the best, and at most "
            f"{most:,} can be compared. Drop options, or lower its max_per_stage."
        )
    each = narrowed.resources[:, resources]
    counts = _mixed(narrowed, each) if stage.mix_options else _unmixed(narrowed)
    table = np.column_stack([tidied(counts @ each), stage_loss(narrowed, counts)])
    kept = undominated(table)
    of_all = np.zeros((len(kept), len(stage.options)), np.int64)
    of_all[:, useful] = counts[kept]
    return of_all, table[kept]


def _useful_options(stage: Stage, resources: Sequence[int]) -> Integers:
    """An option that fails more and uses no less never helps, unless it waits among unlike ones."""
    if stage.cold and stage.mix_options:
        return np.arange(len(stage.options))
    rates = [option.failure_rate / (option.repair_rate or 1.0) for option in stage.options]
    return undominated(np.column_stack([stage.resources[:, resources], rates]))


def undominated(table: Floats) -> Integers:
    """The rows that no other is below in every column. Of equal rows, the first."""
    return np.flatnonzero(non_dominated(table))


def tidied(sums: Floats) -> Floats:
    """To 14 digits, so that 0.1 + 0.2 ties with 0.3."""
    scale = 10.0 ** (13 - np.floor(np.log10(np.maximum(sums, 1e-200))))
    return np.round(sums * scale) / scale


def _unmixed(stage: Stage) -> Integers:
    one_of_each = np.eye(len(stage.options), dtype=np.int64)
    return np.vstack([size * one_of_each for size in range(stage.required, stage.most + 1)])


def _mixed(stage: Stage, each: Floats) -> Integers:
    """Add one component at a time.

    In active standby, a set that uses no more and has stochastically more components working
    stays ahead of another whatever is added to both, so the other need not grow.
    """
    options = len(stage.options)
    level, levels, found, states = np.zeros((1, options), np.int64), [], 0, 0.0
    for size in range(1, stage.most + 1):
        too_many = found + len(level) * options / size > MAX_CONFIGURATIONS
        if too_many or len(level) * options**2 > MAX_COUNTS or states > MAX_COLD_STATES:
            raise InputError(
                f"stage {stage.name} has too many mixtures of {size} or more components. "
                f"Set its max_per_stage below {size}, drop options, or set mix_options = false."
            )
        grown = level[:, None] + np.eye(options, dtype=np.int64)
        level = np.unique(grown.reshape(-1, options), axis=0)[::-1]
        if stage.cold:
            states += (level + 1.0).prod(axis=1).sum()
        else:
            too_few = working_distribution(stage, level)[:, :-1].cumsum(axis=1)
            level = level[undominated(np.hstack([level @ each, too_few]))]
        found += len(level)
        levels.append(level)
    return np.vstack(levels[stage.required - 1 :])
