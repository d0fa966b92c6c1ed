"""`[search]`: the objectives, and how to search for them."""

import math
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from evaluators.errors import InputError, nearest
from evaluators.measures import MEASURES
from optimizer.backends.batches import EVALUATORS
from optimizer.engine.goals import Goals, Limit
from optimizer.engine.methods.optuna_samplers import SAMPLERS
from optimizer.engine.searching import SEARCH_METHODS
from optimizer.engine.stopping import Stopping
from studies.formats.study_file import Seconds, Section

OBJECTIVES = {measure.objective: measure for measure in MEASURES.values() if measure.objective}
_SPELLINGS = {m.name: name for name, m in OBJECTIVES.items()} | {"wip": "work_in_process"}


def _one_of(known: Any, what: str) -> AfterValidator:
    def check(given: str) -> str:
        if given not in known:
            raise InputError(f"'{given}' is not {what}. Use one of: {', '.join(known)}.")
        return given

    return AfterValidator(check)


class SearchSection(Section):
    objectives: tuple[str, ...] = ("throughput", "availability", "profit")
    method: Annotated[str, _one_of(SEARCH_METHODS, "a method")] = "auto"
    sampler: Annotated[str, _one_of(SAMPLERS, "a sampler")] = "nsga2"
    evaluator: Annotated[str, _one_of(EVALUATORS, "an evaluator")] = "fast"
    max_evaluations: int | None = Field(default=None, ge=1)
    time_limit: Annotated[Seconds, Field(gt=0)] | None = None
    max_seconds: float | None = Field(default=None, gt=0)  # another name for `time_limit`
    patience: int | None = Field(default=None, ge=1)
    confirm: int = Field(default=12, ge=0, le=1000)
    seed: int = Field(default=0, ge=0)

    @field_validator("objectives")
    @classmethod
    def _check_objectives(cls, given: tuple[str, ...]) -> tuple[str, ...]:
        names = tuple(_SPELLINGS.get(name, name.replace(" ", "_")) for name in given)
        for name in names:
            if name not in OBJECTIVES:
                raise InputError(f"'{name}' is not an objective. {nearest(name, OBJECTIVES)}")
            if names.count(name) > 1:
                raise InputError(f"'{name}' is named twice. Name it once.")
        if not names:
            raise InputError(f"none is named. Give one or more of: {', '.join(OBJECTIVES)}.")
        return names

    @model_validator(mode="after")
    def _check_time_limit(self) -> Self:
        if self.time_limit and self.max_seconds:
            raise InputError("time_limit and max_seconds are one limit. Keep time_limit.")
        return self

    def goals(self, limits: tuple[Limit, ...]) -> Goals:
        measures = [OBJECTIVES[name] for name in self.objectives]
        return Goals(
            tuple(measure.name for measure in measures if measure.more_is_better),
            tuple(measure.name for measure in measures if not measure.more_is_better),
            limits,
        )

    def stop(self) -> Stopping:
        return Stopping(
            max_evaluations=self.max_evaluations or math.inf,
            time_limit=self.time_limit or self.max_seconds or math.inf,
            patience=self.patience or math.inf,
        )
