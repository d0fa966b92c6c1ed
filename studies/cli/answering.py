"""A command that answers from one file: it prints the result, and may write a report of it."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from evaluators.errors import recorded_warnings
from studies.output.files.folder import check_report
from studies.output.terminal import show
from studies.result import Result


def answer(compute: Callable[[], Result], source: Path, report: Path | None, as_json: bool) -> None:
    if report is not None:
        check_report(report, inputs=[source])
    with recorded_warnings() as noted:
        result = compute()
    digests = {source.name: hashlib.sha256(source.read_bytes()).hexdigest()}
    result = replace(result, warnings=tuple(noted), inputs={"sha256": digests, **result.inputs})
    if report is not None:
        from studies.output.files.result_files import write_report

        title = result.title or source.stem.replace("_", " ").capitalize()
        write_report(replace(result, title=title), report, inputs=[source])
    show(result, as_json)
