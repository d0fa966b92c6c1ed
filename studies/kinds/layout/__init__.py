"""Which tasks where, on how many parallel machines and lines? The front of layouts."""

from contextlib import suppress

from studies.context import Context
from studies.kinds.layout.present import result_of
from studies.kinds.layout.run import search
from studies.kinds.layout.settings import Settings, read_question
from studies.result import Result

__all__ = ["Settings", "check", "run"]


def check(settings: Settings, context: Context) -> None:
    read_question(settings, context)


def run(settings: Settings, context: Context) -> Result:
    findings = search(read_question(settings, context), context)
    if not findings.partial:
        with suppress(KeyboardInterrupt):
            return result_of(findings.confirmed(context))
    return result_of(findings.interrupted())
