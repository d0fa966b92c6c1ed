"""The reference pages state the columns, figures and limits that the code declares."""

from pathlib import Path

import pytest

from evaluators import Line, Station, evaluate
from evaluators.measures import MEASURES
from evaluators.model import checks
from optimizer.line_balancing.tasks import MAX_TASKS
from studies.formats import component_table, study_file
from studies.formats.lines import columns as line_columns
from studies.formats.tables.sources import grid
from studies.formats.tables.sources import loading as sources
from studies.formats.tables.sources.workbooks import archive, sheet, xlsx
from studies.formats.tasks import graphs
from studies.formats.tasks import table as task_table

REFERENCE = Path(__file__).parents[3] / "docs" / "reference"


def page(name):
    return (REFERENCE / name).read_text(encoding="utf-8")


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
    assert f"\n\n{expected}\n\n" in page("tables.md"), f"tables.md needs this table:\n{expected}"


def test_the_limits_of_tables():
    limits = page("tables.md").partition("## Limits")[2]
    for text in [
        f"{checks.MAX_STATIONS:,} stations",
        f"{checks.MAX_MACHINES:,} machines",
        f"{checks.MAX_SPARES:,} spares",
        f"{checks.MAX_BUFFER:,} slots",
        f"{MAX_TASKS:,} tasks",
        f"{grid.MAX_ROWS:,} rows",
        f"{grid.MAX_COLUMNS:,} columns",
        f"{grid.MAX_CELLS:,} filled cells",
        f"{sources.MAX_TEXT // 10**6} MB of text",
        f"{sources.MAX_WORKBOOK // 10**6} MB on disk",
        f"{sheet.MAX_SHEETS} sheets",
        f"{sheet.MAX_ELEMENTS:,} elements",
        f"{archive.MAX_UNPACKED // 10**6} MB once unpacked",
        f"{archive.MAX_PARSED // 10**6} MB of XML, nested {archive.MAX_DEPTH} deep",
        f"{xlsx.MAX_TEXTS:,} texts",
        f"{graphs.MAX_SIZE // 10**6} MB and {graphs.MAX_LINES:,} lines",
    ]:
        assert text in limits


def test_the_limits_of_studies():
    limits = page("studies.md").partition("## Limits")[2]
    assert f"{study_file.MAX_SIZE // 10**6} MB, nested {study_file.MAX_DEPTH} deep" in limits


def table_of_figures():
    lines = ["| Name | Title | Meaning | Better | Objective |", "| --- | --- | --- | --- | --- |"]
    for name, measure in MEASURES.items():
        better = "higher" if measure.more_is_better else "lower"
        objective = measure.objective and f"`{measure.objective}`"
        lines.append(f"| `{name}` | {measure.title} | {measure.meaning} | {better} | {objective} |")
    return "\n".join(lines)


def test_the_figures():
    expected = table_of_figures()
    assert f"\n\n{expected}\n\n" in page("figures.md"), f"figures.md needs this table:\n{expected}"


def test_the_figures_of_a_station():
    section = page("figures.md").partition("## The figures of each station")[2].partition("##")[0]
    stations = evaluate(Line([Station("Saw", 60), Station("Mill", 50)]), "fast").stations
    assert [name for name in stations if f"`{name}`" not in section] == []
