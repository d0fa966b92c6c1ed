"""`[limits]`: `min_<figure>` and `max_<figure>`. A figure where less is better needs no `max_`."""

from typing import Any, Self

from pydantic import create_model, model_validator

from evaluators.errors import InputError
from evaluators.measures import MEASURES
from optimizer.engine.goals import Limit
from studies.formats.study_file import Section

_GAINS = tuple(name for name, measure in MEASURES.items() if measure.more_is_better)
_BURDENS = tuple(name for name in MEASURES if name not in _GAINS)


class _Limits(Section):
    @model_validator(mode="before")
    @classmethod
    def _ask_for_a_direction(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key in _GAINS:
                raise InputError(f"the key '{key}' is not known. Write min_{key} or max_{key}.")
        return given

    @model_validator(mode="after")
    def _check(self) -> Self:
        limits = self.limits()
        for limit in limits:
            if limit.bound < 0 and "profit" not in limit.figure:
                raise InputError(f"{limit}, but must be 0 or more.")
            if MEASURES[limit.figure].is_share and limit.bound > 1:
                raise InputError(f"{limit}, but must be a share. Write 85 % as 0.85.")
            for other in (o for o in limits if o.figure == limit.figure and o is not limit):
                if other.is_minimum == limit.is_minimum:
                    raise InputError(f"{limit.name} and {other.name} are one limit. Keep one.")
                if limit.is_minimum and limit.bound > other.bound:
                    raise InputError(f"{limit} is above {other}. Swap them, or change one.")
        return self

    def limits(self) -> tuple[Limit, ...]:
        return tuple(
            Limit(key, key.removeprefix("min_").removeprefix("max_"), bound, key.startswith("min_"))
            for key, bound in self.model_dump(exclude_none=True).items()
        )


_KEYS = [*_BURDENS, *(f"{end}_{name}" for end in ("min", "max") for name in _GAINS + _BURDENS)]
_FIELDS: dict[str, Any] = dict.fromkeys(_KEYS, (float | None, None))
_WithKeys: Any = create_model("_WithKeys", __base__=_Limits, **_FIELDS)


class LimitsSection(_WithKeys):  # type: ignore[misc]
    """`limits()` gives those that the study sets."""


def needs_economics(figure: str) -> bool:
    return MEASURES[figure].source == "economics"
