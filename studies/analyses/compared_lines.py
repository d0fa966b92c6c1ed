"""The tables that `compare` is given, with what a study or a run knows about them."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from evaluators.model.line import Line
from evaluators.model.upgrades import Upgrade
from studies.context import Context
from studies.formats.lines.table import read_line
from studies.formats.study_file import StudySettings
from studies.output.files.saved import DAMAGE
from studies.sections.line import LineSettings, as_studied


def read_lines(
    files: Sequence[Path],
    reading: dict[str, Any],
    study: tuple[StudySettings, Context] | None = None,
) -> dict[str, Line]:
    """Each table by its file's name, without the suffix where that is enough."""
    stems = [file.stem for file in files]
    names = [f.stem if stems.count(f.stem) == 1 else f.as_posix() for f in files]
    names = [f"{n} ({at + 1})" if n in names[:at] else n for at, n in enumerate(names)]
    return {n: _read(file, reading, study) for n, file in zip(names, files, strict=True)}


def _read(file: Path, reading: dict[str, Any], study: tuple[StudySettings, Context] | None) -> Line:
    if (bought := _upgrades_of_saved(file)) is not None:
        line = read_line(file)
        bought = [upgrade for upgrade in bought if upgrade.station in line.names]
        return line.changed(upgrades=bought, upgrade={upgrade.name: 1 for upgrade in bought})
    if study is None or not isinstance(settings := study[0], LineSettings):
        return read_line(file, **reading)
    context = study[1]
    if file.resolve() == (context.study.parent / settings.line).resolve():
        reading = settings.reading() | {key: value for key, value in reading.items() if value}
    return as_studied(read_line(file, **reading), settings, context)


def _upgrades_of_saved(file: Path) -> list[Upgrade] | None:
    """None unless a pareto run saved the table. It holds an upgrade's effect, but not its price."""
    try:
        result = json.loads(file.with_name("result.json").read_bytes())
        design = result["picks"].get(file.stem) or result[file.stem]
        offered = result["inputs"]["settings"].get("upgrades", {})
        return [Upgrade(n, **keys) for n, keys in offered.items() if design.get(f"upgrade.{n}")]
    except (OSError, *DAMAGE):
        return None
