"""The ways to equip one stage that no other way beats."""

from collections.abc import Sequence

import numpy as np

from evaluators.errors import InputError
from evaluators.model.designs import Floats, Integers
from evaluators.reliability.redundant_stage import Stage, stage_loss, working_distribution
from optimizer.engine.fronts import non_dominated

MAX_CONFIGURATIONS = 50_000
MAX_COLD_STATES = 2_000_000  # of the Markov chains of all the configurations of one stage


def configurations(stage: Stage, resources: Sequence[int]) -> tuple[Integers, Floats]:
    """The count of each option, and a table: the use of each of `resources`, then the loss."""
    each = stage.resources[:, resources]
    counts = _mixed(stage, each) if stage.mix_options else _unmixed(stage)
    table = np.column_stack([tidied(counts @ each), stage_loss(stage, counts)])
    kept = undominated(table)
    return counts[kept], table[kept]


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
        if found + len(level) * options / size > MAX_CONFIGURATIONS or states > MAX_COLD_STATES:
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
