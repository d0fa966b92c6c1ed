"""A common-cause group: each member fails by itself, or with any set of the others.

A model gives the probability of one set of k members, as a share of a member's whole probability.
"""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence

from evaluators.errors import InputError, nearest
from evaluators.model.checks import check_range
from evaluators.numerals import significant
from studies.formats.models.open_psa.definitions import parts_of
from studies.formats.models.open_psa.documents import Element

Factors = Mapping[int, float]  # by level

_MOST_SETS = 5000  # of one group; twelve members have 4,095
_LARGEST_GROUP = 100  # whose pairs alone are within that
_NAMES_JOINED = 12
_ROUNDING = 0.02


def factor_elements(group: Element) -> list[Element]:
    for child in group.children:
        if child.tag not in ("members", "distribution", "factors", "factor"):
            child.refuse("A group has <members>, a <distribution> and <factors>.")
    return [*(c for c in group.children if c.tag == "factor"), *parts_of(group, "factors")]


def shares(group: Element, size: int, factors: Sequence[tuple[Element, float]]) -> dict[int, float]:
    """For each number of members that may fail together, the share of one such set."""
    name = next((known for known in _MODELS if known.lower() == group.get("model").lower()), None)
    if name is None:
        stated = group.get("model")[:40]
        raise InputError(f"the model '{stated}' is not known. {nearest(stated, _MODELS)}")
    if size < 2 or not factors:
        raise InputError("a group needs two members or more, and a <factor>.")
    model, level = _MODELS[name]
    by_level: dict[int, float] = {}
    for element, factor in factors:
        level = element.whole_number("level") if element.get("level") else level
        check_range(f"the factor of level {level}", factor, 0, 1)
        if level in by_level or not 1 <= level <= size:
            raise InputError(f"give each level from 1 to {size} one factor at most, not {level}.")
        by_level[level], level = factor, level + 1
    if name != "beta-factor" and size > _LARGEST_GROUP:
        raise _too_many()
    found = {k: share for k, share in model(size, by_level).items() if share}
    if sum(math.comb(size, k) for k in found if k > 1) > _MOST_SETS:
        raise _too_many()
    return found


def failing_sets(group: str, members: Sequence[str], count: int) -> dict[str, tuple[str, ...]]:
    """Each set of so many members, by a name such as [PumpA PumpB]."""
    if count == len(members) > _NAMES_JOINED:
        return {f"[all of {group}]": tuple(members)}
    return {f"[{' '.join(chosen)}]": chosen for chosen in itertools.combinations(members, count)}


def _too_many() -> InputError:
    return InputError(
        f"its members can fail together in over {_MOST_SETS:,} ways. Split the group, leave out "
        "the factors of its higher levels, or use the beta-factor model."
    )


def _beta_factor(size: int, factors: Factors) -> Factors:
    if len(factors) > 1:
        raise InputError("the beta-factor model has one factor. For more, use MGL.")
    (beta,) = factors.values()
    return {1: 1 - beta, size: beta}


def _greek_letters(size: int, factors: Factors) -> Factors:
    """The factor of level k is the chance that a cause which fails k - 1 members fails more."""
    highest = max(factors)
    if factors.get(1, 1) != 1 or len({1, *factors}) < highest:
        raise InputError(f"MGL needs a factor for each level from 2 to {highest}, and none for 1.")
    reaching, found = 1.0, {}
    for k in range(1, highest + 1):
        further = factors.get(k + 1, 0.0)
        found[k], reaching = (
            reaching * (1 - further) / math.comb(size - 1, k - 1),
            reaching * further,
        )
    return found


def _alpha_factor(size: int, factors: Factors) -> Factors:
    """With tests that are not staggered, as the standard has it."""
    members_a_failure = sum(k * alpha for k, alpha in factors.items())
    if not members_a_failure:
        raise InputError("its factors are all 0, and should sum to 1.")
    return {
        k: k * alpha / members_a_failure / math.comb(size - 1, k - 1)
        for k, alpha in factors.items()
    }


def _phi_factor(size: int, factors: Factors) -> Factors:
    """The factors are the shares. Some tools make them sum to 1 over a member's sets."""
    total = sum(factors.values())
    over_sets = sum(math.comb(size - 1, k - 1) * phi for k, phi in factors.items())
    if min(abs(total - 1), abs(over_sets - 1)) > _ROUNDING:
        raise InputError(f"its factors sum to {significant(total, 4)}, and must sum to 1.")
    return factors


_MODELS: dict[str, tuple[Callable[[int, Factors], Factors], int]] = {  # and the first level
    "beta-factor": (_beta_factor, 2),
    "MGL": (_greek_letters, 2),
    "alpha-factor": (_alpha_factor, 1),
    "phi-factor": (_phi_factor, 1),
}
