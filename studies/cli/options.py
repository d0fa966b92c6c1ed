"""The arguments and options that several commands have in common."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from evaluators.errors import InputError

LineFile = Annotated[
    Path, typer.Argument(metavar="LINE", help="A line table: CSV, TSV or a workbook.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Print every sentence and table.")]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same result.")]
Report = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write a report to this HTML file.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run costly evaluations on a Dask cluster.")
]


Reading = dict[str, Any]  # the keyword arguments that every reader of a table takes


def _reading(
    time_unit: Annotated[
        str | None,
        typer.Option(metavar="UNIT", help="The unit of times that state none: s, min or h."),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet of a workbook to read.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=HEADER",
            help="Read your column HEADER as our column NAME. Repeat it for each. HEADER= leaves "
            "a column out.",
        ),
    ] = None,
    encoding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The encoding of a text file, such as cp1252 or gbk."),
    ] = None,
) -> Reading:
    columns: dict[str, str] = {}
    for pair in column or ():
        name, sign, header = map(str.strip, pair.partition("="))
        if not (name and sign):
            raise InputError(f"--column {pair}: write NAME=HEADER, as in --column buffer=Queue.")
        if columns.setdefault(name, header) != header:
            raise InputError(f"--column names {name} twice. Keep one.")
    return {"time_unit": time_unit, "sheet": sheet, "columns": columns, "encoding": encoding}


def reads_a_table(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `_reading`, in place of its parameter `reading`."""
    options, signature = inspect.signature(_reading).parameters, inspect.signature(command)

    @functools.wraps(command)
    def with_options(**given: Any) -> None:
        reading = _reading(**{name: given.pop(name) for name in options})
        command(reading=reading, **given)

    own = [parameter for name, parameter in signature.parameters.items() if name != "reading"]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *options.values())]
    with_options.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_options
