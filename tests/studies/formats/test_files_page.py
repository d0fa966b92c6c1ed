"""docs/files.md states the columns and limits that the code declares."""

from pathlib import Path

import pytest

from evaluators.model import line
from optimizer.line_balancing.tasks import MAX_TASKS
from studies.formats import component_table, study_file
from studies.formats.lines import columns as line_columns
from studies.formats.tables.sources import grid, workbook_archive
from studies.formats.tables.sources import loading as sources
from studies.formats.tasks import table as task_table

PAGE = (Path(__file__).parents[3] / "docs" / "files.md").read_text(encoding="utf-8")


def reference(columns):
    lines = ["| column | kind | meaning | other names |", "| --- | --- | --- | --- |"]
    for column in columns:
        aliases, rates = (", ".join(n).replace("_", " ") for n in (column.aliases, column.rates))
        others = "; ".join(filter(None, [aliases, rates and f"as a rate: {rates}"]))
        kind = column.kind + ", required" * column.required
        lines.append(f"| `{column.name}` | {kind} | {column.meaning} | {others} |")
    return "\n".join(lines)


@pytest.mark.parametrize("table", [line_columns, task_table, component_table])
def test_the_columns(table):
    expected = reference(table.COLUMNS)
    assert f"\n\n{expected}\n\n" in PAGE, f"docs/files.md needs this table:\n{expected}"


def test_the_limits():
    limits = PAGE.partition("## Limits")[2]
    for text in [
        f"{line.MAX_STATIONS:,} stations",
        f"{line.MAX_MACHINES:,} machines",
        f"{line.MAX_SPARES:,} spares",
        f"{line.MAX_BUFFER:,} slots",
        f"{MAX_TASKS:,} tasks",
        f"{grid.MAX_ROWS:,} rows",
        f"{grid.MAX_COLUMNS:,} columns",
        f"{grid.MAX_CELLS:,} filled cells",
        f"{sources.MAX_TEXT // 10**6} MB of text",
        f"{sources.MAX_WORKBOOK // 10**6} MB on disk",
        f"{workbook_archive.MAX_UNPACKED // 10**6} MB and {workbook_archive.MAX_ELEMENTS:,} XML",
        f"{study_file.MAX_SIZE // 10**6} MB, nested {study_file.MAX_DEPTH} deep",
    ]:
        assert text in limits
