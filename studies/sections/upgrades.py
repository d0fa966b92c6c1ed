"""`[upgrades.NAME]`: improvements to a station's machines that a study may buy."""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Any

from pydantic import create_model

from evaluators.errors import warn
from evaluators.model.line import Line
from evaluators.model.upgrades import Upgrade
from studies.context import Context
from studies.formats.study_file import Section
from studies.formats.text.places import located

_KEYS: dict[str, Any] = {
    field.name: (field.type, ... if field.default is MISSING else field.default)
    for field in fields(Upgrade)
    if field.name != "name"
}
_WithKeys: Any = create_model("_WithKeys", __base__=Section, **_KEYS)


class UpgradeSection(_WithKeys):  # type: ignore[misc]
    """Its keys are the fields of `Upgrade`."""


def with_upgrades(line: Line, offered: Mapping[str, UpgradeSection], context: Context) -> Line:
    upgrades = []
    for name, section in offered.items():
        with located(f"{context.study}, upgrades.{name}"):
            upgrade = Upgrade(name, **section.model_dump())
            upgrade.check_effect(line.stations[line.position(upgrade.station)])
        if not upgrade.cost and not upgrade.cost_per_year:
            warn(f"the upgrade '{name}' has no cost or cost_per_year, so it counts as free.")
        upgrades.append(upgrade)
    with located(f"{context.study}, upgrades"):
        return line.changed(upgrades=upgrades)
