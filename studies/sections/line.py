"""The keys that every study of a line has: its table, its machine types and its economics."""

from typing import Self

from pydantic import Field, model_validator

from evaluators.economics import Economics
from evaluators.errors import InputError
from evaluators.model.line import Line
from studies.context import Context
from studies.formats.lines.table import read_line
from studies.formats.study_file import Section, StudySettings
from studies.sections.machine_types import MachineType, with_machine_types


class EconomicsSection(Section):
    hours_per_year: float
    margin_per_part: float = 0.0
    demand_per_year: float | None = None
    repair_cost_per_hour: float = 0.0
    cost_per_repair: float = 0.0
    holding_cost_per_part_year: float = 0.0
    upkeep_per_machine_year: float = 0.0
    interest_rate: float = 0.0
    life_years: float | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.economics()
        return self

    def economics(self) -> Economics:
        return Economics(**self.model_dump())


class TableSettings(StudySettings):
    """How a study's table is to be read."""

    time_unit: str | None = None
    sheet: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)


class LineSettings(TableSettings):
    line: str
    machine_types: dict[str, MachineType] = Field(default_factory=dict)
    shared_spares: dict[str, int] = Field(default_factory=dict)


def load_line(settings: LineSettings, context: Context) -> Line:
    """Today's line: the table, with what the study says of its machine types and shared spares."""
    line = read_line(
        context.file(settings.line),
        time_unit=settings.time_unit,
        sheet=settings.sheet,
        columns=settings.columns,
    )
    line = with_machine_types(line, settings.machine_types, context)
    try:
        return Line(line.stations, dict(line.shared_spares) | settings.shared_spares)
    except InputError as error:
        raise InputError(f"{context.study}: {error}") from None
