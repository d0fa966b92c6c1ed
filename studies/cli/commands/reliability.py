from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from evaluators.errors import InputError
from studies.cli.options import AsJson, Report, Verbose

if TYPE_CHECKING:
    from studies.result import Result


def command(
    model_file: Annotated[
        list[Path],
        typer.Argument(
            metavar="MODEL...",
            help="A fault tree (TOML, Galileo, or files of Open-PSA XML), or a repairable system.",
        ),
    ],
    no_cut_sets: Annotated[
        bool, typer.Option("--no-cut-sets", help="Tree: skip the cut sets and path sets.")
    ] = False,
    top: Annotated[
        str | None, typer.Option(metavar="GATE", help="Tree: take this gate as the top event.")
    ] = None,
    times: Annotated[
        list[str] | None,
        typer.Option("--time", metavar="TIME", help='Tree: a time such as "500 h". May repeat.'),
    ] = None,
    most_likely: Annotated[
        int | None,
        typer.Option(min=0, max=10_000, metavar="N", help="Tree: sets to list. [default: 10]"),
    ] = None,
    max_nodes: Annotated[
        int | None,
        typer.Option(
            min=100, max=10**9, metavar="N", help="Tree: the limit on a decision diagram's nodes."
        ),
    ] = None,
    break_even: Annotated[
        str | None,
        typer.Option(metavar="INPUT", help="System: find the value at which profit is zero."),
    ] = None,
    report: Report = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """How reliable a machine is, from a fault tree or from its components and standby units."""
    from evaluators.reliability.fault_trees.building import MAX_NODES
    from evaluators.reliability.fault_trees.tree import FaultTree
    from studies.analyses.reliability.system_result import system_result
    from studies.analyses.reliability.tree_result import MOST_LIKELY, tree_result
    from studies.cli.answering import answer
    from studies.formats.models.model_file import read_model, tree_format
    from studies.formats.text.places import located
    from studies.formats.text.units import parse_time

    first, sources = model_file[0], list(model_file)

    def compute() -> "Result":
        unit = "h" if tree_format(first) == "Galileo" else None  # its times have none
        with located("--time"):
            seconds = tuple(parse_time(time, unit) for time in times or ())
        model = read_model(*model_file, top=top, times=seconds, noted=sources.append)
        with located(first):
            if not isinstance(model, FaultTree):
                tree_options = {"top": top, "time": times, "most-likely": most_likely}
                tree_options |= {"max-nodes": max_nodes, "no-cut-sets": no_cut_sets or None}
                _refuse(tree_options, "a fault tree")
                return system_result(model, break_even)
            _refuse({"break-even": break_even}, "a repairable system")
            listed = MOST_LIKELY if most_likely is None else most_likely
            return tree_result(
                model,
                listed=None if no_cut_sets else listed,
                max_nodes=max_nodes or MAX_NODES,
                drawn=report is not None,
            )

    answer(compute, sources, report, as_json, verbose or most_likely is not None)


def _refuse(options: Mapping[str, object], kind: str) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name} is for {kind}, and this is not one. Leave it out.")
