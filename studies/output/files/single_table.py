"""One table, saved under the name that the user gives: CSV, or a workbook if it ends in .xlsx."""

import io
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from evaluators.errors import InputError
from studies.formats.text.literal_text import escaped
from studies.output.csv_text import to_csv
from studies.output.files.file_names import file_name
from studies.output.files.folder import check_file, save


def check_table(path: Path, inputs: Sequence[Path]) -> None:
    """Refuse, before the work is done, a path that the table could not be saved at."""
    if path.name != file_name(path.name) or path.suffix.lower() in (".xls", ".ods", ".html"):
        raise InputError(f"{path}: give the table a plain name that ends in .csv or .xlsx.")
    check_file(path, inputs, "give --out another name")


def save_table(table: pd.DataFrame, path: Path, inputs: Sequence[Path]) -> None:
    """It replaces only a file that we wrote, and keeps a copy of one that was edited since."""
    content = _workbook(table) if path.suffix.lower() == ".xlsx" else to_csv(table)
    save({path.name: content}, path.parent, inputs=inputs, whole=False)


def _workbook(table: pd.DataFrame) -> bytes:
    content, options = io.BytesIO(), {"strings_to_formulas": False, "strings_to_urls": False}
    texts = table.map(lambda value: escaped(value) if isinstance(value, str) else value)
    texts.to_excel(content, index=False, engine="xlsxwriter", engine_kwargs={"options": options})
    return content.getvalue()
