"""The files of a result, by name."""

from collections.abc import Iterable
from pathlib import Path

from studies.formats.lines.writing import line_table
from studies.output.content import Content
from studies.output.csv_text import to_csv
from studies.output.files.folder import save_report
from studies.output.files.saved import SAVED, to_saved
from studies.output.files.workbook import to_workbook
from studies.output.json_text import to_json
from studies.output.report.page import report_html


def result_files(result: Content, *, hurried: bool = False) -> dict[str, bytes]:
    lines = {name: line_table(line) for name, line in result.lines.items()}
    tables = {result.kind: result.table, **result.tables, **lines}
    return {f"{name}.csv": to_csv(table) for name, table in tables.items()} | {
        "report.html": report_html(result),
        "results.xlsx": to_workbook(result, hurried=hurried),
        SAVED: to_saved(result),
        "result.json": to_json(result.to_dict()).encode(),
    }


def write_report(result: Content, path: Path, *, inputs: Iterable[Path] = ()) -> None:
    """Write the report alone. It never replaces one of `inputs`, or a file that is not ours."""
    save_report(path, report_html(result), inputs=inputs)
