"""The keys that say how a synchronous line's spares are shared and its machines repaired."""

from typing import Any, Self

from pydantic import model_validator

from evaluators.reliability.synchronous.shared_spares import RepairOrder, SparePolicy
from studies.formats.study_file import Section


class PolicySection(Section):
    shared_spares: int | None = None
    repairers: int | None = None
    spares_fail: bool | None = None
    repair_order: RepairOrder | None = None

    @model_validator(mode="after")
    def _check_policy(self) -> Self:
        SparePolicy(**self.stated())
        return self

    def stated(self) -> dict[str, Any]:
        """The fields of `SparePolicy` that the file gives."""
        return self.model_dump(include=set(PolicySection.model_fields), exclude_none=True)
