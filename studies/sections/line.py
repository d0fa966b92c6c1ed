"""The keys that every study of a line has: its table, its machine types and its economics."""

from dataclasses import MISSING, fields
from typing import Any, Self

from pydantic import Field, PrivateAttr, create_model, model_validator

from evaluators.economics import Economics
from evaluators.errors import InputError
from evaluators.model.line import Line
from evaluators.numerals import significant
from studies.context import Context
from studies.formats.lines.table import read_line
from studies.formats.study_file import Section, StudySettings
from studies.sections.machine_types import MachineType, with_machine_types


class _Economics(Section):
    resale_share: float | None = None
    _keep_existing: bool = PrivateAttr(False)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.economics()
        return self

    def economics(self) -> Economics:
        """Left out, `resale_share` is 0 in a study with `keep_existing`, and otherwise 1."""
        usual = {"resale_share": 0.0 if self._keep_existing else 1.0}
        return Economics(**usual | self.model_dump(exclude_none=True))

    def resale_assumption(self) -> str:
        """What profit assumes about the equipment that a design removes, for a summary."""
        share = self.economics().resale_share
        part = {0.0: "nothing", 1.0: "its full price"}.get(
            share, f"{significant(100 * share, 4)} % of its price"
        )
        said = f"Profit assumes that what is removed fetches {part}"
        said += f" (resale_share = {significant(share, 4)})"
        return (
            f"{said}; set 0 if you own the line."
            if self.resale_share is None and share
            else f"{said}."
        )


_KEYS: dict[str, Any] = {
    field.name: (field.type, ... if field.default is MISSING else field.default)
    for field in fields(Economics)
    if field.name not in _Economics.model_fields
}
_WithKeys: Any = create_model("_WithKeys", __base__=_Economics, **_KEYS)


class EconomicsSection(_WithKeys):  # type: ignore[misc]
    """`[economics]` has the fields of `Economics` as its keys."""


class TableSettings(StudySettings):
    """How a study's table is to be read."""

    time_unit: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)

    def reading(self) -> dict[str, Any]:
        """These keys, as every reader of a table takes them."""
        return self.model_dump(include=TableSettings.model_fields.keys() - {"format", "kind"})


class LineSettings(TableSettings):
    line: str
    machine_types: dict[str, MachineType] = Field(default_factory=dict)
    shared_spares: dict[str, int] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _tell_economics_what_is_owned(self) -> Self:
        """Each kind declares `[economics]` and `[vary]` itself, as not all of them need both."""
        economics, vary = getattr(self, "economics", None), getattr(self, "vary", None)
        if economics is not None and vary is not None:
            economics._keep_existing = vary.keep_existing
        return self


def load_line(settings: LineSettings, context: Context) -> Line:
    """Today's line: the table, with what the study says of its machine types and shared spares."""
    line = read_line(context.file(settings.line), **settings.reading())
    return as_studied(line, settings, context)


def as_studied(line: Line, settings: LineSettings, context: Context) -> Line:
    line = with_machine_types(line, settings.machine_types, context)
    try:
        return line.changed(shared_spares=dict(line.shared_spares) | settings.shared_spares)
    except InputError as error:
        raise InputError(f"{context.study}: {error}") from None
