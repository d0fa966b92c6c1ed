"""The keys of a sweep."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from evaluators.errors import InputError
from studies.formats.study_file import Section
from studies.sections.line import EconomicsSection, LineSettings
from studies.sections.spare_policy import PolicySection

MAX_POINTS = 10_000

Amount = float | str
_OF_A_MODEL = {"format", "kind", "model", "sweep"}


class Range(Section):
    input: str
    values: Annotated[tuple[Amount, ...], Field(min_length=1, max_length=MAX_POINTS)] | None = None
    start: Amount | None = Field(None, alias="from")
    end: Amount | None = Field(None, alias="to")
    points: Annotated[int, Field(ge=2, le=MAX_POINTS)] | None = None
    log: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        ranged = self.start is not None and self.end is not None
        if not (
            ranged if self.values is None else self.model_fields_set <= {"input", "values", "log"}
        ):
            raise InputError("give either `from` and `to`, with `points` if you like, or `values`.")
        return self


class Settings(LineSettings):
    line: str = ""
    model: str = ""
    economics: EconomicsSection | None = None
    evaluator: Literal["markov", "fast"] = "markov"
    synchronous: PolicySection | None = None
    sweep: tuple[Range, ...]

    @model_validator(mode="before")
    @classmethod
    def _one_table_is_one_input(cls, given: object) -> object:
        if isinstance(given, dict) and isinstance(given.get("sweep"), dict):
            return given | {"sweep": [given["sweep"]]}
        return given

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.line) == bool(self.model):
            raise InputError('name what to sweep: either line = "FILE.csv" or model = "FILE.toml".')
        for key in sorted(self.model_fields_set - _OF_A_MODEL) if self.model else ():
            raise InputError(f"{key} is for the sweep of a line, not of a model. Remove it.")
        if not 1 <= len(self.sweep) <= 2:
            raise InputError(f"there are {len(self.sweep)} [[sweep]] tables. Give one or two.")
        if len({each.input for each in self.sweep}) < len(self.sweep):
            raise InputError(f"'{self.sweep[0].input}' is swept twice. Remove one [[sweep]].")
        return self
