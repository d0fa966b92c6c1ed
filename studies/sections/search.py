"""`[search]`: the objectives, and how to search for them."""

import math
from typing import Annotated, Any

from pydantic import AfterValidator, Field, field_validator

from evaluators.errors import InputError, nearest
from optimizer.engine.goals import Goals, Limit
from optimizer.engine.methods.optuna_samplers import SAMPLERS
from optimizer.engine.searching import METHODS
from optimizer.engine.stopping import Stop
from optimizer.pareto.objective import EVALUATORS
from studies.formats.study_file import Section

_MAXIMIZED = {
    "throughput": "throughput_per_hour",
    "availability": "availability",
    "profit": "profit_per_year",
}
_MINIMIZED = {
    "investment": "investment",
    "added_investment": "added_investment",
    "work_in_process": "work_in_process",
    "lead_time": "lead_time_h",
}
OBJECTIVES = _MAXIMIZED | _MINIMIZED
_SPELLINGS = {figure: name for name, figure in OBJECTIVES.items()} | {"wip": "work_in_process"}


def _one_of(known: Any, what: str) -> AfterValidator:
    def check(given: str) -> str:
        if given not in known:
            raise InputError(f"'{given}' is not {what}. Use one of: {', '.join(known)}.")
        return given

    return AfterValidator(check)


class SearchSection(Section):
    objectives: tuple[str, ...] = tuple(_MAXIMIZED)
    method: Annotated[str, _one_of(METHODS, "a method")] = "auto"
    sampler: Annotated[str, _one_of(SAMPLERS, "a sampler")] = "nsga2"
    evaluator: Annotated[str, _one_of(EVALUATORS, "an evaluator")] = "fast"
    max_evaluations: int | None = Field(default=None, ge=1)
    max_seconds: float | None = Field(default=None, gt=0)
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

    def goals(self, limits: tuple[Limit, ...]) -> Goals:
        return Goals(
            tuple(_MAXIMIZED[name] for name in self.objectives if name in _MAXIMIZED),
            tuple(_MINIMIZED[name] for name in self.objectives if name in _MINIMIZED),
            limits,
        )

    def stop(self) -> Stop:
        return Stop(
            max_evaluations=self.max_evaluations or math.inf,
            max_seconds=self.max_seconds or math.inf,
            patience=self.patience or math.inf,
        )
