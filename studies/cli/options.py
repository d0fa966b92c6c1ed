"""The arguments and options that several commands have in common."""

from pathlib import Path
from typing import Annotated

import typer

LineFile = Annotated[Path, typer.Argument(metavar="LINE", help="A line table: CSV, TSV or XLSX.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
TimeUnit = Annotated[
    str | None, typer.Option(metavar="UNIT", help="The unit of times that state none: s, min or h.")
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook to read.")]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same result.")]
Report = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write a report to this HTML file.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run costly evaluations on a Dask cluster.")
]
